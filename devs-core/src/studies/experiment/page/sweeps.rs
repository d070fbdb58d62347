//! Each measure against the swept parameters.
//!
//! The numeric parameter with most values is the axis, or failing that, the values of one are rows.
//! The next parameter tells the series apart, and each combination of the rest has its own plot.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::value_text;
use crate::studies::experiment::{Point, Results};
use crate::studies::report::sections::MAX_PLOTS;
use crate::studies::report::text::cut_note;
use crate::studies::report::{Plot, Report, Series};

/// Of one measure.
const MAX_PANELS: usize = 6;

/// The part that each varied parameter plays.
struct Roles<'a> {
    axis: Vec<&'a str>,
    is_numeric: bool,
    series: Vec<&'a str>,
    panels: Vec<&'a str>,
}

impl Report {
    pub(super) fn sweeps(self, results: &Results) -> Self {
        let measures = results.measures();
        if results.varied().next().is_none() || measures.is_empty() {
            return self;
        }
        let roles = Roles::of(results);
        let panels = grouped(results.points().iter(), &roles.panels);
        let mut report = self.heading("Sweeps");
        for measure in measures.iter().take(MAX_PLOTS) {
            for (label, points) in panels.iter().take(MAX_PANELS) {
                report = report.plot(roles.plot(measure, label, points));
            }
        }
        let combinations = format!("settings of {}", roles.panels.join(", "));
        report.plotted(measures.len(), "measures").markup(cut_note(
            MAX_PANELS,
            panels.len(),
            &combinations,
        ))
    }
}

impl<'a> Roles<'a> {
    fn of(results: &'a Results) -> Self {
        let points = results.points();
        let is_numeric = |name: &str| points.iter().all(|point| number(point, name).is_some());
        let values =
            |name: &str| distinct(points.iter().map(|point| value_text(point, name))).len();
        let mut names: Vec<&str> = results.varied().collect();
        let combinations = names.iter().map(|name| values(name)).fold(1, usize::saturating_mul);
        names.sort_by_cached_key(|name| Reverse((is_numeric(name), values(name))));
        let is_numeric = is_numeric(names[0]);
        // Points that are no full grid, such as a family's designs, would leave plots half empty.
        if combinations > points.len() || (!is_numeric && names.len() > 2) {
            let axis = results.varied().collect();
            return Self { axis, is_numeric: false, series: Vec::new(), panels: Vec::new() };
        }
        let mut rest = names.split_off(1);
        rest.sort_by_cached_key(|name| Reverse(values(name)));
        let panels = rest.split_off(rest.len().min(1));
        Self { axis: names, is_numeric, series: rest, panels }
    }

    fn plot(&self, measure: &str, panel: &str, points: &[&Point]) -> Plot {
        let axis = self.axis.join(", ");
        let at = if panel.is_empty() { "" } else { " at " };
        let mut plot = Plot::new(format_args!("{measure} by {axis}{at}{panel}"))
            .x_label(axis)
            .y_label(measure);
        let row = |point: &Point| {
            self.axis.iter().map(|name| value_text(point, name)).collect::<Vec<_>>().join(", ")
        };
        let rows = distinct(points.iter().map(|point| row(point)));
        let positions: HashMap<&String, f64> = rows.iter().zip((0..).map(f64::from)).collect();
        let x = |point: &Point| {
            if self.is_numeric {
                number(point, self.axis[0])
            } else {
                positions.get(&row(point)).copied()
            }
        };
        for (label, members) in grouped(points.iter().copied(), &self.series) {
            let undefined = crate::support::stats::Estimate::new(f64::NAN, None);
            let estimate =
                |point: &&Point| Some((x(point)?, point.estimate(measure).unwrap_or(undefined)));
            let mut line: Vec<_> = members.iter().filter_map(estimate).collect();
            line.sort_by(|a, b| a.0.total_cmp(&b.0));
            plot = plot.series(Series::estimates(label, line));
        }
        if !self.is_numeric {
            plot.categories(&rows)
        } else if grows_by_factors(points.iter().filter_map(|point| x(point)).collect()) {
            plot.log_x()
        } else {
            plot
        }
    }
}

fn number(point: &Point, parameter: &str) -> Option<f64> {
    point.parameter(parameter)?.as_f64().filter(|value| value.is_finite())
}

/// Whether half of the values would huddle in the first eighth of a linear axis.
fn grows_by_factors(mut values: Vec<f64>) -> bool {
    values.sort_by(f64::total_cmp);
    values.dedup();
    matches!(values[..], [least, _, .., most] if least > 0.0 && values[(values.len() - 1) / 2] <= most / 8.0)
}

/// Each text once, in the order of first appearance.
pub(super) fn distinct(texts: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    texts.filter(|text| seen.insert(text.clone())).collect()
}

/// The points that agree in these parameters, each group with a label such as `servers=3`.
fn grouped<'p>(
    points: impl Iterator<Item = &'p Point>,
    parameters: &[&str],
) -> Vec<(String, Vec<&'p Point>)> {
    let (mut groups, mut positions) = (Vec::new(), HashMap::new());
    for point in points {
        let words: Vec<_> =
            parameters.iter().map(|name| format!("{name}={}", value_text(point, name))).collect();
        let position = *positions.entry(words).or_insert_with_key(|words| {
            groups.push((words.join(", "), Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(point);
    }
    groups
}
