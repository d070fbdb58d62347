//! `Clone` cannot fail, but some models cannot be copied in mid-run. Such a one leaves its error here,
//! and the simulator that was being cloned takes it over.

use std::cell::Cell;

use crate::support::error::Error;

thread_local!(static FAULT: Cell<Option<Error>> = const { Cell::new(None) });

#[cfg(feature = "processes")]
pub(crate) fn note_broken_copy(error: Error) {
    FAULT.set(Some(error));
}

/// A clone, and the error that any part of it has noted.
pub(super) fn copy<T: Clone>(original: &T) -> (T, Option<Error>) {
    FAULT.set(None);
    (original.clone(), FAULT.take())
}
