//! Decides whether two graphs are isomorphic, by colour refinement and backtracking.
//!
//! The vertices of both graphs share one partition into cells of possible partners. Refinement
//! splits cells until the vertices of each have equally many arcs of each label to every cell. A
//! cell with more vertices of one graph than of the other is a dead end, and once all cells are
//! pairs they are an isomorphism. In between, the search guesses a pair and refines again.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::Graph;

/// Whether the graphs are isomorphic, or `None` once failed pairings have used up `budget`.
pub(super) fn matches(left: &Graph, right: &Graph, budget: &mut u64) -> Option<bool> {
    if left.complete != right.complete || left.colors.len() != right.colors.len() {
        return Some(false);
    }
    let mut partition = Partition::new(left, right);
    let everything = (0..partition.cells.len()).collect();
    let mut consistent = partition.cells.iter().all(|cell| partition.is_balanced(cell.iter()))
        && partition.refine(everything);
    let islands = left.islands();
    let mut order: Vec<usize> = (0..partition.half).collect();
    order.sort_by_key(|vertex| islands[*vertex]);
    let mut guesses: Vec<Guess> = Vec::new();
    loop {
        if consistent {
            let settled = guesses.last().map_or(0, |guess| guess.turn);
            let open = |turn: &usize| partition.cell(order[*turn]).len() > 2;
            let Some(turn) = (settled..order.len()).find(open) else { return Some(true) };
            // An island that has found a partner keeps it: any other would serve no better.
            if islands[order[turn]] != islands[order[settled]] {
                guesses.clear();
            }
            let (cells, steps) = (partition.cells.len(), partition.steps);
            guesses.push(Guess { turn, untried: partition.half, cells, steps });
        } else {
            let before = guesses.last().map_or(0, |guess| guess.steps);
            *budget = budget.checked_sub(partition.steps - before)?;
            partition.steps = before;
        }
        let Some(guess) = guesses.last_mut() else { return Some(false) };
        partition.merge_back(guess.cells);
        let vertex = order[guess.turn];
        consistent = match partition.cell(vertex).range(guess.untried..).next().copied() {
            Some(partner) => {
                guess.untried = partner + 1;
                let pair = partition.split_off(&[vertex, partner]);
                partition.refine(BTreeSet::from([pair]))
            }
            None => {
                guesses.pop();
                false
            }
        };
    }
}

/// A vertex of the left graph whose partner is being guessed, and how things stood before.
struct Guess {
    /// The vertex's place in the order of guessing.
    turn: usize,
    /// The lowest partner that has not been tried.
    untried: usize,
    cells: usize,
    steps: u64,
}

struct Partition {
    /// The left graph's vertices are those below this.
    half: usize,
    /// For each vertex, its neighbours, each with a number for the arc's label and direction.
    neighbors: Vec<Vec<(usize, usize)>>,
    cell_of: Vec<usize>,
    cells: Vec<BTreeSet<usize>>,
    /// The cell that each later cell was split from.
    sources: Vec<usize>,
    /// The vertices and arcs looked at on the way to this partition.
    steps: u64,
}

impl Partition {
    fn new(left: &Graph, right: &Graph) -> Self {
        let half = left.colors.len();
        let mut neighbors = vec![Vec::new(); 2 * half];
        let (mut labels, mut cells) = (BTreeMap::new(), BTreeMap::<_, BTreeSet<_>>::new());
        for (graph, offset) in [(left, 0), (right, half)] {
            for arc in &graph.arcs {
                let unused = 2 * labels.len();
                let label = *labels.entry(arc.label).or_insert(unused);
                neighbors[offset + arc.from].push((offset + arc.to, label));
                neighbors[offset + arc.to].push((offset + arc.from, label + 1));
            }
            // Refinement alone cannot tell one long ring from two short ones.
            for (vertex, key) in graph.colors.iter().zip(graph.island_sizes()).enumerate() {
                cells.entry(key).or_default().insert(offset + vertex);
            }
        }
        let cells: Vec<_> = cells.into_values().collect();
        let mut cell_of = vec![0; 2 * half];
        for (index, cell) in cells.iter().enumerate() {
            cell.iter().for_each(|vertex| cell_of[*vertex] = index);
        }
        let steps = (2 * half + left.arcs.len() + right.arcs.len()) as u64;
        Self { half, neighbors, cell_of, cells, sources: Vec::new(), steps }
    }

    fn cell(&self, vertex: usize) -> &BTreeSet<usize> {
        &self.cells[self.cell_of[vertex]]
    }

    fn is_balanced<'a>(&self, vertices: impl ExactSizeIterator<Item = &'a usize>) -> bool {
        vertices.len() == 2 * vertices.filter(|vertex| **vertex < self.half).count()
    }

    /// Splits cells by their arcs to the `splitters` until none splits, and tells whether all stay
    /// balanced.
    fn refine(&mut self, mut splitters: BTreeSet<usize>) -> bool {
        while let Some(splitter) = splitters.pop_last() {
            let members = &self.cells[splitter];
            let mut arcs: Vec<_> =
                members.iter().flat_map(|vertex| &self.neighbors[*vertex]).copied().collect();
            self.steps += (members.len() + arcs.len()) as u64;
            arcs.sort_unstable();
            let mut touched = BTreeMap::<usize, BTreeMap<Vec<usize>, Vec<usize>>>::new();
            for run in arcs.chunk_by(|a, b| a.0 == b.0) {
                let (vertex, labels) = (run[0].0, run.iter().map(|arc| arc.1).collect());
                let pieces = touched.entry(self.cell_of[vertex]).or_default();
                pieces.entry(labels).or_default().push(vertex);
            }
            for (cell, pieces) in touched {
                if !pieces.values().all(|piece| self.is_balanced(piece.iter())) {
                    return false;
                }
                let mut parts = vec![cell];
                for piece in pieces.values() {
                    if piece.len() < self.cells[cell].len() {
                        parts.push(self.split_off(piece));
                    }
                }
                // Hopcroft's rule: the arcs to a finished cell's largest part follow from the rest.
                if !splitters.contains(&cell) {
                    parts.sort_by_key(|part| self.cells[*part].len());
                    parts.pop();
                }
                splitters.extend(parts);
            }
        }
        true
    }

    /// Moves some vertices of one cell to a new cell, and returns that.
    fn split_off(&mut self, vertices: &[usize]) -> usize {
        let (source, new) = (self.cell_of[vertices[0]], self.cells.len());
        for vertex in vertices {
            self.cells[source].remove(vertex);
            self.cell_of[*vertex] = new;
        }
        self.cells.push(vertices.iter().copied().collect());
        self.sources.push(source);
        new
    }

    /// Undoes the latest splits until there are this many cells.
    fn merge_back(&mut self, cells: usize) {
        while self.cells.len() > cells
            && let (Some(cell), Some(source)) = (self.cells.pop(), self.sources.pop())
        {
            cell.iter().for_each(|vertex| self.cell_of[*vertex] = source);
            self.cells[source].extend(cell);
        }
    }
}
