use super::Analysis;
use super::description::{Claim, Description};

/// What one action does to the pending slots.
#[derive(Clone, Debug)]
pub(super) struct Successors {
    /// All but those that it makes false.
    pub(super) kept: u64,
    /// Those that it can make true.
    pub(super) all: u64,
    /// Those that it can make true for its own member alone.
    pub(super) member: u64,
    /// Events, each with all slots but those that are false if the action follows it directly.
    pub(super) sequels: Vec<(usize, u64)>,
}

impl Successors {
    /// Those of each cluster.
    pub(super) fn table(description: &Description, analysis: Analysis) -> Vec<Self> {
        let of_cluster = |from| {
            let mut successors = Self { kept: u64::MAX, all: 0, member: 0, sequels: Vec::new() };
            for (slot, claim) in description.claims(from, analysis).into_iter().enumerate() {
                match claim.map(|(claim, _)| claim) {
                    None => successors.all |= 1 << slot,
                    Some(Claim::OneMember) => successors.member |= 1 << slot,
                    Some(Claim::StaysFalse) => {}
                    Some(Claim::False) => successors.kept &= !(1 << slot),
                }
            }
            successors
        };
        let mut table: Vec<Self> = (0..description.clusters.len()).map(of_cluster).collect();
        for sequel in description.sequels {
            if analysis == Analysis::Full && description.hold(sequel.needs) {
                let (sequels, left) = (&mut table[sequel.from].sequels, !(1 << sequel.slot));
                match sequels.iter_mut().find(|(event, _)| *event == sequel.event) {
                    Some((_, slots)) => *slots &= left,
                    None => sequels.push((sequel.event, left)),
                }
            }
        }
        table
    }
}
