//! Matches each message that left a component to the one that entered.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use devs_core::__private::jobs::label_value;
use devs_core::__private::trace::{Crossing, Record, Sort, Stream, Trace, Way};
use devs_core::{Result, Time};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::exits::{Exits, UNKNOWN};
use super::job_log::{JobLog, LoggedJob};

/// What identifies a job is worked out from this many messages.
const SAMPLED: usize = 50_000;
/// The fields of this many jobs of an observation are kept.
const MOST_DETAILED: usize = 1 << 21;
/// A field of a response with more values is no outcome.
const MOST_OUTCOMES: usize = 8;

/// What a trace has defined so far.
#[derive(Clone, Default)]
pub(crate) struct Schema {
    pub(crate) fields: Vec<(String, Sort)>,
    labels: FxHashMap<u64, String>,
}

impl Schema {
    pub(super) fn note(&mut self, record: &Record<'_>) {
        match *record {
            Record::Field(path, sort) => self.fields.push((path.to_owned(), sort)),
            Record::Label(text) => {
                drop(self.labels.insert(label_value(text).to_bits(), text.to_owned()))
            }
            _ => {}
        }
    }

    pub(crate) fn label(&self, value: f64) -> Option<&str> {
        self.labels.get(&value.to_bits()).map(String::as_str)
    }

    pub(super) fn text(&self, field: usize, value: f64) -> String {
        self.label(value)
            .filter(|_| self.fields[field].1 == Sort::Label)
            .map_or_else(|| value.to_string(), str::to_owned)
    }
}

/// What a trace of version 2 tells of its jobs, beyond a [`JobLog`].
#[derive(Default)]
pub(crate) struct Details {
    pub(crate) schema: Schema,
    /// For each field, its value in each job that entered. NaN where a job lacks it, also past the end.
    pub(crate) columns: Vec<Vec<f64>>,
    pub(crate) ports: Vec<u32>,
    pub(crate) exits: Vec<u8>,
    /// The fields that identify a job. Empty if its identity as recorded does.
    pub(crate) key: Vec<usize>,
    /// The fields in which a job that is handed on differed from what had entered.
    pub(crate) changed: Vec<String>,
    /// Whether any left in a `Vec`, or as a response.
    pub(crate) is_repacked: bool,
    pub(crate) has_too_many_exits: bool,
    /// How many entered while an equal one was inside.
    pub(crate) ambiguous: usize,
    /// Whether jobs left in the warm-up that had been inside from the start.
    pub(crate) began_filled: bool,
}

/// The jobs inside, by identity. Those that cannot be told apart leave in the order in which they came.
#[derive(Default)]
pub(super) struct Inside {
    /// The first and the last of each chain.
    chains: FxHashMap<u64, (u32, u32)>,
    next: Vec<u32>,
    pub(super) ambiguous: usize,
}

impl Inside {
    /// Jobs are numbered as they enter.
    pub(super) fn enter(&mut self, identity: u64) {
        let job = self.next.len() as u32;
        self.next.push(job);
        let (_, last) = self.chains.entry(identity).or_insert((job, job));
        self.ambiguous += usize::from(*last != job);
        self.next[std::mem::replace(last, job) as usize] = job;
    }

    pub(super) fn leave(&mut self, identity: u64) -> Option<u32> {
        let Entry::Occupied(mut chain) = self.chains.entry(identity) else { return None };
        let (first, last) = *chain.get();
        if first == last {
            chain.remove();
        } else {
            chain.get_mut().0 = self.next[first as usize];
        }
        Some(first)
    }
}

pub(super) fn identity(message: &Crossing<'_>, key: &[usize]) -> u64 {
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

struct Sampled {
    time: Time,
    enters: bool,
    is_response: bool,
    identity: u64,
    fields: Vec<(usize, f64)>,
}

impl Sampled {
    fn get(&self, wanted: usize) -> Option<u64> {
        self.fields.iter().find(|(field, _)| *field == wanted).map(|(_, value)| value.to_bits())
    }
}

/// The first messages of a trace.
pub(super) struct Sample {
    schema: Schema,
    messages: Vec<Sampled>,
}

impl Sample {
    pub(super) fn read(trace: &Trace) -> Result<Self> {
        let (mut schema, mut messages) = (Schema::default(), Vec::new());
        trace.read(Stream::Jobs, |record| match record {
            Record::Message(message) if messages.len() < SAMPLED => messages.push(Sampled {
                time: message.time,
                enters: matches!(message.way, Way::In(_)),
                is_response: matches!(message.way, Way::Response(_)),
                identity: u64::from_le_bytes(message.identity),
                fields: message.fields().collect(),
            }),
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
            let identity = if key.is_empty() {
                message.identity
            } else {
                digest(message.fields.iter().copied(), key)
            };
            if message.enters {
                inside.enter(identity);
                entered.push(message);
            } else if let Some(job) = inside.leave(identity) {
                pairs.push([entered[job as usize], message]);
            } else if message.time >= warm {
                return None;
            }
        }
        (key.is_empty() || 100 * inside.ambiguous <= entered.len()).then_some(pairs)
    }

    /// One field, or two, of those with the most values.
    fn keys(&self) -> Vec<Vec<usize>> {
        let mut fields: Vec<_> = (0..self.schema.fields.len())
            .map(|field| (self.distinct(field, |message| message.enters), field))
            .collect();
        fields.sort_by_key(|(distinct, _)| std::cmp::Reverse(*distinct));
        let fields: Vec<usize> = fields
            .iter()
            .take(6)
            .filter(|(distinct, _)| *distinct > 1)
            .map(|(_, field)| *field)
            .collect();
        let pairs = fields
            .iter()
            .enumerate()
            .flat_map(|(index, a)| fields[..index].iter().map(|b| vec![*b, *a]));
        fields.iter().map(|field| vec![*field]).chain(pairs).collect()
    }

    /// The fields in which some pair differs.
    fn differing(
        &self,
        pairs: &[[&Sampled; 2]],
        of_responses: bool,
    ) -> impl Iterator<Item = usize> {
        let differs = move |field: &usize| {
            pairs.iter().any(|[came, left]| {
                left.is_response == of_responses && came.get(*field) != left.get(*field)
            })
        };
        (0..self.schema.fields.len()).filter(differs)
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
            distinct > 16 && (grows(&values) || is_named && 10 * distinct > 9 * values.len())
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
pub(super) fn grows(values: &[f64]) -> bool {
    let third = values.len() / 3;
    let (early, late) = (&values[..third], &values[values.len() - third..]);
    let rises = |(early, late): &(&f64, &f64)| late > early;
    let in_step = early.iter().zip(late).filter(rises).count();
    // A number that goes round rises too, at some lags. Against the reversed third it does so only
    // half of the time.
    let reversed = early.iter().rev().zip(late).filter(rises).count();
    third >= 5 && 20 * in_step >= 19 * third && 4 * reversed >= 3 * third
}

/// The jobs of a trace of version 2, or why its messages are none. Until `warm`, jobs may leave
/// that were inside from the start.
pub(super) fn jobs(
    trace: &Trace,
    sample: &Sample,
    warm: Time,
    exits: &mut Exits,
) -> Result<Result<JobLog, String>> {
    let is_identified = trace.summary.effort.is_some_and(|effort| effort.is_identified);
    let mut keys = if is_identified { Vec::new() } else { sample.keys() };
    keys.insert(0, Vec::new());
    let mut first_stray = None;
    for key in keys {
        let pairs = sample.pairs(&key, warm);
        if pairs.is_none() && !key.is_empty() {
            continue;
        }
        let (pairs, mut own_exits) = (pairs.unwrap_or_default(), exits.clone());
        let path = |field: usize| sample.schema.fields[field].0.clone();
        let has_few_values = |field: &usize| {
            (1..=MOST_OUTCOMES).contains(&sample.distinct(*field, |message| message.is_response))
        };
        own_exits.outcome_fields.get_or_insert_with(|| {
            sample.differing(&pairs, true).filter(has_few_values).map(path).collect()
        });
        let details = Details {
            key,
            changed: sample.differing(&pairs, false).map(path).collect(),
            ..Details::default()
        };
        match read(trace, details, warm, &mut own_exits)? {
            Ok(log) => {
                *exits = own_exits;
                return Ok(Ok(log));
            }
            Err(stray) => first_stray = first_stray.or(Some(stray)),
        }
    }
    Ok(Err(first_stray.unwrap_or_default()))
}

fn read(
    trace: &Trace,
    mut details: Details,
    warm: Time,
    exits: &mut Exits,
) -> Result<Result<JobLog, String>> {
    let (mut jobs, mut classes, mut inside, mut stray) =
        (Vec::<LoggedJob>::new(), Vec::new(), Inside::default(), None);
    trace.read(Stream::Jobs, |record| match record {
        _ if stray.is_some() => {}
        Record::JobClass(name) => classes.push(name.to_owned()),
        Record::Message(message @ Crossing { way: Way::In(class), time, port, .. }) => {
            inside.enter(identity(&message, &details.key));
            if jobs.len() < MOST_DETAILED {
                details.columns.resize(details.schema.fields.len(), Vec::new());
                for (field, value) in message.fields() {
                    details.columns[field].resize(jobs.len(), f64::NAN);
                    details.columns[field].push(value);
                }
                details.ports.push(port);
                details.exits.push(UNKNOWN);
            }
            jobs.push(LoggedJob {
                arrival: time,
                departure: Time::INFINITY,
                class: class as u16,
                port: 0,
            });
        }
        Record::Message(message) => match inside.leave(identity(&message, &details.key)) {
            Some(job) => {
                let (logged, exit) =
                    (&mut jobs[job as usize], exits.number(&message, &details.schema));
                (logged.departure, logged.port) = (message.time, message.port);
                details.is_repacked |= !matches!(message.way, Way::Out);
                details.has_too_many_exits |= exit.is_none();
                if let Some(own) = details.exits.get_mut(job as usize) {
                    *own = exit.unwrap_or(UNKNOWN);
                }
            }
            None if message.time < warm => details.began_filled = true,
            None => stray = Some((message.port, message.time)),
        },
        other => details.schema.note(&other),
    })?;
    if let Some((port, time)) = stray {
        return Ok(Err(format!(
            "a message left by `{}` at time {time} that had not been seen to enter. If jobs change inside, say what stays \
             the same with `identify_jobs`; if it was inside already, observe from the start or give a `warm_up`",
            trace.header.ports.0[1][port as usize].0
        )));
    }
    details.ambiguous = inside.ambiguous;
    let mut log =
        JobLog::new(format!("`{}`", trace.header.model), jobs, classes, trace.summary.end);
    log.details = Some(details.into());
    Ok(Ok(log))
}
