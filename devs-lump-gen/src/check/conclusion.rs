//! The verdict of a check in words.

use devs_core::validation::{Agreement, Comparison, Verdict};

use super::display::number;
use super::drift::Drift;
use super::{Recent, Subject};
use crate::noise::{Paired, Standing};
use crate::options::Options;
use crate::thresholds::check::MOST_LISTED;
use crate::wording::percent;

/// `undecided` has the measures that were neither shown to hold nor refuted.
pub(super) fn of(
    (comparison, measures, undecided): (&Comparison, &[Paired], &[&str]),
    (subject, drift): (Subject, Option<&Drift>),
    recent: Option<Recent>,
    options: &Options,
) -> String {
    let part = if options.split == 0.5 { "half" } else { "part" };
    let base = if subject == Subject::LaterPart {
        format!("the later {part}")
    } else {
        "these arrivals".to_owned()
    };
    let mut words = verdict((comparison, measures), drift, options.tolerance, [&base, part]);
    if comparison.is_valid() && !undecided.is_empty() {
        let more = undecided.len().saturating_sub(MOST_LISTED);
        words += &format!(
            " There are too few records to judge as closely: {}",
            undecided[..undecided.len() - more].join(", ")
        );
        words += &if more > 0 { format!(" and {more} more.") } else { ".".to_owned() };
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

fn verdict(
    (comparison, measures): (&Comparison, &[Paired]),
    drift: Option<&Drift>,
    tolerance: f64,
    [base, part]: [&str; 2],
) -> String {
    let size = |agreement: &Agreement| {
        if agreement.error.mean.is_nan() { f64::INFINITY } else { agreement.error.mean.abs() }
    };
    let is_headline = |it: &Agreement| {
        measures.iter().any(|own| own.standing == Standing::Headline && own.names[0] == it.measure)
    };
    let rank = |agreement: &Agreement| (agreement.verdict(), is_headline(agreement));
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
    let (allowed, noise) = (
        percent(tolerance),
        error.half_width.map_or(String::new(), |it| format!(", give or take {}", percent(it))),
    );
    match comparison.verdict() {
        Verdict::Valid => format!(
            "The model holds on {base}: no error in the whole exceeds {}, and the tolerance is {allowed}.",
            percent(size(worst))
        ),
        Verdict::NotValid if !is_headline(worst) => {
            format!(
                "The model does not hold on {base}, although its totals may: {miss}, which is more than the tolerance of {allowed} and chance excuse."
            )
        }
        Verdict::NotValid => format!(
            "The model does not hold on {base}: {miss}, and the tolerance is {allowed}.{}",
            drift.map(|drift| cause(drift, tolerance, part)).unwrap_or_default()
        ),
        _ => format!(
            "There are too few records to tell whether the model holds on {base}: {miss}{noise}, and the tolerance is {allowed}. \
             A longer record or a wider tolerance may settle it."
        ),
    }
}

/// Why the model missed, as far as the records show.
fn cause(drift: &Drift, tolerance: f64, part: &str) -> String {
    let Drift { parts: [earlier, later], measures: [measure, _], .. } = drift;
    let [was, is, rate_was, rate_is] =
        [earlier.base[0], later.base[0], earlier.rate, later.rate].map(number);
    let whose = if drift.is_censored { " of the finished jobs" } else { "" };
    let change = format!(
        "the recorded {measure}{whose} went from {was} to {is}, and the rate of arrivals from {rate_was} to {rate_is}"
    );
    let own = percent(earlier.error());
    if earlier.error() <= tolerance {
        format!(
            " It is within {own} of the earlier {part}, so the system or its workload drifts: {change}."
        )
    } else {
        format!(
            " It is {own} off on the earlier {part} too, so the method does not suit, whatever the drift: {change}."
        )
    }
}
