/// How a model is run: its random numbers and its formalism.
///
/// The same seed and replication give the same run. For independent runs, keep the seed and vary
/// the replication.
///
/// ```
/// use devs_core::frame::Generator;
/// use devs_core::prelude::*;
///
/// let first_arrival =
///     |settings| Simulator::with_settings(Generator::poisson(1.0)?, settings)?.step();
/// let settings = Settings::new().seed(7);
/// assert_eq!(first_arrival(settings.clone())?, first_arrival(settings.clone())?);
/// assert_ne!(first_arrival(settings.clone())?, first_arrival(settings.replication(1))?);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Settings {
    pub(crate) seed: u64,
    pub(crate) replication: u64,
    pub(crate) classic: bool,
    pub(crate) zero_delay_limit: u64,
}

impl Settings {
    /// Parallel DEVS, with seed 0 and replication 0.
    pub fn new() -> Self {
        Self { seed: 0, replication: 0, classic: false, zero_delay_limit: 1_000_000 }
    }

    /// Sets the seed from which every model's random stream is derived.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Sets the number of the replication. Each pair of seed and replication has unrelated streams.
    pub fn replication(mut self, replication: u64) -> Self {
        self.replication = replication;
        self
    }

    /// Runs Classic DEVS: one atomic model fires in each step, chosen by `select` at each level.
    pub fn classic(mut self) -> Self {
        self.classic = true;
        self
    }

    /// Sets how many events one instant may have before they count as a cycle of zero delays.
    ///
    /// The default is 1,000,000. Whatever the limit, an instant may take four steps for each
    /// atomic model, so that a cascade can always cross a large model.
    pub fn zero_delay_limit(mut self, events: u64) -> Self {
        self.zero_delay_limit = events;
        self
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}
