//! The parameters of a study, on the made-up fab.

use devs_core::prelude::*;
use fab::model::{Fab, Scenario, factory, made_up};

use crate::program::assert_within;

#[test]
fn the_made_up_fab_has_one_clear_bottleneck() {
    let data = made_up();
    let mut utilisations = data.utilisations();
    assert_within(1e-9, utilisations.remove(data.bottleneck()), 0.85);
    assert!(utilisations.iter().all(|utilisation| *utilisation <= 0.65));
}

#[test]
fn a_hot_share_keeps_the_total_rate() {
    let data = made_up();
    for share in [0.0, 0.3, 1.0] {
        let scenario = Scenario { release: 0.5, hot_share: Some(share), ..Scenario::default() };
        let changed = data.with(&scenario).unwrap();
        assert_within(1e-9, changed.lots_per_day(), 0.5 * data.lots_per_day());
        assert!((changed.hot_share() - share).abs() < 1e-9);

        let mut sim = Simulator::new(factory(&changed, Fab::new(&changed))).unwrap();
        sim.run_to(20).unwrap();
        assert_eq!(sim.measures().get("cycle_mean.HotLot_A").is_some(), share > 0.0);
    }
}

#[test]
fn too_few_tools_at_the_bottleneck_limit_the_throughput() {
    let data = made_up().with(&Scenario { bottleneck_tools: Some(7), ..Scenario::default() });
    let data = data.unwrap();
    assert_within(1e-9, data.utilisations()[data.bottleneck()], 1.7);
    let mut sim = Simulator::new(factory(&data, Fab::new(&data))).unwrap();
    sim.run_to(100).unwrap();
    assert!(sim.measures().get("throughput").unwrap() < data.lots_per_day() / 1.7);
}

#[test]
fn parameters_out_of_range_are_refused() {
    let same = Scenario::default();
    for scenario in [
        Scenario { release: 0.0, ..same },
        Scenario { hot_share: Some(f64::NAN), ..same },
        Scenario { bottleneck_tools: Some(0), ..same },
    ] {
        assert!(made_up().with(&scenario).is_err(), "{scenario:?}");
    }
}
