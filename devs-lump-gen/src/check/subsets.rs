//! Errors that cancel are no agreement, so each later period, class and output is also judged alone.

use devs_core::__private::Tolerance;
use devs_core::stats::{Quantiles, Tally};
use devs_core::validation::Runs;

use crate::judge::shares::chance_factor;

/// A subset's records are cut into this many batches, whose spread shows how much is chance.
const BATCHES: usize = 10;
/// A smaller subset says nothing of its own.
pub(super) const FEWEST_RECORDS: usize = 30;
/// Only the worst misses are listed.
const MOST_MISSES: usize = 8;

/// Times, kept so that they give their mean and their 95th percentile.
#[derive(Clone, Default)]
pub(super) struct Times(pub(super) Tally, pub(super) Quantiles);

impl Times {
    #[inline]
    pub(super) fn record(&mut self, time: f64) {
        self.0.record(time);
        self.1.record(time);
    }

    pub(super) fn measures(&self) -> [f64; 2] {
        [self.0.mean(), self.1.quantile(0.95)]
    }
}

/// Some of the later records, and what the model's runs gave for them.
pub(super) struct Subset {
    /// As in "in later period 2".
    name: String,
    /// Its records, as a multiple of those of its kind that the model was fitted on.
    relative_size: f64,
    batch_size: usize,
    all: Times,
    batches: Vec<Times>,
    runs: Vec<[f64; 2]>,
    /// A factor by which its mean may not be off, whatever chance explains.
    furthest: f64,
}

impl Subset {
    pub(super) fn new(name: String, records: usize, fitted_on: usize) -> Self {
        Self {
            name,
            relative_size: records as f64 / fitted_on.max(FEWEST_RECORDS) as f64,
            batch_size: records.div_ceil(BATCHES).max(1),
            all: Times::default(),
            batches: vec![Times::default(); BATCHES],
            runs: Vec::new(),
            furthest: f64::INFINITY,
        }
    }

    pub(super) fn never_off_by(self, factor: f64) -> Self {
        Self { furthest: factor, ..self }
    }

    /// Adds the next record, in the order of arrival.
    pub(super) fn record(&mut self, time: f64) {
        let batch = self.all.0.count() as usize / self.batch_size;
        self.batches[batch.min(BATCHES - 1)].record(time);
        self.all.record(time);
    }

    pub(super) fn add_run(&mut self, measures: [f64; 2]) {
        self.runs.push(measures);
    }

    pub(super) fn is_judged(&self) -> bool {
        self.all.0.count() >= FEWEST_RECORDS as u64
    }

    /// The standard deviation of an error that is due to chance alone.
    ///
    /// The model's runs miss what makes successive real jobs alike, and batches are rough in a small
    /// subset, so the larger counts. The records that the model was fitted on are a sample too.
    fn noise(&self, measure: usize) -> f64 {
        let defined = |value: &f64| !value.is_nan();
        let runs: Tally = self.runs.iter().map(|run| run[measure]).filter(defined).collect();
        let batches: Tally =
            self.batches.iter().map(|it| it.measures()[measure]).filter(defined).collect();
        let variance = runs.variance().max(batches.variance() / batches.count() as f64);
        (variance * (1.0 + self.relative_size)).sqrt()
    }
}

/// Adds to the comparison the measures of subsets that miss by more than the tolerance and chance.
pub(super) fn add_misses(
    subsets: &[Subset],
    names: [&str; 2],
    tolerance: f64,
    [base, lumped]: [&mut Runs; 2],
) -> Vec<Tolerance> {
    let judged = || subsets.iter().filter(|subset| subset.is_judged());
    let (factor, mut misses) = (chance_factor(2 * judged().count()), Vec::new());
    for (subset, measure) in judged().flat_map(|subset| [(subset, 0), (subset, 1)]) {
        let (recorded, runs) =
            (subset.all.measures()[measure], subset.runs.iter().map(move |run| run[measure]));
        let own = runs.clone().collect::<Tally>().mean();
        let mut allowed = tolerance * recorded + factor * subset.noise(measure);
        if measure == 0 && subset.furthest.is_finite() {
            let bound = if own > recorded { subset.furthest } else { 1.0 / subset.furthest };
            allowed = allowed.min((bound - 1.0).abs().max(tolerance) * recorded);
        }
        let excess = (own - recorded).abs() / allowed;
        if excess > 1.0 {
            misses.push((
                excess,
                format!("{} {}", names[measure], subset.name),
                recorded,
                runs,
                allowed,
            ));
        }
    }
    misses.sort_by(|a, b| b.0.total_cmp(&a.0));
    let add = |(_, measure, recorded, runs, allowed): (f64, String, f64, _, f64)| {
        let runs: Vec<f64> = Iterator::collect(runs);
        base.__add_measure(&measure, vec![recorded; runs.len()]);
        lumped.__add_measure(&measure, runs);
        Tolerance { measure, relative: None, absolute: Some(allowed) }
    };
    misses.into_iter().take(MOST_MISSES).map(add).collect()
}
