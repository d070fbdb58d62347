//! State, input and output maps.

use devs_core::prelude::*;
use devs_lump_gen::{Fitted, Method};

use crate::parts::*;

/// Defines a model that holds for 1 after an even number and 2 after an odd one, and then sends
/// that number's last digit.
macro_rules! parity {
    ($name:ident, [$($ports:tt)*], [$($field:tt)*]) => {
        #[derive(Atomic, Clone, Default)]
        #[devs(input(number: u32), output(digit: u8) $($ports)*)]
        struct $name {
            $($field)*
            held: u32,
        }

        impl Behavior for $name {
            fn output(&self, out: &mut Outputs<Self>) {
                out.digit.send((self.held % 10) as u8);
            }

            fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
                self.held = input.number.iter().sum();
                Next::after(1 + self.held % 2)
            }
        }

        impl $name {
            fn fed<M: Like<Self>>(model: M, numbers: impl Iterator<Item = u32>) -> Simulator<M> {
                let mut sim = Simulator::new(model).unwrap();
                for (number, round) in numbers.zip(0..) {
                    sim.inject(10 * round, |input| input.number.send(number)).unwrap();
                }
                sim
            }

            /// The fit to 0, 1, 2 and so on, and the waits and digits with which it answers 7.
            fn lumped() -> (Fitted, Vec<(u64, u8)>) {
                let lump = by(Method::Phase).merge_states(None);
                let sim = Self::fed(Self::default(), 0..400);
                let fitted = lump.observe::<Self>(sim, "", 4_000).fit().unwrap();
                let mut sim = Self::fed(fitted.model::<Self>().unwrap(), [7; 300].into_iter());
                let mut answers = Vec::new();
                sim.run_receiving(3_000, |now, out| {
                    answers.extend(out.digit.iter().map(|digit| (now.as_f64() as u64 % 10, *digit)));
                })
                .unwrap();
                answers.sort_unstable();
                answers.dedup();
                (fitted, answers)
            }
        }
    };
}

parity!(Unmapped, [], []);
parity!(InputMapped, [, keep(number = |number| number % 2)], []);
parity!(StateMapped, [, keep(number = |number| number % 2)], [#[devs(keep = |held| held % 2)]]);
parity!(OutputMapped, [, keep(number = |number| number % 2, digit)], [#[devs(keep = |held| held % 2)]]);
parity!(AllMapped, [, keep(number = |number| number % 10, digit)], [#[devs(keep = |held| held % 10)]]);

fn every(waits: &[u64], digits: impl Iterator<Item = u8> + Clone) -> Vec<(u64, u8)> {
    waits.iter().flat_map(|wait| digits.clone().map(|digit| (*wait, digit))).collect()
}

#[test]
fn by_default_a_state_is_active_or_passive_and_a_message_is_its_port() {
    let (fitted, answers) = Unmapped::lumped();
    assert_eq!(fitted.report().states(), 2);
    assert_eq!(answers, every(&[1, 2], 0..10));
}

#[test]
fn an_input_map_lets_the_hold_follow_the_input() {
    let (fitted, answers) = InputMapped::lumped();
    assert_eq!(fitted.report().states(), 2);
    assert_eq!(answers, every(&[2], 0..10));
}

#[test]
fn a_state_map_carries_the_input_over_to_the_output() {
    let (fitted, answers) = StateMapped::lumped();
    assert_eq!(fitted.report().states(), 4);
    assert_eq!(answers, every(&[2], (1..10).step_by(2)));
    assert_eq!(fitted.report().is_homomorphism(), Some(true));
}

#[test]
fn an_output_map_shows_what_the_state_map_drops() {
    let (fitted, answers) = OutputMapped::lumped();
    assert_eq!(answers, every(&[2], (1..10).step_by(2)));
    assert_eq!(fitted.report().is_homomorphism(), Some(false));
    assert_says(fitted.report(), &["not an exact homomorphism", "sent `digit("]);
}

#[test]
fn maps_that_keep_all_that_matters_are_exact() {
    let (fitted, answers) = AllMapped::lumped();
    assert_eq!((fitted.report().states(), answers), (20, vec![(2, 7)]));
    assert_eq!(fitted.report().is_homomorphism(), Some(true));
}

#[test]
fn a_breach_of_homomorphism_shows_both_transitions() {
    let device = Device::new(|device, _, _| {
        device.hidden += 1;
        Next::after(1 + device.hidden % 2)
    });
    let fitted = phase_of(device, &[], 100.0).fit().unwrap();
    assert_eq!(fitted.report().is_homomorphism(), Some(false));
    let pair = "at time 2 sent `beep` and led to `active(phase=0)` for 1, \
                but at time 3 sent `beep` and led to `active(phase=0)` for 2";
    assert_says(fitted.report(), &[pair]);
}
