//! Records the jobs that enter and leave a component, matching each departure to its arrival.

use std::any::TypeId;
use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};

use super::Identify;
use super::halt::Halt;
use super::halt::class_number;
use crate::kernel::model::Model;
use crate::kernel::port::set::{BagVisitor, ByText};
use crate::kernel::port::{Bag, Message, Ports};
use crate::lumping::lump::erased_job::ErasedJob;
use crate::lumping::lump::message_class::{Mapped, MappedInput};
use crate::lumping::lump::trace::{JobEvent, Record, TraceWriter};
use crate::support::digest;
use crate::support::error::{Error, ErrorKind};
use crate::support::time::Time;

/// Bounds memory when jobs enter and never leave.
const MAX_INSIDE: u32 = 1 << 20;

const NOT_AS_IDENTIFIED: &str = "are not of the type that `identify_jobs` takes";

pub(super) struct JobRecorder {
    identify: Option<Identify>,
    /// By identity. Jobs that cannot be told apart are taken to leave in the order they came.
    inside: HashMap<u64, VecDeque<Arrival>>,
    count: u32,
    class_numbers: HashMap<u64, u32>,
}

struct Arrival {
    time: Time,
    class: u32,
    found: u32,
}

impl JobRecorder {
    pub(super) fn begin<M: Model>(identify: Option<Identify>) -> Result<Self, Halt> {
        if M::Inputs::NAMES.is_empty() || M::Outputs::NAMES.is_empty() {
            return Err(Halt::GaveUp(
                "jobs need an input to enter by and an output to leave by".to_owned(),
            ));
        }
        Ok(Self { identify, inside: HashMap::new(), count: 0, class_numbers: HashMap::new() })
    }

    pub(super) fn arrivals<M: Model>(
        &mut self,
        input: &M::Inputs,
        now: Time,
        trace: &mut TraceWriter,
    ) -> Result<(), Halt> {
        let mut classes = Vec::new();
        MappedInput::<M>(input).each(|class| {
            classes.push(class_number(
                &mut self.class_numbers,
                class.digest(),
                || class.name(),
                |name| trace.write(Record::JobClass(name)),
            ));
        });
        for ((_, identity), class) in self.identities::<M, _>(input)?.into_iter().zip(classes) {
            if self.count == MAX_INSIDE {
                return Err(Halt::GaveUp(format!(
                    "more than {MAX_INSIDE} jobs entered and did not leave"
                )));
            }
            let class = class?;
            self.inside.entry(identity).or_default().push_back(Arrival {
                time: now,
                class,
                found: self.count,
            });
            self.count += 1;
            trace.write(Record::Job(JobEvent::Arrival { time: now, class }))?;
        }
        Ok(())
    }

    pub(super) fn departures<M: Model>(
        &mut self,
        output: &M::Outputs,
        now: Time,
        trace: &mut TraceWriter,
    ) -> Result<(), Halt> {
        for (port, identity) in self.identities::<M, _>(output)? {
            let Some(Arrival { time, class, found }) = self.take(identity) else {
                return Err(Halt::GaveUp(format!(
                    "a message left by `{}` at time {now} that had not been seen to enter. If jobs change inside, \
                     say what stays the same with `identify_jobs`; if it was inside already, observe from the start",
                    M::Outputs::NAMES[port]
                )));
            };
            trace.write(Record::Job(JobEvent::Departure {
                time: now,
                port: port as u32,
                class,
                sojourn: now - time,
                found,
            }))?;
        }
        Ok(())
    }

    fn take(&mut self, identity: u64) -> Option<Arrival> {
        let Entry::Occupied(mut alike) = self.inside.entry(identity) else { return None };
        self.count -= 1;
        if alike.get().len() == 1 {
            alike.remove().pop_front()
        } else {
            alike.get_mut().pop_front()
        }
    }

    /// The port and the identity of each message.
    fn identities<M: Model, P: Ports>(&self, ports: &P) -> Result<Vec<(usize, u64)>, Halt> {
        let mut visitor = Identities {
            identify: &self.identify,
            job_type: ErasedJob::<M::Inputs>::job_type(),
            found: Ok(Vec::new()),
        };
        ports.__visit(&mut visitor);
        visitor.found.map_err(|(port, problem)| {
            let cause = format!("the messages at `{}` {problem}", P::NAMES[port]);
            // Another method would hide the modeller's mistake.
            if problem == NOT_AS_IDENTIFIED {
                Halt::Failed(Error::new(ErrorKind::Setting, cause))
            } else {
                Halt::GaveUp(cause)
            }
        })
    }
}

struct Identities<'a> {
    identify: &'a Option<Identify>,
    job_type: Option<TypeId>,
    found: Result<Vec<(usize, u64)>, (usize, &'static str)>,
}

impl BagVisitor for Identities<'_> {
    #[inline]
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        for job in bag {
            let identity = match self.identify {
                _ if Some(TypeId::of::<T>()) != self.job_type => {
                    Err("are not of the first input's type, so they are not jobs")
                }
                Some(identify) => identify(job).ok_or(NOT_AS_IDENTIFIED),
                None => Ok(digest::of_value(&ByText(job))),
            };
            match (&mut self.found, identity) {
                (Ok(found), Ok(identity)) => found.push((port, identity)),
                (Ok(_), Err(problem)) => self.found = Err((port, problem)),
                (Err(_), _) => {}
            }
        }
    }
}
