//! Fitted distributions as a table and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use devs_core::stats::Estimate;
use serde::{Serialize, Serializer};

use super::{Distribution, Distributions};
use crate::wording::aligned;

impl Distributions {
    pub(super) fn caption(&self) -> String {
        let ([ended, censored], subject) = (self.counts, &self.subject);
        let open = if censored > 0 {
            format!(", and {censored} more that are censored")
        } else {
            String::new()
        };
        format!("{ended} {subject}{open}")
    }

    /// The header, and a row for each distribution.
    pub(super) fn table(&self) -> Vec<[String; 6]> {
        let aics = self.ranked.iter().filter_map(Distribution::law).map(|law| law.aic);
        let least = aics.fold(f64::INFINITY, f64::min);
        let row = |it: &Distribution| {
            let of_named = |text: String| if it.law().is_some() { text } else { "-".to_owned() };
            [
                it.name().to_owned(),
                Estimate::new(it.mean(), None).to_string(),
                of_named(format!("{:.1}", it.law().map_or(0.0, |law| law.aic - least))),
                of_named(format!("{:.4}", it.distance)),
                of_named(if it.fits { "yes" } else { "no" }.to_owned()),
                if it.law().is_some() { it.rust() } else { "Empirical::new([..])".to_owned() },
            ]
        };
        let header = ["distribution", "mean", "AIC over best", "KS distance", "fits", "Rust"];
        [header.map(str::to_owned)].into_iter().chain(self.ranked.iter().map(row)).collect()
    }

    pub(super) fn conclusion(&self) -> String {
        match self.best().law() {
            Some(_) => format!("The {} distribution fits best.", self.best().name()),
            None => "No named distribution fits, so use the empirical one.".to_owned(),
        }
    }
}

impl fmt::Display for Distributions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:\n{}\n{}", self.caption(), aligned(&self.table(), 5), self.conclusion())?;
        self.warnings().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

impl Serialize for Distributions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Row {
            name: &'static str,
            parameters: BTreeMap<&'static str, f64>,
            mean: f64,
            aic: Option<f64>,
            distance: f64,
            fits: bool,
            rust: String,
        }
        #[derive(Serialize)]
        struct Whole<'a> {
            values: usize,
            censored: usize,
            best: &'static str,
            distributions: Vec<Row>,
            warnings: &'a [String],
        }
        let row = |it: &Distribution| Row {
            name: it.name(),
            parameters: it.parameters().into_iter().collect(),
            mean: it.mean(),
            aic: it.law().map(|law| law.aic),
            distance: it.distance,
            fits: it.fits,
            rust: it.rust(),
        };
        let ([values, censored], best) = (self.counts, self.best().name());
        let distributions = self.ranked.iter().map(row).collect();
        Whole { values, censored, best, distributions, warnings: &self.warnings }
            .serialize(serializer)
    }
}
