//! Users' values as text.
//!
//! The notation is RON, because it takes any serde type: JSON has no NaN and only text keys, CBOR
//! and MessagePack confuse `Some(())` with `None`, and postcard cannot read an untagged enum.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// How deep a stored value may be nested, so that reading it cannot overflow the stack.
pub(crate) const MAX_NESTING: usize = 128;

pub(crate) fn encode(value: &impl Serialize, text: &mut String) -> Result<(), ron::Error> {
    ron::Options::default().with_recursion_limit(MAX_NESTING).to_writer(text, value)
}

pub(crate) fn decode<T: DeserializeOwned>(text: &str) -> Result<T, ron::Error> {
    // Reading counts some levels twice, and must accept whatever was written.
    ron::Options::default()
        .with_recursion_limit(2 * MAX_NESTING + 2)
        .from_str(text)
        .map_err(|error| error.code)
}
