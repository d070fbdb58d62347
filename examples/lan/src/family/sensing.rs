//! The ways to decide when to send. Each is asked by `request`, and answers with `go`.

use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;

use crate::model::{CarrierSense, SENSING_DELAY};

#[derive(Entity, Alternatives, Clone)]
pub enum Persistence {
    #[devs(name = "1-persistent")]
    One(CarrierSense),
    #[devs(name = "p-persistent")]
    P(PPersistent),
    #[devs(name = "non-persistent")]
    Non(NonPersistent),
}

/// Waits until the medium is free. Then it says go by chance, or else checks again as soon as
/// another's start would be sensed.
#[derive(Entity, Atomic, Clone)]
#[devs(like = CarrierSense)]
pub struct PPersistent {
    /// The chance of sending on a free medium
    #[devs(default = 0.1, range = 0.001..=1.0)]
    p: f64,
    phase: Phase,
}

/// Says go if the medium is free, and else checks again after a random time.
#[derive(Entity, Atomic, Clone)]
#[devs(like = CarrierSense)]
pub struct NonPersistent {
    /// The mean time until it checks a busy medium again
    #[devs(default = 600.0, range = 1.0..)]
    wait: f64,
    phase: Phase,
}

/// Says go at once: multiple access without carrier sense.
#[derive(Entity, Atomic, Clone)]
#[devs(input(request: ()), output(go: ()))]
pub struct Immediate;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Checking,
    Listening,
    Granting,
}

impl Phase {
    /// `pause` is asked, with whether the medium is free, how long to wait before the next check.
    /// `None` means go.
    fn hear(
        &mut self,
        input: &Inputs<CarrierSense>,
        pause: impl FnOnce(bool) -> Option<f64>,
    ) -> Next {
        let (phase, hold) = match (*self, input.available.last()) {
            _ if !input.request.is_empty() => (Self::Checking, 0.0),
            (Self::Listening, Some(is_free)) => match pause(*is_free) {
                None => (Self::Granting, 0.0),
                Some(f64::INFINITY) => return Next::never(),
                Some(time) => (Self::Checking, time),
            },
            _ => return Next::unchanged(),
        };
        *self = phase;
        Next::after(hold)
    }

    fn say(self, out: &mut Outputs<CarrierSense>) {
        if self == Self::Checking { out.check.send(()) } else { out.go.send(()) }
    }

    fn move_on(&mut self) -> Next {
        *self = if *self == Self::Checking { Self::Listening } else { Self::Idle };
        Next::never()
    }
}

impl Behavior for PPersistent {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.phase.hear(input, |is_free| match is_free {
            true => (!cx.rng().random_bool(self.p)).then_some(SENSING_DELAY.into()),
            false => Some(f64::INFINITY),
        })
    }

    fn output(&self, out: &mut Outputs<Self>) {
        self.phase.say(out);
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.phase.move_on()
    }
}

impl Behavior for NonPersistent {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.phase.hear(input, |is_free| (!is_free).then(|| self.wait * cx.sample::<f64>(Exp1)))
    }

    fn output(&self, out: &mut Outputs<Self>) {
        self.phase.say(out);
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.phase.move_on()
    }
}

impl Behavior for Immediate {
    fn external(&mut self, _: &Inputs<Self>, _: &mut Context) -> Next {
        Next::now()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.go.send(());
    }
}
