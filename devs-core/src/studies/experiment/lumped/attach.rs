//! Giving an experiment a lumped model.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::site::Site;
use super::{Coverage, Place, Source, Substitute};
use crate::kernel::engine::Settings;
use crate::kernel::model::Model;
use crate::lumping::lump::surrogate::chart::Target;
use crate::lumping::lump::surrogate::chart_to_text;
use crate::lumping::lump::{Lumpable, Surrogate};
use crate::studies::experiment::Experiment;
use crate::studies::experiment::costs::process_seconds;
use crate::studies::experiment::folder::{json, make_folder, program_checksum};
use crate::studies::experiment::plan::Study;
use crate::studies::experiment::subject::{Run, Subject};
use crate::support::digest;
use crate::support::error::Result;
use crate::support::file::AtomicFile;
use crate::support::parameters::Value;

/// What [`Experiment::lumped`] takes for the component `B` of the model `M`: a [`Surrogate`], or a
/// `Study` of `devs-lump-gen`, which makes one when it is needed. Only those implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot lump a `{B}`",
    note = "give a `Study`, or the `Surrogate` of this component; the component must be `Clone`, and serde must be able to store what it sends"
)]
pub trait Lumper<M: Model, B: Model>: Sync + 'static {
    /// The surrogate, and if it took work, bytes from which `__restore` makes it again.
    #[doc(hidden)]
    fn __make(&self, site: &Site<'_, M, B>) -> Result<(Surrogate<B>, Option<Vec<u8>>)>;

    #[doc(hidden)]
    fn __restore(&self, _stored: &[u8]) -> Option<Surrogate<B>> {
        None
    }

    /// Tells apart all that would make different surrogates in one program.
    #[doc(hidden)]
    fn __key(&self) -> String {
        String::new()
    }
}

impl<M: Model, B: Model> Lumper<M, B> for Surrogate<B> {
    fn __make(&self, _: &Site<'_, M, B>) -> Result<(Surrogate<B>, Option<Vec<u8>>)> {
        Ok((self.clone(), None))
    }
}

impl Experiment {
    /// Lets a lumped model stand in for one component, at the points where it was found valid.
    ///
    /// `component` picks a [`Lumpable`] field of the model. A few runs of the base then correct the
    /// lumped results and widen their intervals, so that these are intervals for the base. The best
    /// point of a ranking is run on the base. Needs the Cargo feature `lump`; `Study` in
    /// `devs-lump-gen` has an example.
    pub fn lumped<M: Model, B: Model>(
        self,
        component: fn(&mut M) -> &mut Lumpable<B>,
        lumper: impl Lumper<M, B>,
    ) -> Self {
        Self {
            lumping: Some(Box::new(Attached { component, lumper, made: Mutex::default() })),
            ..self
        }
    }
}

struct Attached<M: Model, B: Model, L> {
    component: fn(&mut M) -> &mut Lumpable<B>,
    lumper: L,
    /// The last one, with the key of the study that it is for.
    made: Mutex<Option<(u64, Arc<dyn Substitute>)>>,
}

impl<M: Model, B: Model, L: Lumper<M, B>> Source for Attached<M, B, L> {
    fn substitute(&self, experiment: &Experiment, study: &Study) -> Result<Arc<dyn Substitute>> {
        let Study { settings, until, warm_up, points, .. } = study;
        let key =
            digest::of_name(&json(&(self.lumper.__key(), settings, until, warm_up, &points[0]))?);
        let mut made = self.made.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, substitute)) = made.as_ref().filter(|(own, _)| *own == key) {
            return Ok(Arc::clone(substitute));
        }
        let site = Site::of_study(experiment, study.clone(), self.component)?;
        // Each shard would otherwise fit the model again.
        let cache = experiment.output.as_ref().and_then(|folder| {
            Some(folder.join(format!(
                "lumped-{:016x}.cache",
                digest::mix(key, program_checksum()?.into())
            )))
        });
        let cached =
            cache.as_deref().and_then(read_cache).and_then(|it| self.lumper.__restore(&it));
        let surrogate = match cached {
            Some(surrogate) => surrogate,
            None => {
                let began = process_seconds();
                let (surrogate, stored) = self.lumper.__make(&site)?;
                stored.iter().for_each(|_| experiment.costs.count_fitting(began));
                cache.zip(stored).map_or(Ok(()), |(file, stored)| write_cache(&file, stored))?;
                surrogate
            }
        };
        site.check_fits(&surrogate)?;
        let substitute = Arc::new(Replacing { component: self.component, surrogate });
        Ok(Arc::clone(&made.insert((key, substitute)).1))
    }
}

/// A file that is missing or damaged only costs another fit.
fn read_cache(file: &Path) -> Option<Vec<u8>> {
    let mut bytes = std::fs::read(file).ok()?;
    let checksum = bytes.split_off(bytes.len().checked_sub(4)?);
    (checksum == crc32fast::hash(&bytes).to_le_bytes()).then_some(bytes)
}

fn write_cache(file: &Path, mut bytes: Vec<u8>) -> Result<()> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    file.parent().map_or(Ok(()), make_folder)?;
    AtomicFile::write_whole(file, &bytes)
}

struct Replacing<M: Model, B: Model> {
    component: fn(&mut M) -> &mut Lumpable<B>,
    surrogate: Surrogate<B>,
}

impl<M: Model, B: Model> Substitute for Replacing<M, B> {
    fn coverage(&self, study: &Study) -> Result<Coverage> {
        let (record, chart) = (self.surrogate.record(), &self.surrogate.record().0);
        let place = |values: &Vec<(String, Value)>| {
            let (place, region) = chart.locate(values).ok()?;
            let share = |(at, (low, high)): (&f64, (f64, f64))| {
                if high > low { (at - low) / (high - low) } else { 0.0 }
            };
            let coordinates =
                place.iter().zip(chart.axes.iter().map(|axis| axis.ends)).map(share).collect();
            Some(Place { coordinates, anchors: chart.weights(region, &place) })
        };
        let tolerance = |target: &Target| {
            (target.measure.clone(), target.relative.filter(|_| target.absolute.is_none()))
        };
        Ok(Coverage {
            fingerprint: format!("{:016x}", digest::of_name(&chart_to_text(chart)?)),
            record: record.to_string(),
            measures: chart.measures.iter().map(tolerance).collect(),
            base_runs: chart.base_runs,
            places: study.points.iter().map(place).collect(),
        })
    }

    fn start(
        &self,
        subject: &dyn Subject,
        values: &[(String, Value)],
        settings: Settings,
    ) -> Result<Box<dyn Run>> {
        let (lumped, qualified) =
            (self.surrogate.covering(values)?, &self.surrogate.record().0.qualified);
        subject.start_built(
            super::site::replaced(subject, values, self.component, lumped)?,
            settings,
            qualified,
        )
    }
}
