//! Sweeps that use a lumped model where it is valid, and the base elsewhere.

#[cfg(feature = "lump")]
pub(super) mod attach;
pub(super) mod discrepancy;
#[cfg(feature = "lump")]
pub(crate) mod site;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::plan::{Plan, Study};
use super::subject::{Run, Subject};
use super::{Experiment, refusal};
use crate::kernel::engine::Settings;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::Value;
use crate::support::text::quoted;

/// What gives an experiment its lumped model.
pub(super) trait Source: Sync {
    /// The first call for a study may take long, as it fits the model.
    fn substitute(&self, experiment: &Experiment, study: &Study) -> Result<Arc<dyn Substitute>>;
}

/// A lumped model without its types.
pub(super) trait Substitute: Send + Sync {
    fn coverage(&self, study: &Study) -> Result<Coverage>;
    /// Starts the model of a point that is covered, with the lumped model in it.
    fn start(
        &self,
        subject: &dyn Subject,
        values: &[(String, Value)],
        settings: Settings,
    ) -> Result<Box<dyn Run>>;
}

/// All that results need to know of a lumped model. The default covers nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Coverage {
    /// Tells lumped models apart.
    pub(super) fingerprint: String,
    /// Its validity record, for a person to read.
    pub(super) record: String,
    /// The validated measures, each with its relative tolerance if that is its only one.
    pub(super) measures: Vec<(String, Option<f64>)>,
    pub(super) base_runs: u64,
    /// For each point, where it is if it is covered.
    pub(super) places: Vec<Option<Place>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Place {
    /// From 0 to 1 over the range of each parameter.
    pub(super) coordinates: Vec<f64>,
    /// The observed points that its model is made from, with their weights.
    pub(super) anchors: Vec<(usize, f64)>,
}

impl Place {
    pub(super) fn shares_anchor_with(&self, other: &Self) -> bool {
        self.anchors.iter().any(|(own, _)| other.anchors.iter().any(|(anchor, _)| anchor == own))
    }
}

impl Coverage {
    pub(super) fn covers(&self, point: usize) -> bool {
        self.places.get(point).is_some_and(Option::is_some)
    }

    pub(super) fn covered(&self) -> impl Iterator<Item = (usize, &Place)> {
        self.places.iter().enumerate().filter_map(|(point, place)| Some((point, place.as_ref()?)))
    }

    pub(super) fn fits(&self, points: usize) -> bool {
        let axes = |(_, place): (usize, &Place)| place.coordinates.len();
        self.places.len() <= points
            && self.covered().map(axes).min() == self.covered().map(axes).max()
    }

    pub(super) fn describe(coverage: Option<&Self>) -> String {
        match coverage.filter(|coverage| coverage.covered().next().is_some()) {
            Some(coverage) => format!("the lumped model {}", quoted(&coverage.fingerprint)),
            None => "the base model alone".to_owned(),
        }
    }

    /// Refuses a measure that decides something, unless the lumped model can be trusted with it.
    pub(super) fn check_decides(&self, measure: &str) -> Result<()> {
        if self.covered().next().is_none() || self.measures.iter().any(|(own, _)| own == measure) {
            return Ok(());
        }
        Err(refusal(format_args!(
            "the lumped model was not validated for {}, so that cannot rank the points or have a precision; \
             use a measure outside the component that the study validates, or give `--base-only`",
            quoted(measure)
        )))
    }
}

impl Experiment {
    pub(super) fn coverage(
        &self,
        Plan { study, effort, ranking }: &Plan,
    ) -> Result<Option<Coverage>> {
        let Some(source) = &self.lumping else { return Ok(None) };
        if self.is_base_only {
            return Ok(Some(Coverage::default()));
        }
        let coverage = source.substitute(self, study)?.coverage(study)?;
        let demanded = effort.precision.iter().filter_map(|(measure, _)| measure.as_ref());
        demanded
            .chain(ranking.iter().map(|(measure, _)| measure))
            .try_for_each(|it| coverage.check_decides(it))?;
        Ok(Some(coverage))
    }

    /// The lumped model that a study was planned with, if any of its points uses one.
    pub(super) fn substitute_for(&self, study: &Study) -> Result<Option<Arc<dyn Substitute>>> {
        let Some(planned) = study.lumped.as_ref().filter(|it| it.covered().next().is_some()) else {
            return Ok(None);
        };
        let substitute =
            self.lumping.as_ref().map(|source| source.substitute(self, study)).transpose()?;
        let own = substitute.as_ref().map(|substitute| substitute.coverage(study)).transpose()?;
        if own.as_ref().is_none_or(|own| own.fingerprint != planned.fingerprint) {
            let [theirs, ours] = [Some(planned), own.as_ref()].map(Coverage::describe);
            return Err(Error::new(
                ErrorKind::Mismatch,
                format_args!("the results have {theirs}, not {ours}"),
            ));
        }
        Ok(substitute)
    }
}
