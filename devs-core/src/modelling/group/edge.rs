use std::fmt;

/// A directed edge of a [`Network`](super::Network), written `(from, to)` or `(from, to, label)`.
///
/// A wiring's `neighbor[k]` takes the edges with label `k` only. The label is 0 unless given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) label: u32,
}

impl From<(usize, usize)> for Edge {
    fn from((from, to): (usize, usize)) -> Self {
        Self { from, to, label: 0 }
    }
}

impl From<(usize, usize, u32)> for Edge {
    fn from((from, to, label): (usize, usize, u32)) -> Self {
        Self { from, to, label }
    }
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} -> {}", self.from, self.to)?;
        if self.label != 0 { write!(f, " with label {}", self.label) } else { Ok(()) }
    }
}
