use std::sync::Arc;

use rand::distr::Distribution;
use rand::{Rng, RngExt};

use crate::support::error::{Error, ErrorKind, Result};

/// The distribution that draws one of some recorded values, each with the same chance.
///
/// ```
/// use devs_core::blocks::Queue;
/// use devs_core::frame::Job;
/// use devs_core::stats::Empirical;
///
/// let desk: Queue<Job, _> = Queue::new(Empirical::new([2.0, 2.5, 3.0, 11.0])?);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Vec<f64>", into = "Vec<f64>"))]
pub struct Empirical(Arc<[f64]>);

impl Empirical {
    /// The distribution of these values.
    ///
    /// # Errors
    /// If there is none, or one is not finite.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Result<Self> {
        let values: Arc<[f64]> = values.into_iter().collect();
        let cause = match values.iter().find(|value| !value.is_finite()) {
            Some(value) => format!("an empirical distribution cannot have the value {value}"),
            None if values.is_empty() => "an empirical distribution needs a value".to_owned(),
            None => return Ok(Self(values)),
        };
        Err(Error::new(ErrorKind::Setting, cause))
    }
}

impl Distribution<f64> for Empirical {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        self.0[random.random_range(0..self.0.len() as u64) as usize]
    }
}

impl TryFrom<Vec<f64>> for Empirical {
    type Error = Error;

    fn try_from(values: Vec<f64>) -> Result<Self> {
        Self::new(values)
    }
}

impl From<Empirical> for Vec<f64> {
    fn from(Empirical(values): Empirical) -> Self {
        values.to_vec()
    }
}
