//! The action cluster incidence graph of Nance, Overstreet and Page (1999).

use super::Analysis;
use super::description::{Claim, Cluster, Description, Rule};
use crate::inspection::structure::notation::{Dot, Figure, Notation};

/// A model's action clusters, with an edge wherever one can lead to another.
///
/// It has all the edges that there are without analysis. Those that analysis removes are marked.
#[derive(Clone, Debug)]
pub struct IncidenceGraph {
    name: &'static str,
    clusters: &'static [Cluster],
    edges: Vec<Edge>,
}

/// One way in which an action can lead to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The name of the action.
    pub from: &'static str,
    /// The name of the action that can follow.
    pub to: &'static str,
    /// How it can follow.
    pub kind: EdgeKind,
    /// Why it cannot after all, if analysis shows that.
    pub pruned_by: Option<Rule>,
}

/// How one action leads to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeKind {
    /// It sets the other's alarm, or schedules the other component.
    Alarm,
    /// It makes the other's condition true.
    Condition,
}

impl Edge {
    /// Whether a run at this level follows the edge.
    pub fn is_kept(&self, analysis: Analysis) -> bool {
        match analysis {
            Analysis::None => true,
            Analysis::DataFlow => self.pruned_by != Some(Rule::DataFlow),
            Analysis::Full => self.pruned_by.is_none(),
        }
    }
}

impl IncidenceGraph {
    pub(super) fn new(description: &Description) -> Self {
        let Description { name, clusters, slots, .. } = *description;
        let mut edges = Vec::new();
        for (index, from) in clusters.iter().enumerate().filter(|(_, from)| !from.stops) {
            let edge = |to: usize, kind, pruned_by| Edge {
                from: from.name,
                to: clusters[to].name,
                kind,
                pruned_by,
            };
            edges.extend(from.schedules.iter().map(|&to| edge(to, EdgeKind::Alarm, None)));
            let [by_data_flow, in_full] =
                [Analysis::DataFlow, Analysis::Full].map(|level| description.claims(index, level));
            for (slot, &to) in slots.iter().enumerate().filter(|(_, to)| clusters[**to].is_tested) {
                let pruning = by_data_flow[slot].or(in_full[slot]);
                let rule = pruning.filter(|(claim, _)| *claim > Claim::OneMember);
                edges.push(edge(to, EdgeKind::Condition, rule.map(|(_, rule)| rule)));
            }
        }
        Self { name, clusters, edges }
    }

    /// The name of the model.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The names of the action clusters, in the order written.
    pub fn clusters(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.clusters.iter().map(|cluster| cluster.name)
    }

    /// The edges that are left at this level. [`Analysis::None`] gives them all.
    pub fn edges(&self, analysis: Analysis) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(move |edge| edge.is_kept(analysis))
    }

    /// The control and transformation (CAT) metric at this level.
    ///
    /// A cluster's variables weigh 2 if read and written, 1.5 if only written and 1 if only read.
    /// Their sum times the number of its edges is added up over all clusters but the initialisation
    /// and the terminations, and divided by the number of all clusters.
    pub fn complexity(&self, analysis: Analysis) -> f64 {
        let weigh = |cluster: &Cluster| {
            let [both, written, read] = cluster.variables.map(f64::from);
            let edges =
                self.edges(analysis).filter(|edge| [edge.from, edge.to].contains(&cluster.name));
            (2.0 * both + 1.5 * written + read) * edges.count() as f64
        };
        let inner = self.clusters.iter().filter(|cluster| !cluster.starts && !cluster.stops);
        inner.map(weigh).sum::<f64>() / self.clusters.len().max(1) as f64
    }

    /// The graph for Graphviz, with the edges that data flow leaves. Alarms are dashed. An edge that
    /// a rule prunes is grey and dotted, and carries the rule's name.
    pub fn dot(&self) -> String {
        let mut lines = vec![format!("label={};", Dot::quoted(self.name))];
        for name in self.clusters() {
            lines.push(Dot::node(&Dot::quoted(name), name, Figure::Model));
        }
        for edge in self.edges(Analysis::DataFlow) {
            let style = match (edge.kind, edge.pruned_by) {
                (EdgeKind::Alarm, _) => " [style=dashed]".to_owned(),
                (_, None) => String::new(),
                (_, Some(rule)) => format!(" [style=dotted, color=gray60, label=\"{rule}\"]"),
            };
            lines.push(format!("{} -> {}{style};", Dot::quoted(edge.from), Dot::quoted(edge.to)));
        }
        format!("{}  {}\n{}", Dot::HEAD, lines.join("\n  "), Dot::FOOT)
    }
}
