//! `flow` and `delay` from logs of jobs.

use devs_core::ErrorKind;
use devs_core::records::{Reader, Unit};
use devs_lump_gen::Method;
use proptest::prelude::*;

use super::*;

#[test]
fn a_single_server_gives_flow_and_its_formula_at_another_load() {
    let fitted = Saved::of_jobs(single_server(0.6, 30_000)).lump().fit().unwrap();
    assert_eq!(fitted.report().method(), Method::Flow, "{}", fitted.report());
    let arrivals = poisson(0.3, 30_000).map(|time| Time::new(time).unwrap());
    let [mean, p95] = driven(&fitted, arrivals, 1);
    assert_near(mean, 1.0 / 0.7, 0.05);
    assert_near(p95, 20_f64.ln() / 0.7, 0.05);
}

#[test]
fn jobs_that_never_wait_give_delay() {
    let jobs = poisson(2.0, 10_000)
        .zip(exponentials(2))
        .map(|(arrival, work)| (arrival, arrival + 5.0 * work));
    let fitted = Saved::of_jobs(jobs).lump().fit().unwrap();
    assert_eq!(fitted.report().method(), Method::Delay, "{}", fitted.report());
    let [mean, p95] = driven(&fitted, poisson(2.0, 20_000).map(|time| Time::new(time).unwrap()), 1);
    assert_near(mean, 5.0, 0.05);
    assert_near(p95, 5.0 * 20_f64.ln(), 0.05);
}

#[derive(Atomic)]
#[devs(input(job: String), output(failed: String, ok: String, other: String), keep(job))]
struct Desk;

impl Behavior for Desk {}

#[test]
fn classes_and_outcomes_are_matched_by_name_across_logs() {
    let log = |kinds: &[(&str, u32, &str)]| {
        let row = |(job, (class, work, outcome)): (u32, &(&str, u32, &str))| {
            format!("{},{work},{class},{outcome}", 10 * job)
        };
        Saved::new("arrival,duration,type,status", (0..200).zip(kinds.iter().cycle()).map(row))
    };
    let (first, second) =
        (log(&[("b", 2, "ok"), ("c", 3, "")]), log(&[("a", 1, "Failed"), ("b", 2, "ok")]));
    let fitted = first.lump().log(&second.file).method(Method::Delay).fit().unwrap();
    assert_says(
        fitted.report(),
        &["`failed` for \"Failed\", `ok` for \"ok\", `other` for the rest"],
    );

    let mut simulator = Simulator::new(fitted.model::<Desk>().unwrap()).unwrap();
    simulator.inject(0, |input| input.job.extend(["c", "b", "a"].map(str::to_owned))).unwrap();
    let mut left = Vec::new();
    let record = |now: Time, out: &Outputs<Desk>| {
        left.push((
            now.as_f64(),
            [&out.failed, &out.ok, &out.other]
                .map(|bag| bag.iter().cloned().collect::<String>())
                .join("|"),
        ))
    };
    simulator.run_receiving(9, record).unwrap();
    assert_eq!(
        left,
        [(1.0, "a||"), (2.0, "|b|"), (3.0, "||c")].map(|(time, text)| (time, text.to_owned()))
    );
    assert_refused(fitted.model::<Station>(), ErrorKind::Mismatch, &["failed: _"]);
}

#[test]
fn rare_classes_and_outcomes_are_pooled_with_a_warning() {
    let rows = (0..3_000).map(|job| format!("{job},0.5,c{},o{}", job % 100, job % 40));
    let fitted = Saved::new("arrival,duration,class,outcome", rows).lump().fit().unwrap();
    let warnings = fitted.report().warnings().collect::<String>();
    assert_says(warnings, &["64 commonest classes", "the other 36", "the other 8 share `other`"]);
    assert_eq!(fitted.source().unwrap().matches(": P,").count(), 32);
}

#[test]
fn jobs_that_all_outlast_the_arrivals_are_fitted() {
    let log = Saved::of_jobs((0..50).map(f64::from).map(|job| (job, job + 99.0)));
    assert_eq!(lone_job(&log.lump().fit().unwrap()), 99.0);
}

#[test]
fn lost_jobs_are_left_out_and_unfinished_ones_are_counted() {
    let row = |job| match job {
        // Every tenth is never closed, and the last four are cut off.
        _ if job % 10 == 0 || job >= 96 => format!("{job},"),
        _ => format!("{job},{}", job + 5),
    };
    let fitted = Saved::new("arrival,departure", (0..100).map(row))
        .lump()
        .method(Method::Delay)
        .fit()
        .unwrap();
    let facts = ["10 unfinished jobs are left out as lost", "4 jobs (4.4%) were still open"];
    assert_says(fitted.report(), &facts);
    assert_eq!(lone_job(&fitted), 5.0);
}

#[test]
fn skipped_rows_become_warnings_and_a_warm_up_is_left_out() {
    let jobs = (0..100).map(f64::from).map(|job| (job, job + if job < 50.0 { 0.25 } else { 0.5 }));
    let log = Saved::of_jobs(jobs.chain([(7.0, 6.0)]));
    let fitted = log.lump().warm_up(50).unwrap().fit().unwrap();
    assert_says(
        fitted.report().warnings().collect::<String>(),
        &["desk.csv: 1 row skipped, departure before arrival: line 102"],
    );
    assert_eq!(lone_job(&fitted), 0.5);
}

#[test]
fn times_are_converted_to_the_unit_of_the_model() {
    let log = Saved::of_jobs(
        (0..50).map(f64::from).map(|job| (1_000_000.0 * job, 1_000_000.0 * job + 90.0)),
    );
    let seconds = || log.lump().reader(Reader::new().time_unit(Unit::Seconds));
    assert_eq!(lone_job(&seconds().model_unit(Unit::Minutes).fit().unwrap()), 1.5);
    assert_refused(
        seconds().model_unit(Unit::Milliseconds).fit(),
        ErrorKind::Limit,
        &["desk.csv", "lasts longer"],
    );
    assert_refused(
        log.lump().model_unit(Unit::Minutes).fit(),
        ErrorKind::Setting,
        &["--time-unit"],
    );
}

#[test]
fn the_source_depends_neither_on_the_folder_nor_on_the_order_of_rows() {
    let mut jobs: Vec<_> = single_server(0.5, 500).collect();
    let source = Saved::of_jobs(jobs.clone()).lump().fit().unwrap().source().unwrap();
    jobs.reverse();
    assert_eq!(source, Saved::of_jobs(jobs).lump().fit().unwrap().source().unwrap());
}

#[test]
fn what_cannot_be_fitted_is_refused() {
    let (jobs, arrivals) =
        (Saved::of_jobs(single_server(0.5, 100)), Saved::of_arrivals(poisson(1.0, 100)));
    let (few, at_once) = (Saved::of_jobs(single_server(0.5, 8)), Saved::of_jobs([(1.0, 2.0); 50]));
    let unfinished = Saved::new("arrival,departure", (0..50).map(|job| format!("{job},")));
    let cases = [
        (jobs.lump().method(Method::Phase), "a log shows no states"),
        (arrivals.lump().method(Method::Delay), "arrivals alone"),
        (in_shop(jobs.lump(), 0.5, Station::single(), 9), "traces and logs"),
        (jobs.lump().warm_up(1e6).unwrap(), "nothing after a warm-up"),
        (few.lump(), "only 6 jobs"),
        (at_once.lump(), "the log desk.csv lasts from time 0 to 0"),
        (unfinished.lump(), "only 0 jobs"),
    ];
    for (lump, cause) in cases {
        assert_refused(lump.fit(), ErrorKind::Setting, &[cause]);
    }
    assert_refused(
        jobs.lump().log(&arrivals.file).fit(),
        ErrorKind::Mismatch,
        &["lacks departures"],
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Ties, jobs that take no time and overtaking all occur.
    #[test]
    fn the_most_jobs_inside_are_those_of_a_plain_count(jobs in prop::collection::vec((0..60_u32, 0..9_u32), 40..80)) {
        let log = Saved::of_jobs(jobs.iter().map(|(arrival, work)| (f64::from(*arrival), f64::from(arrival + work))));
        let inside = |now: u32| {
            let staying = jobs.iter().filter(|(arrival, work)| (*arrival..arrival + work).contains(&now)).count();
            let before = jobs.iter().filter(|(arrival, work)| *arrival < now && now < arrival + work).count();
            // One that takes no time comes and goes before the others of its instant.
            staying.max(before + usize::from(jobs.contains(&(now, 0))))
        };
        let most = (0..60).map(inside).max().unwrap();
        let fitted = log.lump().method(Method::Delay).fit().unwrap();
        assert_says(fitted.report(), &[&format!("{} jobs passed through;", jobs.len()), &format!("at most {most} were")]);
    }
}

#[test]
fn lumped_jobs_that_are_due_together_leave_in_one_step() {
    let log =
        Saved::of_jobs((0..900).map(|job| (f64::from(job / 3 * 10), f64::from(job / 3 * 10 + 5))));
    for method in [devs_lump_gen::Method::Flow, devs_lump_gen::Method::Delay] {
        let model = log.lump().method(method).fit().unwrap().model::<Station>().unwrap();
        let mut sim = Simulator::new(model).unwrap();
        for batch in 0..100 {
            let jobs = (0..3).map(|serial| devs_core::frame::Job::new(serial, Time::ZERO));
            sim.inject(100 * batch + 1, |input| input.job.extend(jobs)).unwrap();
        }
        let mut steps = Vec::new();
        sim.run_receiving(20_000, |now, out| steps.push((now, out.done.len()))).unwrap();
        assert!(steps.is_sorted_by(|earlier, later| earlier.0 < later.0), "{method}: {steps:?}");
        assert!(steps.iter().any(|(_, jobs)| *jobs == 3), "{method}: {steps:?}");
        assert_eq!(steps.iter().map(|(_, jobs)| jobs).sum::<usize>(), 300);
    }
}
