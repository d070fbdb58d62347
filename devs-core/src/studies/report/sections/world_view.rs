//! The incidence graph of a model with a world view.

use crate::modelling::world_view::{self, Analysis, EdgeKind, IncidenceGraph};
use crate::studies::report::text::count;
use crate::studies::report::{Edge, Graph, Mark, Node, Report};

impl Report {
    /// Adds a model's action clusters with the edges that data flow leaves, and marks those that a
    /// rule prunes. Needs the Cargo feature `world-views`.
    pub fn incidence_graph(self, graph: &IncidenceGraph) -> Self {
        let edge = |edge: &world_view::Edge| {
            let arrow = Edge::new(edge.from, edge.to);
            match (edge.kind, edge.pruned_by) {
                (EdgeKind::Alarm, _) => arrow,
                (_, None) => arrow.mark(Mark::Strong),
                (_, Some(rule)) => arrow.mark(Mark::Alert).label(rule),
            }
        };
        let drawing = Graph::new(format_args!("Incidence graph of {}", graph.name()))
            .legend(Mark::Plain, "schedules")
            .legend(Mark::Strong, "can make the condition true")
            .legend(Mark::Alert, "pruned by this rule")
            .nodes(graph.clusters().map(Node::new))
            .edges(graph.edges(Analysis::DataFlow).map(edge));
        let size = |analysis| {
            let (edges, complexity) = (graph.edges(analysis).count(), graph.complexity(analysis));
            format!("{} edges, CAT {complexity:.1}", count(edges))
        };
        let facts = [
            ("no analysis", size(Analysis::None)),
            ("data flow", size(Analysis::DataFlow)),
            ("full analysis", size(Analysis::Full)),
        ];
        self.facts(&facts).graph(drawing).note("The edges that data flow prunes are not drawn.")
    }
}
