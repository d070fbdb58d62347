//! The ramp and what is measured on it, with a fixed delay in place of a fab.

use devs_core::blocks::Delay;
use devs_core::prelude::*;
use fab::model::{Fab, Lot, QUARTER, Ramp, followed, made_up};

use crate::program::assert_within;

#[derive(Coupled, Clone)]
#[devs(like = Fab)]
#[couple(self.lot -> delay.job, delay.done -> self.done)]
struct Conveyor {
    delay: Delay<Lot, Time>,
}

fn conveyor() -> Conveyor {
    Conveyor { delay: Delay::new(Time::new(5).unwrap()) }
}

#[test]
fn lots_inside_and_weekly_output_follow_a_ramp_as_littles_law_says() {
    let (data, ramp) = (made_up(), Ramp { shares: [0.6, 1.0], start: 20.0, rise: 2.0 * QUARTER });
    let mut sim = Simulator::new(followed(&data, Some(ramp), conveyor())).unwrap();
    sim.run_to(20).unwrap();
    sim.reset_measures().unwrap();
    sim.run_to(20.0 + 5.0 * QUARTER).unwrap();
    let measures = sim.measures();
    for (quarter, share) in (1..).zip([0.7, 0.9, 0.9, 0.7, 0.6]) {
        let [wip, output] = ["wip", "weekly_output"]
            .map(|name| measures.get(&format!("{name}.{quarter}")).unwrap());
        assert_within(0.03, wip, 5.0 * share * data.lots_per_day());
        assert_within(0.03, output, 7.0 * share * data.lots_per_day());
    }
    assert!(measures.get("cycle_sd.Lot_A").unwrap() < 1e-6);
}

#[test]
fn a_wrong_model_is_shown_wrong_in_every_case() {
    let table = fab::transfer::compare(&made_up(), (0.8, conveyor()), (1, 2)).unwrap();
    let rows: Vec<_> =
        table.lines().filter(|row| row.contains("lumped  ") && row.contains('%')).collect();
    assert!(rows.len() == 4 && rows.iter().all(|row| row.ends_with("not valid")), "{table}");
}
