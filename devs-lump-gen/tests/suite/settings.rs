//! Names, settings and the generated text.

use std::fs;

use devs_core::ErrorKind;
use devs_core::prelude::*;
use devs_lump_gen::{Lump, Method};

use crate::parts::*;

fn named(name: &str) -> Lump {
    Lump::new(name).observe::<Device>(scripted(Device::cycle([1.0]), &[]), "", 100)
}

#[test]
fn the_same_observations_give_the_same_source_and_others_do_not() {
    for method in [Method::Phase, Method::Flow, Method::Delay] {
        let source = |rate| {
            in_shop(by(method), rate, Station::single(), 1_000).fit().unwrap().source().unwrap()
        };
        let first = source(0.5);
        assert_eq!(first, source(0.5));
        assert_ne!(first, source(0.6));
        assert_says(&first, &["// @generated", "`Station` at `station` from time 0 to 1000"]);
        syn::parse_file(&first).unwrap();
    }
}

#[test]
fn the_source_uses_the_given_names() {
    let lump = named("Twin").base("crate::lamps::Lamp<u8>").core_crate("::engine").public();
    let source = lump.fit().unwrap().source().unwrap();
    assert_says(
        &source,
        &["::engine::lumped_model_v1!", "pub struct Twin: phase of crate::lamps::Lamp<u8>"],
    );
    assert!(!source.contains("devs_core"));
}

#[test]
fn a_file_is_written_only_when_its_text_changes() {
    let folder = tempfile::tempdir().unwrap();
    let (file, fitted) = (folder.path().join("twin.rs"), named("Twin").fit().unwrap());
    fs::write(&file, "stale").unwrap();
    fitted.write(&file).unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), fitted.source().unwrap());
    let long_ago = std::time::UNIX_EPOCH;
    fs::File::options().write(true).open(&file).unwrap().set_modified(long_ago).unwrap();
    fitted.write(&file).unwrap();
    assert_eq!(fs::metadata(&file).unwrap().modified().unwrap(), long_ago);
}

#[test]
fn names_that_are_not_rust_are_refused() {
    for name in ["", "two words", "1st", "fn", "Self", "_", "../Twin", "A;", " A", "A // b"] {
        assert_refused(named(name).fit(), ErrorKind::Setting, &[&format!("{name:?}")]);
    }
    assert_refused(named("Twin").base("Vec<").fit(), ErrorKind::Setting, &["Vec<", "type"]);
    assert_refused(named("Twin").core_crate("a-b").fit(), ErrorKind::Setting, &["a-b", "path"]);
    assert_refused("flwo".parse::<Method>(), ErrorKind::Setting, &["flwo", "flow, delay"]);
}

#[test]
fn settings_out_of_range_are_refused() {
    let lump = || named("Twin");
    let cases = [
        (Lump::new("Twin"), "nothing to lump"),
        (lump().intervals(0), "intervals"),
        (lump().intervals(1_001), "1001"),
        (lump().tolerance(5.0), "from 0 to 1, not 5"),
        (lump().tolerance(f64::NAN), "NaN"),
        (lump().merge_states(Some(-0.1)), "-0.1"),
        (lump().warm_up(100).unwrap(), "nothing after a warm-up of 100"),
        (lump().max_states(0), "at least 1"),
    ];
    for (lump, cause) in cases {
        assert_refused(lump.fit(), ErrorKind::Setting, &[cause]);
    }
    assert_refused(lump().warm_up(-1).and_then(Lump::fit), ErrorKind::InvalidTime, &["-1"]);
    assert_refused(
        phase_of(Device::timer(), &[], f64::NAN).fit(),
        ErrorKind::InvalidTime,
        &["NaN"],
    );
}

#[test]
fn a_run_that_fails_gives_its_own_error() {
    let broken = Device::new(|_, event, _| match event {
        Event::Start => Next::after(2),
        _ => Next::fail("it broke"),
    });
    assert_refused(phase_of(broken, &[], 9.0).fit(), ErrorKind::Model, &["at time 2", "it broke"]);
}
