//! Comparing two models.

use devs_core::ErrorKind;
use devs_core::frame::{Acceptor, Generator, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::StandardNormal;
use devs_core::validation::{Comparison, Validation, Verdict};
use serde_json::json;

use crate::parts::Ticker;

/// Reports `steady`, and as `level` a normal number whose noise is partly its own.
#[derive(Atomic, Clone)]
struct Gauge {
    level: f64,
    /// The weights of the first draw and of the second.
    noise: [f64; 2],
    steady: f64,
}

impl Behavior for Gauge {
    fn start(&mut self, cx: &mut Context) -> Next {
        for weight in self.noise {
            self.level += weight * cx.sample::<f64>(StandardNormal);
        }
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("level", self.level);
        measures.report("steady", self.steady);
    }
}

fn gauge(level: f64, noise: [f64; 2]) -> Gauge {
    Gauge { level, noise, steady: 2.0 }
}

fn exact(level: f64) -> Gauge {
    gauge(level, [0.0; 2])
}

fn compare(base: Gauge, lumped: Gauge) -> Comparison {
    Validation::until_stopped().compare(&base, &lumped).unwrap()
}

#[test]
fn the_interval_of_the_relative_error_covers_the_truth_95_times_in_100() {
    const TRIALS: u64 = 2_000;
    // Independent noise, and noise that is mostly shared.
    for noise in [[0.0, 1.0], [1.0, 0.3]] {
        let covers = |seed: &u64| {
            let validation = Validation::until_stopped().seed(*seed).replications(5);
            let comparison = validation.compare(&gauge(10.0, [1.0, 0.0]), &gauge(12.0, noise));
            comparison.unwrap().agreement("level").unwrap().error.covers(0.2)
        };
        let share = (0..TRIALS).filter(covers).count() as f64 / TRIALS as f64;
        // Three standard errors.
        assert!((share - 0.95).abs() < 0.015, "{share} with {noise:?}");
    }
}

#[test]
fn common_random_numbers_cancel_out() {
    let comparison = compare(gauge(10.0, [2.0, 0.0]), gauge(10.2, [2.04, 0.0]));
    let level = comparison.agreement("level").unwrap();
    assert!(level.base.half_width.unwrap() > 0.5);
    assert!((level.error.mean - 0.02).abs() < 1e-12 && level.error.half_width.unwrap() < 1e-12);
    comparison.assert_valid();
}

#[test]
fn the_verdict_follows_the_interval() {
    let cases = [
        (exact(100.0), exact(104.9), Verdict::Valid),
        (exact(100.0), exact(105.1), Verdict::NotValid),
        (exact(100.0), exact(94.9), Verdict::NotValid),
        (exact(-100.0), exact(-96.0), Verdict::Valid),
        (exact(0.0), exact(0.0), Verdict::TooFewRuns),
        (exact(1.0), exact(0.0), Verdict::NotValid),
        (exact(f64::INFINITY), exact(f64::INFINITY), Verdict::TooFewRuns),
        (exact(0.0), exact(1.0), Verdict::NotValid),
        (exact(1.0), exact(f64::NAN), Verdict::NotValid),
        (exact(f64::NAN), exact(f64::NAN), Verdict::TooFewRuns),
        (exact(100.0), gauge(100.0, [30.0, 0.0]), Verdict::TooFewRuns),
    ];
    for (base, lumped, verdict) in cases {
        let comparison = compare(base, lumped);
        assert_eq!(comparison.verdict(), verdict, "{comparison}");
        assert_eq!(comparison.speedup().is_some(), verdict == Verdict::Valid);
    }
}

#[test]
fn only_measures_with_a_tolerance_decide() {
    let verdict =
        |validation: Validation| validation.compare(&exact(1.0), &exact(1.5)).unwrap().verdict();
    let steady = Validation::until_stopped().tolerance("steady", 0.0);
    assert_eq!(verdict(steady.clone()), Verdict::Valid);
    assert_eq!(verdict(steady.clone().tolerance("level", 0.4)), Verdict::NotValid);
    assert_eq!(
        verdict(steady.clone().tolerance("level", 0.4).tolerance("level", 0.6)),
        Verdict::Valid
    );
    assert_eq!(verdict(steady.replications(1)), Verdict::TooFewRuns);
}

/// Reports 1 with this chance, and else 0.
#[derive(Atomic, Clone)]
struct Accident(f64);

impl Behavior for Accident {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.0 = cx.rng().random_bool(self.0).into();
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("accidents", self.0);
    }
}

#[test]
fn a_rare_event_shows_agreement_only_once_it_has_come_often() {
    let verdict = |replications, lumped: f64, seed| {
        let validation = Validation::until_stopped().replications(replications).seed(seed);
        validation.compare(&Accident(0.02), &Accident(lumped)).unwrap().verdict()
    };
    for seed in 0..20 {
        assert_eq!(verdict(10, 0.03, seed), Verdict::TooFewRuns);
        assert_eq!(verdict(300, 0.02, seed), Verdict::TooFewRuns);
        assert_eq!(verdict(10, 1.0, seed), Verdict::NotValid);
    }
    assert_eq!(verdict(5_000, 0.02, 1), Verdict::Valid);
}

#[test]
fn an_absolute_tolerance_decides_for_a_measure_near_zero() {
    let validation = Validation::until_stopped().absolute_tolerance("level", 0.01);
    let verdict = |base, lumped| validation.compare(&base, &lumped).unwrap().verdict();
    assert_eq!(verdict(exact(0.0), exact(0.0)), Verdict::Valid);
    assert_eq!(verdict(exact(0.001), exact(0.009)), Verdict::Valid);
    assert_eq!(verdict(exact(100.0), exact(101.0)), Verdict::NotValid);
    assert_eq!(verdict(exact(0.0), Gauge { steady: 3.0, ..exact(0.0) }), Verdict::NotValid);
    let either = validation.tolerance("level", 0.02);
    either.compare(&exact(100.0), &exact(101.0)).unwrap().assert_valid();
    let advice = compare(exact(0.0), exact(0.0)).to_string();
    assert!(advice.contains("too often zero to compare: level"), "{advice}");
}

#[test]
fn a_verdict_names_what_it_covers_and_what_else_is_clearly_off() {
    let validation = Validation::until_stopped().tolerance("steady", 0.01);
    let comparison = validation.compare(&exact(1.0), &exact(1.65)).unwrap();
    let (text, facts) = (comparison.to_string(), serde_json::to_value(&comparison).unwrap());
    assert!(
        text.contains("verdict: valid for steady") && text.ends_with("clearly off: level (+65%)"),
        "{text}"
    );
    assert_eq!(
        [&facts["covered"], &facts["uncovered_misses"]],
        [&json!(["steady"]), &json!(["level"])]
    );
    assert_eq!(
        validation.compare(&exact(1.0), &exact(1.04)).unwrap().uncovered_misses().count(),
        0
    );
}

#[test]
fn bad_settings_are_refused() {
    let validation = Validation::until_stopped;
    let cases = [
        (validation().replications(0), "at least one replication"),
        (
            validation().tolerance("levle", 0.1),
            "no measure `levle`; both models report level, steady",
        ),
        (validation().tolerance("level", -0.1), "-0.1"),
        (validation().tolerance("level", f64::NAN), "NaN"),
        (validation().absolute_tolerance("level", -1.0), "at least 0"),
        (validation().absolute_tolerance("levle", 1.0), "no measure `levle`"),
    ];
    for (validation, cause) in cases {
        let error = validation.compare(&exact(1.0), &exact(1.0)).unwrap_err();
        assert!(error.kind() == ErrorKind::Setting && error.to_string().contains(cause), "{error}");
    }
    let error = validation().compare(&exact(1.0), &Ticker::new(1.0, 1)).unwrap_err();
    assert!(error.to_string().contains("no measure in common"), "{error}");
    assert_eq!(Validation::until(-1).unwrap_err().kind(), ErrorKind::InvalidTime);
}

#[test]
fn the_json_has_the_promised_keys() {
    let valid = serde_json::to_value(compare(exact(64.0), exact(65.0))).unwrap();
    assert!(valid["valid"] == true && valid["speedup"].is_f64());
    assert!(["method", "states"].iter().all(|key| valid.get(key).is_some()));
    for (side, level) in [("base", 64.0), ("lumped", 65.0)] {
        assert!(valid[side]["seconds"].is_f64());
        let steady = json!({"mean": 2.0, "half_width": 0.0});
        let measures = json!({"level": {"mean": level, "half_width": 0.0}, "steady": steady});
        assert_eq!(valid[side]["measures"], measures);
    }

    let once = Validation::until_stopped().replications(1).compare(&exact(1.0), &exact(f64::NAN));
    let invalid = serde_json::to_value(once.unwrap()).unwrap();
    assert!(invalid["valid"] == false && invalid.get("speedup") == Some(&json!(null)));
    assert_eq!(invalid["base"]["measures"]["level"], json!({"mean": 1.0, "half_width": null}));
    assert_eq!(invalid["lumped"]["measures"]["level"], json!({"mean": null, "half_width": null}));
}

#[test]
fn the_table_shows_each_error_and_the_verdict() {
    let table = compare(exact(100.0), exact(110.0)).to_string();
    let row = table.lines().nth(1).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(row, "level 100.0 ± 0.0 110.0 ± 0.0 +10.00% ± 0.00% 5% not valid");
    assert!(table.ends_with("verdict: not valid for level"), "{table}");
}

#[derive(Coupled, Clone)]
#[couple(source.job -> [sink.done, acceptor.job])]
struct Stream {
    source: Generator,
    sink: Transducer,
    acceptor: Acceptor,
}

/// Five jobs until time 10, and then two. It stops at job `last`.
fn stream(last: u64) -> Stream {
    let source = Generator::recorded([1, 2, 3, 4, 5, 12, 20]).unwrap();
    Stream { source, sink: Transducer::new(), acceptor: Acceptor::after(last) }
}

#[test]
fn a_warm_up_is_forgotten_and_the_rest_is_pooled() {
    for validation in [Validation::until(20).unwrap(), Validation::until_stopped()] {
        let runs = validation.warm_up(10).unwrap().replications(3).run(&stream(7)).unwrap();
        assert_eq!(runs.values("throughput").unwrap(), [0.2; 3]);
        assert_eq!(runs.distribution("sojourn").unwrap().count(), 6);
    }
}

#[test]
fn a_warm_up_must_leave_something_to_measure() {
    let until = |warm_up| Validation::until_stopped().warm_up(warm_up).unwrap();
    for error in [until(10).run(&stream(3)).unwrap_err(), until(30).run(&stream(99)).unwrap_err()] {
        assert!(error.to_string().contains("was over within the warm-up"), "{error}");
    }
    let error = Validation::until(10).unwrap().warm_up(10).unwrap_err();
    assert_eq!(error.to_string(), "a warm-up until 10 leaves nothing of a run until 10");
}

#[test]
fn a_measure_is_compared_although_its_namesake_was_replaced() -> devs_core::Result<()> {
    use devs_core::blocks::{Delay, Queue};
    use devs_core::frame::Job;

    #[derive(Coupled, Clone)]
    #[couple(source.job -> first.job, first.done -> second.job, second.done -> exit.done)]
    struct Tandem<F: Like<Stage>> {
        source: Generator,
        first: F,
        second: Queue<Job, Time>,
        exit: Transducer,
    }

    #[derive(Coupled, Clone)]
    #[devs(input(job: Job), output(done: Job))]
    #[couple(self.job -> [queue.job, delay.job], [queue.done, delay.done] -> self.done)]
    struct Stage {
        queue: Option<Queue<Job, Time>>,
        delay: Option<Delay<Job, Time>>,
    }

    let one = Time::new(1)?;
    let (source, second) = (Generator::poisson(0.7)?, Queue::new(one));
    let first = Stage { queue: Some(second.clone()), delay: None };
    let base = Tandem { source, first, second, exit: Transducer::new() };
    let first = Stage { queue: None, delay: Some(Delay::new(one)) };
    let other = Tandem { first, ..base.clone() };
    // Behind a server that is as slow, nothing waits.
    let validation = Validation::until(2000)?.tolerance("exit.throughput", 0.05);
    let comparison = validation.tolerance("second.wait_mean", 0.05).compare(&base, &other)?;
    assert_eq!(comparison.agreement("throughput").unwrap().verdict(), Some(Verdict::Valid));
    assert_eq!(comparison.verdict(), Verdict::NotValid);
    assert!(comparison.to_string().contains("only the base reports them: first.queue."));

    let in_percent = Validation::until(10)?.tolerance("throughput", 5.0).compare(&base, &other);
    assert!(in_percent.unwrap_err().to_string().contains("0.05 for 5%"));
    Ok(())
}

#[test]
fn runs_that_were_made_apart_compare_as_those_made_in_turns() {
    let (base, lumped) = (gauge(10.0, [1.0, 0.5]), gauge(10.3, [1.0, 0.5]));
    let validation = Validation::until(1).unwrap();
    let [of_base, of_lumped] = [&base, &lumped].map(|model| validation.run(model).unwrap());
    let errors = |comparison: Comparison| {
        comparison.agreements().iter().map(|it| it.error).collect::<Vec<_>>()
    };
    let apart = errors(validation.compare_runs(&of_base, &of_lumped).unwrap());
    assert!(!apart.is_empty() && apart == errors(validation.compare(&base, &lumped).unwrap()));
    let fewer = validation.clone().replications(3).run(&lumped).unwrap();
    let error = validation.compare_runs(&of_base, &fewer).unwrap_err();
    assert!(error.to_string().contains("10 runs and the lumped model 3"), "{error}");
}
