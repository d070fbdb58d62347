//! A model's diagram, as one small graph for each different component that has parts.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::inspection::structure::{Component, End, Kind, Structure};
use crate::studies::report::text::{count, counted, cut_note, shorten};
use crate::studies::report::{Edge, Graph, Mark, Node, Report, Shape};

const MAX_GRAPHS: usize = 12;
/// A larger group has a node for each type of member.
const MAX_MEMBERS: usize = 8;

impl Report {
    /// Adds a model's diagram: a graph of the outermost model, and then one for each component
    /// with parts, level by level, up to 12.
    ///
    /// Components that look alike are drawn once. A broadcast group, and any other of more than 8
    /// members, has one node for each type of member.
    pub fn structure(self, structure: &Structure) -> Self {
        let (mut sorts, mut positions) = (Vec::<(Component<'_>, usize)>::new(), HashMap::new());
        let is_drawn = |part: &Component<'_>| has_parts(*part) || part.parent().is_none();
        for component in structure.components().filter(is_drawn) {
            let position = *positions.entry(look(component)).or_insert_with(|| {
                sorts.push((component, 0));
                sorts.len() - 1
            });
            sorts[position].1 += 1;
        }
        let graphs = sorts.iter().take(MAX_GRAPHS).map(|(first, alike)| graph(*first, *alike));
        graphs.fold(self, Self::graph).markup(cut_note(
            MAX_GRAPHS,
            sorts.len(),
            "different components",
        ))
    }
}

fn has_parts(component: Component<'_>) -> bool {
    component.components().len() > 0
}

/// A digest of all that a component's graph shows.
fn look(component: Component<'_>) -> u64 {
    let mut hasher = DefaultHasher::new();
    for part in [component].into_iter().chain(component.components()) {
        (part.type_name(), part.kind() == Kind::Absent, part.components().len()).hash(&mut hasher);
    }
    for coupling in component.couplings() {
        let ends = [coupling.from, coupling.to].map(|end| match end {
            End::Component(part) => Some(part.position()),
            _ => None,
        });
        (ends, coupling.from_port, coupling.to_port, coupling.translation).hash(&mut hasher);
    }
    hasher.finish()
}

fn description(component: Component<'_>) -> String {
    match component.kind() {
        Kind::Group(kind) => format!("{kind} group of {}", count(component.components().len())),
        Kind::Absent => "absent".to_owned(),
        _ => component.type_name().to_owned(),
    }
}

fn title(component: Component<'_>, alike: usize) -> String {
    let mut title = shorten(&description(component), 100);
    if component.parent().is_some() {
        title = format!("{}: {title}", shorten(&component.path(), 100));
    }
    if alike > 1 {
        title += &format!(", and {} like it", counted(alike - 1, "other"));
    }
    title
}

fn node(key: usize, component: Component<'_>) -> Node {
    let node = Node::new(key).label(component.name()).detail(description(component));
    match component.kind() {
        Kind::Absent => node.mark(Mark::Faint),
        Kind::Group(_) => node.mark(Mark::Strong).shape(Shape::Stack),
        _ if has_parts(component) => node.mark(Mark::Strong),
        _ => node,
    }
}

/// The nodes for a component's parts, and the number of each part's node.
fn part_nodes(component: Component<'_>) -> (Vec<Node>, Vec<usize>) {
    let parts = || component.components();
    let collapses = match component.kind() {
        Kind::Group(kind) => parts().len() > if kind == "broadcast" { 1 } else { MAX_MEMBERS },
        _ => false,
    };
    if !collapses {
        return parts().enumerate().map(|(number, part)| (node(number, part), number)).unzip();
    }
    let (mut sorts, mut numbers) = (Vec::<(Component<'_>, usize)>::new(), HashMap::new());
    let number = |part| {
        let sort = (Component::type_name(part), part.kind() == Kind::Absent);
        let number = *numbers.entry(sort).or_insert_with(|| {
            sorts.push((part, 0));
            sorts.len() - 1
        });
        sorts[number].1 += 1;
        number
    };
    let numbers = parts().map(number).collect();
    let sort_node = |(number, (first, members)): (usize, (Component<'_>, usize))| match members {
        1 => node(number, first),
        _ => node(number, first).label(counted(members, "member")).shape(Shape::Stack),
    };
    (sorts.into_iter().enumerate().map(sort_node).collect(), numbers)
}

fn graph(component: Component<'_>, alike: usize) -> Graph {
    let ports = component.inputs().iter().chain(component.outputs()).map(|port| {
        Node::new(port_key(&port.name)).label(&port.name).detail(&port.message).shape(Shape::Round)
    });
    let graph = Graph::new(title(component, alike)).nodes(ports);
    if !has_parts(component) {
        return graph
            .node(Node::new(0).label(description(component)))
            .edges(component.inputs().iter().map(|port| Edge::new(port_key(&port.name), 0)))
            .edges(component.outputs().iter().map(|port| Edge::new(0, port_key(&port.name))));
    }
    let (nodes, numbers) = part_nodes(component);
    let edges = edges(component, &numbers, nodes.len());
    graph.nodes(nodes).edges(edges)
}

fn port_key(port: &str) -> String {
    format!("self.{port}")
}

/// An edge for each sort of coupling between two nodes.
fn edges(component: Component<'_>, numbers: &[usize], nodes: usize) -> Vec<Edge> {
    let mut sorts = BTreeMap::new();
    for coupling in component.couplings() {
        let owners = |end| match end {
            End::Parent => vec![None],
            End::Component(part) => vec![Some(numbers[part.position()])],
            End::EveryMember => (0..nodes).map(Some).collect(),
        };
        let is_complete = matches!(coupling.from, End::EveryMember);
        for from in owners(coupling.from) {
            for to in owners(coupling.to) {
                let ends = [(from, coupling.from_port), (to, coupling.to_port)];
                *sorts.entry((ends, coupling.translation, is_complete)).or_insert(0_usize) += 1;
            }
        }
    }
    let edge = |((ends, translation, is_complete), couplings)| {
        let ends: [(Option<usize>, &str); 2] = ends;
        let [from, to] =
            ends.map(|(node, port)| node.map_or(port_key(port), |node| node.to_string()));
        // A port of the parent has its own node, and a name that stays the same is given once.
        let [sent, received] = ends.map(|(node, port)| node.map(|_| port));
        let mut words: Vec<&str> = [sent, translation, received].into_iter().flatten().collect();
        words.dedup();
        let remark = match couplings {
            _ if is_complete => " (to all others)".to_owned(),
            1 => String::new(),
            _ => format!(" ×{}", count(couplings)),
        };
        Edge::new(from, to).label(words.join(" → ") + &remark)
    };
    sorts.into_iter().map(edge).collect()
}
