//! Statistics in constant memory. Reading one never changes it.
//!
//! A value that is not defined, such as the mean of nothing, is NaN.

mod batches;
mod estimate;
mod histogram;
pub(crate) mod level;
mod quantiles;
#[cfg(any(feature = "cli", feature = "lump", feature = "report"))]
pub(crate) mod rare;
mod tally;

pub use batches::BatchMeans;
pub use estimate::Estimate;
pub use histogram::Histogram;
pub use level::Level;
pub use quantiles::Quantiles;
pub use tally::Tally;
