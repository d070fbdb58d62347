//! Copies a model's hierarchy into the arena.

use std::collections::{HashMap, VecDeque};

use super::{Kind, Label, Link, ModelType, Owner, Part, Port, Structure};
use crate::kernel::model::MAX_DEPTH;
use crate::kernel::model::node::{GroupView, Node, Shape, Wire};
use crate::kernel::model::step::too_deep;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::path::Segment;

pub(super) fn build(root: Node<'_>) -> Result<Structure> {
    let mut structure = Structure { parts: Vec::new(), types: Vec::new() };
    let mut known_types = HashMap::new();
    let mut pending = VecDeque::from([(root, None, 0)]);
    while let Some((node, place, depth)) = pending.pop_front() {
        let index = structure.parts.len();
        let first_child = index + 1 + pending.len();
        let mut children = Vec::new();
        node.children(&mut |segment, child| {
            children.push(segment);
            pending.push_back((child, Some((index, segment)), depth + 1));
        });
        let model_type = *known_types.entry(node.model_type()).or_insert_with(|| {
            structure.types.push(model_type(node));
            structure.types.len() - 1
        });
        let (kind, links) = match node.shape() {
            _ if depth > MAX_DEPTH => (Kind::Absent, Err(too_deep())),
            Shape::Atomic { .. } => (Kind::Atomic, Ok(Vec::new())),
            Shape::Coupled { wires, exposes } => {
                (Kind::Coupled, Ok(coupled_links(wires, exposes, node, &children)))
            }
            Shape::Group(group) => (Kind::Group(group.kind()), group_links(group, &children)),
            Shape::Absent | Shape::Wrapper(_) => (Kind::Absent, Ok(Vec::new())),
        };
        let children = first_child..first_child + children.len();
        structure.parts.push(Part { place, kind, model_type, children, links: Vec::new() });
        structure.parts[index].links =
            links.map_err(|error| structure.at(index).upwards().fold(error, Error::within))?;
    }
    Ok(structure)
}

fn model_type(node: Node<'_>) -> ModelType {
    let [inputs, outputs] = node
        .signature()
        .map(|ports| ports.into_iter().map(|(name, message)| Port { name, message }).collect());
    ModelType {
        id: node.model_type(),
        name: node.type_name(),
        full_name: node.full_type_name(),
        inputs,
        outputs,
    }
}

fn coupled_links(
    wires: &[Wire],
    exposes: Option<&'static str>,
    node: Node<'_>,
    children: &[Segment],
) -> Vec<Link> {
    let owner = |name| {
        let position = children.iter().position(|child| *child == Segment::Field(name));
        position.map_or(Owner::Parent, Owner::Child)
    };
    let mut links: Vec<Link> =
        wires.iter().map(|wire| link(wire, owner(wire.from.0), owner(wire.to.0))).collect();
    if let Some(exposed) = exposes.map(owner) {
        let directions = [(Owner::Parent, exposed), (exposed, Owner::Parent)];
        for (ports, (from, to)) in node.port_names().into_iter().zip(directions) {
            let labels = ports.iter().map(|port| Label { from: port, to: port, translation: None });
            links.extend(labels.map(|label| Link { from, to, label }));
        }
    }
    links
}

fn group_links(group: &dyn GroupView, children: &[Segment]) -> Result<Vec<Link>> {
    group.check()?;
    let index_of = |segment: &Segment| match segment {
        Segment::Member(index) => Some(*index),
        Segment::Field(_) => None,
    };
    let mut removed = None;
    let mut owner = |member: Option<usize>| {
        let Some(index) = member else { return Owner::Parent };
        Owner::Child(children.binary_search_by_key(&member, index_of).unwrap_or_else(|_| {
            removed = Some(index);
            0
        }))
    };
    let complete = group.complete_wires().iter();
    let mut links: Vec<Link> =
        complete.map(|wire| link(wire, Owner::EveryMember, Owner::EveryMember)).collect();
    group.wires(&mut |from, to, translation| {
        let label = Label { from: from.1, to: to.1, translation };
        links.push(Link { from: owner(from.0), to: owner(to.0), label });
    });
    match removed {
        None => Ok(links),
        Some(index) => Err(Error::new(
            ErrorKind::Structure,
            format_args!("a coupling leads to member {index}, which has been removed"),
        )),
    }
}

fn link(wire: &Wire, from: Owner, to: Owner) -> Link {
    let label = Label { from: wire.from.1, to: wire.to.1, translation: wire.translation };
    Link { from, to, label }
}
