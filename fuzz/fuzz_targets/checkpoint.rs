//! Resumes a checkpoint, and takes some steps from it.

#![no_main]

use std::path::Path;

use devs_core::blocks::Queue;
use devs_core::prelude::*;
use devs_core::{Result, StorablePorts};
use devs_fuzz::models::*;
use devs_fuzz::{blocks, scratch_file, sow, with_file};
use serde::Serialize;
use serde::de::DeserializeOwned;

const MAGIC: &[u8; 8] = b"DEVSCKPT";
/// The input's first byte chooses the model.
const RESUMERS: [fn(&Path) -> Result<()>; 6] = [
    resume::<Town>,
    resume::<PhaseLamp>,
    resume::<CrowdOfLamps>,
    resume::<Shop<Queue>>,
    resume::<Shop<FlowQueue>>,
    resume::<Shop<DelayQueue>>,
];

libfuzzer_sys::fuzz_target!(init: sow("checkpoint", seeds()), |input: &[u8]| drop(read(input)));

fn read(input: &[u8]) -> Result<()> {
    let (choice, mut result) = (input.first().copied().unwrap_or(0), Ok(()));
    let resume = RESUMERS[usize::from(choice) % RESUMERS.len()];
    with_file(&blocks::file_of(input, MAGIC), |file| result = resume(file));
    result
}

fn resume<M: Model<Inputs: StorablePorts> + DeserializeOwned>(file: &Path) -> Result<()> {
    let mut simulator = Simulator::<M>::resume(file)?;
    (0..10).try_for_each(|_| simulator.step().map(drop))?;
    drop((simulator.measures(), simulator.lumping()));
    Ok(())
}

fn seeds() -> Vec<Vec<u8>> {
    let files = [
        saved(hearing(town(), 3), 0.5),
        saved(hearing(PhaseLamp::new(), 4), 3.5),
        saved(hearing(CrowdOfLamps::new(3), 4), 3.5),
        saved(shop(queue()), 3.5),
        saved(shop(FlowQueue::new()), 3.5),
        saved(shop(DelayQueue::new()), 3.5),
    ];
    let seeds: Vec<_> =
        (0..).zip(&files).map(|(choice, file)| blocks::input_of(choice, file)).collect();
    seeds.iter().for_each(|seed| read(seed).unwrap());
    [seeds, files.to_vec()].concat()
}

fn saved<M: Model<Inputs: StorablePorts> + Serialize>(
    simulator: Result<Simulator<M>>,
    time: f64,
) -> Vec<u8> {
    let mut simulator = simulator.unwrap();
    simulator.run_to(time).unwrap();
    simulator.save(scratch_file()).unwrap();
    std::fs::read(scratch_file()).unwrap()
}
