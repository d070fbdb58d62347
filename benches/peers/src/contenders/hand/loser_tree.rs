//! A tournament tree that keeps the loser of each match.
//!
//! At each size of ring it is faster than a tree that keeps the winners (by about a tenth), than
//! `BinaryHeap` with its top replaced in place (about twice), and than a calendar queue.

/// An event is one word: its time above its member. The times of the workloads leave room for that.
pub struct LoserTree {
    /// The winner is at 0, and the children of `n` are at `2n` and `2n + 1`. Leaves are not stored.
    nodes: Vec<u64>,
}

impl LoserTree {
    pub fn new(times: Vec<u64>) -> Self {
        let leaves = times.len().next_power_of_two();
        let mut winners = vec![u64::MAX; 2 * leaves];
        for (member, time) in times.into_iter().enumerate() {
            winners[leaves + member] = time << leaves.ilog2() | member as u64;
        }
        let mut nodes = vec![0; leaves];
        for node in (1..leaves).rev() {
            let (left, right) = (winners[2 * node], winners[2 * node + 1]);
            (winners[node], nodes[node]) = (left.min(right), left.max(right));
        }
        nodes[0] = winners[1];
        Self { nodes }
    }

    /// Fires each event up to and including `end`, in order. `fire` takes the member and gives its
    /// next hold.
    pub fn run(&mut self, end: u64, mut fire: impl FnMut(usize) -> u64) {
        let nodes = self.nodes.as_mut_slice();
        let (mut winner, bits, mask) = (nodes[0], nodes.len().ilog2(), nodes.len() - 1);
        while winner >> bits <= end {
            let member = winner as usize & mask;
            winner += fire(member) << bits;
            let mut node = (nodes.len() + member) / 2;
            while node > 0 {
                let rival = &mut nodes[node & mask];
                (winner, *rival) = (winner.min(*rival), winner.max(*rival));
                node /= 2;
            }
        }
        nodes[0] = winner;
    }
}
