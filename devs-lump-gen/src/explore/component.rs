//! The observed component as a [`Base`].

use devs_core::__private::trace::Record;
use devs_core::__private::{BaseRun, Explorable};
use devs_core::{Error, ErrorKind, Result, Time};

use super::base::{Base, Run, RunFacts, Sent};
use crate::evidence::events::Note;
use crate::evidence::exits::Exits;
use crate::evidence::fields::Schema;
use crate::evidence::matching::{Inside, identity};
use crate::evidence::roles::Role;
use crate::evidence::sample_path::Visit;
use crate::evidence::{Evidence, Observation};
use crate::thresholds::explore::{SPARE_JOBS, SPARE_STEPS};

/// A copy of the component, with what it takes to understand its messages.
#[derive(Clone, Copy)]
pub(crate) struct Component<'a> {
    pub(crate) copy: &'a dyn Explorable,
    pub(crate) evidence: &'a Evidence,
    pub(crate) observation: &'a Observation,
    /// The exits that are known so far.
    pub(crate) exits: &'a Exits,
    /// The fields that must move with the time of a copy's arrival.
    pub(crate) stamps: &'a [String],
    pub(crate) is_local: bool,
}

impl Base for Component<'_> {
    fn start(&self, seed: u64) -> Result<Box<dyn Run + '_>> {
        let Observation { trace, matching, events, .. } = self.observation;
        let messages = events.jobs.len() + events.signals.len();
        let steps =
            trace.as_ref().map_or(0, |trace| trace.summary.transitions) as f64 / messages as f64;
        let ((run, start), fuel_per_message) =
            (self.copy.start(seed, self.stamps)?, (SPARE_STEPS * steps) as u64);
        let (schema, exits, fuel) = (
            matching.schema.clone(),
            self.exits.clone(),
            SPARE_JOBS.saturating_mul(fuel_per_message),
        );
        Ok(Box::new(Running {
            run,
            of: self,
            start,
            schema,
            exits,
            inside: Inside::default(),
            fuel,
            fuel_per_message,
        }))
    }

    fn is_local(&self) -> bool {
        self.is_local
    }
}

struct Running<'a> {
    run: Box<dyn BaseRun + 'a>,
    of: &'a Component<'a>,
    start: Time,
    schema: Schema,
    exits: Exits,
    inside: Inside,
    /// The steps that it may still take.
    fuel: u64,
    fuel_per_message: u64,
}

impl Run for Running<'_> {
    fn input(&mut self, now: Time, job: &Visit) -> Result<()> {
        self.fuel += self.fuel_per_message;
        let Observation { events, matching, .. } = self.of.observation;
        self.run.inject(
            (events.pattern_of((job.row - events.jobs[0].row) as usize), None),
            now,
            &mut |record| {
                match record {
                    Record::Message(message) => {
                        self.inside.enter(identity(&message, &matching.key))
                    }
                    other => self.schema.note(&other),
                }
                Ok(())
            },
        )
    }

    fn send(&mut self, now: Time, note: &Note) -> Result<()> {
        self.fuel += self.fuel_per_message;
        self.run.inject((note.pattern as usize, note.value), now, &mut |record| {
            self.schema.note(&record);
            Ok(())
        })
    }

    fn advance(&mut self, until: Time, sent: &mut Sent) -> Result<Option<Time>> {
        let (Component { evidence, observation: Observation { matching, .. }, .. }, signals) =
            (self.of, sent.signals.len());
        let reached = self.run.advance(until, &mut self.fuel, &mut |record| {
            let Record::Message(message) = record else {
                self.schema.note(&record);
                return Ok(());
            };
            let strange = |what: &str| Err(Error::new(ErrorKind::Unseen, what));
            let (job, list, way) = match evidence.roles.of_output(message.port) {
                Role::Job => (
                    self.inside.leave(identity(&message, &matching.key)),
                    &mut sent.exits,
                    self.exits.number(&message, &self.schema, true),
                ),
                Role::Milestone => (
                    self.inside.find(identity(&message, &matching.key)),
                    &mut sent.milestones,
                    evidence
                        .milestones
                        .iter()
                        .position(|port| *port == message.port)
                        .map(|index| index as u8),
                ),
                Role::Ignored => return Ok(()),
                _ => {
                    sent.signals.push(Note::new(&message, &self.schema, 0));
                    return Ok(());
                }
            };
            match (job, way) {
                (Some(job), Some(way)) => list.push((job, way)),
                (None, _) if matching.began_filled => {}
                (None, _) => return strange("a message left that had not entered"),
                (_, None) => return strange("its responses had too many outcomes"),
            }
            Ok(())
        });
        self.fuel += self.fuel_per_message * (sent.signals.len() - signals) as u64;
        reached
    }

    fn facts(&self) -> RunFacts<'_> {
        RunFacts { start: self.start, exits: Some(&self.exits), unseen: 0 }
    }
}
