//! Differential equations as an atomic model.
//!
//! After each transition the solver runs ahead to the next event, or for some steps. The model keeps
//! only the two ends of that stretch, so it is plain data. For a time in between, the stretch is
//! solved again.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;

use super::Dynamics;
use super::course::{Armed, Course, Point};
use super::solver::{Options, Solver};
use super::when::{Identity, When};
use crate::kernel::model::{Behavior, Context, Measures, Next};
use crate::kernel::port::{Ports, set};
use crate::modelling::interface::atomic_with_interface;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::{IntoTime, Time};

/// A stretch is short after an input, which would waste a long one, and doubles while none comes.
const STEPS_AHEAD: std::ops::RangeInclusive<u32> = 4..=2048;
/// This many crossings within this time have piled up: they are about as close as the clock can tell.
const PILE: (usize, Time) = (1000, Time::from_ticks(1_000_000));
/// A longest stretch that covers less time than this has stalled.
const STALL: Time = Time::from_ticks(200_000);
/// A condition that comes true again within this time is never taken to have been passed.
const CHATTER: Time = Time::from_ticks(1000);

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
}

impl<D: Dynamics> Continuous<D> {
    /// A model with this state when the run starts.
    pub fn new(dynamics: D, state: D::State) -> Self {
        Self {
            dynamics,
            options: Options { relative: 1e-9, absolute: 1e-12, max_step: None, is_stiff: false },
            since: Time::ZERO,
            state_when_due: state.clone(),
            state,
            due: Time::ZERO,
            cause: Cause::Pause,
            steps_ahead: *STEPS_AHEAD.start(),
            passed: Vec::new(),
            recent: VecDeque::new(),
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

    /// Limits the solver's step. Use it if a derivative or a condition depends on the time in a way that
    /// a long step could pass over, such as a short pulse.
    #[must_use]
    pub fn max_step(mut self, step: impl IntoTime) -> Self {
        self.options.max_step = Some(step.into_time().map_or(f64::NAN, Time::as_f64));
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
            let mut solver =
                Solver::new(&derivatives, self.since, self.state.as_ref(), self.options)?;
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
            self.steps_ahead = *STEPS_AHEAD.start();
            self.look_ahead()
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
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        let (state, rates) =
            (self.state.as_ref(), self.dynamics.derivatives(self.since.as_f64(), &self.state));
        if rates.as_ref().len() != state.len() || state.is_empty() {
            Err(format!(
                "there are {} derivatives for {} numbers, and each needs one",
                rates.as_ref().len(),
                state.len()
            ))
        } else if !state.iter().chain(rates.as_ref()).all(|value| value.is_finite()) {
            Err(format!("it or its derivatives {rates:?} are not finite"))
        } else {
            Ok(())
        }
    }

    /// Finds the next event, or a time to go on from.
    fn look_ahead(&mut self) -> Result<Next> {
        let mut when = self.conditions(self.since, &self.state);
        self.passed.retain(|passed| {
            when.position(&passed.condition)
                .is_some_and(|index| when.margins[index] <= passed.margin)
        });
        let timer = when.timer.take().map(|(time, event)| (time.max(self.since), event));
        let end = timer.as_ref().map_or(Time::MAX, |(time, _)| *time);
        let (clear, crossing, armed) = loop {
            match self.check().map_err(Some).and_then(|()| self.follow(&when, end)) {
                Ok(found) => break found,
                Err(None) => self.options.is_stiff = true,
                Err(Some(cause)) => return Err(self.failure(&cause)),
            }
        };
        for passed in &mut self.passed {
            let armed = when.position(&passed.condition).map(|index| armed[index]);
            passed.back_at =
                if let Some(Armed::Since(time)) = armed { time } else { Time::INFINITY };
        }
        (self.due, self.state_when_due) = (clear.time, self.typed(&clear.state));
        self.cause = match (crossing, timer) {
            (Some(index), _) => Cause::Crossing(when.identity(index)),
            (None, Some((time, event))) if time == clear.time => Cause::Timer(event),
            _ => Cause::Pause,
        };
        Ok(self.next())
    }

    /// The last point without an event, the condition that comes true there, and from when each counts.
    /// An error without a cause asks for the stiff method.
    fn follow(
        &self,
        when: &When<D::Event>,
        end: Time,
    ) -> Result<(Point, Option<usize>, Vec<Armed>), Option<String>> {
        let margins = |time, values: &[f64]| {
            match self.conditions(time, &self.typed(values)) {
            now if now.events != when.events => Err("which conditions there are depends on the time or the state; let it depend on a mode, and change that in an event".to_owned()),
            now if now.margins.iter().any(|margin| margin.is_nan()) => Err("a condition is not a number".to_owned()),
            now => Ok(now.margins),
        }
        };
        let mut armed = vec![Armed::Since(self.since); when.events.len()];
        for passed in &self.passed {
            when.position(&passed.condition)
                .into_iter()
                .for_each(|index| armed[index] = Armed::Above(passed.margin));
        }
        let (derivatives, state) = (self.derivatives(), self.state.as_ref());
        let clear =
            Point { time: self.since, state: state.to_vec(), margins: margins(self.since, state)? };
        let mut course = Course {
            solver: Solver::new(&derivatives, self.since, state, self.options)?,
            margins: &margins,
            armed,
            clear,
        };
        let (mut crossing, mut steps) = (course.first_true(&course.clear), 0);
        while crossing.is_none() && course.clear.time < end && steps < self.steps_ahead {
            match course.step(end) {
                Ok(found) => (crossing, steps) = (found, steps + 1),
                Err(_) if course.solver.has_met_stiffness && !self.options.is_stiff => {
                    return Err(None);
                }
                // An input may yet come before the clock gets to the trouble.
                Err(_) if course.clear.time > self.since => break,
                Err(cause) => return Err(Some(cause)),
            }
        }
        if steps == *STEPS_AHEAD.end() && course.clear.time - self.since < STALL {
            return Err(Some(format!(
                "{steps} steps moved the time by less than {STALL}. If a derivative jumps with the state, as friction does, \
                 make that a condition and a mode; if the motion is that fast, use a smaller unit of time"
            )));
        }
        Ok((course.clear, crossing, course.armed))
    }

    fn next(&self) -> Next {
        match self.cause {
            _ if !self.outbox.is_empty() => Next::now(),
            Cause::Pause if self.due == Time::MAX => Next::never(),
            _ => Next::at(self.due),
        }
    }

    fn cross(&mut self, condition: Identity<D::Event>, cx: &mut Context) -> Result<()> {
        let now = cx.now();
        while self.recent.pop_front_if(|(time, _)| now - *time > PILE.1).is_some() {}
        if self.recent.len() >= PILE.0 {
            let cause = format!(
                "events pile up: {} crossings within {} units of time, the last `{:?}` in the state {:?}. Give a switch some \
                 hysteresis, or add a mode in which the motion has come to rest",
                PILE.0, PILE.1, condition.0, self.state
            );
            return Err(Error::new(ErrorKind::ZeroDelayCycle, cause));
        }
        let mut lately = self.recent.iter().rev().take_while(|(time, _)| now - *time <= CHATTER);
        let is_chatter = lately.any(|(_, other)| *other == condition);
        self.recent.push_back((now, condition.clone()));
        let before = self.margin(&condition, now, &self.state);
        self.dynamics.event(condition.0.clone(), &mut self.state, &mut self.outbox, cx)?;
        if let Some(margin) =
            before.filter(|_| !is_chatter && self.margin(&condition, now, &self.state) == before)
        {
            let (mut ahead, rates) =
                (self.state.clone(), self.dynamics.derivatives(now.as_f64(), &self.state));
            ahead
                .as_mut()
                .iter_mut()
                .zip(rates.as_ref())
                .for_each(|(value, rate)| *value += rate * CHATTER.as_f64());
            // A value that is past its level must come back first, whichever way it goes.
            if margin < 0.0 || self.margin(&condition, now + CHATTER, &ahead) <= before {
                self.passed.push(Passed {
                    condition,
                    margin: margin.max(0.0),
                    back_at: Time::INFINITY,
                });
            }
        }
        Ok(())
    }

    fn margin(&self, condition: &Identity<D::Event>, time: Time, state: &D::State) -> Option<f64> {
        let when = self.conditions(time, state);
        when.position(condition).map(|index| when.margins[index])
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
            self.move_to(cx.now())?;
            match std::mem::replace(&mut self.cause, Cause::Pause) {
                Cause::Pause => self.steps_ahead = (2 * self.steps_ahead).min(*STEPS_AHEAD.end()),
                Cause::Timer(event) => {
                    self.dynamics.event(event, &mut self.state, &mut self.outbox, cx)?
                }
                Cause::Crossing(condition) => self.cross(condition, cx)?,
            }
            self.look_ahead()
        })
    }

    fn external(&mut self, input: &D::Inputs, cx: &mut Context) -> Next {
        Next::attempt(|| {
            self.move_to(cx.now())?;
            self.dynamics.input(input, &mut self.state, &mut self.outbox, cx)?;
            self.steps_ahead = *STEPS_AHEAD.start();
            self.look_ahead()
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
