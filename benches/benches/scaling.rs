//! How the CPU time of processes, calendars and queues grows with ten times the size.
//!
//! Each model of size n has O(n) events. A ratio near 10 means that an event costs O(1) or O(log n), and one
//! near 100 that it costs the length of a line. The program fails if a ratio is above 20.
//!
//! A word on the command line selects the cases whose names contain it.

use cpu_time::ThreadTime;
use devs_core::blocks::{ByJob, Queue};
use devs_core::prelude::*;
use devs_core::process::*;
use devs_core::rand_distr::{Exp, Uniform};
use devs_core::{Error, Result};

/// Even the smaller size must not fit the processor's caches, or the ratio would measure those.
const SMALL: u32 = 100_000;
const ROUNDS: usize = 2;
const MOST: f64 = 20.0;
/// A model without any line. It shows what the processor's caches alone add to the ratio.
const CONTROL: &str = "holds alone, for comparison";

/// Runs a model of a size.
type Case = Box<dyn Fn(u32) -> Result<()>>;

fn processes(first: impl AsyncFn(u32) -> Outcome + Copy + 'static) -> Case {
    Box::new(move |n| {
        Simulator::new(Processes::new(move || async move { first(n).await }))?.run().map(drop)
    })
}

/// A time from 1 to 100.
fn span() -> f64 {
    sample(Uniform::new(1.0, 100.0).expect("the range is not empty"))
}

/// Each of n processes gives up a wait after a random time, and so leaves from the middle of its line.
fn renege<W: IntoFuture<Output = Outcome<T>> + 'static, T: 'static>(
    n: u32,
    wait: impl Fn() -> W,
) -> Outcome {
    for wait in (0..n).map(|_| wait()) {
        spawn(async move { within(span(), wait).await.map(drop) });
    }
    Ok(())
}

/// Each of n processes comes at a random time, and is served.
fn serve(n: u32, work: u32, request: impl Fn(u32) -> Request) -> Outcome {
    for request in (0..n).map(request) {
        spawn(async move {
            hold(span()).await?;
            request.serve(work).await
        });
    }
    Ok(())
}

fn machines(n: u32, make: impl Fn(String, u32) -> Resource) -> Vec<Resource> {
    (0..n).map(|index| make(format!("machine {index}"), index)).collect()
}

/// Hardly two neighbours have the same.
fn priority(job: u32) -> i64 {
    i64::from(job * 37 % 101)
}

/// All n servers leave at time 150, and come back 50 later.
fn one_break(n: u32) -> Result<Calendar> {
    let shifts = [(150.0, n as usize), (50.0, 0), (f64::INFINITY, n as usize)];
    Ok(Calendar::shifts(shifts)?.at_shift_end(InService::Resume))
}

fn breakable(n: u32) -> Calendar {
    let [up, down] = [0.01, 0.1].map(|rate| Exp::new(rate).expect("the rate is above zero"));
    Calendar::constant(n as usize).breakdowns(up, down, InService::Resume)
}

/// A pre-emptive `Queue` gets 2n jobs of 200, one by one within the first 100 units of time.
fn queue(calendar: fn(u32) -> Result<Calendar>) -> Case {
    Box::new(move |n| {
        let desk = Queue::new(Time::new(200)?).priority(ByJob::new(|job: &u32, _| priority(*job)));
        let mut sim = Simulator::new(desk.preemptive().calendar(calendar(n)?))?;
        for job in 0..2 * n {
            sim.inject(f64::from(job) * 50.0 / f64::from(n), |input| input.job.send(job))?;
        }
        sim.run().map(drop)
    })
}

fn lines() -> Vec<(&'static str, Case)> {
    vec![
        (
            CONTROL,
            processes(async |n| {
                (0..n).for_each(|_| _ = spawn(hold(span())));
                Ok(())
            }),
        ),
        (
            "reneging at a resource",
            processes(async |n| {
                let desk = Resource::new("desk", 0);
                renege(n, || desk.request())
            }),
        ),
        (
            "reneging at a store",
            processes(async |n| {
                let store = Store::<u8>::new("store");
                renege(n, || store.get())
            }),
        ),
        (
            "reneging at a container",
            processes(async |n| {
                let tank = Container::new("tank", 1.0, 1.0);
                renege(n, || tank.put(1.0))
            }),
        ),
        (
            "reneging at a condition",
            processes(async |n| {
                let flag = Variable::new(false);
                renege(n, || until(move || flag.get()))
            }),
        ),
        (
            "reneging at a join",
            processes(async |n| {
                let other = spawn(hold(1000));
                renege(n, || other)
            }),
        ),
        (
            "joining a line by priority",
            processes(async |n| {
                let desk = Resource::new("desk", 1);
                serve(n, 1, |job| desk.request().priority(priority(job)))
            }),
        ),
        (
            "requests of many sizes",
            processes(async |n| {
                let cores = Resource::new("cores", n as usize);
                serve(n, 1, |job| cores.request().units(1 + job * 37 % n))
            }),
        ),
        (
            "joint requests for one pair",
            processes(async |n| {
                let (nurses, doctor) = (Resource::new("nurses", 2), Resource::new("doctor", 1));
                serve(n, 1, |_| nurses.request().and(doctor))
            }),
        ),
        (
            "joint requests for many pairs",
            processes(async |n| {
                let crew = Resource::new("crew", n as usize);
                let machines = machines(n / 4, |name, _| Resource::new(name, 1));
                serve(n, 200, |job| crew.request().and(machines[job as usize / 4]))
            }),
        ),
        (
            "a pre-emptive resource of many units",
            processes(async |n| {
                let pool = Resource::new("pool", n as usize / 2).preemptive();
                serve(n, 200, |job| pool.request().priority(priority(job)))
            }),
        ),
        ("a pre-emptive queue of many servers", queue(|n| Ok(Calendar::constant(n as usize)))),
    ]
}

fn forks_and_joins() -> Vec<(&'static str, Case)> {
    vec![
        (
            "all_of processes",
            processes(async |n| all_of((0..n).map(|_| spawn(hold(span())))).await.map(drop)),
        ),
        (
            "all_of requests",
            processes(async |n| {
                let desk = Resource::new("desk", 1);
                all_of((0..n).map(|_| desk.request().serve(1))).await.map(drop)
            }),
        ),
        (
            "first_of blocks of two steps",
            processes(async |n| {
                first_of((0..n).map(|_| async { hold(span()).await.and(hold(200).await) }))
                    .await
                    .map(drop)
            }),
        ),
        (
            "a chain of joins",
            processes(async |n| {
                (0..n)
                    .fold(spawn(hold(200)), |before, index| {
                        spawn(async move {
                            hold(f64::from(index) / f64::from(n)).await?;
                            before.await
                        })
                    })
                    .await
            }),
        ),
        (
            "many joins at one instant",
            processes(async |n| {
                (0..n).for_each(|_| _ = spawn(async { spawn(hold(1)).await }));
                Ok(())
            }),
        ),
        (
            "a condition on many variables",
            processes(async |n| {
                let flags: Vec<_> = (0..n).map(|_| Variable::new(false)).collect();
                within(1, until(|| flags.iter().any(|flag| flag.get()))).await.map(drop)
            }),
        ),
    ]
}

/// At most 100,000 servers can break down.
fn a_tenth(case: Case) -> Case {
    Box::new(move |n| case(n / 10))
}

fn calendars() -> Vec<(&'static str, Case)> {
    vec![
        (
            "many resources with calendars",
            processes(async |n| {
                let machines = machines(n, |name, _| {
                    let shifts = Calendar::shifts([(50.0 + span(), 1), (span(), 0)]);
                    Resource::with_calendar(name, shifts.expect("the lengths are above zero"))
                });
                serve(n, 200, |job| machines[job as usize].request())
            }),
        ),
        (
            "breakable servers of a resource",
            a_tenth(processes(async |n| {
                let pool = Resource::with_calendar("pool", breakable(n));
                serve(n, 200, |_| pool.request())
            })),
        ),
        ("breakable servers of a queue", a_tenth(queue(|n| Ok(breakable(n))))),
        (
            "a shift's end at a resource",
            processes(async |n| {
                let pool = Resource::with_calendar("pool", one_break(n)?);
                serve(2 * n, 200, |_| pool.request())
            }),
        ),
        ("a shift's end at a queue", queue(one_break)),
    ]
}

/// The CPU seconds of one run, as the mean of so many.
fn seconds(case: &Case, size: u32, runs: u32) -> Result<f64> {
    let began = ThreadTime::now();
    (0..runs).try_for_each(|_| case(size))?;
    Ok(began.elapsed().as_secs_f64() / f64::from(runs))
}

fn main() -> Result<()> {
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let cases = [lines(), forks_and_joins(), calendars()].into_iter().flatten();
    println!("{:38}{:>9}{:>9}  ratio", "CPU ms at the size", SMALL, 10 * SMALL);
    let mut worst = 0.0_f64;
    for (name, case) in cases.filter(|(name, _)| name.contains(&word)) {
        // Other work on the machine only ever adds time, so the least of each size counts.
        let (mut small, mut large) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..ROUNDS {
            small = small.min(seconds(&case, SMALL, 3)?);
            large = large.min(seconds(&case, 10 * SMALL, 1)?);
        }
        println!("{name:38}{:9.2}{:9.2}{:7.1}", 1e3 * small, 1e3 * large, large / small);
        if name != CONTROL {
            worst = worst.max(large / small);
        }
    }
    if worst > MOST {
        return Err(Error::new(
            devs_core::ErrorKind::Limit,
            format_args!("a ratio is above {MOST}"),
        ));
    }
    Ok(())
}
