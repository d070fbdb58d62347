//! Fits the speeds by maximum likelihood, with each kind's work taken to be gamma-distributed.
//!
//! The speed of kind c is a product of factors, one by the number of all jobs inside and one by the
//! number of each kind. If job j did the work S_j of its whole W_j in some range of a factor, and D
//! jobs left in that range, the likelihood is greatest when the factor need not be multiplied by
//! (D + (α - 1) Σ S_j / W_j) / (α Σ S_j) any more, where α is the shape.

use devs_core::Time;
use devs_core::stats::Tally;

use crate::observe::course::{Course, Event};
use crate::observe::exits::VANISHED;
use crate::observe::survey::Survey;

const ROUNDS: usize = 24;
/// A factor is drawn to its neighbours as if by this many jobs.
const SMOOTHING: f64 = 10.0;
/// The speeds are fitted on so many jobs that their number times (kinds + 4) is at most this.
const WORK: usize = 6_000_000;

/// The starts of some ranges, and for each range the factor of each kind.
type Factor = (Vec<u32>, Vec<f64>);

#[derive(Clone, Copy)]
struct Change {
    /// Since the step before.
    time: f32,
    job: u32,
    kind: u8,
    is_departure: bool,
    is_usable: bool,
}

/// The factors, and the work of each usable job in ticks.
pub(super) fn fit(survey: &Survey, courses: &[&Course]) -> (Vec<Factor>, Vec<i64>) {
    let kinds = survey.kinds.names.len();
    let mut usual = vec![Tally::new(); kinds];
    courses.iter().flat_map(|course| course.usable()).for_each(|job| {
        job.sojourn().into_iter().for_each(|time| usual[survey.kind(job)].record(time))
    });
    let usual: Vec<f64> = usual
        .iter()
        .map(|times| Some(times.mean()).filter(|mean| *mean > 0.0).unwrap_or(1.0))
        .collect();
    let timelines: Vec<Vec<Change>> =
        courses.iter().map(|course| timeline(survey, course)).collect();
    let mut fit = Fitting {
        kinds,
        factors: ranges(&timelines, kinds)
            .into_iter()
            .map(|from| (from.clone(), vec![1.0; from.len() * kinds]))
            .collect(),
        usual,
    };
    let share = (2.0 * WORK as f64
        / ((kinds + 4) * timelines.iter().map(Vec::len).sum::<usize>()) as f64)
        .min(1.0);
    let is_fitted = |index: &usize| (*index as f64 * share).fract() < share;
    let mut works: Vec<Vec<f64>> =
        courses.iter().map(|course| vec![0.0; course.visits.len()]).collect();
    for round in 0..ROUNDS {
        let mut totals = Totals::new(&fit);
        for index in (0..courses.len()).filter(is_fitted) {
            fit.find_works(&timelines[index], &mut works[index]);
            totals.add(&fit, &timelines[index], &works[index]);
        }
        // The factors by kind overlap, so together they take a shorter step.
        if round % 2 == 0 || kinds == 1 {
            fit.update(&totals, 0, 1.0);
        } else {
            (1..=kinds)
                .for_each(|factor| fit.update(&totals, factor, (2.0 / kinds as f64).min(0.8)));
        }
    }
    // Few digits, so that the source reads well. The works are then those of the rounded speeds.
    fit.factors
        .iter_mut()
        .flat_map(|(_, speeds)| speeds)
        .for_each(|speed| *speed = format!("{speed:.4e}").parse().unwrap_or(*speed));
    let mut ticks = Vec::new();
    for ((course, timeline), works) in courses.iter().zip(&timelines).zip(&mut works) {
        fit.find_works(timeline, works);
        let in_ticks = |index: usize| {
            (works[index]
                * fit.usual[survey.kind(&course.visits[index])]
                * Time::TICKS_PER_UNIT as f64) as i64
        };
        ticks.extend(course.usable.clone().map(in_ticks));
    }
    (fit.factors, ticks)
}

/// Jobs that vanish or take no time are left out, and have no work.
fn timeline(survey: &Survey, course: &Course) -> Vec<Change> {
    let (mut steps, mut last) = (Vec::new(), course.visits[0].arrival);
    course.events(|now, event| {
        let (Event::Arrival(index) | Event::Departure(index)) = event;
        let job = &course.visits[index];
        if job.exit != VANISHED && job.departure > job.arrival {
            let time = (now - std::mem::replace(&mut last, now)).as_f64() as f32;
            let (is_departure, is_usable) =
                (matches!(event, Event::Departure(_)), course.usable.contains(&index));
            steps.push(Change {
                time,
                job: index as u32,
                kind: survey.kind(job) as u8,
                is_departure,
                is_usable,
            });
        }
    });
    steps
}

/// For each factor, ranges that grow geometrically, and are narrower where most events were.
fn ranges(timelines: &[Vec<Change>], kinds: usize) -> Vec<Vec<u32>> {
    let mut histograms = vec![vec![0_usize]; kinds + 1];
    for timeline in timelines {
        let mut counts = vec![0_usize; kinds + 1];
        for step in timeline {
            for factor in [0, usize::from(step.kind) + 1] {
                counts[factor] =
                    if step.is_departure { counts[factor] - 1 } else { counts[factor] + 1 };
                let histogram = &mut histograms[factor];
                histogram.resize(histogram.len().max(counts[factor] + 1), 0);
                histogram[counts[factor]] += 1;
            }
        }
    }
    let starts = |(factor, histogram): (usize, &Vec<usize>)| {
        let (growth, parts) = if factor == 0 { (1.12, 48) } else { (1.35, 12) };
        let (mut from, mut events, enough) =
            (vec![0], 0, histogram.iter().sum::<usize>() / parts + 1);
        for (count, own) in (0_u32..).zip(histogram).filter(|_| factor == 0 || kinds > 1) {
            if count > 0
                && (f64::from(count) >= growth * f64::from(from[from.len() - 1])
                    || events >= enough)
            {
                from.push(count);
                events = 0;
            }
            events += own;
        }
        from
    };
    histograms.iter().enumerate().map(starts).collect()
}

struct Fitting {
    kinds: usize,
    factors: Vec<Factor>,
    /// For each kind, the time that a work of 1 takes at a speed of 1.
    usual: Vec<f64>,
}

/// The numbers inside along a timeline, and the rates at which work gets done.
struct Cursor<'a> {
    fit: &'a Fitting,
    counts: Vec<u32>,
    ranges: Vec<usize>,
    rates: Vec<f64>,
}

impl<'a> Cursor<'a> {
    fn new(fit: &'a Fitting) -> Self {
        let rate = |kind: usize| {
            fit.factors.iter().map(|(_, speeds)| speeds[kind]).product::<f64>() / fit.usual[kind]
        };
        Self {
            fit,
            counts: vec![0; fit.kinds + 1],
            ranges: vec![0; fit.kinds + 1],
            rates: (0..fit.kinds).map(rate).collect(),
        }
    }

    /// Counts the step's job in or out. `leaving` is told each factor that leaves a range, and which.
    #[inline(always)]
    fn take(&mut self, step: &Change, mut leaving: impl FnMut(usize, usize)) {
        let kinds = self.fit.kinds;
        for factor in [0, usize::from(step.kind) + 1] {
            let ((from, speeds), count, old) =
                (&self.fit.factors[factor], &mut self.counts[factor], self.ranges[factor]);
            *count = if step.is_departure { *count - 1 } else { *count + 1 };
            let new = old + usize::from(from.get(old + 1) == Some(count))
                - usize::from(*count < from[old]);
            if new != old {
                leaving(factor, old);
                self.ranges[factor] = new;
                let ratios =
                    speeds[new * kinds..][..kinds].iter().zip(&speeds[old * kinds..][..kinds]);
                self.rates.iter_mut().zip(ratios).for_each(|(rate, (new, old))| *rate *= new / old);
            }
        }
    }
}

impl Fitting {
    fn find_works(&self, timeline: &[Change], works: &mut [f64]) {
        let (mut cursor, mut clocks) = (Cursor::new(self), vec![0.0; self.kinds]);
        for step in timeline {
            clocks
                .iter_mut()
                .zip(&cursor.rates)
                .for_each(|(clock, rate)| *clock += rate * f64::from(step.time));
            let (work, clock) = (&mut works[step.job as usize], clocks[usize::from(step.kind)]);
            *work = if step.is_departure { (clock - *work).max(1e-6) } else { clock };
            cursor.take(step, |_, _| {});
        }
    }

    fn update(&mut self, totals: &Totals, factor: usize, stride: f64) {
        let (kinds, speeds) = (self.kinds, &mut self.factors[factor].1);
        let old = speeds.clone();
        for (index, (speed, sums)) in speeds.iter_mut().zip(&totals.sums[factor]).enumerate() {
            let works = &totals.works[index % kinds];
            let shape = (works.mean().powi(2) / works.variance()).max(1.0).min(100.0);
            let neighbour = |other: Option<usize>| {
                other.and_then(|other| old.get(other)).copied().unwrap_or(*speed)
            };
            let prior =
                (neighbour(index.checked_sub(kinds)) * neighbour(Some(index + kinds))).sqrt();
            let wanted = (sums.departures + (shape - 1.0) * sums.shares) / shape;
            let (smoothing, done) = (SMOOTHING / shape, sums.work);
            *speed *= ((wanted + smoothing * prior / *speed) / (done + smoothing))
                .clamp(0.2, 5.0)
                .powf(stride);
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Sums {
    departures: f64,
    /// Σ S_j.
    work: f64,
    /// Σ S_j / W_j.
    shares: f64,
}

struct Totals {
    /// For each factor, laid out as its speeds are.
    sums: Vec<Vec<Sums>>,
    works: Vec<Tally>,
}

impl Totals {
    fn new(fit: &Fitting) -> Self {
        Self {
            sums: fit
                .factors
                .iter()
                .map(|(_, speeds)| vec![Sums::default(); speeds.len()])
                .collect(),
            works: vec![Tally::new(); fit.kinds],
        }
    }

    /// Both sums grow at the kind's rate times a weight of the jobs inside. So they are kept running,
    /// and a range is credited only when it is left: O(kinds) for an event, not O(kinds²).
    fn add(&mut self, fit: &Fitting, timeline: &[Change], works: &[f64]) {
        let kinds = fit.kinds;
        let (mut cursor, mut weights, mut running) =
            (Cursor::new(fit), vec![[0.0; 2]; kinds], vec![[0.0; 2]; kinds]);
        let mut credited = vec![vec![[0.0; 2]; kinds]; kinds + 1];
        let mut credit =
            |all: &mut Vec<Vec<Sums>>, running: &[[f64; 2]], factor: usize, range: usize| {
                for (sums, (now, before)) in all[factor][range * kinds..]
                    .iter_mut()
                    .zip(running.iter().zip(&mut credited[factor]))
                {
                    sums.work += now[0] - before[0];
                    sums.shares += (now[1] - before[1]).max(0.0);
                    *before = *now;
                }
            };
        for step in timeline {
            for (running, (rate, weights)) in
                running.iter_mut().zip(cursor.rates.iter().zip(&weights))
            {
                let done = rate * f64::from(step.time);
                *running = [running[0] + done * weights[0], running[1] + done * weights[1]];
            }
            if step.is_usable {
                let (kind, work, sign) = (
                    usize::from(step.kind),
                    works[step.job as usize],
                    if step.is_departure { -1.0 } else { 1.0 },
                );
                weights[kind] = [weights[kind][0] + sign, weights[kind][1] + sign / work];
                if step.is_departure {
                    self.works[kind].record(work);
                    self.sums
                        .iter_mut()
                        .zip(&cursor.ranges)
                        .for_each(|(sums, range)| sums[range * kinds + kind].departures += 1.0);
                }
            }
            cursor.take(step, |factor, range| credit(&mut self.sums, &running, factor, range));
        }
        cursor
            .ranges
            .iter()
            .enumerate()
            .for_each(|(factor, range)| credit(&mut self.sums, &running, factor, *range));
    }
}
