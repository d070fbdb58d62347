//! Results as text for a terminal.

use std::fmt::{self, Display, Formatter};

use super::{Agreement, Comparison, Runs, Verdict};
use crate::kernel::model::lumping::Lumping;
use crate::support::stats::Estimate;
use crate::support::text::printable;

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Valid => "valid",
            Self::TooFewRuns => "too few runs to tell",
            Self::NotValid => "not valid",
        })
    }
}

impl Display for Runs {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows =
            self.estimates().map(|(measure, estimate)| [measure.to_owned(), estimate.to_string()]);
        table(f, ["measure", "estimate"], rows)?;
        write!(
            f,
            "\n{} replications in {:.3} s; intervals at 95% confidence",
            self.replications(),
            self.seconds()
        )?;
        lumping(f, self)
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        table(f, Agreement::COLUMNS, self.agreements().iter().map(Agreement::cells))?;
        let (base, lumped) = (self.base(), self.lumped());
        write!(f, "\n{} replications; intervals at 95% confidence", lumped.replications())?;
        let dropped = base.estimates().filter(|(name, _)| lumped.values(name).is_none());
        if let Some(names) = listed(dropped.map(|(name, _)| name.to_owned())) {
            write!(f, "\nnot compared, since only the base reports them: {names}")?;
        }
        lumping(f, lumped)?;
        if base.seconds() > 0.0 {
            write!(
                f,
                "\nrun time: base {:.3} s, lumped {:.3} s",
                base.seconds(),
                lumped.seconds()
            )?;
        }
        self.rare_measures().map_or(Ok(()), |advice| write!(f, "\n{advice}"))?;
        write!(f, "\nverdict: {} for {}", self.verdict(), self.scope())?;
        self.speedup().map_or(Ok(()), |speedup| write!(f, ", and {speedup:.1} times as fast"))?;
        self.misses_outside_scope().map_or(Ok(()), |misses| write!(f, "; {misses}"))
    }
}

/// The sentences that go with a verdict, on a terminal and in a report.
impl Comparison {
    /// The measures that have the verdict of the whole: all that are covered, if it is valid.
    pub(crate) fn scope(&self) -> String {
        let verdict = Some(self.verdict());
        let deciding = self.covered().filter(|agreement| agreement.verdict() == verdict);
        listed(deciding.map(|agreement| agreement.measure.clone())).unwrap_or_default()
    }

    pub(crate) fn misses_outside_scope(&self) -> Option<String> {
        let miss = |Agreement { measure, error, .. }: &Agreement| match error.mean.is_finite() {
            true => format!("{measure} ({:+.0}%)", 100.0 * error.mean),
            false => measure.clone(),
        };
        let misses = listed(self.uncovered_misses().map(miss))?;
        Some(format!("not covered by the verdict, and clearly off: {misses}"))
    }

    pub(crate) fn rare_measures(&self) -> Option<String> {
        let undecided = self.covered().filter(|it| it.verdict() == Some(Verdict::TooFewRuns));
        let names = listed(undecided.filter(|it| it.is_rare).map(|it| it.measure.clone()))?;
        Some(format!(
            "too often zero to compare: {names}. Run longer, or give an absolute tolerance"
        ))
    }
}

/// The first few names, unless there are none.
fn listed(mut names: impl Iterator<Item = String>) -> Option<String> {
    const MOST: usize = 8;
    let first: Vec<String> = names.by_ref().take(MOST).map(|name| printable(&name)).collect();
    (!first.is_empty()).then(|| match names.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    })
}

impl Agreement {
    pub(crate) const COLUMNS: [&str; 6] =
        ["measure", "base", "lumped", "error", "tolerance", "verdict"];

    /// Its row in a table.
    pub(crate) fn cells(&self) -> [String; 6] {
        let Agreement { measure, base, lumped, error, .. } = self;
        let relative = self.tolerance.map(|share| format!("{}%", (share * 1e6).round() / 1e4));
        let absolute =
            self.absolute_tolerance.map(|amount| format!("± {}", Estimate::new(amount, None)));
        let tolerances: Vec<String> = relative.into_iter().chain(absolute).collect();
        let interval = error
            .half_width
            .map(|half_width| format!(" ± {:.2}%", 100.0 * half_width))
            .unwrap_or_default();
        [
            measure.clone(),
            base.to_string(),
            lumped.to_string(),
            if error.mean.is_finite() && base.mean != 0.0 {
                format!("{:+.2}%{interval}", 100.0 * error.mean)
            } else {
                "undefined".to_owned()
            },
            if tolerances.is_empty() { "none".to_owned() } else { tolerances.join(" or ") },
            self.verdict().map_or("shown only".to_owned(), |verdict| verdict.to_string()),
        ]
    }
}

fn lumping(f: &mut Formatter<'_>, runs: &Runs) -> fmt::Result {
    let Some(lumping) = runs.lumping() else { return Ok(()) };
    let Lumping { method, states, transitions, unseen, outside_frame, .. } = lumping;
    let plural = if *states == 1 { "" } else { "s" };
    write!(
        f,
        "\nlumped by {method}: {states} state{plural}; {unseen} of {transitions} transitions met something unseen"
    )?;
    outside_frame
        .iter()
        .try_for_each(|warning| write!(f, "\noutside the observed frame: {warning}"))
}

fn table<const N: usize>(
    f: &mut Formatter<'_>,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    f.write_str(&crate::support::text::table([header.map(str::to_owned)].into_iter().chain(rows)))
}
