//! The engine against a plain reference simulator, on random hierarchies full of ties.

mod changing;
mod generate;
mod models;
mod script;
mod simulator;
mod threads;

use std::collections::{BTreeMap, BTreeSet};

use devs_core::prelude::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use generate::Generator;
use models::Node;
use script::{Kind, Log, Messages, Record};
use simulator::{Processor, RootCoordinator};

/// A step's time, its transitions and what left the model.
#[derive(Debug, PartialEq)]
struct Step {
    time: f64,
    transitions: Vec<Record>,
    output: Messages,
}

impl Step {
    fn new(time: f64, log: &Log, mut output: Messages) -> Self {
        // The formalism gives no order among models or ports, but each keeps its own.
        let mut transitions = std::mem::take(&mut *log.lock().unwrap());
        transitions.sort_by_key(|record| record.model);
        output.sort_by_key(|(port, _)| *port);
        Self { time, transitions, output }
    }
}

type Injections = BTreeMap<u32, Messages>;

fn started<M: Like<Node>>(model: M, inputs: &Injections, classic: bool) -> Simulator<M> {
    let settings = if classic { Settings::new().classic() } else { Settings::new() };
    let mut sim = Simulator::with_settings(model, settings).unwrap();
    for (time, messages) in inputs {
        for (port, value) in messages {
            sim.inject(*time, |input| match port {
                'x' => input.x.send(*value),
                _ => input.y.send(*value),
            })
            .unwrap();
        }
    }
    sim
}

const MOST_STEPS: usize = 100_000;

fn on_engine(model: impl Like<Node>, log: &Log, inputs: &Injections, classic: bool) -> Vec<Step> {
    first_on_engine(MOST_STEPS, model, log, inputs, classic)
}

fn first_on_engine(
    most: usize,
    model: impl Like<Node>,
    log: &Log,
    inputs: &Injections,
    classic: bool,
) -> Vec<Step> {
    let (mut sim, mut steps) = (started(model, inputs, classic), Vec::new());
    while steps.len() < most
        && let Some(time) = sim.step().unwrap()
    {
        let output = models::listed([('p', &sim.outputs().p), ('q', &sim.outputs().q)]);
        steps.push(Step::new(time.as_f64(), log, output));
    }
    steps
}

fn on_reference(model: Processor, log: &Log, inputs: &Injections, classic: bool) -> Vec<Step> {
    first_on_reference(MOST_STEPS, model, log, inputs, classic)
}

fn first_on_reference(
    most: usize,
    model: Processor,
    log: &Log,
    inputs: &Injections,
    classic: bool,
) -> Vec<Step> {
    let inputs = inputs.iter().map(|(time, bag)| (f64::from(*time), bag.clone())).collect();
    let mut root = RootCoordinator { model, inputs, classic };
    std::iter::from_fn(|| root.step())
        .take(most)
        .map(|(time, output)| Step::new(time, log, output))
        .collect()
}

fn compare(seed: u64, depth: u32, inputs: &Injections, classic: bool) -> Result<(), TestCaseError> {
    let mut generator = Generator::new(seed);
    let (model, twin) = generator.model(depth);
    let actual = on_engine(model, &generator.log, inputs, classic);
    agree(&actual, &on_reference(twin, &generator.log, inputs, classic))
}

fn agree(actual: &[Step], expected: &[Step]) -> Result<(), TestCaseError> {
    for (number, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        prop_assert_eq!(actual, expected, "step {}, the engine on the left", number);
    }
    prop_assert_eq!(actual.len(), expected.len());
    Ok(())
}

fn injections() -> impl Strategy<Value = Injections> {
    let message = (prop::sample::select(vec!['x', 'y']), 0..1000_u32);
    prop::collection::btree_map(0..12_u32, prop::collection::vec(message, 1..4), 0..6)
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(256))]

    #[test]
    fn parallel_devs_agrees(depth in 0..4_u32, seed: u64, inputs in injections()) {
        compare(seed, depth, &inputs, false)?;
    }

    #[test]
    fn classic_devs_agrees(depth in 0..4_u32, seed: u64, inputs in injections()) {
        compare(seed, depth, &inputs, true)?;
    }
}

/// Agreement on models in which nothing happens would say nothing.
#[test]
fn the_random_models_are_full_of_ties_and_zero_delays() {
    let (mut shapes, mut steps) = (BTreeSet::new(), Vec::new());
    for seed in 0..60 {
        let mut generator = Generator::new(seed);
        let (_, twin) = generator.model(2);
        steps.extend(on_reference(twin, &generator.log, &Injections::new(), false));
        shapes.append(&mut generator.shapes);
    }
    assert_eq!(shapes.len(), generate::SHAPES.len());
    let often = |count: usize| count * 10 > steps.len();
    let with = |wanted: fn(&Record) -> bool| {
        steps.iter().filter(|step| step.transitions.iter().any(wanted)).count()
    };
    assert!(often(with(|record| record.kind == Kind::Confluent)));
    assert!(often(with(|record| record.bag.len() > 2)));
    assert!(often(steps.iter().filter(|step| !step.output.is_empty()).count()));
    assert!(often(steps.windows(2).filter(|pair| pair[0].time == pair[1].time).count()));
}
