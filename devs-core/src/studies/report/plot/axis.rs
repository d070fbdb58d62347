//! One type for linear, logarithmic and named axes, so that the chart's code is compiled once.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use crate::studies::report::text::shorten;

/// Beyond these magnitudes, the arithmetic on a range would overflow or lose its digits.
const LARGEST: f64 = 1e300;
const SMALLEST: f64 = 1e-300;

/// Positions on it are values, or their logarithms.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) ticks: Vec<(f64, String)>,
}

/// The position of a value, if it has one.
pub(super) fn position(value: f64, is_log: bool) -> Option<f64> {
    Some(if is_log { value.log10() } else { value }).filter(|position| position.abs() < LARGEST)
}

impl Axis {
    /// An axis around these positions with about `ticks` ticks, if there is any position.
    pub(super) fn around(positions: &[f64], is_log: bool, ticks: u32) -> Option<Self> {
        let low = positions.iter().copied().reduce(f64::min)?;
        let high = positions.iter().copied().fold(low, f64::max);
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            span if span > (1e-9 * size).max(SMALLEST) => 0.04 * span,
            _ if size > SMALLEST && !is_log => 0.1 * size,
            _ => 1.0,
        };
        // What starts near zero is best seen from zero.
        let from_zero = !is_log && low >= 0.0 && low < 0.15 * high;
        let (start, end) = (if from_zero { 0.0 } else { low - margin }, high + margin);
        let ticks = if is_log {
            log_ticks(start, end, ticks)
        } else {
            let are_whole = high - low >= 1.0 && positions.iter().all(|value| value.fract() == 0.0);
            round_ticks(start, end, ticks, if are_whole { 1.0 } else { 0.0 })
        };
        Some(Self { start, end, ticks })
    }

    /// A row for each name, the first at the top.
    pub(super) fn of_names(names: &[String], columns: usize) -> Self {
        let ticks =
            names.iter().enumerate().map(|(row, name)| (row as f64, shorten(name, columns)));
        Self { start: names.len() as f64 - 0.5, end: -0.5, ticks: ticks.collect() }
    }

    pub(super) fn label(&self, position: f64) -> String {
        let tick = self.ticks.iter().find(|(own, _)| *own == position);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

/// The multiples of 1, 2 or 5 times a power of ten, with just the digits that tell them apart.
pub(in crate::studies::report) fn round_ticks(
    start: f64,
    end: f64,
    about: u32,
    least_step: f64,
) -> Vec<(f64, String)> {
    let rough = ((end - start) / f64::from(about)).max(least_step);
    let power = 10_f64.powf(rough.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    let step = steps.find(|step| *step >= 0.8 * rough).unwrap_or(10.0 * power);
    let [last_digit, first_digit] =
        [step, start.abs().max(end.abs())].map(|size| (size.log10() + 1e-9).floor());
    let tick = |multiple: i64| {
        let value = multiple as f64 * step;
        let label = match multiple {
            0 => "0".to_owned(),
            _ if (-4.0..7.0).contains(&first_digit) => {
                format!("{value:.*}", (-last_digit).max(0.0) as usize)
            }
            _ => format!("{value:.*e}", (first_digit - last_digit).max(0.0) as usize),
        };
        (value, label)
    };
    ((start / step).ceil() as i64..=(end / step).floor() as i64).map(tick).collect()
}

fn log_ticks(start: f64, end: f64, about: u32) -> Vec<(f64, String)> {
    if end - start < 1.0 && end.abs() < LARGEST.log10() {
        let ticks = round_ticks(10_f64.powf(start), 10_f64.powf(end), about, 0.0);
        return ticks.into_iter().map(|(value, label)| (value.log10(), label)).collect();
    }
    let factors: &[f64] = if end - start < 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let stride = ((end - start) / f64::from(about)).ceil().max(1.0) as usize;
    let decades = (start.floor() as i32..=end.floor() as i32).step_by(stride);
    let tick = |decade: i32, factor: f64| {
        let label = match decade {
            -4..7 => format!("{:.*}", (-decade).max(0) as usize, factor * 10_f64.powi(decade)),
            _ => format!("{factor}e{decade}"),
        };
        (f64::from(decade) + factor.log10(), label)
    };
    decades
        .flat_map(|decade| factors.iter().map(move |factor| tick(decade, *factor)))
        .filter(|(position, _)| (start..=end).contains(position))
        .collect()
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, (first, last): (i32, i32)) -> i32 {
        let share = ((position - self.start) / (self.end - self.start)).clamp(0.0, 1.0);
        first + (share * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let ticks = self.ticks.iter().filter(|_| !hint.weight().allow_light_points());
        ticks.map(|(position, _)| *position).collect()
    }

    fn range(&self) -> Range<f64> {
        self.start..self.end
    }
}
