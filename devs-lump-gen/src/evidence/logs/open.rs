//! Jobs that were still open when the log ended: their times in system are right-censored.

use std::collections::BTreeMap;

use devs_core::Time;
use devs_core::stats::{Estimate, Tally};

use crate::evidence::sample_path::Visit;
use crate::survival::Sample;
use crate::survival::families::{Law, fit_all};
use crate::thresholds::logs::*;
use crate::wording::percent;

/// The last event, if any job was open then.
pub(super) fn cut_off(jobs: &[Visit]) -> Option<Time> {
    let last = |job: &Visit| if is_open(job) { job.arrival } else { job.departure };
    jobs.iter().any(is_open).then(|| jobs.iter().map(last).max()).flatten()
}

fn is_open(job: &Visit) -> bool {
    !job.departure.is_finite()
}

/// The indices of the jobs of each class that has open ones, and of the jobs that those go by.
fn groups(jobs: &[Visit]) -> impl Iterator<Item = (Vec<u32>, Vec<u32>)> {
    let mut finished = BTreeMap::<u16, usize>::new();
    for job in jobs.iter().filter(|job| is_open(job)) {
        finished.insert(job.class, 0);
    }
    for job in jobs.iter().filter(|job| !is_open(job)) {
        finished.entry(job.class).and_modify(|count| *count += 1);
    }
    let (own, pooled): (Vec<_>, Vec<_>) =
        finished.into_iter().partition(|(_, count)| *count >= FEWEST_FINISHED);
    let indices = move |wanted: &dyn Fn(&Visit) -> bool| -> Vec<u32> {
        (0..).zip(jobs).filter(|(_, job)| wanted(job)).map(|(index, _)| index).collect()
    };
    let rest = (!pooled.is_empty()).then(|| {
        let is_pooled = |job: &Visit| pooled.iter().any(|(class, _)| *class == job.class);
        (indices(&|job| is_open(job) && is_pooled(job)), indices(&|_| true))
    });
    let of_class = move |(class, _): (u16, usize)| {
        (indices(&|job| is_open(job) && job.class == class), indices(&|job| job.class == class))
    };
    own.into_iter().map(of_class).chain(rest)
}

fn sample(jobs: &[Visit], peers: &[u32], end: Time) -> Sample {
    let peers = || peers.iter().map(|index| &jobs[*index as usize]);
    let ended = peers().filter(|job| !is_open(job)).map(|job| job.departure - job.arrival);
    let ages = peers().filter(|job| is_open(job)).map(|job| end - job.arrival);
    Sample::new(ended.map(Time::as_f64).collect(), ages.map(Time::as_f64).collect())
}

/// Numbers that spread evenly between 0 and 1 from any start. Unlike random ones, they add no noise.
fn evenly() -> impl Iterator<Item = f64> {
    (0_u32..).map(|index| (0.5 + f64::from(index) * 0.618_033_988_749_894_9).fract())
}

/// The indices of the open jobs that will never finish, or whose end was not logged. They show as
/// a survival curve that stays level long after the last job finished.
pub(super) fn lost(jobs: &[Visit], end: Time) -> Vec<u32> {
    let mut lost = Vec::new();
    for (open, peers) in groups(jobs) {
        let sample @ Sample { ended, censored } = &sample(jobs, &peers, end);
        let Some(longest) = ended.last() else { continue };
        let time_past = |times: &[f64], from: f64, to: f64| {
            times.iter().map(|time| (time.min(to) - from).max(0.0)).sum::<f64>()
        };
        // At the rate at which the slowest few finished.
        let slowest = ended.len().min(10);
        let from = ended.len().checked_sub(slowest + 1).map_or(0.0, |index| ended[index]);
        let exposed = time_past(ended, from, *longest) + time_past(censored, from, *longest);
        let past = time_past(censored, *longest, f64::INFINITY);
        if slowest as f64 * past <= OVERDUE * exposed || is_line(jobs, &open, &peers, sample) {
            continue;
        }
        let survival: Vec<f64> = sample.survival().map(|(_, chance)| chance).collect();
        let is_lost = |(index, draw): &(&u32, f64)| {
            let age = (end - jobs[**index as usize].arrival).as_f64();
            let passed = ended.partition_point(|time| *time <= age);
            draw * passed.checked_sub(1).map_or(1.0, |last| survival[last])
                < survival[survival.len() - 1]
        };
        lost.extend(open.iter().zip(evenly()).filter(is_lost).map(|(index, _)| *index));
    }
    lost.sort_unstable();
    lost
}

/// Whether the open jobs are just the latest, as in a queue. Their times then depend on each other.
fn is_line(jobs: &[Visit], open: &[u32], peers: &[u32], sample: &Sample) -> bool {
    let latest = &peers[peers.len() - open.len()..];
    let waiting = latest.iter().filter(|index| is_open(&jobs[**index as usize])).count();
    let times: Tally = sample.ended.iter().copied().collect();
    open.len() >= FEWEST_AT_RISK
        && sample.censored.len() == open.len()
        && waiting as f64 >= IN_LINE_SHARE * open.len() as f64
        && times.variance().sqrt() > FIXED_DELAY * times.mean()
}

/// Gives each open job the departure and the output that others like it suggest. Returns what to
/// note, and whether that is a warning.
pub(super) fn complete(jobs: &mut [Visit], end: Time) -> Option<(String, bool)> {
    let (mut guesses, mut in_line, mut extrapolated) = (Vec::new(), 0, 0.0);
    for (open, peers) in groups(jobs) {
        let sample = sample(jobs, &peers, end);
        let mut finished: Vec<&Visit> =
            peers.iter().map(|index| &jobs[*index as usize]).filter(|job| !is_open(job)).collect();
        if finished.is_empty() {
            return None;
        }
        if is_line(jobs, &open, &peers, &sample) {
            finished.sort_unstable_by_key(|job| job.departure);
            guesses.extend(open.iter().copied().zip(following(&finished, open.len(), end)));
            in_line += open.len();
            continue;
        }
        finished.sort_unstable_by_key(|job| job.departure - job.arrival);
        let curve = Curve::new(&sample);
        for (index, draw) in open.iter().zip(evenly()) {
            let arrival = jobs[*index as usize].arrival;
            let age = (end - arrival).as_f64();
            let (time, like) = curve.beyond(age, draw);
            extrapolated += (time - curve.trusted_until.max(age)).max(0.0);
            let departure = (arrival + Time::new(time).unwrap_or(Time::MAX)).clamp(end, Time::MAX);
            guesses.push((*index, (departure, finished[like].exit)));
        }
    }
    let sojourns = |jobs: &[Visit]| -> Tally {
        let finished = jobs.iter().filter(|job| !is_open(job));
        finished.map(|job| (job.departure - job.arrival).as_f64()).collect()
    };
    let before = sojourns(jobs);
    for (index, guess) in &guesses {
        let job = &mut jobs[*index as usize];
        (job.departure, job.exit) = *guess;
    }
    let after = sojourns(jobs);
    let mut words = format!(
        "{} jobs ({}) were still open at the end and count as censored, which makes the mean time in system {} times that of the finished ones",
        guesses.len(),
        percent(guesses.len() as f64 / jobs.len() as f64),
        Estimate::new(after.mean() / before.mean().max(f64::MIN_POSITIVE), None),
    );
    let extrapolated = extrapolated / (after.mean() * after.count() as f64);
    let has_backlog = in_line as f64 > NOTABLE_SHARE * jobs.len() as f64;
    if has_backlog {
        words += &format!(
            ". {in_line} of them wait in line, and are taken to leave in order at the recent rate; a backlog that grows has no steady state"
        );
    }
    if extrapolated > NOTABLE_SHARE {
        words += &format!(
            ". {} of that mean is extrapolated, as the log is short beside its slowest jobs",
            percent(extrapolated)
        );
    }
    let rests_on_few =
        before.count() < FEWEST_FOR_A_TAIL as u64 && after.mean() > NOTABLE_RISE * before.mean();
    if rests_on_few {
        words += &format!(". That rests on only {} finished jobs", before.count());
    }
    Some((words, has_backlog || extrapolated > NOTABLE_SHARE || rests_on_few))
}

/// The departures after `end`, which repeat the latest ones.
fn following(by_departure: &[&Visit], count: usize, end: Time) -> Vec<(Time, u8)> {
    let recent = &by_departure[by_departure.len().saturating_sub(count.max(200) + 1)..];
    let (from, skipped) = (recent[0].departure, usize::from(recent.len() > 1));
    let (recent, mut shift) = (&recent[skipped..], Time::ZERO);
    let mut departures = Vec::new();
    while departures.len() < count {
        shift += end - from;
        departures
            .extend(recent.iter().map(|job| ((job.departure + shift).min(Time::MAX), job.exit)));
    }
    departures
}

/// The estimate of Kaplan and Meier while enough jobs are at risk, and then a named distribution.
struct Curve<'a> {
    ended: &'a [f64],
    survival: Vec<f64>,
    trusted_until: f64,
    tail: Option<Law>,
}

impl<'a> Curve<'a> {
    fn new(sample: &'a Sample) -> Self {
        let Sample { ended, censored } = sample;
        // If the slowest jobs all finished, or few did at all, no distribution would know better.
        let open_from = censored.len().checked_sub(3).map(|third| censored[third]);
        let is_cut = open_from.is_some_and(|age| {
            ended.len() - ended.partition_point(|time| *time <= age) < FEWEST_AT_RISK
        });
        let fewest = if is_cut && ended.len() >= FEWEST_FOR_A_TAIL { FEWEST_AT_RISK } else { 0 };
        let trusted = sample.survival().take_while(|(at_risk, _)| *at_risk >= fewest);
        let survival: Vec<f64> = trusted.map(|(_, chance)| chance).collect();
        let tail = (survival[survival.len() - 1] > 0.0).then(|| fit_all(sample).first().copied());
        Self { ended, trusted_until: ended[survival.len() - 1], survival, tail: tail.flatten() }
    }

    /// The time that a job of this age outlasts with this chance, and the rank of a finished job like it.
    fn beyond(&self, age: f64, chance: f64) -> (f64, usize) {
        let (known, last) = (self.survival.len(), self.survival[self.survival.len() - 1]);
        let passed = self.ended[..known].partition_point(|time| *time <= age);
        let target = chance * passed.checked_sub(1).map_or(1.0, |index| self.survival[index]);
        let rank = self.survival.partition_point(|surviving| *surviving > target).max(passed);
        if rank < known {
            return (self.ended[rank], rank);
        }
        let (from, chance) = (self.trusted_until.max(age), target / last);
        let time = self.tail.map(|law| (law, law.survival(from))).filter(|(_, left)| *left > 1e-12);
        let time = time.map_or(from, |(law, left)| law.exceeded(left * chance).max(from));
        let slowest = self.ended.len().min(FEWEST_AT_RISK);
        (time, self.ended.len() - 1 - (chance * 997.0) as usize % slowest)
    }
}
