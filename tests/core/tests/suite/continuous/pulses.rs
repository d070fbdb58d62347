//! Pulses and swings in the derivatives and the conditions, in any unit of time and at any offset.

use std::f64::consts::TAU;

use devs_core::continuous::{Continuous, Dynamics, Interface, When};
use devs_core::prelude::*;
use devs_core::{ErrorKind, Result};
use proptest::prelude::*;
use serde::{Deserialize, Serialize};

use crate::parts::time;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Square,
    Triangle,
    Bell,
}

/// A pulse in each period flows into a tank, or else is counted by a condition. The state is the
/// tank's level and a clock.
#[derive(Interface, Clone, Debug, Serialize, Deserialize)]
#[devs(input(switch_on: ()))]
struct Pulses {
    period: f64,
    /// The start and the length of a pulse, as shares of the period.
    phase: f64,
    duty: f64,
    /// The periods before the first pulse.
    quiet: f64,
    shape: Shape,
    /// The height of a sine of the same period, which adds nothing over a whole one.
    swell: f64,
    reads_own_clock: bool,
    is_condition: bool,
    declares: bool,
    is_on: bool,
    count: u32,
}

fn hour_a_day(day: f64) -> Pulses {
    Pulses {
        period: day,
        phase: 9.0 / 24.0,
        duty: 1.0 / 24.0,
        quiet: 0.0,
        shape: Shape::Square,
        swell: 0.0,
        reads_own_clock: false,
        is_condition: false,
        declares: false,
        is_on: true,
        count: 0,
    }
}

impl Pulses {
    /// Its mean over a pulse is one.
    fn height(&self, time: f64, clock: f64) -> f64 {
        let periods = if self.reads_own_clock { clock } else { time } / self.period;
        let place = (periods.fract() - self.phase) / self.duty;
        match self.shape {
            _ if !self.is_on || periods < self.quiet => 0.0,
            Shape::Square => f64::from((0.0..1.0).contains(&place)),
            Shape::Triangle => (2.0 - 4.0 * (place - 0.5).abs()).max(0.0),
            Shape::Bell => (-std::f64::consts::PI * (place - 0.5).powi(2)).exp(),
        }
    }
}

impl Dynamics for Pulses {
    type State = [f64; 2];
    type Event = ();

    fn derivatives(&self, time: f64, &[_, clock]: &[f64; 2]) -> [f64; 2] {
        let inflow = self.height(time, clock) + self.swell * (TAU * time / self.period).sin();
        let inflow = if self.is_condition { 0.0 } else { inflow / (self.duty * self.period) };
        [inflow, f64::from(self.reads_own_clock)]
    }

    fn conditions(&self, time: f64, &[_, clock]: &[f64; 2], when: &mut When<()>) {
        if self.is_condition {
            when.above(self.height(time, clock), 0.5, ());
        }
    }

    fn next_jump(&self, now: Time) -> Option<Time> {
        let begun = (now.as_f64() / self.period).floor() + self.phase;
        let edges = [0.0, self.duty, 1.0].map(|edge| time((begun + edge) * self.period));
        edges.into_iter().find(|edge| self.declares && *edge > now)
    }

    fn event(
        &mut self,
        (): (),
        _: &mut [f64; 2],
        _: &mut Self::Outputs,
        _: &mut Context,
    ) -> Result<()> {
        self.count += 1;
        Ok(())
    }

    fn input(
        &mut self,
        _: &Self::Inputs,
        _: &mut [f64; 2],
        _: &mut Self::Outputs,
        _: &mut Context,
    ) -> Result<()> {
        self.is_on = true;
        Ok(())
    }
}

fn model(pulses: &Pulses) -> Continuous<Pulses> {
    Continuous::new(pulses.clone(), [0.0; 2])
}

/// The pulses that have been summed or counted by the end of so many periods.
fn total(sim: &mut Simulator<Continuous<Pulses>>, periods: f64) -> Result<f64> {
    sim.run_to(periods * sim.model().dynamics().period)?;
    Ok(sim.model().state_at(sim.now())?[0] + f64::from(sim.model().dynamics().count))
}

#[track_caller]
fn assert_finds(model: Continuous<Pulses>, periods: f64) {
    let pulses = model.dynamics().clone();
    let found = total(&mut Simulator::new(model).unwrap(), periods);
    assert!(
        found.as_ref().is_ok_and(|it| (it / periods - 1.0).abs() < 1e-4),
        "{found:?}: {pulses:?}"
    );
}

fn both(pulses: Pulses) -> [Pulses; 2] {
    [false, true].map(|is_condition| Pulses { is_condition, ..pulses.clone() })
}

#[test]
fn an_hour_a_day_is_found_on_every_day_of_a_year() {
    both(hour_a_day(24.0)).iter().for_each(|pulses| assert_finds(model(pulses), 365.0));
}

#[test]
fn the_unit_of_time_and_the_method_make_no_difference() {
    for pulses in [1.0 / 365.0, 1.0, 86_400.0, 8.64e7].map(hour_a_day).into_iter().flat_map(both) {
        assert_finds(model(&pulses), 8.0);
        assert_finds(model(&pulses).stiff(), 8.0);
    }
}

#[test]
fn a_small_pulse_is_found_on_a_large_swell() {
    assert_finds(model(&Pulses { swell: 100.0, duty: 0.01, ..hour_a_day(24.0) }), 20.0);
}

#[test]
fn pulses_are_found_that_are_switched_on_late_in_a_run() {
    for pulses in both(Pulses { is_on: false, ..hour_a_day(86_400.0) }) {
        let mut sim = Simulator::new(model(&pulses)).unwrap();
        sim.inject(20_000.0 * 86_400.0, |input| input.switch_on.send(())).unwrap();
        let found = total(&mut sim, 20_010.0).unwrap();
        assert!((found - 10.0).abs() < 1e-4, "{found}");
    }
}

#[test]
fn pulses_that_begin_late_are_all_found_or_give_an_error() {
    for (quiet, minutes, hour) in [(300.0, 60.0, 9.0), (100.0, 1.0, 3.0), (100.0, 1.0, 14.0)] {
        let late = Pulses { quiet, duty: minutes / 1440.0, phase: hour / 24.0, ..hour_a_day(24.0) };
        for pulses in both(late) {
            match total(&mut Simulator::new(model(&pulses)).unwrap(), quiet + 10.0) {
                Ok(found) => assert!((found - 10.0).abs() < 1e-3, "{found}: {pulses:?}"),
                Err(error) => assert!(error.to_string().contains("next_jump"), "{error}"),
            }
        }
    }
}

#[test]
fn inputs_and_a_checkpoint_lose_no_pulse() {
    for pulses in both(Pulses { duty: 1e-3, ..hour_a_day(24.0) }) {
        let mut sim = Simulator::new(model(&pulses)).unwrap();
        (1..20).for_each(|it| sim.inject(it * 11, |input| input.switch_on.send(())).unwrap());
        sim.run_to(105.01).unwrap();
        let folder = tempfile::tempdir().unwrap();
        sim.save(folder.path().join("run")).unwrap();
        let mut resumed = Simulator::resume(folder.path().join("run")).unwrap();
        let found = total(&mut sim, 12.0).unwrap();
        assert!((found - 12.0).abs() < 1e-4, "{found}");
        assert_eq!(total(&mut resumed, 12.0).unwrap(), found);
    }
}

#[test]
fn a_pulse_that_is_found_by_chance_is_an_error_and_either_remedy_works() {
    // The first is found, as it begins the run. The readings cannot follow the others.
    let brief = Pulses { phase: 0.0, duty: 2e-5, ..hour_a_day(86_400.0) };
    assert_finds(model(&brief).max_step(25), 2.0 - 1e-9);
    for pulses in both(brief) {
        let error = total(&mut Simulator::new(model(&pulses)).unwrap(), 100.0).unwrap_err();
        assert!(error.to_string().contains("`Dynamics::next_jump`"), "{error}");
        assert_finds(model(&Pulses { declares: true, ..pulses.clone() }), 30.0 - 1e-9);
    }
}

#[test]
fn a_declared_jump_must_lie_ahead() {
    #[derive(Interface)]
    struct Stuck;

    impl Dynamics for Stuck {
        type State = [f64; 1];
        type Event = ();

        fn derivatives(&self, _: f64, _: &[f64; 1]) -> [f64; 1] {
            [1.0]
        }

        fn next_jump(&self, _: Time) -> Option<Time> {
            Some(time(3.0))
        }
    }
    let error = Simulator::new(Continuous::new(Stuck, [0.0])).unwrap().run_to(5).unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::InvalidTime, Some(time(3.0))));
}

/// The outdoor temperature is a daily sine of ten degrees about 15, and the room cools slowly to 15.
#[derive(Interface)]
struct Room {
    day: f64,
    warm_spells: u32,
}

impl Dynamics for Room {
    type State = [f64; 1];
    type Event = ();

    fn derivatives(&self, _: f64, &[inside]: &[f64; 1]) -> [f64; 1] {
        [-0.024 / self.day * (inside - 15.0)]
    }

    fn conditions(&self, time: f64, &[inside]: &[f64; 1], when: &mut When<()>) {
        when.above(15.0 + 10.0 * (TAU * time / self.day).sin(), inside, ());
    }

    fn event(
        &mut self,
        (): (),
        _: &mut [f64; 1],
        _: &mut Self::Outputs,
        _: &mut Context,
    ) -> Result<()> {
        self.warm_spells += 1;
        Ok(())
    }
}

#[test]
fn a_daily_swing_crosses_a_slow_state_on_every_day() {
    for (day, days) in [(24.0, 365), (1.0, 60), (86_400.0, 60)] {
        let mut sim =
            Simulator::new(Continuous::new(Room { day, warm_spells: 0 }, [20.0])).unwrap();
        sim.run_to(day * (f64::from(days) - 0.5)).unwrap();
        assert_eq!(sim.model().dynamics().warm_spells, days, "a day of {day}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn pulses_of_any_period_and_shape_are_all_found(
        (period, phase, duty) in (-2.0..6.0_f64, 0.3..0.6, -3.0..-1.0_f64),
        shape in prop::sample::select(&[Shape::Square, Shape::Triangle, Shape::Bell][..]),
        (reads_own_clock, is_condition, is_stiff) in any::<(bool, bool, bool)>(),
    ) {
        let (day, duty) = (hour_a_day(10_f64.powf(period)), 10_f64.powf(duty));
        let model = model(&Pulses { phase, duty, shape, reads_own_clock, is_condition, ..day });
        assert_finds(if is_stiff { model.stiff() } else { model }, 10.0);
    }
}
