//! What makes a recorder stop.

use std::collections::HashMap;

use crate::lumping::lump::trace::MAX_CLASSES;

/// Why a recorder gave up, or why the trace cannot be written.
pub(super) enum Halt {
    GaveUp(String),
    Failed(crate::support::error::Error),
}

impl From<crate::support::error::Error> for Halt {
    fn from(error: crate::support::error::Error) -> Self {
        Self::Failed(error)
    }
}

/// The number of a class of messages, which is defined in the trace at first sight.
pub(super) fn class_number(
    numbers: &mut HashMap<u64, u32>,
    digest: u64,
    name: impl FnOnce() -> String,
    define: impl FnOnce(&str) -> crate::support::error::Result<()>,
) -> Result<u32, Halt> {
    if let Some(number) = numbers.get(&digest) {
        return Ok(*number);
    }
    let (name, number) = (name(), numbers.len());
    if number == MAX_CLASSES {
        let name: String = name.chars().take(80).collect();
        return Err(Halt::GaveUp(format!(
            "the messages fall into more than {MAX_CLASSES} classes, the last being `{name}`. \
             Map them to fewer with `#[devs(keep(port = function))]`"
        )));
    }
    define(&name)?;
    numbers.insert(digest, number as u32);
    Ok(number as u32)
}
