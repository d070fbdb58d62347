//! Named distributions, fitted to samples whose distribution is known.

use devs_core::ErrorKind;
use devs_core::rand_distr::{Distribution, Exp, Gamma, LogNormal, Weibull};
use devs_lump_gen::Distributions;
use devs_lump_gen::records::Log;

use super::command::devs_lump;
use super::*;

fn drawn(distribution: impl Distribution<f64>) -> Vec<f64> {
    distribution.sample_iter(random(1)).take(20_000).collect()
}

#[test]
fn each_family_is_recognised_with_its_parameters() {
    for (values, name, parameters) in [
        (drawn(Gamma::new(3.0, 20.0).unwrap()), "gamma", [("shape", 3.0), ("scale", 20.0)]),
        (drawn(Gamma::new(0.4, 0.01).unwrap()), "gamma", [("shape", 0.4), ("scale", 0.01)]),
        (drawn(LogNormal::new(5.0, 1.2).unwrap()), "log-normal", [("mu", 5.0), ("sigma", 1.2)]),
        (drawn(Weibull::new(7.0, 2.5).unwrap()), "weibull", [("scale", 7.0), ("shape", 2.5)]),
    ] {
        let facts = serde_json::to_value(Distributions::of(values).unwrap()).unwrap();
        assert_eq!(facts["best"], name, "{facts}");
        assert_eq!(facts["warnings"], serde_json::json!([]));
        for (parameter, value) in parameters {
            assert_near(
                facts["distributions"][0]["parameters"][parameter].as_f64().unwrap(),
                value,
                0.04,
            );
        }
    }
}

#[test]
fn two_humps_get_the_empirical_distribution_with_the_exact_mean() {
    let values: Vec<f64> = drawn(Exp::new(1.0).unwrap())
        .iter()
        .map(|it| it + 20.0 * (it * 1e3 % 2.0).floor())
        .collect();
    let fits = Distributions::of(values.iter().copied()).unwrap();
    assert_eq!(fits.best().name(), "empirical");
    assert_near(fits.best().mean(), values.iter().sum::<f64>() / values.len() as f64, 1e-9);
}

#[test]
fn open_jobs_count_as_censored() {
    let works = drawn(Weibull::new(400.0, 1.5).unwrap());
    let row = |(arrival, work): (f64, f64)| match arrival + work {
        ..1_000.0 => format!("{arrival:.6},{:.6}", arrival + work),
        _ => format!("{arrival:.6},"),
    };
    let log = Saved::new(
        "arrival,departure",
        poisson(20.0, 20_000).zip(works).filter(|it| it.0 < 1_000.0).map(row),
    );
    let fits = Distributions::of_sojourns(&Log::read(&log.file).unwrap(), None).unwrap();
    assert_eq!(fits.best().name(), "weibull");
    // 400 times the gamma function of 5/3.
    fits.ranked()[..2].iter().for_each(|fit| assert_near(fit.mean(), 361.1, 0.02));
}

#[test]
fn values_that_depend_on_each_other_are_warned_of_and_bad_ones_refused() {
    let fits = Distributions::of(
        single_server(0.8, 5_000).map(|(arrival, departure)| departure - arrival),
    );
    assert!(fits.unwrap().warnings().any(|warning| warning.contains("not independent")));
    assert_refused(Distributions::of([1.0; 5]), ErrorKind::Setting, &["needs 10"]);
    assert_refused(Distributions::of([-1.0; 50]), ErrorKind::Setting, &["-1"]);
    assert_eq!(
        [0.0, 3.0].map(|value| Distributions::of([value; 50]).unwrap().best().name()),
        ["empirical"; 2]
    );
}

#[test]
fn the_command_fits_gaps_and_columns_and_writes_rust_and_plots() {
    let sizes = drawn(LogNormal::new(2.0, 0.5).unwrap());
    let log = Saved::new(
        "arrival,size",
        poisson(4.0, 3_000).zip(sizes).map(|(time, size)| format!("{time:.6},{size:.4}")),
    );
    let fit = |words| devs_lump("fit").file(&log.file).words(words);
    assert_near(fit("--gaps").json()["distributions"][0]["mean"].as_f64().unwrap(), 0.25, 0.05);
    let (source, page) =
        (log.folder.path().join("job-size.rs"), log.folder.path().join("fit.html"));
    assert_eq!(
        fit("--column size").path("-o", &source).path("--report", &page).json()["best"],
        "log-normal"
    );
    assert_says(std::fs::read_to_string(source).unwrap(), &["fn job_size()", "LogNormal::new("]);
    assert_eq!(std::fs::read_to_string(page).unwrap().matches("<svg").count(), 2);
}
