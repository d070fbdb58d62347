use serde::{Deserialize, Serialize};

/// How much is known about which conditions an action can make true.
///
/// The level changes how many conditions are tested, and never what the model does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Analysis {
    /// Every condition is tested after every action.
    None,
    /// A condition is tested after the actions that write something that it reads.
    DataFlow,
    /// As `DataFlow`, except where the values written show that the condition is false.
    #[default]
    Full,
}

/// How a model scans its conditions, for [`Agenda::with_settings`](super::Agenda::with_settings).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
pub struct ScanSettings {
    pub(super) analysis: Analysis,
    pub(super) is_checked: bool,
    pub(super) keeps_digest: bool,
    pub(super) zero_delay_limit: u64,
}

impl ScanSettings {
    /// Full analysis, with no check and no digest.
    pub fn new() -> Self {
        let zero_delay_limit = crate::kernel::engine::Settings::new().zero_delay_limit;
        Self { analysis: Analysis::Full, is_checked: false, keeps_digest: false, zero_delay_limit }
    }

    /// Chooses which conditions are tested after each action.
    pub fn analysis(mut self, analysis: Analysis) -> Self {
        self.analysis = analysis;
        self
    }

    /// Also tests the condition of every pruned edge, and ends the run with an error if one holds.
    /// These tests are not counted.
    pub fn checked(mut self) -> Self {
        self.is_checked = true;
        self
    }

    /// Keeps [`ScanCounts::digest`].
    pub fn digest(mut self) -> Self {
        self.keeps_digest = true;
        self
    }

    /// Sets how many actions may follow from one event before they count as a cycle of zero delays.
    /// The default is 1,000,000.
    pub fn zero_delay_limit(mut self, actions: u64) -> Self {
        self.zero_delay_limit = actions;
        self
    }
}

impl Default for ScanSettings {
    fn default() -> Self {
        Self::new()
    }
}

/// What a model's scan has done since the run began.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScanCounts {
    /// How often a condition was tested. A search through a collection counts once.
    pub tests: u64,
    /// How many of the tests were true, which is the same at every level of analysis.
    pub true_tests: u64,
    /// A hash of the actions and their times, if [`ScanSettings::digest`] asked for one.
    pub digest: Option<u64>,
}
