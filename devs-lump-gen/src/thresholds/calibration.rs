//! Correcting `shared` at the observed load.

/// Each is a replay of the observation.
pub(crate) const ROUNDS: u64 = 4;
/// The gain and the bound of a step in the work's scale. Queueing multiplies its effect.
pub(crate) const SCALE_STEP: [f64; 2] = [0.4, 0.05];
/// Those of a step in its spread, whose effect queueing dampens.
pub(crate) const SPREAD_STEP: [f64; 2] = [1.5, 0.15];
