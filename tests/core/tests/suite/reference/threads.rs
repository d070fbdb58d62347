//! Groups on several threads, and networks with delays.

use std::time::Duration;

use devs_core::group::{DelayNetwork, Parallel};
use rand::RngExt;

use super::generate::{Couplings, SHAPES, lowest, pairs};
use super::models::Labelled;
use super::*;
use crate::parts::on_threads;

fn shared(group: Node, log: &Log, inputs: &Injections) -> Vec<Step> {
    macro_rules! run {
        ($group:expr) => {
            on_engine(Parallel::new($group).least_work(Duration::ZERO), log, inputs, false)
        };
    }
    match group {
        Node::Network(group) => run!(group),
        Node::Cellular(group) => run!(*group),
        Node::Broadcast(group) => run!(group),
        _ => unreachable!(),
    }
}

/// In the reference, each edge is a component.
fn delay_network(generator: &mut Generator) -> (DelayNetwork<Node, Labelled>, Processor) {
    let size = generator.rng.random_range(1..6);
    let (members, mut twins) = generator.children(size, 1);
    let (mut all, mut edges) = (Couplings::default(), Vec::new());
    for (from, to) in pairs(size) {
        if generator.rng.random() {
            let (label, delay) =
                (generator.rng.random_range(0..3), generator.rng.random_range(2..5));
            edges.push(((from, to, label), delay));
            all.labelled(0, (from, twins.len(), label));
            ['x', 'y']
                .into_iter()
                .for_each(|port| all.join(&[(Some(twins.len()), port)], &[(Some(to), port)]));
            twins.push(Processor::Line(f64::from(delay), Default::default()));
        }
    }
    (0..size).for_each(|member| all.inlet(member));
    (0..size).for_each(|member| all.outlet(member));
    (
        DelayNetwork::new(members, edges).unwrap().least_work(Duration::ZERO),
        Processor::coupled(twins, all.0, lowest),
    )
}

proptest! {
    #![proptest_config(config(96))]

    #[test]
    fn a_shared_group_agrees(shape in prop::sample::select(vec![3, 5, 6]), seed: u64, inputs in injections(), threads in 2..4_usize) {
        let mut generator = Generator::new(seed);
        let (group, twin) = SHAPES[shape](&mut generator, 1);
        let actual = on_threads(threads, || shared(group, &generator.log, &inputs));
        agree(&actual, &on_reference(twin, &generator.log, &inputs, false))?;
    }

    #[test]
    fn a_delay_network_agrees_in_step_and_apart(seed: u64, inputs in injections(), threads in 1..4_usize) {
        let mut generator = Generator::new(seed);
        let ((network, twin), log) = (delay_network(&mut generator), &generator.log);
        let expected = on_reference(twin, log, &inputs, false);
        agree(&on_engine(network.clone(), log, &inputs, false), &expected)?;

        let (mut outputs, end) = (Vec::new(), expected.last().map_or(0.0, |step| step.time));
        let now = on_threads(threads, || {
            let mut sim = started(network, &inputs, false);
            let receive = |time: Time, out: &Outputs<Node>| outputs.push((time.as_f64(), models::listed([('p', &out.p), ('q', &out.q)])));
            sim.run_receiving(Time::INFINITY, receive).unwrap();
            sim.now().as_f64()
        });
        prop_assert_eq!(now, end);
        let sent = expected.iter().filter(|step| !step.output.is_empty());
        prop_assert_eq!(outputs, sent.map(|step| (step.time, step.output.clone())).collect::<Vec<_>>());
        let mut transitions: Vec<Record> = expected.into_iter().flat_map(|step| step.transitions).collect();
        transitions.sort_by_key(|record| record.model);
        prop_assert_eq!(Step::new(end, log, Vec::new()).transitions, transitions);
    }
}
