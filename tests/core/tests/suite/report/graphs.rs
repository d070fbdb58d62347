//! Graphs, read back from their coordinates.

use devs_core::report::{Edge, Graph, Mark, Node, Report, Shape};
use proptest::prelude::*;

use super::{assert_says, between, kept, numbers, titles};

fn html(graph: Graph) -> String {
    Report::new("").graph(graph).html()
}

/// Left, top, right and bottom of each `node` or `label`.
fn boxes(html: &str, kind: &str) -> Vec<[f64; 4]> {
    let corners = |group| {
        let [x, y, width, height] =
            ["x", "y", "width", "height"].map(|name| numbers(group, name)[0]);
        [x, y, x + width, y + height]
    };
    between(html, &format!("<g class=\"{kind} "), "</g>").into_iter().map(corners).collect()
}

fn holds([left, top, right, bottom]: [f64; 4], point: &[f64], margin: f64) -> bool {
    (left - margin..=right + margin).contains(&point[0])
        && (top - margin..=bottom + margin).contains(&point[1])
}

#[test]
fn edges_with_the_same_ends_and_mark_share_an_arrow() {
    let graph = Graph::new("A shop")
        .legend(Mark::Alert, "pruned")
        .edges(["job", "tool"].map(|label| Edge::new("door", "desk").label(label)))
        .edge(Edge::new("door", "desk").label("rumour").mark(Mark::Alert))
        .edge(Edge::new("desk", "desk").label("rework"))
        .edge(Edge::new("desk", "door").mark(Mark::Strong))
        .edge(Edge::new("desk", "exit").mark(Mark::Faint))
        .node(Node::new("desk").label("Desks").detail("three of them").shape(Shape::Stack))
        .node(Node::new("exit").shape(Shape::Round).mark(Mark::Faint));
    let html = kept("graph", &Report::new("A graph").graph(graph));
    assert_eq!(titles(&html, "node"), ["door", "Desks three of them", "exit"]);
    assert_eq!(titles(&html, "label"), ["job tool", "rumour", "rework"]);
    assert_eq!(between(&html, "\"edge ", "\""), ["plain", "alert", "plain", "strong", "faint"]);
}

#[test]
fn a_large_graph_is_cut_and_says_so() {
    let html = html(Graph::new("").edges((1..20_000).map(|node| Edge::new((node - 1) / 3, node))));
    assert_eq!((titles(&html, "node").len(), titles(&html, "edge").len()), (120, 119));
    assert_says(&html, "The first 120 of 20,000 nodes are shown. Not drawn: 19,880 arrows");
    assert_says(&self::html(Graph::new("")), "The graph is empty.");
}

#[test]
fn the_longest_arrows_of_a_deep_graph_are_listed_in_place_of_drawn() {
    let edges = (1..55).flat_map(|node| [Edge::new(node - 1, node), Edge::new(node - 1, "sink")]);
    let html = html(Graph::new("").edges(edges));
    let drawn = titles(&html, "edge");
    assert!((1..55).all(|node| drawn.contains(&format!("{} → {node}", node - 1))));
    assert_says(
        &html,
        &format!("Not drawn: {} arrows from to label 0 sink 1 sink", 108 - drawn.len()),
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn nothing_overlaps_and_each_arrow_joins_its_own_nodes(
        edges in proptest::collection::vec((0..7_usize, 0..7_usize, "([a-z]{1,12} ?){0,4}", any::<bool>()), 0..14),
    ) {
        let edge = |(from, to, label, is_marked): &(usize, usize, String, bool)| {
            Edge::new(from, to).label(label).mark(if *is_marked { Mark::Alert } else { Mark::Plain })
        };
        let nodes = (0..7).map(|node| Node::new(node).detail("word ".repeat(node * node % 11)));
        let html = html(Graph::new("").nodes(nodes).edges(edges.iter().map(edge)));
        let (nodes, view) = (boxes(&html, "node"), numbers(&html, "viewBox"));
        let all = [nodes.clone(), boxes(&html, "label")].concat();
        for (index, a) in all.iter().enumerate() {
            let view = [view[0], view[1], view[0] + view[2], view[1] + view[3]];
            prop_assert!(holds(view, &a[..2], 0.0) && holds(view, &a[2..], 0.0));
            for b in &all[..index] {
                prop_assert!(a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1], "{a:?} {b:?}");
            }
        }
        let names = titles(&html, "edge");
        let is_drawn = |(from, to, ..): &(usize, usize, _, _)| names.contains(&format!("{from} → {to}"));
        prop_assert!(edges.iter().all(is_drawn));
        for (arrow, name) in between(&html, "<g class=\"edge ", "</g>").into_iter().zip(&names) {
            let ends: Vec<usize> = name.split(" → ").map(|end| end.parse().unwrap()).collect();
            let path = numbers(arrow, "d");
            prop_assert!(holds(nodes[ends[0]], &path, 0.2));
            prop_assert!(holds(nodes[ends[1]], &numbers(arrow, "points"), 0.2));
            prop_assert!(path.chunks(2).all(|point| nodes.iter().all(|node| !holds(*node, point, -0.2))));
        }
    }
}
