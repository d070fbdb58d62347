//! `replay` and `resample`. Their compiled form is tested in the crate `generated`.

use devs_core::ErrorKind;
use devs_core::validation::Verdict;
use devs_lump_gen::Method;

use super::*;

/// The mean of a measure in the records and in the model.
fn sides(lump: Lump, measure: &str) -> (Verdict, f64, f64) {
    let check = lump.tolerance(0.1).replications(4).check().unwrap();
    let agreement = check.comparison().agreement(measure).unwrap();
    (check.comparison().verdict(), agreement.base.mean, agreement.lumped.mean)
}

#[test]
fn a_poisson_stream_gives_a_poisson_generator() {
    let log = Saved::of_arrivals(poisson(4.0, 20_000));
    assert_eq!(log.lump().fit().unwrap().report().method(), Method::Resample);
    let check = log.lump().tolerance(0.1).replications(4).check().unwrap();
    check.comparison().assert_valid();
    for (measure, expected, share) in
        [("gap_mean", 0.25, 0.04), ("gap_p95", 20_f64.ln() / 4.0, 0.05), ("dispersion", 1.0, 0.15)]
    {
        assert_near(check.comparison().agreement(measure).unwrap().lumped.mean, expected, share);
    }
}

#[test]
fn bursts_survive() {
    // Fifty short gaps, then fifty long ones. Drawn one by one, they would have a dispersion of 0.67.
    let gaps = (0..20_000).map(|job| if job / 50 % 2 == 0 { 0.1 } else { 1.0 });
    let (_, base, lumped) = sides(Saved::of_arrivals(after_gaps(gaps)).lump(), "dispersion");
    assert!(base > 6.0, "{base}");
    assert_near(lumped, base, 0.2);
}

#[test]
fn a_rate_that_doubles_does_not_hold() {
    let gaps = exponentials(1)
        .take(8_000)
        .zip(0..)
        .map(|(gap, job)| if job < 4_000 { gap } else { gap / 2.0 });
    let (verdict, base, lumped) = sides(Saved::of_arrivals(after_gaps(gaps)).lump(), "gap_mean");
    assert_eq!(verdict, Verdict::NotValid);
    assert_near(lumped / base, 2.0, 0.1);
}

#[test]
fn a_long_log_is_thinned_at_its_own_rate_and_is_not_replayed() {
    // The one long pause falls outside the stretches that are kept, and doubles the mean gap.
    let gaps = (0..=131_072).map(|job| if job == 2_000 { 131_073.0 } else { 1.0 });
    let log = Saved::new("arrival", after_gaps(gaps).map(|time| time.to_string()));
    let fitted = log.lump().fit().unwrap();
    assert_eq!(fitted.report().states(), 65_536);
    assert_eq!(fitted.source().unwrap().matches("2000000000,").count(), 65_536);
    assert_refused(
        log.lump().method(Method::Replay).fit(),
        ErrorKind::Limit,
        &["100000", "131073", "Generator::recorded"],
    );
}

#[test]
fn what_makes_no_generator_is_refused() {
    let (log, few) = (Saved::of_arrivals(poisson(1.0, 100)), Saved::of_arrivals(poisson(1.0, 5)));
    let replay = || log.lump().method(Method::Replay);
    assert_eq!(replay().fit().unwrap().report().warnings().count(), 0);
    assert_refused(few.lump().fit(), ErrorKind::Setting, &["needs 10 gaps", "there are 4"]);
    assert_refused(replay().log(&few.file).fit(), ErrorKind::Setting, &["one log"]);
    assert_refused(replay().check(), ErrorKind::Setting, &["foretells nothing"]);
    assert_refused(
        replay().base("Generator").fit().unwrap().source(),
        ErrorKind::Setting,
        &["no base"],
    );
    assert_refused(
        replay().fit().unwrap().model::<Generator>(),
        ErrorKind::Setting,
        &["only as source"],
    );
}
