//! Places nodes and labels in layers, with dagre.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};

/// The least and the most between a layer of nodes and the next of labels. All curves lie in these
/// gaps, so they widen with the number of arrows.
const LAYER_GAP: [f64; 2] = [26.0, 50.0];

/// A place or a size: along the direction in which the layers follow each other, and across it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pair {
    pub(super) along: f64,
    pub(super) across: f64,
}

/// An arrow between two different nodes, with the size of its label.
pub(super) struct Link {
    pub(super) ends: [usize; 2],
    pub(super) label: Pair,
}

pub(super) struct Layout {
    pub(super) centres: Vec<Pair>,
    /// For each link, a point in each layer that it crosses, and the centre of its label.
    pub(super) courses: Vec<(Vec<Pair>, Option<Pair>)>,
}

pub(super) fn place(sizes: &[Pair], links: &[Link]) -> Layout {
    let options = GraphOptions { directed: true, multigraph: true, compound: false };
    let mut graph = Graph::with_options(options);
    for (number, size) in sizes.iter().enumerate() {
        let node = NodeLabel { width: size.across, height: size.along, ..NodeLabel::default() };
        graph.set_node(number.to_string(), Some(node));
    }
    let keys = |(number, link): (usize, &Link)| {
        [link.ends[0], link.ends[1], number].map(|key| key.to_string())
    };
    for (link, [from, to, name]) in links.iter().zip(links.iter().enumerate().map(keys)) {
        let Pair { along: height, across: width } = link.label;
        let edge = EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
        graph.set_edge(from, to, Some(edge), Some(&name));
    }
    let gap = (links.len() as f64).clamp(LAYER_GAP[0], LAYER_GAP[1]);
    let (nodesep, edgesep, ranksep) = (22.0, 12.0, 2.0 * gap);
    dagre::layout(
        &mut graph,
        Some(LayoutOptions { nodesep, edgesep, ranksep, ..Default::default() }),
    );

    let pair = |x: Option<f64>, y: Option<f64>| Some(Pair { along: y?, across: x? });
    let centre = |number: usize| {
        graph.node(&number.to_string()).and_then(|node| pair(node.x, node.y)).unwrap_or_default()
    };
    let course = |[from, to, name]: [String; 3]| {
        let edge = graph.edge(&from, &to, Some(&name))?;
        // The first and the last point are on the nodes, where we choose our own.
        let between = edge.points.get(1..edge.points.len().checked_sub(1)?)?.iter();
        let points = between.map(|point| Pair { along: point.y, across: point.x });
        Some((points.collect(), pair(edge.x, edge.y)))
    };
    Layout {
        centres: (0..sizes.len()).map(centre).collect(),
        courses: links
            .iter()
            .enumerate()
            .map(|link| course(keys(link)).unwrap_or_default())
            .collect(),
    }
}
