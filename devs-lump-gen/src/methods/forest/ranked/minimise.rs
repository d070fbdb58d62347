//! Climbs a function by limited-memory BFGS (Liu and Nocedal 1989), scaled by the curvature that it reports.

use std::collections::VecDeque;

/// So many past steps shape the next.
const MEMORY: usize = 8;
/// No value moves further in a step, since the function is far from quadratic.
const LONGEST_STEP: f64 = 1.5;

/// `function` gives the value, and fills in the gradient and the curvature. It is called at most `calls` times,
/// and last at the result. The climb ends early when a few steps gain less than `enough`.
pub(super) fn climb(
    point: &mut Vec<f64>,
    (calls, enough): (usize, f64),
    mut function: impl FnMut(&[f64], &mut [f64], &mut [f64]) -> f64,
) -> f64 {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let add = |sum: &mut [f64], factor: f64, other: &[f64]| {
        sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other)
    };
    let [mut gradient, mut curvature, mut new_gradient, mut new_curvature] =
        [(); 4].map(|()| vec![0.0; point.len()]);
    let mut values = vec![function(point, &mut gradient, &mut curvature)];
    let (mut history, mut length, mut is_current) = (VecDeque::<[Vec<f64>; 2]>::new(), 1.0, true);
    for _ in 1..calls {
        let mut step = gradient.clone();
        let mut factors = Vec::new();
        for [moved, fallen] in history.iter().rev() {
            factors.push(dot(moved, &step) / dot(moved, fallen));
            add(&mut step, -factors[factors.len() - 1], fallen);
        }
        let scale = history.back().map_or(0.5, |[moved, fallen]| {
            dot(moved, fallen)
                / fallen.iter().zip(&curvature).map(|(fall, bend)| fall * fall / bend).sum::<f64>()
        });
        step.iter_mut().zip(&curvature).for_each(|(step, bend)| *step *= scale / bend);
        for ([moved, fallen], factor) in history.iter().zip(factors.iter().rev()) {
            let correction = factor - dot(fallen, &step) / dot(moved, fallen);
            add(&mut step, correction, moved);
        }
        step.iter_mut().for_each(|step| *step = length * step.clamp(-LONGEST_STEP, LONGEST_STEP));
        let tried: Vec<f64> = point.iter().zip(&step).map(|(value, step)| value + step).collect();
        let value = function(&tried, &mut new_gradient, &mut new_curvature);
        is_current = value > values[values.len() - 1];
        if !is_current {
            length /= 3.0;
            if length < 0.1 && std::mem::take(&mut history).is_empty() && length < 0.01 {
                break;
            }
            continue;
        }
        add(&mut gradient, -1.0, &new_gradient);
        if dot(&step, &gradient) > 0.0 {
            history.push_back([step, gradient.clone()]);
            history.drain(..history.len().saturating_sub(MEMORY));
        }
        gradient.clone_from(&new_gradient);
        curvature.clone_from(&new_curvature);
        (*point, length) = (tried, 1.0);
        values.push(value);
        if values.len() > 4 && value - values[values.len() - 5] < enough {
            break;
        }
    }
    if !is_current {
        function(point, &mut gradient, &mut curvature);
    }
    values[values.len() - 1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reaches_the_top_of_rosenbrocks_ridge() {
        let mut point = vec![-1.2, 1.0];
        let top = climb(&mut point, (2_000, 1e-14), |point, gradient, curvature| {
            let (x, bend) = (point[0], point[1] - point[0] * point[0]);
            gradient.copy_from_slice(&[2.0 * (1.0 - x) + 400.0 * x * bend, -200.0 * bend]);
            curvature.fill(200.0);
            -(1.0 - x).powi(2) - 100.0 * bend * bend
        });
        assert!(top > -1e-6 && (point[0] - 1.0).abs() < 1e-2, "{point:?}");
    }
}
