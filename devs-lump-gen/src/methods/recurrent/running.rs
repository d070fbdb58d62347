//! A fitted cell, and the naive model, as bases.

use devs_core::__private::jobs::key_of;
use devs_core::__private::signals::Stepper;
use devs_core::__private::v4::Recurrent;
use devs_core::{Result, Time};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::evidence::events::Note;
use crate::evidence::sample_path::Visit;
use crate::explore::base::{Base, Run, Sent};

pub(super) struct Cell {
    tables: Recurrent,
    start: Time,
    /// The key of the field of each sense, and of each field of each channel.
    keys: (Vec<u64>, Vec<Vec<u64>>),
}

impl Cell {
    pub(super) fn new(tables: Recurrent, start: Time) -> Self {
        let of_channels = tables
            .channels
            .iter()
            .map(|channel| channel.fields.iter().map(|(path, _)| key_of(path)).collect());
        Self {
            keys: (
                tables.senses.iter().map(|sense| key_of(&sense.field)).collect(),
                of_channels.collect(),
            ),
            tables,
            start,
        }
    }
}

impl Base for Cell {
    fn start(&self, seed: u64) -> Result<Box<dyn Run + '_>> {
        Ok(Box::new((
            self,
            Stepper::new(&self.tables, self.start),
            Xoshiro256PlusPlus::seed_from_u64(seed),
        )))
    }
}

impl Run for (&Cell, Stepper, Xoshiro256PlusPlus) {
    fn input(&mut self, _: Time, _: &Visit) -> Result<()> {
        Ok(())
    }

    fn send(&mut self, now: Time, note: &Note) -> Result<()> {
        self.1.take(&self.0.tables, (now, note.port as usize), |sense| {
            note.get(self.0.keys.0[sense])
        });
        Ok(())
    }

    fn advance(&mut self, until: Time, sent: &mut Sent) -> Result<Option<Time>> {
        let (Cell { tables, keys, .. }, stepper, random) = self;
        let Some(time) = Some(stepper.next()).filter(|next| *next <= until.min(Time::MAX)) else {
            return Ok(None);
        };
        for index in stepper.sending() {
            let values = tables.channels[index]
                .fields
                .iter()
                .map(|(_, filling)| stepper.value(index, *filling));
            let fields = keys.1[index].iter().copied().zip(values).collect();
            sent.signals.push(Note {
                time,
                port: tables.channels[index].port,
                pattern: 0,
                value: None,
                fields,
            });
        }
        stepper.pass(tables, random);
        Ok(Some(time))
    }
}

/// It sends when the observed base did, over again after this time, and each message is any that was observed there.
pub(super) struct Naive<'a>(pub(super) &'a [Note], pub(super) Time);

impl Base for Naive<'_> {
    fn start(&self, seed: u64) -> Result<Box<dyn Run + '_>> {
        Ok(Box::new((self, 0, Xoshiro256PlusPlus::seed_from_u64(seed))))
    }
}

impl Run for (&Naive<'_>, usize, Xoshiro256PlusPlus) {
    fn input(&mut self, _: Time, _: &Visit) -> Result<()> {
        Ok(())
    }

    fn advance(&mut self, until: Time, sent: &mut Sent) -> Result<Option<Time>> {
        let (Naive(notes, span), index, random) = self;
        let next = &notes[*index % notes.len()];
        let time = next.time
            + Time::from_ticks(span.ticks().saturating_mul((*index / notes.len()) as u64));
        if time > until.min(Time::MAX) {
            return Ok(None);
        }
        let drawn = std::iter::from_fn(|| notes.choose(random)).find(|note| note.port == next.port);
        sent.signals.extend(drawn.map(|note| Note { time, ..note.clone() }));
        *index += 1;
        Ok(Some(time))
    }
}
