//! A copy of the observed component that the generator can drive alone, with recorded jobs.

use std::any::Any;
use std::fmt::Write;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::halt::Halt;
use super::jobs::{JobRecorder, Recording};
use super::snapshot::Snapshot;
use crate::kernel::engine::Simulator;
use crate::kernel::model::Model;
use crate::kernel::port::set::{self, BagVisitor};
use crate::kernel::port::{Bag, Message, Ports, StorablePorts};
use crate::lumping::lump::fields::Leaf;
use crate::lumping::lump::hooks::{Edit, Hooks};
use crate::lumping::lump::trace::Sort;
use crate::lumping::lump::{debug_fields, erased_job};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::thread_safety::Shareable;
use crate::support::time::Time;

/// The first inputs of an observation are kept as patterns, up to this many.
const MAX_PATTERNS: usize = 1 << 17;

/// The base without its type.
pub trait Explorable: Sync {
    /// The number of messages that it can be given: the first so many that were observed.
    fn patterns(&self) -> usize;

    /// The sort of a message that is a bare number, so that a copy of it can have another value.
    fn number(&self, pattern: usize) -> Option<Sort>;

    /// Whether it can be used only on the thread that observed it.
    fn is_local(&self) -> bool;

    /// Starts a copy in the state in which observation began, with new random streams, and gives that
    /// time too. The fields with these paths move with the time of a job's arrival.
    ///
    /// # Errors
    /// If the model cannot be started.
    fn start(&self, seed: u64, stamps: &[String]) -> Result<(Box<dyn BaseRun + '_>, Time)>;

    /// The mean seconds of a step of a copy that nothing watches, while it takes the first inputs until `end`.
    ///
    /// # Errors
    /// If the model fails.
    fn time_steps(&self, end: Time) -> Result<f64>;
}

/// A running copy of the base. It reports what crosses its boundary as a trace would.
pub trait BaseRun {
    /// Has a copy of an observed message arrive, with another value if one is given.
    ///
    /// # Errors
    /// If the time is in the past.
    fn inject(
        &mut self,
        copy_of: (usize, Option<f64>),
        now: Time,
        record: Recording<'_>,
    ) -> Result<()>;

    /// Runs until something leaves, and gives that time, or else until `until`. Each step takes one
    /// from `fuel`.
    ///
    /// # Errors
    /// If the model fails, or the fuel runs out.
    fn advance(
        &mut self,
        until: Time,
        fuel: &mut u64,
        record: Recording<'_>,
    ) -> Result<Option<Time>>;
}

/// What an observation keeps for exploring.
pub(super) struct Patterns<M: Model> {
    /// With the lock, a model that is `Send` need not be `Sync`.
    start: Mutex<Snapshot<M>>,
    classic: bool,
    /// Each alone in its port's bag, with its time of arrival.
    jobs: Vec<(Time, M::Inputs)>,
}

impl<M: Model<Outputs: StorablePorts> + Clone> Patterns<M> {
    pub(super) fn new(start: Snapshot<M>, classic: bool) -> Self {
        Self { start: Mutex::new(start), classic, jobs: Vec::new() }
    }

    pub(super) fn keep(&mut self, input: &M::Inputs, now: Time) {
        struct Keep<'a, P>(&'a mut Vec<(Time, P)>, Time);
        impl<P: Ports> BagVisitor for Keep<'_, P> {
            fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
                for job in bag.iter().take(MAX_PATTERNS - self.0.len()) {
                    let mut alone = P::default();
                    erased_job::send(&mut alone, port, job);
                    self.0.push((self.1, alone));
                }
            }
        }
        input.__visit(&mut Keep(&mut self.jobs, now));
    }

    fn simulator(&self, seed: u64) -> Result<Simulator<M>> {
        self.start.lock().unwrap_or_else(PoisonError::into_inner).simulator(seed, self.classic)
    }

    pub(super) fn into_explorable(self, recorder: JobRecorder) -> Box<dyn Explorable> {
        Box::new((Shareable::new(self), recorder))
    }
}

impl<M: Model<Outputs: StorablePorts> + Clone> Explorable
    for (Shareable<Patterns<M>>, JobRecorder)
{
    fn patterns(&self) -> usize {
        self.0.jobs.len()
    }

    fn number(&self, pattern: usize) -> Option<Sort> {
        struct Find(Option<Sort>);
        impl BagVisitor for Find {
            fn bag<T: Message>(&mut self, _: usize, bag: &Bag<T>) {
                if let Some(number) = bag.first().and_then(|it| debug_fields::as_number(it)) {
                    let is_whole = matches!(number, Leaf::Whole(_));
                    self.0 = Some(if is_whole { Sort::Whole } else { Sort::Real });
                }
            }
        }
        let mut found = Find(None);
        self.0.jobs[pattern].1.__visit(&mut found);
        found.0
    }

    fn is_local(&self) -> bool {
        self.0.is_local() || self.1.identities.iter().any(|identify| identify.is_local)
    }

    fn start(&self, seed: u64, stamps: &[String]) -> Result<(Box<dyn BaseRun + '_>, Time)> {
        let (patterns, recorder) = (&*self.0, self.1.clone());
        let simulator = patterns.simulator(seed)?;
        let stamps =
            stamps.iter().filter_map(|path| path.rsplit('.').next()).map(str::to_owned).collect();
        let now = simulator.now();
        Ok((Box::new(Driven { patterns, recorder, simulator, stamps }), now))
    }

    fn time_steps(&self, end: Time) -> Result<f64> {
        let mut simulator = self.0.simulator(0)?;
        for (time, job) in self.0.jobs.iter().take_while(|(time, _)| *time <= end) {
            simulator.inject(*time, |input| set::append(input, job))?;
        }
        let (began, mut steps) = (Instant::now(), 0.0);
        while simulator.next_time() <= end {
            simulator.step()?;
            steps += 1.0;
        }
        Ok(began.elapsed().as_secs_f64() / steps)
    }
}

struct Driven<'a, M: Model> {
    patterns: &'a Patterns<M>,
    recorder: JobRecorder,
    simulator: Simulator<M>,
    /// The last part of each one's path.
    stamps: Vec<String>,
}

impl<M: Model<Outputs: StorablePorts> + Clone> BaseRun for Driven<'_, M> {
    fn inject(
        &mut self,
        copy_of: (usize, Option<f64>),
        now: Time,
        record: Recording<'_>,
    ) -> Result<()> {
        let (observed, job) = &self.patterns.jobs[copy_of.0];
        let mut copy = M::Inputs::default();
        if let Some(value) = copy_of.1 {
            job.__visit(&mut Renumber { copy: &mut copy, value });
        } else if self.stamps.is_empty() {
            set::append(&mut copy, job);
        } else {
            let ticks = i128::from(now.ticks()) - i128::from(observed.ticks());
            let edit = &|stored: &str| shifted(stored, &self.stamps, ticks);
            job.__visit(&mut Restamp { copy: &mut copy, hooks: &self.recorder.hooks, edit });
        }
        // Its class was met in the observation, so the recorder cannot give up on it.
        if let Err(Halt::Failed(error)) = self.recorder.arrivals::<M>(&copy, now, record) {
            return Err(error);
        }
        self.simulator.inject(now, |input| set::append(input, &copy))
    }

    fn advance(
        &mut self,
        until: Time,
        fuel: &mut u64,
        record: Recording<'_>,
    ) -> Result<Option<Time>> {
        let simulator = &mut self.simulator;
        while simulator.next_time() <= until.min(Time::MAX) {
            *fuel = fuel.checked_sub(1).ok_or_else(|| {
                Error::new(
                    ErrorKind::Limit,
                    "it took far more steps for each job than when it was observed",
                )
            })?;
            simulator.step()?;
            if !simulator.outputs().is_empty() {
                self.recorder.departures::<M>(simulator.outputs(), simulator.now(), record)?;
                return Ok(Some(simulator.now()));
            }
        }
        Ok(None)
    }
}

/// Copies a bare number with another value, and nothing else.
struct Renumber<'a, P> {
    copy: &'a mut P,
    value: f64,
}

impl<P: Ports> BagVisitor for Renumber<'_, P> {
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        if let Some(mut message) = bag.first().cloned()
            && debug_fields::set_number(&mut message, self.value)
        {
            erased_job::send(self.copy, port, &message);
        }
    }
}

struct Restamp<'a, P> {
    copy: &'a mut P,
    hooks: &'a Hooks,
    edit: Edit<'a>,
}

impl<P: Ports> BagVisitor for Restamp<'_, P> {
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        if let Some(mut job) = bag.first().cloned() {
            self.hooks.edit(&mut job as &mut dyn Any, self.edit);
            erased_job::send(self.copy, port, &job);
        }
    }
}

/// The RON of a job, with the first number after each of these names moved in time. An integer is in
/// ticks, as a `Time` is, and a float in units.
fn shifted(stored: &str, names: &[String], ticks: i128) -> String {
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '-' | '+' | '#');
    let (mut text, mut rest, mut is_stamp) =
        (String::with_capacity(stored.len() + 8), stored, false);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => quoted_length(rest, first),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        let is_number = is_stamp && (first.is_ascii_digit() || first == '-');
        // Writing to a `String` cannot fail.
        let _ = match (
            is_number.then(|| token.parse::<i128>()),
            is_number.then(|| token.parse::<f64>()),
        ) {
            (Some(Ok(whole)), _) => write!(text, "{}", (whole + ticks).max(0)),
            (_, Some(Ok(real))) => {
                write!(text, "{:?}", real + ticks as f64 / Time::TICKS_PER_UNIT as f64)
            }
            _ => text.write_str(token),
        };
        if rest.starts_with(':') {
            is_stamp = names.iter().any(|name| name == token.trim_start_matches("r#"));
        } else if is_number {
            is_stamp = false;
        }
    }
    text
}

fn quoted_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    let mut closes = |c: char| {
        !std::mem::replace(&mut is_escaped, false) && {
            is_escaped = c == '\\';
            c == quote
        }
    };
    text.char_indices().skip(1).find(|(_, c)| closes(*c)).map_or(text.len(), |(index, _)| index + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_numbers_move() {
        let stored =
            r#"(id:7,note:"due:1 \" due:2",created:5,due:Some((2.5)),size:5,late:None,n:3)"#;
        let names = ["created", "due", "late"].map(str::to_owned);
        let moved = r#"(id:7,note:"due:1 \" due:2",created:1000000005,due:Some((3.5)),size:5,late:None,n:3)"#;
        assert_eq!(shifted(stored, &names, 1_000_000_000), moved);
    }
}
