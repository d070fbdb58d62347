//! One unbroken run of jobs through a component, observed or driven.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use devs_core::Time;
use devs_core::stats::Tally;

use super::events::Note;
use super::exits::{UNKNOWN, VANISHED};
use crate::thresholds::judge::BATCHES;

/// The passage of one job.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Visit {
    pub(crate) arrival: Time,
    /// Infinite if it did not leave.
    pub(crate) departure: Time,
    /// The observed job that it is, or is a copy of.
    pub(crate) row: u32,
    /// What its port and the input map make of it.
    pub(crate) class: u16,
    pub(crate) exit: u8,
}

impl Visit {
    #[inline]
    pub(crate) fn sojourn(&self) -> Option<f64> {
        self.departure.is_finite().then(|| (self.departure - self.arrival).as_f64())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SamplePath {
    /// In the order of their arrival.
    pub(crate) visits: Arc<Vec<Visit>>,
    /// Those after the warm-up and before the end could matter. Each left or vanished, as did all before.
    pub(crate) usable: Range<usize>,
    /// For each milestone, when each job passed it. A list may end early.
    pub(crate) milestones: Arc<Vec<Vec<Time>>>,
    /// In order of time.
    pub(crate) levels: Arc<Vec<Note>>,
}

/// The time of a job in one stage.
#[derive(Clone, Copy)]
pub(crate) struct Stay {
    pub(crate) stage: u8,
    pub(crate) from: Time,
    /// Infinite if it was still there at the end. A job that vanishes does so at once.
    pub(crate) until: Time,
    /// The stage that follows, if it does not leave.
    pub(crate) next: Option<u8>,
}

/// An arrival or a departure, by the index of its visit.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    Arrival(usize),
    Departure(usize),
}

/// The number of jobs inside, over the usable part of a path.
#[derive(Clone, Copy, Default)]
pub(crate) struct Occupancy {
    /// Over time.
    pub(crate) mean: f64,
    pub(crate) variance: f64,
    /// As arrivals found it.
    pub(crate) found: f64,
    /// The variance of `found` as a share of its square, times the number of arrivals.
    pub(crate) dispersion: f64,
    pub(crate) most: usize,
}

impl SamplePath {
    /// The same jobs, of which others count.
    pub(crate) fn with_usable(&self, usable: Range<usize>) -> Self {
        Self { usable, ..self.clone() }
    }

    /// Jobs that pass no milestones and meet no levels.
    pub(crate) fn plain(visits: Arc<Vec<Visit>>, usable: Range<usize>) -> Self {
        Self { visits, usable, ..Self::default() }
    }

    /// The usable jobs of several runs as one, each run after the last departure of the one before. It is only
    /// for measuring, and has the levels of the first.
    pub(crate) fn joined(mut paths: Vec<Self>) -> Self {
        if paths.len() == 1 {
            return paths.remove(0);
        }
        let count = paths.iter().map(|path| path.milestones.len()).max().unwrap_or(0);
        let (mut visits, mut milestones, mut end) =
            (Vec::new(), vec![Vec::new(); count], Time::ZERO);
        for path in paths.iter().filter(|path| !path.usable.is_empty()) {
            let (from, to) = (path.usable()[0].arrival, end);
            let moved = |time: Time| {
                if time.is_finite() { (to + (time - from)).min(Time::MAX) } else { time }
            };
            for (index, job) in path.usable.clone().zip(path.usable()) {
                let job =
                    Visit { arrival: moved(job.arrival), departure: moved(job.departure), ..*job };
                end = end.max(if job.departure.is_finite() { job.departure } else { job.arrival });
                visits.push(job);
                for (milestone, times) in milestones.iter_mut().enumerate() {
                    let passed = path.milestones.get(milestone).and_then(|own| own.get(index));
                    times.push(passed.map_or(Time::INFINITY, |time| moved(*time)));
                }
            }
        }
        let levels = paths.first().map(|path| Arc::clone(&path.levels)).unwrap_or_default();
        Self {
            usable: 0..visits.len(),
            visits: Arc::new(visits),
            milestones: Arc::new(milestones),
            levels,
        }
    }

    /// The stay of a job that has begun a stage at this time.
    pub(crate) fn stay(&self, job: usize, stage: u8, from: Time) -> Stay {
        let later = (1..).zip(&*self.milestones).skip(stage.into());
        let mut passed = later.filter_map(|(next, times)| {
            Some((*times.get(job).filter(|it| it.is_finite())?, Some(next)))
        });
        let Visit { departure, exit, .. } = self.visits[job];
        let (until, next) =
            passed.next().unwrap_or((if exit == VANISHED { from } else { departure }, None));
        Stay { stage, from, until, next }
    }

    pub(crate) fn stays(&self, job: usize) -> impl Iterator<Item = Stay> {
        let first = self.stay(job, 0, self.visits[job].arrival);
        std::iter::successors(Some(first), move |stay| Some(self.stay(job, stay.next?, stay.until)))
    }

    /// The jobs as if they came and left at the times that `span` gives. The others vanish.
    fn seen_as(&self, span: impl Fn(usize) -> Option<[Time; 2]>) -> Self {
        let visit = |(index, job): (usize, &Visit)| match span(index)
            .filter(|[_, until]| until.is_finite())
        {
            Some([arrival, departure]) => Visit { arrival, departure, exit: 1, ..*job },
            None => Visit {
                departure: Time::INFINITY,
                exit: if job.exit == UNKNOWN { UNKNOWN } else { VANISHED },
                ..*job
            },
        };
        Self::plain(
            Arc::new(self.visits.iter().enumerate().map(visit).collect()),
            self.usable.clone(),
        )
    }

    /// The jobs as if they left at a milestone.
    pub(crate) fn until_milestone(&self, milestone: usize) -> Self {
        self.seen_as(|job| {
            Some([self.visits[job].arrival, *self.milestones.get(milestone)?.get(job)?])
        })
    }

    /// The jobs as if they were inside for one stage alone. They are then no longer in order of arrival.
    pub(crate) fn in_stage(&self, stage: u8) -> Self {
        let is_timed = |job: usize, stay: &Stay| {
            stay.stage == stage && (stay.next.is_some() || self.visits[job].exit != VANISHED)
        };
        self.seen_as(|job| {
            self.stays(job).find(|stay| is_timed(job, stay)).map(|stay| [stay.from, stay.until])
        })
    }

    pub(crate) fn usable(&self) -> &[Visit] {
        &self.visits[self.usable.clone()]
    }

    /// The time over which the usable jobs came.
    pub(crate) fn span(&self) -> f64 {
        match self.usable() {
            [first, .., last] => (last.arrival - first.arrival).as_f64(),
            _ => 0.0,
        }
    }

    pub(crate) fn rate(&self) -> f64 {
        (self.usable.len() as f64 - 1.0) / self.span()
    }

    /// Visits the events in order, until the usable jobs have left. At one time, departures come
    /// first. A job that vanishes only arrives.
    #[inline]
    pub(crate) fn events(&self, mut visit: impl FnMut(Time, Event)) {
        let last = self
            .usable()
            .iter()
            .map(|job| job.departure)
            .filter(|time| time.is_finite())
            .max()
            .unwrap_or(Time::ZERO);
        let mut leaving = BinaryHeap::<Reverse<(Time, usize)>>::new();
        let jobs = self
            .visits
            .iter()
            .enumerate()
            .take_while(|(index, job)| *index < self.usable.end || job.arrival < last);
        for job in jobs.map(Some).chain([None]) {
            let now = job.map_or(last, |(_, job)| job.arrival);
            while let Some(&Reverse((time, index))) = leaving.peek().filter(|next| next.0.0 <= now)
            {
                leaving.pop();
                visit(time, Event::Departure(index));
            }
            if let Some((index, job)) = job {
                visit(now, Event::Arrival(index));
                leaving.extend((job.exit != VANISHED).then_some(Reverse((job.departure, index))));
            }
        }
    }

    /// The path as far as its jobs had left before there were more than `most` inside.
    pub(crate) fn until_crowded(&self, most: usize) -> Option<Self> {
        let (mut inside, mut crowded) = (0, Time::INFINITY);
        self.events(|now, event| match event {
            Event::Arrival(index) if self.visits[index].exit != VANISHED => {
                inside += 1;
                crowded = if inside > most { crowded.min(now) } else { crowded };
            }
            Event::Arrival(_) => {}
            Event::Departure(_) => inside -= 1,
        });
        let end = self
            .visits
            .iter()
            .position(|job| job.exit != VANISHED && job.departure > crowded)
            .unwrap_or(usize::MAX)
            .min(self.usable.end);
        (end > self.usable.start + 1).then(|| self.with_usable(self.usable.start..end))
    }

    pub(crate) fn occupancy(&self) -> Occupancy {
        let (mut inside, mut last, mut arrived, mut most) = (0_usize, Time::ZERO, 0, 0);
        let (mut sums, mut found) = ([0.0; 2], [0.0; BATCHES]);
        self.events(|now, event| {
            if arrived > self.usable.start && arrived < self.usable.end {
                let (time, inside) = ((now - last).as_f64(), inside as f64);
                sums = [sums[0] + inside * time, sums[1] + inside * inside * time];
            }
            last = now;
            match event {
                Event::Arrival(index) => {
                    if self.usable.contains(&index) {
                        found[(index - self.usable.start) * BATCHES / self.usable.len()] +=
                            inside as f64;
                    }
                    arrived += 1;
                    inside += usize::from(self.visits[index].exit != VANISHED);
                    most = most.max(inside);
                }
                Event::Departure(_) => inside -= 1,
            }
        });
        let each = self.usable.len() as f64 / BATCHES as f64;
        let found: Tally = found.iter().map(|sum| sum / each).collect();
        let [mean, square] = sums.map(|sum| sum / self.span());
        let dispersion = (each * found.variance() / found.mean().powi(2)).max(1.0);
        Occupancy { mean, variance: square - mean * mean, found: found.mean(), dispersion, most }
    }
}
