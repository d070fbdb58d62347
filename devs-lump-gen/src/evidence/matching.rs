//! Works out, from the first messages of a trace, what identifies a job.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use devs_core::__private::trace::{Crossing, Record, Sort, Stream, Trace, Way};
use devs_core::{Result, Time};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::fields::Schema;
use super::roles::{Role, Roles};
use crate::thresholds::evidence::*;

/// The jobs inside, by identity. Those that cannot be told apart leave in the order in which they came.
#[derive(Default)]
pub(crate) struct Inside {
    /// The first and the last of each chain.
    chains: FxHashMap<u64, (u32, u32)>,
    next: Vec<u32>,
    pub(super) ambiguous: usize,
    /// The last jobs to leave, since a milestone may be sent in the same step as the exit, and after it.
    just_left: VecDeque<(u64, u32)>,
}

impl Inside {
    /// Jobs are numbered as they enter.
    pub(crate) fn enter(&mut self, identity: u64) {
        let job = self.next.len() as u32;
        self.next.push(job);
        let (_, last) = self.chains.entry(identity).or_insert((job, job));
        self.ambiguous += usize::from(*last != job);
        self.next[std::mem::replace(last, job) as usize] = job;
    }

    /// The job that would leave, or else has just left.
    pub(crate) fn find(&self, identity: u64) -> Option<u32> {
        let left = || self.just_left.iter().rfind(|(own, _)| *own == identity).map(|(_, job)| *job);
        self.chains.get(&identity).map(|(first, _)| *first).or_else(left)
    }

    pub(crate) fn leave(&mut self, identity: u64) -> Option<u32> {
        let Entry::Occupied(mut chain) = self.chains.entry(identity) else { return None };
        let (first, last) = *chain.get();
        if first == last {
            chain.remove();
        } else {
            chain.get_mut().0 = self.next[first as usize];
        }
        if self.just_left.len() == JUST_LEFT {
            self.just_left.pop_front();
        }
        self.just_left.push_back((identity, first));
        Some(first)
    }
}

pub(crate) fn identity(message: &Crossing<'_>, key: &[usize]) -> u64 {
    if key.is_empty() {
        u64::from_le_bytes(message.identity)
    } else {
        digest(message.fields(), key)
    }
}

fn digest(fields: impl Iterator<Item = (usize, f64)>, key: &[usize]) -> u64 {
    // The low bits of a whole number's `f64` are zero, and the table's hash needs them.
    let mixed = |(field, value): (usize, f64)| {
        FxBuildHasher.hash_one((field, value.to_bits().rotate_left(32), value.to_bits()))
    };
    fields.filter(|(field, _)| key.contains(field)).map(mixed).fold(0, u64::wrapping_add)
}

#[derive(Clone)]
pub(super) struct Sampled {
    time: Time,
    pub(super) port: usize,
    pub(super) enters: bool,
    is_response: bool,
    identity: u64,
    fields: Vec<(usize, f64)>,
}

impl Sampled {
    pub(super) fn identity(&self, key: &[usize]) -> u64 {
        if key.is_empty() { self.identity } else { digest(self.fields.iter().copied(), key) }
    }

    pub(super) fn get(&self, wanted: usize) -> Option<u64> {
        self.fields.iter().find(|(field, _)| *field == wanted).map(|(_, value)| value.to_bits())
    }
}

/// The first messages of a trace.
pub(super) struct Sample {
    pub(super) schema: Schema,
    pub(super) messages: Vec<Sampled>,
}

impl Sample {
    pub(super) fn read(trace: &Trace) -> Result<Self> {
        let (mut schema, mut messages) = (Schema::default(), Vec::new());
        trace.read(Stream::Jobs, |record| match record {
            Record::Message(message) if messages.len() < SAMPLED_MESSAGES => {
                messages.push(Sampled {
                    time: message.time,
                    port: message.port as usize,
                    enters: matches!(message.way, Way::In(_)),
                    is_response: matches!(message.way, Way::Response(_)),
                    identity: u64::from_le_bytes(message.identity),
                    fields: message.fields().collect(),
                })
            }
            other => schema.note(&other),
        })?;
        Ok(Self { schema, messages })
    }

    fn distinct(&self, field: usize, is_wanted: impl Fn(&Sampled) -> bool) -> usize {
        self.messages
            .iter()
            .filter(|message| is_wanted(message))
            .filter_map(|message| message.get(field))
            .collect::<FxHashSet<_>>()
            .len()
    }

    /// Each job that entered with what left, if this key leaves no doubt.
    fn pairs(&self, key: &[usize], warm: Time) -> Option<Vec<[&Sampled; 2]>> {
        let (mut inside, mut entered, mut pairs) = (Inside::default(), Vec::new(), Vec::new());
        for message in &self.messages {
            let identity = message.identity(key);
            if message.enters {
                inside.enter(identity);
                entered.push(message);
            } else if let Some(job) = inside.leave(identity) {
                pairs.push([entered[job as usize], message]);
            } else if message.time >= warm {
                return None;
            }
        }
        (key.is_empty() || inside.ambiguous as f64 <= AMBIGUOUS_IN_A_KEY * entered.len() as f64)
            .then_some(pairs)
    }

    /// What may identify a job: its identity as recorded, and then one field or two of those with the most values.
    pub(super) fn keys(&self) -> Vec<Vec<usize>> {
        let mut fields: Vec<_> = (0..self.schema.fields.len())
            .map(|field| (self.distinct(field, |message| message.enters), field))
            .collect();
        fields.sort_by_key(|(distinct, _)| std::cmp::Reverse(*distinct));
        let fields: Vec<usize> = fields
            .iter()
            .take(KEY_FIELDS)
            .filter(|(distinct, _)| *distinct > 1)
            .map(|(_, field)| *field)
            .collect();
        let pairs = fields
            .iter()
            .enumerate()
            .flat_map(|(index, a)| fields[..index].iter().map(|b| vec![*b, *a]));
        [Vec::new()]
            .into_iter()
            .chain(fields.iter().map(|field| vec![*field]))
            .chain(pairs)
            .collect()
    }

    /// If this key tells the jobs apart: the fields that the base changes in those that it hands on, and
    /// those of a response that tell its outcome.
    pub(super) fn changes(&self, key: &[usize], warm: Time) -> Option<[Vec<String>; 2]> {
        let pairs = self.pairs(key, warm)?;
        Some([false, true].map(|of_responses| {
            let differs = |field: usize| {
                pairs.iter().any(|[came, left]| {
                    left.is_response == of_responses && came.get(field) != left.get(field)
                })
            };
            let has_few_values = |field| {
                (1..=MOST_OUTCOMES).contains(&self.distinct(field, |message| message.is_response))
            };
            let fields = self.schema.fields.iter().enumerate();
            let found = fields
                .filter(|(field, _)| differs(*field) && (!of_responses || has_few_values(*field)));
            found.map(|(_, (path, _))| path.clone()).collect()
        }))
    }

    /// Whether an input is of no output's type, so that its fields were read from its text.
    pub(super) fn cannot_leave(&self, message: &Sampled) -> bool {
        message.enters
            && message
                .fields
                .last()
                .is_some_and(|(field, _)| self.schema.fields[*field].0.starts_with('#'))
    }

    /// The messages by which jobs enter and leave for good.
    pub(super) fn of_jobs(&self, roles: &Roles) -> Self {
        let role = |it: &Sampled| {
            if it.enters { roles.of_input(it.port as u32) } else { roles.of_output(it.port as u32) }
        };
        let messages = self.messages.iter().filter(|it| role(it) == Role::Job).cloned().collect();
        Self { schema: self.schema.clone(), messages }
    }

    /// The fields of outputs that seem to be identities or time stamps: they grow with time, or are
    /// text or an `id` that never repeats.
    pub(super) fn identities(&self) -> Vec<String> {
        let is_identity = |(field, (path, sort)): &(usize, &(String, Sort))| {
            let sent = self.messages.iter().filter(|message| !message.enters);
            let values: Vec<f64> =
                sent.filter_map(|message| message.get(*field).map(f64::from_bits)).collect();
            let distinct = self.distinct(*field, |message| !message.enters);
            let is_named = *sort == Sort::Label || path.rsplit(['.', '_']).next() == Some("id");
            distinct > FEW_MESSAGES
                && (grows(&values)
                    || is_named && distinct as f64 > UNIQUE_SHARE * values.len() as f64)
        };
        self.schema
            .fields
            .iter()
            .enumerate()
            .filter(is_identity)
            .map(|(_, (path, _))| path.clone())
            .collect()
    }
}

/// Whether nearly each value of the last third is above its fellow in the first.
pub(crate) fn grows(values: &[f64]) -> bool {
    let third = values.len() / 3;
    let (early, late) = (&values[..third], &values[values.len() - third..]);
    let rises = |(early, late): &(&f64, &f64)| late > early;
    let in_step = early.iter().zip(late).filter(rises).count();
    // A number that goes round rises too, at some lags. Against the reversed third it does so only
    // half of the time.
    let reversed = early.iter().rev().zip(late).filter(rises).count();
    third >= FEWEST_RISES
        && in_step as f64 >= RISING_SHARES[0] * third as f64
        && reversed as f64 >= RISING_SHARES[1] * third as f64
}
