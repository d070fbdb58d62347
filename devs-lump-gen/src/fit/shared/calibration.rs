//! Corrects what sharing gets wrong where jobs really wait in turn.
//!
//! The model is driven as the base was where it was observed. Each kind's work is then scaled to
//! bring its mean time right, and spread out or drawn together to bring its 95th percentile right.

use std::ops::Range;

use devs_core::__private::v2::Node;
use devs_core::{Result, Time};

use crate::fit::subjects;
use crate::fit::trees::JobTables;
use crate::observe::course::Course;
use crate::observe::drive::{drive, replay};
use crate::observe::survey::Survey;

const ROUNDS: u64 = 4;
/// A kind with fewer observed jobs would be fitted to chance: at a load of 60%, the mean time of 6,000
/// jobs is often 5% off, which is more than there is to correct.
const FEWEST_JOBS: usize = 15_000;

pub(super) fn calibrate(tables: &mut JobTables, survey: &Survey, observed: &Course) -> Result<()> {
    let (workload, wanted) = (&survey.workloads[survey.central], times(survey, observed));
    for round in (0..ROUNDS).filter(|_| wanted.iter().any(Option::is_some)) {
        // The trials have other seeds.
        let (seed, stage) = (u64::MAX - round, workload.stage(observed.visits.len(), 1.0));
        let mut model = subjects::of_trees(tables, survey)?(seed);
        let course = match workload.users {
            Some(_) => {
                drive(&mut *model, (workload, &survey.kinds.of_row), &[stage], Time::ZERO, seed)?
            }
            None => replay(&mut *model, observed)?,
        };
        for (kind, pair) in wanted.iter().zip(times(survey, &course)).enumerate() {
            let (Some([mean, tail]), Some([own_mean, own_tail])) = pair else { continue };
            // More work also makes longer queues, so half of a step goes far enough. Later rounds take
            // shorter ones, which averages their noise.
            let stride = 1.0 / (1.0 + round as f64 / 2.0);
            let scale = (mean / own_mean).powf(0.4 * stride).clamp(0.95, 1.05);
            let spread = ((tail / mean - 1.0) / (own_tail / own_mean - 1.0))
                .powf(1.5 * stride)
                .clamp(0.85, 1.15);
            if scale.is_finite() && spread.is_finite() {
                let range = time_tree(tables, kind);
                reshape(tables, range, scale, spread);
            }
        }
    }
    Ok(())
}

/// Each kind's mean time and 95th percentile, if it has enough jobs.
fn times(survey: &Survey, course: &Course) -> Vec<Option<[f64; 2]>> {
    let mut times = vec![Vec::new(); survey.kinds.names.len()];
    course.usable().iter().for_each(|job| times[survey.kind(job)].extend(job.sojourn()));
    let summary = |mut times: Vec<f64>| {
        let (count, sum) = (times.len(), times.iter().sum::<f64>());
        (count >= FEWEST_JOBS).then(|| {
            [sum / count as f64, *times.select_nth_unstable_by(count * 95 / 100, f64::total_cmp).1]
        })
    };
    times.into_iter().map(summary).collect()
}

/// The nodes of a kind's time tree.
fn time_tree(tables: &JobTables, kind: usize) -> Range<usize> {
    tables.kinds[kind].time_tree as usize
        ..tables.kinds.get(kind + 1).map_or(tables.nodes.len(), |next| next.exit_tree as usize)
}

/// A power changes the spread and keeps each work positive.
fn reshape(tables: &mut JobTables, nodes: Range<usize>, scale: f64, spread: f64) {
    for node in &tables.nodes[nodes] {
        let Node::Times(_, _, first, count, _) = *node else { continue };
        let values = &mut tables.values[first as usize..][..count as usize];
        let raised = |value: &i64| (*value as f64).powf(spread);
        let factor = scale * values.iter().map(|value| *value as f64).sum::<f64>()
            / values.iter().map(raised).sum::<f64>();
        values.iter_mut().for_each(|value| *value = (factor * raised(value)) as i64);
    }
}
