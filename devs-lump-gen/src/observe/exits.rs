//! The ways in which jobs were seen to leave.

use std::hash::BuildHasher;

use devs_core::__private::jobs::MAX_EXITS;
use devs_core::__private::trace::{Crossing, Way};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::matching::Schema;

/// The exit of a job that is lost inside.
pub(crate) const VANISHED: u8 = 0;
/// That of a job which was still inside at the end.
pub(crate) const UNKNOWN: u8 = u8::MAX;
/// A response is drawn from this many of those with its outcome.
const EXAMPLES: usize = 16;

/// An output and, for a response, the values of the fields that tell its outcome.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "study", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Exit {
    pub(crate) port: u32,
    /// Those values in words.
    pub(crate) outcome: String,
    /// Empty if the job itself leaves.
    pub(crate) examples: Vec<String>,
}

/// Numbered from 1, after [`VANISHED`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Exits {
    /// The fields of a response that have few values, and are no copies of the request's.
    pub(super) outcome_fields: Option<Vec<String>>,
    known: IndexMap<(u32, u64), Exit, FxBuildHasher>,
}

impl Exits {
    /// One for each output, in their order.
    #[cfg(feature = "records")]
    pub(super) fn of_ports(count: u32) -> Self {
        let mut exits = Self::default();
        for port in 0..count {
            exits.entry(port, 0, String::new);
        }
        exits
    }

    /// With that of vanishing.
    pub(crate) fn count(&self) -> usize {
        self.known.len() + 1
    }

    pub(crate) fn get(&self, exit: usize) -> Option<&Exit> {
        Some(self.known.get_index(exit.checked_sub(1)?)?.1)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Exit> {
        self.known.values()
    }

    /// The first exit by this port.
    pub(crate) fn by_port(&self, port: u32) -> Option<u8> {
        self.iter().position(|exit| exit.port == port).map(|index| index as u8 + 1)
    }

    /// The exit of a message that leaves, unless there are too many.
    pub(super) fn number(&mut self, message: &Crossing<'_>, schema: &Schema) -> Option<u8> {
        let Way::Response(text) = message.way else {
            return self.entry(message.port, 0, String::new).map(|(number, _)| number);
        };
        let told = self.outcome_fields.as_deref().unwrap_or_default();
        let outcome: Vec<_> =
            message.fields().filter(|(field, _)| told.contains(&schema.fields[*field].0)).collect();
        let digest = |(field, value): &(usize, f64)| {
            FxBuildHasher.hash_one((&schema.fields[*field].0, value.to_bits()))
        };
        let words = || {
            let pair = |(field, value): &(usize, f64)| {
                format!("`{}` = {}", schema.fields[*field].0, schema.text(*field, *value))
            };
            outcome.iter().map(pair).collect::<Vec<_>>().join(" and ")
        };
        let (number, exit) =
            self.entry(message.port, outcome.iter().map(digest).fold(0, u64::wrapping_add), words)?;
        if exit.examples.len() < EXAMPLES {
            exit.examples.push(text.to_owned());
        }
        Some(number)
    }

    fn entry(
        &mut self,
        port: u32,
        digest: u64,
        words: impl FnOnce() -> String,
    ) -> Option<(u8, &mut Exit)> {
        let is_full = self.count() == MAX_EXITS;
        let entry = self.known.entry((port, digest));
        let number = entry.index() + 1;
        (!is_full || number < MAX_EXITS).then(|| {
            (
                number as u8,
                entry.or_insert_with(|| Exit { port, outcome: words(), examples: Vec::new() }),
            )
        })
    }
}
