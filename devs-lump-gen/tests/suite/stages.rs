//! Levels, milestones and clocks, against the formulas of queues; and jobs that split or join.

use std::collections::VecDeque;

use devs_core::ErrorKind;
use devs_core::lump::AlarmKind;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use devs_core::stats::Tally;
use devs_lump_gen::{Fitted, Lump, Method, RefusalKind, Role, refusal_of};

use crate::parts::{assert_near, assert_refused, assert_says, random, seeded};

/// As many clerks as the level says, each for an exponential time. A job then walks out, which takes 2.
#[derive(Atomic, Clone)]
#[devs(input(job: u64, clerks: u8), output(done: u64, served: u64))]
struct Counter {
    /// The mean time of a service that begins at a time.
    mean: fn(f64) -> f64,
    clerks: usize,
    waiting: VecDeque<u64>,
    /// When each job is next due, and whether it is being served. The first is the last.
    due: Vec<(Time, bool, u64)>,
}

impl Counter {
    fn new(mean: fn(f64) -> f64) -> Self {
        Self { mean, clerks: 0, waiting: VecDeque::new(), due: Vec::new() }
    }

    fn dispatch(&mut self, cx: &mut Context) -> Next {
        while self.due.iter().filter(|job| job.1).count() < self.clerks
            && let Some(job) = self.waiting.pop_front()
        {
            let time = (self.mean)(cx.now().as_f64()) * cx.sample::<f64>(Exp1);
            self.due.push((cx.now() + Time::new(time).unwrap(), true, job));
        }
        self.due.sort_by(|a, b| b.cmp(a));
        self.due.last().map_or(Next::never(), |job| Next::at(job.0))
    }
}

impl Behavior for Counter {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.clerks = input.clerks.iter().last().map_or(self.clerks, |count| (*count).into());
        self.waiting.extend(&input.job);
        self.dispatch(cx)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let (_, is_served, job) = self.due[self.due.len() - 1];
        if is_served { out.served.send(job) } else { out.done.send(job) }
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        if let Some((now, true, job)) = self.due.pop() {
            self.due.push((now + Time::new(2).unwrap(), false, job));
        }
        self.dispatch(cx)
    }
}

/// Poisson arrivals until `end`, with their times, and the clerks of a roster whose shifts last 50.
fn fed<M: Like<Counter>>(
    model: M,
    (rate, end): (f64, f64),
    roster: &[u8],
    seed: u64,
) -> (Simulator<M>, Vec<f64>) {
    let (mut simulator, mut random, mut arrivals) =
        (seeded(model, seed), random(seed), Vec::<f64>::new());
    for (shift, clerks) in roster.iter().cycle().take(end as usize / 50).enumerate() {
        simulator.inject(50.0 * shift as f64, |input| input.clerks.send(*clerks)).unwrap();
    }
    while let now = arrivals.last().unwrap_or(&0.0) + random.sample::<f64, _>(Exp1) / rate
        && now < end
    {
        simulator.inject(now, |input| input.job.send(arrivals.len() as u64)).unwrap();
        arrivals.push(now);
    }
    (simulator, arrivals)
}

fn lump_of(counter: Counter, roster: &[u8]) -> Lump {
    let (simulator, _) = fed(counter, (1.5, 8_000.0), roster, 0);
    Lump::new("Twin").explore(100_000).observe::<Counter>(simulator, "", 8_000)
}

/// When each job came, was served and left, and the alarms.
fn run(fitted: &Fitted, (rate, end): (f64, f64), roster: &[u8]) -> (Vec<[f64; 3]>, Vec<AlarmKind>) {
    let (mut simulator, arrivals) = fed(fitted.model::<Counter>().unwrap(), (rate, end), roster, 1);
    let mut jobs: Vec<_> = arrivals.iter().map(|time| [*time, f64::NAN, f64::NAN]).collect();
    let note = |now: Time, out: &Outputs<Counter>| {
        out.served.iter().for_each(|job| jobs[*job as usize][1] = now.as_f64());
        out.done.iter().for_each(|job| jobs[*job as usize][2] = now.as_f64());
    };
    simulator.run_receiving(end, note).unwrap();
    jobs.retain(|job| job[2].is_finite());
    (jobs, simulator.lumping()[0].1.alarms.iter().map(|alarm| alarm.kind).collect())
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    values.collect::<Tally>().mean()
}

/// The mean time in an M/M/c queue whose mean service is 1, by Erlang's C formula.
fn erlang_c(rate: f64, servers: u8) -> f64 {
    let blocked = (1..=servers)
        .fold(1.0, |blocked, server| rate * blocked / (f64::from(server) + rate * blocked));
    let servers = f64::from(servers);
    1.0 + blocked / (1.0 - rate / servers * (1.0 - blocked)) / (servers - rate)
}

#[test]
fn a_level_and_a_milestone_are_found_and_followed() {
    const ROSTER: &[u8] = &[2, 5, 0, 5, 5, 4, 2, 5];
    let fitted = lump_of(Counter::new(|_| 1.0), ROSTER).fit().unwrap();
    assert_eq!(fitted.report().method(), Method::Ranked);
    assert_says(fitted.report(), &["`clerks` is a level", "`served` is a milestone"]);
    // Three clerks were never observed.
    for clerks in [2, 3, 5] {
        let (jobs, _) = run(&fitted, (1.2, 50_000.0), &[clerks]);
        assert!(jobs.iter().all(|[came, served, left]| came - 1e-9 <= *served && served <= left));
        assert_near(mean(jobs.iter().map(|job| job[1] - job[0])), erlang_c(1.2, clerks), 0.1);
        assert_near(mean(jobs.iter().map(|job| job[2] - job[1])), 2.0, 0.05);
    }
    // Those that wait while there is no clerk are served soon after five come.
    let (jobs, _) = run(&fitted, (0.2, 50_000.0), &[0, 5]);
    let served = jobs.iter().filter(|job| job[0] % 100.0 < 50.0).map(|job| job[1] % 100.0);
    assert!(mean(served.map(|phase| f64::from((50.0..60.0).contains(&phase)))) > 0.9);

    assert_eq!(run(&fitted, (1.5, 8_000.0), ROSTER).1, []);
    assert!(run(&fitted, (1.5, 500.0), &[6]).1.contains(&AlarmKind::Level));
    assert!(run(&fitted, (1.5, 500.0), &[]).1.contains(&AlarmKind::Level));
}

#[test]
fn a_cycle_of_the_clock_is_found_and_followed() {
    let fitted = lump_of(Counter::new(|now| if now % 240.0 < 80.0 { 2.0 } else { 0.5 }), &[20])
        .fit()
        .unwrap();
    assert_says(fitted.report(), &["the clock, in a cycle of 240\n"]);
    let (jobs, _) = run(&fitted, (1.5, 40_000.0), &[20]);
    for (phases, expected) in [(5.0..65.0, 2.0), (90.0..230.0, 0.5)] {
        assert_near(
            mean(
                jobs.iter()
                    .filter(|job| phases.contains(&(job[0] % 240.0)))
                    .map(|job| job[1] - job[0]),
            ),
            expected,
            0.1,
        );
    }
}

#[test]
fn wear_is_followed_as_far_as_it_was_observed() {
    let fitted = lump_of(Counter::new(|now| 0.5 + now / 4_000.0), &[20]).fit().unwrap();
    let (jobs, alarms) = run(&fitted, (1.5, 8_000.0), &[20]);
    for (times, expected) in [(0.0..2_000.0, 0.75), (6_000.0..8_000.0, 2.25)] {
        assert_near(
            mean(jobs.iter().filter(|job| times.contains(&job[0])).map(|job| job[1] - job[0])),
            expected,
            0.1,
        );
    }
    assert_eq!(alarms, []);
    assert!(run(&fitted, (1.5, 12_000.0), &[20]).1.contains(&AlarmKind::Horizon));
}

/// What a press sends next.
#[derive(Clone, Default)]
struct Made {
    done: Vec<u64>,
    pieces: Vec<u64>,
    counts: Vec<f32>,
}

/// It gets the jobs that are held, and a job or else a part.
type Rule = fn(&mut Vec<u64>, Option<u64>, &mut Made);

#[derive(Atomic, Clone)]
#[devs(input(job: u64, part: ()), output(done: u64, piece: u64, count: f32))]
struct Press(Rule, Vec<u64>, Made);

impl Behavior for Press {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        for message in input.job.iter().copied().map(Some).chain(input.part.iter().map(|()| None)) {
            self.0(&mut self.1, message, &mut self.2);
        }
        Next::after(0.1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.extend(self.2.done.iter().copied());
        out.piece.extend(self.2.pieces.iter().copied());
        out.count.extend(self.2.counts.iter().copied());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.2 = Made::default();
        Next::never()
    }
}

/// Each job comes `copies` times, and if so wanted two parts come after every second.
fn pressed(rule: Rule, copies: u32, has_parts: bool) -> Lump {
    let mut simulator = seeded(Press(rule, Vec::new(), Made::default()), 0);
    for step in 0..900 {
        simulator.inject(step, |input| input.job.send((step / copies).into())).unwrap();
        if has_parts && step % 2 == 1 {
            simulator.inject(f64::from(step) + 0.3, |input| input.part.extend([(); 2])).unwrap();
        }
    }
    Lump::new("Twin").explore(3_000).observe::<Press>(simulator, "", 900)
}

#[track_caller]
fn assert_refusal(lump: Lump, kind: RefusalKind, parts: &[&str]) {
    let error = lump.fit().unwrap_err();
    assert_eq!(refusal_of(&error).map(|refusal| refusal.kind), Some(kind), "{error}");
    assert_says(&error, parts);
}

#[test]
fn pieces_and_signals_beside_the_jobs_are_refused_with_a_remedy_that_works() {
    let splitting: Rule = |_, job, made| {
        made.pieces.extend([job; 3].into_iter().flatten());
        made.done.extend(job);
    };
    let split = || pressed(splitting, 1, false);
    assert_refusal(
        split(),
        RefusalKind::SplitOrJoin,
        &["3.0 messages leave by `piece`", r#".role("piece", Role::Ignored)"#],
    );
    assert!(split().role("piece", Role::Ignored).fit().unwrap().report().method().passes_jobs());

    let counting: Rule = |_, job, made| {
        made.counts.push(0.5);
        made.done.extend(job);
    };
    let counted = || pressed(counting, 1, false);
    assert_refusal(
        counted().method(Method::Tree),
        RefusalKind::Signal,
        &[r#".role("count", Role::Ignored)"#],
    );
    assert_says(
        counted().role("count", Role::Ignored).fit().unwrap().report(),
        &["sends nothing by `count`"],
    );
    assert_refused(
        counted().role("count", Role::Level).fit(),
        ErrorKind::Setting,
        &["`count`", "input(job"],
    );
}

#[test]
fn jobs_that_are_joined_at_one_port_or_at_two_are_refused() {
    let thirds: Rule = |held, job, made| {
        held.extend(job);
        made.done.extend(job.filter(|_| held.len().is_multiple_of(3)));
    };
    assert_refusal(
        pressed(thirds, 3, false),
        RefusalKind::SplitOrJoin,
        &["joined", "3.0 messages enter"],
    );
    let assembly: Rule = |held, job, made| match job {
        Some(job) => held.insert(0, job),
        None => made.done.extend(held.pop()),
    };
    assert_says(
        pressed(assembly, 1, true).fit().unwrap_err(),
        &["the messages at `part` never leave", "joined"],
    );
}
