//! What the macro found out about a model.
//!
//! The macro sees no types. So each finding names the assumptions that it rests on, rustc says
//! which of them hold, and a finding that lacks one is not used.
//!
//! A cluster that the scan can select has a *slot*: its rank, and its bit in the masks.

use super::Analysis;

/// A model's clusters, and what is known about their effect on each other.
#[derive(Debug)]
pub struct Description {
    /// The model's name.
    pub name: &'static str,
    /// In the order written.
    pub clusters: &'static [Cluster],
    /// The index of the cluster in each slot.
    pub slots: &'static [usize],
    /// The findings that go beyond data flow.
    pub proofs: &'static [Proof],
    /// The findings about two actions in a row.
    pub sequels: &'static [Sequel],
    /// Whether each assumption holds.
    pub holds: Vec<bool>,
}

/// An action with what sets it off.
#[derive(Debug)]
pub struct Cluster {
    /// The name of its function.
    pub name: &'static str,
    /// Whether it is the initialisation.
    pub starts: bool,
    /// Whether it is a termination.
    pub stops: bool,
    /// Whether it has a condition.
    pub is_tested: bool,
    /// The clusters that it can schedule.
    pub schedules: &'static [usize],
    /// The slots whose conditions read nothing that the action writes.
    pub untouched: u64,
    /// The assumptions behind what the action is taken to write.
    pub writes_need: &'static [usize],
    /// The assumptions behind what the condition is taken to read.
    pub reads_need: &'static [usize],
    /// How many variables it reads and writes, only writes, and only reads.
    pub variables: [u32; 3],
}

/// What is sure about a condition after an action, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// It can have become true only for the member that the action was about.
    OneMember,
    /// It is false if it was false before.
    StaysFalse,
    /// It is false.
    False,
}

/// A claim about one action and one condition.
#[derive(Debug)]
pub struct Proof {
    /// The index of the action's cluster.
    pub from: usize,
    /// The slot of the condition.
    pub slot: usize,
    /// What was proved.
    pub claim: Claim,
    /// How.
    pub rule: Rule,
    /// The assumptions.
    pub needs: &'static [usize],
}

/// A condition that is false after two actions in a row, if none held before the first.
#[derive(Debug)]
pub struct Sequel {
    /// The index of the first action's cluster, which answers an alarm or an input.
    pub event: usize,
    /// The index of the second's.
    pub from: usize,
    /// The slot of the condition.
    pub slot: usize,
    /// The assumptions.
    pub needs: &'static [usize],
}

impl Description {
    pub(super) fn hold(&self, needs: &[usize]) -> bool {
        needs.iter().all(|&assumption| self.holds[assumption])
    }

    /// For each slot, what can be relied on after the action of the cluster `from`: the strongest
    /// claim, with the cheapest rule that prunes the edge.
    pub(super) fn claims(&self, from: usize, analysis: Analysis) -> Vec<Option<(Claim, Rule)>> {
        let source = &self.clusters[from];
        let by_data_flow = |(slot, &to): (usize, &usize)| {
            let is_untouched = analysis != Analysis::None
                && source.untouched >> slot & 1 == 1
                && self.hold(source.writes_need)
                && self.hold(self.clusters[to].reads_need);
            is_untouched.then_some((Claim::StaysFalse, Rule::DataFlow))
        };
        let mut claims: Vec<_> = self.slots.iter().enumerate().map(by_data_flow).collect();
        for proof in self.proofs.iter().filter(|proof| proof.from == from) {
            let best = &mut claims[proof.slot];
            if analysis == Analysis::Full
                && self.hold(proof.needs)
                && best.is_none_or(|(claim, _)| claim < proof.claim)
            {
                *best = Some((proof.claim, proof.rule));
            }
        }
        claims
    }
}

/// Why an action cannot make a condition true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Rule {
    /// It writes nothing that the condition reads.
    DataFlow,
    /// It assigns a value for which the condition is false.
    R1,
    /// Its changes lead away from the condition, or leave it as it was.
    R2,
    /// Its own condition, which held before, rules the other out.
    R3,
}

impl std::fmt::Display for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::DataFlow => "data flow",
            Self::R1 => "R1",
            Self::R2 => "R2",
            Self::R3 => "R3",
        })
    }
}
