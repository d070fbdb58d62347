//! One level of a hierarchy as a graph with coloured vertices and labelled arcs.

use super::{Component, Label, Link, Owner};

/// The vertex of the model itself. Its children follow.
pub(super) const PARENT: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Arc {
    pub(super) label: Label,
    pub(super) from: usize,
    pub(super) to: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Graph {
    /// Each vertex's isomorphism class, which the parent lacks.
    pub(super) colors: Vec<Option<usize>>,
    /// Sorted, and perhaps with repeats.
    pub(super) arcs: Vec<Arc>,
    /// The sorted labels of the couplings from every child to every other.
    pub(super) complete: Vec<Label>,
}

/// A vertex's colour and, for each of its arcs, the label, whether it leaves, and the colour at the
/// far end.
pub(super) type Profile = (Option<usize>, Vec<(Label, bool, Option<usize>)>);

impl Graph {
    /// The inside of `model`, given the class of each part of its structure.
    pub(super) fn of(model: Component<'_>, classes: &[usize]) -> Self {
        let children = classes[model.part().children.clone()].iter().copied().map(Some);
        let colors: Vec<_> = [None].into_iter().chain(children).collect();
        let (mut arcs, mut complete) = (Vec::new(), Vec::new());
        let vertex = |owner| if let Owner::Child(position) = owner { position + 1 } else { PARENT };
        for Link { from, to, label } in model.part().links.iter().copied() {
            if from != Owner::EveryMember {
                arcs.push(Arc { label, from: vertex(from), to: vertex(to) });
            } else if model.components().len() > 1 {
                complete.push(label);
            }
        }
        arcs.sort_unstable();
        complete.sort_unstable();
        Self { colors, arcs, complete }
    }

    /// Turns arcs that join every child to every other into a complete coupling, so that a
    /// broadcast group can match a full network without being spelt out.
    pub(super) fn contracted(mut self) -> Self {
        let children = self.colors.len() - 1;
        let pairs = children.saturating_mul(children.saturating_sub(1));
        let mut kept = Vec::new();
        for alike in self.arcs.chunk_by(|a, b| a.label == b.label) {
            let runs = || alike.chunk_by(|a, b| a == b);
            let inner = || runs().filter(|run| run[0].joins_children()).map(<[Arc]>::len);
            let layers = if inner().count() == pairs { inner().min().unwrap_or(0) } else { 0 };
            self.complete.extend(std::iter::repeat_n(alike[0].label, layers));
            for run in runs() {
                kept.extend(&run[if run[0].joins_children() { layers } else { 0 }..]);
            }
        }
        self.complete.sort_unstable();
        Self { arcs: kept, ..self }
    }

    pub(super) fn profiles(&self) -> Vec<Profile> {
        let mut profiles: Vec<Profile> =
            self.colors.iter().map(|color| (*color, Vec::new())).collect();
        for Arc { label, from, to } in self.arcs.iter().copied() {
            profiles[from].1.push((label, true, self.colors[to]));
            profiles[to].1.push((label, false, self.colors[from]));
        }
        profiles.iter_mut().for_each(|(_, arcs)| arcs.sort_unstable());
        profiles
    }

    /// For each vertex, a number shared by all that arcs between children connect it with.
    pub(super) fn islands(&self) -> Vec<usize> {
        fn leader(leaders: &mut [usize], mut vertex: usize) -> usize {
            while leaders[vertex] != vertex {
                leaders[vertex] = leaders[leaders[vertex]];
                vertex = leaders[vertex];
            }
            vertex
        }
        let vertices = 0..self.colors.len();
        let mut leaders: Vec<usize> = vertices.clone().collect();
        for arc in self.arcs.iter().filter(|arc| arc.joins_children()) {
            let from = leader(&mut leaders, arc.from);
            leaders[from] = leader(&mut leaders, arc.to);
        }
        vertices.map(|vertex| leader(&mut leaders, vertex)).collect()
    }

    /// For each vertex, the size of its island.
    pub(super) fn island_sizes(&self) -> Vec<usize> {
        let (islands, mut sizes) = (self.islands(), vec![0; self.colors.len()]);
        islands.iter().for_each(|island| sizes[*island] += 1);
        islands.iter().map(|island| sizes[*island]).collect()
    }
}

impl Arc {
    pub(super) fn link(self) -> Link {
        let owner = |vertex: usize| vertex.checked_sub(1).map_or(Owner::Parent, Owner::Child);
        Link { from: owner(self.from), to: owner(self.to), label: self.label }
    }

    fn joins_children(self) -> bool {
        self.from != PARENT && self.to != PARENT && self.from != self.to
    }
}
