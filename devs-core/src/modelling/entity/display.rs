//! An item and all below it, as a tree of text and as a drawing.

use std::fmt;

use super::{Item, ItemKind};
use crate::inspection::structure::notation::{Dot, Figure, Mermaid, Notation};

impl Item {
    /// A drawing in Graphviz's DOT language.
    pub fn dot(&self) -> String {
        self.draw::<Dot>()
    }

    /// A drawing as a Mermaid flowchart.
    pub fn mermaid(&self) -> String {
        self.draw::<Mermaid>()
    }

    fn draw<N: Notation>(&self) -> String {
        let (mut lines, mut trail) = (Vec::new(), Vec::new());
        for (index, (depth, item)) in self.descendants().enumerate() {
            let id = format!("n{index}");
            let figure = if item.is_entity() { Figure::Model } else { Figure::Hub };
            lines.push(N::node(&id, &item.title(), figure));
            trail.truncate(depth);
            lines.extend(trail.last().map(|parent: &String| N::arrow(parent, &id, "")));
            for (number, note) in item.notes().enumerate() {
                let note_id = format!("{id}v{number}");
                lines.extend([N::node(&note_id, &note, Figure::Port), N::arrow(&id, &note_id, "")]);
            }
            trail.push(id);
        }
        lines.iter().fold(N::HEAD.to_owned(), |text, line| text + "  " + line + "\n") + N::FOOT
    }

    /// Aspects and specialisations have the one, two and three bars of the literature.
    fn title(&self) -> String {
        let Self { name, model, .. } = self;
        match self.kind {
            ItemKind::Entity if name == model => name.clone(),
            ItemKind::Entity => format!("{name}: {model}"),
            ItemKind::Aspect => format!("| {name}"),
            ItemKind::Specialization => format!("|| {name}"),
            ItemKind::MultipleAspect(topology) => format!("||| {name} ({topology})"),
        }
    }

    fn notes(&self) -> impl Iterator<Item = String> {
        let variables = self.variables.iter().map(|variable| format!("~ {variable}"));
        variables.chain(self.constraints().map(|text| format!("requires {text}")))
    }

    fn write_tree(&self, f: &mut fmt::Formatter<'_>, margin: &mut String) -> fmt::Result {
        f.write_str(&self.title())?;
        let stem = if self.children.is_empty() { "  " } else { "│ " };
        let couplings = if f.alternate() { &self.couplings[..] } else { &[] };
        for note in self.notes().chain(couplings.iter().map(|it| it.text.clone())) {
            write!(f, "\n{margin}{stem}{note}")?;
        }
        for (index, child) in self.children.iter().enumerate() {
            let is_last = index + 1 == self.children.len();
            let (branch, below) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            write!(f, "\n{margin}{branch}")?;
            margin.push_str(below);
            child.write_tree(f, margin)?;
            margin.truncate(margin.len() - below.len());
        }
        Ok(())
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_tree(f, &mut String::new())
    }
}
