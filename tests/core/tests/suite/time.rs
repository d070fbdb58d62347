use std::time::Duration;

use devs_core::{Time, TimeError};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn numbers_and_durations_convert_exactly() {
    assert_eq!(Time::new(0.1).unwrap().ticks(), 100_000_000);
    assert_eq!(Time::new(3), Time::new(Duration::from_secs(3)));
    assert_eq!(Time::new(18_000_000_001.5).unwrap().ticks(), 18_000_000_001_500_000_000);
    assert_eq!(Time::new(f64::INFINITY), Ok(Time::INFINITY));
    assert_eq!(Time::new(-0.0), Ok(Time::ZERO));
    assert_eq!(Time::new(1.25).unwrap().as_duration(), Some(Duration::from_millis(1250)));
}

#[test]
fn a_positive_delay_never_rounds_to_zero() {
    for tiny in [1e-10, 4.9e-10, 5e-10, f64::MIN_POSITIVE, 5e-324] {
        assert_eq!(Time::new(tiny).unwrap().ticks(), 1, "{tiny}");
    }
}

#[test]
fn what_is_no_time_is_refused() {
    assert_eq!(Time::new(f64::NAN), Err(TimeError::NotANumber));
    for negative in [-1e-300, -0.3, -9e6, -1e300, f64::NEG_INFINITY] {
        assert_eq!(Time::new(negative), Err(TimeError::Negative(negative)));
    }
    assert_eq!(Time::new(-2), Err(TimeError::Negative(-2.0)));
    assert_eq!(Time::new(1.9e10), Err(TimeError::OutOfRange(1.9e10)));
    assert!(Time::new(u64::MAX).is_err() && Time::new(Duration::MAX).is_err());
    assert_eq!(Time::MAX.checked_add(Time::from_ticks(1)), None);
    assert_eq!(Time::INFINITY.checked_add(Time::MAX), Some(Time::INFINITY));
}

#[test]
fn times_print_exactly() {
    let printed =
        [0.0, 10.0, 0.25, 1e-9, f64::INFINITY].map(|units| Time::new(units).unwrap().to_string());
    assert_eq!(printed, ["0", "10", "0.25", "0.000000001", "inf"]);
    assert_eq!(
        format!("{:>6}|{:.1}", Time::new(2.5).unwrap(), Time::new(0.26).unwrap()),
        "   2.5|0.3"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_decimal_with_nine_places_is_exact(ticks in 0..1_000_000_000_000_000_u64) {
        let units: f64 = Time::from_ticks(ticks).to_string().parse().unwrap();
        prop_assert_eq!(Time::new(units), Ok(Time::from_ticks(ticks)));
    }
}
