//! Decides whether a model is to follow a calendar, and puts the logs on its clock.

use std::collections::BTreeMap;

use devs_core::__private::v3::Week;
use devs_core::__private::{FULL_PACE, HOURS};
use devs_core::Time;
use devs_core::stats::Tally;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::cycles::{self, Cycle, Events, Stretch};
use crate::thresholds::logs::{JOBS_TRIED, REGULAR_GAPS, SCORE_SLACK};
use crate::wording::percent;

/// The hours to try in a log that names no unit: it may count seconds, minutes, hours or days.
const HOURS_IN_UNITS: [f64; 4] = [3_600.0, 60.0, 1.0, 1.0 / 24.0];

/// `hour` is its length in ticks, if the logs have a unit.
pub(super) fn find(logs: &[Stretch<'_>], events: Events, hour: Option<u64>) -> Option<Cycle> {
    let guessed = HOURS_IN_UNITS.map(|units| (units * Time::TICKS_PER_UNIT as f64) as u64);
    let gaps = logs[0].jobs.windows(2).map(|pair| (pair[1].arrival - pair[0].arrival).as_f64());
    let gaps: Tally = gaps.take(100_000).collect();
    let hours = match hour {
        Some(hour) => vec![hour],
        None if gaps.variance() < REGULAR_GAPS * gaps.mean().powi(2) => Vec::new(),
        None => guessed.to_vec(),
    };
    let found = hours.into_iter().filter_map(|hour| cycles::find(logs, events, hour));
    let best = found.max_by(|a, b| a.strength.total_cmp(&b.strength))?;
    (events == Events::Arrivals || explains_times(&logs[0], &best)).then_some(best)
}

impl Cycle {
    /// The clock of a log or a run whose time 0 is this many ticks after the start of a week.
    pub(super) fn week(&self, origin: i128) -> Week {
        Week::new(self.hour, cycles::phase(origin, self.hour), &self.paces)
    }

    pub(super) fn describe(&self, events: Events, has_unit: bool) -> String {
        let what = if events == Events::Arrivals { "arrivals" } else { "departures" };
        let kind = match (self.is_daily, self.is_weekly) {
            (true, true) => "a daily and a weekly cycle",
            (true, false) if self.has_weeks => "a daily cycle",
            (true, false) => "a daily cycle (the log is too short to show a weekly one)",
            _ => "a weekly cycle",
        };
        let day = 24.0 * Time::from_ticks(self.hour).as_f64();
        let unit = if has_unit { String::new() } else { format!(", in days of {day:.0} units") };
        let mean = self.paces.iter().sum::<u32>() as f64 / HOURS as f64;
        let quiet = self.paces.iter().filter(|pace| f64::from(**pace) < 0.05 * mean).count();
        format!(
            "{what} follow {kind}{unit}, and so does the model: the busiest hour has {:.1} times the mean pace, and {} of the week has next to none",
            f64::from(FULL_PACE) / mean,
            percent(quiet as f64 / HOURS as f64)
        )
    }
}

/// Departures also follow a cycle where only the arrivals do. So the working time of other jobs must
/// foretell a job's time about as well as their plain time does, by the continuous ranked probability score.
fn explains_times(log: &Stretch<'_>, cycle: &Cycle) -> bool {
    let (week, mut random) = (cycle.week(log.origin), Xoshiro256PlusPlus::seed_from_u64(0));
    let mut by_class = BTreeMap::<u16, Vec<_>>::new();
    let finished = log.jobs.iter().filter(|job| job.departure.is_finite());
    for job in finished.step_by(log.jobs.len() / JOBS_TRIED + 1) {
        by_class.entry(job.class).or_default().push(job);
    }
    let (mut plain, mut working) = (0.0, 0.0);
    let repeats = (JOBS_TRIED / log.jobs.len().max(1)).max(1);
    for (job, alike) in by_class.values().flat_map(|jobs| jobs.iter().map(move |job| (job, jobs))) {
        let actual = (job.departure - job.arrival).as_f64();
        let score = |[a, b]: [f64; 2]| (a - actual).abs() + (b - actual).abs() - (a - b).abs();
        for _ in 0..repeats {
            let others =
                [(); 2].map(|()| alike[random.random_range(0..alike.len() as u64) as usize]);
            plain += score(others.map(|other| (other.departure - other.arrival).as_f64()));
            working += score(others.map(|other| {
                let work = week.working(other.departure) - week.working(other.arrival);
                let end = week.real((week.working(job.arrival) + work).min(Time::MAX));
                (end.max(job.arrival) - job.arrival).as_f64()
            }));
        }
    }
    working < SCORE_SLACK * plain
}
