//! The verdict of a check in words.

use devs_core::validation::{Agreement, Comparison, Verdict};

use super::Recent;
use super::display::number;
use super::periods::Drift;
use crate::judge::MOST_CHANCE;
use crate::options::Options;
use crate::wording::{percent, relative_error};

pub(super) fn of(
    comparison: &Comparison,
    drift: Option<&Drift>,
    recent: Option<Recent>,
    options: &Options,
) -> String {
    let part = if options.split == 0.5 { "half" } else { "part" };
    let mut words = verdict(comparison, drift, options.tolerance, part);
    if let Some((drift, [first, second])) = drift.map(|drift| (drift, drift.chance())) {
        words += &format!(
            " By chance alone, two such periods of these records differ by up to {} in {} and {} in {}",
            percent(first),
            drift.measures[0],
            percent(second),
            drift.measures[1]
        );
        words += &match first.max(second) {
            most if most > MOST_CHANCE.max(options.tolerance) => {
                format!(
                    ", so they can confirm no model closely; the check allows at most {}.",
                    percent(MOST_CHANCE)
                )
            }
            most if most > options.tolerance => ", and the check allows that much.".to_owned(),
            _ => ".".to_owned(),
        };
    }
    if let (Some(Recent { jobs, error, is_better, warm_up }), Some(drift)) = (recent, drift) {
        words += &format!(
            " There is a trend, so a model was also fitted on only the last {jobs} jobs of the earlier {part}. It is {} off, against {}",
            percent(error),
            percent(drift.error())
        );
        words += &if is_better {
            format!(", which is better: to fit on as many recent jobs, give --warmup {warm_up}.")
        } else {
            ", which is not clearly better.".to_owned()
        };
    }
    words
}

fn verdict(comparison: &Comparison, drift: Option<&Drift>, tolerance: f64, part: &str) -> String {
    let size = |agreement: &Agreement| {
        if agreement.error.mean.is_nan() { f64::INFINITY } else { agreement.error.mean.abs() }
    };
    // The plain measures speak first. The others are allowed what their own noise explains too.
    let rank = |agreement: &Agreement| (agreement.verdict(), agreement.tolerance.is_some());
    let worst =
        comparison.covered().max_by(|a, b| rank(a).cmp(&rank(b)).then(size(a).total_cmp(&size(b))));
    let Some(worst @ Agreement { measure, error, .. }) = worst else { return String::new() };
    let miss = match size(worst) {
        f64::INFINITY => format!("it gives no {measure} that compares"),
        size => format!(
            "its {measure} is {} too {}",
            percent(size),
            if error.mean < 0.0 { "low" } else { "high" }
        ),
    };
    let allowed = percent(worst.tolerance.unwrap_or(tolerance));
    match comparison.verdict() {
        Verdict::Valid => {
            let is_excused = |it: &&Agreement| it.tolerance.is_none() && size(it) > tolerance;
            let excused: Vec<&str> =
                comparison.covered().filter(is_excused).map(|it| it.measure.as_str()).collect();
            let doubt = if excused.is_empty() {
                String::new()
            } else {
                format!(" There are too few records to judge as closely: {}.", excused.join(", "))
            };
            let how = if size(worst) > tolerance { ", as far as chance lets one tell" } else { "" };
            format!(
                "The model holds on the later {part}{how}: no error in the whole exceeds {}, and the tolerance is {allowed}.{doubt}",
                percent(size(worst))
            )
        }
        Verdict::NotValid if worst.tolerance.is_none() => format!(
            "The model does not hold on the later {part}, although its totals may: {miss}, which is more than the \
             tolerance of {allowed} and chance excuse."
        ),
        Verdict::NotValid => format!(
            "The model does not hold on the later {part}: {miss}, and the tolerance is {allowed}.{}",
            drift.map(|drift| cause(drift, worst, tolerance, part)).unwrap_or_default()
        ),
        _ => format!(
            "It is too close to tell whether the model holds on the later {part}: {miss}, and the tolerance is {allowed}. \
             More replications may settle it."
        ),
    }
}

/// Why the model missed, as far as the records show.
fn cause(drift: &Drift, worst: &Agreement, tolerance: f64, part: &str) -> String {
    let Drift { parts: [earlier, later], measures: [measure, _], .. } = drift;
    let errors = earlier.lumped.into_iter().zip(earlier.base);
    let own_error = errors.map(|(own, actual)| relative_error(own, actual)).fold(0.0, f64::max);
    let [was, is, rate_was, rate_is] =
        [earlier.base[0], later.base[0], earlier.rate, later.rate].map(number);
    let whose = if drift.is_censored { " of the finished jobs" } else { "" };
    let change = format!(
        "the recorded {measure}{whose} went from {was} to {is}, and the rate of arrivals from {rate_was} to {rate_is}"
    );
    let own = percent(own_error);
    let mut chances = drift.measures.into_iter().zip(drift.chance());
    if chances.any(|(measure, chance)| measure == worst.measure && worst.error.mean.abs() <= chance)
    {
        format!(
            " Chance alone may explain that, so a longer log may tell otherwise. Between the two, {change}."
        )
    } else if own_error <= tolerance {
        format!(
            " It is within {own} of the earlier {part}, so the system or its workload drifts: {change}."
        )
    } else {
        format!(
            " It is {own} off on the earlier {part} too, so the method does not suit, whatever the drift: {change}."
        )
    }
}
