//! A gated recurrent unit, and the numbers that it draws. The generator trains this very code.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::lumping::lump::v4::Draw;

/// The sizes of a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// The values that it reads in a step.
    pub inputs: usize,
    /// Those of its state.
    pub size: usize,
    /// Those that it gives: two for each draw.
    pub outputs: usize,
}

impl Shape {
    /// The number of rows of each of the two matrices.
    pub fn rows(self) -> usize {
        self.inputs + self.size + 1
    }

    /// The number of weights.
    pub fn weights(self) -> usize {
        self.rows() * (3 * self.size + self.outputs)
    }

    /// Takes one step. `values` has the inputs, the state and 1, and `sums` gets the reset gates, the
    /// update gates, the candidates, what the state added to those three, and last the outputs, which it gives.
    pub fn step<'a>(
        self,
        weights: &[f32],
        values: &mut [f32],
        sums: &'a mut Vec<f32>,
    ) -> &'a [f32] {
        let (Self { inputs, size, outputs }, width) = (self, 3 * self.size);
        let (of_gates, of_outputs) = weights.split_at(self.rows() * width);
        sums.clear();
        sums.resize(2 * width + outputs, 0.0);
        let (sums, results) = sums.split_at_mut(2 * width);
        // The reset gate applies to what the state adds to a candidate, so that is summed apart.
        let (of_inputs, of_state) = sums.split_at_mut(width);
        for (row, (weights, value)) in of_gates.chunks_exact(width).zip(&*values).enumerate() {
            let sums = if (inputs..inputs + size).contains(&row) {
                &mut *of_state
            } else {
                &mut *of_inputs
            };
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * value);
        }
        let (gates, candidates) = of_inputs.split_at_mut(2 * size);
        gates.iter_mut().zip(&*of_state).for_each(|(gate, more)| *gate = logistic(*gate + more));
        let (resets, updates) = gates.split_at(size);
        for ((candidate, reset), more) in
            candidates.iter_mut().zip(resets).zip(&of_state[2 * size..])
        {
            *candidate = tanh(*candidate + reset * more);
        }
        for ((state, update), candidate) in
            values[inputs..].iter_mut().zip(updates).zip(&*candidates)
        {
            *state += update * (candidate - *state);
        }
        for (output, sum) in results.iter_mut().enumerate() {
            *sum = of_outputs
                .chunks_exact(outputs)
                .zip(&*values)
                .map(|(weights, value)| weights[output] * value)
                .sum();
        }
        results
    }
}

/// A Padé approximation, which is quick and the same on every platform. Its error is below 0.0001.
#[inline(always)]
pub fn tanh(value: f32) -> f32 {
    // At this bound the fraction is just below 1.
    let value = value.clamp(-4.9, 4.9);
    let square = value * value;
    value * (135_135.0 + square * (17_325.0 + square * (378.0 + square)))
        / (135_135.0 + square * (62_370.0 + square * (3_150.0 + square * 28.0)))
}

/// The logistic function.
#[inline(always)]
pub fn logistic(value: f32) -> f32 {
    0.5 + 0.5 * tanh(0.5 * value)
}

impl Draw {
    /// The number of values that the cell reads of it when it is fed back.
    pub fn width(&self) -> usize {
        1 + usize::from(self.is_count)
    }

    /// Those values. A count is also read by its logarithm, since it may grow by a factor in each step.
    pub fn fed(&self, value: f64) -> impl Iterator<Item = f32> {
        let values = if value.is_nan() {
            [0.0; 2]
        } else if self.is_count {
            [
                ((value.sqrt() + 0.5).ln() - self.centre) / self.scale,
                3.0 * value / self.range.1.max(1.0),
            ]
        } else {
            [(value - self.centre) / self.scale, 0.0]
        };
        values.into_iter().take(self.width()).map(|value| value as f32)
    }

    /// The mean and the deviation of the normal distribution, from the cell's two outputs.
    pub fn normal(&self, [location, spread]: [f32; 2]) -> [f64; 2] {
        let mean = self.centre + self.scale * f64::from(location);
        let deviation = f64::from(spread).min(8.0).exp() + 1e-4;
        if self.is_count {
            [mean.min(50.0).exp(), deviation]
        } else {
            [mean, self.scale * deviation]
        }
    }

    /// A value within the limits.
    pub fn sample(&self, outputs: [f32; 2], random: &mut impl Rng) -> f64 {
        let [mean, deviation] = self.normal(outputs);
        let value = mean + deviation * random.sample::<f64, _>(StandardNormal);
        let value = if self.is_count { value * value } else { value };
        let value = value.min(self.limits.1).max(self.limits.0);
        // Rounding up by chance keeps the mean.
        if self.is_whole { (value + random.random::<f64>()).floor() } else { value }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_approximation_is_close_and_never_reaches_one() {
        for value in (-2_000..2_000).map(|step| step as f32 / 100.0) {
            assert!(
                (tanh(value) - value.tanh()).abs() < 1e-4 && tanh(value).abs() < 1.0,
                "{value}"
            );
        }
    }
}
