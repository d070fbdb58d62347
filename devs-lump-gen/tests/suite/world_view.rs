//! A model with a world view is observed and lumped like any other.

use std::collections::VecDeque;

use devs_core::frame::Job;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use devs_core::world_view::{Active, Agenda, world_view};
use devs_lump_gen::Method;

use crate::parts::*;

#[derive(Clone)]
struct Done;

#[derive(Atomic, Clone, Default)]
#[devs(like = Station)]
struct Server {
    agenda: Agenda<Self, Done>,
    queue: VecDeque<Job>,
    is_busy: bool,
}

#[world_view(conditions)]
impl Server {
    #[input(job)]
    fn arrive(&mut self, job: Job) {
        self.queue.push_back(job);
    }

    #[when(!self.is_busy && !self.queue.is_empty())]
    fn begin(&mut self, cx: &mut Context) {
        self.is_busy = true;
        self.agenda.set(Done, cx.sample::<f64>(Exp1));
    }

    #[alarm(Done)]
    fn end(&mut self) {
        self.is_busy = false;
        self.agenda.outputs().done.extend(self.queue.pop_front());
    }
}

#[test]
fn a_lumped_condition_specification_gives_the_mean_of_m_m_1() {
    let observed = seeded(shop(0.7, Server::default()), 0);
    let fitted = by(Method::Flow).observe::<Server>(observed, "station", 40_000).fit().unwrap();
    let lumped = fitted.model::<Server>().unwrap();
    assert_near(measured(shop(0.4, lumped), 60_000, "sojourn_mean"), 1.0 / (1.0 - 0.4), 0.06);
}

/// Rings three units after it is first pressed, and ignores the presses in between.
#[derive(Atomic, Clone, Default)]
#[devs(input(press: ()), output(ring: ()))]
struct Bell {
    #[devs(keep = Agenda::is_sending)]
    agenda: Agenda<Self>,
    #[devs(keep)]
    is_pressed: bool,
    clapper: Active,
}

#[world_view(next_event)]
impl Bell {
    #[input(press)]
    fn press(is_pressed: &mut bool, clapper: &mut Active, cx: &Context) {
        if !std::mem::replace(is_pressed, true) {
            clapper.schedule(Next::after(3), cx);
        }
    }

    #[active]
    fn clapper(is_pressed: &mut bool, out: &mut Outputs<Self>) -> Next {
        *is_pressed = false;
        out.ring.send(());
        Next::never()
    }
}

fn pressed<M: Like<Bell>>(bell: M, times: impl IntoIterator<Item = f64>) -> Simulator<M> {
    let mut sim = seeded(bell, 0);
    times.into_iter().for_each(|time| sim.inject(time, |input| input.press.send(())).unwrap());
    sim
}

#[test]
fn phase_reproduces_a_next_event_model() {
    let observed = pressed(Bell::default(), (0..200).map(|press| 2.0 * f64::from(press)));
    let fitted = by(Method::Phase).observe::<Bell>(observed, "", 500).fit().unwrap();
    let (mut sim, mut rings) =
        (pressed(fitted.model::<Bell>().unwrap(), [1.0, 1.5, 3.5, 10.0]), Vec::new());
    sim.run_receiving(99, |now, _| rings.push(now.as_f64())).unwrap();
    assert_eq!(rings, [4.0, 13.0]);
}
