//! The methods `replay` and `resample`: a generator from the arrivals in a log.

use devs_core::__private::next_gap;
use devs_core::__private::v1;
use devs_core::__private::v3::Week;
use devs_core::lump::Method;
use devs_core::stats::{Quantiles, Tally};
use devs_core::{ErrorKind, Result, Time};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Fit, Refusal, Tables, Trained};
use crate::observe::job_log::LoggedJob;
use crate::observe::{Evidence, Observation};
use crate::options::Options;
use crate::report::Findings;

/// More would make the source slow to compile.
const MOST_REPLAYED: usize = 100_000;
/// Of a longer log, `resample` keeps this many stretches of this many gaps.
const STRETCHES: usize = 64;
const STRETCH: usize = 1024;
const LONGEST_MEAN_RUN: usize = STRETCH / 4;
pub(crate) const FEWEST_GAPS: usize = 10;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "study", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct ArrivalTables {
    pub(crate) gaps: Vec<u64>,
    pub(crate) ports: Vec<u8>,
    pub(crate) mean_run: u32,
}

pub(super) fn fit(
    evidence: &Evidence,
    methods: &[Method],
    _: &Options,
) -> Result<Result<Vec<Fit>, Refusal>> {
    Ok(methods.iter().map(|method| fit_one(evidence, *method)).collect())
}

fn fit_one(evidence: &Evidence, method: Method) -> Result<Fit, Refusal> {
    if evidence.traces().next().is_some() {
        return Err(Refusal::new("it makes a generator from a log, and this is a trace"));
    }
    let (mut all, mut training, outputs) = (Vec::new(), Vec::new(), evidence.ports.0[1].len());
    for (Observation { warm, held_out, .. }, log) in evidence.logs() {
        let jobs = log.from(*warm);
        all.push(jobs);
        training.push(&jobs[..jobs.len() - log.from(*held_out).len()]);
    }
    let (tables, trained) = if method == Method::Replay {
        (ArrivalTables::replaying(&all, evidence.observations[0].warm, outputs)?, Trained::Nothing)
    } else {
        let trained = ArrivalTables::resampling(&training, outputs).ok();
        (ArrivalTables::resampling(&all, outputs)?, Trained::Gaps(trained))
    };
    let notes = (tables.mean_run != v1::ONCE).then(|| {
        format!(
            "it draws runs of {} recorded gaps on average, so longer swings in the rate are lost, unless they are daily or weekly",
            tables.mean_run
        )
    });
    Ok(Fit {
        method,
        variant: String::new(),
        tables: Tables::Arrivals(tables),
        trained,
        findings: Findings { notes: notes.into_iter().collect(), ..Findings::default() },
        warnings: Vec::new(),
    })
}

/// The ticks before each job but the first of its stretch, and the job's output.
pub(crate) fn gaps<'a>(
    stretches: &'a [&[LoggedJob]],
) -> impl Iterator<Item = (u64, u8)> + Clone + 'a {
    let pairs = stretches.iter().flat_map(|jobs| jobs.windows(2));
    pairs.map(|pair| ((pair[1].arrival - pair[0].arrival).ticks(), pair[1].port as u8))
}

impl ArrivalTables {
    fn new(steps: impl Iterator<Item = (u64, u8)>, mean_run: u32, outputs: usize) -> Self {
        let (gaps, ports) = steps.unzip();
        Self { gaps, ports: if outputs > 1 { ports } else { Vec::new() }, mean_run }
    }

    fn replaying(logs: &[&[LoggedJob]], start: Time, outputs: usize) -> Result<Self, Refusal> {
        let [jobs] = logs else { return Err(Refusal::new("it takes one log")) };
        if jobs.len() > MOST_REPLAYED {
            let reason = format!(
                "source holds at most {MOST_REPLAYED} arrivals, and the log has {}. Use `resample`, or read the log at run \
                 time and give its arrivals to `Generator::recorded`",
                jobs.len()
            );
            return Err(Refusal { reason, kind: ErrorKind::Limit });
        }
        let first = jobs.first().map(|job| ((job.arrival - start).ticks(), job.port as u8));
        Ok(Self::new(first.into_iter().chain(gaps(logs)), v1::ONCE, outputs))
    }

    fn resampling(logs: &[&[LoggedJob]], outputs: usize) -> Result<Self, Refusal> {
        let count = gaps(logs).count();
        if count < FEWEST_GAPS {
            return Err(Refusal::new(format!(
                "it needs {FEWEST_GAPS} gaps between arrivals, and there are {count}"
            )));
        }
        let period = count.div_ceil(STRETCHES).max(STRETCH);
        let kept = gaps(logs).enumerate().filter(|(index, _)| index % period < STRETCH);
        let mean_run = count.isqrt().min(LONGEST_MEAN_RUN) as u32;
        let mut tables = Self::new(kept.map(|(_, step)| step), mean_run, outputs);
        let mean_of_all = gaps(logs).map(|(gap, _)| gap as f64).sum::<f64>() / count as f64;
        let mean_of_kept =
            tables.gaps.iter().map(|gap| *gap as f64).sum::<f64>() / tables.gaps.len() as f64;
        if mean_of_kept == 0.0 {
            return Err(Refusal::new("nearly all jobs came at the same time"));
        }
        if tables.gaps.len() < count {
            // The rate must be that of the whole log.
            let stretch = |gap: u64| {
                ((gap as f64 * mean_of_all / mean_of_kept).round() as u64).min(Time::MAX.ticks())
            };
            tables.gaps.iter_mut().for_each(|gap| *gap = stretch(*gap));
        }
        Ok(tables)
    }

    /// The spacing of this many jobs of the model after the time `from`.
    pub(crate) fn draw(&self, count: usize, seed: u64, week: Option<&Week>, from: Time) -> Spacing {
        let tables = v1::Arrivals { gaps: &self.gaps, ports: &self.ports, mean_run: self.mean_run };
        let (mut random, mut place) = (Xoshiro256PlusPlus::seed_from_u64(seed), None);
        let (mut now, mut working) = (from, week.map_or(from, |week| week.working(from)));
        let next = || {
            place = next_gap(&tables, place, &mut random);
            let Some(week) = week else { return Some(self.gaps[place?]) };
            working = (working + Time::from_ticks(self.gaps[place?])).min(Time::MAX);
            let gap = week.real(working).max(now) - now;
            now += gap;
            Some(gap.ticks())
        };
        Spacing::of(std::iter::from_fn(next).take(count))
    }
}

/// How jobs follow each other.
pub(crate) struct Spacing {
    pub(crate) mean: f64,
    pub(crate) p95: f64,
    /// The index of dispersion of the sums of ten gaps in a row: 1 for a Poisson stream.
    pub(crate) dispersion: f64,
}

impl Spacing {
    pub(crate) fn of(gaps: impl Iterator<Item = u64>) -> Self {
        const IN_A_ROW: u64 = 10;
        let (mut single, mut quantiles, mut sums, mut sum) =
            (Tally::new(), Quantiles::new(), Tally::new(), 0.0);
        for gap in gaps.map(|gap| Time::from_ticks(gap).as_f64()) {
            single.record(gap);
            quantiles.record(gap);
            sum += gap;
            if single.count() % IN_A_ROW == 0 {
                sums.record(std::mem::take(&mut sum));
            }
        }
        let dispersion = IN_A_ROW as f64 * sums.variance() / (sums.mean() * sums.mean());
        Self { mean: single.mean(), p95: quantiles.quantile(0.95), dispersion }
    }
}
