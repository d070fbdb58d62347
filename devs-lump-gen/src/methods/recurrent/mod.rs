//! The method `recurrent`, for a component without jobs: a small recurrent cell gives the distribution of each
//! next count or reading.

mod channels;
mod emit;
mod inputs;
mod running;
mod training;
mod trials;

use std::panic::{AssertUnwindSafe, catch_unwind};

use devs_core::__private::trace::View;
use devs_core::__private::v4::{Channel, Hooks, Pace, Recurrent, Signals, Summary};
use devs_core::__private::{AnyTables, v1};
use devs_core::Result;
use devs_core::lump::Method;

use super::{Description, Emitted, Failure, Family, Findings, Fit, Judged, Setting, Task};
use crate::diagnostics::{OBSERVE_LONGER, RefusalKind};
use crate::evidence::roles::Role;
use crate::evidence::{Evidence, Frame};
use crate::explore::base::Base;
use crate::explore::component::Component;
use crate::explore::policies::{Controls, Policy, Track};
use crate::parallel;
use crate::thresholds::evidence::FEW_MESSAGES;
use crate::thresholds::explore::MOST_TRANSITIONS;
use crate::thresholds::recurrent::*;
use crate::wording::listed;

pub(crate) use inputs::varying_inputs;

/// What the explored runs go through, in turn.
const POLICIES: [Policy; 10] = [
    Policy::Held,
    Policy::Feedback { is_rising: true, is_integral: false },
    Policy::Wandering,
    Policy::Held,
    Policy::Feedback { is_rising: true, is_integral: true },
    Policy::Observed(1),
    Policy::Held,
    Policy::Feedback { is_rising: false, is_integral: false },
    Policy::Held,
    Policy::Feedback { is_rising: false, is_integral: true },
];

impl Family for Recurrent {
    fn fit(
        task @ Task { evidence, components, options, progress, .. }: &Task<'_>,
        _: &[Method],
    ) -> Result<Vec<Fit>, Failure> {
        let index = evidence.observations.iter().position(|it| !it.events.signals.is_empty());
        let Some(index) = index.filter(|_| {
            !task.is_automatic() || is_for_signals(evidence) && !super::automaton::is_exact(task)
        }) else {
            let refusal = RefusalKind::NotApplicable.with(
                "it is for a component that sends counts or readings, and no jobs",
                "Use another method",
            );
            return Err(if task.is_automatic() { Failure::Skipped } else { refusal.into() });
        };
        let observation = &evidence.observations[index];
        let Some(copy) = components.get(index).and_then(Option::as_deref) else {
            let cause = "one run shows too little of a component without jobs, and this one cannot be explored";
            return Err(RefusalKind::TooLittleObserved
                .with(cause, "Give the run to `observe`, and leave exploring on")
                .into());
        };
        let base = Component {
            copy,
            evidence,
            observation,
            exits: &evidence.exits,
            stamps: &[],
            is_local: copy.is_local(),
        };
        let (clock, paces) = channels::paces(evidence, observation)?;
        let mut controls = inputs::controls(&base, clock)?;
        let observed_steps = ((observation.end - controls.time_of(0)).ticks() / clock[1]) as usize;
        let steps = observed_steps.min(MOST_STEPS);
        if steps < FEWEST_MESSAGES {
            return Err(RefusalKind::TooLittleObserved
                .with(format!("only {steps} steps of its outputs were observed"), OBSERVE_LONGER)
                .into());
        }
        let for_each_step = |count: usize| count as f64 / observed_steps as f64;
        let transitions = observation
            .trace
            .iter()
            .filter_map(|trace| trace.summary.effort)
            .map(|effort| effort.inner as usize)
            .sum();
        let affordable = (MOST_TRANSITIONS / for_each_step(transitions)) as usize;
        let budget = options
            .explore
            .unwrap_or((STEPS_PER_OBSERVED * observed_steps).min(MOST_EXPLORED).min(affordable));
        let runs = (budget.min(
            (MOST_MESSAGES as f64 / for_each_step(observation.events.signals.len())) as usize,
        ) / steps)
            .max(BATCH);
        let is_local = base.is_local || inputs::differs_elsewhere(&base, &controls, steps);
        let run_base = |plans: &[((Policy, usize), [u64; 2])],
                        controls: &Controls<'_>|
         -> Vec<Result<Track, String>> {
            parallel::runs(plans, (progress, is_local), |(policy, seeds)| {
                let attempt =
                    catch_unwind(AssertUnwindSafe(|| controls.run(&base, *policy, *seeds)));
                attempt.map_err(|_| "it panicked".to_owned())?.map_err(|error| error.to_string())
            })
        };
        let plans: Vec<_> = POLICIES
            .iter()
            .cycle()
            .zip(0..runs as u64)
            .map(|(policy, seed)| ((*policy, steps), [seed; 2]))
            .collect();
        let (mut tracks, mut failures, mut as_observed) = (Vec::new(), Vec::new(), Vec::new());
        for (run, ((policy, _), _)) in run_base(&plans, &controls).into_iter().zip(&plans) {
            as_observed.extend(
                (run.is_ok() && matches!(policy, Policy::Observed(_))).then_some(tracks.len()),
            );
            run.map(|it| tracks.push(it)).unwrap_or_else(|it| failures.push(it));
        }
        if let Some(first) = failures.first().filter(|_| 2 * tracks.len() < runs) {
            return Err(RefusalKind::Unsupported
                .with(
                    format!("most runs of the base alone failed; the first: {first}"),
                    "Lump it together with what it needs to run",
                )
                .into());
        }
        inputs::standardise(&mut controls.senses, &tracks);
        let (mut layout, targets) =
            channels::layout(evidence, observation, (&controls, &paces), &tracks)?;
        let width = layout.draws.len();
        for (index, draw) in
            layout.draws.to_mut().iter_mut().enumerate().filter(|(_, draw)| draw.is_count)
        {
            let values = as_observed.iter().map(|track| {
                targets[*track][index..].iter().step_by(width).filter(|it| !it.is_nan())
            });
            let least = values.map(|values| values.sum::<f64>() / steps as f64).reduce(f64::min);
            // With a mean of one in a step, a count is no longer rare.
            draw.least_mean = least.map_or(0.0, |least| (RARE_SHARE * least).min(1.0));
        }
        let layout = Self {
            shortest: steps as u64,
            longest: (LONG_TRIAL * steps).max(observed_steps + 1) as u64,
            size: SIZE as u32,
            ..layout
        };
        let trials =
            trials::Trials::new(evidence, (&controls, &layout), [steps, observed_steps], |plans| {
                run_base(plans, &controls)
            });
        let explored = format!(
            "{} steps were explored, in {} runs of the base alone",
            steps * tracks.len(),
            tracks.len()
        );
        let failed = failures.first().map(|first| {
            format!(
                "{} runs of the base alone failed and were left out; the first: {first}",
                failures.len()
            )
        });
        let notes: Vec<_> =
            findings(evidence, &layout).into_iter().chain([explored]).chain(failed).collect();
        let naive = trials.compare(&running::Naive(&observation.events.signals, controls.span))?.0;
        let forms = [(", fed the inputs alone", false), (", fed its own outputs too", true)];
        let judged = |variant: &str, cell: Self| {
            let (own, spread) =
                trials.compare(&running::Cell::new(cell.clone(), controls.start))?;
            let findings = Findings {
                notes: notes.iter().cloned().chain(spread.note()).collect(),
                ..Findings::default()
            };
            let fit =
                Fit::new(Method::Recurrent, variant, cell, Judged::ByRuns([own, naive.clone()]));
            let warnings = spread.warning().into_iter().collect();
            Ok::<_, Failure>((
                Fit { is_simple: false, handicap: spread.handicap(), warnings, findings, ..fit },
                spread.excess(),
            ))
        };
        let fits = |(variant, is_fed): (&str, bool)| {
            let mut cell = training::trained(Self { is_fed, ..layout.clone() }, &tracks, &targets);
            let (fit, excess) = judged(variant, cell.clone())?;
            // Training takes what the cell cannot foretell for chance, and the base may have far less of that.
            let Some(excess) = excess else { return Ok(vec![fit]) };
            training::narrow(&mut cell, excess);
            Ok(vec![fit, judged(&format!("{variant}, with less noise"), cell)?.0])
        };
        let fits: Result<Vec<_>, Failure> = parallel::map(forms, fits).into_iter().collect();
        Ok(fits?.into_iter().flatten().collect())
    }

    fn run(&self, frame: v1::Frame<'_>, _: &Hooks, machine: &mut dyn FnMut(AnyTables<'_>)) {
        machine(AnyTables::Signals(&Signals {
            frame: v1::Frame { rates: &[], ..frame },
            cell: self,
        }));
    }

    fn emit(&self, frame: &Frame, _: Option<&syn::Ident>) -> Emitted {
        Emitted { version: "v4", items: emit::items(self, frame), root: ("TABLES", "Signals") }
    }

    fn describe(&self) -> Description<'_> {
        let levels = self
            .senses
            .iter()
            .filter(|sense| sense.summary == Summary::IsSet)
            .map(|sense| sense.port)
            .collect();
        Description { states: self.size as usize, levels, ..Description::default() }
    }

    fn is_sound(&self, frame: &Frame, _: Method) -> bool {
        self.check(frame.ports.0.each_ref().map(Vec::len)).is_ok()
    }

    fn to_base<'a>(&self, _: Method, setting: Setting<'a>) -> Result<Box<dyn Base + 'a>> {
        Ok(Box::new(running::Cell::new(self.clone(), setting.evidence.start())))
    }
}

/// An automaton suits a component with a small vocabulary, a group of like members, or one with input maps.
fn is_for_signals(evidence: &Evidence) -> bool {
    let is_for_automata = evidence.classes.len() > evidence.ports.0[0].len()
        || evidence.traces().any(|trace| trace.summary.automata[View::Members as usize].is_ok());
    let has_many_values = |(port, key): &(u32, u64)| {
        let signals = evidence
            .observations
            .iter()
            .flat_map(|it| it.events.signals.iter())
            .filter(|note| note.port == *port);
        signals
            .map(|note| note.get(*key).to_bits().rotate_left(32))
            .collect::<rustc_hash::FxHashSet<_>>()
            .len()
            > FEW_MESSAGES
    };
    let measured = channels::measured_fields(evidence);
    let is_given = evidence.given_roles.iter().any(|(.., role)| *role == Role::Signal);
    is_given
        || !is_for_automata
            && (measured.iter().any(has_many_values)
                || !measured.is_empty() && !varying_inputs(evidence).is_empty())
}

fn findings(evidence: &Evidence, cell: &Recurrent) -> Vec<String> {
    let name = |side: usize, port: u32| format!("`{}`", evidence.ports.0[side][port as usize].0);
    let role = |port: u32| {
        let is_level = cell
            .senses
            .iter()
            .find(|sense| sense.port == port)
            .map(|sense| sense.summary == Summary::IsSet);
        format!(
            "{} {}",
            name(0, port),
            is_level.map_or("got no message, and is ignored", |it| if it {
                "is a level"
            } else {
                "takes events"
            })
        )
    };
    let period = |steps: u32| devs_core::Time::from_ticks(cell.period * u64::from(steps));
    let signal = |channel: &Channel| match channel.pace {
        Pace::Every(_, steps) => {
            format!("{} is a signal that comes every {}", name(1, channel.port), period(steps))
        }
        Pace::Random(_) => format!(
            "{} is a signal whose messages the model spreads at random over steps of {}",
            name(1, channel.port),
            period(1)
        ),
    };
    let silent = (0..evidence.ports.0[1].len() as u32)
        .filter(|port| cell.channels.iter().all(|it| it.port != *port));
    let silent = Some(listed(silent.map(|port| name(1, port)))).filter(|names| !names.is_empty());
    let frame = format!(
        "a run reports leaving its frame after {} steps, or if an input has a new value",
        cell.longest
    );
    (0..evidence.ports.0[0].len() as u32)
        .map(role)
        .chain(cell.channels.iter().map(signal))
        .chain(silent.map(|names| format!("the lumped model sends nothing by {names}")))
        .chain([frame])
        .collect()
}
