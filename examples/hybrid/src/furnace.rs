//! A furnace with a thermostat. Each part is heated until it is hot enough, soaks, and leaves.

use std::collections::VecDeque;

use devs_core::continuous::{Continuous, Dynamics, Interface, When};
use devs_core::frame::Job;
use devs_core::{Context, Measures, Result, Time};

// Temperatures are in °C, times in minutes, and heat in MJ.
const ROOM: f64 = 20.0;
const BURNER_ON_BELOW: f64 = 880.0;
const BURNER_OFF_ABOVE: f64 = 920.0;
const HOT_ENOUGH: f64 = 850.0;
const SOAK: Time = Time::from_units(10);
const BURNER_POWER: f64 = 30.0;
/// The heat that one degree takes.
const CHAMBER_CAPACITY: f64 = 1.0;
const PART_CAPACITY: f64 = 0.25;
/// The heat that flows in a minute, for each degree of difference.
const THROUGH_WALLS: f64 = 0.01;
const INTO_PART: f64 = 0.06;

/// The temperatures of the chamber and of the part in it, and the fuel burnt so far.
type State = [f64; 3];

#[derive(Interface, Clone, Default)]
#[devs(input(job: Job), output(done: Job))]
pub(crate) struct Furnace {
    /// The first is in the chamber.
    parts: VecDeque<Job>,
    soaks_until: Option<Time>,
    is_burning: bool,
    fuel_at_reset: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Event {
    ThermostatSwitches,
    PartIsHot,
    PartIsDone,
}

pub(crate) fn furnace() -> Continuous<Furnace> {
    Continuous::new(Furnace::default(), [ROOM, ROOM, 0.0])
}

impl Dynamics for Furnace {
    type State = State;
    type Event = Event;

    fn derivatives(&self, _: f64, &[chamber, part, _]: &State) -> State {
        let burner = if self.is_burning { BURNER_POWER } else { 0.0 };
        let into_part = if self.parts.is_empty() { 0.0 } else { INTO_PART * (chamber - part) };
        let into_chamber = burner - into_part - THROUGH_WALLS * (chamber - ROOM);
        [into_chamber / CHAMBER_CAPACITY, into_part / PART_CAPACITY, burner]
    }

    fn conditions(&self, _: f64, &[chamber, part, _]: &State, when: &mut When<Event>) {
        if self.is_burning {
            when.above(chamber, BURNER_OFF_ABOVE, Event::ThermostatSwitches);
        } else {
            when.below(chamber, BURNER_ON_BELOW, Event::ThermostatSwitches);
        }
        match self.soaks_until {
            Some(time) => when.at(time, Event::PartIsDone),
            None => when.above(part, HOT_ENOUGH, Event::PartIsHot),
        }
    }

    fn event(
        &mut self,
        event: Event,
        [_, part, _]: &mut State,
        out: &mut Self::Outputs,
        cx: &mut Context,
    ) -> Result<()> {
        match event {
            Event::ThermostatSwitches => self.is_burning = !self.is_burning,
            Event::PartIsHot => self.soaks_until = Some(cx.now() + SOAK),
            Event::PartIsDone => {
                out.done.extend(self.parts.pop_front());
                (self.soaks_until, *part) = (None, ROOM);
            }
        }
        Ok(())
    }

    fn input(
        &mut self,
        input: &Self::Inputs,
        _: &mut State,
        _: &mut Self::Outputs,
        _: &mut Context,
    ) -> Result<()> {
        self.parts.extend(&input.job);
        Ok(())
    }

    fn measure(&self, &[.., fuel]: &State, measures: &mut Measures) {
        measures.report("fuel_rate", (fuel - self.fuel_at_reset) / measures.span().as_f64());
    }

    fn reset_measures(&mut self, &[.., fuel]: &State, _: Time) {
        self.fuel_at_reset = fuel;
    }
}
