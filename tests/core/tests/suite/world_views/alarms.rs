//! Alarms, against a sorted list.

use devs_core::ErrorKind;
use devs_core::prelude::*;
use devs_core::rand::RngExt;
use devs_core::world_view::{Agenda, world_view};

#[derive(Clone, PartialEq)]
struct Ring(u32);

#[derive(Atomic, Default)]
#[devs(input(delay: f64))]
struct Juggler {
    agenda: Agenda<Self, Ring>,
    /// By time, and then by serial number.
    expected: Vec<(Time, u32)>,
    serial: u32,
    rung: u32,
    most: usize,
}

#[world_view(conditions)]
impl Juggler {
    #[start]
    fn begin(&mut self, cx: &mut Context) {
        self.juggle(cx);
    }

    #[alarm(Ring(serial))]
    fn ring(&mut self, serial: u32, cx: &mut Context) {
        assert_eq!(self.expected.remove(0), (cx.now(), serial));
        self.rung += 1;
        self.juggle(cx);
    }

    #[input(delay)]
    fn order(&mut self, delay: f64) {
        self.agenda.set(Ring(u32::MAX), delay);
    }

    fn juggle(&mut self, cx: &mut Context) {
        if !self.expected.is_empty() && cx.rng().random_bool(0.3) {
            let (_, serial) = self.expected.remove(cx.rng().random_range(0..self.expected.len()));
            self.agenda.cancel(Ring(serial));
        }
        let wanted = cx.rng().random_range(1..=self.most);
        while self.expected.len() < wanted && self.serial < 2_000 {
            let delay = Time::from_units(cx.rng().random_range(0..4));
            self.serial += 1;
            self.agenda.set(Ring(self.serial), delay);
            self.expected.push((cx.now() + delay, self.serial));
            self.expected.sort();
        }
    }
}

#[test]
fn alarms_go_off_by_time_and_then_in_the_order_set() {
    for most in [1, 2, 3, 4, 12] {
        let sim = super::ran(Juggler { most, ..Juggler::default() });
        assert!(sim.model().rung > 1_000 && sim.model().expected.is_empty());
    }
}

#[test]
fn a_bad_delay_is_an_error_that_names_the_action() {
    for delay in [f64::NAN, -1.0, 1e30, f64::INFINITY] {
        let mut sim =
            Simulator::new(Juggler { most: 1, serial: 2_000, ..Juggler::default() }).unwrap();
        sim.inject(3, |input| input.delay.send(delay)).unwrap();
        match sim.run() {
            Ok(_) => assert!(delay.is_infinite() && sim.model().rung == 0),
            Err(error) => {
                assert!(!delay.is_infinite() && error.kind() == ErrorKind::InvalidTime);
                assert!(
                    error.to_string().starts_with("`Juggler` at time 3: in `order`: "),
                    "{error}"
                );
            }
        }
    }
}
