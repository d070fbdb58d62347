//! Finds where two structures that are not isomorphic part, and says how.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use super::graph::{Arc, Graph, PARENT};
use super::isomorphism::{Nature, Outside};
use super::{Component, Link, Owner, Structure};

const ORDINALS: [&str; 2] = ["first", "second"];
const COUPLINGS_SHOWN: usize = 6;

/// Why two structures are not isomorphic. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    paths: [String; 2],
    sentence: String,
}

impl Difference {
    /// The paths of the two components that differ: in the first structure, and in the second.
    pub fn paths(&self) -> (&str, &str) {
        (&self.paths[0], &self.paths[1])
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}

type Pair<'a> = [Component<'a>; 2];

/// Descends from the roots through components that have no partner.
pub(super) fn first(structures: [&Structure; 2], classes: &[Vec<usize>; 2]) -> Option<Difference> {
    if classes[0][0] == classes[1][0] {
        return None;
    }
    let mut pair = structures.map(Structure::root);
    let cause = loop {
        if let Some(cause) = outside(pair) {
            break cause;
        }
        let children = pair.map(|model| model.components().collect::<Vec<_>>());
        let class = |side: usize, child: &Component<'_>| classes[side][child.index];
        let lone = unpaired(&children, class, |_, child| child.name());
        if children[0].len() != children[1].len() {
            let side = usize::from(children[1].len() > children[0].len());
            let extra = lone[side][0];
            break format!(
                "the first has {} components and the second {}; `{}` ({}) of the {} has no counterpart",
                children[0].len(),
                children[1].len(),
                extra.name(),
                extra.type_name(),
                ORDINALS[side],
            );
        }
        let Some(child) = lone[0].first() else { break couplings(pair, classes) };
        let unlikeness = |other: &&Component<'_>| {
            (other.name() != child.name(), other.type_name() != child.type_name())
        };
        pair = [*child, *lone[1].iter().min_by_key(unlikeness)?];
    };
    let paths = pair.map(Component::path);
    let [first, second] = [0, 1]
        .map(|side| if paths[side].is_empty() { pair[side].type_name() } else { &paths[side] });
    let place =
        if first == second { format!("`{first}`") } else { format!("`{first}` and `{second}`") };
    Some(Difference { sentence: format!("{place}: {cause}"), paths })
}

/// The items that are left on each side once those with equal keys have paired off. Namesakes
/// pair first, so that what is left is what the modeller changed.
fn unpaired<T: Copy, K: Hash + Eq>(
    items: &[Vec<T>; 2],
    key: impl Fn(usize, &T) -> K,
    name: impl Fn(usize, &T) -> String,
) -> [Vec<T>; 2] {
    let nameless = cancel(items, |side, item| (key(side, item), name(side, item)));
    cancel(&nameless, key)
}

fn cancel<T: Copy, K: Hash + Eq>(items: &[Vec<T>; 2], key: impl Fn(usize, &T) -> K) -> [Vec<T>; 2] {
    [0, 1].map(|side| {
        let mut partners = HashMap::<K, usize>::new();
        for item in &items[1 - side] {
            *partners.entry(key(1 - side, item)).or_default() += 1;
        }
        let mut is_lone = |item: &T| match partners.get_mut(&key(side, item)) {
            Some(count @ 1..) => {
                *count -= 1;
                false
            }
            _ => true,
        };
        items[side].iter().copied().filter(|item| is_lone(item)).collect()
    })
}

fn outside(pair: Pair<'_>) -> Option<String> {
    let outsides = pair.map(Outside::of);
    if outsides[0].nature != outsides[1].nature {
        let [first, second] = [0, 1].map(|side| match outsides[side].nature {
            Nature::Atomic(_) if pair[0].type_name() == pair[1].type_name() => {
                format!("the atomic model `{}`", pair[side].model_type().full_name)
            }
            Nature::Atomic(_) => format!("the atomic model `{}`", pair[side].type_name()),
            Nature::Composite => format!("the coupled model `{}`", pair[side].type_name()),
            Nature::Absent => "absent".to_owned(),
        });
        return Some(format!("the first is {first}, and the second is {second}"));
    }
    ["input", "output"].into_iter().enumerate().find_map(|(direction, noun)| {
        let ports = [0, 1].map(|side| outsides[side].ports[direction].clone());
        let (side, port) = any(&cancel(&ports, |_, port| *port))?;
        Some(match ports[1 - side].iter().find(|other| other.name == port.name) {
            Some(other) => format!(
                "the {noun} `{}` carries `{}` in the {}, and `{}` in the {}",
                port.name,
                port.message,
                ORDINALS[side],
                other.message,
                ORDINALS[1 - side],
            ),
            None => format!("only the {} has the {noun} `{port}`", ORDINALS[side]),
        })
    })
}

/// The first item, with its side.
fn any<T: Copy>(items: &[Vec<T>; 2]) -> Option<(usize, T)> {
    (0..2).find_map(|side| Some((side, *items[side].first()?)))
}

/// How the couplings differ, given that the components pair off.
fn couplings(pair: Pair<'_>, classes: &[Vec<usize>; 2]) -> String {
    let mut graphs = [0, 1].map(|side| Graph::of(pair[side], &classes[side]));
    if graphs.iter().any(|graph| !graph.complete.is_empty()) {
        graphs = graphs.map(Graph::contracted);
    }
    let complete = graphs.each_ref().map(|graph| graph.complete.clone());
    if let Some((side, label)) = any(&cancel(&complete, |_, label| *label)) {
        let link = Link { from: Owner::EveryMember, to: Owner::EveryMember, label };
        let (coupling, which) = (pair[side].coupling(link), ORDINALS[side]);
        return format!("only the {which} couples every member to every other by `{coupling}`");
    }

    let text = |side: usize, arc: &Arc| format!("`{}`", pair[side].coupling(arc.link()));
    let sort = |side: usize, arc: &Arc| {
        (arc.label, graphs[side].colors[arc.from], graphs[side].colors[arc.to])
    };
    let arcs = graphs.each_ref().map(|graph| graph.arcs.clone());
    if let Some((side, arc)) = any(&unpaired(&arcs, sort, text)) {
        let (coupling, which) = (text(side, &arc), ORDINALS[side]);
        return format!("the coupling {coupling} of the {which} has no counterpart");
    }

    let name = |side: usize, vertex: &usize| pair[side].child(vertex - 1).name();
    let children = graphs.each_ref().map(|graph| (PARENT + 1..graph.colors.len()).collect());
    let profiles = graphs.each_ref().map(Graph::profiles);
    let profile = |side: usize, vertex: &usize| &profiles[side][*vertex];
    if let Some((side, vertex)) = any(&unpaired(&children, profile, name)) {
        let own = arcs[side].iter().filter(|arc| arc.from == vertex || arc.to == vertex);
        let mut shown: Vec<_> = own.take(COUPLINGS_SHOWN + 1).map(|arc| text(side, arc)).collect();
        shown.iter_mut().skip(COUPLINGS_SHOWN).for_each(|last| *last = "and more".to_owned());
        let list = if shown.is_empty() { "none".to_owned() } else { shown.join(", ") };
        let (name, which) = (name(side, &vertex), ORDINALS[side]);
        return format!("`{name}` of the {which} has no counterpart with its couplings: {list}");
    }

    let islands = graphs.each_ref().map(Graph::island_sizes);
    match any(&unpaired(&children, |side, vertex| islands[side][*vertex], name)) {
        Some((side, vertex)) => format!(
            "`{}` of the {} is one of {} connected components, a set that has no counterpart",
            name(side, &vertex),
            ORDINALS[side],
            islands[side][vertex],
        ),
        None => "each component has a counterpart with couplings like its own, but no pairing of \
                 them all keeps every coupling"
            .to_owned(),
    }
}
