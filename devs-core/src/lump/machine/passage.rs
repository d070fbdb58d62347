//! What `flow` and `delay` share: their tables, and how jobs get from ports to them and back.

use std::fmt::Debug;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::class_cache::{ClassCache, ClassNumbers, class_numbers};
use super::delay::Timers;
use super::flow::Fifo;
use super::monitor::Monitor;
use super::{Rules, Source, checked_span, pick, thresholds, unsound};
use crate::error::{Error, ErrorKind, Result};
use crate::lump::message_class::{Mapped, MappedInput};
use crate::lump::parcel::Parcel;
use crate::lump::{Method, v1};
use crate::model::{Context, Model};
use crate::port::set::BagVisitor;
use crate::port::{Bag, Message, Ports};
use crate::time::Time;

/// The largest number inside at which a table may still change.
pub const MAX_INSIDE_INDEX: u32 = 1 << 16;

type JobOf<B> = Parcel<<B as Model>::Inputs>;

/// The rules of `flow` for the base model `B`.
pub type Flow<B> = Through<Fifo<JobOf<B>>>;
/// The rules of `delay` for the base model `B`.
pub type Delay<B> = Through<Timers<JobOf<B>>>;

/// [`v1::Passage`], ready to run.
#[derive(Debug, Default)]
pub struct Passage {
    classes: ClassNumbers,
    /// Whether there is one input and it has no map, so that every job is of one class.
    classless: bool,
    pub(super) restarts: bool,
    most_inside: u64,
    /// For each class, where its part of `cells` starts, and the last number inside that it covers.
    spans: Vec<(u32, u32)>,
    /// For each class and number inside, its first exit.
    cells: Vec<Exit>,
    exits: Vec<Exit>,
    times: Vec<Time>,
    distinct_cells: usize,
}

#[derive(Clone, Copy, Debug)]
struct Exit {
    threshold: u32,
    port: u32,
    first_time: u32,
    times: u32,
    /// The index of the exit to try if this one is not chosen.
    next: u32,
}

impl Source<Passage> for v1::Passage<'_> {
    fn frame(&self) -> v1::Frame<'_> {
        self.frame
    }

    fn outline(&self) -> super::Outline {
        super::outline::of_passage(self)
    }

    fn prepare(&self) -> Result<Passage> {
        let mut passage = Passage {
            classes: class_numbers(self.classes, v1::ANY_JOB + 1),
            classless: matches!((self.frame.inputs, self.classes), ([(port, _)], [class]) if port == class),
            restarts: self.restarts,
            most_inside: self.most_inside,
            times: self.times.iter().copied().map(Time::from_ticks).collect(),
            ..Passage::default()
        };
        for exits in self.exits.chunk_by(|a, b| a.0 == b.0) {
            let (class, span) =
                (exits[0].0 as usize, passage.add_class(exits, self.frame.outputs.len())?);
            if passage.spans.is_empty() && class == v1::ANY_JOB as usize {
                // A class without exits of its own goes as any job does.
                passage.spans = vec![span; self.classes.len() + 1];
            }
            *passage.spans.get_mut(class).ok_or_else(|| unsound("an exit is for no class"))? = span;
        }
        if passage.spans.is_empty() { Err(unsound("there is no exit")) } else { Ok(passage) }
    }
}

impl Passage {
    fn add_class(&mut self, exits: &[v1::Exit], ports: usize) -> Result<(u32, u32)> {
        let first_cell = self.cells.len();
        for cell in exits.chunk_by(|a, b| a.1 == b.1) {
            let (inside, first_exit) = (cell[0].1, self.exits.len());
            if inside > MAX_INSIDE_INDEX || first_cell + (inside as usize) < self.cells.len() {
                return Err(unsound("the exits are out of order"));
            }
            for (&(_, _, port, _, first_time, times), threshold) in
                cell.iter().zip(thresholds(cell.iter().map(|exit| exit.3)))
            {
                checked_span(first_time, times, self.times.len())?;
                if port as usize >= ports {
                    return Err(unsound("an exit is by no port"));
                }
                self.exits.push(Exit {
                    threshold,
                    port,
                    first_time,
                    times,
                    next: self.exits.len() as u32 + 1,
                });
            }
            let below = self.cells[first_cell..].last().copied().unwrap_or(self.exits[first_exit]);
            self.cells.resize(first_cell + inside as usize, below);
            self.cells.push(self.exits[first_exit]);
            self.distinct_cells += 1;
        }
        Ok((first_cell as u32, (self.cells.len() - first_cell - 1) as u32))
    }

    /// An output and a time. Past the table's end the index is clamped, never the count of jobs.
    #[inline(always)]
    pub(super) fn draw(&self, class: u32, inside: usize, random: &mut impl Rng) -> (u32, Time) {
        let (first_cell, last) = self.spans[class as usize];
        let mut exit = &self.cells[first_cell as usize + inside.min(last as usize)];
        let random = random.next_u64();
        while (random >> 32) as u32 > exit.threshold {
            exit = &self.exits[exit.next as usize];
        }
        let Exit { port, first_time, times, .. } = *exit;
        (port, self.times[(first_time + pick(random, times)) as usize])
    }

    pub(super) fn has_class(&self, class: u32) -> bool {
        (class as usize) < self.spans.len()
    }
}

/// Holds the jobs inside, and decides when each leaves.
pub trait Holder: Clone + Default + Debug + 'static {
    const METHOD: Method;
    type Job: Message;

    fn inside(&self) -> usize;
    fn next_departure(&self) -> Time;
    /// The output and the job of the next departure.
    fn leaving(&self) -> Option<(u32, &Self::Job)>;
    fn admit(
        &mut self,
        job: Self::Job,
        class: u32,
        now: Time,
        tables: &Passage,
        random: &mut impl Rng,
    );
    fn release(&mut self, now: Time, tables: &Passage, random: &mut impl Rng);
    fn fits(&self, tables: &Passage) -> bool;
}

/// The rules of a model that jobs pass through, while `H` holds them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Through<H> {
    holder: H,
    #[serde(skip)]
    cache: ClassCache,
    /// The classes of the jobs that are coming in, last first.
    #[serde(skip)]
    classes: Vec<u32>,
}

impl<H> Through<H> {
    fn classify<B: Model>(
        &mut self,
        input: &B::Inputs,
        tables: &Passage,
        monitor: &mut Monitor,
    ) -> Result<()> {
        let mut result = Ok(());
        MappedInput::<B>(input).each(|class| {
            let number = self.cache.number(class.digest(), &tables.classes, || class.name());
            if number.is_none() && result.is_ok() {
                result = monitor.unseen(|| format!("a job of the class `{}`", class.name()));
            }
            self.classes.push(number.unwrap_or(v1::ANY_JOB));
        });
        self.classes.reverse();
        result
    }
}

impl<B: Model, H: Holder<Job = JobOf<B>>> Rules<B> for Through<H> {
    const METHOD: Method = H::METHOD;
    type Tables = Passage;

    fn start(&mut self, _: &Passage, _: &mut Monitor, _: &mut Context) -> Result<Time> {
        self.holder = H::default();
        Ok(Time::INFINITY)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn output(&self, _: &Passage, out: &mut B::Outputs) {
        if let Some((port, job)) = self.holder.leaving() {
            job.unpack(out, port as usize);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn internal(&mut self, tables: &Passage, _: &mut Monitor, cx: &mut Context) -> Result<Time> {
        self.holder.release(cx.now(), tables, cx.rng());
        Ok(self.holder.next_departure())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn external(
        &mut self,
        tables: &Passage,
        monitor: &mut Monitor,
        input: &B::Inputs,
        cx: &mut Context,
    ) -> Result<Time> {
        if !tables.classless {
            self.classify::<B>(input, tables, monitor)?;
        }
        let mut admit = Admit { rules: self, tables, monitor, cx, result: Ok(()) };
        input.__visit(&mut admit);
        admit.result.map(|()| self.holder.next_departure())
    }

    fn states(tables: &Passage) -> usize {
        tables.distinct_cells
    }

    fn kept(&self) -> Vec<u32> {
        vec![self.holder.inside() as u32]
    }

    fn revive(&mut self, tables: &Passage) -> bool {
        self.holder.fits(tables)
    }
}

struct Admit<'a, 'c, H> {
    rules: &'a mut Through<H>,
    tables: &'a Passage,
    monitor: &'a mut Monitor,
    cx: &'a mut Context<'c>,
    result: Result<()>,
}

impl<P: Ports, H: Holder<Job = Parcel<P>>> BagVisitor for Admit<'_, '_, H> {
    #[inline(always)]
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        match bag.only() {
            Some(only) => self.admit(port, only),
            None => bag.iter().for_each(|message| self.admit(port, message)),
        }
    }
}

impl<P: Ports, H: Holder<Job = Parcel<P>>> Admit<'_, '_, H> {
    #[inline(always)]
    fn admit(&mut self, port: usize, message: &impl Message) {
        let Some(job) = Parcel::pack(message) else {
            return self.result = Err(not_a_job(P::NAMES[port]));
        };
        let class = self.rules.classes.pop().unwrap_or(v1::ANY_JOB);
        self.rules.holder.admit(job, class, self.cx.now(), self.tables, self.cx.rng());
        if self.rules.holder.inside() as u64 > self.tables.most_inside && self.result.is_ok() {
            self.result = self.monitor.crowded(self.tables.most_inside);
        }
    }
}

#[cold]
fn not_a_job(port: &str) -> Error {
    Error::new(
        ErrorKind::Unseen,
        format_args!(
            "a message came at `{port}`, which takes no jobs and was silent when observed"
        ),
    )
}
