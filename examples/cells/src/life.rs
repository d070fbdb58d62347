//! The Game of Life on a torus, with each generation spread over the cores.
//!
//! A cell tells its neighbours only of a change, so the run costs what moves.

use std::error::Error;
use std::time::Instant;

use devs_core::group::{Neighborhood, Parallel};
use devs_core::prelude::*;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The number of cells, which is rounded to a square
    #[arg(long, default_value_t = 1_000_000, value_parser = clap::value_parser!(u32).range(9..=100_000_000))]
    cells: u32,
    /// The number of generations
    #[arg(long, default_value_t = 50)]
    steps: u32,
    /// The number of threads; by default one for each core
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The seed of the first generation
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Atomic, Clone, Default)]
#[devs(input(change: i8), output(changed: i8))]
struct Cell {
    is_alive: bool,
    living_neighbors: i8,
}

impl Cell {
    fn decide(&self) -> Next {
        let changes =
            self.is_alive != matches!((self.is_alive, self.living_neighbors), (true, 2) | (_, 3));
        if changes { Next::after(1) } else { Next::never() }
    }
}

impl Behavior for Cell {
    // The first generation is born at time 0.
    fn start(&mut self, cx: &mut Context) -> Next {
        if cx.rng().random_bool(0.35) { Next::now() } else { Next::never() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.changed.send(if self.is_alive { -1 } else { 1 });
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.is_alive = !self.is_alive;
        self.decide()
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.living_neighbors += input.change.iter().sum::<i8>();
        self.decide()
    }
}

#[derive(Wiring)]
#[devs(member = Cell)]
#[couple(member.changed -> neighbor.change)]
struct Tell;

pub(crate) fn run(
    Arguments { cells, steps, threads, seed, json }: Arguments,
) -> Result<String, Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0).into()).build_global()?;
    let side = f64::from(cells).sqrt().round() as usize;
    let space =
        Cellular::<_, Tell>::wrapped(&[side, side], Neighborhood::moore(2)?, |_| Cell::default())?;
    let mut sim =
        Simulator::with_settings(Parallel::new(space.outlets([])), Settings::new().seed(seed))?;
    sim.run_to(0)?;

    let began = Instant::now();
    sim.run_to(steps)?;
    let seconds = began.elapsed().as_secs_f64();

    let (cells, alive) = (side * side, sim.model().iter().filter(|cell| cell.is_alive).count());
    // FNV-1a.
    let stir = |digest: u64, cell: &Cell| {
        (digest ^ u64::from(cell.is_alive)).wrapping_mul(0x100_0000_01b3)
    };
    let digest = format!("{:016x}", sim.model().iter().fold(0xcbf2_9ce4_8422_2325, stir));
    Ok(if json {
        serde_json::json!({ "cells": cells, "steps": steps, "alive": alive, "digest": digest, "seconds": seconds }).to_string()
    } else {
        format!(
            "After {steps} generations, {alive} of {cells} cells are alive (digest {digest}). That took {seconds:.2} s."
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_generation_follows_from_the_last_by_the_rule() {
        const SIDE: usize = 24;
        let space =
            Cellular::<_, Tell>::wrapped(&[SIDE, SIDE], Neighborhood::moore(2).unwrap(), |_| {
                Cell::default()
            });
        let mut sim =
            Simulator::new(Parallel::new(space.unwrap()).least_work(Default::default())).unwrap();
        let mut generation = |time| {
            sim.run_to(time).unwrap();
            sim.model().iter().map(|cell| cell.is_alive).collect::<Vec<_>>()
        };
        let mut last = generation(0);
        for time in 1..20 {
            let around = |cell: usize| {
                (0..9)
                    .filter(|at| {
                        last[(cell / SIDE + SIDE - 1 + at / 3) % SIDE * SIDE
                            + (cell + SIDE - 1 + at % 3) % SIDE]
                    })
                    .count()
            };
            last = (0..SIDE * SIDE)
                .map(|cell| around(cell) == 3 || last[cell] && around(cell) == 4)
                .collect();
            assert!(last.contains(&true) && generation(time) == last);
        }
    }
}
