//! The high-volume, low-mix fab of SMT2020 against a run of PySCFabSim. Times are in days.

use crate::fab;
use crate::program::{assert_within, mean, shared_data};

const FOLDER: &str = "smt2020-hvlm";

#[test]
fn processing_alone_agrees() {
    let Some(folder) = shared_data(FOLDER) else { return };
    let data = fab::read(folder).unwrap();
    assert_eq!(data.groups.len(), 106);
    for (name, days) in [("HotLot_3", 24.2), ("HotLot_4", 14.3)] {
        let lot_type = data.lot_types.iter().find(|it| it.name == name).unwrap();
        assert_within(0.03, data.processing_time(lot_type), days);
    }
}

#[test]
fn throughput_and_cycle_times_agree() {
    let Some(folder) = shared_data(FOLDER) else { return };
    let report = fab("--base-only --days 250 --replications 1").path("--data", &folder).json();
    let base = |measure: &str| mean(&report, "base", measure);
    assert_within(0.02, base("throughput"), fab::read(folder).unwrap().lots_per_day());
    for (product, outside_hot, outside_regular) in [(3, 34.0, 75.0), (4, 19.6, 43.0)] {
        let hot = base(&format!("cycle_mean.HotLot_{product}"));
        assert_within(0.1, hot, outside_hot);
        let regular = base(&format!("cycle_mean.Lot_{product}"));
        assert!(hot < regular && regular <= outside_regular, "{regular}");
    }
}
