//! Fits the weights of a cell by likelihood: backpropagation through time, and Adam (Kingma and Ba 2015).

use devs_core::__private::signals::Shape;
use devs_core::__private::v4::{Draw, Recurrent};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::channels::Targets;
use crate::explore::policies::Track;
use crate::thresholds::recurrent::*;

/// What the cell reads in each step of a run, and what it should draw, on the scale of the normal distribution.
struct Lesson {
    inputs: Vec<f32>,
    targets: Vec<f64>,
}

impl Lesson {
    fn new(cell: &Recurrent, track: &Track, targets: &Targets) -> Self {
        let (mut inputs, mut last) = (Vec::new(), vec![f64::NAN; cell.draws.len()]);
        for (step, drawn) in targets.chunks(cell.draws.len()).enumerate() {
            let sensed = &track.sensed[step * cell.senses.len()..];
            inputs.extend(
                cell.senses.iter().zip(sensed).map(|(sense, value)| sense.standard(*value)),
            );
            inputs.extend(
                cell.draws
                    .iter()
                    .zip(&last)
                    .filter(|_| cell.is_fed)
                    .flat_map(|(draw, last)| draw.fed(*last)),
            );
            last.iter_mut()
                .zip(drawn)
                .filter(|(_, new)| new.is_finite())
                .for_each(|(last, new)| *last = *new);
        }
        let normal =
            |(draw, value): (&Draw, &f64)| if draw.is_count { value.sqrt() } else { *value };
        Self { inputs, targets: cell.draws.iter().cycle().zip(targets).map(normal).collect() }
    }
}

pub(super) fn trained(cell: Recurrent, tracks: &[Track], targets: &[Targets]) -> Recurrent {
    let (shape, steps, mut random) =
        (cell.shape(), tracks[0].steps, Xoshiro256PlusPlus::seed_from_u64(1));
    let lessons: Vec<_> = tracks
        .iter()
        .zip(targets)
        .map(|(track, targets)| Lesson::new(&cell, track, targets))
        .collect();
    let (mut weights, window) =
        (first_weights(shape, &mut random), steps.div_ceil(steps.div_ceil(WINDOW)));
    let [mut gradient, mut momentum, mut squares] = [(); 3].map(|()| vec![0.0_f32; weights.len()]);
    // Each lane goes through one run after another, and they are at different steps of theirs.
    let mut lanes = vec![(0, steps, Vec::new()); BATCH];
    let (updates, mut tape) =
        ((PASSES * tracks.len() * steps / (BATCH * window)).max(FEWEST_UPDATES), Tape::default());
    for update in 0..updates {
        gradient.fill(0.0);
        for (lane, (lesson, from, state)) in lanes.iter_mut().enumerate() {
            if *from >= steps {
                (*lesson, *from, *state) =
                    (random.random_range(0..lessons.len()), 0, vec![0.0; shape.size]);
            }
            let to = (*from + window).min(steps);
            tape.learn((&cell, &weights), (&lessons[*lesson], *from..to), state, &mut gradient);
            *from = if update == lane { steps } else { to };
        }
        let length =
            gradient.iter().map(|it| it * it).sum::<f32>().sqrt() / (BATCH * window) as f32;
        if !length.is_finite() {
            continue;
        }
        let (progress, [first, last]) = (update as f32 / updates as f32, LEARNING_RATES);
        let rate = (last + (first - last) * (1.0 + (std::f32::consts::PI * progress).cos()) / 2.0)
            * ((update + 1) as f32 / 50.0).min(1.0);
        let (scale, unbiased) = (
            1.0 / (BATCH * window) as f32 / length.max(1.0),
            1.0 - 0.995_f32.powi(update as i32 + 1),
        );
        for (((weight, slope), momentum), square) in
            weights.iter_mut().zip(&gradient).zip(&mut momentum).zip(&mut squares)
        {
            *momentum += 0.1 * (scale * slope - *momentum);
            *square += 0.005 * ((scale * slope).powi(2) - *square);
            *weight -= rate * *momentum / ((*square / unbiased).sqrt() + 1e-8);
        }
    }
    Recurrent {
        weights: weights.iter().map(|weight| (weight * 1e5).round() / 1e5).collect(),
        ..cell
    }
}

/// Divides the deviation of each draw by a factor.
pub(super) fn narrow(cell: &mut Recurrent, factor: f64) {
    let biases = cell.weights.len() - cell.shape().outputs;
    cell.weights.to_mut()[biases..]
        .iter_mut()
        .skip(1)
        .step_by(2)
        .for_each(|bias| *bias -= factor.ln() as f32);
}

fn first_weights(shape: Shape, random: &mut Xoshiro256PlusPlus) -> Vec<f32> {
    let (of_gates, reach) = (shape.rows() * 3 * shape.size, (shape.rows() as f32).sqrt().recip());
    let mut weights: Vec<f32> = (0..shape.weights())
        .map(|index| random.random_range(-reach..reach) * if index < of_gates { 1.0 } else { 0.1 })
        .collect();
    for (unit, bias) in weights[of_gates - 2 * shape.size..][..shape.size].iter_mut().enumerate() {
        let memory =
            MEMORIES[0] * (MEMORIES[1] / MEMORIES[0]).powf(unit as f64 / (shape.size - 1) as f64);
        *bias = -(memory - 1.0).ln() as f32;
    }
    weights
}

/// What each step of a window left behind.
#[derive(Default)]
struct Tape {
    /// The values before each step and after the last.
    values: Vec<f32>,
    sums: Vec<f32>,
    scratch: Vec<f32>,
}

impl Tape {
    /// Adds the gradient of the negative log-likelihood of some steps, which it gives, and moves the state on.
    fn learn(
        &mut self,
        (cell, weights): (&Recurrent, &[f32]),
        (lesson, steps): (&Lesson, std::ops::Range<usize>),
        state: &mut [f32],
        gradient: &mut [f32],
    ) -> f64 {
        let shape @ Shape { inputs, size, outputs } = cell.shape();
        let (rows, width, mut loss) = (shape.rows(), 3 * size, 0.0);
        let mut values = [&vec![0.0; inputs][..], state, &[1.0]].concat();
        self.values.clear();
        self.sums.clear();
        for step in steps.clone() {
            values[..inputs].copy_from_slice(&lesson.inputs[step * inputs..][..inputs]);
            self.values.extend_from_slice(&values);
            shape.step(weights, &mut values, &mut self.scratch);
            // The outputs give way to the slopes of the loss.
            for ((own, draw), target) in self.scratch[2 * width..]
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(&*cell.draws)
                .zip(&lesson.targets[step * cell.draws.len()..])
            {
                *own = slopes(draw, *own, *target, &mut loss);
            }
            self.sums.extend_from_slice(&self.scratch);
        }
        self.values.extend_from_slice(&values);
        state.copy_from_slice(&values[inputs..inputs + size]);
        let ((of_gates, of_outputs), (to_gates, to_outputs)) =
            (weights.split_at(rows * width), gradient.split_at_mut(rows * width));
        let (mut of_state, mut for_inputs, mut for_state) =
            (vec![0.0_f32; size], vec![0.0_f32; width], vec![0.0_f32; width]);
        for (step, sums) in self.sums.chunks_exact(2 * width + outputs).enumerate().rev() {
            let (before, after, slopes) = (
                &self.values[step * rows..][..rows],
                &self.values[(step + 1) * rows..][..rows],
                &sums[2 * width..],
            );
            for (row, (to, weights)) in to_outputs
                .chunks_exact_mut(outputs)
                .zip(of_outputs.chunks_exact(outputs))
                .enumerate()
            {
                let unit = row.checked_sub(inputs).filter(|unit| *unit < size);
                add(to, if unit.is_some() { after[row] } else { before[row] }, slopes);
                unit.inspect(|unit| {
                    of_state[*unit] += weights.iter().zip(slopes).map(|(a, b)| a * b).sum::<f32>()
                });
            }
            for (unit, slope) in of_state.iter_mut().enumerate() {
                let [reset, update, candidate, added] =
                    [0, 1, 2, 5].map(|part| sums[part * size + unit]);
                let of_candidate = *slope * update * (1.0 - candidate * candidate);
                for_inputs[unit] = of_candidate * added * reset * (1.0 - reset);
                for_inputs[size + unit] =
                    *slope * (candidate - before[inputs + unit]) * update * (1.0 - update);
                (for_inputs[2 * size + unit], for_state[2 * size + unit]) =
                    (of_candidate, of_candidate * reset);
                *slope *= 1.0 - update;
            }
            for_state[..2 * size].copy_from_slice(&for_inputs[..2 * size]);
            for (row, (to, weights)) in
                to_gates.chunks_exact_mut(width).zip(of_gates.chunks_exact(width)).enumerate()
            {
                let unit = row.checked_sub(inputs).filter(|unit| *unit < size);
                add(to, before[row], if unit.is_some() { &for_state } else { &for_inputs });
                unit.inspect(|unit| of_state[*unit] += dot(weights, &for_state));
            }
        }
        loss
    }
}

/// How the loss of one target changes with the cell's two outputs.
fn slopes(draw: &Draw, outputs: [f32; 2], target: f64, loss: &mut f64) -> [f32; 2] {
    if !target.is_finite() {
        return [0.0; 2];
    }
    let [mean, deviation] = draw.normal(outputs);
    let error = (target - mean) / deviation;
    let bounded = error.clamp(-f64::from(OUTLIER), f64::from(OUTLIER));
    *loss += bounded * (error - bounded / 2.0) + deviation.ln();
    let (of_location, unit) =
        if draw.is_count { (mean * draw.scale, 1.0) } else { (draw.scale, draw.scale) };
    let of_spread = unit * f64::from(outputs[1]).min(8.0).exp() / deviation;
    [(-bounded * of_location / deviation) as f32, ((1.0 - bounded * error) * of_spread) as f32]
}

#[inline]
fn add(sums: &mut [f32], factor: f32, values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// In four sums, so that the compiler may work on them at once.
#[inline]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<4>(), b.as_chunks::<4>(), [0.0; 4]);
    for (a, b) in a.iter().zip(b) {
        sums = [
            sums[0] + a[0] * b[0],
            sums[1] + a[1] * b[1],
            sums[2] + a[2] * b[2],
            sums[3] + a[3] * b[3],
        ];
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_that_of_finite_differences() {
        let draw = |is_count| Draw {
            least_mean: 0.0,
            is_count,
            is_whole: false,
            centre: 0.5,
            scale: 0.7,
            range: (0.0, 9.0),
            limits: (0.0, 9.0),
        };
        let cell = Recurrent {
            draws: vec![draw(true), draw(false)].into(),
            is_fed: true,
            size: 5,
            ..Recurrent::default()
        };
        let (mut random, shape) = (Xoshiro256PlusPlus::seed_from_u64(1), cell.shape());
        let weights: Vec<f32> =
            (0..shape.weights()).map(|_| random.random_range(-0.5..0.5)).collect();
        let targets = (0..20)
            .map(|step| if step == 7 { f64::NAN } else { random.random_range(0.0..4.0) })
            .collect();
        let lesson = Lesson::new(
            &cell,
            &Track { sensed: Vec::new(), steps: 10, signals: Vec::new() },
            &targets,
        );
        let learn = |weights: &[f32], gradient: &mut [f32]| {
            Tape::default().learn((&cell, weights), (&lesson, 0..10), &mut [0.0; 5], gradient)
        };
        let mut gradient = vec![0.0; weights.len()];
        learn(&weights, &mut gradient);
        for (index, slope) in gradient.iter().enumerate() {
            let [low, high] = [-0.005, 0.005].map(|step| {
                let mut moved = weights.clone();
                moved[index] += step;
                learn(&moved, &mut vec![0.0; weights.len()])
            });
            let expected = ((high - low) / 0.01) as f32;
            assert!(
                (slope - expected).abs() < 0.003 + 0.01 * expected.abs(),
                "{index}: {slope} for {expected}"
            );
        }
    }
}
