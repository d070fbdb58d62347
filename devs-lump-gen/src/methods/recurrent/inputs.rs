//! What the cell reads of the inputs.

use devs_core::__private::jobs::key_of;
use devs_core::__private::trace::Sort;
use devs_core::__private::v4::{Sense, Singles, Summary};
use devs_core::stats::Tally;

use super::channels;
use crate::diagnostics::{Refusal, RefusalKind};
use crate::evidence::Evidence;
use crate::evidence::events::Note;
use crate::evidence::roles::Role;
use crate::explore::component::Component;
use crate::explore::levels::{Dial, telling_fields};
use crate::explore::policies::{Controls, Policy, Track};
use crate::parallel;
use crate::thresholds::recurrent::{FEWEST_MESSAGES, MOST_VALUES};

/// The names of the numbers that vary in the inputs of a component without jobs.
pub(crate) fn varying_inputs(evidence: &Evidence) -> Vec<String> {
    let notes = evidence.observations.first().map_or(&[][..], |it| &it.events.inputs);
    let of_port = |port: u32| {
        let is_number = |key: &u64| {
            evidence.fields.paths.get(key).is_some_and(|(_, sort)| *sort != Sort::Label)
        };
        let varies = move |key: &u64| distinct(notes, port, *key).len() > 1;
        telling_fields(notes, port)
            .into_iter()
            .filter(is_number)
            .filter(varies)
            .map(move |key| evidence.field_name((0, port), key))
    };
    (0..evidence.ports.0[0].len() as u32).flat_map(of_port).collect()
}

pub(super) fn distinct(notes: &[Note], port: u32, key: u64) -> Vec<f64> {
    let mut values: Vec<f64> = notes
        .iter()
        .filter(|note| note.port == port)
        .map(|note| note.get(key))
        .filter(|it| !it.is_nan())
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// An input takes events if sending each of its messages twice makes a difference, and is else a level.
pub(super) fn controls<'a>(base: &Component<'a>, clock: [u64; 2]) -> Result<Controls<'a>, Refusal> {
    let Component { copy, evidence, observation, .. } = *base;
    let (notes, start) = (&observation.events.inputs, observation.start);
    let (observed, end) = match notes.get(copy.patterns()) {
        Some(first_lost) => (&notes[..copy.patterns()], first_lost.time),
        None => (&notes[..], observation.end),
    };
    let gauge = channels::measured_fields(evidence).first().map(|&(port, key)| {
        let mut values: Vec<f64> = observation
            .events
            .signals
            .iter()
            .filter(|note| note.port == port)
            .map(|note| note.get(key))
            .collect();
        values.sort_by(f64::total_cmp);
        (port, key, values)
    });
    let plain = |observed| Controls {
        observed,
        start,
        span: end - start,
        levels: Vec::new(),
        events: Vec::new(),
        senses: Vec::new(),
        clock,
        gauge: None,
    };
    let steps = ((end - start).ticks() / clock[1])
        .min(crate::thresholds::recurrent::MOST_STEPS as u64) as usize;
    let signals = |observed: &[Note]| {
        let controls = Controls { observed, ..plain(&[]) };
        let attempt = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            controls.run(base, (Policy::Observed(1), steps), [0; 2])
        }));
        attempt.ok()?.ok().map(|track| track.signals)
    };
    let (mut controls, once) = (Controls { gauge, ..plain(observed) }, signals(observed));
    for dial in Dial::all(evidence, observation, Some(copy)) {
        let (port, given) = (
            dial.port,
            evidence.given_roles.iter().rfind(|it| (it.0, it.1) == (0, dial.port as usize)),
        );
        let doubled = || {
            observed
                .iter()
                .flat_map(|note| {
                    std::iter::repeat_n(note.clone(), 1 + usize::from(note.port == port))
                })
                .collect::<Vec<_>>()
        };
        let is_level = given.map_or_else(|| signals(&doubled()) == once, |it| it.2 == Role::Level);
        let sense = |field: &str, summary, centre| Sense {
            port,
            field: field.to_owned().into(),
            summary,
            centre,
            scale: 1.0,
            range: (0.0, 0.0),
            singles: None,
        };
        controls.senses.push(sense(
            "",
            if is_level { Summary::IsSet } else { Summary::Count },
            0.0,
        ));
        for key in telling_fields(observed, port) {
            let (Some((path, sort)), values) =
                (evidence.fields.paths.get(&key), distinct(observed, port, key))
            else {
                continue;
            };
            let middle =
                values.first().zip(values.last()).map_or(0.0, |(low, high)| low.midpoint(*high));
            controls.senses.extend(match (*sort, is_level) {
                (Sort::Label, true) => {
                    values.iter().map(|label| sense(path, Summary::Is(*label), 0.0)).collect()
                }
                (Sort::Label, false) => {
                    values.iter().map(|label| sense(path, Summary::CountOf(*label), 0.0)).collect()
                }
                (_, true) => {
                    vec![sense(path, Summary::Last, middle), sense(path, Summary::Mean, middle)]
                }
                (_, false) => vec![sense(path, Summary::Sum, 0.0)],
            });
        }
        if is_level {
            controls.levels.push(dial);
        } else {
            let events: Vec<_> = observed.iter().filter(|note| note.port == port).collect();
            for sense in controls
                .senses
                .iter_mut()
                .filter(|it| it.port == port && it.summary != Summary::Count)
            {
                let values: Tally = events
                    .iter()
                    .map(|note| sense.of_event(note.get(key_of(&sense.field))))
                    .collect();
                let singles = Singles {
                    range: (values.min(), values.max()),
                    mean: values.mean(),
                    deviation: values.variance().sqrt(),
                };
                sense.singles = Some(singles).filter(|it| it.deviation.is_finite());
            }
            controls.events.push(events);
        }
    }
    if controls.senses.len() > MOST_VALUES {
        let cause = format!(
            "its inputs have {} numbers and labels, and the limit is {MOST_VALUES}",
            controls.senses.len()
        );
        return Err(RefusalKind::Limit.with(cause, "Lump a part with fewer"));
    }
    Ok(controls)
}

/// Whether a base behaves otherwise on another thread, as one that reads its thread's state does.
pub(super) fn differs_elsewhere(
    base: &Component<'_>,
    controls: &Controls<'_>,
    steps: usize,
) -> bool {
    let run = || {
        let run = || controls.run(base, (Policy::Observed(1), steps.min(FEWEST_MESSAGES)), [0; 2]);
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(run))
            .ok()?
            .ok()
            .map(|track| track.signals)
    };
    parallel::join(run, || ()).0 != run()
}

/// Gives each sense its scale and its range. A level keeps its centre, which stands for not being set.
pub(super) fn standardise(senses: &mut [Sense], tracks: &[Track]) {
    let width = senses.len();
    for (index, sense) in senses.iter_mut().enumerate() {
        let all: Tally = tracks
            .iter()
            .flat_map(|track| track.sensed[index..].iter().step_by(width))
            .copied()
            .collect();
        if !matches!(sense.summary, Summary::Last | Summary::Mean) {
            sense.centre = all.mean();
        }
        let least = if matches!(sense.summary, Summary::Is(_) | Summary::IsSet) {
            1.0
        } else {
            1e-9 * sense.centre.abs()
        };
        sense.scale =
            Some(all.variance().sqrt().max(least)).filter(|scale| *scale > 0.0).unwrap_or(1.0);
        sense.range = (all.min(), all.max());
    }
}
