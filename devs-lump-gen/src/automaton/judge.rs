//! How well the earlier transitions foretell the held-out ones.
//!
//! The held-out inputs cannot simply be replayed, since a component's inputs often answer its own
//! outputs. So each held-out transition is foretold from the state that the base model was in.

use super::graph::Graph;
use crate::report::percent;

const FEWEST_TRANSITIONS: u64 = 20;

/// The error as a share, and the same in words.
pub(super) fn on_held_out(graph: &Graph) -> (Option<f64>, String) {
    let (mut total, mut unforeseen) = (0, 0);
    // For each class of output: how many were foretold, and how many were sent.
    let mut outputs = vec![(0.0, 0.0); graph.outputs.len()];
    for row in graph.states.iter().flat_map(|state| state.rows.values()) {
        let held_out: u64 = row.iter().map(|outcome| outcome.held_out).sum();
        let known = row.iter().map(|outcome| outcome.count).sum::<u64>() - held_out;
        total += held_out;
        for outcome in row {
            let earlier = outcome.count - outcome.held_out;
            unforeseen += if earlier == 0 { outcome.held_out } else { 0 };
            if let Some(class) =
                outcome.effect.output.filter(|class| !graph.outputs[*class as usize].is_empty())
            {
                let (foretold, sent) = &mut outputs[class as usize];
                *foretold += held_out as f64 * earlier as f64 / known.max(1) as f64;
                *sent += outcome.held_out as f64;
            }
        }
    }
    if total < FEWEST_TRANSITIONS {
        return (None, format!("only {total} transitions were held out"));
    }
    let missed: f64 = outputs.iter().map(|(foretold, sent)| (foretold - sent).abs()).sum();
    let output_error = missed / outputs.iter().map(|(_, sent)| sent).sum::<f64>().max(1.0);
    let unforeseen = unforeseen as f64 / total as f64;
    let words = format!(
        "{} of the transitions were new, and the counts of outputs were {} off",
        percent(unforeseen),
        percent(output_error)
    );
    (Some(unforeseen + output_error), words)
}
