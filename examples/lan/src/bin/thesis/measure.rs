//! Fits the models and runs the comparisons.

use devs_core::stats::Estimate;
use devs_core::validation::{Comparison, Runs, Validation};
use devs_core::{Error, ErrorKind, Like, Result};
use devs_lump_gen::Fitted;
use lan::model::{Lengths, Stations, Traffic};
use lan::{PopulationStations, lumping};

pub const INTERVALS: [usize; 5] = [1, 2, 4, 8, 16];
pub const MEASURES: [&str; 2] = ["delivered", "collided"];

const LOAD: f64 = 0.6;
const REPLICATIONS: u64 = 10;
/// The tolerances of the `lan` command.
const PHASE: &[(&str, f64)] = &[("delivered", 0.05)];
const POPULATION: &[(&str, f64)] = &[("delivered", 0.02), ("collided", 0.04)];

#[derive(Clone, Copy)]
pub struct Experiment {
    packets_each: u64,
    seed: u64,
}

pub struct Results {
    pub experiment: Experiment,
    pub by_stations: Vec<AtSize>,
    pub by_intervals: Vec<AtIntervals>,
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

    pub fn run(self, sizes: impl IntoIterator<Item = usize>) -> Result<Results> {
        Ok(Results {
            experiment: self,
            by_stations: sizes.into_iter().map(|n| self.at_size(n)).collect::<Result<_>>()?,
            by_intervals: (INTERVALS.into_iter().map(|n| self.at_intervals(n)))
                .collect::<Result<_>>()?,
        })
    }

    pub fn microseconds_per_packet(self, runs: &Runs) -> f64 {
        1e6 * runs.seconds() / (REPLICATIONS * self.packets_each) as f64
    }

    /// The conditions of the runs, and what "valid" means for each method.
    pub fn conditions(self) -> [String; 2] {
        let list = |tolerances: &[(&str, f64)]| {
            let each = |(name, share): &(&str, f64)| format!("{name} within {}%", 100.0 * share);
            tolerances.iter().map(each).collect::<Vec<_>>().join(" and ")
        };
        let Self { packets_each, seed } = self;
        [
            format!(
                "Load {LOAD}, {REPLICATIONS} replications of {packets_each} packets, seed {seed}; \
                 errors have 95% confidence intervals."
            ),
            format!(
                "Valid means {} for phase, and {} for population.",
                list(PHASE),
                list(POPULATION)
            ),
        ]
    }

    fn at_size(self, stations: usize) -> Result<AtSize> {
        eprintln!("{stations} stations");
        let is_refusal =
            |error: &Error| matches!(error.kind(), ErrorKind::Limit | ErrorKind::Setting);
        let phase = match lumping::phase(stations)?.fit() {
            Ok(fitted) => Ok(self.compare_phase(stations, &fitted)?),
            Err(error) if is_refusal(&error) => Err(error),
            Err(error) => return Err(error),
        };
        let population = self.compare(stations, PopulationStations::new(stations), POPULATION)?;
        Ok(AtSize { stations, phase, population })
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
        self.compare(stations, fitted.model::<Stations>()?, PHASE)
    }

    fn compare(
        self,
        stations: usize,
        lumped: impl Like<Stations> + Clone,
        tolerances: &[(&str, f64)],
    ) -> Result<Comparison> {
        let traffic = Traffic::poisson(stations, LOAD, Lengths::THESIS, self.packets_each)?;
        let mut validation = Validation::until_stopped().replications(REPLICATIONS).seed(self.seed);
        for (measure, share) in tolerances {
            validation = validation.tolerance(*measure, *share);
        }
        validation.compare(&traffic.base(), &traffic.through(lumped))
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
