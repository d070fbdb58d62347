//! Named distributions, fitted by maximum likelihood.

use statrs::function::erf::erfc;
use statrs::function::gamma::{checked_gamma_ur, gamma, ln_gamma};

use super::Sample;

/// A long sample is summed up by this many means of neighbouring times.
const MOST_POINTS: usize = 2_048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Exponential,
    Gamma,
    LogNormal,
    Weibull,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Law {
    pub(crate) family: Family,
    /// The scale and the shape. For a log-normal they are the median and sigma.
    pub(crate) parameters: [f64; 2],
    /// Akaike's information criterion: lower is better.
    pub(crate) aic: f64,
}

impl Law {
    /// The chance of exceeding this time.
    pub(crate) fn survival(&self, time: f64) -> f64 {
        let (scaled, shape) = (time / self.parameters[0], self.parameters[1]);
        match self.family {
            _ if scaled <= 0.0 => 1.0,
            Family::Exponential => (-scaled).exp(),
            Family::Gamma => checked_gamma_ur(shape, scaled).unwrap_or(0.0),
            Family::LogNormal => erfc(scaled.ln() / shape / std::f64::consts::SQRT_2) / 2.0,
            Family::Weibull => (-scaled.powf(shape)).exp(),
        }
    }

    /// The time that is exceeded with this chance.
    pub(crate) fn exceeded(&self, chance: f64) -> f64 {
        let (mut low, mut high) = (-60.0, 60.0);
        let time = |exponent: f64| self.parameters[0] * exponent.exp();
        for _ in 0..40 {
            let middle = f64::midpoint(low, high);
            *if self.survival(time(middle)) > chance { &mut low } else { &mut high } = middle;
        }
        time(high)
    }

    pub(crate) fn mean(&self) -> f64 {
        let [scale, shape] = self.parameters;
        match self.family {
            Family::Exponential => scale,
            Family::Gamma => scale * shape,
            Family::LogNormal => scale * (shape * shape / 2.0).exp(),
            Family::Weibull => scale * gamma(1.0 + 1.0 / shape),
        }
    }

    fn log_likelihood(&self, Points { ended, censored, resolution }: &Points) -> f64 {
        let [scale, shape] = self.parameters;
        let constant = match self.family {
            Family::Exponential => 0.0,
            Family::Gamma => -ln_gamma(shape),
            Family::LogNormal => -(shape * std::f64::consts::TAU.sqrt()).ln(),
            Family::Weibull => shape.ln(),
        } - scale.ln();
        let log_density = |time: f64| {
            let (scaled, log) = (time / scale, (time / scale).ln());
            match self.family {
                // No density is defined at 0. It stands for a time too short to be recorded.
                _ if time == 0.0 => {
                    ((1.0 - self.survival(*resolution)) / resolution).max(1e-300).ln()
                }
                Family::Exponential => constant - scaled,
                Family::Gamma => constant + (shape - 1.0) * log - scaled,
                Family::LogNormal => constant - log - (log / shape).powi(2) / 2.0,
                Family::Weibull => constant + (shape - 1.0) * log - (shape * log).exp(),
            }
        };
        let outlasting = |(age, count): &(f64, f64)| count * self.survival(*age).max(1e-300).ln();
        ended.iter().map(|(time, count)| count * log_density(*time)).sum::<f64>()
            + censored.iter().map(outlasting).sum::<f64>()
    }
}

/// Times, each with the number that it stands for.
struct Points {
    ended: Vec<(f64, f64)>,
    censored: Vec<(f64, f64)>,
    resolution: f64,
}

fn summed_up(sorted: &[f64], most: usize) -> Vec<(f64, f64)> {
    let (zeros, rest) = sorted.split_at(sorted.partition_point(|time| *time == 0.0));
    let chunks = rest.chunks(rest.len().div_ceil(most).max(1)).chain([zeros]);
    let point =
        |times: &[f64]| (times.iter().sum::<f64>() / times.len() as f64, times.len() as f64);
    chunks.filter(|times| !times.is_empty()).map(point).collect()
}

/// Each family that can be fitted, best first. None can if all times are zero.
pub(crate) fn fit_all(sample: &Sample) -> Vec<Law> {
    let Some(least) = sample.ended.iter().find(|time| **time > 0.0) else { return Vec::new() };
    let points = Points {
        ended: summed_up(&sample.ended, MOST_POINTS),
        censored: summed_up(&sample.censored, MOST_POINTS / 8),
        resolution: least / 2.0,
    };
    let all = points.ended.iter().chain(&points.censored);
    let mean = all.map(|(time, count)| time * count).sum::<f64>() / sample.ended.len() as f64;
    let fit = |family: Family| {
        let has_shape = family != Family::Exponential;
        // A gamma's scale follows its shape so closely that its mean is the better thing to vary.
        let law = |[size, shape]: [f64; 2]| {
            let scale = mean * if family == Family::Gamma { size - shape } else { size }.exp();
            Law { family, parameters: [scale, shape.exp()], aic: 0.0 }
        };
        let (best, height) = climb(|at| law(at).log_likelihood(&points), has_shape);
        let aic = 2.0 * (if has_shape { 2.0 } else { 1.0 } - height);
        aic.is_finite().then_some(Law { aic, ..law(best) })
    };
    let families = [Family::Exponential, Family::Gamma, Family::LogNormal, Family::Weibull];
    let mut laws: Vec<Law> = families.into_iter().filter_map(fit).collect();
    laws.sort_by(|a, b| a.aic.total_cmp(&b.aic));
    laws
}

/// A pattern search for the highest point near the origin, with its height.
fn climb(height: impl Fn([f64; 2]) -> f64, has_shape: bool) -> ([f64; 2], f64) {
    /// Equal times would drive a shape to infinity.
    const BOUNDS: [f64; 2] = [40.0, 7.0];
    let (mut best, mut top, mut steps) = ([0.0; 2], height([0.0; 2]), [0.5_f64; 2]);
    let axes = 1 + usize::from(has_shape);
    for round in 0..2_000 {
        if steps[..axes].iter().all(|step| step.abs() < 1e-5) {
            break;
        }
        let (axis, mut tried) = (round % axes, best);
        tried[axis] = (best[axis] + steps[axis]).clamp(-BOUNDS[axis], BOUNDS[axis]);
        match height(tried) {
            higher if higher > top => (best, top, steps[axis]) = (tried, higher, 2.0 * steps[axis]),
            _ => steps[axis] *= -0.5,
        }
    }
    (best, top)
}
