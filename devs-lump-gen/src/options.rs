//! The settings of a [`Lump`](crate::Lump).

use devs_core::__private::DEFAULT_TOLERANCE;
use devs_core::lump::Method;
use devs_core::{Error, ErrorKind, Result};

use crate::Role;

/// How `phase` and `population` hold in a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holds {
    /// Draw from the observed distribution, together with the messages that went with each hold.
    #[default]
    Distribution,
    /// Always the mean, as in Sevinc's thesis. Queues then come out too short.
    Mean,
}

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) method: Option<Method>,
    pub(crate) holds: Holds,
    pub(crate) intervals: usize,
    pub(crate) max_states: usize,
    pub(crate) merge_tolerance: Option<f64>,
    pub(crate) tolerance: f64,
    pub(crate) probe_depth: Option<u32>,
    /// The number of jobs, unless the default applies.
    pub(crate) explore: Option<usize>,
    /// Whether that default is to explore only a component without jobs, which cannot be fitted otherwise.
    pub(crate) explores_only_signals: bool,
    pub(crate) roles: Vec<(String, Role)>,
    pub(crate) split: f64,
    pub(crate) seed: u64,
    pub(crate) replications: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: None,
            holds: Holds::Distribution,
            intervals: 1,
            max_states: 10_000,
            merge_tolerance: Some(0.01),
            tolerance: DEFAULT_TOLERANCE,
            probe_depth: None,
            explore: None,
            explores_only_signals: false,
            roles: Vec::new(),
            split: 0.5,
            seed: 1,
            replications: None,
        }
    }
}

impl Options {
    /// The budget of exploring a component that jobs pass through, unless the default applies.
    pub(crate) fn jobs_explored(&self) -> Option<usize> {
        self.explore.or(self.explores_only_signals.then_some(0))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_share = |share: f64| (0.0..=1.0).contains(&share);
        let problem = if !(1..=1000).contains(&self.intervals) {
            format!("the number of intervals must be from 1 to 1000, not {}", self.intervals)
        } else if let Some(jobs) = self.explore.filter(|jobs| *jobs > 100_000_000) {
            format!("at most 100000000 jobs can be explored, not {jobs}")
        } else if self.max_states == 0 {
            "the budget of states must be at least 1".to_owned()
        } else if !(self.split > 0.0 && self.split < 1.0) {
            format!("the share to fit on must be between 0 and 1, not {}", self.split)
        } else if let Some(count) =
            self.replications.filter(|count| !(2..=1_000_000).contains(count))
        {
            format!("the number of replications must be from 2 to 1000000, not {count}")
        } else if let Some(share) =
            self.merge_tolerance.into_iter().chain([self.tolerance]).find(|share| !is_share(*share))
        {
            format!("a tolerance is a share from 0 to 1, not {share}")
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Setting, problem))
    }
}
