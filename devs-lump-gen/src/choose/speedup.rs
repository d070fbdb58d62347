//! What a lumped model can be expected to gain, by the count of transitions. Unlike a stopwatch, that
//! gives the same source each time.

use crate::fit::Tables;
use crate::observe::Evidence;

/// Below this, lumping is not worth its errors.
const WORTHWHILE: f64 = 1.5;

pub(super) struct Speedup {
    /// Of the component alone.
    part: f64,
    /// Of the observed model.
    pub(super) whole: f64,
    inner_per_event: f64,
}

impl Speedup {
    pub(super) fn predict(evidence: &Evidence, tables: &Tables) -> Option<Self> {
        let efforts =
            evidence.traces().map(|trace| trace.summary.effort).collect::<Option<Vec<_>>>()?;
        let [inner, all, at_ports] = efforts.iter().fold([0.0; 3], |sum, effort| {
            [
                sum[0] + effort.inner as f64,
                sum[1] + effort.all as f64,
                sum[2] + effort.at_ports as f64,
            ]
        });
        // An event of a model with trees costs about two plain transitions.
        let lumped = at_ports * if matches!(tables, Tables::Jobs(_)) { 2.0 } else { 1.0 };
        (at_ports > 0.0 && all >= inner).then(|| Self {
            part: inner / lumped,
            whole: all / (all - inner + lumped),
            inner_per_event: inner / at_ports,
        })
    }

    pub(super) fn describe(&self) -> String {
        let Self { part, whole, inner_per_event } = self;
        format!(
            "the base made {inner_per_event:.1} transitions for each event at its ports, so expect it to run about {part:.1} times as fast, and the whole model {whole:.1} times"
        )
    }

    pub(super) fn warning(&self) -> Option<String> {
        let Self { part, whole, inner_per_event } = self;
        let cause = if *part < WORTHWHILE {
            format!(
                "the base makes only {inner_per_event:.1} transitions for each event at its ports"
            )
        } else {
            "most transitions are outside this component".to_owned()
        };
        (*whole < WORTHWHILE).then(|| format!("there is little or nothing to gain: {cause}, so the whole model should run about {whole:.1} times as fast"))
    }
}
