//! Kinds and sizes, their limits, and the counts that theory gives for them.

use std::fmt;
use std::str::FromStr;

use devs_core::{Error, ErrorKind, MAX_DEPTH, Result};

use crate::Counts;

/// The greatest depth. The innermost level's atomic model takes the engine's last.
pub const MAX_LEVELS: usize = MAX_DEPTH - 1;
/// The most atomic models, and the greatest width.
pub const MAX_ATOMICS: u64 = 10_000_000;
/// The most internal transitions that a run may need.
pub const MAX_TRANSITIONS: u64 = 10_000_000_000;

/// How a level's atomic models are coupled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Low interconnection.
    Li,
    /// High input couplings.
    Hi,
    /// HI with many outputs.
    Ho,
    /// HO modified, with a triangle of rows.
    HoMod,
}

impl Kind {
    /// The four kinds.
    pub const ALL: [Kind; 4] = [Kind::Li, Kind::Hi, Kind::Ho, Kind::HoMod];
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Kind::Li => "LI",
            Kind::Hi => "HI",
            Kind::Ho => "HO",
            Kind::HoMod => "HOmod",
        })
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|kind| kind.to_string().eq_ignore_ascii_case(name));
        known.ok_or_else(|| Error::new(ErrorKind::Setting, "the kinds are LI, HI, HO and HOmod"))
    }
}

/// A kind, a width and a depth that are within the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    kind: Kind,
    width: usize,
    depth: usize,
}

impl Shape {
    /// Checks a size before anything is built.
    ///
    /// # Errors
    /// If the width or the depth is zero, or the model would pass one of this crate's limits.
    pub fn new(kind: Kind, width: usize, depth: usize) -> Result<Self> {
        let shape = Self { kind, width, depth };
        if width == 0 || depth == 0 {
            let cause = format!("{shape}: the width and the depth must be at least 1");
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        let within = |what: &str, value: u64, limit: u64| {
            if value <= limit {
                return Ok(());
            }
            Err(Error::new(ErrorKind::Limit, format!("{shape}: {what} can be at most {limit}")))
        };
        within("the depth", depth as u64, MAX_LEVELS as u64)?;
        within("the width", width as u64, MAX_ATOMICS)?;
        let Counts { atomics, internal, .. } = shape.predicted();
        within("the number of atomic models", atomics, MAX_ATOMICS)?;
        within("the number of transitions", internal, MAX_TRANSITIONS)?;
        Ok(shape)
    }

    /// The kind.
    pub fn kind(self) -> Kind {
        self.kind
    }

    /// The width: one more than the atomic models in a level's longest row.
    pub fn width(self) -> usize {
        self.width
    }

    /// The number of levels.
    pub fn depth(self) -> usize {
        self.depth
    }

    /// The counts of one round, in closed form.
    pub fn predicted(self) -> Counts {
        let (a, m) = (self.width as i128 - 1, self.depth as i128 - 1);
        let (t, k) = (a * (a + 1) / 2, m + a * m * (m - 1) / 2);
        let [atomics, transitions, events] = match self.kind {
            _ if m == 0 => [1; 3],
            Kind::Li => [a * m + 1; 3],
            Kind::Hi | Kind::Ho => [a * m + 1, t * m + 1, t * m + 1],
            Kind::HoMod => [
                (a + t) * m + 1,
                1 + k * (t + a) + m * a * a,
                1 - 2 * a * (a - 1) + k * a * (7 * a - 1) / 2,
            ],
        }
        .map(|count| u64::try_from(count).unwrap_or(u64::MAX));
        Counts { atomics, internal: transitions, external: transitions, events }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}x{}", self.kind, self.width, self.depth)
    }
}
