//! Refusals and warnings, as values.

use std::error::Error as _;

use devs_core::lump::Diagnostic;
use devs_core::{Error, ErrorKind};
use serde::{Deserialize, Serialize};

/// Why a method gave no model, and what would help. See [`refusal_of`].
pub type Refusal = Diagnostic<RefusalKind>;

/// Something that the modeller should know before using a fitted model, and what would help.
pub type Warning = Diagnostic<WarningKind>;

/// What a [`Refusal`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RefusalKind {
    /// The method is for another sort of component, trace or log.
    NotApplicable,
    /// An earlier method does well enough.
    Superseded,
    /// The outputs could not be matched to the inputs as jobs.
    NotJobs,
    /// Jobs are split or joined at the ports.
    SplitOrJoin,
    /// Jobs pass an output before their last, which the method cannot do, or pass it in no fixed order.
    Milestone,
    /// Beside the jobs, there is an input that never leaves, and the method cannot follow it.
    Level,
    /// Beside the jobs, there is an output that answers none.
    Signal,
    /// The outputs are responses, and `respond` is missing or copies what it must not.
    Response,
    /// The method cannot lose jobs, pack them into a `Vec`, or respond.
    Unsupported,
    /// The method would replay messages that carry identities or time stamps.
    Identities,
    /// Too little was observed.
    TooLittleObserved,
    /// A stated limit or the budget of states was passed.
    Limit,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// A measure is off by more than the tolerance, beyond what chance explains.
    NotValid,
    /// A measure is probably off by more than the tolerance, or could be far off.
    NotShownValid,
    /// Too little was observed to judge the model at all.
    NotJudged,
    /// Jobs leave more or less evenly than from the base.
    DepartureSpacing,
    /// The model was off under other levels, sizes, keys or policies than were observed.
    OtherInputs,
    /// Its runs differ from each other far more or less than the base's do.
    Spread,
    /// The base collapses under overload, and the model was fitted without that.
    Collapse,
    /// No model that follows the load was valid, and the one that was chosen does not.
    IgnoredLoad,
    /// A field matters, and the model reads none.
    IgnoredField,
    /// The base changes jobs, and the model hands them on as they came.
    ChangedJobs,
    /// The base had jobs inside from the start.
    StartsFilled,
    /// The model sends recorded messages that seem to have identities.
    ReplayedMessages,
    /// The run reached states from which no output is known.
    Traps,
    /// The whole model will run hardly faster.
    LittleGain,
    /// The reader of a log skipped rows, or had to guess.
    LogReading,
    /// A log has more classes or outcomes than a model tells apart.
    PooledValues,
    /// A log lacks the departures of some jobs, or the slow jobs at its end.
    IncompleteLog,
    /// A program gives other results when it is run again with the same seed.
    NotRepeatable,
    /// The last jobs of a program's runs are missing, as if it had stopped before they left.
    CutShort,
    /// The sample comes faster than the program can take its jobs.
    Overloaded,
}

/// The refusal behind an error of [`Lump::fit`](crate::Lump::fit), if no method gave a model. It is the
/// error's `source()`, and that of the first method that could have applied.
///
/// ```
/// use devs_core::blocks::Delay;
/// use devs_core::prelude::*;
/// use devs_lump_gen::{Lump, Method, RefusalKind, refusal_of};
///
/// let idle = Simulator::new(Delay::<u8, Time>::new(Time::new(1)?))?;
/// let lump = Lump::new("LumpedDelay").method(Method::Flow).observe::<Delay<u8, Time>>(idle, "", 100);
/// let error = lump.fit().unwrap_err();
/// assert_eq!(refusal_of(&error).map(|refusal| refusal.kind), Some(RefusalKind::TooLittleObserved));
/// # Ok::<(), devs_core::Error>(())
/// ```
pub fn refusal_of(error: &Error) -> Option<&Refusal> {
    error.source()?.downcast_ref()
}

pub(crate) const OBSERVE_LONGER: &str = "Observe for longer";

impl RefusalKind {
    pub(crate) fn with(self, cause: impl Into<String>, remedy: impl Into<String>) -> Refusal {
        Refusal::new(self, cause, remedy)
    }

    /// For a reason that a trace stores as one text, in which any advice follows the first sentence.
    pub(crate) fn stored(self, reason: &str, remedy: &str) -> Refusal {
        let (cause, remedy) = reason.split_once(". ").unwrap_or((reason, remedy));
        self.with(cause, remedy)
    }

    pub(crate) fn error_kind(self) -> ErrorKind {
        if self == Self::Limit { ErrorKind::Limit } else { ErrorKind::Setting }
    }
}

impl WarningKind {
    pub(crate) fn with(self, cause: impl Into<String>, remedy: impl Into<String>) -> Warning {
        Warning::new(self, cause, remedy)
    }
}

pub(crate) fn refuse(refusal: Refusal) -> Error {
    Error::new(refusal.kind.error_kind(), &refusal).with_source(refusal)
}
