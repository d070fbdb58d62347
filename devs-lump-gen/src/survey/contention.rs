//! The keys by which jobs contend: a job is slower if others inside have its key, as for a link, a die or a lock.

use devs_core::__private::jobs::Derivation;
use devs_core::__private::v2::Values;
use rustc_hash::FxHashMap;

use super::columns::Origin;
use super::derived::{self, Plain};
use super::{Coded, Feature, Known};
use crate::evidence::sample_path::SamplePath;
use crate::parallel;
use crate::thresholds::derived::*;

/// `residuals` has for each row how much slower it was than its own fields would have it.
pub(super) fn keys(
    fields: &[&Plain<'_>],
    observed: &[SamplePath],
    residuals: &[f32],
) -> Vec<Coded> {
    // The row of each job, with those of the last jobs that it found inside.
    let mut met: Vec<(usize, Vec<usize>)> = Vec::new();
    for (path, index) in observed
        .iter()
        .flat_map(|path| path.usable.clone().map(move |index| (path, index)))
        .take(MOST_CASES)
    {
        let (job, earlier) =
            (&path.visits[index], &path.visits[index.saturating_sub(LOOKED_BACK)..index]);
        let inside = earlier
            .iter()
            .rev()
            .filter(|other| other.departure > job.arrival && other.departure.is_finite());
        met.push((
            job.row as usize,
            inside.take(MOST_MET).map(|other| other.row as usize).collect(),
        ));
    }
    let of_field = |field: &&Plain<'_>| {
        let path = || field.path.to_owned();
        let remainders = derived::divisors(field)
            .filter(|it| *it <= MOST_MODULUS)
            .map(|it| Origin::Remainder(path(), it));
        let quotients = derived::divisors(field).map(|it| Origin::Quotient(path(), it));
        let families: [Vec<Origin>; 3] =
            [vec![Origin::Field(path())], remainders.collect(), quotients.collect()];
        let best = |origins: Vec<Origin>| {
            let offers = origins
                .into_iter()
                .map(|origin| (significance(&origin, field.values, &met, residuals), origin));
            offers.filter(|(it, _)| *it > CONTENTION_DEVIATIONS).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        families
            .into_iter()
            .filter_map(best)
            .map(|(it, origin)| (it, derived::values(&origin, [field; 2]), origin))
            .collect::<Vec<_>>()
    };
    let mut found = parallel::map(fields, of_field).concat();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let coded = |(_, values, origin)| Coded {
        feature: Feature { origin, known: Known::Other(Values::Any) },
        values,
        cuts: Vec::new(),
        names_classes: false,
    };
    found.into_iter().take(MOST_KEYS).map(coded).collect()
}

/// By how many standard errors jobs are slower that meet more of their key than is usual. For a key that is
/// worked out from a field, jobs with the very same value do not count, since that is a key of its own.
fn significance(
    origin: &Origin,
    values: &[f64],
    met: &[(usize, Vec<usize>)],
    residuals: &[f32],
) -> f64 {
    let derivation = Derivation::of(origin.source()).map(|(derivation, _)| derivation);
    let rows = met.last().map_or(0, |(row, _)| row + 1);
    let keys: Vec<f64> = values[..rows]
        .iter()
        .map(|value| derivation.map_or(*value, |it| it.apply(*value, 0.0)))
        .collect();
    let count = |(row, others): &(usize, Vec<usize>)| {
        let others =
            others.iter().filter(|other| derivation.is_none() || values[**other] != values[*row]);
        others.fold([0.0; 2], |[all, same], other| {
            [all + 1.0, same + f64::from(keys[*other] == keys[*row])]
        })
    };
    let counts: Vec<[f64; 2]> = met.iter().map(count).collect();
    // A popular key meets more of its own anyway, and may be quick or slow for other reasons.
    let mut by_key = FxHashMap::<u64, [f64; 2]>::default();
    let key = |row: &usize| keys[*row].to_bits().rotate_left(32);
    for ((row, _), [all, same]) in met.iter().zip(&counts) {
        let sums = by_key.entry(key(row)).or_default();
        *sums = [sums[0] + all, sums[1] + same];
    }
    let terms =
        met.iter().zip(counts).filter(|(_, [all, _])| *all > 0.0).map(|((row, _), [all, same])| {
            let sums = by_key[&key(row)];
            (same - all * sums[1] / sums[0]) * f64::from(residuals[*row])
        });
    let [sum, squares] =
        terms.fold([0.0; 2], |[sum, squares], term| [sum + term, squares + term * term]);
    sum / squares.sqrt()
}
