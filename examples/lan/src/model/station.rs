//! A station is a sender and a carrier sense, coupled as in appendix 6 of the thesis.

use devs_core::prelude::*;

use super::{Lengths, PACKET_GAP, Packet};

pub type Stations = Broadcast<Station, Bus>;

pub fn stations(count: usize, lengths: Lengths) -> Stations {
    let sender = Sender { phase: Sending::Idle, backlog: 0, length: 0, lengths };
    Broadcast::new(vec![Station { sender, sense: CarrierSense::Idle }; count])
}

/// A packet goes to its own station. What the channel says goes to all.
#[derive(Wiring)]
#[devs(member = Station, address(packet = |packet| packet.station))]
pub struct Bus;

#[derive(Coupled, Clone)]
#[devs(input(packet: Packet, available: bool, collision: ()), keep(available))]
#[devs(output(transmit: u32, check: (), delivered: (), collided: ()))]
#[couple(
    self.packet -> sender.packet,
    self.collision -> sender.collision,
    self.available -> sense.available,
    sender.request -> sense.request,
    sense.go -> sender.go,
    sense.check -> self.check,
    sender.transmit -> self.transmit,
    sender.delivered -> self.delivered,
    sender.collided -> self.collided,
)]
pub struct Station {
    sender: Sender,
    sense: CarrierSense,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Sending {
    Idle,
    Requesting,
    Waiting,
    Starting,
    Transmitting,
    Colliding,
    Pausing,
}

/// Sends its packets one by one, each when the carrier sense lets it.
#[derive(Atomic, Clone)]
#[devs(input(packet: Packet, go: (), collision: ()))]
#[devs(output(request: (), transmit: u32, delivered: (), collided: ()))]
struct Sender {
    phase: Sending,
    /// The packets that wait, with the one being sent. The thesis keeps only whether there are
    /// any, but then what is sent does not follow what is offered.
    #[devs(keep = |backlog| usize::min(*backlog, 4))]
    backlog: usize,
    length: u32,
    lengths: Lengths,
}

impl Sender {
    fn enter(&mut self, phase: Sending, next: Next) -> Next {
        self.phase = phase;
        next
    }
}

impl Behavior for Sender {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.backlog += input.packet.len();
        match self.phase {
            Sending::Idle if self.backlog > 0 => self.enter(Sending::Requesting, Next::now()),
            Sending::Waiting if !input.go.is_empty() => {
                self.length = self.lengths.draw(cx);
                self.enter(Sending::Starting, Next::now())
            }
            Sending::Transmitting if !input.collision.is_empty() => {
                self.enter(Sending::Colliding, Next::unchanged())
            }
            _ => Next::unchanged(),
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        match self.phase {
            Sending::Requesting => out.request.send(()),
            Sending::Starting => out.transmit.send(self.length),
            Sending::Transmitting => out.delivered.send(()),
            Sending::Colliding => out.collided.send(()),
            Sending::Idle | Sending::Waiting | Sending::Pausing => {}
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        match self.phase {
            Sending::Starting => self.enter(Sending::Transmitting, Next::after(self.length)),
            Sending::Transmitting | Sending::Colliding => {
                self.backlog -= 1;
                match self.backlog {
                    0 => self.enter(Sending::Idle, Next::never()),
                    _ => self.enter(Sending::Pausing, Next::after(PACKET_GAP)),
                }
            }
            Sending::Pausing => self.enter(Sending::Requesting, Next::now()),
            Sending::Requesting | Sending::Idle | Sending::Waiting => {
                self.enter(Sending::Waiting, Next::never())
            }
        }
    }
}

/// 1-persistent: asked for the channel, it waits until that is free and then says go at once.
#[derive(Entity, Atomic, Clone, Default)]
#[devs(input(request: (), available: bool), output(check: (), go: ()))]
pub enum CarrierSense {
    #[default]
    Idle,
    Checking,
    Listening,
    Granting,
}

impl Behavior for CarrierSense {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        *self = match self {
            _ if !input.request.is_empty() => Self::Checking,
            Self::Listening if input.available.last() == Some(&true) => Self::Granting,
            _ => return Next::unchanged(),
        };
        Next::now()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if matches!(self, Self::Checking) { out.check.send(()) } else { out.go.send(()) }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        *self = if matches!(self, Self::Checking) { Self::Listening } else { Self::Idle };
        Next::never()
    }
}
