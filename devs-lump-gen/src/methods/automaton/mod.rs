//! The methods `phase` and `population`: a stochastic automaton over what the state maps keep.

mod collect;
mod emit;
mod graph;
mod homomorphism;
mod merge;
mod prediction;
mod reservoir;
mod tables;
mod traps;

use devs_core::__private::trace::View;
use devs_core::__private::v2::Hooks;
use devs_core::__private::{AnyTables, TransitionRow, v1};
use devs_core::lump::Method;

pub(crate) use tables::AutomatonTables;

use super::recurrent::varying_inputs;
use super::{Description, Emitted, Failure, Family, Findings, Fit, Task, borrowed, superseded};
use crate::diagnostics::{OBSERVE_LONGER, RefusalKind, WarningKind};
use crate::evidence::Frame;
use crate::literals;
use crate::thresholds::evidence::FEW_MESSAGES;
use crate::wording::{abridged, listed};

const KEEP_LESS: &str = "Keep less in the state maps, or raise `max_states`";

impl Family for AutomatonTables {
    fn fit(
        task @ Task { evidence, options, earlier, .. }: &Task<'_>,
        methods: &[Method],
    ) -> Result<Vec<Fit>, Failure> {
        match (evidence.traces().next().is_none(), task.is_automatic()) {
            (true, true) => return Err(Failure::Skipped),
            (true, false) => {
                return Err(RefusalKind::NotApplicable
                    .with("a log shows no states", "Use `flow`, `delay`, `tree` or `shared`")
                    .into());
            }
            _ if earlier.job_error.is_some_and(|error| error <= options.tolerance) => {
                return Err(superseded(
                    "jobs pass through, and a method that hands them on does well enough",
                ));
            }
            _ if earlier.signal_error.is_some_and(|error| {
                error <= options.tolerance || !varying_inputs(evidence).is_empty()
            }) =>
            {
                return Err(superseded(
                    "it would replay recorded numbers, and `recurrent` follows them",
                ));
            }
            _ => {}
        }
        let (method, (mut fit, outputs)) = (methods[0], fit(task, methods[0])?);
        if task.is_automatic() && !evidence.identities.is_empty() {
            let field = |path: &String| {
                if path.is_empty() { "values".to_owned() } else { format!("`{path}`") }
            };
            let fields = listed(evidence.identities.iter().map(field));
            let cause = format!(
                "it would replay recorded messages, and their {fields} would be wrong as identities or time stamps"
            );
            let remedy =
                format!("If nothing reads those, ask for it with `.method(Method::{method:?})`");
            return Err(RefusalKind::Identities.with(cause, remedy).into());
        }
        if task.is_automatic() && outputs > FEW_MESSAGES {
            if earlier.job_error.is_some() {
                return Err(superseded("it would send observed jobs in place of those that enter"));
            }
            let why = evidence
                .not_jobs
                .iter()
                .map(|refusal| format!(". `flow` and `delay` are not used: {}", refusal.cause));
            let cause = format!(
                "`{method}` sends recorded messages, so their identities and time stamps will be wrong{}",
                why.collect::<String>()
            );
            let remedy = evidence
                .not_jobs
                .as_ref()
                .map_or("Make sure that nothing reads them", |refusal| &refusal.remedy);
            fit.warnings.push(WarningKind::ReplayedMessages.with(cause, remedy));
        }
        let unread =
            Some(listed(varying_inputs(evidence).into_iter())).filter(|names| !names.is_empty());
        if let Some(names) = unread.filter(|_| {
            evidence.classes.len() <= evidence.ports.0[0].len()
                && fit.findings.is_homomorphism != Some(true)
        }) {
            let cause = format!(
                "`{method}` does not read the values of {names}, and a run cannot tell if they change"
            );
            fit.warnings.push(
                WarningKind::IgnoredField
                    .with(cause, "Keep them with an input map, or use `recurrent`"),
            );
        }
        Ok(vec![fit])
    }

    fn run(&self, frame: v1::Frame<'_>, _: &Hooks, machine: &mut dyn FnMut(AnyTables<'_>)) {
        let (states, inputs, outputs) =
            (&borrowed(&self.states), &borrowed(&self.inputs), &borrowed(&self.outputs));
        let transitions = &self.transitions.iter().map(TransitionRow::tuple).collect::<Vec<_>>();
        let tables =
            v1::Automaton { frame, states, inputs, transitions, samples: &self.samples, outputs };
        machine(AnyTables::Automaton(&tables, self.members));
    }

    fn emit(&self, frame: &Frame, _: Option<&syn::Ident>) -> Emitted {
        Emitted {
            version: "v1",
            items: literals::frame(frame) + "\n" + &emit::items(self),
            root: ("TABLES", "Automaton"),
        }
    }

    fn describe(&self) -> Description<'_> {
        Description {
            states: self.states.len(),
            members: Some(self.members),
            ..Description::default()
        }
    }

    /// The machine checks the rest when it starts, for which it needs the types of the ports.
    fn is_sound(&self, _: &Frame, _: Method) -> bool {
        let causes = self.inputs.len() + v1::FIRST_INPUT as usize;
        self.transitions.iter().all(|row| {
            (row.from.max(row.to) as usize) < self.states.len() && (row.cause as usize) < causes
        })
    }
}

/// Whether `phase` gives the very behaviour of the base, which no other method could better.
pub(super) fn is_exact(task: &Task<'_>) -> bool {
    // A state map that keeps nothing is a homomorphism too, and then the outputs are mere draws. One of them is silence.
    let tells_all = |(fit, outputs): (Fit, usize)| {
        fit.findings.is_homomorphism == Some(true)
            && outputs <= fit.tables.family().describe().states + 1
    };
    task.evidence.identities.is_empty() && fit(task, Method::Phase).is_ok_and(tells_all)
}

/// Also gives the number of different outputs.
fn fit(Task { evidence, options, .. }: &Task<'_>, method: Method) -> Result<(Fit, usize), Failure> {
    // The crowd of a population has no clocks, so it knows no elapsed time.
    let (view, intervals) = if method == Method::Population {
        (View::Members, 1)
    } else {
        (View::Whole, options.intervals)
    };
    let mut growth = "";
    for trace in evidence.traces() {
        growth = trace.summary.automata[view as usize].as_ref().map_err(|reason| {
            match trace.has(view.into()) {
                // The observer began to record, and gave up.
                true => RefusalKind::Limit.stored(reason, KEEP_LESS),
                false => RefusalKind::NotApplicable.stored(reason, "Use another method"),
            }
        })?;
    }
    let mut graph = collect::graph(evidence, view, intervals)?;
    let judged = prediction::of(&graph);
    let breach = homomorphism::breach(&graph);
    let (observed, found) =
        (graph.states.iter().filter(|state| state.visits > 0).count(), graph.states.len());
    let traps = traps::remove(&mut graph);
    if graph.start.is_empty() {
        let cause = "nothing that was observed or probed leads from the first state to an output";
        return Err(RefusalKind::TooLittleObserved.with(cause, OBSERVE_LONGER).into());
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
        return Err(RefusalKind::Limit.stored(&reason, KEEP_LESS).into());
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
            warnings.push(WarningKind::Traps.with(note, "Probe deeper or observe for longer"))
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
    let tables = AutomatonTables::new(graph, options.holds);
    let outputs = tables.outputs.len();
    Ok((Fit { findings, warnings, ..Fit::new(method, "", tables, judged) }, outputs))
}
