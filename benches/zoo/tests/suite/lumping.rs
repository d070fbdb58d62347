//! Quick versions of the zoo's table, with a tenth of its jobs.

use zoo::{Options, Row, Specimen, models};

const QUICK: Options = Options { seed: 1, scale: 0.1 };

/// The part of the worst error that its interval does not explain.
fn certain_error(row: &Row) -> f64 {
    row.worst().map_or(0.0, |worst| worst.error.mean.abs() - worst.error.half_width.unwrap_or(0.0))
}

/// Within `tolerance` where observed, and nowhere far off in silence.
fn assert_lumps(specimen: &Specimen, tolerance: f64, error_of: fn(&Row) -> f64) {
    let assessment = specimen.assess(&QUICK);
    let report = assessment.report.as_deref().expect("it is not refused");
    let observed = &assessment.rows[0];
    assert!(error_of(observed) <= tolerance, "{:?}\n{report}", observed.worst());
    let lumping = observed.comparison.as_ref().and_then(|comparison| comparison.lumped().lumping());
    assert_eq!(lumping.map(|lumping| &lumping.outside_frame[..]), Some(&[][..]), "{report}");
    for row in &assessment.rows {
        let is_warned = row.warnings.iter().any(|warning| !warning.contains("nothing to gain"));
        assert!(
            is_warned || certain_error(row) <= 0.15,
            "{}: {:?}\n{report}",
            row.condition.name,
            row.worst()
        );
    }
}

macro_rules! lumps {
    ($($model:ident),*) => {$(
        #[test]
        fn $model() {
            assert_lumps(&models::$model::specimen(), 0.05, certain_error);
        }
    )*};
}

lumps!(call_centre, closed, job_shop, kiln, line, oven, packets);

/// Its failures come from rare storms, so the target is for latencies. A wrong share needs a warning.
#[test]
fn call_graph() {
    assert_lumps(&models::call_graph::specimen(), 0.05, |row| {
        let latencies = row.agreements().iter().filter(|each| each.measure.starts_with("sojourn"));
        let errors =
            latencies.map(|each| each.error.mean.abs() - each.error.half_width.unwrap_or(0.0));
        errors.reduce(f64::max).expect("latencies are measured")
    });
}

#[test]
fn the_epidemic_is_refused_and_its_messages_are_not_replayed() {
    let assessment = models::epidemic::specimen().assess(&Options { scale: 0.02, ..QUICK });
    assert_eq!(assessment.method, None);
    assert!(assessment.rows.iter().all(|row| row.warnings.concat().contains("are not jobs")));
}
