//! What runs inside a generator that was made from a log: the methods `replay` and `resample`.

use rand::{Rng, RngExt};
use serde::{Deserialize, Deserializer, Serialize, de};

use super::{parcel, v1};
use crate::digest;
use crate::frame::Factory;
use crate::model::{Context, Next};
use crate::port::Ports;
use crate::time::Time;

/// The index of the gap that follows the one at `place`, or of the first gap.
///
/// Resampling is the stationary bootstrap of Politis and Romano (1994): recorded gaps follow each
/// other as they did, in runs of random length, so that bursts survive.
#[inline]
pub fn next_gap(
    tables: &v1::Arrivals<'_>,
    place: Option<usize>,
    random: &mut impl Rng,
) -> Option<usize> {
    let (count, following) = (tables.gaps.len(), place.map_or(0, |place| place.saturating_add(1)));
    if tables.mean_run == v1::ONCE || count == 0 {
        (following < count).then_some(following)
    } else if place.is_none() || random.random_ratio(1, tables.mean_run) {
        Some(random.random_range(0..count as u64) as usize)
    } else {
        Some(following % count)
    }
}

/// The state of a generator whose jobs `F` makes. The tables stay with the generated type.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound(
    serialize = "F: Serialize, F::Job: Serialize",
    deserialize = "F: Deserialize<'de>, F::Job: Deserialize<'de>"
))]
pub struct Arriving<F: Factory> {
    /// Tells a checkpoint of these tables from one of a generator that was made anew.
    fingerprint: u64,
    factory: F,
    sent: u64,
    /// The index of the gap that is passing, and the job that ends it.
    upcoming: Option<(usize, F::Job)>,
}

impl<F: Factory> Arriving<F> {
    /// A generator that has not started.
    pub fn new(tables: &v1::Arrivals<'_>, factory: F) -> Self {
        Self { fingerprint: fingerprint(tables), factory, sent: 0, upcoming: None }
    }

    /// Takes up a stored state.
    ///
    /// # Errors
    /// If it was stored with other tables.
    pub fn restore<'de, D: Deserializer<'de>>(
        tables: &v1::Arrivals<'_>,
        deserializer: D,
    ) -> Result<Self, D::Error>
    where
        Self: Deserialize<'de>,
    {
        let stored = Self::deserialize(deserializer)?;
        if stored.fingerprint != fingerprint(tables) {
            return Err(de::Error::custom(
                "the generator was stored with other tables than it has now",
            ));
        }
        Ok(stored)
    }

    /// The first transition, and each internal one.
    #[inline]
    pub fn advance(&mut self, tables: &v1::Arrivals<'_>, cx: &mut Context<'_>) -> Next {
        let place = self.upcoming.take().map(|(place, _)| place);
        self.sent = self.sent.wrapping_add(place.is_some().into());
        let Some(place) = next_gap(tables, place, cx.rng()) else { return Next::never() };
        cx.ahead(Next::after(Time::from_ticks(tables.gaps[place])), |cx| {
            self.upcoming = Some((place, self.factory.make(self.sent, cx)));
        })
    }

    /// Sends the job that is due.
    #[inline]
    pub fn output(&self, tables: &v1::Arrivals<'_>, out: &mut impl Ports) {
        if let Some((place, job)) = &self.upcoming {
            parcel::send(out, tables.ports.get(*place).copied().unwrap_or(0).into(), job);
        }
    }
}

fn fingerprint(tables: &v1::Arrivals<'_>) -> u64 {
    let ports = tables.ports.iter().map(|port| u64::from(*port));
    tables.gaps.iter().copied().chain(ports).fold(tables.mean_run.into(), digest::mix)
}
