//! The furnace against its balance of heat.

use std::process::Command;

fn hybrid(arguments: &str) -> impl Fn(&str) -> f64 {
    let output = Command::new(env!("CARGO_BIN_EXE_hybrid"))
        .args(["--json", "--replications", "2"])
        .args(arguments.split(' '))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    move |measure| json["measures"][measure]["mean"].as_f64().unwrap()
}

#[test]
fn an_idle_furnace_burns_for_the_share_of_time_that_its_thermostat_gives() {
    // With the burner on it tends to 3020 °C, and without to 20 °C, with the same time constant.
    let (on, off) = ((2140.0_f64 / 2100.0).ln(), (900.0_f64 / 860.0).ln());
    assert!((hybrid("--rate 0")("fuel_rate") / (30.0 * on / (on + off)) - 1.0).abs() < 1e-3);
}

#[test]
fn the_fuel_goes_into_the_walls_and_the_parts() {
    let measure = hybrid("--rate 1.5");
    // The chamber is a little below 900 °C on average, and a part leaves close to that.
    let needed = 0.01 * 870.0 + measure("throughput") * 0.25 * 875.0;
    assert!(
        (measure("fuel_rate") / needed - 1.0).abs() < 0.02,
        "{} for {needed}",
        measure("fuel_rate")
    );
    assert!((measure("throughput") / 0.025 - 1.0).abs() < 0.1 && measure("sojourn_mean") > 22.0);
}
