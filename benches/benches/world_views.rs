//! The single server of `worldviews` beside a hand-written loop, and its four models at each level
//! of analysis. The contenders take turns at short runs, and each is given its fastest.

use std::hint::black_box;
use std::time::Instant;

use devs_core::RandomStream;
use devs_core::prelude::*;
use devs_core::rand_distr::{Distribution, Exp1};
use devs_core::stats::Level;
use devs_core::world_view::{Analysis, ScanSettings};
use worldviews::{Harbor, MachineRepair, Mvs, SingleServer};

const JOBS: u64 = 10_000;
const ROUNDS: u64 = 200;

/// Gives the stream that the engine has for an outermost model.
#[derive(Atomic)]
struct Tap(Option<RandomStream>);

impl Behavior for Tap {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.0 = Some(cx.rng().clone());
        Next::never()
    }
}

/// Two clocks and a counter, with the model's draws and its statistic, and no check of a delay.
#[inline(never)]
fn by_hand(seed: u64) -> (Time, f64) {
    const ROUNDER: f64 = (1_u64 << 52) as f64;
    let tap = Simulator::with_settings(Tap(None), Settings::new().seed(seed)).unwrap();
    let mut stream = tap.finish().unwrap().0.unwrap();
    let mut draw = |mean: f64| {
        let units = mean * Distribution::<f64>::sample(&Exp1, &mut stream);
        ((units * Time::TICKS_PER_UNIT as f64 + ROUNDER).to_bits() - ROUNDER.to_bits()).max(1)
    };
    let (mut arrival, mut departure) = (0, u64::MAX);
    let (mut waiting, mut served, mut queue_length) = (0_u32, 0, Level::new(0.0));
    loop {
        if arrival < departure {
            let now = arrival;
            arrival += draw(SingleServer::MEAN_GAP);
            if departure == u64::MAX {
                departure = now + draw(SingleServer::MEAN_SERVICE);
            } else {
                waiting += 1;
                queue_length.set(Time::from_ticks(now), f64::from(waiting));
            }
            continue;
        }
        let now = Time::from_ticks(departure);
        served += 1;
        if served == JOBS {
            return (now, queue_length.mean(now));
        } else if waiting == 0 {
            departure = u64::MAX;
        } else {
            waiting -= 1;
            queue_length.set(now, f64::from(waiting));
            departure += draw(SingleServer::MEAN_SERVICE);
        }
    }
}

/// The time at which the run ends, and the first measure.
#[inline(never)]
fn simulate(model: impl Model, seed: u64) -> (Time, f64) {
    let mut sim = Simulator::with_settings(model, Settings::new().seed(seed)).unwrap();
    sim.run().unwrap();
    (sim.now(), sim.measures().iter().next().unwrap().1)
}

fn timed(fastest: &mut f64, run: impl FnOnce() -> (Time, f64)) -> (Time, f64) {
    let began = Instant::now();
    let result = black_box(run());
    *fastest = fastest.min(began.elapsed().as_secs_f64() * 1e9 / JOBS as f64);
    result
}

fn main() {
    type Run = fn(ScanSettings, u64) -> (Time, f64);
    let models: [(&str, Run); 4] = [
        ("single server", |scan, seed| simulate(SingleServer::new(JOBS, scan), seed)),
        ("machine repair", |scan, seed| {
            simulate(MachineRepair::new(JOBS, Time::from_units(2), scan), seed)
        }),
        ("harbor", |scan, seed| simulate(Harbor::new(JOBS, scan), seed)),
        ("MVS", |scan, seed| simulate(Mvs::new(JOBS, scan), seed)),
    ];
    let levels = [Analysis::None, Analysis::DataFlow, Analysis::Full];
    let (mut hand, mut times) = (f64::INFINITY, [[f64::INFINITY; 3]; 4]);
    for seed in 0..ROUNDS {
        let (end, queue_length) = timed(&mut hand, || by_hand(seed));
        for (number, (_, run)) in models.iter().enumerate() {
            for (fastest, level) in times[number].iter_mut().zip(levels) {
                let result =
                    timed(fastest, || run(black_box(ScanSettings::new().analysis(level)), seed));
                let is_same = result.0 == end && (result.1 - queue_length).abs() < 1e-9;
                assert!(number > 0 || is_same, "the loop and the model differ");
            }
        }
    }
    println!("{:<16}{:>10}{:>10}{:>10}", "ns for each job", "none", "data flow", "full");
    for ((name, _), [none, data_flow, full]) in models.iter().zip(times) {
        println!("{name:<16}{none:>10.1}{data_flow:>10.1}{full:>10.1}");
    }
    let ratio = times[0][2] / hand;
    println!(
        "The hand-written single server takes {hand:.1} ns; full analysis takes {ratio:.2} times as long."
    );
}
