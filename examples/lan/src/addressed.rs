//! The same network as a modeller who cared for speed would write it.
//!
//! In the thesis's design, all that the channel says goes to every station, so the base's cost grows
//! with their number. Here the channel addresses only the stations concerned.

use std::collections::VecDeque;
use std::ops::Range;

use devs_core::frame::{Acceptor, Generator};
use devs_core::prelude::*;

use crate::model::{Addresses, Lengths, PACKET_GAP, Packet, SENSING_DELAY, Traffic, Transducer};

#[derive(Coupled, Clone)]
#[couple(
    generator.job -> [stations.packet, acceptor.job],
    stations.request -> channel.request,
    stations.transmit -> channel.transmit,
    channel.go -> stations.go,
    channel.collision -> stations.collision,
    stations.delivered -> transducer.delivered,
    stations.collided -> transducer.collided,
)]
pub struct AddressedLan {
    generator: Generator<Addresses>,
    stations: Broadcast<Station, ByNumber>,
    channel: Channel,
    transducer: Transducer,
    acceptor: Acceptor<Packet>,
}

impl AddressedLan {
    pub fn new(Traffic { arrivals, stations, lengths, packets }: &Traffic) -> Self {
        let station =
            |number| Station { number, phase: Phase::Idle, backlog: 0, lengths: *lengths };
        Self {
            generator: arrivals.clone().making(Addresses { stations: *stations }),
            stations: Broadcast::new((0..*stations).map(station)),
            channel: Channel::default(),
            transducer: Transducer::new(*lengths),
            acceptor: Acceptor::after(*packets),
        }
    }
}

#[derive(Wiring)]
#[devs(member = Station)]
#[devs(address(packet = |packet| packet.station, go = |number| *number, collision = |number| *number))]
struct ByNumber;

#[derive(Clone, Copy)]
enum Phase {
    Idle,
    Requesting,
    Waiting,
    Starting { length: u32 },
    Transmitting,
    Colliding,
}

#[derive(Atomic, Clone)]
#[devs(input(packet: Packet, go: usize, collision: usize))]
#[devs(output(request: usize, transmit: (usize, u32), delivered: (), collided: ()))]
struct Station {
    number: usize,
    phase: Phase,
    backlog: usize,
    lengths: Lengths,
}

impl Behavior for Station {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.backlog += input.packet.len();
        let next;
        (self.phase, next) = match self.phase {
            Phase::Idle if self.backlog > 0 => (Phase::Requesting, Next::now()),
            Phase::Waiting if !input.go.is_empty() => {
                (Phase::Starting { length: self.lengths.draw(cx) }, Next::now())
            }
            Phase::Transmitting if !input.collision.is_empty() => {
                (Phase::Colliding, Next::unchanged())
            }
            phase => (phase, Next::unchanged()),
        };
        next
    }

    fn output(&self, out: &mut Outputs<Self>) {
        match self.phase {
            Phase::Requesting => out.request.send(self.number),
            Phase::Starting { length } => out.transmit.send((self.number, length)),
            Phase::Transmitting => out.delivered.send(()),
            Phase::Colliding => out.collided.send(()),
            Phase::Idle | Phase::Waiting => {}
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        let next;
        (self.phase, next) = match self.phase {
            Phase::Starting { length } => (Phase::Transmitting, Next::after(length)),
            Phase::Transmitting | Phase::Colliding => {
                self.backlog -= 1;
                match self.backlog {
                    0 => (Phase::Idle, Next::never()),
                    _ => (Phase::Requesting, Next::after(PACKET_GAP)),
                }
            }
            Phase::Requesting | Phase::Idle | Phase::Waiting => (Phase::Waiting, Next::never()),
        };
        next
    }
}

/// Tells the stations that wait when it is free, and those that send when they collide.
#[derive(Atomic, Clone, Default)]
#[devs(input(request: usize, transmit: (usize, u32)), output(go: usize, collision: usize))]
struct Channel {
    /// When the stations sense the transmissions that are under way.
    carrier: Option<Range<Time>>,
    /// When they will sense each collision.
    collisions: VecDeque<Time>,
    sending: Vec<usize>,
    waiting: Vec<usize>,
    /// Whether those that wait have found it free, and are told so at once.
    is_granting: bool,
}

impl Channel {
    fn schedule(&self) -> Next {
        let silence = self.carrier.as_ref().map_or(Time::INFINITY, |carrier| carrier.end);
        if self.is_granting {
            Next::now()
        } else {
            Next::at(*self.collisions.front().unwrap_or(&silence))
        }
    }
}

impl Behavior for Channel {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let sensed = cx.now() + Time::from_units(SENSING_DELAY);
        for (station, length) in &input.transmit {
            let ends = sensed + Time::from_units(*length);
            self.sending.push(*station);
            match &mut self.carrier {
                None => self.carrier = Some(sensed..ends),
                Some(carrier) => {
                    carrier.end = carrier.end.max(ends);
                    if self.collisions.back() != Some(&sensed) {
                        self.collisions.push_back(sensed);
                    }
                }
            }
        }
        self.waiting.extend(&input.request);
        let is_sensed = self.carrier.as_ref().is_some_and(|carrier| carrier.contains(&cx.now()));
        self.is_granting = !is_sensed && !self.waiting.is_empty();
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if self.is_granting || self.collisions.is_empty() {
            out.go.extend(self.waiting.iter().copied());
        } else {
            out.collision.extend(self.sending.iter().copied());
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        if std::mem::take(&mut self.is_granting) {
            self.waiting.clear();
        } else if self.collisions.pop_front().is_none() {
            self.carrier = None;
            self.sending.clear();
            self.waiting.clear();
        }
        self.schedule()
    }
}
