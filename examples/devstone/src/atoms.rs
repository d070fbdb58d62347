//! The atomic models, and the rows that levels make of them.

use std::iter;

use devs_core::Result;
use devs_core::prelude::*;

/// Totals over the atomic models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Atomic models.
    pub atomics: u64,
    /// Internal transitions.
    pub internal: u64,
    /// External transitions. A confluent transition counts as one of each.
    pub external: u64,
    /// Messages received.
    pub events: u64,
}

impl Counts {
    pub(crate) fn plus<'a>(self, atoms: impl IntoIterator<Item = &'a Atom>) -> Self {
        atoms.into_iter().fold(self, |sum, atom| Self {
            atomics: sum.atomics + 1,
            internal: sum.internal + atom.internal,
            external: sum.external + atom.external,
            events: sum.events + atom.events,
        })
    }
}

/// Answers each bag with one message, after no time.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(input: usize), output(output: usize))]
pub(crate) struct Atom {
    internal: u64,
    external: u64,
    events: u64,
}

impl Behavior for Atom {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.external += 1;
        self.events += input.input.len() as u64;
        Next::now()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.output.send(self.events as usize);
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.internal += 1;
        Next::never()
    }
}

/// Sends one message at time 0, and one more at each whole time while rounds are left.
#[derive(Atomic, Debug)]
#[devs(output(seed: usize))]
pub(crate) struct Seeder {
    rounds: u32,
}

impl Seeder {
    pub(crate) fn new(rounds: u32) -> Self {
        Self { rounds }
    }
}

impl Behavior for Seeder {
    fn start(&mut self, _: &mut Context) -> Next {
        if self.rounds > 0 { Next::now() } else { Next::never() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.seed.send(0);
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.rounds -= 1;
        if self.rounds > 0 { Next::after(1) } else { Next::never() }
    }
}

#[derive(Wiring, Debug)]
#[devs(member = Atom)]
#[couple(member.output -> neighbor.input)]
pub(crate) struct Forward;

/// Atomic models that feed each other along edges.
pub(crate) type Atoms = Network<Atom, Forward>;

pub(crate) fn fresh(count: usize) -> impl Iterator<Item = Atom> {
    iter::repeat_n(Atom::default(), count)
}

/// Atomic models of which each feeds the next, and all take the group's input.
pub(crate) fn chain(count: usize) -> Result<Atoms> {
    Network::new(fresh(count), (1..count).map(|next| (next - 1, next)))
}
