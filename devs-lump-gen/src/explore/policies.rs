//! Drives a base without jobs, by policies that set its levels and send its events.

use devs_core::__private::signals::Sensed;
use devs_core::__private::v4::Sense;
use devs_core::{Result, Time};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::base::{Base, Sent};
use super::levels::Dial;
use crate::evidence::events::Note;
use crate::thresholds::recurrent::EVENT_RATES;

/// What a base can be sent, and when its steps are.
pub(crate) struct Controls<'a> {
    pub(crate) observed: &'a [Note],
    /// When the observation began, and how long it was.
    pub(crate) start: Time,
    pub(crate) span: Time,
    pub(crate) levels: Vec<Dial>,
    /// The observed events of each input that takes some.
    pub(crate) events: Vec<Vec<&'a Note>>,
    pub(crate) senses: Vec<Sense>,
    /// The ticks until the first step, and between two.
    pub(crate) clock: [u64; 2],
    /// The output and the field that feedback goes by, with their observed values.
    pub(crate) gauge: Option<(u32, u64, Vec<f64>)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Policy {
    /// The observed inputs, each sent so many times, and over again if the run is longer.
    Observed(u8),
    /// Random values, each held for a log-uniform time.
    Held,
    /// Small steps up and down.
    Wandering,
    /// A rule that follows an output: it sets the level by it, or moves the level by it.
    Feedback { is_rising: bool, is_integral: bool },
}

/// What went in and came out in one run.
pub(crate) struct Track {
    /// For each step, what each sense made of the inputs.
    pub(crate) sensed: Vec<f64>,
    pub(crate) steps: usize,
    pub(crate) signals: Vec<Note>,
}

/// The state of one input under a policy.
struct Hand {
    /// For a level, where it is among its settings, from 0 to 1. For events, the multiple of their rate.
    position: f64,
    next: Time,
    /// The longest hold in steps, the output that feedback aims at, and its gain.
    longest: f64,
    target: f64,
    gain: f64,
}

impl Controls<'_> {
    pub(crate) fn time_of(&self, step: usize) -> Time {
        self.start
            + Time::from_ticks(
                self.clock[0].saturating_add(self.clock[1].saturating_mul(step as u64)),
            )
    }

    /// The first seed settles the policy, and the second is the base's. What comes at the time of a step comes after it.
    pub(crate) fn run(
        &self,
        base: &dyn Base,
        (policy, steps): (Policy, usize),
        seeds: [u64; 2],
    ) -> Result<Track> {
        let (mut run, mut random, mut sent) =
            (base.start(seeds[1])?, Xoshiro256PlusPlus::seed_from_u64(seeds[0]), Sent::default());
        let (mut sensed, mut values) = (Sensed::new(&self.senses, self.start), Vec::new());
        let keys: Vec<u64> = self
            .senses
            .iter()
            .map(|sense| devs_core::__private::jobs::key_of(&sense.field))
            .collect();
        let mut hands: Vec<Hand> = (0..self.levels.len() + self.events.len())
            .map(|_| self.hand(steps, &mut random))
            .collect();
        let (mut replayed, mut output, mut inputs) = (0, 0.5, Vec::new());
        for step in 0..=steps {
            let span = [
                step.checked_sub(1).map_or(self.start, |before| self.time_of(before)),
                self.time_of(step),
            ];
            if let Policy::Observed(times) = policy {
                while let Some(note) = self.replayed(replayed).filter(|note| note.time < span[1]) {
                    inputs.extend(std::iter::repeat_n(note, times.into()));
                    replayed += 1;
                }
            } else {
                self.act((policy, &mut hands), (span, output), &mut random, &mut inputs);
            }
            let seen = sent.signals.len();
            for note in inputs.drain(..) {
                while run.advance(note.time, &mut sent)?.is_some() {}
                run.send(note.time, &note)?;
                sensed.take(&self.senses, (note.time, note.port as usize), |sense| {
                    note.get(keys[sense])
                });
            }
            while run.advance(span[1], &mut sent)?.is_some() {}
            values.extend(sensed.step(&self.senses, span[1]));
            if let Some((port, key, observed)) = &self.gauge
                && let Some(note) = sent.signals[seen..].iter().rfind(|note| note.port == *port)
            {
                output = observed.partition_point(|value| *value < note.get(*key)) as f64
                    / observed.len() as f64;
            }
        }
        // The last step only ends the messages of the one before.
        values.truncate(steps * self.senses.len());
        sent.signals.retain(|note| note.time < self.time_of(steps));
        Ok(Track { sensed: values, steps, signals: sent.signals })
    }

    fn replayed(&self, index: usize) -> Option<Note> {
        let note = &self.observed[index.checked_rem(self.observed.len())?];
        let later = Time::from_ticks(
            self.span.ticks().saturating_mul((index / self.observed.len()) as u64),
        );
        Some(Note { time: note.time + later, ..note.clone() })
    }

    fn hand(&self, steps: usize, random: &mut Xoshiro256PlusPlus) -> Hand {
        let [position, longest, target, gain, is_late]: [f64; 5] = random.random();
        // Some runs go on for a while before a level is set, as a user's may.
        let next =
            if is_late < 0.25 { self.time_of((is_late * 20.0) as usize) } else { self.start };
        Hand {
            position,
            next,
            longest: 4.0 * (steps as f64 / 2.0).powf(longest),
            target,
            gain: 10_f64.powf(gain),
        }
    }

    /// Appends the inputs of a span between two steps. `output` is the rank of the last output among those observed.
    fn act(
        &self,
        (policy, hands): (Policy, &mut [Hand]),
        ([from, to], output): ([Time; 2], f64),
        random: &mut Xoshiro256PlusPlus,
        inputs: &mut Vec<Note>,
    ) {
        let (period, (of_levels, of_events)) =
            (self.clock[1] as f64, hands.split_at_mut(self.levels.len()));
        for (dial, hand) in self.levels.iter().zip(of_levels).filter(|(_, hand)| hand.next < to) {
            // The same numbers are drawn whatever the outputs are, so that all bases meet one policy.
            let [chance, hold, offset]: [f64; 3] = random.random();
            let (position, steps) = match policy {
                // The ends of a range are where most happens.
                Policy::Held | Policy::Observed(_) => (1.2 * chance - 0.1, hand.longest.powf(hold)),
                Policy::Wandering => (
                    hand.position + (chance - 0.5) * hand.gain / 10.0,
                    hand.longest.powf(hold / 2.0),
                ),
                Policy::Feedback { is_rising, is_integral } => {
                    let error =
                        hand.gain * (output - hand.target) * if is_rising { 1.0 } else { -1.0 };
                    (
                        if is_integral { hand.position + error / 50.0 } else { 0.5 + error },
                        hand.longest.powf(0.4),
                    )
                }
            };
            hand.position = position.clamp(0.0, 1.0);
            inputs.push(Note { time: hand.next.max(from), ..dial.at(hand.position) });
            let within = if offset < 0.5 { 0.0 } else { 2.0 * offset - 1.0 };
            hand.next = to + Time::from_ticks((period * (steps.floor() - 1.0 + within)) as u64);
        }
        for (observed, hand) in self.events.iter().zip(of_events) {
            if hand.next < to {
                hand.position =
                    EVENT_RATES[0] * (EVENT_RATES[1] / EVENT_RATES[0]).powf(random.random());
                hand.next =
                    to + Time::from_ticks((period * hand.longest.powf(random.random())) as u64);
            }
            let (gap, mut now) =
                (self.span.ticks() as f64 / observed.len() as f64 / hand.position, from);
            loop {
                now += Time::from_ticks(
                    (gap * random.sample::<f64, _>(devs_core::rand_distr::Exp1)) as u64,
                );
                let Some(note) = observed.choose(random).filter(|_| now < to) else { break };
                inputs.push(Note { time: now, ..(*note).clone() });
            }
        }
        inputs.sort_by_key(|note| note.time);
    }
}
