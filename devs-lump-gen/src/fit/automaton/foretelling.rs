//! How well the earlier transitions foretell the held-out ones.
//!
//! The held-out inputs cannot simply be replayed, since a component's inputs often answer its own
//! outputs. So each held-out transition is foretold from the state that the base model was in.

use super::graph::Graph;

const FEWEST_TRANSITIONS: u64 = 20;

/// The held-out transitions, beside what the earlier ones say of them.
pub(crate) struct Foretelling {
    pub(crate) transitions: u64,
    /// Those that had never happened before.
    pub(crate) unforeseen: u64,
    /// Each class of output, with how many were sent.
    pub(crate) outputs: Vec<(String, u64)>,
    /// For each state and cause: how often it was held out, and its answers.
    rows: Vec<(u64, Vec<Answer>)>,
}

/// How often it was given earlier, and the class of its output.
type Answer = (u64, Option<usize>);

impl Foretelling {
    pub(super) fn new(graph: &Graph) -> Self {
        let outputs = graph.outputs.iter().map(|name| (name.clone(), 0)).collect();
        let mut this = Self { transitions: 0, unforeseen: 0, outputs, rows: Vec::new() };
        for row in graph.states.iter().flat_map(|state| state.rows.values()) {
            let (mut held_out, mut answers) = (0, Vec::new());
            for outcome in row {
                let earlier = outcome.count - outcome.held_out;
                let class = outcome.effect.output.map(|class| class as usize);
                let class = class.filter(|class| !graph.outputs[*class].is_empty());
                class.inspect(|class| this.outputs[*class].1 += outcome.held_out);
                this.unforeseen += if earlier == 0 { outcome.held_out } else { 0 };
                held_out += outcome.held_out;
                answers.push((earlier, class));
            }
            this.transitions += held_out;
            this.rows.push((held_out, answers));
        }
        this
    }

    pub(crate) fn is_enough(&self) -> bool {
        self.transitions >= FEWEST_TRANSITIONS
    }

    /// The count of each class of output, where `share_of` splits a count by a chance.
    pub(crate) fn counts(&self, mut share_of: impl FnMut(f64, f64) -> f64) -> Vec<f64> {
        let mut counts = vec![0.0; self.outputs.len()];
        for (held_out, answers) in &self.rows {
            let (mut left, mut known) =
                (*held_out as f64, answers.iter().map(|answer| answer.0).sum::<u64>());
            for (earlier, class) in answers.iter().filter(|(earlier, _)| *earlier > 0) {
                let count = share_of(left, *earlier as f64 / known as f64);
                class.inspect(|class| counts[*class] += count);
                (left, known) = (left - count, known - earlier);
            }
        }
        counts
    }

    /// How far these counts are from those sent, as a share of all that was sent.
    pub(crate) fn error_of(&self, counts: &[f64]) -> f64 {
        let sent = self.outputs.iter().map(|(_, sent)| *sent as f64);
        let missed: f64 =
            counts.iter().zip(sent.clone()).map(|(count, sent)| (count - sent).abs()).sum();
        missed / sent.sum::<f64>().max(1.0)
    }
}
