//! Reads a trace, fits a model to it, and writes, runs or checks that model.

#![no_main]

use std::path::Path;

use devs_core::blocks::Queue;
use devs_core::lump::{Method, Observable, Observer};
use devs_core::prelude::*;
use devs_fuzz::models::{Lamp, hearing, lamps, queue, shop};
use devs_fuzz::{blocks, scratch_file, sow, with_file};
use devs_lump_gen::Lump;

/// Those that a trace can serve. The input's first byte chooses one.
const METHODS: [Method; 6] =
    [Method::Flow, Method::Delay, Method::Population, Method::Phase, Method::Tree, Method::Shared];

libfuzzer_sys::fuzz_target!(init: sow("trace", seeds()), |input: &[u8]| {
    let choice = input.first().copied().unwrap_or(0);
    with_file(&blocks::file_of(input, b"DEVSTRC\n"), |file| drop(fit(file, choice)));
});

fn fit(file: &Path, choice: u8) -> devs_core::Result<()> {
    let lump = Lump::new("Fuzzed").__any_trace(file).intervals(1 + usize::from(choice / 12 % 2));
    let lump = lump.method(METHODS[usize::from(choice % 6)]);
    if choice / 6 % 2 == 1 {
        return lump.replications(2).check().map(|check| drop(check.to_string()));
    }
    let fitted = lump.fit()?;
    fitted.source()?;
    match fitted.model::<Lamp>() {
        Ok(model) => steps(hearing(model, 5)?),
        Err(_) => steps(shop(fitted.model::<Queue>()?)?),
    }
}

fn steps(mut simulator: Simulator<impl Model>) -> devs_core::Result<()> {
    (0..30).try_for_each(|_| simulator.step().map(drop))
}

fn seeds() -> Vec<Vec<u8>> {
    let jobs = trace::<Queue>(shop(queue()), "desk", Method::Flow, 60);
    let phase = trace::<Lamp>(hearing(Lamp::default(), 30), "", Method::Phase, 90);
    let crowd = trace::<Broadcast<Lamp>>(hearing(lamps(), 15), "", Method::Population, 45);
    let by_method = [&jobs, &jobs, &crowd, &phase, &jobs, &jobs];
    let seed = |choice: u8| blocks::input_of(choice, by_method[usize::from(choice % 6)]);
    let seeds: Vec<_> = (0..18).map(seed).collect();
    for seed in &seeds[..12] {
        with_file(&blocks::file_of(seed, b"DEVSTRC\n"), |file| fit(file, seed[0]).unwrap());
    }
    [seeds, vec![jobs]].concat()
}

fn trace<T: Observable>(
    simulator: devs_core::Result<Simulator<impl Model>>,
    path: &str,
    method: Method,
    end: u32,
) -> Vec<u8> {
    let observer = Observer::<T>::new(path, scratch_file()).only_for(method).probe_depth(0);
    let mut simulator = simulator.unwrap().watch(observer).unwrap();
    simulator.run_to(end).unwrap();
    simulator.finish().unwrap();
    std::fs::read(scratch_file()).unwrap()
}
