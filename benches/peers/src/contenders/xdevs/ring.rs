//! The ring in xdevs: one flat coupled model, as for all contenders.

use devs_core::RandomStream;
use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};

use crate::contenders::float_models as state;

struct Member {
    component: Component,
    heard: InPort<u32>,
    fired: OutPort<u32>,
    state: state::Member,
}

impl Atomic for Member {
    component_accessors!();

    fn lambda(&self) {
        // SAFETY: its own output, in `lambda`.
        unsafe { self.fired.add_value(1) }
    }

    fn delta_int(&mut self) {
        self.state.hold();
    }

    fn delta_ext(&mut self, elapsed: f64) {
        // SAFETY: its own input, in `delta_ext`.
        self.state.receive(elapsed, unsafe { self.heard.get_values() });
    }

    fn ta(&self) -> f64 {
        self.state.sigma
    }

    fn stop(&mut self) {
        self.state.report();
    }
}

pub fn model(streams: Vec<RandomStream>) -> Coupled {
    let names: Vec<String> = (0..streams.len()).map(|index| index.to_string()).collect();
    let mut ring = Coupled::new("ring");
    for (name, state) in names.iter().zip(streams.into_iter().enumerate().map(state::Member::new)) {
        let mut component = Component::new(name);
        let (heard, fired) = (component.add_in_port("heard"), component.add_out_port("fired"));
        ring.add_component(Box::new(Member { component, heard, fired, state }));
    }
    for (from, to) in names.iter().zip(names.iter().cycle().skip(1)) {
        ring.add_ic(from, "fired", to, "heard");
    }
    ring
}
