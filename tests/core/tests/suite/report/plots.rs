//! Plots, read back from their coordinates.

use devs_core::report::{Plot, Report, Series};
use devs_core::stats::Estimate;
use proptest::prelude::*;

use super::{assert_says, between, kept, numbers, words};

fn html(plot: Plot) -> String {
    Report::new("").plot(plot).html()
}

/// The points of each line in the first series' colour.
fn lines(html: &str) -> Vec<Vec<f64>> {
    let all = between(html, "<polyline", ">").into_iter();
    all.filter(|line| line.contains("#0072B2")).map(|line| numbers(line, "points")).collect()
}

/// Where the tick with this label is, as `x` or `y`.
fn tick(html: &str, label: &str, coordinate: &str) -> f64 {
    let anchor = if coordinate == "x" { "\"middle\"" } else { "\"end\"" };
    let mut texts = between(html, "<text", "</text>").into_iter();
    let found = texts.find(|text| text.contains(anchor) && words(text) == label);
    numbers(found.unwrap_or_else(|| panic!("no tick {label}")), coordinate)[0]
}

#[test]
fn dots_and_bars_stand_at_the_ticks_of_their_values() {
    let points = [(2.0, Estimate::new(10.0, None)), (8.0, Estimate::new(40.0, Some(10.0)))];
    let html = html(Plot::new("").series(Series::estimates("", points)));
    let at = |x, y| [tick(&html, x, "x"), tick(&html, y, "y")];
    assert_eq!(lines(&html)[0], [at("2", "10"), at("8", "40")].concat());
    assert_eq!(lines(&html)[1], [at("8", "30"), at("8", "50")].concat());
}

#[test]
fn a_logarithmic_axis_spaces_decades_evenly_and_leaves_gaps() {
    let points = [(1.0, 1.0), (10.0, 2.0), (100.0, 3.0), (0.0, 4.0), (1e4, 5.0), (1e5, f64::NAN)];
    let html = html(Plot::new("").log_x().series(Series::new("", points)));
    let xs: Vec<f64> = lines(&html)[0].iter().copied().step_by(2).collect();
    assert_eq!(xs, ["1", "10", "100"].map(|label| tick(&html, label, "x")));
    assert!((xs[0] + xs[2] - 2.0 * xs[1]).abs() <= 1.0);
    assert_eq!(html.matches("<circle").count(), 4);
}

#[test]
fn categories_are_rows_from_the_top() {
    let series = Series::new("", [(0.0, 4.0), (1.0, 8.0)]);
    let html = html(Plot::new("").categories(["fifo", "lifo"]).series(series));
    let dots = between(&html, "<circle", ">").into_iter();
    let dots: Vec<_> = dots.map(|dot| [numbers(dot, "cx")[0], numbers(dot, "cy")[0]]).collect();
    let at = |value, name| [tick(&html, value, "x"), tick(&html, name, "y")];
    assert_eq!(dots, [at("4", "fifo"), at("8", "lifo")]);
    assert!(dots[0][1] < dots[1][1] && lines(&html).is_empty());
}

#[test]
fn a_long_line_is_thinned_but_keeps_its_spike() {
    let value = |step| if step == 123_457 { 50.0 } else { (f64::from(step) / 9e3).sin() };
    let long = Series::new("level", (0..300_000).map(|step| (f64::from(step), value(step))));
    let band = |step| (f64::from(step), Estimate::new(1.0 - 0.97_f64.powi(step), Some(0.05)));
    let band = Plot::new("A band").series(Series::estimates("mean", (0..200).map(band)));
    let many = (1..20).map(|n| Series::new(n, [1.0, 2.0, 3.0].map(|x| (x, x * f64::from(n)))));
    let report = Report::new("Plots")
        .plot(Plot::new("A spike").x_label("time").y_label("level").series(long))
        .plot(band.marker(80.0, "end of warm-up"))
        .plot(many.fold(Plot::new("Many").log_y(), Plot::series));
    let html = kept("plots", &report);
    let line = &lines(&html)[0];
    assert!(
        line.len() <= 4_000 && line.iter().skip(1).step_by(2).any(|y| *y == tick(&html, "50", "y"))
    );
    assert_says(&html, "The first 16 of 19 series are shown.");
}

#[test]
fn a_plot_without_values_says_so() {
    let undefined = Plot::new("").series(Series::new("", [(1.0, f64::NAN)]));
    assert_says(&html(undefined), "There are no values to plot.");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_numbers_stay_on_the_canvas_under_ticks_that_differ(
        origin in proptest::num::f64::ANY,
        spread in prop_oneof![Just(1.0), (-17..3).prop_map(|power| 10_f64.powi(power))],
        values in proptest::collection::vec((-1.0..1.0, proptest::num::f64::ANY), 1..5),
        [log_x, log_y] in any::<[bool; 2]>(),
    ) {
        let points = values.iter().map(|(x, y): &(f64, f64)| (origin * (1.0 + spread * x), *y));
        let mut plot = Plot::new("").series(Series::new("", points));
        plot = if log_x { plot.log_x() } else { plot };
        let html = html(if log_y { plot.log_y() } else { plot });
        for dot in between(&html, "<circle", ">") {
            let view = numbers(&html, "viewBox");
            prop_assert!((0.0..view[2]).contains(&numbers(dot, "cx")[0]));
            prop_assert!((0.0..view[3]).contains(&numbers(dot, "cy")[0]));
        }
        let texts = between(&html, "<text", "</text>").into_iter();
        let labels: Vec<_> = texts.filter(|text| text.contains("\"middle\"")).map(words).collect();
        prop_assert!(labels.len() < 30);
        prop_assert!(labels.windows(2).all(|pair| pair[0] != pair[1] || pair[0].is_empty()), "{labels:?}");
    }
}
