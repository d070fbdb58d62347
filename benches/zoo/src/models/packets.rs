//! A network of FIFO links. A packet's time on a link follows from its bytes, and its exit from
//! its field `to`. Each flow has one path, and so keeps its order. Times are in milliseconds.
//!
//! ```text
//! a -> [ up_a -.           .-> down_x ] -> x
//! b -> [ up_b -+-> trunk --+-> down_y ] -> y
//! c -> [ up_c -'           '-> down_z ] -> z
//!          '-- those for z ------^
//! ```

use std::collections::VecDeque;

use devs_core::Result;
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The bytes a millisecond of each link but the trunk, which is 100 Mbit/s.
pub const EDGE_SPEED: f64 = 12_500.0;
/// The bytes a millisecond of the trunk.
pub const TRUNK_SPEED: f64 = 2.0 * EDGE_SPEED;
/// The shares of packets for x, y and z in the usual mix. The three senders are alike.
pub const DESTINATIONS: [f64; 3] = [0.5, 0.3, 0.2];
/// Ranges of bytes, each with its share: acknowledgements, odd ends, and full frames.
pub const SIZES: [((u32, u32), f64); 3] = [((64, 64), 0.4), ((65, 1499), 0.2), ((1500, 1500), 0.4)];

const EDGE_PROPAGATION: f64 = 0.05;
const TRUNK_PROPAGATION: f64 = 0.5;

/// The packets a millisecond, from all senders together, that fill the busiest link.
pub fn capacity(destinations: [f64; 3]) -> f64 {
    let bytes: f64 =
        SIZES.iter().map(|((low, high), share)| share * f64::from(low + high) / 2.0).sum();
    let on_busiest_edge = destinations.into_iter().fold(1.0 / 3.0, f64::max);
    let on_trunk = 1.0 - destinations[Host::Z as usize] / 3.0;
    f64::min(EDGE_SPEED / on_busiest_edge, TRUNK_SPEED / on_trunk) / bytes
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Sender {
    A,
    B,
    C,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Host {
    X,
    Y,
    Z,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Packet {
    /// Counted by each sender.
    id: u64,
    created: Time,
    from: Sender,
    to: Host,
    bytes: u32,
    checksum: u16,
}

impl Measured for Packet {
    const CLASSES: &[&str] = &["ax", "ay", "az", "bx", "by", "bz", "cx", "cy", "cz"];

    /// Its flow.
    fn class(&self) -> usize {
        3 * self.from as usize + self.to as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

/// A transmitter and its wire in one, so that a packet costs one event.
#[derive(Atomic, Clone, Default)]
#[devs(input(packet: Packet), output(arrived: Packet))]
struct Link {
    speed: f64,
    propagation: f64,
    /// When the transmitter will have sent all that it has.
    free_at: Time,
    /// The packets with their times of arrival at the far end.
    under_way: VecDeque<(Time, Packet)>,
    bytes_taken: u64,
}

impl Link {
    fn new(speed: f64, propagation: f64) -> Self {
        Self { speed, propagation, ..Self::default() }
    }

    fn schedule(&self) -> Next {
        self.under_way.front().map_or_else(Next::never, |(due, _)| Next::at(*due))
    }
}

impl Behavior for Link {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for packet in &input.packet {
            let sending = f64::from(packet.bytes) / self.speed;
            self.free_at = draw::later(self.free_at.max(cx.now()), sending);
            self.under_way.push_back((draw::later(self.free_at, self.propagation), *packet));
            self.bytes_taken += u64::from(packet.bytes);
        }
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.arrived.send(self.under_way[0].1);
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.under_way.pop_front();
        self.schedule()
    }

    fn measure(&self, measures: &mut Measures) {
        let busy = self.bytes_taken as f64 / self.speed;
        measures.report("utilization", busy / measures.span().as_f64());
    }

    fn reset_measures(&mut self, _: Time) {
        self.bytes_taken = 0;
    }
}

#[derive(Coupled, Clone)]
#[devs(input(a: Packet, b: Packet, c: Packet), output(x: Packet, y: Packet, z: Packet))]
#[couple(
    self.a -> up_a.packet,
    self.b -> up_b.packet,
    self.c -> up_c.packet,
    [up_a.arrived, up_b.arrived] -> trunk.packet,
    up_c.arrived -> filter(|packet| packet.to != Host::Z) -> trunk.packet,
    trunk.arrived -> filter(|packet| packet.to == Host::X) -> down_x.packet,
    trunk.arrived -> filter(|packet| packet.to == Host::Y) -> down_y.packet,
    [trunk.arrived, up_c.arrived] -> filter(|packet| packet.to == Host::Z) -> down_z.packet,
    down_x.arrived -> self.x,
    down_y.arrived -> self.y,
    down_z.arrived -> self.z,
)]
struct Backbone {
    up_a: Link,
    up_b: Link,
    up_c: Link,
    trunk: Link,
    down_x: Link,
    down_y: Link,
    down_z: Link,
}

/// Counts the packets at each exit, those that belong there, and those that none has overtaken.
#[derive(Atomic, Clone, Default)]
#[devs(input(x: Packet, y: Packet, z: Packet))]
struct Hosts {
    highest_id_by_flow: [u64; 9],
    received: [u64; 3],
    at_right_port: u64,
    in_order: u64,
}

impl Behavior for Hosts {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        for (host, packets) in [(Host::X, &input.x), (Host::Y, &input.y), (Host::Z, &input.z)] {
            for packet in packets {
                let highest = &mut self.highest_id_by_flow[packet.class()];
                self.received[host as usize] += 1;
                self.at_right_port += u64::from(packet.to == host);
                self.in_order += u64::from(packet.id >= *highest);
                *highest = packet.id.max(*highest);
            }
        }
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        let all = self.received.iter().sum::<u64>() as f64;
        measures.report("right_port_share", self.at_right_port as f64 / all);
        measures.report("in_order_share", self.in_order as f64 / all);
        for (port, count) in ["x", "y", "z"].into_iter().zip(self.received) {
            measures.report(format!("exit_share.{port}"), count as f64 / all);
        }
    }

    fn reset_measures(&mut self, _: Time) {
        *self = Self { highest_id_by_flow: self.highest_id_by_flow, ..Self::default() };
    }
}

#[derive(Coupled, Clone)]
#[couple(
    a.job -> backbone.a,
    b.job -> backbone.b,
    c.job -> backbone.c,
    backbone.x -> [hosts.x, meter.done],
    backbone.y -> [hosts.y, meter.done],
    backbone.z -> [hosts.z, meter.done],
)]
struct Campus<S = Backbone> {
    a: Generator<Maker<Packet>>,
    b: Generator<Maker<Packet>>,
    c: Generator<Maker<Packet>>,
    backbone: S,
    hosts: Hosts,
    meter: Meter<Packet>,
}

#[derive(Clone, Copy)]
struct Traffic {
    /// The utilisation of the busiest link.
    load: f64,
    destinations: [f64; 3],
}

impl Traffic {
    fn sender(self, from: Sender) -> Result<Generator<Maker<Packet>>> {
        let packets = Maker::new(move |id, cx| {
            let (low, high) = draw::one_of(SIZES.map(|size| size.0), SIZES.map(|size| size.1), cx);
            Packet {
                id,
                created: cx.now(),
                from,
                to: draw::one_of([Host::X, Host::Y, Host::Z], self.destinations, cx),
                bytes: cx.rng().random_range(low..=high),
                checksum: cx.rng().random(),
            }
        });
        Ok(Generator::poisson(self.job_rate() / 3.0)?.making(packets))
    }
}

impl Kind for Traffic {
    type Part = Backbone;

    const NAME: &str = "packets";
    const PATH: &str = "backbone";
    const WARM_UP: f64 = 100.0;

    fn conditions() -> Vec<(Condition, Self)> {
        let usual = |load| Self { load, destinations: DESTINATIONS };
        let mostly_to_z = Self { load: 0.7, destinations: [0.2, 0.3, 0.5] };
        vec![
            usual(0.7).condition("load-70", OBSERVED, 150_000),
            usual(0.35).condition("load-35", NEAR, 60_000),
            usual(0.9).condition("load-90", NEAR, 350_000),
            mostly_to_z.condition("mostly-to-z", NEAR, 150_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.load * capacity(self.destinations)
    }

    fn part(self) -> Result<Backbone> {
        let edge = || Link::new(EDGE_SPEED, EDGE_PROPAGATION);
        Ok(Backbone {
            up_a: edge(),
            up_b: edge(),
            up_c: edge(),
            trunk: Link::new(TRUNK_SPEED, TRUNK_PROPAGATION),
            down_x: edge(),
            down_y: edge(),
            down_z: edge(),
        })
    }

    fn whole<S: Like<Backbone> + Clone>(self, backbone: S) -> Result<impl Model + Clone> {
        Ok(Campus {
            a: self.sender(Sender::A)?,
            b: self.sender(Sender::B)?,
            c: self.sender(Sender::C)?,
            backbone,
            hosts: Hosts::default(),
            meter: Meter::default(),
        })
    }
}

/// The model, observed with its busiest link at 70%.
pub fn specimen() -> Specimen {
    Specimen::of::<Traffic>()
}
