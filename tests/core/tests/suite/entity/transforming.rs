//! From prunings to models and back.

use devs_core::entity::Pruning;
use devs_core::group::Neighborhood;
use devs_core::prelude::*;
use devs_core::structure::Structure;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::models::*;
use super::{assert_refused, structure, toml};

const PAIR: &str = r#"
gain = 2
spare.presence = "absent"

[block]
aspect = "pair"
first = { kind = "slow", time = 2.5 }
second = { kind = "dividing", by = 4, rounding = "up" }
"#;

fn delay(time: f64) -> Delay {
    Delay { time, gain: 1, held: 0 }
}

#[test]
fn a_pruned_model_does_what_its_pruning_says() -> devs_core::Result<()> {
    let mut sim = Simulator::new(<Plant>::from_pruning(&toml(PAIR))?)?;
    sim.run()?;
    // 12 leaves the source at 10 - 5, is doubled, gets 1 added, and is divided by 4.
    assert_eq!((sim.now(), sim.outputs().done.first()), (Time::new(7.5)?, Some(&7)));
    Ok(())
}

#[test]
fn a_pruned_model_is_isomorphic_to_the_one_written_by_hand() -> devs_core::Result<()> {
    let pruned = Block::from_pruning(&toml("aspect = 'cube'\ndimension = 2\nmember.count = 2"))?;
    let by_hand =
        Hypercube::<_, PassOn>::new(2, |_| Network::<_, PassOn>::line(vec![delay(1.0); 2]))?;
    assert!(Structure::of(&pruned)?.difference(&Structure::of(&by_hand)?)?.is_none());
    Ok(())
}

#[test]
fn an_init_sees_the_variables_and_its_error_has_its_path() {
    assert_eq!(Divider::from_pruning(&toml("by = 3\nrounding = 'down'")).unwrap().held, 300);
    assert_refused(<Plant>::from_pruning(&toml(PAIR).set("period", 1)), "`source`: ");
}

#[test]
fn every_design_comes_back_from_its_model() {
    let designs = structure::<Plant>().family().designs().unwrap();
    assert_eq!((designs.count(), designs.iter().count() as u128), (PLANTS, PLANTS));
    for design in designs.iter() {
        assert_eq!(<Plant>::from_pruning(&design).unwrap().to_pruning().unwrap(), design);
    }
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_design_comes_back_from_its_model(seed: u64, time in 1e-9..1e9, flags: [bool; 4]) {
        let mut family = structure::<Twice<Block>>().family();
        for side in ["left", "right"] {
            family = family
                .set(format!("{side}.member.time"), time)
                .set(format!("{side}.origin_only"), flags[0])
                .set(format!("{side}.wrapped"), flags[1])
                .set(format!("{side}.neighborhood"), if flags[2] { "moore" } else { "von_neumann" })
                .set(format!("{side}.member.layout"), if flags[3] { "ring" } else { "line" })
                .sweep(format!("{side}.member.most"), [None, Some(3)]);
        }
        // Pairs are nearly half of all blocks, and have none of these variables.
        let family = family.sweep("right.aspect", ["cube", "plane"]);
        let design = family.designs()?.sample(1, seed).next().unwrap();
        prop_assert_eq!(Twice::<Block>::from_pruning(&design)?.to_pruning()?, design);
    }
}

#[test]
fn a_model_outside_its_family_has_no_pruning() -> devs_core::Result<()> {
    assert_refused(delay(-1.0).to_pruning(), "`time` cannot be -1: it is a number above 0");
    let pair = Pair { first: Stage::DeadEnd(Sink::Deaf), second: Stage::Slow(delay(1.0)) };
    assert_refused(pair.to_pruning(), "`Pair` requires `first.kind != \"dead-end\"`");

    let mixed = Broadcast::<_>::new([delay(1.0), delay(1.0), delay(2.0)]);
    assert_refused(mixed.to_pruning(), "member 2 is of another design");
    let plain = || vec![delay(1.0); 3];
    assert_refused(Broadcast::<_>::new(plain()).inlets([1]).to_pruning(), "cannot describe");
    assert_refused(Network::<_>::new(plain(), [(0, 2)])?.to_pruning(), "cannot describe");
    let cube = Hypercube::<_>::new(3, |_| delay(1.0))?.influencees(4);
    assert_refused(cube.to_pruning(), "cannot describe");
    let mut space = Cellular::<_>::growing(Neighborhood::von_neumann(2), delay(1.0))?;
    space.place(&[3, 3], delay(1.0))?;
    assert_refused(space.to_pruning(), "cannot describe");

    let mut plant = <Plant>::from_pruning(&toml(PAIR))?;
    plant.gain = 1;
    assert_refused(plant.to_pruning(), "`block.first.gain`: it differs from the `gain`");
    Ok(())
}

#[test]
fn nested_groups_that_would_fill_the_memory_are_refused_at_once() {
    let pruning = Pruning::new().set("count", 1 << 20).set("member.count", 1 << 20);
    assert_refused(Broadcast::<Broadcast<Delay>>::from_pruning(&pruning), "members in all");
}
