//! The family's protocols against formulas and against the first model, and its lumped design.

#[path = "../../../tests/support/program.rs"]
mod program;

use std::collections::BTreeMap;

use program::{Program, assert_within, mean};
use serde_json::Value;

const LUMPED: &str = "--design csma-cd/1-persistent/listen-and-compare";

fn lan(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_lan"), words)
}

/// The measures of one design with packets of one length, and with these values for its stations.
fn measures(design: &str, load: f64, stations: u32, values: &[&str]) -> impl Fn(&str) -> f64 {
    let mut words = format!("experiment --design full/{design} --set stations.count={stations}");
    words += &format!(" --set load={load} --set shortest=600 --set longest=600 --set packets=3000");
    words.extend(values.iter().map(|value| format!(" --set stations.member.{value}")));
    let report = lan(&words).json();
    move |measure| report["points"][0]["measures"][measure]["mean"].as_f64().unwrap()
}

#[test]
fn there_are_eleven_designs_with_measures_only_when_run() {
    let listed = lan("family").json();
    let names: Vec<&str> = listed["variants"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["name"].as_str().unwrap())
        .collect();
    let mut expected = Vec::new();
    let (sensing, detection) =
        (["1-persistent", "p-persistent", "non-persistent"], ["listen-and-compare", "error-check"]);
    expected.extend(
        sensing
            .iter()
            .flat_map(|sense| detection.map(|detect| format!("csma-cd/{sense}/{detect}"))),
    );
    expected.extend(sensing.map(|sense| format!("csma/{sense}")));
    expected.extend(detection.map(|detect| format!("ma-cd/{detect}")));
    assert_eq!(names, expected);
    assert!(listed["variants"][0].get("measures").is_none());
    assert!(lan("family").text().contains("lumped: CsmaCdStations"));
}

#[test]
fn the_designs_differ_as_their_protocols_say() {
    let report = lan("family --run --stations 10 --load 1.5 --packets 8000").json();
    let variants = report["variants"].as_array().unwrap().iter();
    let variants: BTreeMap<&str, &Value> =
        variants.map(|it| (it["name"].as_str().unwrap(), it)).collect();
    let of =
        |name: &str, measure: &str| variants[name]["measures"][measure]["mean"].as_f64().unwrap();
    for (better, worse) in [
        ("csma-cd/1-persistent/listen-and-compare", "csma-cd/1-persistent/error-check"),
        ("csma-cd/1-persistent/error-check", "csma/1-persistent"),
        ("csma-cd/1-persistent/listen-and-compare", "ma-cd/listen-and-compare"),
        ("csma/p-persistent", "csma/1-persistent"),
        ("csma/non-persistent", "csma/1-persistent"),
    ] {
        assert!(
            of(better, "delivered") > 1.02 * of(worse, "delivered"),
            "{better} against {worse}: {report}"
        );
        assert!(variants[better]["rank"].as_u64() < variants[worse]["rank"].as_u64());
    }
    assert!(variants.keys().all(|name| of(name, "delivered") < 1.0 && of(name, "collided") > 0.0));
    assert_eq!(of("csma/1-persistent", "dropped"), of("csma/1-persistent", "collided"));

    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("family.html");
    let table = lan("family --run --packets 100").path("--report", &page).text();
    assert!(std::fs::read_to_string(page).unwrap().contains("ma-cd/error-check"));
    assert!(table.contains("rank") && table.contains("ma-cd/error-check"), "{table}");
}

#[test]
fn csma_follows_kleinrock_and_tobagi() {
    assert_within(0.02, measures("csma/1-persistent", 1.0, 100, &[])("delivered"), 0.530);
    assert_within(
        0.02,
        measures("csma/p-persistent", 1.0, 100, &["sense.p=1"])("delivered"),
        0.530,
    );

    // Their G counts every look at the carrier, and no station has a second packet waiting, which
    // would look just when the medium falls silent. So there must be many for the time that each waits.
    let non_persistent = measures("csma/non-persistent", 0.3, 300, &["sense.wait=6000"]);
    let (g, a) = (non_persistent("checks"), 5.0 / 600.0);
    let quiet = f64::exp(-a * g);
    assert_within(0.02, non_persistent("delivered"), g * quiet / (g * (1.0 + 2.0 * a) + quiet));
}

#[test]
fn without_sensing_breaking_off_or_retries_it_is_pure_aloha() {
    let aloha =
        measures("ma-cd/error-check", 0.5, 200, &["detector.block=1000", "sender.attempts=1"]);
    assert_within(0.04, aloha("delivered"), 0.5 * f64::exp(-1.0));
}

#[test]
fn a_lone_station_is_a_queue_with_a_fixed_service_time() {
    // A packet takes 600 and is confirmed after 5 more. M/D/1.
    let (lone, service) =
        (measures("csma-cd/1-persistent/error-check", 0.5, 1, &[]), 605.0 / 600.0);
    let rho = 0.5 * service;
    assert_within(0.03, lone("sojourn_mean"), service * (1.0 + rho / (2.0 * (1.0 - rho))));
    assert_eq!(lone("collided"), 0.0);
}

#[test]
fn the_family_holds_the_first_model() {
    let words = "--stations 10 --packets 50000 --base-only";
    let (first, design) =
        (lan(words).json(), lan(words).words("--design csma/1-persistent").json());
    for measure in ["delivered", "collided"] {
        assert_within(0.02, mean(&design, "base", measure), mean(&first, "base", measure));
    }
}

#[test]
fn the_lumped_design_delivers_alike_and_the_verdict_covers_every_measure() {
    for conditions in ["--stations 5", "--stations 30 --load 0.3", "--stations 30 --load 1"] {
        let report = lan(LUMPED).words(conditions).words("--packets 15000").json();
        assert_eq!(report["errors"]["delivered"]["verdict"], "valid", "{report}");
        assert_eq!(report["covered"].as_array().unwrap().len(), 4, "{report}");
        if conditions.ends_with("--load 1") {
            assert_eq!(
                [&report["verdict"], &report["errors"]["collided"]["verdict"]],
                ["not valid"; 2]
            );
        }
    }
    let pruned = lan("experiment --design lumped --set packets=2000").json();
    assert_within(
        0.05,
        pruned["points"][0]["measures"]["delivered"]["mean"].as_f64().unwrap(),
        0.6,
    );
}

#[test]
fn bad_designs_are_refused_with_what_there_is() {
    lan("--design token-ring").assert_refused("one of csma-cd, csma, ma-cd");
    lan("--design csma").assert_refused("one of 1-persistent, p-persistent, non-persistent");
    lan("--design csma/1-persistent --lumped-only").assert_refused("no lumped model");
    lan("--design csma/1-persistent --method phase").assert_refused("--method");
    lan("family --stations 0").assert_refused("--stations");
    lan("experiment --set shortest=2000").assert_refused("constraints");
}

#[test]
fn a_named_design_is_run_at_each_swept_value() {
    let words = "experiment run --design full/csma/1-persistent --set packets=20 --replications 2";
    let report = lan(words).words("--sweep stations.count=100..=129").json();
    let points = report["points"].as_array().unwrap().iter();
    let counts = points.map(|point| point["parameters"]["stations.count"].as_u64().unwrap());
    assert!(counts.eq(100..=129), "{report}");
    assert_eq!(
        lan(words).words("--set stations.detail=full").json()["points"].as_array().unwrap().len(),
        1
    );
}
