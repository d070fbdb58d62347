//! Jobs held in memory in the order of their arrival, which can be read as a trace is.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use devs_core::__private::trace::{JobEvent, Record, Stream, Trace};
use devs_core::__private::v3::Week;
use devs_core::{Result, Time};

use super::matching::Details;
use crate::wording::abridged;

/// In a real system's log, the class of the jobs that have none or a rare one.
pub(crate) const NO_CLASS: u16 = 0;

#[derive(Clone)]
pub(crate) struct JobLog {
    /// What messages call it.
    pub(crate) title: String,
    all: Rc<Vec<LoggedJob>>,
    /// How many of them count.
    len: usize,
    /// As the tables name them.
    classes: Vec<String>,
    /// The time after which no departure would have been recorded.
    pub(crate) horizon: Time,
    /// If the last arrivals were left out: a time in system that nearly no job exceeds.
    pub(crate) cut_margin: Option<Time>,
    /// Present if the fields of its jobs are known.
    pub(crate) details: Option<Rc<Details>>,
    /// Where in the week time 0 is, in ticks.
    #[cfg(feature = "records")]
    pub(super) origin: i128,
    /// Present if the jobs' times are working time.
    pub(crate) recorded: Option<Rc<Recorded>>,
}

/// The clock of a log that counts working time, and when each job really came and left.
pub(crate) struct Recorded {
    pub(crate) week: Week,
    pub(crate) times: Vec<[Time; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LoggedJob {
    pub(crate) arrival: Time,
    /// Infinite if there is none.
    pub(crate) departure: Time,
    pub(crate) class: u16,
    pub(crate) port: u32,
}

/// What the values in real systems' logs became.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "records"), expect(dead_code))]
pub(crate) struct Labels {
    /// The classes that a job may name, as the logs spell them. Empty if jobs need no class.
    pub(crate) classes: Vec<String>,
    /// The name of each output, and the value that it stands for.
    pub(crate) outputs: Vec<(String, Option<String>)>,
    /// The symbol of the model's unit of time, if it is known.
    pub(crate) unit: Option<&'static str>,
    /// The field of a job that stands for each column with a feature, and that column.
    pub(crate) features: Vec<(String, String)>,
    /// The ticks in an hour, if the unit is known.
    pub(crate) hour: Option<u64>,
    /// Where in the week a run starts, in ticks and in words.
    pub(crate) start: (i128, String),
    pub(crate) follows_cycles: bool,
    /// The calendar of a run, if a cycle was found.
    pub(crate) week: Option<Week>,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl JobLog {
    /// `jobs` must be sorted by arrival.
    pub(crate) fn new(
        title: String,
        jobs: Vec<LoggedJob>,
        classes: Vec<String>,
        horizon: Time,
    ) -> Self {
        Self {
            title,
            len: jobs.len(),
            all: Rc::new(jobs),
            classes,
            horizon,
            cut_margin: None,
            details: None,
            #[cfg(feature = "records")]
            origin: 0,
            recorded: None,
        }
    }

    /// A trace of version 1 has jobs that were matched as they left.
    pub(super) fn of_first_version(trace: &Trace) -> Result<Self> {
        let (mut jobs, mut classes, mut inside) = (Vec::new(), Vec::new(), BTreeMap::new());
        trace.read(Stream::Jobs, |record| match record {
            Record::JobClass(name) => classes.push(name.to_owned()),
            Record::Job(JobEvent::Arrival { time, class }) => {
                *inside.entry((time, class as u16)).or_insert(0) += 1
            }
            Record::Job(JobEvent::Departure { time, port, class, sojourn, .. }) => {
                let job = LoggedJob {
                    arrival: time - sojourn,
                    departure: time,
                    class: class as u16,
                    port,
                };
                let key = (job.arrival, job.class);
                if let Some(alike) = inside.remove(&key).filter(|alike| *alike > 1) {
                    inside.insert(key, alike - 1);
                }
                jobs.push(job);
            }
            _ => {}
        })?;
        for ((arrival, class), alike) in inside {
            let unfinished = LoggedJob { arrival, departure: Time::INFINITY, class, port: 0 };
            jobs.extend(std::iter::repeat_n(unfinished, alike));
        }
        jobs.sort_unstable();
        Ok(Self::new(format!("`{}`", trace.header.model), jobs, classes, trace.summary.end))
    }

    pub(crate) fn jobs(&self) -> &[LoggedJob] {
        &self.all[..self.len]
    }

    /// With those that [`JobLog::before`] has left out.
    pub(crate) fn all_jobs(&self) -> &[LoggedJob] {
        &self.all
    }

    /// The jobs, for a change that keeps their order. Those that were left out stay only if asked for.
    #[cfg(feature = "records")]
    pub(super) fn edit(&mut self, keeps_all: bool) -> &mut [LoggedJob] {
        if !keeps_all && self.len < self.all.len() {
            self.all = Rc::new(self.jobs().to_vec());
        }
        Rc::make_mut(&mut self.all).as_mut_slice()
    }

    /// When the job with this index came and left, on the real clock.
    #[inline]
    pub(crate) fn real_times(&self, index: usize) -> [Time; 2] {
        let job = &self.all[index];
        self.recorded.as_ref().map_or([job.arrival, job.departure], |it| it.times[index])
    }

    /// The real time for one of the jobs' clock.
    #[inline]
    pub(crate) fn real(&self, time: Time) -> Time {
        self.recorded.as_ref().map_or(time, |recorded| recorded.week.real(time))
    }

    pub(crate) fn week(&self) -> Option<&Week> {
        self.recorded.as_ref().map(|recorded| &recorded.week)
    }

    pub(crate) fn classes(&self) -> &[String] {
        &self.classes
    }

    /// Until when a job meets all the later arrivals that it met in reality, if the log is replayed.
    pub(crate) fn comparable_until(&self) -> Time {
        self.cut_margin.map_or(Time::INFINITY, |margin| self.last_arrival() - margin)
    }

    /// The jobs that came at this time or later.
    pub(crate) fn from(&self, time: Time) -> &[LoggedJob] {
        &self.jobs()[self.count_before(time)..]
    }

    /// The log of the jobs that came before this time, each followed to its departure.
    pub(crate) fn before(&self, time: Time) -> Self {
        Self { len: self.count_before(time), ..self.clone() }
    }

    /// The finished jobs of evenly spread stretches from `start` on, joined end to end, if that
    /// saves work. Each is long enough for the joints to matter little.
    pub(crate) fn thinned(&self, start: Time, most_inside: usize) -> Option<Self> {
        const STRETCHES: usize = 64;
        let (jobs, length) = (self.from(start), (20 * most_inside).max(1 << 14));
        let period = Some(jobs.len() / STRETCHES).filter(|period| *period >= 2 * length)?;
        let (mut kept, mut end) = (Vec::new(), Time::ZERO);
        for stretch in jobs.chunks_exact(period).map(|period| &period[..=length]) {
            let moved = |time: Time| end + (time - stretch[0].arrival);
            let finished = stretch[..length].iter().filter(|job| job.departure.is_finite());
            kept.extend(finished.map(|job| LoggedJob {
                arrival: moved(job.arrival),
                departure: moved(job.departure),
                ..*job
            }));
            end = moved(stretch[length].arrival);
        }
        Some(Self::new(self.title.clone(), kept, self.classes.clone(), Time::MAX))
    }

    pub(crate) fn count_before(&self, time: Time) -> usize {
        self.jobs().partition_point(|job| job.arrival < time)
    }

    pub(crate) fn last_arrival(&self) -> Time {
        self.jobs().last().map_or(Time::ZERO, |job| job.arrival)
    }

    /// Streams what an observer would have recorded. At one time, departures come before arrivals.
    pub(crate) fn read(&self, mut visit: impl FnMut(Record<'_>)) {
        self.classes.iter().for_each(|name| visit(Record::JobClass(name)));
        // Each job that will leave, with its index and the number of jobs that it found.
        let (mut leaving, mut inside) = (BinaryHeap::<Reverse<(Time, u32, u32)>>::new(), 0);
        for (index, job) in self.jobs().iter().map(Some).chain([None]).enumerate() {
            let now = job.map_or(Time::INFINITY, |job| job.arrival);
            while let Some(&Reverse((time, index, found))) =
                leaving.peek().filter(|next| next.0.0 <= now)
            {
                let LoggedJob { arrival, class, port, .. } = self.all[index as usize];
                let (class, sojourn) = (class.into(), time - arrival);
                visit(Record::Job(JobEvent::Departure { time, port, class, sojourn, found }));
                leaving.pop();
                inside -= 1;
            }
            let Some(job) = job else { break };
            visit(Record::Job(JobEvent::Arrival { time: now, class: job.class.into() }));
            if job.departure.is_finite() {
                leaving.push(Reverse((job.departure, index as u32, inside)));
            }
            inside += 1;
        }
    }
}

impl Labels {
    /// Notes for the report.
    pub(crate) fn describe(&self) -> impl Iterator<Item = String> {
        let output = |(port, value): &(String, Option<String>)| match value {
            Some(value) => format!("`{port}` for \"{}\"", abridged(value)),
            None => format!("`{port}` for the rest"),
        };
        let outputs: Vec<String> = self.outputs.iter().map(output).collect();
        let classes = abridged(&format!("\"{}\"", self.classes.join("\", \"")));
        [
            Some(self.unit.map_or("times are in the log's own unit".to_owned(), |unit| {
                format!("one unit of time is 1 {unit}")
            })),
            (!self.classes.is_empty()).then(|| format!("a job may name its class as {classes}")),
            (outputs.len() > 1).then(|| format!("the outputs are {}", outputs.join(", "))),
        ]
        .into_iter()
        .flatten()
        .chain(self.features.iter().map(|(field, column)| {
            format!("a job tells the column \"{}\" by its field `{field}`", abridged(column))
        }))
        .chain(self.notes.iter().cloned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_gaps_and_times_in_system_from_all_over_the_log() {
        let job = |number: u64| {
            let (arrival, departure) = (Time::from_ticks(3 * number), Time::from_ticks(4 * number));
            LoggedJob { arrival, departure, class: 0, port: 0 }
        };
        let log =
            JobLog::new(String::new(), (0..1 << 21).map(job).collect(), Vec::new(), Time::MAX);
        assert!(log.thinned(Time::ZERO, 1_000).is_none());
        let thin = log.thinned(Time::ZERO, 10).unwrap();
        assert_eq!(thin.jobs().len(), 1 << 20);
        for (place, job) in (0..).zip(thin.jobs()) {
            let number = place / (1 << 14) * (1 << 15) + place % (1 << 14);
            assert_eq!(
                (job.arrival.ticks(), (job.departure - job.arrival).ticks()),
                (3 * place, number)
            );
        }
    }
}
