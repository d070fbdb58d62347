//! The methods `phase` and `population`: a stochastic automaton over what the state maps keep.

mod collect;
mod foretelling;
mod graph;
mod homomorphism;
mod merge;
mod reservoir;
mod tables;
mod traps;

use devs_core::__private::trace::View;
use devs_core::lump::Method;
use devs_core::{ErrorKind, Result};

pub(crate) use foretelling::Foretelling;
pub(crate) use tables::AutomatonTables;

use super::{Fit, Refusal, Tables, Trained};
use crate::observe::Evidence;
use crate::options::Options;
use crate::report::Findings;
use crate::wording::abridged;

pub(super) fn fit(
    evidence: &Evidence,
    methods: &[Method],
    options: &Options,
) -> Result<Result<Vec<Fit>, Refusal>> {
    let method = methods[0];
    let (view, intervals) = view_of(method, options);
    let mut growth = "";
    for trace in evidence.traces() {
        match &trace.summary.automata[view as usize] {
            Ok(cause) => growth = cause,
            Err(reason) if reason.contains("budget") => {
                return Ok(Err(Refusal { reason: reason.clone(), kind: ErrorKind::Limit }));
            }
            Err(reason) => return Ok(Err(Refusal::new(reason))),
        }
    }
    let mut graph = collect::graph(evidence, view, intervals)?;
    let trained = Trained::Automaton(Foretelling::new(&graph));
    let breach = homomorphism::breach(&graph);
    let (observed, found) =
        (graph.states.iter().filter(|state| state.visits > 0).count(), graph.states.len());
    let traps = traps::remove(&mut graph);
    if graph.start.is_empty() {
        return Ok(Err(Refusal::new(
            "nothing that was observed or probed leads from the first state to an output; observe for longer",
        )));
    }
    graph.skip_silent_steps();
    graph.drop_unreachable();
    let reachable = graph.states.len();
    if let Some(tolerance) = options.merge_tolerance {
        merge::alike_states(&mut graph, tolerance);
    }
    let states = graph.states.len();
    if states > options.max_states {
        let reason = format!(
            "{states} states exceed the budget of {}, because {growth}",
            options.max_states
        );
        return Ok(Err(Refusal { reason, kind: ErrorKind::Limit }));
    }

    let (probed, merged) = (found - observed, reachable - states);
    let mut notes = vec![format!(
        "{observed} states were observed, {probed} more were found by probing, and merging saved {merged}"
    )];
    let mut warnings = Vec::new();
    if let Some(example) = traps.iter().max_by_key(|trap| trap.was_observed) {
        let (count, name) = (traps.len(), abridged(&example.name));
        let note = format!(
            "{count} states were traps, with no known way to any output, and are left out; one is `{name}`"
        );
        // Probing always ends somewhere. A trap that the run itself reached is another matter.
        if example.was_observed {
            warnings.push(format!("{note}. Probe deeper or observe for longer"))
        } else {
            notes.push(note)
        }
    }
    notes.push(match &breach {
        None => "the state map was an exact homomorphism on what was observed".to_owned(),
        Some(breach) => format!("the state map is not an exact homomorphism: {breach}"),
    });
    let findings = Findings {
        notes,
        traps: traps.into_iter().map(|trap| trap.name).collect(),
        is_homomorphism: Some(breach.is_none()),
    };
    let tables = Tables::Automaton(AutomatonTables::new(graph, options.holds));
    Ok(Ok(vec![Fit { method, variant: String::new(), tables, trained, findings, warnings }]))
}

/// What the transitions before the held-out ones foretell of those.
pub(crate) fn foretell(
    evidence: &Evidence,
    method: Method,
    options: &Options,
) -> Result<Foretelling> {
    let (view, intervals) = view_of(method, options);
    collect::graph(evidence, view, intervals).map(|graph| Foretelling::new(&graph))
}

/// The view that a method is fitted on, and its most intervals of elapsed time.
fn view_of(method: Method, options: &Options) -> (View, usize) {
    // The crowd of a population has no clocks, so it knows no elapsed time.
    if method == Method::Population { (View::Members, 1) } else { (View::Whole, options.intervals) }
}
