//! `flow` and `delay`.

use devs_core::ErrorKind;
use devs_core::frame::Job;
use devs_core::lump::{Lumped, Observer};
use devs_core::prelude::*;
use devs_core::rand::RngExt;
use devs_lump_gen::{Lump, Method};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::parts::*;

const METHODS: [Method; 2] = [Method::Flow, Method::Delay];

fn lumped(method: Method, rate: f64, station: Station, end: u32) -> Lumped<Station> {
    in_shop(by(method), rate, station, end).fit().unwrap().model().unwrap()
}

#[test]
fn flow_gives_the_departures_of_a_fifo_server() {
    let mut sim = seeded(lumped(Method::Flow, 0.3, Station::new(1, Work::Fixed(2.0)), 2_000), 1);
    for (serial, time) in (0..).zip([1, 2, 3, 7, 20, 20]) {
        sim.inject(time, |input| input.job.send(Job::new(serial, Time::ZERO))).unwrap();
    }
    let mut left = Vec::new();
    sim.run_receiving(99, |now, out| {
        left.extend(out.done.iter().map(|job| (job.serial, now.as_f64())))
    })
    .unwrap();
    assert_eq!(left, [(0, 3.0), (1, 5.0), (2, 7.0), (3, 9.0), (4, 22.0), (5, 24.0)]);
}

#[test]
fn flow_gives_the_mean_of_m_m_1_at_another_load() {
    let lumped = lumped(Method::Flow, 0.7, Station::single(), 40_000);
    assert_near(measured(shop(0.4, lumped), 60_000, "sojourn_mean"), 1.0 / (1.0 - 0.4), 0.06);
}

#[test]
fn flow_gives_the_mean_of_m_m_3() {
    let lumped = lumped(Method::Flow, 2.4, Station::new(3, Work::Exponential(1.0)), 25_000);
    assert_near(measured(shop(2.4, lumped), 40_000, "sojourn_mean"), 2.07865, 0.1);
}

#[test]
fn delay_gives_the_exponential_times_of_m_m_infinity() {
    let lumped =
        lumped(Method::Delay, 5.0, Station::new(usize::MAX, Work::Exponential(2.0)), 4_000);
    assert_near(measured(shop(5.0, lumped.clone()), 4_000, "sojourn_mean"), 2.0, 0.04);
    assert_near(measured(shop(5.0, lumped), 4_000, "sojourn_p95"), 2.0 * 20_f64.ln(), 0.05);
}

#[test]
fn the_very_jobs_that_enter_leave_and_no_others() {
    for method in METHODS {
        let lumped = lumped(method, 1.0, Station::new(2, Work::Exponential(1.0)), 1_000);
        // Bursts go far past any number inside that was observed.
        let bursts = prop::collection::vec((0..4_u32, 1..40_u64), 0..12);
        let config = Config {
            cases: 48,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        };
        let property = |(seed, bursts): (u64, Vec<(u32, u64)>)| {
            let (mut sim, mut now, mut came) =
                (seeded(lumped.clone(), seed), Time::ZERO, Vec::new());
            for (gap, jobs) in bursts {
                now += Time::from_units(gap);
                for _ in 0..jobs {
                    let job = Job::new(came.len() as u64, now);
                    sim.inject(now, |input| input.job.send(job)).unwrap();
                    came.push(job);
                }
            }
            let mut left = Vec::new();
            sim.run_receiving(Time::INFINITY, |now, out| {
                assert!(out.done.iter().all(|job| job.created <= now));
                left.extend(out.done.iter().copied());
            })?;
            if method == Method::Delay {
                left.sort_by_key(|job| job.serial);
            }
            prop_assert_eq!(left, came);
            Ok(())
        };
        TestRunner::new(config).run(&(any::<u64>(), bursts), property).unwrap();
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Quirk {
    None,
    /// One job in four goes right, whatever its class.
    Random,
    /// Adds 1,000,000 to each job.
    Stamps,
    /// One job in ten vanishes.
    Loses,
}

/// An even job leaves by `left` after 1, and an odd one by `right` after 3.
#[derive(Atomic, Clone)]
#[devs(input(job: u32), output(left: u32, right: u32), keep(job = |job| job % 2))]
struct Sorter {
    quirk: Quirk,
    held: u32,
    goes_right: bool,
}

impl Behavior for Sorter {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.held = input.job.iter().sum();
        self.goes_right = self.held % 2 == 1;
        match self.quirk {
            Quirk::Random => self.goes_right = cx.rng().random_bool(0.25),
            Quirk::Stamps => self.held += 1_000_000,
            Quirk::Loses if self.held.is_multiple_of(10) => return Next::never(),
            _ => {}
        }
        Next::after(if self.goes_right { 3 } else { 1 })
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if self.goes_right { out.right.send(self.held) } else { out.left.send(self.held) }
    }
}

/// One job every 10.
fn fed<M: Like<Sorter>>(model: M, jobs: impl IntoIterator<Item = u32>) -> Simulator<M> {
    let mut sim = Simulator::new(model).unwrap();
    for (job, round) in jobs.into_iter().zip(0..) {
        sim.inject(10 * round, |input| input.job.send(job)).unwrap();
    }
    sim
}

fn sorter(quirk: Quirk) -> Simulator<Sorter> {
    fed(Sorter { quirk, held: 0, goes_right: false }, 0..4_000)
}

/// Each job with its output and its time in system.
fn sorted(
    lumped: Lumped<Sorter>,
    jobs: impl IntoIterator<Item = u32>,
) -> Vec<(u32, &'static str, f64)> {
    let mut left = Vec::new();
    let note = |now: Time, out: &Outputs<Sorter>| {
        for (port, bag) in [("left", &out.left), ("right", &out.right)] {
            left.extend(bag.iter().map(|job| (*job, port, now.as_f64() % 10.0)));
        }
    };
    fed(lumped, jobs).run_receiving(Time::INFINITY, note).unwrap();
    left
}

#[test]
fn a_jobs_class_decides_its_output_and_its_time() {
    for method in METHODS {
        let fitted = by(method).observe::<Sorter>(sorter(Quirk::None), "", 40_000).fit().unwrap();
        let expected = [(9_001, "right", 3.0), (9_003, "right", 3.0), (9_004, "left", 1.0)];
        assert_eq!(sorted(fitted.model().unwrap(), [9_001, 9_003, 9_004]), expected, "{method}");
    }
}

#[test]
fn outputs_are_chosen_in_the_observed_shares_each_with_its_own_times() {
    for method in METHODS {
        let fitted = by(method).observe::<Sorter>(sorter(Quirk::Random), "", 40_000).fit().unwrap();
        let left = sorted(fitted.model().unwrap(), 0..4_000);
        let count = |way| left.iter().filter(|(_, port, time)| (*port, *time) == way).count();
        assert_eq!(count(("left", 1.0)) + count(("right", 3.0)), 4_000, "{}", fitted.report());
        assert_near(count(("right", 3.0)) as f64, 1_000.0, 0.15);
    }
}

#[test]
fn jobs_that_change_inside_need_an_identity() {
    let unidentified = by(Method::Delay).observe::<Sorter>(sorter(Quirk::Stamps), "", 2_000).fit();
    assert_refused(unidentified, ErrorKind::Setting, &["`left` at time 1", "identify_jobs"]);

    let observed = by(Method::Delay).observe::<Sorter>(sorter(Quirk::Stamps), "", 2_000);
    let observed = observed.identify_jobs(|job: &u32| job % 1_000_000).fit().unwrap();

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sorter.trace");
    let fit = |observer: Observer<Sorter>| {
        let mut sim = sorter(Quirk::Stamps).watch(observer)?;
        sim.run_to(2_000)?;
        sim.finish()?;
        by(Method::Delay).trace::<Sorter>(&file).fit()
    };
    let fitted = fit(Observer::new("", &file).identify_jobs(|job: &u32| job % 1_000_000)).unwrap();
    assert_eq!(sorted(fitted.model().unwrap(), [5, 6]), [(5, "right", 3.0), (6, "left", 1.0)]);
    assert_eq!(sorted(observed.model().unwrap(), [5, 6]), [(5, "right", 3.0), (6, "left", 1.0)]);
    let mistyped = fit(Observer::new("", &file).identify_jobs(|job: &Job| job.serial));
    assert_refused(mistyped, ErrorKind::Setting, &["`job`", "not of the type"]);
}

#[test]
fn the_automatic_choice_does_not_replay_jobs() {
    let lump = || Lump::new("Lumped").observe::<Sorter>(sorter(Quirk::Stamps), "", 2_000);
    assert_refused(
        lump().fit(),
        ErrorKind::Setting,
        &["`identify_jobs`", "would replay recorded messages", ".method(Method::Phase)"],
    );
    assert!(
        lump()
            .identify_jobs(|job: &u32| job % 1_000_000)
            .fit()
            .unwrap()
            .report()
            .method()
            .passes_jobs()
    );
    let mistyped = lump().identify_jobs(|job: &Job| job.serial).fit();
    assert_refused(mistyped, ErrorKind::Setting, &["not of the type"]);
}

#[test]
fn silently_lost_jobs_are_refused() {
    for method in METHODS {
        let lump = by(method).observe::<Sorter>(sorter(Quirk::Loses), "", 1_999);
        assert_refused(lump.fit(), ErrorKind::Setting, &["20 jobs entered and never left"]);
    }
}

#[test]
fn too_few_jobs_and_messages_that_are_no_jobs_are_refused() {
    let short = by(Method::Flow).observe::<Sorter>(sorter(Quirk::None), "", 40);
    assert_refused(short.fit(), ErrorKind::Setting, &["only 3 jobs"]);
    let other = by(Method::Flow).observe::<Device>(scripted(Device::timer(), &pokes([1])), "", 9);
    assert_refused(other.fit(), ErrorKind::Setting, &["`beep`", "not jobs"]);
}
