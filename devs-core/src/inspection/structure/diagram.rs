//! Decides what a drawing shows, whatever its notation.

use std::collections::BTreeMap;

use super::notation::{Dot, Figure, Mermaid, Notation};
use super::{Component, Kind, Link, Owner, Structure};

/// Deeper levels are not indented further, so that the text grows in step with the model.
const MAX_INDENT: usize = 16;

/// A drawing of a [`Structure`]: a box for each atomic model, inside a frame for each parent.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Diagram<'a> {
    structure: &'a Structure,
    collapse_above: usize,
}

impl<'a> Diagram<'a> {
    pub(super) fn new(structure: &'a Structure) -> Self {
        Self { structure, collapse_above: 8 }
    }

    /// Draws a group of more than this many members as its first member alone. The default is 8.
    pub fn collapse_above(mut self, members: usize) -> Self {
        self.collapse_above = members;
        self
    }

    /// The drawing in Graphviz's DOT language.
    pub fn dot(&self) -> String {
        self.write::<Dot>()
    }

    /// The drawing as a Mermaid flowchart.
    pub fn mermaid(&self) -> String {
        self.write::<Mermaid>()
    }

    fn write<N: Notation>(&self) -> String {
        let mut page = Page { text: N::HEAD.to_owned(), depth: 1 };
        // Arrows come last: in both notations, an arrow inside a frame pulls its ends into it.
        let mut arrows = Vec::new();
        let mut pending = vec![Some(self.structure.root())];
        while let Some(next) = pending.pop() {
            let Some(component) = next else {
                page.depth -= 1;
                page.line(N::CLOSE);
                continue;
            };
            let (id, title) = (format!("n{}", component.index), self.title(component));
            if is_box(component) {
                let figure =
                    if component.kind() == Kind::Absent { Figure::Absent } else { Figure::Model };
                page.line(&N::node(&id, &title, figure));
                continue;
            }
            page.line(&N::open(&id, &title));
            page.depth += 1;
            for (side, ports) in [(INPUT, component.inputs()), (OUTPUT, component.outputs())] {
                for port in ports {
                    let id = anchor(component, side, &port.name);
                    page.line(&N::node(&id, &port.to_string(), Figure::Port));
                }
            }
            let shown = if self.collapses(component) {
                collapsed_arrows::<N>(component, &mut arrows);
                1
            } else {
                full_arrows::<N>(component, &mut page, &mut arrows);
                component.components().len()
            };
            pending.push(None);
            pending.extend((0..shown).rev().map(|position| Some(component.child(position))));
        }
        arrows.iter().for_each(|arrow| page.line(arrow));
        page.text + N::FOOT
    }

    fn collapses(&self, component: Component<'_>) -> bool {
        matches!(component.kind(), Kind::Group(_))
            && component.components().len() > self.collapse_above.max(1)
    }

    fn title(&self, component: Component<'_>) -> String {
        let what = match component.kind() {
            Kind::Group(kind) => {
                let shown = if self.collapses(component) { ", one shown" } else { "" };
                format!("{kind} group of {}{shown}", component.components().len())
            }
            Kind::Absent => "absent".to_owned(),
            Kind::Atomic | Kind::Coupled => component.type_name().to_owned(),
        };
        match component.parent() {
            Some(parent) if self.collapses(parent) => format!("[*]: {what}"),
            Some(_) => format!("{}: {what}", component.name()),
            None => what,
        }
    }
}

struct Page {
    text: String,
    depth: usize,
}

impl Page {
    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(MAX_INDENT)).chain([line, "\n"]));
    }
}

const INPUT: char = 'i';
const OUTPUT: char = 'o';

fn is_box(component: Component<'_>) -> bool {
    component.components().len() == 0
}

/// The node that stands for a port: one of its own in a frame, or else the whole box.
fn anchor(component: Component<'_>, side: char, port: &str) -> String {
    let ports = if side == INPUT { component.inputs() } else { component.outputs() };
    match ports.iter().position(|known| known.name == port) {
        Some(number) if !is_box(component) => format!("n{}{side}{number}", component.index),
        _ => format!("n{}", component.index),
    }
}

/// The node at one end of an arrow, and the port's name unless that node shows it.
type Tip = (String, Option<&'static str>);

fn tip(parent: Component<'_>, owner: Owner, side: char, port: &'static str) -> Tip {
    match owner {
        Owner::Child(position) => {
            let child = parent.child(position);
            (anchor(child, side, port), is_box(child).then_some(port))
        }
        _ => (anchor(parent, if side == INPUT { OUTPUT } else { INPUT }, port), None),
    }
}

fn arrow<N: Notation>(from: &Tip, translation: Option<&str>, to: &Tip, note: &str) -> String {
    let words: Vec<&str> = [from.1, translation, to.1].into_iter().flatten().collect();
    N::arrow(&from.0, &to.0, format!("{} {note}", words.join(" → ")).trim())
}

fn link_arrow<N: Notation>(parent: Component<'_>, link: Link, note: &str) -> String {
    let from = tip(parent, link.from, OUTPUT, link.label.from);
    arrow::<N>(&from, link.label.translation, &tip(parent, link.to, INPUT, link.label.to), note)
}

/// An arrow for each coupling. One that joins all members goes through a hub.
fn full_arrows<N: Notation>(parent: Component<'_>, page: &mut Page, arrows: &mut Vec<String>) {
    for (number, link) in parent.part().links.iter().enumerate() {
        if link.from != Owner::EveryMember {
            arrows.push(link_arrow::<N>(parent, *link, ""));
            continue;
        }
        let (hub, label) = ((format!("n{}h{number}", parent.index), None), link.label);
        page.line(&N::node(&hub.0, "to all others", Figure::Hub));
        for member in (0..parent.components().len()).map(Owner::Child) {
            let sender = tip(parent, member, OUTPUT, label.from);
            arrows.push(arrow::<N>(&sender, label.translation, &hub, ""));
            arrows.push(arrow::<N>(&hub, None, &tip(parent, member, INPUT, label.to), ""));
        }
    }
}

/// An arrow for each sort of coupling, drawn at the first member, with the number of its sort.
fn collapsed_arrows<N: Notation>(group: Component<'_>, arrows: &mut Vec<String>) {
    let first = |owner| if owner == Owner::Parent { owner } else { Owner::Child(0) };
    let mut sorts = BTreeMap::new();
    for Link { from, to, label } in &group.part().links {
        let is_complete = *from == Owner::EveryMember;
        *sorts.entry((first(*from), first(*to), *label, is_complete)).or_insert(0_usize) += 1;
    }
    for ((from, to, label, is_complete), count) in sorts {
        let note = match (from, to) {
            _ if is_complete => "(to all others)".to_owned(),
            (Owner::Child(_), Owner::Child(_)) => format!("(×{count}, between members)"),
            _ => format!("(×{count})"),
        };
        arrows.push(link_arrow::<N>(group, Link { from, to, label }, &note));
    }
}
