//! The one estimate of noise. A run is cut into consecutive batches, which then count as the
//! replications of a validation do, and `devs-core` gives the interval and the verdict.

use devs_core::__private::Tolerance;
use devs_core::stats::Tally;
use devs_core::validation::{Agreement, Verdict};
use distrs::StudentsT;

use crate::thresholds::judge::{BATCHES, FAR_TAIL_TOLERANCE, FEWEST_BATCHES};

/// A measure of a whole run, and of each of its batches. NaN where it is undefined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Batched {
    pub(crate) whole: f64,
    pub(crate) batches: [f64; BATCHES],
}

impl Batched {
    /// `value` gives that of a batch, or else of the whole.
    pub(crate) fn from_fn(mut value: impl FnMut(Option<usize>) -> f64) -> Self {
        Self { whole: value(None), batches: std::array::from_fn(|batch| value(Some(batch))) }
    }

    pub(crate) fn get(&self, batch: Option<usize>) -> f64 {
        batch.map_or(self.whole, |batch| self.batches[batch])
    }

    /// The mean of several runs, each value over those in which it is defined.
    pub(crate) fn mean(runs: impl Iterator<Item = Self> + Clone) -> Self {
        Self::from_fn(|batch| {
            runs.clone()
                .map(|run| run.get(batch))
                .filter(|it| !it.is_nan())
                .collect::<Tally>()
                .mean()
        })
    }
}

/// What a measure counts for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    /// It is of all jobs or transitions.
    Headline,
    /// It is of a subset, or of a finer point.
    Detail,
    /// It is a 99th percentile, which has a wider tolerance.
    FarTail,
    /// It is a share of the jobs, of which a small one counts for little in a ranking.
    Share,
    /// A share of the jobs too, but its error counts in points and not relative to its size.
    Points,
    /// No queue need be behind a component, so this is no reason to call a model invalid.
    Downstream,
    /// It is only shown.
    Shown,
}

impl Standing {
    /// The multiple of the tolerance that applies.
    pub(crate) fn leeway(self) -> f64 {
        if self == Self::FarTail { FAR_TAIL_TOLERANCE } else { 1.0 }
    }
}

/// One measure in the base and in a model.
#[derive(Clone, Debug)]
pub(crate) struct Paired {
    /// As a comparison calls it, and in words.
    pub(crate) names: [String; 2],
    pub(crate) standing: Standing,
    /// Whether it is a mean or a percentile of times.
    pub(crate) is_time: bool,
    pub(crate) sides: [Batched; 2],
}

impl Paired {
    /// The batches in which the base has a value, unless the model lacks one there by chance.
    fn batches(&self) -> Vec<usize> {
        let [base, lumped] = &self.sides;
        let counts = |batch: &usize| {
            !base.batches[*batch].is_nan()
                && (lumped.whole.is_nan() || !lumped.batches[*batch].is_nan())
        };
        (0..BATCHES).filter(counts).collect()
    }

    /// Whether there is enough of it for an interval, and anything to compare.
    pub(crate) fn can_be_judged(&self) -> bool {
        self.batches().len() >= FEWEST_BATCHES && self.sides.iter().any(|side| side.whole != 0.0)
    }

    /// How much wider an interval must be to hold together with so many others (Bonferroni). Of dozens
    /// of measures, one would otherwise be off by chance.
    pub(crate) fn widening(&self, comparisons: usize) -> f64 {
        let freedom = self.batches().len() as f64 - 1.0;
        let quantile =
            |comparisons: usize| StudentsT::ppf(1.0 - 0.025 / comparisons as f64, freedom);
        quantile(comparisons) / quantile(1)
    }

    /// For each side, values whose mean is that of the whole and whose spread is that of the batches,
    /// times `widening`. That is the method of sectioning, which also serves for percentiles.
    pub(crate) fn values(&self, widening: f64) -> [Vec<f64>; 2] {
        let batches = self.batches();
        if batches.len() < FEWEST_BATCHES {
            return self.sides.map(|side| vec![side.whole]);
        }
        self.sides.map(|side| {
            let values = batches.iter().map(|batch| side.batches[*batch]);
            let mean = values.clone().collect::<Tally>().mean();
            let apart: Vec<f64> = values.map(|value| widening * (value - mean)).collect();
            // On a binary grid, with the first making up the rest, a round mean comes out to the last bit.
            let size = apart.iter().fold(side.whole.abs(), |size, it| size.max(it.abs()));
            let grid = (size.log2().ceil() - 44.0).exp2().max(f64::MIN_POSITIVE);
            let mut apart: Vec<f64> =
                apart[1..].iter().map(|it| (it / grid).round() * grid).collect();
            apart.insert(0, -apart.iter().sum::<f64>());
            apart.into_iter().map(|it| side.whole + it).collect()
        })
    }

    /// Batches that depend on each other understate the noise. So if single runs of the model scatter
    /// more than the batches suggest, the batches are spread as far.
    pub(crate) fn allow_for(&mut self, runs: impl Iterator<Item = f64>) {
        let scatter = runs.filter(|value| !value.is_nan()).collect::<Tally>().variance();
        let batches = self.batches();
        let apart: Tally = batches
            .iter()
            .map(|batch| self.sides[1].batches[*batch] - self.sides[0].batches[*batch])
            .collect();
        let factor = (scatter * batches.len() as f64 / apart.variance()).sqrt();
        if factor > 1.0 && factor.is_finite() {
            let values = self.values(factor);
            for (side, values) in self.sides.iter_mut().zip(values) {
                batches.iter().zip(values).for_each(|(batch, value)| side.batches[*batch] = value);
            }
        }
    }

    /// The half width of [`Paired::error`] without what a trend adds, by the differences between
    /// successive batches (von Neumann).
    pub(crate) fn noise_without_trend(&self) -> f64 {
        let [base, lumped] = self.values(1.0);
        let apart: Vec<f64> = base.iter().zip(lumped).map(|(base, lumped)| lumped - base).collect();
        let steps: Tally = apart.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0).collect();
        self.error().1
            * (steps.mean() / apart.into_iter().collect::<Tally>().variance()).sqrt().min(1.0)
    }

    pub(crate) fn tolerance(&self, share: f64) -> Tolerance {
        let (is_in_points, share) =
            (self.standing == Standing::Points, share * self.standing.leeway());
        Tolerance {
            measure: self.names[0].clone(),
            relative: (!is_in_points).then_some(share),
            absolute: is_in_points.then_some(share),
        }
    }

    fn agreement(&self, tolerance: f64, widening: f64) -> Agreement {
        let [base, lumped] = self.values(widening);
        Agreement::__new(self.tolerance(tolerance), &base, &lumped)
    }

    /// Validity needs no widening, since every measure must show it.
    pub(crate) fn verdict(&self, tolerance: f64, widening: f64) -> Verdict {
        let verdict =
            |widening| self.agreement(tolerance, widening).verdict().unwrap_or(Verdict::TooFewRuns);
        let (error, noise) = self.error();
        match verdict(1.0) {
            // A ratio's interval is too narrow where the base has only a few events.
            Verdict::NotValid
                if self.standing == Standing::Share && error.abs() <= widening * noise =>
            {
                Verdict::TooFewRuns
            }
            Verdict::NotValid => verdict(widening).max(Verdict::TooFewRuns),
            other => other,
        }
    }

    /// The model's error as a share, and the half width of its 95% interval.
    pub(crate) fn error(&self) -> (f64, f64) {
        let ([base, lumped], difference) =
            (self.sides.map(|side| side.whole), self.agreement(0.0, 1.0).difference);
        let scale = match self.standing {
            Standing::Share => base.max(lumped),
            Standing::Points => 1.0,
            _ => base,
        };
        let (error, noise) =
            ((lumped - base) / scale, difference.half_width.unwrap_or(0.0) / scale);
        // A model that lets no such job leave, or gives time where there was none, is wholly off.
        if error.is_finite() { (error, noise) } else { (f64::from(u8::from(base != lumped)), 0.0) }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn paired(base: [f64; BATCHES], lumped: [f64; BATCHES]) -> Paired {
        let sides = [base, lumped].map(|batches| Batched {
            whole: batches.iter().sum::<f64>() / BATCHES as f64,
            batches,
        });
        Paired { names: Default::default(), standing: Standing::Detail, is_time: true, sides }
    }

    #[test]
    fn the_interval_is_students_and_gives_the_three_verdicts() {
        // The differences are 1 ± 1 in turn: their standard error is 1/3, and t with 9 degrees is 2.262.
        let pair =
            paired([100.0; BATCHES], std::array::from_fn(|batch| 100.0 + 2.0 * (batch % 2) as f64));
        let (error, noise) = pair.error();
        assert!(
            (error - 0.01).abs() < 1e-12 && (noise - 0.02262 / 3.0).abs() < 1e-5,
            "{error} {noise}"
        );
        let verdicts = [0.02, 0.01, 0.002].map(|tolerance| pair.verdict(tolerance, 1.0));
        assert_eq!(verdicts, [Verdict::Valid, Verdict::TooFewRuns, Verdict::NotValid]);
        assert_eq!(pair.verdict(0.002, pair.widening(50)), Verdict::TooFewRuns);
    }

    #[test]
    fn of_many_right_measures_chance_refutes_one_in_a_twentieth_of_the_cases() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut noisy =
            || paired([10.0; BATCHES], std::array::from_fn(|_| random.random_range(9.0..11.0)));
        let widening = noisy().widening(20);
        let refuted = (0..400)
            .filter(|_| (0..20).any(|_| noisy().verdict(0.0, widening) == Verdict::NotValid))
            .count();
        assert!((8..=40).contains(&refuted), "{refuted} of 400");
    }
}
