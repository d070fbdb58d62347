//! The ring, with one pending event for each member.

use devs_core::RandomStream;
use devs_core::rand_distr::{Distribution, Exp1};

use super::loser_tree::LoserTree;
use crate::Result;
use crate::streams::{self, ticks};
use crate::trial::Trial;
use crate::workload::ring_counts;

struct Member {
    stream: RandomStream,
    /// Drawn one event early, so that the queue does not wait for the sampler.
    hold: u64,
    received: u64,
}

impl Member {
    #[inline]
    fn take_hold(&mut self) -> u64 {
        std::mem::replace(&mut self.hold, ticks(Exp1.sample(&mut self.stream)))
    }
}

pub fn ring(size: usize, end: u64) -> Result<Trial> {
    let streams = streams::of_ring(size)?;
    let set_up = || {
        let member =
            |mut stream| Member { hold: ticks(Exp1.sample(&mut stream)), stream, received: 0 };
        let mut members: Vec<Member> = streams.into_iter().map(member).collect();
        Ok((LoserTree::new(members.iter_mut().map(Member::take_hold).collect()), members))
    };
    let run = |(queue, members): &mut (LoserTree, Vec<Member>)| {
        let members = members.as_mut_slice();
        queue.run(end, |member| {
            let next = if member + 1 == members.len() { 0 } else { member + 1 };
            members[next].received += 1;
            members[member].take_hold()
        });
        Ok(())
    };
    Trial::of(set_up, run, |(_, members)| ring_counts(members.iter().map(|member| member.received)))
}
