//! The base model as something to drive.

use std::panic::{AssertUnwindSafe, catch_unwind};

use devs_core::__private::Bench;
use devs_core::__private::trace::Record;
use devs_core::{Error, ErrorKind, Result, Time};

use super::course::Course;
use super::drive::{Stage, Subject, Workload, drive};
use super::exits::Exits;
use super::matching::{Details, Inside, Schema, identity};

/// A run is given up after this many times the steps that its jobs took when observed.
const SPARE_STEPS: f64 = 50.0;

/// A copy of the observed component, with what it takes to understand its messages.
pub(crate) struct Base {
    bench: Box<dyn Bench>,
    schema: Schema,
    key: Vec<usize>,
    began_filled: bool,
    steps_per_job: f64,
    /// The fields that must move with the time of a copy's arrival.
    pub(super) stamps: Vec<String>,
}

impl Base {
    pub(super) fn new(bench: Box<dyn Bench>, details: &Details, steps_per_job: f64) -> Self {
        let Details { schema, key, began_filled, .. } = details;
        Self {
            bench,
            schema: schema.clone(),
            key: key.clone(),
            began_filled: *began_filled,
            steps_per_job,
            stamps: Vec::new(),
        }
    }

    pub(super) fn patterns(&self) -> usize {
        self.bench.patterns()
    }

    /// Drives a fresh copy. A model may fail or panic at a load that its author never meant.
    pub(super) fn run(
        &mut self,
        jobs: (&Workload, &[u8]),
        stages: &[Stage],
        seed: u64,
        exits: &mut Exits,
    ) -> Result<Course> {
        let count: usize = stages.iter().map(|stage| stage.jobs).sum();
        let fuel = (SPARE_STEPS * self.steps_per_job * (count + 100) as f64) as u64;
        let attempt = AssertUnwindSafe(|| {
            let start = self.bench.restart(seed, &self.stamps)?;
            let mut running = Running {
                base: self,
                exits,
                inside: Inside::default(),
                first_row: jobs.0.rows.start,
                fuel,
            };
            drive(&mut running, jobs, stages, start, seed)
        });
        catch_unwind(attempt).unwrap_or_else(|_| Err(Error::new(ErrorKind::Model, "it panicked")))
    }
}

struct Running<'a> {
    base: &'a mut Base,
    exits: &'a mut Exits,
    inside: Inside,
    first_row: u32,
    fuel: u64,
}

impl Subject for Running<'_> {
    fn arrive(&mut self, now: Time, row: u32) -> Result<()> {
        let Base { bench, schema, key, .. } = self.base;
        bench.inject((row - self.first_row) as usize, now, &mut |record| {
            match record {
                Record::Message(message) => self.inside.enter(identity(&message, key)),
                other => schema.note(&other),
            }
            Ok(())
        })
    }

    fn advance(&mut self, until: Time, left: &mut Vec<(u32, u32)>) -> Result<Option<Time>> {
        let Base { bench, schema, key, began_filled, .. } = self.base;
        bench.advance(until, &mut self.fuel, &mut |record| {
            let Record::Message(message) = record else {
                schema.note(&record);
                return Ok(());
            };
            let strange = |what: &str| Err(Error::new(ErrorKind::Unseen, what));
            match (self.inside.leave(identity(&message, key)), self.exits.number(&message, schema))
            {
                (Some(job), Some(exit)) => left.push((job, exit.into())),
                (None, _) if *began_filled => {}
                (None, _) => return strange("a message left that had not entered"),
                (_, None) => return strange("its responses had too many outcomes"),
            }
            Ok(())
        })
    }
}
