//! The results as nine panels: a row for each design against the number of stations, and one against
//! intervals.

use devs_core::validation::{Comparison, Verdict};
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::measure::{Figure, INTERVALS, MEASURES, Results, percent_error, states};

mod panel;

use panel::{Panel, Point, Series};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, Box<dyn std::error::Error>>;

const FONT: &str = "sans-serif";
const BASE: RGBColor = RGBColor(70, 70, 70);
const PHASE: RGBColor = RGBColor(213, 94, 0);
const POPULATION: RGBColor = RGBColor(0, 114, 178);
/// A logarithmic axis has no zero, so errors are drawn at this many percent at least.
const LEAST_ERROR: f64 = 0.01;

pub fn svg(results: &Results) -> Drawn<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (1260, 1240)).into_drawing_area();
        root.fill(&WHITE)?;
        let (charts, footer) = root.split_vertically(1140);
        let panels = results
            .figures
            .iter()
            .flat_map(|figure| against_stations(results, figure))
            .chain(against_intervals(results));
        for (panel, area) in panels.zip(charts.split_evenly((3, 3))) {
            panel.draw(&area)?;
        }
        for (line, number) in notes(results).iter().zip(0..) {
            footer.draw_text(line, &(FONT, 17).into(), (20, 8 + 22 * number))?;
        }
        root.present()?;
    }
    Ok(svg)
}

fn against_stations(results: &Results, figure: &Figure) -> [Panel; 3] {
    let sizes = || figure.sizes.iter();
    let lumped = |point: &dyn Fn(usize, &Comparison) -> Option<Point>| {
        let phase = sizes().filter_map(|size| point(size.stations, size.phase.as_ref().ok()?));
        let population = sizes().filter_map(|size| point(size.stations, &size.population));
        vec![Series::new("phase", PHASE, phase), Series::new("population", POPULATION, population)]
    };
    let panel = |title: String, unit, series| Panel {
        title: format!("{}: {title}", figure.design),
        x_name: "stations",
        xs: sizes().map(|size| size.stations).collect(),
        unit,
        series,
    };
    let time = |runs: &_| results.experiment.microseconds_per_packet(runs);
    let mut times = lumped(&|stations, comparison| {
        let point = Point::new(stations, time(comparison.lumped()));
        Some(Point { verdict: comparison.verdict(), ..point })
    });
    let base = sizes().map(|size| Point::new(size.stations, time(size.population.base())));
    times.insert(0, Series::new("base", BASE, base));
    let [delivered, collided] = MEASURES.map(|measure| {
        let series = lumped(&|stations, comparison| error(stations, comparison, measure));
        panel(format!("error in packets {measure}"), "size of the error, %", series)
    });
    [panel("run time".to_owned(), "µs per packet", times), delivered, collided]
}

fn against_intervals(results: &Results) -> [Panel; 3] {
    let rows = || results.by_intervals.iter();
    let panel = |title: &str, unit, series| Panel {
        title: format!("CSMA, phase, {} stations: {title}", lan::lumping::PHASE_STATIONS),
        x_name: "intervals of elapsed time",
        xs: INTERVALS.into(),
        unit,
        series,
    };
    let states = rows().map(|row| Point::new(row.intervals, states(&row.phase) as f64));
    let source = rows().map(|row| Point::new(row.intervals, row.source_kib));
    let sizes = vec![Series::new("states", PHASE, states), Series::new("source", BASE, source)];
    let [delivered, collided] = MEASURES.map(|measure| {
        let points = rows().filter_map(|row| error(row.intervals, &row.phase, measure));
        panel(measure, "size of the error, %", vec![Series::new("phase", PHASE, points)])
    });
    [panel("size", "states, or KiB of source", sizes), delivered, collided]
}

fn error(x: usize, comparison: &Comparison, measure: &str) -> Option<Point> {
    let error = percent_error(comparison, measure)?;
    let (size, half_width) = (error.mean.abs(), error.half_width.unwrap_or(0.0));
    let [low, y, high] = [size - half_width, size, size + half_width].map(|y| y.max(LEAST_ERROR));
    Some(Point { x, low, y, high, verdict: comparison.verdict() })
}

fn notes(results: &Results) -> Vec<String> {
    let mut notes = Vec::from(results.experiment.conditions());
    notes.push(format!(
        "Dot: {}. Ring: {}. Cross: {}. A bar that reaches down to {LEAST_ERROR}% may include zero.",
        Verdict::Valid,
        Verdict::TooFewRuns,
        Verdict::NotValid
    ));
    for Figure { design, sizes } in &results.figures {
        let refused = sizes.iter().filter(|size| size.phase.is_err());
        let refused: Vec<String> = refused.map(|size| size.stations.to_string()).collect();
        if !refused.is_empty() {
            let sizes = refused.join(", ");
            notes.push(format!(
                "The generator refused to make a phase model of {design} with {sizes} stations."
            ));
        }
    }
    notes
}
