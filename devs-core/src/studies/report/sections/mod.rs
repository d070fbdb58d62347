//! The parts of a report that show the library's own types.

mod automaton;
mod comparison;
mod distributions;
mod lumping;
mod profile;
mod structure;
pub(crate) mod timeline;
#[cfg(feature = "world-views")]
mod world_view;

use super::Report;
use super::text::escape;

/// Of one sort in one section. The tables hold the rest.
pub(crate) const MAX_PLOTS: usize = 12;

impl Report {
    /// A row of names, each above its value.
    pub(crate) fn facts(self, facts: &[(&str, String)]) -> Self {
        let fact = |(name, value): &(&str, String)| {
            format!("<div><dt>{}</dt><dd>{}</dd></div>", escape(name), escape(value))
        };
        self.markup(format!(
            "<dl class=\"facts\">{}</dl>",
            facts.iter().map(fact).collect::<String>()
        ))
    }

    /// Says so if there were more of these things than were plotted.
    pub(crate) fn plotted(self, all: usize, things: &str) -> Self {
        self.markup(super::text::cut_note(MAX_PLOTS, all, things))
    }
}
