//! A leaf-spine network, packet by packet. A flow keeps a window of packets under way, which grows with each
//! acknowledgement and shrinks when a packet has met a long queue. Nothing is dropped. Times are in
//! microseconds.
//!
//! ```text
//! flows -> [ host -> leaf -> spine -> leaf -> host ] -> meter
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use devs_core::Result;
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The hosts in each rack.
pub const RACK: usize = 8;
/// The hosts in all.
pub const HOSTS: usize = 4 * RACK;
/// The bytes of a packet.
pub const PACKET: u32 = 1_500;
/// The time to send one on a host's link, and on a link to or from one of the two spines.
pub const SENDING: [f64; 2] = [1.2, 0.6];
/// The latency of a link.
pub const LATENCY: f64 = 4.0;
/// The median and sigma of the log-normal bytes in a flow.
pub const SIZE: (f64, f64) = (120_000.0, 1.4);

const SPINES: usize = 2;
/// A packet that waits for longer is marked.
const MARKED_ABOVE: f64 = 25.0;
const FIRST_WINDOW: f64 = 10.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Flow {
    id: u64,
    created: Time,
    from: u16,
    to: u16,
    bytes: u32,
}

impl Measured for Flow {
    const CLASSES: &[&str] = &["short", "long"];

    fn class(&self) -> usize {
        usize::from(self.bytes > 100_000)
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Clone)]
struct Connection {
    flow: Flow,
    /// The links on its way, of which the first `hops` count.
    route: [usize; 4],
    hops: u8,
    unsent: u32,
    under_way: u32,
    window: f64,
    threshold: f64,
    /// Marks are ignored for so many acknowledgements, so that it shrinks once in a round trip.
    deaf_for: u32,
}

/// When it gets to a hop, its connection, that hop, and whether it is marked. After the last hop it is
/// the acknowledgement.
type Packet = Reverse<(Time, u32, u8, bool)>;

#[derive(Atomic, Clone)]
#[devs(input(flow: Flow), output(done: Flow))]
struct Fabric {
    /// When each link is free: up from the hosts, down to them, up to the spines, and down from them.
    links: Vec<Time>,
    connections: Vec<Connection>,
    closed: Vec<u32>,
    packets: BinaryHeap<Packet>,
}

impl Fabric {
    fn open(&mut self, flow: Flow, cx: &mut Context) {
        let [from, to] = [flow.from, flow.to].map(usize::from);
        let (spine, trunks) = (cx.rng().random_range(0..SPINES), HOSTS / RACK * SPINES);
        let trunk = |host: usize| 2 * HOSTS + host / RACK * SPINES + spine;
        let (route, hops) = if from / RACK == to / RACK {
            ([from, HOSTS + to, 0, 0], 2)
        } else {
            ([from, trunk(from), trunks + trunk(to), HOSTS + to], 4)
        };
        let connection = Connection {
            flow,
            route,
            hops,
            unsent: flow.bytes.div_ceil(PACKET),
            under_way: 0,
            window: FIRST_WINDOW,
            threshold: f64::INFINITY,
            deaf_for: 0,
        };
        let index = self.closed.pop().unwrap_or(self.connections.len() as u32);
        self.connections.resize(self.connections.len().max(index as usize + 1), connection.clone());
        self.connections[index as usize] = connection;
        self.fill_window(index, cx.now());
    }

    fn fill_window(&mut self, index: u32, now: Time) {
        while let own = &mut self.connections[index as usize]
            && own.unsent > 0
            && f64::from(own.under_way) < own.window
        {
            (own.unsent, own.under_way) = (own.unsent - 1, own.under_way + 1);
            self.forward(Reverse((now, index, 0, false)));
        }
    }

    fn forward(&mut self, Reverse((now, index, hop, is_marked)): Packet) {
        let Connection { route, hops, .. } = self.connections[index as usize];
        let link = route[usize::from(hop)];
        let start = now.max(self.links[link]);
        self.links[link] = draw::later(start, SENDING[usize::from(link >= 2 * HOSTS)]);
        let way_back = if hop + 1 == hops { f64::from(hops) } else { 0.0 };
        let there = draw::later(self.links[link], LATENCY * (1.0 + way_back));
        self.packets.push(Reverse((
            there,
            index,
            hop + 1,
            is_marked || (start - now).as_f64() > MARKED_ABOVE,
        )));
    }

    fn acknowledge(&mut self, index: u32, is_marked: bool, now: Time) {
        let own = &mut self.connections[index as usize];
        (own.under_way, own.deaf_for) = (own.under_way - 1, own.deaf_for.saturating_sub(1));
        if is_marked && own.deaf_for == 0 {
            own.window = (0.75 * own.window).max(2.0);
            (own.threshold, own.deaf_for) = (own.window, own.under_way);
        } else {
            own.window += if own.window < own.threshold { 1.0 } else { 1.0 / own.window };
        }
        self.closed.extend((own.unsent + own.under_way == 0).then_some(index));
        self.fill_window(index, now);
    }

    fn next(&self) -> Next {
        self.packets.peek().map_or(Next::never(), |Reverse((time, ..))| Next::at(*time))
    }
}

impl Behavior for Fabric {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        input.flow.iter().for_each(|flow| self.open(*flow, cx));
        self.next()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let Some(&Reverse((_, index, hop, _))) = self.packets.peek() else { return };
        let own = &self.connections[index as usize];
        out.done.extend((hop == own.hops && own.unsent + own.under_way == 1).then_some(own.flow));
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        match self.packets.pop() {
            Some(Reverse((now, index, hop, is_marked)))
                if hop == self.connections[index as usize].hops =>
            {
                self.acknowledge(index, is_marked, now);
            }
            packet => packet.into_iter().for_each(|packet| self.forward(packet)),
        }
        self.next()
    }
}

#[derive(Coupled, Clone)]
#[couple(flows.job -> fabric.flow, fabric.done -> meter.done)]
struct DataCentre<S = Fabric> {
    flows: Generator<Maker<Flow>>,
    fabric: S,
    meter: Meter<Flow>,
}

#[derive(Clone, Copy)]
struct Traffic {
    /// The share of the time for which a host sends.
    load: f64,
    /// The share of the flows that stay in their rack by choice.
    local: f64,
    /// A multiple of the usual size.
    size: f64,
}

impl Kind for Traffic {
    type Part = Fabric;

    const NAME: &str = "fabric";
    const PATH: &str = "fabric";
    const WARM_UP: f64 = 20_000.0;
    const OBSERVED_JOBS: f64 = 50_000.0;

    fn conditions() -> Vec<(Condition, Self)> {
        let usual = Self { load: 0.3, local: 0.0, size: 1.0 };
        vec![
            usual.condition("uniform", OBSERVED, 12_000),
            Self { local: 0.8, ..usual }.condition("in-rack", NEAR, 12_000),
            Self { load: 0.45, ..usual }.condition("busy", NEAR, 12_000),
            Self { size: 0.5, ..usual }.condition("small-flows", NEAR, 12_000),
        ]
    }

    fn job_rate(self) -> f64 {
        let mean_bytes = self.size * SIZE.0 * (SIZE.1 * SIZE.1 / 2.0).exp();
        self.load * HOSTS as f64 / (mean_bytes / f64::from(PACKET) * SENDING[0])
    }

    fn part(self) -> Result<Fabric> {
        let links = vec![Time::ZERO; 2 * (HOSTS + HOSTS / RACK * SPINES)];
        Ok(Fabric {
            links,
            connections: Vec::new(),
            closed: Vec::new(),
            packets: BinaryHeap::new(),
        })
    }

    fn whole<S: Like<Fabric> + Clone>(self, fabric: S) -> Result<impl Model + Clone> {
        let flows = Maker::new(move |id, cx| {
            let from = cx.rng().random_range(0..HOSTS);
            let among = if cx.rng().random_bool(self.local) { RACK } else { HOSTS };
            let to = from / among * among + (from + cx.rng().random_range(1..among)) % among;
            let bytes = draw::size(self.size * SIZE.0, SIZE.1, 10_000_000, cx);
            Flow { id, created: cx.now(), from: from as u16, to: to as u16, bytes }
        });
        let flows = Generator::poisson(self.job_rate())?.making(flows);
        Ok(DataCentre { flows, fabric, meter: Meter::default() })
    }
}

/// The model, observed with uniform traffic that keeps the links to the spines busy for half of the time.
pub fn specimen() -> Specimen {
    Specimen::of::<Traffic>()
}
