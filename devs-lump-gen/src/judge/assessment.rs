//! From the measures of all trials to a verdict, a rank and words.

use devs_core::validation::Verdict;

use super::trials::Purpose;
use crate::diagnostics::{OBSERVE_LONGER, Warning, WarningKind};
use crate::noise::{Paired, Standing};
use crate::thresholds::judge::*;
use crate::wording::percent;

/// How far a model is from the base in one measure.
pub(crate) struct Finding {
    pub(crate) measure: Paired,
    /// As a share, and the half width of its interval.
    pub(crate) error: f64,
    noise: f64,
    pub(crate) verdict: Verdict,
    /// By how much its interval was widened for a refutation.
    pub(crate) widening: f64,
}

/// The findings on those measures of which there is enough. `widening` is for noise that the batches
/// do not show.
pub(crate) fn findings(
    mut measures: Vec<Paired>,
    tolerance: f64,
    widening: impl Fn(&Paired) -> f64,
) -> Vec<Finding> {
    measures.retain(|measure| measure.can_be_judged() && measure.standing != Standing::Shown);
    let count = measures.len();
    let finding = |measure: Paired| {
        let comparisons = if measure.standing == Standing::Headline { 1 } else { count };
        let (widening, (error, noise)) =
            (widening(&measure) * measure.widening(comparisons), measure.error());
        Finding { verdict: measure.verdict(tolerance, widening), measure, error, noise, widening }
    };
    measures.into_iter().map(finding).collect()
}

impl Finding {
    /// What is left of the error after this part of the interval, on the scale of the usual tolerance.
    fn beyond(&self, part: f64) -> f64 {
        (self.error.abs() - part * self.noise).max(0.0) / self.measure.standing.leeway()
    }

    fn weight(&self) -> f64 {
        let size = self.measure.sides[0].whole.max(self.measure.sides[1].whole);
        match self.measure.standing {
            Standing::Share => size / (size + SMALL_SHARE),
            Standing::Downstream => DOWNSTREAM_WEIGHT,
            _ => 1.0,
        }
    }

    fn is(&self, standing: Standing) -> bool {
        self.measure.standing == standing
    }

    fn words(&self) -> String {
        format!(
            "{} was {} ± {} off",
            self.measure.names[1],
            percent(self.error.abs()),
            percent(self.noise)
        )
    }
}

/// How a model fared in one trial.
pub(super) struct Outcome<'a> {
    pub(super) name: &'a str,
    pub(super) purpose: Purpose,
    /// Whether the jobs or the levels are others than observed, and not only their rate.
    pub(super) is_mix: bool,
    pub(super) findings: Vec<Finding>,
}

impl Outcome<'_> {
    fn deciding(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.is(Standing::Downstream))
    }

    /// Times grow smoothly with the load, so another load is trusted unless it is refuted. Another mix may
    /// move the bottleneck, so there noise is no excuse.
    pub(super) fn extends_frame(&self, tolerance: f64, is_mix: bool) -> bool {
        let error = |finding: &Finding| {
            finding.beyond(if is_mix && finding.measure.is_time { 0.0 } else { RANKING_NOISE })
        };
        self.deciding().all(|finding| error(finding) <= FRAME_TOLERANCE * tolerance)
    }

    /// The worst error that chance does not explain, and the typical error in the times, which tells
    /// apart models that chance explains.
    fn score(&self) -> f64 {
        let worst = largest(
            self.findings.iter().map(|finding| finding.weight() * finding.beyond(RANKING_NOISE)),
        );
        let times = self.findings.iter().filter(|finding| finding.measure.is_time);
        (worst + mean(times.map(|finding| finding.error.abs())).unwrap_or(0.0)).min(1.0)
    }
}

/// How a model fared in all.
pub(crate) struct Assessment {
    /// At the observed load, as a share. `None` if there was too little to tell.
    pub(crate) error: Option<f64>,
    /// The same, with a rare exit counting for little: at the observed load, and with other jobs or levels.
    pub(crate) weighted_errors: [f64; 2],
    /// The largest error at the observed load as it was measured, with its interval, in words.
    pub(crate) measured: Option<String>,
    /// The lower, the better.
    pub(crate) score: f64,
    pub(crate) verdict: Verdict,
    pub(crate) words: String,
    /// The warning that the verdict calls for.
    pub(crate) doubt: Option<Warning>,
    pub(crate) spacing: Option<Warning>,
}

impl Assessment {
    pub(super) fn unjudged(words: String, doubt: Option<Warning>) -> Self {
        Self {
            error: None,
            weighted_errors: [0.0; 2],
            measured: None,
            score: f64::INFINITY,
            verdict: Verdict::TooFewRuns,
            words,
            doubt,
            spacing: None,
        }
    }

    /// With `is_exact`, the records are all that there is, so a headline's error counts as it stands.
    /// `held_out` says in words how much there was to judge by.
    pub(super) fn new(
        outcomes: &[Outcome<'_>],
        (tolerance, is_exact): (f64, bool),
        model: &str,
        held_out: &str,
    ) -> Self {
        let of = |purposes: &'static [Purpose]| {
            outcomes
                .iter()
                .filter(move |it| purposes.contains(&it.purpose) && !it.findings.is_empty())
        };
        let (deciding, ranking) = (
            || of(&[Purpose::Observed, Purpose::HeldOut]),
            || of(&[Purpose::Observed, Purpose::FittedOn]),
        );
        let size = |finding: &Finding| {
            finding.beyond(match (is_exact, finding.is(Standing::Headline)) {
                (true, true) => 0.0,
                (true, false) => finding.widening,
                _ => 1.0,
            })
        };
        // Rounding in a measure that is exact must not outrank a real error that chance explains.
        let key = |finding: &Finding| {
            (finding.verdict == Verdict::NotValid, size(finding).max(1e-9), finding.error.abs())
        };
        let worst = |purposes| {
            let all = of(purposes)
                .flat_map(|outcome| outcome.deciding().map(|finding| (outcome.name, finding)));
            all.reduce(|worst, next| if key(next.1) > key(worst.1) { next } else { worst })
        };

        // A held-out part that no model comes near says nothing of which is best.
        let bound = |outcome: &Outcome<'_>| {
            if is_exact && outcome.purpose == Purpose::HeldOut && ranking().next().is_some() {
                FRAME_TOLERANCE * tolerance
            } else {
                1.0
            }
        };
        let parts = [
            mean(ranking().map(Outcome::score)),
            mean(of(&[Purpose::Other, Purpose::HeldOut]).map(|it| it.score().min(bound(it)))),
        ];
        let fails_by = largest(
            ranking()
                .flat_map(Outcome::deciding)
                .map(|finding| finding.weight() * finding.beyond(1.0)),
        );
        let score = mean(parts.into_iter().flatten()).unwrap_or(f64::INFINITY)
            + (2.0 * (fails_by - tolerance)).clamp(0.0, MOST_PENALTY);

        let Some((_, weakest)) = worst(&[Purpose::Observed, Purpose::HeldOut]) else {
            let doubt = WarningKind::NotJudged
                .with("too little was observed to judge the model", OBSERVE_LONGER);
            return Self {
                score,
                ..Self::unjudged(format!("only {held_out} were held out"), Some(doubt))
            };
        };
        let mut words = format!(
            "{}at worst {}",
            if of(&[Purpose::Observed]).next().is_some() { "at the observed load, " } else { "" },
            weakest.words()
        );
        if let Some((name, finding)) = worst(&[Purpose::Other]) {
            words += &format!(
                "; in {} other trials, at worst {} with {name}",
                of(&[Purpose::Other]).count(),
                finding.words()
            );
        } else if let Some((_, finding)) = worst(&[Purpose::FittedOn]) {
            words += &format!("; on what it was fitted on, at worst {}", finding.words());
        }

        let error = largest(deciding().flat_map(Outcome::deciding).map(size));
        // The trial with the narrowest intervals says how far off the model may be.
        let headlines =
            |outcome| Outcome::deciding(outcome).filter(|finding| finding.is(Standing::Headline));
        let reach = deciding()
            .map(|outcome| largest(headlines(outcome).map(|it| it.error.abs() + it.noise)))
            .fold(f64::INFINITY, f64::min);
        let is_shown = deciding().any(|outcome| {
            headlines(outcome).count() > 1
                && headlines(outcome).all(|it| it.verdict == Verdict::Valid)
        });
        let miss = format!(
            "{model} is {} ± {} off in {}",
            percent(weakest.error.abs()),
            percent(weakest.noise),
            weakest.measure.names[1]
        );
        let unsure = |cause: String| {
            Some(
                WarningKind::NotShownValid
                    .with(format!("not shown to be valid: {cause}"), OBSERVE_LONGER),
            )
        };
        let (verdict, doubt) = if weakest.verdict == Verdict::NotValid {
            let cause = format!(
                "not valid: {miss}, and the tolerance is {}",
                percent(tolerance * weakest.measure.standing.leeway())
            );
            (
                Verdict::NotValid,
                Some(WarningKind::NotValid.with(
                    cause,
                    "Explore more, give its jobs a feature that decides, lump a smaller part, or keep the base",
                )),
            )
        } else if error > tolerance {
            (Verdict::TooFewRuns, unsure(format!("{miss}, which may be chance")))
        } else if reach > FAR_OFF * tolerance {
            (
                Verdict::TooFewRuns,
                unsure(format!("with so much noise, {model} could be {} off", percent(reach))),
            )
        } else {
            (if is_shown { Verdict::Valid } else { Verdict::TooFewRuns }, None)
        };
        let spacing = deciding()
            .flat_map(|outcome| &outcome.findings)
            .find_map(|finding| uneven_spacing(finding, tolerance));
        let elsewhere = largest(
            of(&[Purpose::Other])
                .filter(|it| it.is_mix)
                .flat_map(Outcome::deciding)
                .map(|it| it.weight() * size(it)),
        );
        let raw = |it: &&Finding| it.weight() * it.error.abs() / it.measure.standing.leeway();
        let largest =
            deciding().flat_map(Outcome::deciding).max_by(|a, b| raw(a).total_cmp(&raw(b)));
        let measured =
            largest.map(|it| format!("{} ± {}", percent(it.error.abs()), percent(it.noise)));
        Self {
            error: Some(error),
            measured,
            weighted_errors: [fails_by, elsewhere],
            score,
            verdict,
            words,
            doubt,
            spacing,
        }
    }

    /// Whether it is not valid at the observed load, in more than the share of a rare exit.
    pub(crate) fn is_refuted(&self, tolerance: f64) -> bool {
        self.verdict == Verdict::NotValid && self.weighted_errors[0] > tolerance
    }

    pub(crate) fn is_within(&self, tolerance: f64) -> bool {
        self.error.is_some_and(|error| error <= tolerance)
    }
}

fn uneven_spacing(finding: &Finding, tolerance: f64) -> Option<Warning> {
    let is_off = finding.is(Standing::Downstream)
        && finding.measure.verdict(FRAME_TOLERANCE * tolerance, finding.widening)
            == Verdict::NotValid;
    let (how, size) =
        (if finding.error > 0.0 { "less" } else { "more" }, percent(finding.error.abs()));
    let cause = format!(
        "jobs leave {how} evenly than from the base: the time in a queue behind it, at a load of {:.0}%, would be {size} off",
        100.0 * LOAD_DOWNSTREAM
    );
    is_off.then(|| {
        WarningKind::DepartureSpacing
            .with(cause, "If there is such a queue, lump it with the component")
    })
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::max)
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}
