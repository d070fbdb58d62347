//! xdevs-no-std, in which each component is a named field and each bag has a fixed size.
//!
//! It has no arrays of components and no sizes chosen at run time. The ring of 10,000 and DEVStone
//! would need that many fields written out, and are not run.

#![expect(clippy::too_many_arguments, reason = "its macro gives the ring such a constructor")]

// Its macro names the crate `xdevs`.
use ::xdevs_no_std as xdevs;
use xdevs::simulator::{Config, Simulator};
use xdevs::traits::AbstractSimulator;

use super::{float_models as state, totals};
use crate::trial::Trial;
use crate::{Result, streams};

xdevs::component!(ident = Source, output = { job<f64, 1> }, state = state::Source);

impl xdevs::Atomic for Source {
    fn lambda(source: &Self::State, output: &mut Self::Output) {
        output.job.add_value(source.next_arrival).expect("the bag is empty");
    }

    fn delta_int(source: &mut Self::State) {
        source.plan_arrival();
    }

    fn delta_ext(_: &mut Self::State, _: f64, _: &Self::Input) {}

    fn ta(source: &Self::State) -> f64 {
        source.sigma
    }
}

xdevs::component!(
    ident = Server,
    input = { job<f64, 1> },
    output = { done<f64, 1> },
    state = state::Server,
);

impl xdevs::Atomic for Server {
    fn lambda(server: &Self::State, output: &mut Self::Output) {
        output.done.add_value(server.queue[0]).expect("the bag is empty");
    }

    fn delta_int(server: &mut Self::State) {
        server.depart();
    }

    fn delta_ext(server: &mut Self::State, elapsed: f64, input: &Self::Input) {
        server.arrive(elapsed, input.job.get_values());
    }

    fn ta(server: &Self::State) -> f64 {
        server.sigma
    }
}

xdevs::component!(ident = Sink, input = { done<f64, 1> }, state = state::Sink);

impl xdevs::Atomic for Sink {
    fn lambda(_: &Self::State, _: &mut Self::Output) {}

    fn delta_int(_: &mut Self::State) {}

    fn delta_ext(sink: &mut Self::State, elapsed: f64, input: &Self::Input) {
        sink.receive(elapsed, input.done.get_values());
    }

    fn ta(_: &Self::State) -> f64 {
        f64::INFINITY
    }

    fn stop(sink: &mut Self::State) {
        sink.report();
    }
}

xdevs::component!(
    ident = Mm1,
    components = { source: Source, server: Server, sink: Sink },
    couplings = { source.job -> server.job, server.done -> sink.done },
);

xdevs::component!(
    ident = Member,
    input = { heard<u32, 1> },
    output = { fired<u32, 1> },
    state = state::Member,
);

impl xdevs::Atomic for Member {
    fn lambda(_: &Self::State, output: &mut Self::Output) {
        output.fired.add_value(1).expect("the bag is empty");
    }

    fn delta_int(member: &mut Self::State) {
        member.hold();
    }

    fn delta_ext(member: &mut Self::State, elapsed: f64, input: &Self::Input) {
        member.receive(elapsed, input.heard.get_values());
    }

    fn ta(member: &Self::State) -> f64 {
        member.sigma
    }

    fn stop(member: &mut Self::State) {
        member.report();
    }
}

/// Defines `Ring`, with these members in this order.
macro_rules! ring {
    ($first:ident $($rest:ident)*) => {
        ring!([$first $($rest)*] -> [$($rest)* $first]);
    };
    ([$($member:ident)*] -> [$($next:ident)*]) => {
        xdevs::component!(
            ident = Ring,
            components = { $($member: Member),* },
            couplings = { $($member.fired -> $next.heard),* },
        );

        impl Ring {
            fn of(mut members: impl Iterator<Item = Member>) -> Self {
                $(let $member = members.next().expect("one for each field");)*
                Self::new($($member),*)
            }
        }
    };
}

ring!(
    m0 m1 m2 m3 m4 m5 m6 m7 m8 m9 m10 m11 m12 m13 m14 m15 m16 m17 m18 m19
    m20 m21 m22 m23 m24 m25 m26 m27 m28 m29 m30 m31 m32 m33 m34 m35 m36 m37 m38 m39
    m40 m41 m42 m43 m44 m45 m46 m47 m48 m49 m50 m51 m52 m53 m54 m55 m56 m57 m58 m59
    m60 m61 m62 m63 m64 m65 m66 m67 m68 m69 m70 m71 m72 m73 m74 m75 m76 m77 m78 m79
    m80 m81 m82 m83 m84 m85 m86 m87 m88 m89 m90 m91 m92 m93 m94 m95 m96 m97 m98 m99
);

pub fn mm1(jobs: u64) -> Result<Trial> {
    let [source, server] = streams::of_mm1()?;
    let build = || {
        let source = Source::new(state::Source::new(jobs, source));
        Mm1::new(source, Server::new(state::Server::new(server)), Sink::new(state::Sink::default()))
    };
    // With an infinite end, the simulator would fire the passive models at infinity.
    trial(build, f64::MAX)
}

pub fn ring100(end: u64) -> Result<Trial> {
    let streams = streams::of_ring(100)?.into_iter().enumerate();
    trial(|| Ring::of(streams.map(state::Member::new).map(Member::new)), end as f64)
}

fn trial<M: AbstractSimulator>(build: impl FnOnce() -> M, end: f64) -> Result<Trial> {
    let run = |simulator: &mut Simulator<M>| {
        simulator.simulate_vt(&Config::new(0.0, end, 1.0, None));
        Ok(())
    };
    Trial::of(|| Ok(Simulator::new(build())), run, totals::take)
}
