//! Fits the models and runs the comparisons.

use std::collections::BTreeSet;

use devs_core::entity::{Entity, Pruning};
use devs_core::stats::Estimate;
use devs_core::validation::{Comparison, Runs, Validation};
use devs_core::{Error, ErrorKind, Like, Result};
use devs_lump_gen::{Fitted, Lump};
use lan::designs::{self, AnyLan, DETAIL};
use lan::model::{Lengths, Stations, Traffic};
use lan::{PopulationStations, family, lumping, tolerances};

pub const INTERVALS: [usize; 5] = [1, 2, 4, 8, 16];
pub const MEASURES: [&str; 2] = ["delivered", "collided"];

const LOAD: f64 = 0.6;
const REPLICATIONS: u64 = 10;

#[derive(Clone, Copy)]
pub struct Experiment {
    packets_each: u64,
    seed: u64,
}

pub struct Results {
    pub experiment: Experiment,
    pub figures: [Figure; 2],
    pub by_intervals: Vec<AtIntervals>,
}

/// One design at each number of stations.
pub struct Figure {
    pub design: &'static str,
    pub sizes: Vec<AtSize>,
}

pub struct AtSize {
    pub stations: usize,
    /// The comparison, or why the generator refused to make a model.
    pub phase: Result<Comparison>,
    pub population: Comparison,
}

pub struct AtIntervals {
    pub intervals: usize,
    pub source_kib: f64,
    pub phase: Comparison,
}

impl Experiment {
    pub fn new(packets: u64, seed: u64) -> Self {
        Self { packets_each: packets.div_ceil(REPLICATIONS), seed }
    }

    pub fn run(self, sizes: &BTreeSet<usize>) -> Result<Results> {
        let figure = |design, at_size: fn(Self, usize) -> Result<AtSize>| {
            let each = sizes.iter().inspect(|size| eprintln!("{design}, {size} stations"));
            let sizes = each.map(|size| at_size(self, *size)).collect::<Result<_>>();
            sizes.map(|sizes| Figure { design, sizes })
        };
        Ok(Results {
            experiment: self,
            figures: [figure("CSMA", Self::csma)?, figure("CSMA/CD", Self::csma_cd)?],
            by_intervals: (INTERVALS.into_iter().map(|n| self.at_intervals(n)))
                .collect::<Result<_>>()?,
        })
    }

    pub fn microseconds_per_packet(self, runs: &Runs) -> f64 {
        1e6 * runs.seconds() / (REPLICATIONS * self.packets_each) as f64
    }

    /// The conditions of the runs, and what "valid" means for each method.
    pub fn conditions(self) -> [String; 2] {
        let Self { packets_each, seed } = self;
        [
            format!(
                "Load {LOAD}, {REPLICATIONS} replications of {packets_each} packets, seed {seed}; \
                 errors have 95% confidence intervals."
            ),
            "Valid means every measure within 5%; for population on CSMA, delivered within 2% and collided within 4%."
                .to_owned(),
        ]
    }

    /// Figure 21: 1-persistent CSMA.
    fn csma(self, stations: usize) -> Result<AtSize> {
        let phase = unless_refused(lumping::phase(stations)?, |fitted| {
            self.compare_phase(stations, fitted)
        })?;
        let population =
            self.compare(stations, PopulationStations::new(stations), tolerances::population())?;
        Ok(AtSize { stations, phase, population })
    }

    /// Figure 22: 1-persistent CSMA/CD that listens and compares.
    fn csma_cd(self, stations: usize) -> Result<AtSize> {
        let traffic = Pruning::new()
            .set("stations.count", stations)
            .set("load", LOAD)
            .set("packets", self.packets_each);
        let design =
            designs::in_full()?.within(&traffic).designs()?.named(lumping::LUMPED_DESIGN)?;
        let (base, lumped) =
            (AnyLan::from_pruning(&design)?, AnyLan::from_pruning(&traffic.set(DETAIL, "lumped"))?);
        let validation = self.apply(tolerances::csma_cd());
        let phase = unless_refused(lumping::csma_cd_phase(stations)?, |fitted| {
            validation.compare(&base, &lumped.clone().through(fitted.model::<family::Stations>()?))
        })?;
        Ok(AtSize { stations, phase, population: validation.compare(&base, &lumped)? })
    }

    fn at_intervals(self, intervals: usize) -> Result<AtIntervals> {
        eprintln!("{intervals} intervals");
        let fitted = lumping::phase(lumping::PHASE_STATIONS)?.intervals(intervals).fit()?;
        Ok(AtIntervals {
            intervals,
            source_kib: fitted.source()?.len() as f64 / 1024.0,
            phase: self.compare_phase(lumping::PHASE_STATIONS, &fitted)?,
        })
    }

    fn compare_phase(self, stations: usize, fitted: &Fitted) -> Result<Comparison> {
        self.compare(stations, fitted.model::<Stations>()?, tolerances::phase())
    }

    fn compare(
        self,
        stations: usize,
        lumped: impl Like<Stations> + Clone,
        validation: Validation,
    ) -> Result<Comparison> {
        let traffic = Traffic::poisson(stations, LOAD, Lengths::THESIS, self.packets_each)?;
        self.apply(validation).compare(&traffic.base(), &traffic.through(lumped))
    }

    fn apply(self, validation: Validation) -> Validation {
        validation.replications(REPLICATIONS).seed(self.seed)
    }
}

/// The comparison of the model that `lump` gives, or the generator's refusal to make one.
fn unless_refused(
    lump: Lump,
    compare: impl FnOnce(&Fitted) -> Result<Comparison>,
) -> Result<Result<Comparison>> {
    let is_refusal = |error: &Error| matches!(error.kind(), ErrorKind::Limit | ErrorKind::Setting);
    match lump.fit() {
        Ok(fitted) => compare(&fitted).map(Ok),
        Err(error) if is_refusal(&error) => Ok(Err(error)),
        Err(error) => Err(error),
    }
}

/// The relative error in percent, unless it is undefined.
pub fn percent_error(comparison: &Comparison, measure: &str) -> Option<Estimate> {
    let error = comparison.agreement(measure)?.error;
    let percent = Estimate::new(100.0 * error.mean, error.half_width.map(|width| 100.0 * width));
    percent.mean.is_finite().then_some(percent)
}

pub fn states(comparison: &Comparison) -> usize {
    comparison.lumped().lumping().map_or(0, |lumping| lumping.states)
}
