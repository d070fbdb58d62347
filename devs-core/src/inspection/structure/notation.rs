//! How DOT and Mermaid spell frames, nodes and arrows. A modeller's text appears in labels only.

#[derive(Clone, Copy)]
pub(crate) enum Figure {
    Model,
    Absent,
    Port,
    Hub,
}

pub(crate) trait Notation {
    const HEAD: &'static str;
    const FOOT: &'static str;
    /// Ends the frame that was opened last.
    const CLOSE: &'static str;

    fn open(id: &str, title: &str) -> String;
    fn node(id: &str, label: &str, figure: Figure) -> String;
    fn arrow(from: &str, to: &str, label: &str) -> String;
}

pub(crate) struct Dot;

impl Notation for Dot {
    const HEAD: &'static str = "digraph {\n  \
        graph [rankdir=LR, fontname=Helvetica, labeljust=l, style=rounded, color=gray50];\n  \
        node [fontname=Helvetica, shape=box];\n  \
        edge [fontname=Helvetica, fontsize=10];\n";
    const FOOT: &'static str = "}\n";
    const CLOSE: &'static str = "}";

    fn open(id: &str, title: &str) -> String {
        format!("subgraph cluster_{id} {{ label={};", Self::quoted(title))
    }

    fn node(id: &str, label: &str, figure: Figure) -> String {
        let style = match figure {
            Figure::Model => "style=filled, fillcolor=gray95",
            Figure::Absent => "style=dashed",
            Figure::Port => "style=rounded, fontsize=10, height=0.25",
            Figure::Hub => "shape=hexagon, fontsize=10",
        };
        format!("{id} [label={}, {style}];", Self::quoted(label))
    }

    fn arrow(from: &str, to: &str, label: &str) -> String {
        match label {
            "" => format!("{from} -> {to};"),
            _ => format!("{from} -> {to} [label={}];", Self::quoted(label)),
        }
    }
}

impl Dot {
    pub(crate) fn quoted(text: &str) -> String {
        // Graphviz reads entities even in plain labels.
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
    }
}

pub(crate) struct Mermaid;

impl Notation for Mermaid {
    const HEAD: &'static str = "flowchart LR\n";
    const FOOT: &'static str = "";
    const CLOSE: &'static str = "end";

    fn open(id: &str, title: &str) -> String {
        format!("subgraph {id}[{}]", Self::quoted(title))
    }

    fn node(id: &str, label: &str, figure: Figure) -> String {
        let (left, right) = match figure {
            Figure::Model => ("[", "]"),
            Figure::Absent => ("[/", "/]"),
            Figure::Port => ("([", "])"),
            Figure::Hub => ("{{", "}}"),
        };
        format!("{id}{left}{}{right}", Self::quoted(label))
    }

    fn arrow(from: &str, to: &str, label: &str) -> String {
        match label {
            "" => format!("{from} --> {to}"),
            _ => format!("{from} -->|{}| {to}", Self::quoted(label)),
        }
    }
}

impl Mermaid {
    /// Mermaid reads HTML and Markdown in labels, so most punctuation becomes an entity code.
    fn quoted(text: &str) -> String {
        let mut quoted = String::from('"');
        for letter in text.chars() {
            if letter.is_alphanumeric() || " ,:()→×".contains(letter) {
                quoted.push(letter);
            } else {
                quoted.push_str(&format!("#{};", u32::from(letter)));
            }
        }
        quoted + "\""
    }
}
