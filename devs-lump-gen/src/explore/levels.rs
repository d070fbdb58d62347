//! The values that a level can be given, and the plans by which it is set in a run with jobs.

use devs_core::__private::Explorable;
use devs_core::__private::trace::Sort;
use devs_core::Time;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::evidence::events::Note;
use crate::evidence::matching::grows;
use crate::evidence::{Evidence, Observation};
use crate::thresholds::levels::*;

/// The messages that an input can be sent.
#[derive(Clone)]
pub(crate) struct Dial {
    pub(crate) port: u32,
    /// In the order of their values, and each once.
    pub(crate) settings: Vec<Note>,
    /// Whether they span the observed range, and are not only those observed.
    pub(crate) is_continuous: bool,
}

/// The fields of an input's messages, without serial numbers and time stamps.
pub(crate) fn telling_fields(notes: &[Note], port: u32) -> Vec<u64> {
    let own = || notes.iter().filter(move |note| note.port == port);
    let mut keys: Vec<u64> = Vec::new();
    for (key, _) in own().flat_map(|note| &note.fields) {
        keys.extend((!keys.contains(key)).then_some(*key));
    }
    // A message's only number is its value, also if that is ramped up.
    let is_alone = keys.len() == 1;
    keys.retain(|key| is_alone || !grows(&own().map(|note| note.get(*key)).collect::<Vec<_>>()));
    keys
}

impl Dial {
    /// The setting at a position from 0 to 1.
    pub(crate) fn at(&self, position: f64) -> Note {
        self.settings
            [((position * self.settings.len() as f64) as usize).min(self.settings.len() - 1)]
        .clone()
    }

    /// One for each input at which such messages were observed. Only a copy or a program can be given a new value.
    pub(crate) fn all(
        evidence: &Evidence,
        observation: &Observation,
        copy: Option<&dyn Explorable>,
    ) -> Vec<Self> {
        let notes = &observation.events.inputs;
        let notes = &notes[..notes.partition_point(|note| {
            copy.is_none_or(|copy| (note.pattern as usize) < copy.patterns())
        })];
        let of_port = |port: u32| {
            let (keys, mut settings) = (
                telling_fields(notes, port),
                notes.iter().filter(|note| note.port == port).collect::<Vec<_>>(),
            );
            let values = |note: &Note| keys.iter().map(|key| note.get(*key)).collect::<Vec<_>>();
            let order = |a: &&Note, b: &&Note| {
                keys.iter().map(|key| a.get(*key).total_cmp(&b.get(*key))).find(|it| it.is_ne())
            };
            settings.sort_by(|a, b| order(a, b).unwrap_or(std::cmp::Ordering::Equal));
            settings.dedup_by(|a, b| order(&&**a, &&**b).is_none());
            let (first, last) = (*settings.first()?, *settings.last()?);
            let sort = match &evidence.program {
                Some(interface) => interface.inputs().find(|it| it.0 == port)?.1.number(),
                None => copy.and_then(|copy| copy.number(first.pattern as usize)),
            };
            let is_continuous = settings.len() > 1 && sort.is_some();
            if !is_continuous {
                let spread = settings.iter().step_by(settings.len().div_ceil(MOST_SETTINGS));
                return Some(Self {
                    port,
                    settings: spread
                        .chain([&last].into_iter().filter(|_| settings.len() > MOST_SETTINGS))
                        .map(|note| (*note).clone())
                        .collect(),
                    is_continuous,
                });
            }
            let (is_whole, low, high) =
                (sort == Some(Sort::Whole), values(first)[0], values(last)[0]);
            let steps = if is_whole && high - low <= MOST_WHOLE_KNOTS { high - low } else { KNOTS };
            let round = |value: f64| if is_whole { value.round() } else { value };
            let mut knots: Vec<f64> = (0..steps as u32)
                .map(|step| round(low + (high - low) * f64::from(step) / steps))
                .chain([high])
                .collect();
            // A knot gives way to an observed value near it, which is likely to be used again.
            for value in settings
                .iter()
                .map(|note| values(note)[0])
                .filter(|_| settings.len() <= KNOTS as usize)
            {
                knots.retain(|knot| {
                    (knot - value).abs() > (high - low) / steps / 2.0 || [low, high].contains(knot)
                });
                knots.push(value);
            }
            knots.sort_by(f64::total_cmp);
            knots.dedup();
            let setting = |value: &f64| Note {
                value: Some(*value),
                fields: vec![(keys[0], *value)],
                ..first.clone()
            };
            Some(Self { port, settings: knots.iter().map(setting).collect(), is_continuous })
        };
        (0..evidence.ports.0[0].len() as u32).filter_map(of_port).collect()
    }
}

/// How the levels are set in a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Plan {
    /// As they were observed, from a random time on and round and round. Each is sent so many times.
    Observed(u8),
    /// Each to a random value, for a time that is log-uniform between these.
    Held([f64; 2]),
}

/// The levels of one observation, as a pattern for others.
#[derive(Default)]
pub(crate) struct Levels {
    pub(crate) dials: Vec<Dial>,
    /// Those of a program's settings, which no plan moves.
    pub(crate) fixed: Vec<Dial>,
    /// With times that count from the start, and the time after which they start over.
    observed: Vec<Note>,
    span: Time,
}

impl Levels {
    pub(crate) fn new(
        evidence: &Evidence,
        observation: &Observation,
        copy: Option<&dyn Explorable>,
    ) -> Self {
        let Observation { events, start, end, .. } = observation;
        let is_fixed = |port: u32| evidence.program.as_ref().is_some_and(|it| it.is_setting(port));
        let kept = events.inputs.partition_point(|note| {
            note.time <= *end && copy.is_none_or(|copy| (note.pattern as usize) < copy.patterns())
        });
        let observed = events.inputs[..kept].iter().filter(|note| !is_fixed(note.port));
        let observed =
            observed.map(|note| Note { time: note.time - *start, ..note.clone() }).collect();
        let span = events.inputs.get(kept).map_or(*end, |note| note.time.min(*end)) - *start;
        let (fixed, dials) = Dial::all(evidence, observation, copy)
            .into_iter()
            .partition(|dial| is_fixed(dial.port));
        Self { dials, fixed, observed, span }
    }

    /// The messages of a run that starts at `start`, without end unless there are none.
    pub(crate) fn play(
        &self,
        plan: Plan,
        start: Time,
        seed: u64,
    ) -> Box<dyn Iterator<Item = Note> + '_> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
        let at = |time: Time, note: &Note| Note { time, ..note.clone() };
        match plan {
            _ if self.dials.is_empty() || self.span == Time::ZERO => Box::new(std::iter::empty()),
            Plan::Observed(times) => {
                let from = Time::from_ticks(random.random_range(0..self.span.ticks()));
                let first = self.observed.partition_point(|note| note.time <= from);
                let present = self.dials.iter().filter_map(move |dial| {
                    let is_own = |note: &&Note| note.port == dial.port;
                    self.observed[..first]
                        .iter()
                        .rfind(is_own)
                        .or_else(|| self.observed.iter().find(is_own))
                });
                let later = (first..).map(move |index| {
                    let (round, note) = (
                        (index / self.observed.len()) as u64,
                        &self.observed[index % self.observed.len()],
                    );
                    at(
                        start
                            + (Time::from_ticks(round.saturating_mul(self.span.ticks()))
                                + note.time
                                - from),
                        note,
                    )
                });
                let all = present
                    .map(move |note| at(start, note))
                    .chain(later)
                    .take_while(|note| note.time < Time::MAX);
                Box::new(all.flat_map(move |note| std::iter::repeat_n(note, times.into())))
            }
            Plan::Held([shortest, longest]) => {
                let mut next = vec![start; self.dials.len()];
                Box::new(std::iter::from_fn(move || {
                    let (dial, due) =
                        self.dials.iter().zip(&mut next).min_by_key(|(_, due)| **due)?;
                    let hold =
                        Time::new(shortest * (longest / shortest).powf(random.random())).ok()?;
                    let now = std::mem::replace(due, *due + hold.max(Time::from_ticks(1)));
                    Some(at(now, dial.settings.choose(&mut random)?)).filter(|_| now < Time::MAX)
                }))
            }
        }
    }
}
