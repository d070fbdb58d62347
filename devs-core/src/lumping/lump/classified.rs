//! How a job of any type tells its class to a model that was fitted on a log.

use std::fmt;

use crate::kernel::port::Message;
use crate::modelling::frame::Job;

/// A job that can pass through a model fitted on a log with a column of classes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say which class of the log it belongs to",
    note = "implement `devs_core::lump::Classified` for it, or fit the model without the log's column of classes"
)]
pub trait Classified: Message {
    /// The class as the log spells it. With `None` the job goes as any job of the log did.
    fn class(&self) -> Option<&str>;
}

/// A plain job has no class.
impl Classified for Job {
    fn class(&self) -> Option<&str> {
        None
    }
}

/// What an input map keeps of a [`Classified`] job. It prints as a map to `&str` would, and as no
/// map at all if there is no class.
#[derive(Hash)]
pub(super) struct KeptClass<'a>(pub(super) Option<&'a str>);

impl fmt::Debug for KeptClass<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(class) => class.fmt(f),
            None => ().fmt(f),
        }
    }
}
