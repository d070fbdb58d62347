//! Histograms, merged quantiles, batch means and warm-up detection.

use devs_core::rand::{RngExt, SeedableRng};
use devs_core::rand_distr::StandardNormal;
use devs_core::stats::{BatchMeans, Histogram, Quantiles};
use proptest::prelude::{ProptestConfig, prop, prop_assert, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A first-order autoregression around zero, in which each value is much like the last.
fn dependent(seed: u64, mut value: f64) -> impl Iterator<Item = f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        value = 0.9 * value + random.sample::<f64, _>(StandardNormal);
        value
    })
}

#[test]
fn batch_means_cover_the_mean_of_a_dependent_series_95_times_in_100() {
    let covers = |seed: &u64| {
        dependent(*seed, 0.0).take(4000).collect::<BatchMeans>().estimate().covers(0.0)
    };
    // Three standard deviations of a binomial count.
    let covered = (0..500).filter(covers).count();
    assert!((460..=490).contains(&covered), "{covered} of 500");
}

#[test]
fn mser_cuts_a_transient_and_refuses_a_trend() {
    // From 1,000 the transient sinks below the noise, 2.3, after 58 observations.
    let cut = |seed| dependent(seed, 1000.0).take(5000).collect::<BatchMeans>().warm_up();
    let mut cuts: Vec<_> = (0..41).map(cut).collect();
    cuts.sort();
    assert!((45..=80).contains(&cuts[20].unwrap()), "{cuts:?}");
    let growing = dependent(0, 0.0).zip(0..5000).map(|(noise, n)| noise + f64::from(n));
    assert_eq!(growing.collect::<BatchMeans>().warm_up(), None);
    assert_eq!(BatchMeans::from_iter([1.0; 49]).warm_up(), None);
    assert_eq!(BatchMeans::from_iter([1.0; 50]).warm_up(), Some(0));
}

#[test]
fn a_long_series_keeps_its_mean_in_bounded_memory() {
    let series: BatchMeans = (0..5 << 18).map(|n| f64::from(n % 10)).collect();
    assert_eq!(series.estimate().mean, 4.5);
    assert!(serde_json::to_string(&series).unwrap().len() < 10_000);
}

#[test]
fn a_histogram_needs_a_range_and_bins() {
    for (range, bins) in
        [(1.0..1.0, 1), (0.0..f64::INFINITY, 1), (0.0..1.0, 0), (0.0..1.0, 1 << 21)]
    {
        assert!(Histogram::new(range, bins).is_err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn each_bin_counts_what_lies_in_it(tenths in prop::collection::vec(-20..50, 0..80), bins in 1..40_usize) {
        let values: Vec<f64> = tenths.iter().map(|tenth| f64::from(*tenth) / 10.0).collect();
        let mut histogram = Histogram::new(-0.7..3.3, bins).unwrap();
        values.iter().for_each(|value| histogram.record(*value));
        let outside = [(f64::MIN..-0.7, histogram.below()), (3.3..f64::MAX, histogram.above())];
        for (range, count) in histogram.bins().chain(outside) {
            prop_assert_eq!(values.iter().filter(|value| range.contains(value)).count() as u64, count);
        }
    }

    #[test]
    fn merged_quantiles_are_those_of_all(values in prop::collection::vec(-50..50, 1..80), cut in 0..80_usize) {
        let of = |values: &[i32]| {
            let mut quantiles = Quantiles::new();
            values.iter().for_each(|value| quantiles.record(f64::from(*value)));
            quantiles
        };
        let (first, second) = values.split_at(cut.min(values.len()));
        let mut merged = of(first);
        merged.merge(&of(second));
        prop_assert_eq!(&merged, &of(&values));
        let share = values.iter().filter(|value| **value <= 7).count() as f64 / values.len() as f64;
        prop_assert!((merged.share_up_to(7.5) - share).abs() < 1e-12);
    }
}
