//! What can be driven: timed inputs and a seed in, timed outputs out. The observed component is such a
//! thing, and so is each model that is tried against it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use devs_core::{Lumping, Result, Time};

use crate::evidence::events::{Note, note_milestone};
use crate::evidence::exits::{Exits, VANISHED};
use crate::evidence::sample_path::{SamplePath, Visit};

pub(crate) trait Base: Sync {
    /// Starts a fresh run with the random numbers of a seed.
    fn start(&self, seed: u64) -> Result<Box<dyn Run + '_>>;

    /// Whether it can run only on the thread that made it.
    fn is_local(&self) -> bool {
        false
    }
}

/// A [`Base`] that has been started. Inputs are given one by one, so that they can answer its outputs.
pub(crate) trait Run {
    /// Lets a copy of an observed job enter. Jobs are numbered from 0 as they do.
    fn input(&mut self, now: Time, job: &Visit) -> Result<()>;

    /// Lets a copy of an observed level or event enter. A model that has none ignores it.
    fn send(&mut self, _now: Time, _note: &Note) -> Result<()> {
        Ok(())
    }

    /// Runs until its next event that may send something and gives that time, or else until `until`.
    fn advance(&mut self, until: Time, sent: &mut Sent) -> Result<Option<Time>>;

    /// Adds the ways in which it has left its frame, if it watches that.
    #[cfg_attr(not(feature = "programs"), expect(dead_code))]
    fn lumping(&self, counts: Lumping) -> Lumping {
        counts
    }

    /// What it tells of itself, beyond its outputs.
    fn facts(&self) -> RunFacts<'_> {
        RunFacts::default()
    }
}

/// What a run appends its outputs to.
#[derive(Default)]
pub(crate) struct Sent {
    /// The number of each job, with that of its exit or its milestone.
    pub(crate) exits: Vec<(u32, u8)>,
    pub(crate) milestones: Vec<(u32, u8)>,
    pub(crate) signals: Vec<Note>,
}

#[derive(Default)]
pub(crate) struct RunFacts<'a> {
    /// The time at which it starts.
    pub(crate) start: Time,
    /// What its exits mean, if it can find new ones.
    pub(crate) exits: Option<&'a Exits>,
    /// How many inputs have met something that it was not fitted on.
    pub(crate) unseen: u64,
}

/// What became of some jobs in a [`replay`]. It is kept small, since a log may have many millions.
pub(crate) struct Departures {
    times: Vec<Time>,
    exits: Vec<u8>,
    pub(crate) milestones: Vec<Vec<Time>>,
    pub(crate) unseen: u64,
}

impl Departures {
    /// The job with this index, as it fared.
    #[inline]
    pub(crate) fn of(&self, index: usize, job: &Visit) -> Visit {
        Visit { departure: self.times[index], exit: self.exits[index], ..*job }
    }
}

/// Gives a base the very arrivals and levels of an observation, and follows it until `horizon`.
pub(crate) fn replay(
    base: &dyn Base,
    inputs: (&[Visit], &[Note]),
    horizon: Time,
    seed: u64,
) -> Result<Departures> {
    feed(&mut *base.start(seed)?, inputs, horizon, |job| job)
}

/// Gives a run the very arrivals and levels of a path, whose jobs are copies of the `observed` ones.
pub(crate) fn repeat(
    run: &mut dyn Run,
    path: &SamplePath,
    observed: &[Visit],
) -> Result<SamplePath> {
    let original = |job: &Visit| &observed[(job.row - observed[0].row) as usize];
    let left = feed(run, (&path.visits, &path.levels), Time::MAX, original)?;
    let visits = path.visits.iter().enumerate().map(|(index, job)| left.of(index, job)).collect();
    Ok(SamplePath {
        visits: Arc::new(visits),
        milestones: Arc::new(left.milestones),
        ..path.clone()
    })
}

fn feed<'a>(
    run: &mut dyn Run,
    (jobs, levels): (&'a [Visit], &[Note]),
    horizon: Time,
    original: impl Fn(&'a Visit) -> &'a Visit,
) -> Result<Departures> {
    let (mut times, mut exits) = (vec![Time::INFINITY; jobs.len()], vec![VANISHED; jobs.len()]);
    let (mut sent, mut milestones) = (Sent::default(), Vec::new());
    let mut levels = levels.iter().peekable();
    // Jobs that come together enter in one transition.
    for together in jobs.chunk_by(|a, b| a.arrival == b.arrival).chain([&[][..]]) {
        let arrival = together.first().map_or(horizon, |job| job.arrival);
        loop {
            let level = levels.next_if(|level| level.time <= arrival);
            while let Some(now) =
                run.advance(level.map_or(arrival, |level| level.time), &mut sent)?
            {
                sent.exits.drain(..).for_each(|(job, exit)| {
                    (times[job as usize], exits[job as usize]) = (now, exit)
                });
                sent.milestones
                    .drain(..)
                    .for_each(|passed| note_milestone(&mut milestones, passed, now));
                sent.signals.clear();
            }
            let Some(level) = level else { break };
            run.send(level.time, level)?;
        }
        together.iter().try_for_each(|job| run.input(job.arrival, original(job)))?;
    }
    Ok(Departures { times, exits, milestones, unseen: run.facts().unseen })
}

/// A run in which each job's time of departure and exit are settled as it enters, by `draw`. It gives the
/// time and the number of each milestone to its last argument.
pub(crate) fn settled_on_entry<'a>(
    draw: impl FnMut(Time, &Visit, &mut dyn FnMut(Time, u8)) -> (Time, u8) + 'a,
) -> Box<dyn Run + 'a> {
    /// With the time, the job, whether it leaves, and the exit or the milestone of each output.
    struct Settled<F>(F, u32, BinaryHeap<Reverse<(Time, u32, bool, u8)>>);
    impl<F: FnMut(Time, &Visit, &mut dyn FnMut(Time, u8)) -> (Time, u8)> Run for Settled<F> {
        fn input(&mut self, now: Time, job: &Visit) -> Result<()> {
            let Self(draw, number, due) = self;
            let (departure, exit) = draw(now, job, &mut |time, milestone| {
                due.push(Reverse((time.min(Time::MAX), *number, false, milestone)))
            });
            due.extend((exit != VANISHED).then_some(Reverse((
                departure.min(Time::MAX),
                *number,
                true,
                exit,
            ))));
            *number += 1;
            Ok(())
        }

        fn advance(&mut self, until: Time, sent: &mut Sent) -> Result<Option<Time>> {
            let due =
                self.2.peek().is_some_and(|next| next.0.0 <= until).then(|| self.2.pop()).flatten();
            Ok(due.map(|Reverse((time, job, leaves, way))| {
                if leaves { &mut sent.exits } else { &mut sent.milestones }.push((job, way));
                time
            }))
        }
    }
    Box::new(Settled(draw, 0, BinaryHeap::new()))
}
