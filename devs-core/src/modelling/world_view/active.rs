//! The active components of next-event and activity-scanning models.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use super::scan::Scan;
use crate::kernel::model::{Context, Next};
use crate::support::error::{Error, ErrorKind};
use crate::support::time::Time;

/// A component that can act: its local state `S`, which it dereferences to, and its time left.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Active<S = ()> {
    state: S,
    /// It is in the past while the component waits for its condition.
    next: Time,
    #[serde(skip)]
    fault: Option<Error>,
}

impl<S> Active<S> {
    /// A component that does nothing until it is scheduled.
    pub fn new(state: S) -> Self {
        Self { state, next: Time::INFINITY, fault: None }
    }

    /// Says when the component is next due, in place of what it was told before.
    #[inline]
    pub fn schedule(&mut self, next: Next, cx: &Context) {
        match next.resolve(cx.now(), self.next) {
            Ok(next) => self.next = next,
            Err(error) => self.fault = self.fault.take().or(Some(error)),
        }
    }

    /// The time until the component is due: zero if it is due, and infinity if it is not scheduled.
    #[inline]
    pub fn remaining(&self, cx: &Context) -> Time {
        self.next - cx.now()
    }
}

impl<S: Default> Default for Active<S> {
    fn default() -> Self {
        Self::new(S::default())
    }
}

impl<S> Deref for Active<S> {
    type Target = S;

    #[inline]
    fn deref(&self) -> &S {
        &self.state
    }
}

impl<S> DerefMut for Active<S> {
    #[inline]
    fn deref_mut(&mut self) -> &mut S {
        &mut self.state
    }
}

/// Has the component in this slot tested if it has just become due, and says whether it has.
#[inline]
pub fn wake<S>(component: &Active<S>, slot: u32, scan: &mut Scan) -> bool {
    let bit = 1 << slot;
    let is_new = component.next <= scan.now && !scan.is_due(slot);
    if is_new {
        scan.due |= bit;
        scan.pending |= bit;
    } else if component.next > scan.now {
        scan.due &= !bit;
    }
    is_new
}

/// Takes in what an action did to a component's schedule. `proper` is the component's name, if the
/// action must not activate it at once.
#[inline]
pub fn admit<S>(component: &mut Active<S>, slot: u32, proper: Option<&str>, scan: &mut Scan) {
    if let Some(fault) = component.fault.take() {
        scan.fail(fault);
    }
    if wake(component, slot, scan)
        && let Some(name) = proper
    {
        scan.fail(improper(name));
    }
}

/// When the component becomes due, unless it already is.
#[inline]
pub fn upcoming<S>(component: &Active<S>, now: Time) -> Time {
    if component.next > now { component.next } else { Time::INFINITY }
}

#[cold]
fn improper(name: &str) -> Error {
    let cause = format!("`{name}` is activated at once, which a proper model must not do");
    Error::new(ErrorKind::Model, cause)
}
