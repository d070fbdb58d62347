//! Checks of observations. Those of logs are in `logs`.

use devs_core::ErrorKind;
use devs_core::prelude::*;
use devs_core::validation::Verdict;
use devs_lump_gen::{Lump, Method};

use crate::parts::*;

#[test]
fn a_steady_server_holds_on_its_later_half() {
    let check = in_shop(Lump::new("Twin"), 0.3, Station::single(), 60_000)
        .tolerance(0.1)
        .replications(4)
        .check()
        .unwrap();
    check.comparison().assert_valid();
    assert_eq!(check.report().method(), Method::Flow);
    assert_near(check.comparison().agreement("sojourn_mean").unwrap().base.mean, 1.0 / 0.7, 0.06);
    assert_says(check.conclusion(), &["holds on the later half"]);
}

/// Goes round three phases, and is silent in the last, from time `quiet_from` on in all.
fn beeper(quiet_from: u32) -> Lump {
    let device = Device::new(move |device, _, cx| {
        device.phase = (device.phase + 1) % 3;
        device.word = (device.phase < 2 && cx.now() < Time::from_units(quiet_from)).then_some(0);
        Next::after(1)
    });
    phase_of(device, &[], 600.5)
}

#[test]
fn an_automaton_holds_unless_the_base_changes() {
    let steady = beeper(u32::MAX).check().unwrap();
    steady.comparison().assert_valid();
    let beeps = steady.comparison().agreement("sent beep").unwrap();
    assert_eq!((beeps.base.mean, beeps.lumped.mean), (200.0, 200.0));

    let changed = beeper(450).check().unwrap();
    assert_eq!(changed.comparison().verdict(), Verdict::NotValid);
    assert_near(changed.comparison().agreement("sent beep").unwrap().base.mean, 100.0, 0.011);
    assert_says(changed.conclusion(), &["does not hold on the later half"]);
}

#[test]
fn what_cannot_be_checked_is_refused() {
    let twice =
        in_shop(in_shop(by(Method::Flow), 0.5, Station::single(), 99), 0.5, Station::single(), 99);
    let cases = [
        (twice, "one observation"),
        (beeper(0).split(1.0), "between 0 and 1, not 1"),
        (beeper(0).split(f64::NAN), "NaN"),
        (beeper(0).replications(1), "from 2 to"),
        (beeper(u32::MAX).split(0.99), "only 6 transitions"),
        (beeper(0).method(Method::Replay), "this is a trace"),
    ];
    for (lump, cause) in cases {
        assert_refused(lump.check(), ErrorKind::Setting, &[cause]);
    }
}
