//! Sweeps with a lumped component, against Erlang's formula.

use devs_core::blocks::{Delay, Queue};
use devs_core::experiment::{Experiment, Goal, Results};
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::lump::Lumpable;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use devs_lump_gen::Study;

use crate::parts::assert_near;

#[derive(Coupled)]
#[couple(door.job -> tellers.job, tellers.done -> exit.done)]
struct Bank {
    door: Generator,
    tellers: Lumpable<Queue>,
    exit: Transducer,
}

#[derive(Parameters)]
struct Design {
    #[devs(default = 3)]
    servers: usize,
    #[devs(default = 1.5)]
    rate: f64,
}

fn base() -> Experiment {
    let bank = |design: &Design| {
        let tellers = Queue::new(Exp::new(1.0)?).servers(design.servers).into();
        Ok(Bank { door: Generator::poisson(design.rate)?, tellers, exit: Transducer::new() })
    };
    Experiment::new(bank).unwrap().until(2_100).unwrap().warm_up(100).unwrap().replications(6)
}

fn study() -> Study {
    Study::new("LumpedTellers")
        .range("servers", 3..=6)
        .range("rate", 1.0..=2.0)
        .measure("sojourn_mean", 0.08)
        .budget(200)
}

fn tellers(bank: &mut Bank) -> &mut Lumpable<Queue> {
    &mut bank.tellers
}

fn sweep(experiment: Experiment) -> Experiment {
    experiment.sweep("servers", 3..=7).sweep("rate", [1.0, 1.25, 1.5, 1.75, 2.0])
}

fn erlang_c_sojourn(servers: f64, rate: f64) -> f64 {
    let blocking = (1..=servers as u32)
        .fold(1.0, |last, count| rate * last / (f64::from(count) + rate * last));
    1.0 + servers * blocking / (servers - rate * (1.0 - blocking)) / (servers - rate)
}

#[test]
fn the_intervals_of_a_lumped_sweep_are_intervals_for_the_base() {
    let results = sweep(base()).lumped(tellers, study()).run().unwrap();
    let (mut lumped, mut covering) = (0, 0);
    for point in results.points() {
        let [servers, rate] =
            ["servers", "rate"].map(|name| point.parameter(name).unwrap().as_f64().unwrap());
        assert!(!point.is_lumped() || servers <= 6.0);
        let estimate = point.estimate("sojourn_mean").unwrap();
        lumped += usize::from(point.is_lumped());
        covering += usize::from(
            (estimate.mean - erlang_c_sojourn(servers, rate)).abs() <= estimate.half_width.unwrap(),
        );
    }
    assert!(
        lumped >= 12 && covering >= 21,
        "{lumped} lumped and {covering} covering in\n{results}"
    );
    let json = serde_json::json!(results);
    assert_eq!(json["points"][24]["model"], "base");
    assert_eq!(
        results
            .csv()
            .lines()
            .skip(1)
            .filter(|line| !line.ends_with(",lumped") && !line.ends_with(",base"))
            .count(),
        0
    );
}

#[test]
fn threads_shards_and_resuming_change_nothing_and_the_best_is_confirmed() {
    let surrogate = study().fit(&base(), tellers).unwrap();
    let experiment = || {
        base()
            .sweep("servers", 3..=6)
            .sweep("rate", [1.0, 1.5])
            .lumped(tellers, surrogate.clone())
            .rank("sojourn_mean", Goal::Maximize)
    };
    let whole = experiment().threads(1).run().unwrap();
    let best = whole.ranking("sojourn_mean", Goal::Maximize)[0].point;
    assert!(
        !whole.points()[best].is_lumped() && whole.points().iter().any(|point| point.is_lumped())
    );
    assert_eq!(whole.label(&whole.points()[best]), "servers=3, rate=1.5");
    assert_eq!(experiment().threads(3).run().unwrap().csv(), whole.csv());

    let folder = tempfile::tempdir().unwrap();
    (1..=3)
        .for_each(|shard| drop(experiment().output(folder.path()).shard(shard, 3).run().unwrap()));
    assert_eq!(experiment().output(folder.path()).run().unwrap().csv(), whole.csv());
    assert_eq!(Results::read([folder.path()]).unwrap().csv(), whole.csv());
    let error = experiment().base_only().output(folder.path()).run().unwrap_err();
    assert!(error.to_string().contains("base model alone"), "{error}");
}

#[test]
fn the_record_says_where_the_model_holds_and_it_is_refused_elsewhere() {
    let surrogate = study().fit(&base(), tellers).unwrap();
    let at = |servers: i64| [("servers", servers.into()), ("rate", 1.2.into())];
    let record = surrogate.record();
    assert!(record.covers(at(5)) && !record.covers(at(7)) && record.base_runs() <= 200, "{record}");
    assert!(
        record.measures().eq(["sojourn_mean"])
            && record.error("sojourn_mean", at(5)).unwrap().mean.abs() < 0.08
    );
    assert!(surrogate.at(at(7)).unwrap_err().to_string().contains("servers"));
    let unvalidated = base()
        .sweep("servers", 4..=5)
        .lumped(tellers, surrogate)
        .rank("sojourn_p95", Goal::Minimize)
        .run();
    assert!(unvalidated.unwrap_err().to_string().contains("not validated"));
}

#[test]
fn a_precision_is_met_for_the_base() {
    let experiment =
        base().sweep("servers", 4..=6).lumped(tellers, study()).precision("sojourn_mean", 0.01);
    for point in experiment.run().unwrap().points() {
        let estimate = point.estimate("sojourn_mean").unwrap();
        assert!(estimate.half_width.unwrap() <= 0.01 * estimate.mean, "{estimate}");
    }
}

#[test]
fn mistakes_are_refused_by_name() {
    let new = || Study::new("Lumped");
    let cases = [
        (new().range("serverz", 3..=5), "serverz"),
        (new().range("rate", 2.0..=1.0), "must rise"),
        (new().range("servers", 3..=5).range("servers", 3..=4), "twice"),
        (new().range("servers", 3..=5).measure("sojourn", 0.1), "sojourn"),
        (new().range("servers", 3..=5).budget(3), "budget"),
        (new().tolerance(-1.0), "tolerance"),
    ];
    for (study, cause) in cases {
        let error = study.fit(&base(), tellers).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_jump_that_validation_misses_is_found_by_the_spot_checks() {
    // Validation looks at the ends, the middle and the golden section of 3 to 11, so not at 9.
    let bank = |design: &Design| {
        let speed = if design.servers == 9 { 0.4 } else { 1.0 };
        let tellers = Queue::new(Exp::new(speed)?).servers(8).into();
        Ok(Bank { door: Generator::poisson(design.rate)?, tellers, exit: Transducer::new() })
    };
    let study = Study::new("Lumped").range("servers", 3..=11).measure("sojourn_mean", 0.08);
    let experiment = Experiment::new(bank).unwrap().until(2_000).unwrap().replications(6);
    let results = experiment.sweep("servers", 3..=11).lumped(tellers, study).run().unwrap();
    let sojourn = results.points()[6].estimate("sojourn_mean").unwrap().mean;
    assert!((sojourn / (erlang_c_sojourn(8.0, 1.5 / 0.4) / 0.4) - 1.0).abs() < 0.05, "{results}");
    assert!(results.to_string().contains("a spot check at servers=9"), "{results}");
}

#[test]
fn a_component_with_a_milestone_is_lumped_over_a_range() {
    #[derive(Coupled, Clone)]
    #[devs(input(job: Job), output(served: Job, done: Job))]
    #[couple(self.job -> desk.job, desk.done -> [self.served, walk.job], walk.done -> self.done)]
    struct Clinic {
        desk: Queue,
        walk: Delay<Job, Time>,
    }
    #[derive(Coupled)]
    #[couple(door.job -> clinic.job, clinic.served -> exit.done)]
    struct Town {
        door: Generator,
        clinic: Lumpable<Clinic>,
        exit: Transducer,
    }
    let town = |design: &Design| {
        let desk = Queue::new(Exp::new(1.0)?).servers(design.servers);
        let clinic = Clinic { desk, walk: Delay::new(Time::new(2)?) }.into();
        Ok(Town { door: Generator::poisson(design.rate)?, clinic, exit: Transducer::new() })
    };
    let study = Study::new("LumpedClinic")
        .range("rate", 1.0..=1.5)
        .measure("sojourn_mean", 0.08)
        .budget(60);
    let experiment =
        Experiment::new(town).unwrap().until(2_100).unwrap().warm_up(100).unwrap().replications(6);
    let results = experiment
        .sweep("rate", [1.2, 1.3])
        .lumped(|town: &mut Town| &mut town.clinic, study)
        .run()
        .unwrap();
    for (point, rate) in results.points().iter().zip([1.2, 1.3]) {
        assert!(point.is_lumped(), "{results}");
        assert_near(
            point.estimate("sojourn_mean").unwrap().mean,
            erlang_c_sojourn(3.0, rate),
            0.08,
        );
    }
}

#[test]
fn a_component_without_jobs_is_lumped_over_a_range() {
    /// It settles at twice its power.
    #[derive(Atomic, Clone)]
    #[devs(output(degrees: f64))]
    struct Boiler(f64, f64);
    impl Behavior for Boiler {
        fn start(&mut self, cx: &mut Context) -> Next {
            self.internal(cx)
        }

        fn output(&self, out: &mut Outputs<Self>) {
            out.degrees.send(self.1);
        }

        fn internal(&mut self, cx: &mut Context) -> Next {
            self.1 = self.1 / 2.0 + self.0 + cx.rng().random_range(-0.1..0.1);
            Next::after(1)
        }
    }
    #[derive(Atomic, Default)]
    #[devs(input(degrees: f64))]
    struct Thermometer(f64);
    impl Behavior for Thermometer {
        fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
            self.0 = input.degrees.iter().last().copied().unwrap_or(self.0);
            Next::never()
        }

        fn measure(&self, measures: &mut Measures) {
            measures.report("degrees", self.0);
        }
    }
    #[derive(Coupled)]
    #[couple(boiler.degrees -> thermometer.degrees)]
    struct House {
        boiler: Lumpable<Boiler>,
        thermometer: Thermometer,
    }
    let house = |design: &Design| {
        Ok(House { boiler: Boiler(design.rate, 0.0).into(), thermometer: Thermometer::default() })
    };
    let study =
        Study::new("LumpedBoiler").range("rate", 10.0..=10.5).measure("degrees", 0.08).budget(60);
    let experiment =
        Experiment::new(house).unwrap().until(30).unwrap().replications(6).sweep("rate", [10.2]);
    let results = experiment.lumped(|house: &mut House| &mut house.boiler, study).run().unwrap();
    assert!(results.points()[0].is_lumped(), "{results}");
    assert_near(results.points()[0].estimate("degrees").unwrap().mean, 20.4, 0.03);
}
