//! The results as Markdown.

use devs_core::validation::Comparison;

use crate::measure::{
    AtIntervals, AtSize, Experiment, Figure, MEASURES, Results, percent_error, states,
};

const COLUMNS: &str = "States | Base, µs per packet | Lumped, µs per packet | Error in delivered \
                       | Error in collided | Verdict";
const RULE: &str = "|---|---|---|---|---|---|---|---|";

pub fn markdown(Results { experiment, figures, by_intervals }: &Results) -> String {
    let cells = |comparison| cells(*experiment, comparison);
    let mut lines = Vec::from(experiment.conditions());
    for Figure { design, sizes } in figures {
        let mut refusals = Vec::new();
        lines.push(format!("\n{design}:"));
        lines.push(format!("\n| Stations | Method | {COLUMNS} |\n{RULE}"));
        for AtSize { stations, phase, population } in sizes {
            let phase = phase.as_ref().map(cells).unwrap_or_else(|reason| {
                refusals.push(format!("- At {stations} stations, {reason}."));
                "| | | | | refused".to_owned()
            });
            lines.push(format!("| {stations} | `phase` | {phase} |"));
            lines.push(format!("| {stations} | `population` | {} |", cells(population)));
        }
        if !refusals.is_empty() {
            lines.push(format!("\n{}", refusals.join("\n")));
        }
    }
    lines.push(format!("\n`phase` for CSMA with {} stations:", lan::lumping::PHASE_STATIONS));
    lines.push(format!("\n| Intervals | Source, KiB | {COLUMNS} |\n{RULE}"));
    for AtIntervals { intervals, source_kib, phase } in by_intervals {
        lines.push(format!("| {intervals} | {source_kib:.0} | {} |", cells(phase)));
    }
    lines.join("\n") + "\n"
}

fn cells(experiment: Experiment, comparison: &Comparison) -> String {
    let [base, lumped] = [comparison.base(), comparison.lumped()]
        .map(|runs| experiment.microseconds_per_packet(runs));
    let [delivered, collided] = MEASURES.map(|measure| match percent_error(comparison, measure) {
        Some(error) => {
            let interval = error.half_width.map(|width| format!(" ± {width:.2}%"));
            format!("{:+.2}%{}", error.mean, interval.unwrap_or_default())
        }
        None => "undefined".to_owned(),
    });
    let (states, verdict) = (states(comparison), comparison.verdict());
    format!("{states} | {base:.2} | {lumped:.2} | {delivered} | {collided} | {verdict}")
}
