//! Results to look at: one HTML file that contains no script and loads nothing. Needs the Cargo
//! feature `report`.
//!
//! ```
//! use devs_core::report::{Edge, Graph, Mark, Plot, Report, Series, Table};
//!
//! let waits = (1..10).map(|tenths| f64::from(tenths) / 10.0).map(|load| (load, load / (1.0 - load)));
//! let report = Report::new("One server")
//!     .text("Waiting grows without bound as the load nears 1.")
//!     .plot(Plot::new("Mean wait").x_label("load").series(Series::new("M/M/1", waits)))
//!     .heading("Routes")
//!     .table(Table::new(["route", "jobs"]).row(["door to desk", "120"]))
//!     .graph(Graph::new("Routes").edge(Edge::new("door", "desk").mark(Mark::Strong)));
//! # let folder = tempfile::tempdir().unwrap();
//! # let file = folder.path().join("server.html");
//! report.write(file)?;
//! # Ok::<(), devs_core::Error>(())
//! ```
//!
//! All text is shown as it is written, never read as markup. What is too large to show is cut,
//! and the page says so in that place.

mod graph;
pub(crate) mod plot;
pub(crate) mod sections;
mod table;
pub(crate) mod text;

use std::fmt::Display;
use std::path::Path;

pub use graph::{Edge, Graph, Mark, Node, Shape};
pub use plot::{Plot, Series};
pub use table::Table;

use crate::support::error::Result;
use crate::support::file::AtomicFile;
use text::escape;

/// Should markup ever get through, the browser is still to run nothing and fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// A page, built from the top down.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    title: String,
    headings: Vec<String>,
    blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
enum Block {
    Html(String),
    /// Drawn last, since their size depends on how many stand together.
    Plots(Vec<Plot>),
}

impl Report {
    /// An empty page with this title.
    pub fn new(title: impl Display) -> Self {
        Self { title: title.to_string(), headings: Vec::new(), blocks: Vec::new() }
    }

    /// Starts a section, which the top of the page links to.
    pub fn heading(mut self, heading: impl Display) -> Self {
        let heading = escape(&heading.to_string());
        let html = format!("<h2 id=\"section-{}\">{heading}</h2>", self.headings.len());
        self.headings.push(heading);
        self.markup(html)
    }

    /// Adds a paragraph. Its line breaks are kept.
    pub fn text(self, text: impl Display) -> Self {
        self.paragraph("text", text)
    }

    /// Adds a paragraph that stands out.
    pub fn warning(self, text: impl Display) -> Self {
        self.paragraph("warning", text)
    }

    /// Adds text in a font of fixed width, such as a command or a terminal's output.
    pub fn code(self, text: impl Display) -> Self {
        // A browser would break a line between the hyphens of a flag.
        let word = |word: &str| match word.strip_prefix("--") {
            Some(flag) if flag.len() < 30 && !flag.contains('\n') => {
                format!("<span>{}</span>", escape(word))
            }
            _ => escape(word),
        };
        let words: Vec<String> = text.to_string().split(' ').map(word).collect();
        self.markup(format!("<pre class=\"code\">{}</pre>", words.join(" ")))
    }

    /// Adds a table.
    pub fn table(self, table: Table) -> Self {
        self.markup(table.html())
    }

    /// Adds a plot. Plots that follow each other stand side by side.
    pub fn plot(mut self, plot: Plot) -> Self {
        match self.blocks.last_mut() {
            Some(Block::Plots(plots)) => plots.push(plot),
            _ => self.blocks.push(Block::Plots(vec![plot])),
        }
        self
    }

    /// Lays out a graph and adds it.
    pub fn graph(self, graph: Graph) -> Self {
        self.markup(graph.html())
    }

    /// The whole page.
    pub fn html(&self) -> String {
        let (title, style) = (escape(&self.title), include_str!("style.css"));
        let link = |(number, heading)| format!("<a href=\"#section-{number}\">{heading}</a>");
        let links: String = match self.headings.len() {
            0 | 1 => String::new(),
            _ => self.headings.iter().enumerate().map(link).collect(),
        };
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
             <header><h1>{title}</h1><nav>{links}</nav></header>\n<main>\n"
        );
        for block in &self.blocks {
            match block {
                Block::Html(html) => page.push_str(html),
                Block::Plots(plots) => page.push_str(&plot::side_by_side(plots)),
            }
            page.push('\n');
        }
        page + "</main>\n</body>\n</html>\n"
    }

    /// Writes the page. It takes the place of an old file only when it is complete.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<()> {
        AtomicFile::write_whole(file.as_ref(), self.html().as_bytes())
    }

    /// Tries whether `file` could be written, and leaves it as it is. Call it before a long run.
    ///
    /// # Errors
    /// If it could not.
    pub fn check_writable(file: impl AsRef<Path>) -> Result<()> {
        AtomicFile::create(file.as_ref()).map(drop)
    }

    /// A remark in small print.
    pub(crate) fn note(self, text: impl Display) -> Self {
        self.markup(text::note(text))
    }

    fn paragraph(self, class: &str, text: impl Display) -> Self {
        self.markup(format!("<p class=\"{class}\">{}</p>", escape(&text.to_string())))
    }

    pub(crate) fn markup(mut self, html: String) -> Self {
        self.blocks.push(Block::Html(html));
        self
    }
}
