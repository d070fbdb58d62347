//! A lumped model that takes parameters.

pub(crate) mod chart;
mod record;

use std::any::Any;
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use record::ValidityRecord;

use super::Lumped;
use crate::kernel::model::Model;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::{Value, is_same_word};
use crate::support::text::{printable, quoted};
use chart::{Chart, Region};

/// A thread keeps the prepared tables of at most this many anchors.
const MOST_PREPARED: usize = 128;

/// Lumped models of `B` over ranges of parameters, with the record of where they are valid.
///
/// A `Study` of `devs-lump-gen` makes one, and
/// [`Experiment::lumped`](crate::experiment::Experiment::lumped) uses it. Needs the Cargo features
/// `lump` and `experiment`.
pub struct Surrogate<B: Model> {
    record: Arc<ValidityRecord>,
    models: Arc<[AnchorModel<B>]>,
}

/// Makes the model of one anchor, on any thread.
pub struct AnchorModel<B: Model> {
    id: u64,
    make: Arc<dyn Fn() -> Result<Lumped<B>> + Send + Sync>,
}

impl<B: Model> Surrogate<B> {
    /// The lumped model at these values, given as for [`ValidityRecord::covers`].
    ///
    /// # Errors
    /// If a name is unknown, or the record does not cover the values. The message says why.
    pub fn at(
        &self,
        values: impl IntoIterator<Item = (impl AsRef<str>, Value)>,
    ) -> Result<Lumped<B>> {
        let (chart, values) = (&self.record.0, owned(values));
        let names = || {
            chart.axes.iter().map(|axis| &axis.name).chain(chart.fixed.iter().map(|(name, _)| name))
        };
        if let Some((name, _)) =
            values.iter().find(|(name, _)| names().all(|own| !is_same_word(own, name)))
        {
            let cause = format_args!("the lumped model has no parameter {}", quoted(name));
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        self.covering(&values)
    }

    /// Where it was validated, for which measures, and how well.
    pub fn record(&self) -> &ValidityRecord {
        &self.record
    }

    pub(crate) fn covering(&self, values: &[(String, Value)]) -> Result<Lumped<B>> {
        let (place, region) = self.record.0.locate(values).map_err(|reason| {
            let values: Vec<_> =
                values.iter().map(|(name, value)| format!("{name}={value}")).collect();
            let cause = format!("the lumped model does not cover {}: {reason}", values.join(", "));
            Error::new(ErrorKind::Setting, printable(&cause))
        })?;
        within(&self.record.0, &self.models, region, &place)
    }

    #[doc(hidden)]
    pub fn __new(chart: Chart, models: Vec<AnchorModel<B>>) -> Result<Self> {
        if !chart.is_sound(models.len()) {
            return Err(damaged("its parts do not agree"));
        }
        Ok(Self { record: Arc::new(ValidityRecord(chart)), models: models.into() })
    }
}

/// The model at a place in a region, whether that is valid or not.
///
/// # Errors
/// If the model of a corner cannot be made.
pub fn within<B: Model>(
    chart: &Chart,
    models: &[AnchorModel<B>],
    region: &Region,
    place: &[f64],
) -> Result<Lumped<B>> {
    let weights = chart.weights(region, place);
    let jobs: Option<Vec<_>> =
        weights.iter().map(|(anchor, _)| chart.anchors[*anchor].jobs).collect();
    if let (Some(power), Some(jobs), 2..) = (region.power, jobs, weights.len()) {
        let corners = || weights.iter().zip(&jobs);
        let rate = corners().map(|((_, weight), (rate, _))| weight * rate).sum();
        let tilted = |weight: f64, sojourn: f64| weight / sojourn.max(1e-9).powi(power.into());
        let total: f64 =
            corners().map(|((_, weight), (_, sojourn))| tilted(*weight, *sojourn)).sum();
        let parts = corners().map(|((anchor, weight), (rate, sojourn))| {
            Ok((models[*anchor].get()?, tilted(*weight, *sojourn) / total, *rate))
        });
        if let Some(blend) = Lumped::blend(&parts.collect::<Result<Vec<_>>>()?, rate) {
            return Ok(blend);
        }
    }
    let nearest = weights.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    models[nearest.ok_or_else(|| damaged("a region lacks a corner"))?.0].get()
}

impl<B: Model> AnchorModel<B> {
    /// One that calls `make` about once on each thread.
    pub fn new(make: impl Fn() -> Result<Lumped<B>> + Send + Sync + 'static) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self { id: MADE.fetch_add(1, Ordering::Relaxed), make: Arc::new(make) }
    }

    /// Prepared tables hold messages, which need not be `Send`, so threads cannot share them.
    fn get(&self) -> Result<Lumped<B>> {
        thread_local!(static PREPARED: RefCell<HashMap<u64, Box<dyn Any>>> = RefCell::default());
        if let Some(model) = PREPARED.with_borrow(|all| all.get(&self.id)?.downcast_ref().cloned())
        {
            return Ok(model);
        }
        let model = (self.make)()?;
        PREPARED.with_borrow_mut(|all| {
            if all.len() >= MOST_PREPARED {
                all.clear();
            }
            all.insert(self.id, Box::new(model.clone()));
        });
        Ok(model)
    }
}

/// A chart as generated source has it.
///
/// # Errors
/// If it cannot be written.
pub fn chart_to_text(chart: &Chart) -> Result<String> {
    let style = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
    ron::ser::to_string_pretty(chart, style).map_err(damaged)
}

/// The reverse of [`chart_to_text`].
///
/// # Errors
/// If it cannot be read.
pub fn chart_from_text(text: &str) -> Result<Chart> {
    ron::from_str(text).map_err(damaged)
}

fn damaged(cause: impl fmt::Display) -> Error {
    Error::new(
        ErrorKind::Format,
        format_args!("the lumped model's record is damaged: {cause}; generate it again"),
    )
}

fn owned(values: impl IntoIterator<Item = (impl AsRef<str>, Value)>) -> Vec<(String, Value)> {
    values.into_iter().map(|(name, value)| (name.as_ref().to_owned(), value)).collect()
}

impl<B: Model> Clone for Surrogate<B> {
    fn clone(&self) -> Self {
        Self { record: Arc::clone(&self.record), models: Arc::clone(&self.models) }
    }
}

impl<B: Model> Clone for AnchorModel<B> {
    fn clone(&self) -> Self {
        Self { id: self.id, make: Arc::clone(&self.make) }
    }
}

impl<B: Model> fmt::Debug for Surrogate<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surrogate").field("record", &self.record).finish_non_exhaustive()
    }
}

impl<B: Model> fmt::Debug for AnchorModel<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
