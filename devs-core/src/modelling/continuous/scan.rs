//! Reading the derivatives or the conditions along a step, to find what the step is too long to see.
//!
//! Readings come in evenly spaced blocks. The differences of a smooth value shrink from one order to
//! the next, and those of a jump, a kink or a fast swing grow. So a block is *rough* if its sixth
//! differences are not much smaller than its fourth, whatever the value's size or trend.

use std::ops::ControlFlow;

use super::path::Path;
use super::spacing::{Break, Pulse, Spacing};
use crate::support::time::Time;

/// The gaps in a block.
pub(super) const GAPS: usize = 16;
/// A rough block is read again in this many parts.
pub(super) const PARTS: usize = 4;
/// The ratio of the differences for a sine that is read 14 times a period.
const ROUGH_ABOVE: f64 = 0.2;
/// The sixth difference of a jump of one, and the most that errors of one can give.
const SIXTH_OF: (f64, f64) = (10.0, 64.0);
/// A jump by less than this share of the value may be rounding, as of an `f32`.
const LEAST_SHARE: f64 = 1e-6;
/// The state is moved by this share, to see how much its rounding moves the values.
const NUDGE: f64 = 256.0 * f64::EPSILON;

/// Writes some values at a time and a state.
pub(super) type Read<'a> = &'a dyn Fn(f64, &[f64], &mut [f64]);
/// Sees the time and the values of each reading, in order, and tells whether it has seen enough.
pub(super) type Visit<'a> = &'a mut dyn FnMut(f64, &[f64]) -> bool;

/// What the values are, which decides whether a change matters.
#[derive(Clone, Copy)]
pub(super) enum Values<'a> {
    /// Derivatives, with the least change of each that matters.
    Rates(&'a [f64]),
    /// This many margins of conditions.
    Margins(usize),
}

pub(super) struct Scan<'a> {
    read: Read<'a>,
    path: &'a Path,
    spacing: &'a Spacing,
    values: Values<'a>,
    width: usize,
    state: Vec<f64>,
    /// The last block: `width` values for each reading.
    block: Vec<f64>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(
        read: Read<'a>,
        values: Values<'a>,
        path: &'a Path,
        spacing: &'a Spacing,
    ) -> Self {
        let width = match values {
            Values::Rates(least) => least.len(),
            Values::Margins(count) => count,
        };
        let block = vec![0.0; (GAPS + 1) * width];
        Self { read, path, spacing, values, width, state: Vec::new(), block }
    }

    /// Gives the first break, or else the time up to which there is none. That is `to`, unless `visit`
    /// has seen enough earlier.
    pub(super) fn run(&mut self, from: f64, to: f64, visit: Visit<'_>) -> ControlFlow<Break, f64> {
        let mut start = from;
        while start < to {
            let length =
                (GAPS as f64 * self.spacing.gap(start, to - from)).max(self.resolution(to));
            // The rest is shared evenly, or the last block could be too short to show anything.
            let blocks = ((to - start) / length).ceil();
            let end = if blocks > 1.0 { start + (to - start) / blocks } else { to };
            if self.is_rough(start, end) {
                let found = self.narrow(start, end, visit);
                return ControlFlow::Break(Break { pulse: self.short_pulse(&found), ..found });
            } else if self.show(start, end, visit) {
                return ControlFlow::Continue(end);
            }
            start = end;
        }
        ControlFlow::Continue(to)
    }

    /// Reads one block.
    pub(super) fn is_rough(&mut self, from: f64, to: f64) -> bool {
        for (index, values) in self.block.chunks_mut(self.width).enumerate() {
            let time = part_way(from, to, index, GAPS);
            self.path.write(time, &mut self.state);
            (self.read)(time, &self.state, values);
        }
        let mut noise = None;
        (0..self.width).any(|column| {
            self.roughness(column).is_some_and(|sixth| {
                sixth > SIXTH_OF.1 * noise.get_or_insert_with(|| self.noise(from, to))[column]
            })
        })
    }

    /// The largest sixth difference of one value in the last block, if that makes it rough.
    fn roughness(&self, column: usize) -> Option<f64> {
        let mut row = [0.0; GAPS + 1];
        let mut is_constant = true;
        for (index, value) in row.iter_mut().enumerate() {
            *value = self.block[index * self.width + column];
            is_constant &= *value == self.block[column];
        }
        if is_constant {
            return None;
        }
        // The largest of the differences of order 0, 2, 4 and 6.
        let mut largest = [0.0; 4];
        for (round, largest) in largest.iter_mut().enumerate() {
            for index in 0..row.len() - 2 * round {
                if round > 0 {
                    row[index] += row[index + 2] - 2.0 * row[index + 1];
                }
                if row[index].abs() > *largest {
                    *largest = row[index].abs();
                }
            }
        }
        let [size, _, fourth, sixth] = largest;
        let least = self.least(column).max(LEAST_SHARE * size);
        (sixth > ROUGH_ABOVE * fourth && sixth > SIXTH_OF.0 * least).then_some(sixth)
    }

    fn least(&self, column: usize) -> f64 {
        if let Values::Rates(least) = self.values { least[column] } else { 0.0 }
    }

    /// How far the rounding of the time and the state moves each value. It is the median of three
    /// places, as one may lie at a jump.
    fn noise(&mut self, from: f64, to: f64) -> Vec<f64> {
        let moves = [from, from.midpoint(to), to].map(|time| {
            let (plain, mut nudged) = (self.reading(time), vec![0.0; self.width]);
            for (index, value) in self.state.iter_mut().enumerate() {
                // Uneven shares, so that they do not cancel in a difference of two numbers.
                *value *= 1.0 + NUDGE * (1.0 + index as f64).powi(2).sin();
            }
            let later = time + 2.0 * f64::EPSILON * (self.spacing.origin + time);
            (self.read)(later, &self.state, &mut nudged);
            plain
                .iter()
                .zip(nudged)
                .map(|(plain, nudged)| (plain - nudged).abs())
                .collect::<Vec<_>>()
        });
        let median = |column: usize| {
            let [a, b, c] = moves.each_ref().map(|moves| moves[column]);
            a.min(b).max(a.max(b).min(c))
        };
        (0..self.width).map(median).collect()
    }

    fn reading(&mut self, time: f64) -> Vec<f64> {
        let mut values = vec![0.0; self.width];
        self.path.write(time, &mut self.state);
        (self.read)(time, &self.state, &mut values);
        values
    }

    /// Shows `visit` the last block.
    fn show(&self, from: f64, to: f64, visit: Visit<'_>) -> bool {
        let readings = self.block.chunks(self.width).enumerate();
        readings.fold(false, |_, (index, values)| visit(part_way(from, to, index, GAPS), values))
    }

    /// The shortest block worth reading at `time`: a tick, or late in a run what an `f64` can resolve.
    fn resolution(&self, time: f64) -> f64 {
        (256.0 * f64::EPSILON * (self.spacing.origin + time)).max(Time::from_ticks(1).as_f64())
    }

    /// The first rough part of a rough block, and so on until no part is rough.
    fn narrow(&mut self, mut from: f64, mut to: f64, visit: Visit<'_>) -> Break {
        while to - from > self.resolution(to) {
            let mut parts =
                (0..PARTS).map(|it| [it, it + 1].map(|it| part_way(from, to, it, PARTS)));
            let rough = parts.find(|&[from, to]| {
                self.is_rough(from, to) || {
                    self.show(from, to, visit);
                    false
                }
            });
            let Some(part) = rough else {
                return Break { from, to, is_jump: false, pulse: None };
            };
            [from, to] = part;
        }
        Break { from, to, is_jump: true, pulse: None }
    }

    /// The pulse that begins at `found`, if the value is back within a gap between readings.
    fn short_pulse(&mut self, found: &Break) -> Option<Pulse> {
        let gap = self.spacing.blind_gap(found.from);
        // A value that differs at one instant only, as where two ranges share an end, is no pulse.
        let inside = 2.0 * found.to - found.from;
        if !found.is_jump || !(inside..f64::INFINITY).contains(&(found.from + gap)) {
            return None;
        }
        let [before, during, after, later] =
            [found.from, inside, found.from + gap, found.from + 2.0 * gap]
                .map(|it| self.reading(it));
        let is_pulse = |column: usize| {
            let height = (during[column] - before[column]).abs();
            let matters = match self.values {
                Values::Rates(least) => {
                    height > least[column].max(LEAST_SHARE * before[column].abs())
                }
                Values::Margins(_) => (before[column] < 0.0) != (during[column] < 0.0),
            };
            matters
                && [&after, &later]
                    .iter()
                    .all(|it| (it[column] - before[column]).abs() < height / 8.0)
        };
        let column = (0..self.width).find(|column| is_pulse(*column))?;
        let mut length = gap / 2.0;
        while found.from + length > inside {
            let value = self.reading(found.from + length)[column];
            if (value - during[column]).abs() < (value - before[column]).abs() {
                break;
            }
            length /= 2.0;
        }
        Some(Pulse { length, gap })
    }
}

/// The end of part `index` of `count`. The last is exactly `to`, so that no jump falls between blocks.
fn part_way(from: f64, to: f64, index: usize, count: usize) -> f64 {
    if index == count { to } else { from + (to - from) * index as f64 / count as f64 }
}
