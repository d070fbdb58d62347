//! The engine's side: one recursive type that can hold a hierarchy of every kind of model.

use devs_core::Bag;
use devs_core::prelude::*;

use super::script::{Answer, Kind, Messages, Script};

#[derive(Alternatives, Clone)]
pub(super) enum Node {
    Plain(Scripted),
    OwnConfluent(OwnConfluent),
    Chain(Box<Chain>),
    Mesh(Box<Mesh>),
    Wide(Box<Wide>),
    MuffledZero(Box<Muffled<0>>),
    MuffledOne(Box<Muffled<1>>),
    Network(Network<Node, Labelled>),
    Hypercube(Hypercube<Node, Labelled>),
    Cellular(Box<Cellular<Node, Labelled>>),
    Broadcast(Broadcast<Node, Addressed>),
    Controlled(Box<Controlled<Node, Node, Commanded>>),
}

/// The ports are declared against the order of their names, which is the one that counts.
#[derive(Atomic, Clone)]
#[devs(input(y: u32, x: u32), output(q: u32, p: u32))]
pub(super) struct Scripted(pub(super) Script);

#[derive(Atomic, Clone)]
#[devs(like = Scripted)]
pub(super) struct OwnConfluent(pub(super) Script);

pub(super) fn listed(bags: [(char, &Bag<u32>); 2]) -> Messages {
    bags.iter().flat_map(|(port, bag)| bag.iter().map(|value| (*port, *value))).collect()
}

fn follow(script: &mut Script, kind: Kind, input: &Inputs<Scripted>, cx: &Context) -> Next {
    let clock = [cx.now(), cx.elapsed(), cx.remaining()].map(Time::as_f64);
    match script.transition(kind, clock, listed([('x', &input.x), ('y', &input.y)])) {
        Answer::Hold(delay) => Next::after(delay),
        Answer::Passivate => Next::never(),
        Answer::Continue => Next::unchanged(),
    }
}

macro_rules! all_but_confluent {
    () => {
        fn start(&mut self, _: &mut Context) -> Next {
            Next::after(self.0.first_hold)
        }

        fn initial_elapsed(&self) -> Time {
            crate::parts::time(self.0.initial_elapsed)
        }

        fn output(&self, out: &mut Outputs<Self>) {
            for (port, value) in self.0.output() {
                if port == 'p' { out.p.send(value) } else { out.q.send(value) }
            }
        }

        fn internal(&mut self, cx: &mut Context) -> Next {
            follow(&mut self.0, Kind::Internal, &Default::default(), cx)
        }

        fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
            follow(&mut self.0, Kind::External, input, cx)
        }
    };
}

impl Behavior for Scripted {
    all_but_confluent!();
}

impl Behavior for OwnConfluent {
    all_but_confluent!();

    fn confluent(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        follow(&mut self.0, Kind::Confluent, input, cx)
    }
}

/// The fields are against the order of their names too.
#[derive(Coupled, Clone)]
#[devs(like = Scripted, select(a, c))]
#[couple(
    [self.y, self.x] -> c.x,
    self.y -> [b.y, a.y],
    [c.q, c.p] -> b.x,
    c.p -> map(|value| value + 1) -> a.x,
    b.p -> filter(|value| value % 2 == 0) -> [a.x, self.q],
    a.q -> [c.y, c.x, self.q],
    [a.p, c.p] -> self.p,
)]
pub(super) struct Chain {
    pub(super) c: Node,
    pub(super) b: Option<Node>,
    pub(super) a: Node,
}

#[derive(Coupled, Clone)]
#[devs(like = Scripted, select = |_, due| due[due.len() - 1], unfed(right.y))]
#[couple(
    self.x -> [left.x, right.x],
    self.y -> filter_map(|value| value.checked_sub(300)) -> left.y,
    [left.p, left.q] -> [right.x, self.p],
    right.p -> [left.x, left.y],
    right.q -> map(|value| value / 2) -> [self.p, self.q],
)]
pub(super) struct Mesh {
    pub(super) left: Node,
    pub(super) right: Node,
}

/// Enough components for an agenda. The output `p` of each feeds the one at `5 * index + 3`, modulo 18.
#[derive(Coupled, Clone)]
#[devs(like = Scripted, select(m7, m3))]
#[couple(
    self.x -> [m0.x, m17.x],
    self.y -> [m0.y, m1.y, m2.y, m3.y, m4.y, m5.y, m6.y, m7.y, m8.y],
    self.y -> [m9.y, m10.y, m11.y, m12.y, m13.y, m14.y, m15.y, m16.y, m17.y],
    m0.p -> m3.x, m1.p -> m8.x, m2.p -> m13.x, m3.p -> m0.x, m4.p -> m5.x, m5.p -> m10.x,
    m6.p -> m15.x, m7.p -> m2.x, m8.p -> m7.x, m9.p -> m12.x, m10.p -> m17.x, m11.p -> m4.x,
    m12.p -> m9.x, m13.p -> m14.x, m14.p -> m1.x, m15.p -> m6.x, m16.p -> m11.x, m17.p -> m16.x,
    [m16.q, m2.q] -> [m9.x, self.q],
    m4.p -> self.p,
)]
pub(super) struct Wide {
    m0: Node,
    m1: Node,
    m2: Node,
    m3: Node,
    m4: Node,
    m5: Node,
    m6: Node,
    m7: Node,
    m8: Node,
    m9: Node,
    m10: Node,
    m11: Node,
    m12: Node,
    m13: Node,
    m14: Node,
    m15: Node,
    m16: Node,
    m17: Node,
}

impl From<[Node; 18]> for Wide {
    fn from(
        [m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17]: [Node;
            18],
    ) -> Self {
        Self { m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17 }
    }
}

/// Drops what [`address`] would send back to member `OWN`.
#[derive(Coupled, Clone)]
#[devs(like = Scripted)]
#[couple(
    self.x -> inner.x,
    self.y -> inner.y,
    inner.p -> filter(|value| value % 4 != OWN) -> self.p,
    inner.q -> filter(|value| value % 4 != OWN) -> self.q,
)]
pub(super) struct Muffled<const OWN: u32> {
    pub(super) inner: Node,
}

#[derive(Wiring)]
#[devs(member = Scripted, select = |due| due[due.len() / 2])]
#[couple(
    member.q -> neighbor[0].x,
    member.p -> filter(|value| value % 3 != 0) -> neighbor.x,
    member.q -> map(|value| value + 7) -> neighbor[1].y,
)]
pub(super) struct Labelled;

pub(super) fn address(value: &u32) -> Option<usize> {
    Some(*value as usize % 4).filter(|member| *member < 2)
}

#[derive(Wiring)]
#[devs(member = Scripted, address(y = address))]
#[couple([member.q, member.p] -> neighbor.y, member.p -> neighbor.x)]
pub(super) struct Addressed;

#[derive(Wiring)]
#[devs(controller = Scripted, member = Scripted, address(y = address))]
#[couple(
    controller.p -> member.x,
    controller.q -> member.y,
    member.q -> neighbor.x,
    [member.q, member.p] -> controller.x,
)]
pub(super) struct Commanded;
