//! How far the base is from the lumped model at each point, estimated from spot checks.
//!
//! The discrepancy is a Gaussian process over the parameters (Kennedy and O'Hagan 2000). It has a
//! linear trend, a smooth part, and a part for the error of each observed point's own model. Their
//! sizes are not fitted but averaged over, each by how well it explains the checks: with few checks,
//! the single best would give intervals that are too narrow.

use super::Place;

/// The standard deviations that are tried for the parts, as multiples of that of one check's noise.
const SIZES: [f64; 5] = [0.15, 0.5, 1.5, 5.0, 20.0];
/// The lengths over which the smooth part changes, as shares of a parameter's range.
const LENGTHS: [f64; 3] = [0.15, 0.4, 1.0];
/// The variance of the constant, which is as good as unknown, as a multiple of that of the trend.
const UNKNOWN: f64 = 1e4;
/// With fewer checks there is no interval.
const FEWEST_CHECKS: usize = 4;
/// Settings that are less likely than this share of the likeliest are left out of predictions.
const NEGLIGIBLE: f64 = 0.02;

/// What one spot check showed.
#[derive(Clone, Copy)]
pub(in crate::studies::experiment) struct Check<'a> {
    pub(in crate::studies::experiment) place: &'a Place,
    pub(in crate::studies::experiment) residual: f64,
    /// The lumped model's standard deviation there, which hints at the check's.
    pub(in crate::studies::experiment) spread: f64,
}

/// The estimate of the discrepancy at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::studies::experiment) struct Correction {
    pub(in crate::studies::experiment) shift: f64,
    /// The scale of its Student's t distribution. It is infinite if the checks were too few.
    pub(in crate::studies::experiment) deviation: f64,
    pub(in crate::studies::experiment) freedom: f64,
}

pub(in crate::studies::experiment) fn estimate(
    checks: &[Check<'_>],
    places: &[&Place],
) -> Vec<Correction> {
    let freedom = (checks.len() as f64 - 1.0).max(1.0);
    let everywhere =
        |shift, deviation| vec![Correction { shift, deviation, freedom }; places.len()];
    if checks.len() < FEWEST_CHECKS {
        return everywhere(0.0, f64::INFINITY);
    }
    if checks.iter().all(|check| check.residual == checks[0].residual) {
        return everywhere(checks[0].residual, 0.0);
    }
    let mean = checks.iter().map(|check| check.residual).sum::<f64>() / checks.len() as f64;
    let data = Data::new(checks, mean);
    let first = data.fits(&vec![1.0; checks.len()]);
    let fits = data
        .fits(&first.first().map_or_else(|| vec![1.0; checks.len()], |best| noise(checks, best)));
    let total: f64 = fits.iter().map(|fit| fit.weight).sum();
    let at = |place: &&Place| {
        let (own, to_checks): (_, Vec<_>) = (
            Likeness::of(place, place),
            checks.iter().map(|check| Likeness::of(place, check.place)).collect(),
        );
        let each: Vec<_> =
            fits.iter().map(|fit| (fit.weight / total, fit.predict(&own, &to_checks))).collect();
        let shift: f64 = each.iter().map(|(weight, (shift, _))| weight * shift).sum();
        let variance: f64 = each
            .iter()
            .map(|(weight, (own, variance))| weight * (variance + (own - shift).powi(2)))
            .sum();
        Correction {
            shift: mean + shift,
            deviation: if fits.is_empty() { f64::INFINITY } else { variance.sqrt() },
            freedom,
        }
    };
    places.iter().map(at).collect()
}

/// The correlation of each part between two places.
struct Likeness {
    trend: f64,
    anchors: f64,
    smooth: [f64; LENGTHS.len()],
}

impl Likeness {
    fn of(a: &Place, b: &Place) -> Self {
        let pairs = || a.coordinates.iter().zip(&b.coordinates);
        let distance = pairs().map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        let shared = |(anchor, weight): &(usize, f64)| {
            Some(weight * b.anchors.iter().find(|(own, _)| own == anchor)?.1)
        };
        Self {
            trend: pairs().map(|(a, b)| 4.0 * (a - 0.5) * (b - 0.5)).sum(),
            anchors: a.anchors.iter().filter_map(shared).sum(),
            // Matérn's kernel with ν = 3/2: interpolation leaves kinks, so nothing smoother will do.
            smooth: LENGTHS
                .map(|length| 3_f64.sqrt() * distance / length)
                .map(|r| (1.0 + r) * (-r).exp()),
        }
    }
}

#[derive(Clone, Copy)]
struct Setting {
    anchors: f64,
    smooth: f64,
    length: usize,
}

impl Setting {
    fn covariance(self, likeness: &Likeness) -> f64 {
        let (anchors, smooth) = (self.anchors.powi(2), self.smooth.powi(2));
        (anchors + smooth) * (UNKNOWN + likeness.trend)
            + anchors * likeness.anchors
            + smooth * likeness.smooth[self.length]
    }
}

struct Data {
    residuals: Vec<f64>,
    /// The lower triangle, row by row.
    likenesses: Vec<Vec<Likeness>>,
}

/// The process under one setting, given the checks.
struct Fit {
    setting: Setting,
    /// Cholesky's factor of the covariance of the checks, row by row.
    factor: Vec<Vec<f64>>,
    /// The residuals, divided by that.
    whitened: Vec<f64>,
    /// The variance of a check's noise.
    noise: f64,
    weight: f64,
}

impl Data {
    fn new(checks: &[Check<'_>], mean: f64) -> Self {
        let row = |(index, check): (usize, &Check<'_>)| {
            checks[..=index].iter().map(|other| Likeness::of(check.place, other.place)).collect()
        };
        Self {
            residuals: checks.iter().map(|check| check.residual - mean).collect(),
            likenesses: checks.iter().enumerate().map(row).collect(),
        }
    }

    /// The likely settings, the likeliest first, for checks whose variances are in these proportions.
    fn fits(&self, noises: &[f64]) -> Vec<Fit> {
        let settings = SIZES.into_iter().flat_map(|anchors| {
            SIZES.into_iter().flat_map(move |smooth| {
                (0..LENGTHS.len()).map(move |length| Setting { anchors, smooth, length })
            })
        });
        let mut fits: Vec<Fit> = settings.filter_map(|setting| self.fit(setting, noises)).collect();
        fits.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let best = fits.first().map_or(0.0, |fit| fit.weight);
        fits.iter_mut().for_each(|fit| fit.weight = (fit.weight - best).exp());
        fits.retain(|fit| fit.weight >= NEGLIGIBLE);
        fits
    }

    /// Its weight is still a logarithm.
    fn fit(&self, setting: Setting, noises: &[f64]) -> Option<Fit> {
        let mut factor: Vec<Vec<f64>> = Vec::new();
        for (row, noise) in self.likenesses.iter().zip(noises) {
            let mut row: Vec<f64> =
                row.iter().map(|likeness| setting.covariance(likeness)).collect();
            let own = row.pop()? + noise;
            solve(&factor, &mut row);
            row.push(Some(own - dot(&row, &row)).filter(|rest| *rest > 0.0)?.sqrt());
            factor.push(row);
        }
        let mut whitened = self.residuals.clone();
        solve(&factor, &mut whitened);
        // The first pivot belongs to the constant, whose arbitrary variance must not count.
        let (freedom, squares) = (whitened.len() as f64 - 1.0, dot(&whitened, &whitened));
        let volume: f64 =
            factor.iter().skip(1).filter_map(|row| row.last()).map(|pivot| pivot.ln()).sum();
        let weight = -volume - 0.5 * freedom * squares.ln();
        weight.is_finite().then(|| Fit {
            setting,
            factor,
            whitened,
            noise: squares / freedom,
            weight,
        })
    }
}

impl Fit {
    /// The mean and the variance at a place.
    fn predict(&self, own: &Likeness, to_checks: &[Likeness]) -> (f64, f64) {
        let mut row: Vec<f64> =
            to_checks.iter().map(|likeness| self.setting.covariance(likeness)).collect();
        solve(&self.factor, &mut row);
        (
            dot(&row, &self.whitened),
            self.noise * (self.setting.covariance(own) - dot(&row, &row)).max(0.0),
        )
    }

    /// Each check's error when it is predicted from the others, in standard deviations.
    fn left_out(&self) -> impl Iterator<Item = f64> {
        (0..self.whitened.len()).map(|check| {
            let mut column = vec![0.0; self.whitened.len()];
            column[check] = 1.0;
            solve(&self.factor, &mut column);
            dot(&column, &self.whitened) / (self.noise * dot(&column, &column)).sqrt()
        })
    }
}

/// The variances of the checks, up to a factor. Runs are often far noisier at one end of a range, so
/// the logarithm of the variance is fitted on the coordinates and on the lumped model's spread.
fn noise(checks: &[Check<'_>], fit: &Fit) -> Vec<f64> {
    /// The variance of the logarithm of a squared normal variable.
    const SCATTER: f64 = 4.93;
    let count = checks.len() as f64;
    let centred = |mut column: Vec<f64>| {
        let mean = column.iter().sum::<f64>() / count;
        column.iter_mut().for_each(|value| *value -= mean);
        column
    };
    let mut left = centred(fit.left_out().map(|error| (error * error + 0.01).ln()).collect());
    let usual = checks.iter().map(|check| check.spread.powi(2)).sum::<f64>() / count;
    let spreads = checks
        .iter()
        .map(|check| (check.spread.powi(2) + 0.01 * usual + f64::MIN_POSITIVE).ln())
        .collect();
    let axis = |axis: usize| checks.iter().map(|check| check.place.coordinates[axis]).collect();
    let mut logarithms = vec![0.0; checks.len()];
    for column in
        [spreads].into_iter().chain((0..checks[0].place.coordinates.len()).map(axis)).map(centred)
    {
        let slope = dot(&column, &left) / (dot(&column, &column) + SCATTER);
        for ((logarithm, left), value) in logarithms.iter_mut().zip(&mut left).zip(column) {
            (*logarithm, *left) = (*logarithm + slope * value, *left - slope * value);
        }
    }
    logarithms.into_iter().map(f64::exp).collect()
}

/// Divides `values` by a lower triangle.
fn solve(factor: &[Vec<f64>], values: &mut [f64]) {
    for (index, row) in factor.iter().enumerate() {
        values[index] = (values[index] - dot(&row[..index], values)) / row[index];
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::support::random::RandomStream;

    /// The share of the 95% intervals that cover a known discrepancy, and their mean half width.
    fn coverage(truth: fn(f64, f64) -> f64, noise: fn(f64) -> f64) -> (f64, f64) {
        let place = |index: usize| {
            let (x, y) = ((index / 6) as f64 / 5.0, (index % 6) as f64 / 5.0);
            let weights = [(1.0 - x) * (1.0 - y), (1.0 - x) * y, x * (1.0 - y), x * y];
            Place { coordinates: vec![x, y], anchors: weights.into_iter().enumerate().collect() }
        };
        let places: Vec<Place> = (0..36).map(place).collect();
        let at = |place: &Place| truth(place.coordinates[0], place.coordinates[1]);
        let (mut covered, mut widths, trials) = (0, 0.0, 20);
        for seed in 0..trials {
            let mut random = RandomStream::from_key(seed);
            let check = |number: usize| {
                let place = &places[number * 7 % 36];
                let spread = noise(place.coordinates[0]);
                Check {
                    place,
                    residual: at(place) + spread * random.sample::<f64, _>(StandardNormal),
                    spread,
                }
            };
            let checks: Vec<_> = (0..24).map(check).collect();
            for (place, found) in
                places.iter().zip(estimate(&checks, &places.iter().collect::<Vec<_>>()))
            {
                let half_width = distrs::StudentsT::ppf(0.975, found.freedom) * found.deviation;
                covered += u32::from((found.shift - at(place)).abs() <= half_width);
                widths += half_width;
            }
        }
        (f64::from(covered) / (36 * trials) as f64, widths / (36 * trials) as f64)
    }

    #[test]
    fn intervals_cover_a_known_discrepancy_and_are_narrower_than_one_check() {
        type Case = (fn(f64, f64) -> f64, fn(f64) -> f64);
        let cases: [Case; 3] = [
            (|_, _| 0.0, |_| 0.01),
            (|x, y| 0.03 + 0.1 * x * (1.0 - x) - 0.02 * y, |_| 0.01),
            (|x, y| 0.04 * x * x * y, |x| 0.002 + 0.018 * x * x),
        ];
        for (truth, noise) in cases {
            let (share, half_width) = coverage(truth, noise);
            assert!(share >= 0.9 && half_width < 1.96 * 0.01, "{share}, {half_width}");
        }
    }
}
