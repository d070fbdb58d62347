//! What a directed graph shows.

mod budget;
mod draw;
mod layout;
mod route;

use std::collections::HashMap;
use std::fmt::Display;

use super::Table;
use super::text::{counted, cut_note, escape, note};

const MAX_NODES: usize = 120;

/// A directed graph, laid out in layers from left to right, or downwards if that fits better.
///
/// Edges with the same ends and mark share an arrow. The first 120 nodes and the first 240 arrows
/// between them are drawn, so add what matters most first. In a very deep graph the longest arrows
/// are left out too. A table lists those that are not drawn.
#[derive(Clone, Debug)]
#[must_use]
pub struct Graph {
    title: String,
    nodes: Vec<Node>,
    numbers: HashMap<String, usize>,
    arrows: Vec<Arrow>,
    arrow_numbers: HashMap<([usize; 2], Mark), usize>,
    legend: Vec<(Mark, String)>,
}

/// A node of a [`Graph`]. Long text is cut, and shows in full under the pointer.
#[derive(Clone, Debug)]
#[must_use]
pub struct Node {
    key: String,
    label: String,
    detail: String,
    shape: Shape,
    mark: Mark,
}

/// An edge of a [`Graph`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Edge {
    ends: [String; 2],
    label: String,
    mark: Mark,
}

/// How a node or an edge is set off from the others. [`Graph::legend`] says what that means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mark {
    /// Grey.
    #[default]
    Plain,
    /// Blue.
    Strong,
    /// Pale and dashed, as for what is absent.
    Faint,
    /// Orange, and dashed on an edge, as for what was removed.
    Alert,
}

/// The outline of a [`Node`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// A box.
    #[default]
    Box,
    /// A box with round ends.
    Round,
    /// A pile of boxes, for one that stands for many.
    Stack,
}

#[derive(Clone, Debug)]
struct Arrow {
    ends: [usize; 2],
    /// A line for each edge.
    label: String,
    mark: Mark,
}

impl Node {
    /// A node that edges name by `key`, which is also its label unless it is given another.
    pub fn new(key: impl Display) -> Self {
        let key = key.to_string();
        Self {
            label: key.clone(),
            key,
            detail: String::new(),
            shape: Shape::Box,
            mark: Mark::Plain,
        }
    }

    /// Sets the text that it shows.
    pub fn label(mut self, label: impl Display) -> Self {
        self.label = label.to_string();
        self
    }

    /// Sets smaller text below the label.
    pub fn detail(mut self, detail: impl Display) -> Self {
        self.detail = detail.to_string();
        self
    }

    /// Sets its outline.
    pub fn shape(mut self, shape: Shape) -> Self {
        self.shape = shape;
        self
    }

    /// Sets it off.
    pub fn mark(mut self, mark: Mark) -> Self {
        self.mark = mark;
        self
    }
}

impl Edge {
    /// An edge between the nodes with these keys, which may be the same.
    pub fn new(from: impl Display, to: impl Display) -> Self {
        Self { ends: [from.to_string(), to.to_string()], label: String::new(), mark: Mark::Plain }
    }

    /// Sets the text on it.
    pub fn label(mut self, label: impl Display) -> Self {
        self.label = label.to_string();
        self
    }

    /// Sets it off.
    pub fn mark(mut self, mark: Mark) -> Self {
        self.mark = mark;
        self
    }
}

impl Mark {
    fn class(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Strong => "strong",
            Self::Faint => "faint",
            Self::Alert => "alert",
        }
    }
}

impl Graph {
    /// A graph of nothing yet.
    pub fn new(title: impl Display) -> Self {
        Self {
            title: title.to_string(),
            nodes: Vec::new(),
            numbers: HashMap::new(),
            arrows: Vec::new(),
            arrow_numbers: HashMap::new(),
            legend: Vec::new(),
        }
    }

    /// Adds a node, or replaces the one with its key.
    pub fn node(mut self, node: Node) -> Self {
        let number = self.number(&node.key);
        self.nodes[number] = node;
        self
    }

    /// Adds several nodes.
    pub fn nodes(self, nodes: impl IntoIterator<Item = Node>) -> Self {
        nodes.into_iter().fold(self, Self::node)
    }

    /// Adds an edge, and a plain node for each end that has none yet.
    pub fn edge(mut self, edge: Edge) -> Self {
        let (ends, mark) = (edge.ends.map(|key| self.number(&key)), edge.mark);
        let number = *self.arrow_numbers.entry((ends, mark)).or_insert_with(|| {
            self.arrows.push(Arrow { ends, label: String::new(), mark });
            self.arrows.len() - 1
        });
        if !edge.label.is_empty() {
            self.arrows[number].label.extend([edge.label.as_str(), "\n"]);
        }
        self
    }

    /// Adds several edges.
    pub fn edges(self, edges: impl IntoIterator<Item = Edge>) -> Self {
        edges.into_iter().fold(self, Self::edge)
    }

    /// Says what a mark means.
    pub fn legend(mut self, mark: Mark, meaning: impl Display) -> Self {
        self.legend.push((mark, meaning.to_string()));
        self
    }

    fn number(&mut self, key: &str) -> usize {
        *self.numbers.entry(key.to_owned()).or_insert_with(|| {
            self.nodes.push(Node::new(key));
            self.nodes.len() - 1
        })
    }

    pub(super) fn html(&self) -> String {
        let nodes = &self.nodes[..self.nodes.len().min(MAX_NODES)];
        let is_drawn = budget::affordable(nodes.len(), &self.arrows);
        let [arrows, left_out] = [true, false].map(|wanted| {
            let arrows = self.arrows.iter().zip(&is_drawn).filter(|(_, is)| **is == wanted);
            arrows.map(|(arrow, _)| arrow).collect::<Vec<_>>()
        });
        let entry = |(mark, meaning): &(Mark, String)| {
            format!("<span><i class=\"{}\"></i>{}</span>", mark.class(), escape(meaning))
        };
        let drawing = match nodes {
            [] => note("The graph is empty."),
            _ => draw::svg(&self.title, nodes, &arrows),
        };
        format!(
            "<figure class=\"graph\"><figcaption>{}</figcaption><div class=\"legend\">{}</div>\n{drawing}{}{}</figure>",
            escape(&self.title),
            self.legend.iter().map(entry).collect::<String>(),
            cut_note(nodes.len(), self.nodes.len(), "nodes"),
            self.listed(&left_out),
        )
    }

    /// A table of arrows that are not drawn.
    fn listed(&self, arrows: &[&Arrow]) -> String {
        if arrows.is_empty() {
            return String::new();
        }
        let row = |arrow: &&Arrow| {
            let [from, to] = arrow.ends.map(|end| self.nodes[end].label.clone());
            let meaning = self.legend.iter().find(|(mark, _)| *mark == arrow.mark);
            let meaning = meaning.map(|(_, meaning)| meaning.clone()).unwrap_or_default();
            [from, to, arrow.label.trim_end().to_owned(), meaning]
        };
        Table::new(["from", "to", "label", ""])
            .rows(arrows.iter().map(row))
            .folded(format_args!("Not drawn: {}", counted(arrows.len(), "arrow")))
            .html()
    }
}
