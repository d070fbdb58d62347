//! Differential equations as an atomic model.
//!
//! After each transition the solver runs ahead to the next event, or for some steps. The model keeps
//! only the two ends of that stretch, so it is plain data. For a time in between, the stretch is
//! solved again.

mod crossing;
mod look_ahead;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;

use super::Dynamics;
use super::course::NOT_NEGATIVE;
use super::method::Options;
use super::scan::Read;
use super::solver::{Jumps, Solver};
use super::spacing::{Break, History, Pulse};
use super::when::{Identity, When};
use crate::kernel::model::{Behavior, Context, Measures, Next};
use crate::kernel::port::{Ports, set};
use crate::modelling::interface::atomic_with_interface;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::{IntoTime, Time};

/// A stretch is short after an input, which would waste a long one, and doubles while none comes.
const STEPS_AHEAD: std::ops::RangeInclusive<u32> = 4..=2048;

/// An atomic model whose state follows the [`Dynamics`] `D`. The [module](super) has an example.
///
/// It can be cloned and checkpointed at any time, if `D` can.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "D: serde::Serialize, D::State: serde::Serialize, D::Event: serde::Serialize, D::Outputs: crate::kernel::port::StorablePorts",
        deserialize = "D: serde::Deserialize<'de>, D::State: serde::Deserialize<'de>, D::Event: serde::Deserialize<'de>, D::Outputs: crate::kernel::port::StorablePorts"
    ))
)]
#[derive(Clone)]
pub struct Continuous<D: Dynamics> {
    dynamics: D,
    options: Options,
    since: Time,
    state: D::State,
    /// The end of the stretch, with the state and the cause there.
    due: Time,
    state_when_due: D::State,
    cause: Cause<D::Event>,
    steps_ahead: u32,
    passed: Vec<Passed<D::Event>>,
    recent: VecDeque<(Time, Identity<D::Event>)>,
    /// The last crossings, if the value had not measurably left its level before any of them.
    #[cfg_attr(feature = "serde", serde(default))]
    idle: Vec<Identity<D::Event>>,
    /// The highest margin in this stretch of the condition that ends it.
    #[cfg_attr(feature = "serde", serde(default))]
    highest_margin: f64,
    #[cfg_attr(feature = "serde", serde(default))]
    jumps: Jumps,
    /// The breaks of the derivatives and those of the conditions, before this stretch and within it.
    #[cfg_attr(feature = "serde", serde(default))]
    breaks: [(History, Vec<Break>); 2],
    #[cfg_attr(feature = "serde", serde(with = "crate::kernel::port::stored::as_tuple"))]
    outbox: D::Outputs,
}

#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Cause<E> {
    /// The solver has only gone far enough for now.
    Pause,
    Timer(E),
    Crossing(Identity<E>),
}

/// A condition whose event left its value going on past the level.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Passed<E> {
    condition: Identity<E>,
    /// It counts again once its margin is above this, which in this stretch is at `back_at`.
    margin: f64,
    back_at: Time,
    /// Once its margin has been below `-blur`, which in this stretch is at `true_at`, zero will do.
    #[cfg_attr(feature = "serde", serde(default))]
    blur: f64,
    #[cfg_attr(feature = "serde", serde(default))]
    true_at: Option<Time>,
}

impl<D: Dynamics> Continuous<D> {
    /// A model with this state when the run starts.
    pub fn new(dynamics: D, state: D::State) -> Self {
        Self {
            dynamics,
            options: Options {
                relative: 1e-9,
                absolute: 1e-12,
                max_step: None,
                is_stiff: false,
                is_autonomous: false,
            },
            since: Time::ZERO,
            state_when_due: state.clone(),
            state,
            due: Time::ZERO,
            cause: Cause::Pause,
            steps_ahead: *STEPS_AHEAD.start(),
            passed: Vec::new(),
            recent: VecDeque::new(),
            idle: Vec::new(),
            highest_margin: 0.0,
            jumps: Jumps::default(),
            breaks: Default::default(),
            outbox: D::Outputs::default(),
        }
    }

    /// Solves with the implicit method Radau IIA of order 5, for equations with very fast and very slow
    /// parts. The default is the explicit DOP853, which gives way to it once it notices stiffness.
    #[must_use]
    pub fn stiff(mut self) -> Self {
        self.options.is_stiff = true;
        self
    }

    /// The error allowed in a step: `absolute + relative * |value|`. The defaults are 1e-9 and 1e-12.
    #[must_use]
    pub fn tolerances(mut self, relative: f64, absolute: f64) -> Self {
        (self.options.relative, self.options.absolute) = (relative, absolute);
        self
    }

    /// Limits the solver's step. The derivatives and the conditions are read at least 16 times in each,
    /// so every pulse that lasts a sixteenth of this is found.
    #[must_use]
    pub fn max_step(mut self, step: impl IntoTime) -> Self {
        self.options.max_step = Some(step.into_time().map_or(f64::NAN, Time::as_f64));
        self
    }

    /// Says that the equations and the conditions do not depend on the time, nor have pulses in a
    /// number of the state that acts as a clock. That saves the search for pulses, which counts in
    /// short runs and with many models.
    #[must_use]
    pub fn autonomous(mut self) -> Self {
        self.options.is_autonomous = true;
        self
    }

    /// The discrete state.
    pub fn dynamics(&self) -> &D {
        &self.dynamics
    }

    /// The continuous state at `time`, which is usually [`Simulator::now`](crate::Simulator::now).
    ///
    /// # Errors
    /// If the time is before the model's last transition or after its next.
    pub fn state_at(&self, time: impl IntoTime) -> Result<D::State> {
        let time = time.into_time()?;
        if time == self.since {
            return Ok(self.state.clone());
        } else if time == self.due {
            return Ok(self.state_when_due.clone());
        } else if !(self.since..self.due).contains(&time) {
            let cause = format!(
                "the state is known from time {} to {}, and not at {time}",
                self.since, self.due
            );
            return Err(Error::new(ErrorKind::InvalidTime, cause));
        }
        let derivatives = self.derivatives();
        let solve = || {
            let mut solver = self.solver(&derivatives)?;
            while solver.step()? < time {}
            solver.state_at(time)
        };
        solve().map(|values| self.typed(&values)).map_err(|cause| self.failure(&cause))
    }

    /// Changes the discrete or the continuous state, for [`Simulator::modify`](crate::Simulator::modify).
    pub fn change(&mut self, cx: &mut Context, change: impl FnOnce(&mut D, &mut D::State)) -> Next {
        Next::attempt(|| {
            self.move_to(cx.now())?;
            change(&mut self.dynamics, &mut self.state);
            self.look_ahead_anew()
        })
    }

    fn typed(&self, values: &[f64]) -> D::State {
        let mut state = self.state.clone();
        state.as_mut().copy_from_slice(values);
        state
    }

    fn derivatives(&self) -> impl Fn(f64, &[f64], &mut [f64]) {
        let state = RefCell::new(self.state.clone());
        move |time, values, rates| {
            state.borrow_mut().as_mut().copy_from_slice(values);
            rates.copy_from_slice(self.dynamics.derivatives(time, &state.borrow()).as_ref());
        }
    }

    fn solver<'a>(&self, derivatives: Read<'a>) -> Result<Solver<'a>, String> {
        let (start, history) = ((self.since, self.state.as_ref()), self.breaks[0].0);
        Solver::new(derivatives, start, self.options, self.jumps, history)
    }

    fn conditions(&self, time: Time, state: &D::State) -> When<D::Event> {
        let mut when = When::new();
        self.dynamics.conditions(time.as_f64(), state, &mut when);
        when
    }

    fn failure(&self, cause: &str) -> Error {
        Error::new(
            ErrorKind::Model,
            format_args!(
                "the equations cannot be solved on from the state {:?}: {cause}",
                self.state
            ),
        )
    }

    fn move_to(&mut self, now: Time) -> Result<()> {
        (self.state, self.since) = (self.state_at(now)?, now);
        self.passed.retain(|passed| passed.back_at > now);
        for passed in &mut self.passed {
            if passed.true_at.is_some_and(|time| time <= now) {
                passed.margin = NOT_NEGATIVE;
            }
        }
        self.jumps.last = self.jumps.next.filter(|jump| *jump <= now).or(self.jumps.last);
        // A crossing comes a tick before the jump that causes it.
        let reached = (now + Time::from_ticks(1)).as_f64();
        for (history, ahead) in &mut self.breaks {
            for found in ahead.drain(..).filter(|found| found.from <= reached) {
                history.record(&found);
                if let Some(Pulse { gap, .. }) = found.pulse {
                    let cause = format!(
                        "a derivative or a condition has a pulse here that is shorter than the {gap:.1e} between the solver's \
                         readings, so others may have been missed. Give the times of its jumps in `Dynamics::next_jump`, \
                         or set a `max_step` no longer than the pulse"
                    );
                    return Err(Error::new(ErrorKind::Model, cause));
                }
            }
        }
        Ok(())
    }

    fn next(&self) -> Next {
        match self.cause {
            _ if !self.outbox.is_empty() => Next::now(),
            Cause::Pause if self.due == Time::MAX => Next::never(),
            _ => Next::at(self.due),
        }
    }

    /// It would have failed in the look ahead, were there a reason to.
    fn state_or_nan(&self, time: Time) -> D::State {
        self.state_at(time)
            .unwrap_or_else(|_| self.typed(&vec![f64::NAN; self.state.as_ref().len()]))
    }
}

impl<D: Dynamics> Behavior for Continuous<D> {
    fn start(&mut self, cx: &mut Context) -> Next {
        let Options { relative, absolute, max_step, .. } = self.options;
        if !((1e-14..1.0).contains(&relative)
            && absolute > 0.0
            && absolute.is_finite()
            && max_step.is_none_or(|step| step > 0.0))
        {
            let cause = "the relative tolerance must be from 1e-14 to below 1, and the absolute tolerance and the longest step above zero";
            return Error::new(ErrorKind::Setting, cause).into();
        }
        self.since = cx.now();
        self.passed.clear();
        self.recent.clear();
        self.idle.clear();
        self.jumps = Jumps::default();
        self.breaks.fill((History::starting(cx.now().as_f64()), Vec::new()));
        Next::attempt(|| self.look_ahead())
    }

    fn output(&self, out: &mut D::Outputs) {
        set::append(out, &self.outbox);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.outbox.__clear();
        if cx.now() < self.due {
            return self.next();
        }
        Next::attempt(|| {
            let stretch = cx.now() - self.since;
            self.move_to(cx.now())?;
            match std::mem::replace(&mut self.cause, Cause::Pause) {
                Cause::Pause => self.steps_ahead = (2 * self.steps_ahead).min(*STEPS_AHEAD.end()),
                Cause::Timer(event) => {
                    self.idle.clear();
                    self.dynamics.event(event, &mut self.state, &mut self.outbox, cx)?
                }
                Cause::Crossing(condition) => self.cross(condition, stretch, cx)?,
            }
            self.look_ahead()
        })
    }

    fn external(&mut self, input: &D::Inputs, cx: &mut Context) -> Next {
        Next::attempt(|| {
            self.move_to(cx.now())?;
            self.dynamics.input(input, &mut self.state, &mut self.outbox, cx)?;
            self.look_ahead_anew()
        })
    }

    fn measure(&self, measures: &mut Measures) {
        self.dynamics.measure(&self.state_or_nan(measures.now()), measures);
    }

    fn reset_measures(&mut self, now: Time) {
        // A model that joins a run is reset before it starts.
        let state =
            if self.due == Time::ZERO { self.state.clone() } else { self.state_or_nan(now) };
        self.dynamics.reset_measures(&state, now);
    }
}

impl<D: Dynamics> fmt::Debug for Continuous<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} at time {}", self.state, self.since)
    }
}

atomic_with_interface!(Continuous<D: Dynamics>);
