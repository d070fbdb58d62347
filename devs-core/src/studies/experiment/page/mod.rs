//! The results of an experiment in a report.

mod sweeps;
mod time_series;

use crate::studies::experiment::{Goal, Point, Rank, Results};
use crate::studies::report::text::{count, cut_note, estimate};
use crate::studies::report::{Plot, Report, Series, Table};

/// More columns than this go on in another table.
const MAX_COLUMNS: usize = 7;
/// With more measures than this, each gets a row in place of a column.
const MAX_MEASURES: usize = 24;
const MAX_NOTES: usize = 8;
const MAX_LISTED: usize = 50;
const MAX_LABEL: usize = 60;

impl Report {
    /// Adds an experiment's sections: the estimates, and where there are any, the ranking, the
    /// sweeps, the time series and the failed replications; then the settings that repeat it.
    pub fn results(self, results: &Results) -> Self {
        estimates(results)
            .into_iter()
            .fold(self.heading("Estimates").doubts(results), Self::table)
            .note(format_args!("From {}.", results.method()))
            .lumped_points(results)
            .ranking(results)
            .sweeps(results)
            .time_series(results)
            .failures(results)
            .settings(results)
    }

    fn doubts(self, results: &Results) -> Self {
        let failed: usize = results.points().iter().map(|point| point.failures().len()).sum();
        let failed = (failed > 0).then(|| {
            format!(
                "{} of the replications failed. The estimates are from the others.",
                count(failed)
            )
        });
        let notes = || {
            results
                .points()
                .iter()
                .flat_map(|point| point.notes().iter().map(move |note| (point, note)))
        };
        let placed = |(point, note)| match results.label(point) {
            label if label.is_empty() => format!("Note: {note}"),
            label => format!("At {label}: {note}"),
        };
        let warnings = failed.into_iter().chain(notes().take(MAX_NOTES).map(placed));
        warnings.fold(self, Self::warning).markup(cut_note(MAX_NOTES, notes().count(), "notes"))
    }

    fn lumped_points(self, results: &Results) -> Self {
        results
            .lumping()
            .into_iter()
            .fold(self, |report, text| report.heading("Lumping").code(text))
    }

    fn ranking(self, results: &Results) -> Self {
        let Some((measure, goal)) = results.ranked_by() else { return self };
        let ranks = results.ranking(measure, goal);
        let values = |rank: &Rank| results.lead_values(&results.points()[rank.point]);
        let standing = |(place, rank): (usize, &Rank)| match rank.from_best {
            _ if place == 0 => ("best", "good"),
            gap if gap.half_width.is_none() || gap.covers(0.0) => ("too close to tell", "unsure"),
            _ => ("worse", "neutral"),
        };
        let row = |(place, rank): (usize, &Rank)| {
            let gap = if place == 0 { String::new() } else { estimate(rank.from_best) };
            let end = [estimate(rank.estimate), gap, standing((place, rank)).0.to_owned()];
            [(place + 1).to_string()].into_iter().chain(values(rank)).chain(end)
        };
        let lead = results.lead_names();
        let header = ["rank"].into_iter().chain(lead.iter().map(String::as_str)).chain([
            measure,
            "difference from the best",
            "",
        ]);
        let table = Table::new(header)
            .rows(ranks.iter().enumerate().map(row))
            .badges(ranks.iter().enumerate().map(|rank| standing(rank).1).collect());
        let mut rows: Vec<String> =
            ranks.iter().map(|rank| results.label(&results.points()[rank.point])).collect();
        if rows.iter().any(|label| label.len() > MAX_LABEL) {
            let brief = |(place, rank): (u32, _)| format!("#{place}: {}", values(rank).join(", "));
            rows = (1..).zip(&ranks).map(brief).collect();
        }
        let plot = |title: &str, value: fn(&Rank) -> _| {
            let series = Series::estimates("", (0..).map(f64::from).zip(ranks.iter().map(value)));
            Plot::new(title).categories(&rows).y_label(measure).series(series)
        };
        let first = if goal == Goal::Minimize { "least" } else { "greatest" };
        self.heading("Ranking")
            .text(format_args!("By {measure}, the {first} first."))
            .table(table)
            .plot(plot("Estimates", |rank| rank.estimate))
            .plot(plot("Difference from the best", |rank| rank.from_best).marker(0.0, ""))
            .note("Differences are paired, replication by replication. The intervals allow for the number of points, since the best of many is partly luck.")
    }

    fn failures(self, results: &Results) -> Self {
        if results.is_complete() {
            return self;
        }
        let rows = results.points().iter().flat_map(|point| {
            point.failures().iter().map(move |failure| {
                let own = [
                    failure.seed.to_string(),
                    failure.replication.to_string(),
                    failure.cause.clone(),
                ];
                results.lead_values(point).into_iter().chain(own)
            })
        });
        let header = results
            .lead_names()
            .into_iter()
            .chain(["seed", "replication", "cause"].map(str::to_owned));
        self.heading("Failed replications").table(Table::new(header).rows(rows))
    }

    fn settings(self, results: &Results) -> Self {
        let points = results.points();
        let until = results.until();
        let effort = match results.batches() {
            Some(batches) => ("batches", batches.to_string()),
            None => (
                "replications",
                distinct_list(
                    points
                        .iter()
                        .map(|point| Some(point.replications() + point.failures().len() as u64)),
                ),
            ),
        };
        let facts = [
            ("model", results.model().to_owned()),
            ("seed", results.seed().to_string()),
            (
                "until",
                if until.is_finite() { until.to_string() } else { "the model stops".to_owned() },
            ),
            ("warm-up", distinct_list(points.iter().map(|point| Some(point.warm_up())))),
            effort,
        ];
        let swept = results.varied().map(|name| {
            [name.to_owned(), distinct_list(points.iter().map(|point| point.parameter(name)))]
        });
        let fixed = results.fixed().map(|(name, value)| [name.to_owned(), value.to_string()]);
        let rows: Vec<_> = swept.chain(fixed).collect();
        let report = self.heading("To repeat it").facts(&facts);
        if rows.is_empty() {
            report
        } else {
            report.table(Table::new(["parameter", "values"]).rows(rows))
        }
    }
}

pub(super) fn value_text(point: &Point, parameter: &str) -> String {
    point.parameter(parameter).map_or("–".to_owned(), ToString::to_string)
}

/// The first values that differ, with commas between them.
fn distinct_list(values: impl Iterator<Item = Option<impl ToString>>) -> String {
    let mut texts = sweeps::distinct(values.flatten().map(|value| value.to_string()));
    if texts.len() > MAX_LISTED {
        let more = format!("and {} more", count(texts.len() - MAX_LISTED));
        texts.splice(MAX_LISTED.., [more]);
    }
    texts.join(", ")
}

fn estimates(results: &Results) -> Vec<Table> {
    let (points, measures) = (results.points(), results.measures());
    type Column = (&'static str, fn(&Point) -> String);
    let mut extras: Vec<Column> = vec![
        ("replications", |point| point.replications().to_string()),
        ("warm-up", |point| point.warm_up().to_string()),
    ];
    extras.retain(|(_, of)| points.iter().any(|point| of(point) != of(&points[0])));
    let names = results.lead_names();
    let header: Vec<&str> =
        names.iter().map(String::as_str).chain(extras.iter().map(|(name, _)| *name)).collect();
    let lead = |point| {
        results.lead_values(point).into_iter().chain(extras.iter().map(move |(_, of)| of(point)))
    };
    if points.len() > 1 && (1..=MAX_MEASURES).contains(&measures.len()) {
        let cell = |point: &Point, measure: &str| {
            point.estimate(measure).map(estimate).unwrap_or_default()
        };
        let table = |measures: &[&str]| {
            let row =
                |point| lead(point).chain(measures.iter().map(move |measure| cell(point, measure)));
            Table::new(header.iter().chain(measures)).rows(points.iter().map(row))
        };
        // A parameter's column is about half as wide as an estimate's.
        let room = MAX_COLUMNS.saturating_sub(header.len().div_ceil(2)).max(3);
        let each = measures.len().div_ceil(measures.len().div_ceil(room));
        return measures.chunks(each).map(table).collect();
    }
    let rows = points.iter().flat_map(|point| {
        point
            .estimates()
            .map(move |(measure, value)| lead(point).chain([measure.to_owned(), estimate(value)]))
    });
    vec![Table::new(header.iter().chain(&["measure", "estimate"])).rows(rows)]
}
