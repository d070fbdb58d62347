//! The period of a base that follows the clock.

/// Each window of the spectrum is so many times shorter than the last, to show faster cycles.
pub(crate) const ZOOM: f64 = 16.0;
/// A line stands so many times above the noise, of which one in a billion would.
pub(crate) const LINE: f64 = 21.0;
/// Each that is followed up costs a few passes over the events.
pub(crate) const MOST_PEAKS: usize = 4;
/// With fewer cycles, one cannot be told from a drift.
pub(crate) const FEWEST_CYCLES: f64 = 4.0;
/// The strongest line is at most this harmonic, as that of three shifts a day is of a week.
pub(crate) const MOST_MULTIPLE: f64 = 21.5;
/// So many stretches vote on the phase.
pub(crate) const STRETCHES: usize = 64;
/// Noise reaches this coherence once in 20,000 tries.
pub(crate) const COHERENT: f64 = 10.0;
/// The phase is taken to be known to this share of a cycle over the whole observation.
pub(crate) const PHASE_DOUBT: f64 = 0.1;
/// So many events of the explored runs are read.
pub(crate) const MOST_POINTS: usize = 600_000;
/// A cycle is cut into so many parts: half hours in a day.
pub(crate) const PHASES: u32 = 48;
