//! `phase` reproduces a deterministic model whose whole state is kept.

use devs_core::lump::Unseen;
use devs_core::prelude::*;
use devs_core::rand::RngExt;

use crate::parts::*;

/// Fits on one script and compares on another.
#[track_caller]
fn assert_exact(device: Device, seed: u64) -> devs_core::lump::Lumped<Device> {
    let fitted = phase_of(device.clone(), &random_script(seed, 400), 1_200.0).fit().unwrap();
    let lumped = fitted.model::<Device>().unwrap().on_unseen(Unseen::Fail);
    let (report, script) = (fitted.report(), random_script(!seed, 200));
    assert_eq!(report.is_homomorphism(), Some(true), "seed {seed}: {report}");
    let sent = beeps(&mut scripted(lumped.clone(), &script), 600.0);
    assert_eq!(sent, beeps(&mut scripted(device, &script), 600.0), "seed {seed}: {report}");
    lumped
}

#[test]
fn a_hold_continues_through_inputs_and_ends_before_a_confluent_one() {
    let lumped = assert_exact(Device::timer(), 1);
    let mut script = pokes([1.0, 2.5, 3.9, 4.0, 10.0]);
    script.push((12.0, Event::Reset));
    assert_eq!(beep_times(lumped, &script, 20.0), [4.0, 7.0]);
}

#[test]
fn a_new_hold_that_ends_with_the_old_one_is_not_taken_for_continuing() {
    // A poke just as it beeps starts anew the very hold that the beep has started.
    let watchdog = Device::new(|_, _, _| Next::after(3));
    let lumped = assert_exact(watchdog, 2);
    assert_eq!(beep_times(lumped, &pokes([1, 2, 5, 6]), 12.0), [5.0, 9.0, 12.0]);
}

#[test]
fn a_hold_of_zero_does_not_cancel_the_hold_that_it_interrupts() {
    // Beeps every 7, and answers each poke at once. `hidden` is when the next beep is due.
    let device = Device::new(|device, event, cx| {
        match (event, device.phase) {
            (Event::Start | Event::End, 0) => device.hidden += 7,
            (Event::Poke(_), _) => {
                (device.phase, device.word) = (1, Some(1));
                return Next::now();
            }
            (Event::Reset, _) => return Next::unchanged(),
            _ => (device.phase, device.word) = (0, Some(0)),
        }
        Next::after(Time::from_units(device.hidden) - cx.now())
    });
    let lumped = assert_exact(device, 3);
    let sent = beeps(&mut scripted(lumped, &pokes([2.5, 7.0])), 15.0);
    assert_eq!(sent, [(2.5, 1), (7.0, 0), (7.0, 1), (14.0, 0)]);
}

/// Four phases. Each event leads to any of them, with a hold of 1 to 4, none, or the one it had.
fn random_automaton(seed: u64) -> Device {
    let mut random = random(seed);
    let table: [[(u32, u32); 3]; 4] = std::array::from_fn(|_| {
        [5, 7, 7].map(|answers| (random.random_range(0..4), random.random_range(0..answers)))
    });
    Device::new(move |device, event, _| {
        let column = match event {
            Event::Start | Event::End => 0,
            Event::Poke(_) => 1,
            Event::Reset => 2,
        };
        let (phase, answer) = table[device.phase as usize][column];
        (device.phase, device.word) = (phase, Some(phase.into()));
        match answer {
            0 => Next::never(),
            1..=4 => Next::after(answer),
            _ => Next::unchanged(),
        }
    })
}

#[test]
fn random_automata_are_reproduced_event_for_event() {
    for seed in 0..40 {
        assert_exact(random_automaton(seed), seed);
    }
}

#[test]
fn a_confluent_function_of_the_models_own_is_reported_as_inexact() {
    /// A timer that misses a poke which comes just as it beeps.
    #[derive(Atomic, Clone)]
    #[devs(like = Device)]
    struct Deaf;

    impl Behavior for Deaf {
        fn output(&self, out: &mut Outputs<Self>) {
            out.beep.send(0);
        }

        fn external(&mut self, _: &Inputs<Self>, _: &mut Context) -> Next {
            Next::after(3)
        }

        fn confluent(&mut self, _: &Inputs<Self>, _: &mut Context) -> Next {
            Next::never()
        }
    }

    let sim = scripted(Deaf, &random_script(1, 100));
    let fitted = by(devs_lump_gen::Method::Phase).observe::<Deaf>(sim, "", 300).fit().unwrap();
    assert_eq!(fitted.report().is_homomorphism(), Some(false));
}
