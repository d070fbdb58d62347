use std::fmt;

use serde::{Deserialize, Serialize};

use super::ScanSettings;
use super::alarms::Alarms;
use super::scan::Scan;
use crate::kernel::model::{Context, Model, Next};
use crate::kernel::port::{Ports, StorablePorts};
use crate::support::error::Result;
use crate::support::time::{IntoTime, Time};

/// What the model `M` has yet to do: its alarms of type `A`, its tests and its output.
///
/// A model with a world view has one in its field `agenda`, as `Agenda<Self, Alarm>`, or as
/// `Agenda<Self>` if it has no alarms.
#[derive(Serialize, Deserialize)]
#[serde(bound(
    serialize = "M::Outputs: StorablePorts, A: Serialize",
    deserialize = "M::Outputs: StorablePorts, A: Deserialize<'de>"
))]
pub struct Agenda<M: Model, A = NoAlarm> {
    alarms: Alarms<A>,
    /// The alarms that have gone off and wait for a condition, each with that condition's slot.
    waiting: Vec<(u32, A)>,
    #[serde(with = "super::outbox")]
    outbox: M::Outputs,
    #[doc(hidden)]
    #[serde(rename = "scan")]
    pub __scan: Scan,
}

/// The alarms of a model that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NoAlarm {}

impl<M: Model, A> Agenda<M, A> {
    /// An empty agenda, with the default [`ScanSettings`].
    pub fn new() -> Self {
        Self::with_settings(ScanSettings::new())
    }

    /// An empty agenda.
    pub fn with_settings(settings: ScanSettings) -> Self {
        let outbox = Default::default();
        Self { alarms: Alarms::new(), waiting: Vec::new(), outbox, __scan: Scan::new(settings) }
    }

    /// Sets `alarm` to go off after `delay`. An alarm can be set any number of times, and those of
    /// one time go off in the order set. A NaN, negative or too long delay ends the run with an
    /// error.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set(&mut self, alarm: A, delay: impl IntoTime) {
        match Next::after(delay).resolve(self.__scan.now, Time::INFINITY) {
            Ok(time) => self.alarms.set(time, alarm),
            Err(error) => self.__scan.fail(error),
        }
    }

    /// Cancels every alarm equal to this one, even if it has gone off and waits for a condition.
    pub fn cancel(&mut self, alarm: A)
    where
        A: PartialEq,
    {
        self.cancel_if(|other| *other == alarm);
    }

    /// Cancels every alarm for which `is_cancelled` is true. It looks at all that are set.
    pub fn cancel_if(&mut self, mut is_cancelled: impl FnMut(&A) -> bool) {
        self.alarms.retain(|alarm| !is_cancelled(alarm));
        self.waiting.retain(|(_, alarm)| !is_cancelled(alarm));
    }

    /// The output ports. What is put here leaves in the next step, at the same time.
    #[inline]
    pub fn outputs(&mut self) -> &mut M::Outputs {
        &mut self.outbox
    }

    /// Whether output is about to leave. A state map needs it: `#[devs(keep = Agenda::is_sending)]`.
    #[inline]
    pub fn is_sending(&self) -> bool {
        !self.outbox.is_empty()
    }
}

/// The steps of a transition, for generated code.
#[doc(hidden)]
impl<M: Model, A> Agenda<M, A> {
    #[inline]
    pub fn __enter(&mut self, cx: &Context) {
        self.__scan.now = cx.now();
    }

    #[inline]
    pub fn __output(&self, output: &mut M::Outputs) {
        crate::kernel::port::set::append(output, &self.outbox);
    }

    /// Begins an internal transition, which follows the output.
    #[inline]
    pub fn __enter_internal(&mut self, cx: &mut Context) {
        self.__enter(cx);
        if self.is_sending() {
            self.outbox.__clear();
            self.stop_if_over(cx);
        }
    }

    /// The alarm that goes off in this internal transition.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __ring(&mut self) -> Option<A> {
        let is_for_an_alarm = M::Outputs::NAMES.is_empty() || self.alarms.next() == self.__scan.now;
        if is_for_an_alarm { self.alarms.pop() } else { None }
    }

    #[inline]
    pub fn __next_alarm(&self) -> Time {
        self.alarms.next()
    }

    pub fn __wait(&mut self, slot: u32, alarm: A) {
        self.waiting.push((slot, alarm));
        self.__scan.retest(1 << slot);
    }

    /// The alarms that wait for the condition in this slot, oldest first, with their positions.
    pub fn __waiting(&self, slot: u32) -> impl Iterator<Item = (usize, &A)> {
        let waiting = self.waiting.iter().enumerate();
        waiting.filter(move |(_, entry)| entry.0 == slot).map(|(at, entry)| (at, &entry.1))
    }

    pub fn __stop_waiting(&mut self, position: usize) {
        self.waiting.remove(position);
    }

    /// Ends the model after a termination's action, but before its edges would be followed.
    #[cold]
    pub fn __end(&mut self, cx: &mut Context) {
        self.cancel_if(|_| true);
        self.__scan.end();
        self.stop_if_over(cx);
    }

    /// The run stops only once the last output has left.
    fn stop_if_over(&self, cx: &mut Context) {
        if self.__scan.has_ended && !self.is_sending() {
            cx.stop();
        }
    }

    /// The answer of a transition, for a model that has nothing to do before `next` but to send.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __answer(&self, outcome: Result<()>, next: Time) -> Next {
        match outcome {
            Err(error) => error.into(),
            Ok(()) if self.is_sending() => Next::now(),
            Ok(()) => Next::at(next),
        }
    }
}

impl<M: Model, A> Default for Agenda<M, A> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: Model, A: Clone> Clone for Agenda<M, A> {
    fn clone(&self) -> Self {
        Self {
            alarms: self.alarms.clone(),
            waiting: self.waiting.clone(),
            outbox: self.outbox.clone(),
            __scan: self.__scan.clone(),
        }
    }
}

impl<M: Model, A: fmt::Debug> fmt::Debug for Agenda<M, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Agenda")
            .field("alarms", &self.alarms.in_order().collect::<Vec<_>>())
            .field("waiting", &self.waiting.iter().map(|(_, alarm)| alarm).collect::<Vec<_>>())
            .field("outputs", &self.outbox)
            .finish_non_exhaustive()
    }
}
