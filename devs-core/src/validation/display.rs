//! Results as text for a terminal.

use std::fmt::{self, Display, Formatter};

use super::{Agreement, Comparison, Runs, Verdict};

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
        const LISTED: usize = 8;
        let dropped = base.estimates().filter(|(name, _)| lumped.values(name).is_none());
        let dropped: Vec<_> = dropped.map(|(name, _)| crate::text::printable(name)).collect();
        if !dropped.is_empty() {
            let listed = dropped[..dropped.len().min(LISTED)].join(", ");
            let more = if dropped.len() > LISTED { ", ..." } else { "" };
            write!(f, "\nnot compared, since only the base reports them: {listed}{more}")?;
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
        write!(f, "\nverdict: {}", self.verdict())?;
        self.speedup().map_or(Ok(()), |speedup| write!(f, ", and {speedup:.1} times as fast"))
    }
}

impl Agreement {
    pub(crate) const COLUMNS: [&str; 6] =
        ["measure", "base", "lumped", "error", "tolerance", "verdict"];

    /// Its row in a table.
    pub(crate) fn cells(&self) -> [String; 6] {
        let Agreement { measure, base, lumped, error, tolerance } = self;
        let interval = error
            .half_width
            .map(|half_width| format!(" ± {:.2}%", 100.0 * half_width))
            .unwrap_or_default();
        [
            measure.clone(),
            base.to_string(),
            lumped.to_string(),
            if error.mean.is_finite() {
                format!("{:+.2}%{interval}", 100.0 * error.mean)
            } else {
                "undefined".to_owned()
            },
            tolerance
                .map_or("none".to_owned(), |share| format!("{}%", (share * 1e6).round() / 1e4)),
            self.verdict().map_or("shown only".to_owned(), |verdict| verdict.to_string()),
        ]
    }
}

fn lumping(f: &mut Formatter<'_>, runs: &Runs) -> fmt::Result {
    let Some(lumping) = runs.lumping() else { return Ok(()) };
    let crate::Lumping { method, states, transitions, unseen, outside_frame, .. } = lumping;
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
    f.write_str(&crate::text::table([header.map(str::to_owned)].into_iter().chain(rows)))
}
