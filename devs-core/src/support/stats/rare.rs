//! When the replications of a measure say too little for an interval.

/// The replications with a value other than zero that an interval needs, once any has a zero.
pub(crate) const FEWEST_NON_ZERO: usize = 30;

/// Whether a measure counts an event that the runs have hardly met. Its sample variance is then far
/// too small, down to the `0 ± 0` of an event that never came.
pub(crate) fn is_rare(values: impl IntoIterator<Item = f64>) -> bool {
    let (mut zeros, mut others) = (0, 0);
    for value in values.into_iter().filter(|value| !value.is_nan()) {
        *(if value == 0.0 { &mut zeros } else { &mut others }) += 1;
    }
    zeros > 0 && others < FEWEST_NON_ZERO
}
