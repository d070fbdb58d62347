//! M/M/1 with two clocks and a queue.

use std::collections::VecDeque;

use devs_benches::mm1::{gaps, services};
use devs_core::RandomStream;
use devs_core::rand_distr::Distribution;

use crate::Result;
use crate::streams::{self, ticks};
use crate::trial::Trial;
use crate::workload::Counts;

pub fn mm1(jobs: u64) -> Result<Trial> {
    let streams = streams::of_mm1()?;
    let run = |counts: &mut Counts| {
        *counts = simulate(jobs, streams);
        Ok(())
    };
    Trial::of(|| Ok([0; 4]), run, |counts| counts)
}

fn simulate(jobs: u64, [mut source, mut server]: [RandomStream; 2]) -> Counts {
    const NEVER: u64 = u64::MAX;
    let (gaps, services) = (gaps(), services());
    let mut gap = one_ahead(|| ticks(gaps.sample(&mut source)));
    let mut service = one_ahead(|| ticks(services.sample(&mut server)));
    let mut queue = VecDeque::new();
    let (mut arrival, mut departure) = (gap(), NEVER);
    let (mut left, mut done, mut time_in_system) = (jobs, 0, 0);
    while done < jobs {
        if arrival < departure {
            if queue.is_empty() {
                departure = arrival + service();
            }
            queue.push_back(arrival);
            left -= 1;
            arrival = if left > 0 { arrival + gap() } else { NEVER };
        } else {
            time_in_system += departure - queue.pop_front().expect("a job is in service");
            done += 1;
            departure = if queue.is_empty() { NEVER } else { departure + service() };
        }
    }
    [done, time_in_system, 0, 0]
}

/// Gives the same draws, each made one call early, so that the unpredictable choice of the next
/// event never waits for one.
fn one_ahead(mut draw: impl FnMut() -> u64) -> impl FnMut() -> u64 {
    let mut next = draw();
    move || std::mem::replace(&mut next, draw())
}
