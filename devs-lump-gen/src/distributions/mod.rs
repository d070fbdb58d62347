//! Named distributions fitted to a sample of times, ranked by how well they fit.

mod display;
#[cfg(feature = "report")]
mod page;

use std::path::Path;

use devs_core::__private::write_if_changed;
use devs_core::records::{Log, Unit};
use devs_core::stats::Tally;
use devs_core::{Error, ErrorKind, Result, Time};

use crate::names::Names;
use crate::survival::Sample;
use crate::survival::families::{Family, Law, fit_all};
use crate::thresholds::distributions::*;

/// The empirical distribution has at most this many equally likely values.
const MOST_VALUES: usize = 1_000;
/// The distance to the data is measured at about this many of them.
const MOST_COMPARED: usize = 4_096;

/// The exponential, gamma, log-normal, Weibull and empirical distributions of some values, best first.
///
/// ```
/// use devs_lump_gen::Distributions;
///
/// // Evenly spread quantiles of an exponential distribution with the mean 4.
/// let waits = (0..500).map(|rank| -4.0 * (1.0 - (f64::from(rank) + 0.5) / 500.0).ln());
/// let fits = Distributions::of(waits)?;
/// assert_eq!(fits.best().name(), "exponential");
/// assert!(fits.best().rust().starts_with("Exp::new(0.25"));
/// println!("{fits}");
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Distributions {
    /// What the values are, as in "times in system (s)".
    subject: String,
    counts: [usize; 2],
    /// Some of the values, with the share of all that is below and up to each.
    #[cfg_attr(not(feature = "report"), expect(dead_code, reason = "only the plots read them"))]
    steps: Vec<(f64, [f64; 2])>,
    ranked: Vec<Distribution>,
    warnings: Vec<String>,
}

/// One of [`Distributions`].
#[derive(Clone, Debug)]
pub struct Distribution {
    shape: Shape,
    distance: f64,
    fits: bool,
}

#[derive(Clone, Debug)]
enum Shape {
    Named(Law),
    Empirical(Vec<f64>),
}

impl Distributions {
    /// Fits these values, given in the order in which they were recorded.
    ///
    /// # Errors
    /// If there are fewer than ten, or one is negative or not finite.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Result<Self> {
        Self::new("values".to_owned(), values.into_iter().collect(), Vec::new())
    }

    /// Fits the times between a log's arrivals, in `unit` or else in the log's own.
    ///
    /// # Errors
    /// If there are fewer than ten, or a unit is given and the log has none.
    pub fn of_gaps(log: &Log, unit: Option<Unit>) -> Result<Self> {
        let (convert, symbol) = converter(log, unit)?;
        let gaps = log.arrivals().zip(log.arrivals().skip(1)).map(|(from, to)| convert(to - from));
        Self::new(format!("gaps between arrivals{symbol}"), gaps.collect(), Vec::new())
    }

    /// Fits a log's times in system. Jobs that are still open count as censored at its last event.
    ///
    /// # Errors
    /// If fewer than ten jobs finished, or a unit is given and the log has none.
    pub fn of_sojourns(log: &Log, unit: Option<Unit>) -> Result<Self> {
        let ((convert, symbol), jobs) = (converter(log, unit)?, log.jobs());
        let last = jobs.iter().map(|job| job.departure().unwrap_or(job.arrival())).max();
        let open = jobs.iter().filter(|job| job.departure().is_none());
        Self::new(
            format!("times in system{symbol}"),
            jobs.iter().filter_map(|job| job.sojourn()).map(&convert).collect(),
            open.map(|job| convert(last.unwrap_or_default() - job.arrival())).collect(),
        )
    }

    fn new(subject: String, ended: Vec<f64>, censored: Vec<f64>) -> Result<Self> {
        let refuse = |cause: String| Err(Error::new(ErrorKind::Setting, cause));
        if let Some(bad) = ended.iter().find(|value| !value.is_finite() || **value < 0.0) {
            return refuse(format!("these distributions have no value such as {bad}"));
        } else if ended.len() < FEWEST_VALUES {
            let count = ended.len();
            return refuse(format!("a fit needs {FEWEST_VALUES} {subject}, and there are {count}"));
        }
        let mut warnings = Vec::from_iter(dependence(&ended));
        let sample = Sample::new(ended, censored);
        let (steps, beyond) = steps(&sample);
        let laws = fit_all(&sample);
        let allowed = NEAR.max(LILLIEFORS / (sample.ended.len() as f64).sqrt());
        let named = |law: &Law| {
            let apart = |(value, shares): &(f64, [f64; 2])| {
                shares.map(|share| (1.0 - law.survival(*value) - share).abs())
            };
            let distance = steps.iter().flat_map(apart).fold(0.0, f64::max);
            Distribution { shape: Shape::Named(*law), distance, fits: distance <= allowed }
        };
        let shape = Shape::Empirical(equally_likely(&sample, laws.first()));
        let empirical = Distribution { shape, distance: 0.0, fits: true };
        let mut ranked: Vec<Distribution> = laws.iter().map(named).chain([empirical]).collect();
        ranked.sort_by_key(|distribution| !distribution.fits);
        if beyond > NEAR {
            warnings.push(format!(
                "about {:.0}% of the jobs outlast every finished one, so each tail is extrapolated",
                100.0 * beyond
            ));
        }
        let counts = [sample.ended.len(), sample.censored.len()];
        Ok(Self { subject, counts, steps, ranked, warnings })
    }

    /// All of them. First come the named ones that fit, by Akaike's criterion; then the empirical one;
    /// then those that do not fit.
    pub fn ranked(&self) -> &[Distribution] {
        &self.ranked
    }

    /// The first of [`Distributions::ranked`].
    pub fn best(&self) -> &Distribution {
        &self.ranked[0]
    }

    /// Reasons to distrust any of them, such as values that depend on each other.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }
}

impl Distribution {
    /// `exponential`, `gamma`, `log-normal`, `weibull` or `empirical`.
    pub fn name(&self) -> &'static str {
        match self.law().map(|law| law.family) {
            Some(Family::Exponential) => "exponential",
            Some(Family::Gamma) => "gamma",
            Some(Family::LogNormal) => "log-normal",
            Some(Family::Weibull) => "weibull",
            None => "empirical",
        }
    }

    /// Its mean.
    pub fn mean(&self) -> f64 {
        match &self.shape {
            Shape::Named(law) => law.mean(),
            Shape::Empirical(values) => values.iter().sum::<f64>() / values.len() as f64,
        }
    }

    /// The Kolmogorov-Smirnov distance: the largest difference between its share up to a value and the data's.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// Whether that distance is below 0.01, or chance explains it.
    pub fn fits(&self) -> bool {
        self.fits
    }

    /// The call that makes it, with a type of `devs_core::rand_distr`, or `devs_core::stats::Empirical`.
    pub fn rust(&self) -> String {
        let arguments = match &self.shape {
            Shape::Named(_) => self.parameters().iter().map(|(_, value)| literal(*value)).collect(),
            Shape::Empirical(values) => {
                let row =
                    |row: &[f64]| row.iter().map(|value| literal(*value) + ",").collect::<Vec<_>>();
                let rows: String =
                    values.chunks(8).map(|it| format!("        {}\n", row(it).join(" "))).collect();
                vec![format!("[\n{rows}    ]")]
            }
        };
        format!("{}::new({})", self.type_name(), arguments.join(", "))
    }

    /// Writes a function of this name, which gives the distribution, as Rust source.
    ///
    /// # Errors
    /// If the name is none for a function, or the file cannot be written.
    pub fn write(&self, function: &str, file: impl AsRef<Path>) -> Result<()> {
        let (function, ..) = Names::new(function.to_owned()).parse()?;
        let (module, argument) =
            if self.law().is_some() { ("rand_distr", "<f64>") } else { ("stats", "") };
        let (name, rust_type, call) = (self.name(), self.type_name(), self.rust());
        let source = format!(
            "// @generated by devs-lump-gen. Do not edit.

/// The fitted {name} distribution, with the mean {}.
#[allow(clippy::approx_constant)]
pub(crate) fn {function}() -> ::devs_core::{module}::{rust_type}{argument} {{
    ::devs_core::{module}::{call}.expect(\"fitted parameters are valid\")
}}
",
            literal(self.mean())
        );
        write_if_changed(file.as_ref(), &source)
    }

    fn law(&self) -> Option<&Law> {
        match &self.shape {
            Shape::Named(law) => Some(law),
            Shape::Empirical(_) => None,
        }
    }

    fn type_name(&self) -> &'static str {
        match self.law().map(|law| law.family) {
            Some(Family::Exponential) => "Exp",
            Some(Family::Gamma) => "Gamma",
            Some(Family::LogNormal) => "LogNormal",
            Some(Family::Weibull) => "Weibull",
            None => "Empirical",
        }
    }

    /// As the type's `new` takes them.
    fn parameters(&self) -> Vec<(&'static str, f64)> {
        let Some(&Law { family, parameters: [scale, shape], .. }) = self.law() else {
            return Vec::new();
        };
        match family {
            Family::Exponential => vec![("rate", 1.0 / scale)],
            Family::Gamma => vec![("shape", shape), ("scale", scale)],
            Family::LogNormal => vec![("mu", scale.ln()), ("sigma", shape)],
            Family::Weibull => vec![("scale", scale), ("shape", shape)],
        }
    }
}

/// With six significant digits.
fn literal(value: f64) -> String {
    format!("{:?}", format!("{value:.5e}").parse().unwrap_or(value))
}

/// Turns a log's times into numbers of the unit, whose symbol it gives in brackets.
fn converter(log: &Log, unit: Option<Unit>) -> Result<(impl Fn(Time) -> f64, String)> {
    let in_seconds = log.summary().in_seconds;
    if unit.is_some() && !in_seconds {
        let cause = "the log does not say what its times count, so they cannot be converted; give --time-unit";
        return Err(Error::new(ErrorKind::Setting, cause));
    }
    let unit = unit.unwrap_or(Unit::Seconds);
    let (seconds, symbol) = (unit.duration().as_secs_f64(), format!(" ({})", unit.symbol()));
    Ok((move |time: Time| time.as_f64() / seconds, if in_seconds { symbol } else { String::new() }))
}

/// A warning if the values are correlated, one by one or in long stretches.
fn dependence(values: &[f64]) -> Option<String> {
    let all: Tally = values.iter().copied().collect();
    let count = values.len() as f64;
    let product = |pair: &[f64]| (pair[0] - all.mean()) * (pair[1] - all.mean());
    let correlation = values.windows(2).map(product).sum::<f64>() / (count * all.variance());
    let length = values.len() / 20;
    let mean = |batch: &[f64]| batch.iter().sum::<f64>() / length as f64;
    let means: Tally = values.chunks_exact(length.max(1)).map(mean).collect();
    let how = if correlation.abs() > (DEPENDENCE / count.sqrt()).max(LEAST_CORRELATION) {
        format!("each is correlated with the next ({correlation:.2})")
    } else if length >= 5 && means.variance() * length as f64 > DEPENDENCE * all.variance() {
        "their mean changes over time".to_owned()
    } else {
        return None;
    };
    Some(format!(
        "the values are not independent: {how}. Independent draws lose that, and may give queues that are too short"
    ))
}

/// Some of the different values with the shares below and up to each, and the share beyond all.
fn steps(sample: &Sample) -> (Vec<(f64, [f64; 2])>, f64) {
    let (mut steps, mut below, mut last) = (Vec::<(f64, [f64; 2])>::new(), 0.0, 0.0);
    for (index, (value, (_, surviving))) in sample.ended.iter().zip(sample.survival()).enumerate() {
        if sample.ended.get(index + 1) != Some(value) {
            let up_to = 1.0 - surviving;
            if up_to - last >= 1.0 / MOST_COMPARED as f64 || index + 1 == sample.ended.len() {
                steps.push((*value, [below, up_to]));
                last = up_to;
            }
            below = up_to;
        }
    }
    (steps, 1.0 - below)
}

/// The means of slices of equal mass, which keeps the mean. What outlasts all values follows `tail`.
fn equally_likely(sample: &Sample, tail: Option<&Law>) -> Vec<f64> {
    let count = sample.len().min(MOST_VALUES);
    let (mut means, mut filled, longest) =
        (vec![0.0; count], 0.0, sample.ended[sample.ended.len() - 1]);
    let mut add = |value: f64, surviving: f64| {
        let until = (1.0 - surviving) * count as f64;
        while filled < until - 1e-9 {
            let slice = ((filled + 1e-9) as usize).min(count - 1);
            let next = until.min((slice + 1) as f64);
            means[slice] += value * (next - filled);
            filled = next;
        }
    };
    let mut left = 1.0;
    for (value, (_, surviving)) in sample.ended.iter().zip(sample.survival()) {
        add(*value, surviving);
        left = surviving;
    }
    for step in (0..200).rev().filter(|_| left > 0.0) {
        let chance = (f64::from(step) + 0.5) / 200.0;
        let value = tail.map_or(longest, |law| law.exceeded(chance * law.survival(longest)));
        add(value.max(longest), left * f64::from(step) / 200.0);
    }
    means
}
