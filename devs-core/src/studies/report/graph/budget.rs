//! Chooses the arrows that can be laid out in little time.
//!
//! The layout's work grows with the square of the number of layers that all arrows together cross.

use super::Arrow;

const MAX_ARROWS: usize = 240;
const MAX_LAYERS_CROSSED: usize = 1_200;

/// For each arrow, whether to draw it: the first that join two of `nodes`, less the longest.
pub(super) fn affordable(nodes: usize, arrows: &[Arrow]) -> Vec<bool> {
    let joins_nodes = |number: &usize| arrows[*number].ends.iter().all(|end| *end < nodes);
    let mut chosen: Vec<usize> = (0..arrows.len()).filter(joins_nodes).take(MAX_ARROWS).collect();
    let layers = layers(nodes, chosen.iter().map(|number| arrows[*number].ends));
    let length =
        |number: usize| layers[arrows[number].ends[0]].abs_diff(layers[arrows[number].ends[1]]);
    chosen.sort_by_key(|number| length(*number));
    let (mut is_drawn, mut crossed) = (vec![false; arrows.len()], 0);
    for number in chosen {
        crossed += length(number);
        is_drawn[number] = crossed <= MAX_LAYERS_CROSSED;
    }
    is_drawn
}

/// About the layer that each node will get: the length of the longest path from it, once a
/// depth-first search has turned round the arrows that close a cycle.
fn layers(nodes: usize, arrows: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
    fn visit(node: usize, successors: &[Vec<usize>], layers: &mut [Option<usize>]) -> usize {
        if layers[node].is_none() {
            layers[node] = Some(0);
            let below = successors[node].iter().map(|next| 1 + visit(*next, successors, layers));
            layers[node] = below.max().or(Some(0));
        }
        layers[node].unwrap_or(0)
    }
    let (mut successors, mut layers) = (vec![Vec::new(); nodes], vec![None; nodes]);
    arrows.for_each(|[from, to]| successors[from].push(to));
    let mut layers: Vec<usize> =
        (0..nodes).map(|node| visit(node, &successors, &mut layers)).collect();
    // A node that leads nowhere stands right after the last that leads to it.
    for end in (0..nodes).filter(|node| successors[*node].is_empty()) {
        let before = (0..nodes).filter(|node| successors[*node].contains(&end));
        layers[end] = before.map(|node| layers[node] - 1).min().unwrap_or(0);
    }
    layers
}
