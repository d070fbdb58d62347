//! Judges an automaton by the outputs that it foretells for the held-out transitions.

use super::shares::worst_error;
use crate::fit::automaton::Foretelling;
use crate::wording::percent;

/// The error as a share, and the same in words.
pub(super) fn on_held_out(foretelling: &Foretelling) -> (Option<f64>, String) {
    if !foretelling.is_enough() {
        return (None, format!("only {} transitions were held out", foretelling.transitions));
    }
    let (counts, judged) =
        (foretelling.counts(|count, chance| count * chance), foretelling.transitions as f64);
    let pairs = counts.iter().zip(&foretelling.outputs);
    let shares: Vec<_> =
        pairs.map(|(count, (_, sent))| (count / judged, *sent as f64 / judged)).collect();
    // A rare output hardly shows in the sum, so each is also judged by its own size.
    let output_error =
        foretelling.error_of(&counts).max(worst_error(&shares, 3.0 * judged, judged));
    let unforeseen = foretelling.unforeseen as f64 / foretelling.transitions as f64;
    let words = format!(
        "{} of the transitions were new, and the counts of outputs were {} off",
        percent(unforeseen),
        percent(output_error)
    );
    (Some(unforeseen + output_error), words)
}
