//! Routers in front of a group of queues, and of single components.

use devs_core::blocks::{ByJob, ByRoute, Queue, Routed, Router, Sink};
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use devs_core::{ErrorKind, Result};

use super::assert_measures;

#[derive(Coupled, Clone)]
#[couple(
    door.job -> router.job,
    router.routed -> tills.job,
    tills.done -> map(Routed::route) -> router.left,
    tills.done -> exit.done,
)]
#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Market {
    door: Generator,
    router: Router,
    tills: Broadcast<Queue<Routed>, ByRoute>,
    exit: Transducer<Routed>,
}

/// Two tills of rate 1, for one customer in each unit of time.
pub(super) fn market(router: Result<Router>) -> Market {
    Market {
        door: Generator::poisson(1.0).unwrap(),
        router: router.unwrap(),
        tills: Broadcast::new(vec![Queue::new(Exp::new(1.0).unwrap()); 2]),
        exit: Transducer::new(),
    }
}

fn long_run(router: Result<Router>) -> Simulator<Market> {
    let mut sim = Simulator::new(market(router)).unwrap();
    sim.run_to(100_000).unwrap();
    sim
}

/// The routes of one job at each unit of time, when these routes are reported to have been left.
fn routes(router: Result<Router>, left: &[&[usize]]) -> Result<Vec<usize>> {
    let (mut sim, mut routes) = (Simulator::new(router?)?, Vec::new());
    for (time, left) in left.iter().enumerate() {
        sim.inject(time, |input| {
            input.job.send(Job::new(0, Time::ZERO));
            input.left.extend(left.iter().copied());
        })?;
    }
    sim.run_receiving(99, |_, out| routes.extend(out.routed.iter().map(Routed::route)))?;
    Ok(routes)
}

#[test]
fn a_random_split_gives_two_m_m_1_queues() {
    let sim = long_run(Router::by_probability([2.0, 3.0]));
    assert_measures(&sim, 0.03, &[("tills[0].utilization", 0.4), ("tills[1].utilization", 0.6)]);
    assert_measures(&sim, 0.05, &[("sojourn_mean", 0.4 / 0.6 + 0.6 / 0.4)]);
}

#[test]
fn round_robin_gives_each_queue_erlang_arrivals() {
    assert_eq!(routes(Router::round_robin(3), &[&[][..]; 5]).unwrap(), [0, 1, 2, 0, 1]);
    // For E2/M/1 at load 0.5, the root of s = 1 / (2 - s)^2 makes the mean the golden ratio.
    let golden = (1.0 + 5_f64.sqrt()) / 2.0;
    assert_measures(&long_run(Router::round_robin(2)), 0.03, &[("sojourn_mean", golden)]);
}

/// The mean number of jobs in two queues that are joined at the shorter, from the Markov chain.
fn mean_under_shortest_queue() -> f64 {
    const CUT: usize = 12;
    let states = || (0..CUT).flat_map(|a| (0..CUT).map(move |b| (a, b)));
    let mut shares = [[0.0; CUT]; CUT];
    shares[0][0] = 1.0;
    for _ in 0..1_000 {
        let before = std::mem::take(&mut shares);
        for (a, b) in states() {
            let joined = if a <= b { ((a + 1).min(CUT - 1), b) } else { (a, b + 1) };
            for (c, d) in [joined, (a.saturating_sub(1), b), (a, b.saturating_sub(1))] {
                shares[c][d] += before[a][b] / 3.0;
            }
        }
    }
    states().map(|(a, b)| shares[a][b] * (a + b) as f64).sum()
}

#[test]
fn the_shortest_queue_follows_its_markov_chain_and_favours_no_route() {
    let sim = long_run(Router::shortest_queue(2));
    assert_measures(&sim, 0.03, &[("sojourn_mean", mean_under_shortest_queue())]);
    assert_measures(&sim, 0.03, &[("tills[0].utilization", 0.5), ("tills[1].utilization", 0.5)]);
}

#[test]
fn a_job_that_leaves_is_counted_before_one_that_comes_with_it() {
    let routes = routes(Router::shortest_queue(3), &[&[], &[], &[], &[2], &[0], &[1]]).unwrap();
    assert_eq!(routes[3..], [2, 0, 1]);
}

#[test]
fn a_route_of_no_weight_is_never_taken() {
    let routes = routes(Router::by_probability([0.0, 0.1, 0.0]), &[&[][..]; 50]).unwrap();
    assert_eq!(routes, [1; 50]);
}

#[derive(Coupled)]
#[devs(unfed(router.left))]
#[couple(
    door.job -> router.job,
    router.routed -> filter_map(|job| job.on(0)) -> rest.job,
    router.routed -> filter_map(|job| job.on(1)) -> sample.job,
)]
struct Inspection {
    door: Generator,
    router: Router<Job, ByJob<Job, usize>>,
    rest: Sink,
    sample: Sink,
}

#[test]
fn a_function_routes_to_single_components() {
    let router = Router::by_rule(ByJob::new(|job: &Job, _| usize::from(job.serial % 4 == 3)));
    let door = Generator::every(0.5).unwrap();
    let mut sim =
        Simulator::new(Inspection { door, router, rest: Sink::new(), sample: Sink::new() })
            .unwrap();
    sim.run_to(5).unwrap();
    assert_eq!((sim.model().rest.count(), sim.model().sample.count()), (8, 2));
    sim.reset_measures().unwrap();
    sim.run_to(9).unwrap();
    assert_measures(&sim, 0.0, &[("rest.rate", 1.5), ("sample.rate", 0.5)]);
}

#[test]
fn bad_routes_are_errors() {
    let weights: [&[f64]; 5] = [&[], &[0.0], &[2.0, -1.0], &[f64::NAN], &[1.0, f64::INFINITY]];
    let routers = weights.map(|weights| Router::by_probability(weights.iter().copied()));
    for router in routers.into_iter().chain([Router::round_robin(0), Router::shortest_queue(!0)]) {
        assert_eq!(routes(router, &[]).unwrap_err().kind(), ErrorKind::Setting);
    }
    for route in [0, 7] {
        let error = routes(Router::shortest_queue(2), &[&[route]]).unwrap_err().to_string();
        assert!(error.contains(&format!("a job of route {route}")), "{error}");
    }
    let error = Simulator::new(market(Router::round_robin(3))).unwrap().run().unwrap_err();
    assert!(error.to_string().contains("addressed to member 2"), "{error}");
}
