//! Statistics and random streams.

use devs_core::prelude::*;
use devs_core::rand::Rng;
use devs_core::rand_distr::{Exp1, StandardNormal};
use devs_core::stats::{Estimate, Quantiles, Tally};
use proptest::prelude::{ProptestConfig, prop, prop_assert, prop_oneof, proptest};
use proptest::test_runner::RngSeed;

#[test]
fn a_tally_keeps_its_precision_far_from_zero() {
    for offset in [0.0, -20.0, 1e9] {
        let tally: Tally = [4.0, 7.0, 13.0, 16.0].iter().map(|value| offset + value).collect();
        assert_eq!((tally.count(), tally.mean(), tally.variance()), (4, offset + 10.0, 30.0));
        assert_eq!((tally.min(), tally.max()), (offset + 4.0, offset + 16.0));
    }
}

#[test]
fn what_is_not_defined_is_nan_or_none() {
    let (none, one) = (Tally::new(), Tally::from_iter([3.0]));
    assert!([none.mean(), none.min(), none.max(), one.variance()].iter().all(|x| x.is_nan()));
    assert_eq!(one.estimate(), Estimate::new(3.0, None));
    assert!(!one.estimate().covers(3.0));

    let mut quantiles = Quantiles::new();
    quantiles.record(f64::NAN);
    assert!(quantiles.quantile(0.5).is_nan());
    quantiles.record(3.0);
    assert_eq!([0.0, 0.5, 1.0].map(|share| quantiles.quantile(share)), [3.0; 3]);
    assert!([-0.1, 1.1, f64::NAN].iter().all(|share| quantiles.quantile(*share).is_nan()));
}

#[test]
fn intervals_use_the_tabled_values_of_students_t() {
    let table =
        [(1, 12.706), (2, 4.303), (3, 3.182), (4, 2.776), (9, 2.262), (30, 2.042), (120, 1.980)];
    for (freedom, t) in table {
        let tally: Tally = (0..=freedom).map(f64::from).collect();
        // The numbers 0 to n have the variance (n + 1)(n + 2) / 12.
        let standard_error = (f64::from(freedom + 2) / 12.0).sqrt();
        let own = tally.estimate().half_width.unwrap() / standard_error;
        assert!((own - t).abs() <= 0.0005, "{own} for {freedom} degrees of freedom");
    }
}

#[test]
fn an_estimate_prints_four_digits_of_its_mean() {
    assert_eq!(Estimate::new(0.431_24, Some(0.002_14)).to_string(), "0.4312 ± 0.0021");
    assert_eq!(Estimate::new(-2_400.4, Some(f64::INFINITY)).to_string(), "-2400");
    assert_eq!(format!("{:.1}", Estimate::new(2.0, Some(0.26))), "2.0 ± 0.3");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn quantiles_are_within_their_bound_of_a_sort(
        mut values in prop::collection::vec(prop_oneof![-1e6..1e6, 1e-6..1e-3, 1.0..1.1, 0.0..=0.0], 1..200),
        share in prop_oneof![0.0..1.0, 0.0..=0.0, 1.0..=1.0],
    ) {
        let mut quantiles = Quantiles::new();
        values.iter().for_each(|value| quantiles.record(*value));
        values.sort_by(f64::total_cmp);
        let exact = values[(f64::ceil(share * values.len() as f64) as usize).max(1) - 1];
        let own = quantiles.quantile(share);
        prop_assert!((own - exact).abs() <= 0.008 * exact.abs(), "{own} for {exact}");
    }
}

/// Draws two words, two exponential numbers and two normal ones.
#[derive(Atomic, Debug, Default, PartialEq)]
struct Draws([u64; 2], [f64; 2], [f64; 2]);

impl Behavior for Draws {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.0 = self.0.map(|_| cx.rng().next_u64());
        self.1 = self.1.map(|_| cx.sample(Exp1));
        self.2 = self.2.map(|_| cx.sample(StandardNormal));
        Next::never()
    }
}

/// The values come from a separate implementation of the keys, xoshiro256++ and the ziggurat. If
/// they change, so do all results that users have recorded with a seed.
#[test]
fn a_seed_gives_the_same_draws_in_every_release() {
    #[derive(Coupled, Default)]
    struct Outer {
        inner: Draws,
    }

    let settings = Settings::new().seed(7).replication(2);
    let root = Draws(
        [0x195e_8cb3_a34a_86c7, 0xd970_3273_20f4_3155],
        [1.4943472820676356, 0.17581795339791978],
        [-0.5202778302094718, -0.22569198311473246],
    );
    assert_eq!(
        *Simulator::with_settings(Draws::default(), settings.clone()).unwrap().model(),
        root
    );
    let inner = Draws(
        [0xd0dd_3b0e_57c0_18c5, 0x4a6e_1058_c237_c2ef],
        [0.2235229014068649, 0.34209039734080254],
        [0.15848611069538912, 1.2058214055761423],
    );
    assert_eq!(Simulator::with_settings(Outer::default(), settings).unwrap().model().inner, inner);
}
