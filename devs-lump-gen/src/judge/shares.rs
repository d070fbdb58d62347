//! Whether a model gives each outcome its share, however small that is.

/// The standard deviations that chance may explain, when this many errors are looked at. Together
/// they then pass by chance at least 99 times in 100.
pub(crate) fn chance_factor(comparisons: usize) -> f64 {
    // The tail of the normal law is below exp(-z²/2) / 2 to each side.
    (2.0 * (100.0 * comparisons.max(1) as f64).ln()).sqrt()
}

/// The standard deviation of the difference between two samples' shares, if they have one law.
/// Each sample is given as a share and a size.
pub(crate) fn sampling_noise((a, a_size): (f64, f64), (b, b_size): (f64, f64)) -> f64 {
    let pooled = ((a * a_size + b * b_size) / (a_size + b_size)).clamp(0.0, 1.0);
    (pooled * (1.0 - pooled) * (1.0 / a_size + 1.0 / b_size)).sqrt()
}

/// The largest error in a share, as a part of that share, beyond what sampling noise explains.
///
/// `pairs` has the model's share and the actual one. The model was fitted on `fitted` cases, and the
/// actual shares are of `judged` others.
pub(crate) fn worst_error(pairs: &[(f64, f64)], fitted: f64, judged: f64) -> f64 {
    let factor = chance_factor(pairs.len());
    let error = |&(own, actual): &(f64, f64)| {
        let excess =
            (own - actual).abs() - factor * sampling_noise((own, fitted), (actual, judged));
        if excess > 0.0 { excess / own.max(actual) } else { 0.0 }
    };
    pairs.iter().map(error).fold(0.0, f64::max)
}
