//! Following the solution ahead of the clock, up to the first crossing.

use super::solver::Solver;
use crate::support::time::Time;

/// The conditions are read at this many points of each step.
const SAMPLES: u64 = 8;
/// A crossing that the secant method has not found in so many tries is found by bisection.
const SECANT_TRIES: u32 = 10;

/// Gives each condition's margin at a time and a state.
pub(super) type Margins<'a> = &'a dyn Fn(Time, &[f64]) -> Result<Vec<f64>, String>;

#[derive(Clone)]
pub(super) struct Point {
    pub(super) time: Time,
    pub(super) state: Vec<f64>,
    pub(super) margins: Vec<f64>,
}

/// From when a condition counts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Armed {
    Since(Time),
    /// Once its margin is above this.
    Above(f64),
}

pub(super) struct Course<'a> {
    pub(super) solver: Solver<'a>,
    pub(super) margins: Margins<'a>,
    pub(super) armed: Vec<Armed>,
    /// The last point up to which no condition has come true.
    pub(super) clear: Point,
}

impl Course<'_> {
    /// Takes one step of the solver, but not past `end`. If a condition comes true in it, `clear` is the
    /// last tick before that, and its index is given.
    pub(super) fn step(&mut self, end: Time) -> Result<Option<usize>, String> {
        let (from, to) = (self.clear.time, self.solver.step()?.min(end));
        let (span, mut points) = ((to - from).ticks(), vec![self.clear.clone()]);
        // The points next to the ends show the slopes there.
        let inner = (1..SAMPLES).map(|sample| span / SAMPLES * sample);
        let offsets = [span / 1024].into_iter().chain(inner).chain([span - span / 1024, span]);
        let has_conditions = !self.armed.is_empty();
        for offset in offsets.filter(|offset| has_conditions || *offset == span) {
            let time = from + Time::from_ticks(offset);
            if points.last().is_some_and(|last| time > last.time) {
                points.push(self.point(time)?);
            }
        }
        // A value may pass its level and come back between two points.
        for index in 1..points.len() - 1 {
            for condition in 0..self.armed.len() {
                let [before, here, after] =
                    [index - 1, index, index + 1].map(|index| points[index].margins[condition]);
                if here < before && here <= after && here < before.max(after) - here {
                    points.push(self.lowest(
                        condition,
                        points[index - 1].time,
                        points[index + 1].time,
                    )?);
                }
            }
        }
        points.sort_by_key(|point| point.time);
        for point in points.into_iter().skip(1) {
            if self.first_true(&point).is_some() {
                return self.close_in(point);
            }
            for (armed, margin) in self.armed.iter_mut().zip(&point.margins) {
                if matches!(*armed, Armed::Above(level) if *margin > level) {
                    *armed = Armed::Since(point.time);
                }
            }
            self.clear = point;
        }
        Ok(None)
    }

    pub(super) fn first_true(&self, point: &Point) -> Option<usize> {
        self.armed
            .iter()
            .zip(&point.margins)
            .position(|(armed, margin)| matches!(armed, Armed::Since(_)) && *margin < 0.0)
    }

    fn point(&mut self, time: Time) -> Result<Point, String> {
        let state = self.solver.state_at(time)?;
        Ok(Point { time, margins: (self.margins)(time, &state)?, state })
    }

    /// Where the margin is lowest, or any point at which it is below zero.
    fn lowest(&mut self, condition: usize, mut from: Time, mut to: Time) -> Result<Point, String> {
        loop {
            let third = Time::from_ticks((to - from).ticks().div_ceil(3));
            let (left, right) = (self.point(from + third)?, self.point(to - third)?);
            let is_left = left.margins[condition] < right.margins[condition];
            (from, to) = if is_left { (from, right.time) } else { (left.time, to) };
            let lower = if is_left { left } else { right };
            if lower.margins[condition] < 0.0 || (to - from).ticks() < 2 {
                return Ok(lower);
            }
        }
    }

    /// Moves `clear` to the last tick before a condition comes true, which it has by `past`.
    fn close_in(&mut self, mut past: Point) -> Result<Option<usize>, String> {
        let (origin, condition) = (self.clear.time, self.first_true(&past).unwrap_or(0));
        let ticks = |point: &Point| (point.time - origin).ticks();
        let reading = |point: &Point| (ticks(point) as f64, point.margins[condition]);
        let (mut last, mut tries) = ([reading(&self.clear), reading(&past)], 0);
        while let (low, high) = (ticks(&self.clear), ticks(&past))
            && high - low > 1
        {
            let [(earlier, was), (later, is)] = last;
            let secant = later - is * (later - earlier) / (is - was);
            let is_trusted = tries < SECANT_TRIES && secant.is_finite();
            let guess = if is_trusted { secant as u64 } else { low.midpoint(high) };
            let point = self.point(origin + Time::from_ticks(guess.clamp(low + 1, high - 1)))?;
            (last, tries) = ([last[1], reading(&point)], tries + 1);
            if self.first_true(&point).is_some() { past = point } else { self.clear = point }
        }
        Ok(self.first_true(&past))
    }
}
