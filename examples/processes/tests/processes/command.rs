//! The example's command. `.ci/simpy` compares its measures with those of the twins.

use serde_json::Value;

use crate::program::{Program, assert_within};

fn processes(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_processes"), words)
}

#[test]
fn all_fuel_that_is_sold_was_delivered() {
    let measures = processes("fuel --replications 2").json()["measures"].take();
    // Cars take 35 litres each 3 minutes, at 10 litres a minute from two pumps.
    assert!(measures["pumps.utilization"]["mean"].as_f64().unwrap() > 3.5 / 3.0 / 2.0 * 0.98);
    let litres_each = 35.0 / 3.0 / measures["deliveries_rate"]["mean"].as_f64().unwrap();
    assert!((2_500.0..=3_000.0).contains(&litres_each), "{litres_each}");
}

#[test]
fn the_repairer_is_never_idle() {
    let measures = processes("machine-shop --replications 2").json()["measures"].take();
    assert_within(1e-9, measures["repairer.utilization"]["mean"].as_f64().unwrap(), 1.0);
}

#[test]
fn the_trace_has_lanes_whose_slices_never_overlap() {
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("clinic.json");
    processes("clinic --replications 1").path("--timeline", &file).text();
    let trace: Value = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    let names: Vec<_> = events
        .iter()
        .filter(|event| event["name"] == "process_name")
        .map(|event| &event["args"]["name"])
        .collect();
    assert_eq!(names, ["beds", "doctors", "nurses"]);
    let slices: Vec<_> = events.iter().filter(|event| event["ph"] == "X").collect();
    let number = |slice: &Value, key: &str| slice[key].as_f64().unwrap();
    for pair in slices.windows(2).filter(|pair| pair[0]["tid"] == pair[1]["tid"]) {
        assert!(number(pair[0], "ts") + number(pair[0], "dur") <= number(pair[1], "ts") + 1e-3);
    }
    // About 120 patients come in a day.
    assert!(slices.len() > 300 && slices[0]["name"].as_str().unwrap().starts_with("patient "));
}
