//! The ways in which jobs were seen to leave.

use std::hash::BuildHasher;

use devs_core::__private::trace::{Crossing, Way};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::fields::Schema;
use crate::thresholds::evidence::RESPONSES_KEPT;

/// The exit of a job that is lost inside.
pub(crate) const VANISHED: u8 = 0;
/// That of a job which was still inside at the end.
pub(crate) const UNKNOWN: u8 = u8::MAX;

/// An output and, for a response, the values of the fields that tell its outcome.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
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
    /// The exit of jobs that leave by this output as they are, unless there are too many.
    pub(super) fn of_port(&mut self, port: u32) -> Option<u8> {
        self.entry((port, 0), String::new).map(|(number, _)| number)
    }

    /// Takes in what a copy of `before` has met since. Gives the number here of each of its exits.
    pub(crate) fn merge(&mut self, before: &Self, copy: &Self) -> Option<Vec<u8>> {
        let mut numbers = vec![VANISHED];
        for (key, exit) in &copy.known {
            let (number, own) = self.entry(*key, || exit.outcome.clone())?;
            let new = &exit.examples[before.known.get(key).map_or(0, |exit| exit.examples.len())..];
            own.examples.extend(new.iter().take(RESPONSES_KEPT - own.examples.len()).cloned());
            numbers.push(number);
        }
        Some(numbers)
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

    /// The exit of a message that leaves, unless there are too many. A milestone has one, whatever its outcome.
    pub(crate) fn number(
        &mut self,
        message: &Crossing<'_>,
        schema: &Schema,
        is_last: bool,
    ) -> Option<u8> {
        let Way::Response(text) = message.way else {
            return self.of_port(message.port);
        };
        let told = self.outcome_fields.as_deref().filter(|_| is_last).unwrap_or_default();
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
        let (number, exit) = self
            .entry((message.port, outcome.iter().map(digest).fold(0, u64::wrapping_add)), words)?;
        if exit.examples.len() < RESPONSES_KEPT {
            exit.examples.push(text.to_owned());
        }
        Some(number)
    }

    fn entry(
        &mut self,
        key: (u32, u64),
        words: impl FnOnce() -> String,
    ) -> Option<(u8, &mut Exit)> {
        let entry = self.known.entry(key);
        let number = u8::try_from(entry.index() + 1).ok().filter(|number| *number != UNKNOWN)?;
        Some((
            number,
            entry.or_insert_with(|| Exit { port: key.0, outcome: words(), examples: Vec::new() }),
        ))
    }
}
