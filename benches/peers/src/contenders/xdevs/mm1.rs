//! M/M/1 in xdevs.

use devs_core::RandomStream;
use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};

use crate::contenders::float_models as state;

struct Source {
    component: Component,
    job: OutPort<f64>,
    state: state::Source,
}

impl Atomic for Source {
    component_accessors!();

    fn lambda(&self) {
        // SAFETY: its own output, in `lambda`.
        unsafe { self.job.add_value(self.state.next_arrival) }
    }

    fn delta_int(&mut self) {
        self.state.plan_arrival();
    }

    fn delta_ext(&mut self, _: f64) {}

    fn ta(&self) -> f64 {
        self.state.sigma
    }
}

struct Server {
    component: Component,
    job: InPort<f64>,
    done: OutPort<f64>,
    state: state::Server,
}

impl Atomic for Server {
    component_accessors!();

    fn lambda(&self) {
        // SAFETY: its own output, in `lambda`.
        unsafe { self.done.add_value(self.state.queue[0]) }
    }

    fn delta_int(&mut self) {
        self.state.depart();
    }

    fn delta_ext(&mut self, elapsed: f64) {
        // SAFETY: its own input, in `delta_ext`.
        self.state.arrive(elapsed, unsafe { self.job.get_values() });
    }

    fn ta(&self) -> f64 {
        self.state.sigma
    }
}

struct Sink {
    component: Component,
    done: InPort<f64>,
    state: state::Sink,
}

impl Atomic for Sink {
    component_accessors!();

    fn lambda(&self) {}

    fn delta_int(&mut self) {}

    fn delta_ext(&mut self, elapsed: f64) {
        // SAFETY: its own input, in `delta_ext`.
        self.state.receive(elapsed, unsafe { self.done.get_values() });
    }

    fn ta(&self) -> f64 {
        f64::INFINITY
    }

    fn stop(&mut self) {
        self.state.report();
    }
}

pub fn model(jobs: u64, [source_stream, server_stream]: [RandomStream; 2]) -> Coupled {
    let [mut source, mut server, mut sink] = ["source", "server", "sink"].map(Component::new);
    let mut queue = Coupled::new("mm1");
    queue.add_component(Box::new(Source {
        job: source.add_out_port("job"),
        component: source,
        state: state::Source::new(jobs, source_stream),
    }));
    queue.add_component(Box::new(Server {
        job: server.add_in_port("job"),
        done: server.add_out_port("done"),
        component: server,
        state: state::Server::new(server_stream),
    }));
    queue.add_component(Box::new(Sink {
        done: sink.add_in_port("done"),
        component: sink,
        state: state::Sink::default(),
    }));
    queue.add_ic("source", "job", "server", "job");
    queue.add_ic("server", "done", "sink", "done");
    queue
}
