//! The three kinds of station, coupled as in appendix 6 of the thesis.

use devs_core::prelude::*;

use super::detection::Detection;
use super::sender::Sender;
use super::sensing::{Immediate, Persistence};
use crate::model::Packet;

pub type Stations = Broadcast<Station, Bus>;

/// A packet goes to its own station. What the medium says goes to all.
#[derive(Wiring)]
#[devs(member = Station, address(packet = |packet| packet.station))]
pub struct Bus;

#[derive(Entity, Alternatives, Clone)]
#[devs(name = "protocol")]
pub enum Station {
    #[devs(name = "csma-cd")]
    CsmaCd(CsmaCd),
    Csma(Csma),
    #[devs(name = "ma-cd")]
    MaCd(MaCd),
}

/// Senses the carrier before it sends, and detects collisions.
#[derive(Entity, Coupled, Clone)]
#[devs(input(packet: Packet, available: bool, collision: ()), keep(available))]
#[devs(output(start: (), stop: (), check: (), delivered: (), collided: (), dropped: ()))]
#[couple(
    self.packet -> sender.packet,
    self.collision -> [sender.collision, detector.collision],
    self.available -> sense.available,
    sender.request -> sense.request,
    sense.go -> sender.go,
    sense.check -> self.check,
    detector.detected -> sender.detected,
    sender.start -> [detector.start, self.start],
    sender.stop -> [detector.stop, self.stop],
    sender.delivered -> self.delivered,
    sender.collided -> self.collided,
    sender.dropped -> self.dropped,
)]
pub struct CsmaCd {
    sender: Sender,
    sense: Persistence,
    detector: Detection,
}

/// Senses the carrier, but sends each packet to its end, and only once.
#[derive(Entity, Coupled, Clone)]
#[devs(like = CsmaCd, unfed(sender.detected))]
#[couple(
    self.packet -> sender.packet,
    self.collision -> sender.collision,
    self.available -> sense.available,
    sender.request -> sense.request,
    sense.go -> sender.go,
    sense.check -> self.check,
    sender.start -> self.start,
    sender.stop -> self.stop,
    sender.delivered -> self.delivered,
    sender.collided -> self.collided,
    sender.dropped -> self.dropped,
)]
pub struct Csma {
    #[devs(set(attempts, default = 1, one_of = [1]))]
    sender: Sender,
    sense: Persistence,
}

/// Sends without sensing, and detects collisions.
#[derive(Entity, Coupled, Clone)]
#[devs(like = CsmaCd, unfed(self.check))]
#[couple(
    self.packet -> sender.packet,
    self.collision -> [sender.collision, detector.collision],
    sender.request -> access.request,
    access.go -> sender.go,
    detector.detected -> sender.detected,
    sender.start -> [detector.start, self.start],
    sender.stop -> [detector.stop, self.stop],
    sender.delivered -> self.delivered,
    sender.collided -> self.collided,
    sender.dropped -> self.dropped,
)]
pub struct MaCd {
    // A retry can hit any part of another's packet, so the back-off counts in packet times.
    #[devs(set(slot, default = 600))]
    sender: Sender,
    access: Immediate,
    detector: Detection,
}
