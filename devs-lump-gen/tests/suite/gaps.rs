//! What was never observed: probing, traps, and the two answers to the unseen.

use devs_core::ErrorKind;
use devs_core::lump::{Lumped, Unseen};
use devs_core::prelude::*;
use devs_lump_gen::Method;

use crate::parts::*;

/// A timer that was reset only while it was idle.
fn timer(probe_depth: u32) -> Lumped<Device> {
    let round = |round| {
        [(f64::from(10 * round), Event::Poke(0)), (f64::from(10 * round + 5), Event::Reset)]
    };
    let script: Script = (0..30).flat_map(round).collect();
    phase_of(Device::timer(), &script, 300.0)
        .probe_depth(probe_depth)
        .fit()
        .unwrap()
        .model()
        .unwrap()
}

const CANCELLED: [(f64, Event); 2] = [(0.0, Event::Poke(0)), (1.0, Event::Reset)];

#[test]
fn probing_fills_a_gap() {
    let mut sim = scripted(timer(1), &CANCELLED);
    assert_eq!(beeps(&mut sim, 9.0), []);
    assert_eq!(sim.lumping()[0].1.unseen, 0);
}

#[test]
fn by_default_the_unseen_is_counted_and_ignored() {
    let mut sim = scripted(timer(0), &CANCELLED);
    assert_eq!(beeps(&mut sim, 9.0), [(3.0, 0)]);
    let (_, lumping) = &sim.lumping()[0];
    assert_eq!((lumping.method, lumping.unseen, lumping.transitions), ("phase", 1, 3));
}

#[test]
fn on_request_the_unseen_is_an_error() {
    let result = scripted(timer(0).on_unseen(Unseen::Fail), &CANCELLED).run();
    assert_refused(result, ErrorKind::Unseen, &["at time 1", "`reset`", "`active(phase=0)`"]);
}

#[test]
fn messages_that_never_came_together_are_taken_one_by_one() {
    let mut sim = scripted(timer(1).on_unseen(Unseen::Fail), &pokes([0, 0, 0]));
    assert_eq!(beeps(&mut sim, 9.0), [(3.0, 0)]);
}

#[test]
fn a_trap_is_reported_and_left_out() {
    // The last input jams the timer. A poke would free it, but none comes.
    let jamming = Device::new(|device, event, _| {
        device.phase = u32::from(event == Event::Reset);
        if matches!(event, Event::Poke(_)) { Next::after(3) } else { Next::never() }
    });
    let mut script = pokes((0..30).map(|round| 10 * round));
    script.push((299.0, Event::Reset));
    let fit = |depth| phase_of(jamming.clone(), &script, 300.0).probe_depth(depth).fit().unwrap();

    let fitted = fit(0);
    assert_eq!(fitted.report().traps(), ["passive(phase=1)"]);
    assert_says(fitted.report().warnings().collect::<String>(), &["traps", "passive(phase=1)"]);
    let jammed = [(0.0, Event::Reset), (1.0, Event::Poke(0))];
    assert_eq!(beep_times(fitted.model::<Device>().unwrap(), &jammed, 9.0), [4.0]);
    assert!(fit(1).report().traps().is_empty());
}

#[test]
fn a_state_that_is_known_to_be_final_is_no_trap() {
    let one_shot = Device::new(|_, event, _| match event {
        Event::Start => Next::after(2.5),
        Event::End => Next::never(),
        _ => Next::unchanged(),
    });
    let fitted = phase_of(one_shot, &pokes(1..50), 50.0).fit().unwrap();
    assert!(fitted.report().traps().is_empty());
    assert_eq!(beep_times(fitted.model::<Device>().unwrap(), &pokes([1, 7]), 99.0), [2.5]);
}

#[test]
fn a_probe_that_makes_the_model_fail_is_dropped() {
    let strict = Device::new(|_, event, cx| match event {
        Event::Poke(_) if cx.remaining().is_finite() => Next::fail("busy"),
        Event::Poke(_) => Next::after(3),
        _ => Next::never(),
    });
    let fitted = phase_of(strict, &pokes((0..30).map(|round| 10 * round)), 300.0).fit().unwrap();
    let mut sim = scripted(fitted.model::<Device>().unwrap(), &pokes([0, 1]));
    assert_eq!(beeps(&mut sim, 9.0), [(3.0, 0)]);
    assert_eq!(sim.lumping()[0].1.unseen, 1);
}

#[test]
fn a_model_says_when_a_run_leaves_its_frame() {
    let lump = in_shop(by(Method::Flow), 0.3, Station::single(), 3_000);
    let lumped =
        in_shop(lump, 0.6, Station::single(), 3_000).fit().unwrap().model::<Station>().unwrap();
    let warnings = |rate| {
        let mut sim = seeded(shop(rate, lumped.clone()), 1);
        sim.run_to(3_000).unwrap();
        sim.lumping().remove(0).1.outside_frame.join("\n")
    };
    assert_eq!(warnings(0.45), "");
    assert_says(warnings(0.1), &["the rate at `job` was 0."]);
    assert_says(warnings(2.0), &["the rate at `job`", "more jobs inside"]);
    let overloaded = seeded(shop(2.0, lumped.on_unseen(Unseen::Fail)), 1).run_to(3_000);
    assert_refused(overloaded, ErrorKind::Unseen, &["`station`", "jobs inside"]);
}
