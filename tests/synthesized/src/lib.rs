//! Models that were generated from entity structures, compiled where every warning is an error.

#![cfg(test)]
#![deny(warnings)]

mod models;

use devs_core::blocks::Queue;
use devs_core::entity::{EntityStructure, Pruning};
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::include_synthesized;
use devs_core::prelude::*;
use devs_core::structure::Structure;
use models::*;

include!(concat!(env!("OUT_DIR"), "/cases.rs"));
include_synthesized!(Again);
include_synthesized!(Branch);
include_synthesized!(Expanded);
include_synthesized!(OnePlant);
include_synthesized!(Plant);
include_synthesized!(Reloaded);
include_synthesized!(Reshaped);
include_synthesized!(Rewired);

/// The time of each output, with its sums and its counts.
type Sent = Vec<(Time, [Vec<u64>; 2])>;

fn sent<M: Entity + Like<Adder>>() -> Sent {
    let (mut simulator, mut sent) =
        (Simulator::new(M::from_pruning(&Pruning::new()).unwrap()).unwrap(), Vec::new());
    for time in [0, 1, 4, 4, 9, 20] {
        simulator.inject(time, |input| input.number.send(7 * time + 3)).unwrap();
    }
    let note = |now, out: &Outputs<Adder>| {
        let mut bags = [&out.sum, &out.count].map(|bag| bag.iter().copied().collect::<Vec<_>>());
        bags.iter_mut().for_each(|bag| bag.sort_unstable());
        sent.push((now, bags));
    };
    simulator.run_receiving(60, note).unwrap();
    sent
}

#[test]
fn flatten_and_deepen_leave_the_behaviour_at_the_boundary_unchanged() {
    for (seed, [before, after]) in all_cases().into_iter().enumerate() {
        assert!(before.len() >= 3, "case {seed} sends next to nothing");
        assert_eq!(before, after, "case {seed}");
    }
}

/// The number of jobs that reached the only transducer, and their mean time in system.
fn outcome(model: impl Model) -> [f64; 2] {
    let mut simulator = Simulator::new(model).unwrap();
    simulator.run().unwrap();
    let measures = simulator.measures();
    let only = |name: &str| measures.iter().find(|(own, _)| own.ends_with(name)).unwrap().1;
    [(only("throughput") * simulator.now().as_f64()).round(), only("sojourn_mean")]
}

#[test]
fn a_typed_structure_generated_again_is_isomorphic_and_runs_alike_in_every_design() {
    let family = EntityStructure::of::<Office>().unwrap().family();
    let designs = family.sweep("hall.count", 2..=4).sweep("scale", [0.5, 2.0]).designs().unwrap();
    assert_eq!(designs.count(), 16);
    for design in designs.iter() {
        let typed = Office::from_pruning(&design).unwrap();
        let (again, reloaded) =
            (Again::from_pruning(&design).unwrap(), Reloaded::from_pruning(&design).unwrap());
        for own in [Structure::of(&again), Structure::of(&reloaded)] {
            assert!(
                own.unwrap().difference(&Structure::of(&typed).unwrap()).unwrap().is_none(),
                "{design}"
            );
        }
        assert_eq!([outcome(again), outcome(reloaded)], [outcome(typed); 2]);
    }
    let refusal = Reloaded::from_pruning(&Pruning::new().set("scale", 3)).err().unwrap();
    assert!(refusal.to_string().contains("scale <= 2"), "{refusal}");
}

#[test]
fn every_edit_of_a_typed_structure_runs() {
    let design =
        |service| Pruning::new().set("hall.service", service).set("spare.presence", "present");
    let typed = |service| outcome(Office::from_pruning(&design(service)).unwrap());
    assert_eq!(outcome(Reshaped::from_pruning(&design("single")).unwrap()), typed("single"));
    // Two clerks take 1.5 for each job, and 39 jobs come, one each 0.5.
    let [completed, _] = outcome(Rewired::from_pruning(&design("single")).unwrap());
    assert_eq!(completed, 39.0);
}

#[test]
fn an_expanded_group_keeps_its_addresses_and_its_translations() {
    let design = Pruning::new().set("hall.service", "line").set("spare.presence", "absent");
    let expanded = outcome(Expanded::from_pruning(&design).unwrap());
    assert_eq!(expanded, outcome(Office::from_pruning(&design).unwrap()));
}

#[test]
fn a_handwritten_family_has_the_designs_and_the_times_that_its_file_says() {
    let designs =
        EntityStructure::of::<Plant>().unwrap().family().set("gap", 10).designs().unwrap();
    let outcomes: Vec<_> = designs
        .iter()
        .map(|design| outcome(Plant::from_pruning(&design).unwrap().clone()))
        .collect();
    // A counter; two belts; a slow and a quick counter side by side; eight short or long belts.
    assert_eq!(
        outcomes,
        [[4.0, 3.0], [4.0, 5.0], [4.0, 7.0], [8.0, 2.0], [32.0, 5.0], [32.0, 7.0]]
    );

    let file = EntityStructure::read("structures/plant.toml").unwrap();
    let design =
        file.prune(&Pruning::new().set("type.stage.stage", "counter").set("type.stage.scale", 0.5));
    assert_eq!(outcome(Plant::from_pruning(&design.unwrap()).unwrap()), [4.0, 1.5]);
}

#[test]
fn one_design_is_built_by_new() {
    assert_eq!(outcome(OnePlant::new().unwrap()), [8.0, 2.0]);
}

#[test]
fn a_leaf_may_be_a_saved_pruning_or_a_saved_structure() {
    assert_eq!(outcome(Branch::from_pruning(&Pruning::new()).unwrap()), [2.0, 1.0 + 3.0]);
}
