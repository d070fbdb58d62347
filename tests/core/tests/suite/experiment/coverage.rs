//! How often the runner's statements are right, on queues whose answers are known.

use devs_core::blocks::Queue;
use devs_core::experiment::{Experiment, Goal, Results};
use devs_core::frame::Generator;
use devs_core::prelude::*;
use devs_core::rand_distr::{Exp, Exp1, LogNormal};
use devs_core::stats::Tally;

#[derive(Parameters)]
struct Setup {
    #[devs(default = 0.5)]
    load: f64,
    design: u64,
}

/// The waits of an M/M/1 queue by Lindley's recursion, one job in each unit of time.
#[derive(Atomic)]
struct Lindley {
    load: f64,
    wait: f64,
    waits: Tally,
}

impl Behavior for Lindley {
    fn start(&mut self, _: &mut Context) -> Next {
        Next::after(1)
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        let change = cx.sample::<f64>(Exp1) - cx.sample::<f64>(Exp1) / self.load;
        self.wait = (self.wait + change).max(0.0);
        self.waits.record(self.wait);
        Next::after(1)
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("wait", self.waits.mean());
    }

    fn reset_measures(&mut self, _: Time) {
        self.waits.reset();
    }
}

fn queue(load: f64, jobs: u32, seed: u64) -> Experiment {
    let build = |setup: &Setup| Ok(Lindley { load: setup.load, wait: 0.0, waits: Tally::new() });
    Experiment::new(build).unwrap().set("load", load).until(jobs).unwrap().seed(seed).threads(1)
}

/// One log-normal result with a mean of 1. Each design takes another draw of the stream.
#[derive(Atomic)]
struct Draw {
    design: u64,
    result: f64,
}

impl Behavior for Draw {
    fn start(&mut self, cx: &mut Context) -> Next {
        let law = LogNormal::from_mean_cv(1.0, 0.5).unwrap();
        (0..=self.design).for_each(|_| self.result = cx.sample(law));
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("result", self.result);
    }
}

fn draws(seed: u64) -> Experiment {
    let build = |setup: &Setup| Ok(Draw { design: setup.design, result: 0.0 });
    Experiment::new(build).unwrap().seed(seed).threads(1)
}

#[test]
fn equal_designs_are_seldom_called_worse() {
    let called_worse = |seed| {
        let results = draws(seed).sweep("design", 0..30).run().unwrap();
        let ranking = results.ranking("result", Goal::Minimize);
        ranking.iter().filter(|rank| !rank.from_best.covers(0.0)).count()
    };
    // With an interval for each pair alone, it is about 19%.
    let share = (0..100).map(called_worse).sum::<usize>() as f64 / (100.0 * 30.0);
    assert!(share <= 0.025, "{share}");
    let results = queue(0.5, 2_000, 1).sweep("load", [0.3, 0.5, 0.7]).run().unwrap();
    assert!(
        results.ranking("wait", Goal::Minimize)[1..].iter().all(|it| !it.from_best.covers(0.0))
    );
}

#[test]
fn intervals_cover_after_stopping_on_their_width() {
    let covers = |seed: &u64| {
        let results = draws(*seed).precision("result", 0.2).run().unwrap();
        results.points()[0].estimate("result").unwrap().covers(1.0)
    };
    // Stopping at the first narrow interval covers about 91%. The standard error here is 0.5%.
    let share = (0..2_000).filter(covers).count() as f64 / 2_000.0;
    assert!(share >= 0.925, "{share}");
}

#[test]
fn an_event_that_never_came_has_not_reached_a_precision() {
    #[derive(Coupled)]
    #[couple(door.job -> desk.job)]
    struct Roomy {
        door: Generator,
        desk: Queue,
    }
    let build = |setup: &Setup| {
        Ok(Roomy {
            door: Generator::poisson(setup.load)?,
            desk: Queue::new(Exp::new(1.0)?).capacity(45),
        })
    };
    let experiment = Experiment::new(build).unwrap().until(50).unwrap().max_replications(40);
    let results = experiment.precision("lost_share", 0.05).run().unwrap();
    let notes = results.points()[0].notes().join("\n");
    assert!(
        notes.contains("40 replications did not reach the precision for `lost_share`"),
        "{notes}"
    );
    assert!(notes.contains("may be far too narrow: `lost_share`"), "{notes}");
}

fn detected(load: f64, seed: u64) -> Results {
    queue(load, 10_000, seed).detect_warm_up().replications(4).run().unwrap()
}

#[test]
fn a_queue_just_above_capacity_is_said_not_to_settle() {
    let is_silent = |seed: &u64| !detected(1.01, *seed).to_string().contains("do not settle");
    assert_eq!((0..30).filter(is_silent).count(), 0);
}

#[test]
fn a_stable_queue_settles_and_its_intervals_cover() {
    let (mut settled, mut covered) = (0, 0);
    for seed in 0..60 {
        let results = detected(0.8, seed);
        settled += usize::from(results.points()[0].notes().is_empty());
        covered += usize::from(results.points()[0].estimate("wait").unwrap().covers(4.0));
    }
    // 57 are expected to cover, with a standard deviation of 1.7.
    assert!(settled >= 54 && covered >= 52, "{settled} settled and {covered} covered");
}
