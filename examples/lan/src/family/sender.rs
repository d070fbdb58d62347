//! The part of a station that holds the packets.

use devs_core::prelude::*;

use crate::model::{Lengths, Packet, SENSING_DELAY};

/// A sender that detects a collision goes on for this long, so that every station senses it.
const JAM: u32 = SENSING_DELAY;
/// The range of the back-off doubles after each collision, up to this often.
const DOUBLINGS: u32 = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Requesting,
    Waiting,
    Starting,
    Transmitting,
    Colliding,
    Jamming,
    /// The packet is out, but a collision with its end would not be sensed yet.
    Confirming,
    Failing,
    BackingOff,
}

/// Sends its packets one by one, each when it is told to go. It breaks off when a collision is
/// detected, and tries again after a binary exponential back-off.
#[derive(Entity, Atomic, Clone)]
#[devs(input(packet: Packet, go: (), collision: (), detected: ()))]
#[devs(output(request: (), start: (), stop: (), delivered: (), collided: (), dropped: ()))]
pub struct Sender {
    /// A packet is dropped when it has collided this often
    #[devs(default = 16, range = 1..)]
    attempts: u32,
    /// The unit of the back-off
    #[devs(default = 2 * SENSING_DELAY, range = 1..)]
    slot: u32,
    #[devs(inherit)]
    shortest: u32,
    #[devs(inherit)]
    longest: u32,
    phase: Phase,
    /// The packets that wait, with the one being sent.
    #[devs(keep = |backlog| usize::min(*backlog, 8))]
    backlog: usize,
    /// How often the first of them has collided.
    #[devs(keep = |collisions| u32::min(*collisions, 6))]
    collisions: u32,
    length: u32,
}

impl Sender {
    fn enter(&mut self, phase: Phase, next: Next) -> Next {
        self.phase = phase;
        next
    }

    fn gives_up(&self) -> bool {
        self.collisions + 1 >= self.attempts
    }
}

impl Behavior for Sender {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.backlog += input.packet.len();
        let collides = !input.collision.is_empty();
        match self.phase {
            Phase::Idle if self.backlog > 0 => self.enter(Phase::Requesting, Next::now()),
            Phase::Waiting if !input.go.is_empty() => {
                if self.collisions == 0 {
                    self.length =
                        Lengths { shortest: self.shortest, longest: self.longest }.draw(cx);
                }
                self.enter(Phase::Starting, Next::now())
            }
            Phase::Transmitting if collides => self.enter(Phase::Colliding, Next::unchanged()),
            Phase::Confirming if collides => self.enter(Phase::Failing, Next::unchanged()),
            Phase::Colliding if !input.detected.is_empty() => {
                self.enter(Phase::Jamming, Next::after(JAM))
            }
            _ => Next::unchanged(),
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        match self.phase {
            Phase::Requesting | Phase::BackingOff => out.request.send(()),
            Phase::Starting => out.start.send(()),
            Phase::Transmitting | Phase::Colliding | Phase::Jamming => out.stop.send(()),
            Phase::Confirming => out.delivered.send(()),
            Phase::Failing => {
                out.collided.send(());
                out.dropped.extend(self.gives_up().then_some(()));
            }
            Phase::Idle | Phase::Waiting => {}
        }
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        match self.phase {
            Phase::Starting => self.enter(Phase::Transmitting, Next::after(self.length)),
            Phase::Transmitting => self.enter(Phase::Confirming, Next::after(SENSING_DELAY)),
            Phase::Colliding | Phase::Jamming => {
                self.enter(Phase::Failing, Next::after(SENSING_DELAY))
            }
            Phase::Failing if !self.gives_up() => {
                self.collisions += 1;
                let slots = cx.rng().random_range(1..=1_u64 << self.collisions.min(DOUBLINGS));
                self.enter(Phase::BackingOff, Next::after(slots * u64::from(self.slot)))
            }
            Phase::Confirming | Phase::Failing => {
                (self.backlog, self.collisions) = (self.backlog - 1, 0);
                match self.backlog {
                    0 => self.enter(Phase::Idle, Next::never()),
                    _ => self.enter(Phase::Requesting, Next::now()),
                }
            }
            Phase::Requesting | Phase::BackingOff | Phase::Idle | Phase::Waiting => {
                self.enter(Phase::Waiting, Next::never())
            }
        }
    }
}
