//! Solving ahead of the clock, to the end of the next stretch.

use std::cell::RefCell;

use super::{Cause, Continuous, STEPS_AHEAD};
use crate::kernel::model::Next;
use crate::modelling::continuous::course::{Armed, Course, Point, Track};
use crate::modelling::continuous::solver::spacing;
use crate::modelling::continuous::spacing::Break;
use crate::modelling::continuous::{Dynamics, When};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::Time;

/// A longest stretch that covers less time than this has stalled.
const STALL: Time = Time::from_ticks(200_000);
/// A stretch may take this many more steps to get past a break, which would else go unrecorded.
const STEPS_AT_A_BREAK: u32 = 64;

struct Stretch {
    /// The last point without an event.
    clear: Point,
    /// The condition that comes true there.
    crossing: Option<usize>,
    tracks: Vec<Track>,
    /// Those of the derivatives, and those of the conditions.
    breaks: [Vec<Break>; 2],
}

impl<D: Dynamics> Continuous<D> {
    /// As [`Self::look_ahead`], after a change from outside.
    pub(super) fn look_ahead_anew(&mut self) -> Result<Next> {
        self.steps_ahead = *STEPS_AHEAD.start();
        self.idle.clear();
        self.look_ahead()
    }

    /// Finds the next event, or a time to go on from.
    pub(super) fn look_ahead(&mut self) -> Result<Next> {
        let mut when = self.conditions(self.since, &self.state);
        self.passed.retain(|passed| {
            when.position(&passed.condition)
                .is_some_and(|index| when.margins[index] <= passed.margin)
        });
        let timer = when.timer.take().map(|(time, event)| (time.max(self.since), event));
        let end = timer.as_ref().map_or(Time::MAX, |(time, _)| *time);
        self.jumps.next = self.dynamics.next_jump(self.since).filter(|jump| jump.is_finite());
        if let Some(jump) = self.jumps.next.filter(|jump| *jump <= self.since) {
            let cause =
                format!("`next_jump` gives the time {jump}, which is not after {}", self.since);
            return Err(Error::new(ErrorKind::InvalidTime, cause));
        }
        let end = self.jumps.next.map_or(end, |jump| jump.min(end));
        let Stretch { clear, crossing, tracks, breaks } = loop {
            match self.check().map_err(Some).and_then(|()| self.follow(&when, end)) {
                Ok(found) if self.foresee_pulse(&found.breaks) => {}
                Ok(found) => break found,
                Err(None) => self.options.is_stiff = true,
                Err(Some(cause)) => return Err(self.failure(&cause)),
            }
        };
        for passed in &mut self.passed {
            let track = when.position(&passed.condition).map(|index| tracks[index]);
            passed.true_at = track.and_then(|track| track.true_at);
            passed.back_at = match track {
                Some(Track { armed: Armed::Since(time), .. }) => time,
                _ => Time::INFINITY,
            };
        }
        [self.breaks[0].1, self.breaks[1].1] = breaks;
        self.highest_margin = crossing.map_or(0.0, |index| tracks[index].highest_margin);
        (self.due, self.state_when_due) = (clear.time, self.typed(&clear.state));
        self.cause = match (crossing, timer) {
            (Some(index), _) => Cause::Crossing(when.identity(index)),
            (None, Some((time, event))) if time == clear.time => Cause::Timer(event),
            _ => Cause::Pause,
        };
        Ok(self.next())
    }

    /// Whether a pulse that was found by chance calls for closer readings. Earlier ones may lie in the stretch.
    fn foresee_pulse(&mut self, breaks: &[Vec<Break>; 2]) -> bool {
        let now = self.since.as_f64();
        self.breaks.iter_mut().zip(breaks).any(|((history, _), found)| {
            let pulse = found.last().and_then(|found| found.pulse);
            pulse.is_some_and(|pulse| history.foresee(now, pulse.length))
        })
    }

    /// An error without a cause asks for the stiff method.
    fn follow(&self, when: &When<D::Event>, mut end: Time) -> Result<Stretch, Option<String>> {
        let margins = |time, values: &[f64]| {
            match self.conditions(time, &self.typed(values)) {
            now if now.events != when.events => Err("which conditions there are depends on the time or the state; let it depend on a mode, and change that in an event".to_owned()),
            now if now.margins.iter().any(|margin| margin.is_nan()) => Err("a condition is not a number".to_owned()),
            now => Ok(now.margins),
        }
        };
        let (origin, buffers) =
            (self.since.as_f64(), RefCell::new((self.state.clone(), When::new())));
        let (earliest, latest) = self.jumps.window();
        let read = |since: f64, values: &[f64], margins: &mut [f64]| {
            let (state, now) = &mut *buffers.borrow_mut();
            state.as_mut().copy_from_slice(values);
            now.clear();
            self.dynamics.conditions((origin + since).max(earliest).min(latest), state, now);
            if now.margins.len() == margins.len() {
                margins.copy_from_slice(&now.margins);
            } else {
                margins.fill(f64::NAN);
            }
        };
        let (derivatives, state) = (self.derivatives(), self.state.as_ref());
        let clear =
            Point { time: self.since, state: state.to_vec(), margins: margins(self.since, state)? };
        let track = |margin: &f64| Track {
            armed: Armed::Since(self.since),
            true_at: None,
            highest_margin: *margin,
        };
        let mut tracks: Vec<Track> = clear.margins.iter().map(track).collect();
        for passed in &self.passed {
            if let Some(index) = when.position(&passed.condition) {
                tracks[index].armed = Armed::Above { level: passed.margin, blur: passed.blur };
            }
        }
        let mut course = Course {
            solver: self.solver(&derivatives)?,
            margins: &margins,
            read: &read,
            spacing: spacing(self.since, self.breaks[1].0, self.options),
            tracks,
            clear,
            solved: self.since,
        };
        let (mut crossing, mut steps) = (course.first_true(&course.clear), 0);
        while crossing.is_none()
            && course.clear.time < end
            && steps
                < self.steps_ahead + if course.solver.is_at_break() { STEPS_AT_A_BREAK } else { 0 }
        {
            match course.step(end) {
                Ok(found) => (crossing, steps) = (found, steps + 1),
                Err(_) if course.solver.has_met_stiffness && !self.options.is_stiff => {
                    return Err(None);
                }
                // An input may yet come before the clock gets to the trouble.
                Err(_) if course.clear.time > self.since => break,
                Err(cause) => return Err(Some(cause)),
            }
            // A pulse that closer readings cannot make up for is an error, but only if the clock gets there.
            let latest = [&course.solver.spacing, &course.spacing].map(|it| it.found.last());
            if latest.into_iter().flatten().any(|found| found.pulse.is_some()) {
                end = course.clear.time;
            }
        }
        if steps >= *STEPS_AHEAD.end() && course.clear.time - self.since < STALL {
            return Err(Some(format!(
                "{steps} steps moved the time by less than {STALL}. If a derivative jumps with the state, as friction does, \
                 make that a condition and a mode; if the motion is that fast, use a smaller unit of time"
            )));
        }
        let breaks = [course.solver.spacing.found, course.spacing.found];
        Ok(Stretch { clear: course.clear, crossing, tracks: course.tracks, breaks })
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
}
