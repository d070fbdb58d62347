//! Bases that exploring spoils, whose models must be fitted on less.

use devs_core::prelude::*;
use devs_lump_gen::{Fitted, WarningKind};

use crate::orders::*;
use crate::parts::{assert_near, assert_says};

const RATE: f64 = 0.2;

/// Orders take their `usual` time, if they are not lost. All take 1.4 times as long for good, once the mean of `statistic` over
/// about a hundred orders has strayed from 1 by a third. It gets the gap before the order, as a multiple of the usual.
fn touchy(usual: fn(&Order) -> Option<f64>, statistic: fn(&Order, f64) -> f64) -> Fitted {
    let sorter = Sorter::new(move |order, clocks, cx| {
        let (now, [last, excess, is_hurt, ..]) = (cx.now().as_f64(), clocks) else { return None };
        *excess += (statistic(order, RATE * (now - *last).min(50.0)) - 1.0 - *excess) / 100.0;
        (*last, *is_hurt) = (now, is_hurt.max(f64::from(excess.abs() > 0.33)));
        Some((now + usual(order)? * (1.0 + 0.4 * *is_hurt) * cx.rng().random_range(0.9..1.1), true))
    });
    lump_of(sorter, RATE).explore(60_000).fit().unwrap()
}

/// The mean time, and the alarms.
fn at(fitted: &Fitted, rate: f64) -> (f64, Vec<String>) {
    let (left, alarms) =
        run(depot(rate, order, fitted.model::<Sorter>().unwrap()), 10_000.0 / rate);
    (mean_sojourn(left.iter()), alarms)
}

#[test]
fn where_other_mixes_mislead_only_other_rates_are_fitted_on() {
    let fitted = touchy(
        |order| Some(if order.colour == Colour::Red { 1.0 } else { 2.0 }),
        |order, _| 2.0 * f64::from(order.colour == Colour::Red),
    );
    let report = fitted.report().to_string();
    let chosen = report.lines().find(|line| line.contains("Chosen")).unwrap();
    assert_says(chosen, &["fitted on the observed mix alone"]);
    for rate in [RATE, 1.5 * RATE] {
        let (mean, alarms) = at(&fitted, rate);
        assert_near(mean, 1.5, 0.02);
        assert!(alarms.is_empty(), "{alarms:?}");
    }
}

#[test]
fn where_all_exploring_misleads_the_model_is_the_naive_one_and_says_so() {
    // `delay` cannot lose orders, and with one kind there is no mix to blame.
    let fitted = touchy(|order| (order.id * 7 % 101 > 9).then_some(1.5), |_, gap| gap);
    assert!(
        fitted.report().diagnostics().any(|it| it.kind == WarningKind::IgnoredLoad),
        "{}",
        fitted.report()
    );
    let (mean, alarms) = at(&fitted, RATE);
    assert_near(mean, 1.5, 0.02);
    assert!(alarms.is_empty(), "{alarms:?}");
    assert_says(at(&fitted, 2.0 * RATE).1.concat(), &["the rate of jobs"]);
}
