//! A sparse model: of many members, one fires at a time and only the next hears of it.
//!
//! ```text
//! .-> member 0 -> member 1 -> ... -> member n-1 -.
//! '----------------------------------------------'
//! ```

use std::iter;

use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;

/// Sends a message after each exponential delay of mean 1, and counts those that it gets.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(heard: u32), output(fired: u32))]
pub struct Member {
    /// The messages that have come from the member before it.
    pub received: u64,
}

impl Behavior for Member {
    fn start(&mut self, cx: &mut Context) -> Next {
        Next::after(cx.sample::<f64>(Exp1))
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.fired.send(1);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.start(cx)
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.received += input.heard.len() as u64;
        Next::unchanged()
    }
}

/// Couples each member to the next.
#[derive(Wiring, Debug)]
#[devs(member = Member)]
#[couple(member.fired -> neighbor.heard)]
pub struct ToNext;

/// The whole ring. It never becomes passive.
pub type Ring = Network<Member, ToNext>;

/// A ring of this many members, from which no message leaves.
pub fn ring(members: usize) -> Ring {
    Network::ring(iter::repeat_n(Member::default(), members)).outlets([])
}
