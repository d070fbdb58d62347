//! Corrects what sharing gets wrong where jobs really wait in turn.
//!
//! The model is driven as the base was where it was observed. Each kind's work is then scaled to
//! bring its mean time right, and spread out or drawn together to bring its 95th percentile right.

use std::ops::Range;

use devs_core::__private::v2::Node;
use devs_core::lump::Method;
use devs_core::{Result, Time};

use crate::evidence::Evidence;
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::explore::base::replay;
use crate::explore::workload::drive;
use crate::methods::forest::JobTables;
use crate::methods::{Family, Setting};
use crate::survey::Survey;
use crate::thresholds::calibration::*;

pub(super) fn calibrate(
    tables: &mut JobTables,
    (evidence, survey): (&Evidence, &Survey),
    observed: &SamplePath,
) -> Result<()> {
    let (workload, wanted) =
        (&survey.workloads[survey.central], times(survey, observed.usable().iter().copied()));
    for round in (0..ROUNDS).filter(|_| wanted.iter().any(Option::is_some)) {
        // The trials have other seeds.
        let (seed, epoch) = (u64::MAX - round, workload.epoch(observed.visits.len(), 1.0));
        let model = tables
            .to_base(Method::Shared, Setting { evidence, exits: &survey.exits, week: None })?;
        let own = if workload.users.is_some() {
            times(
                survey,
                drive(&mut *model.start(seed)?, (workload, &survey.kinds), &[epoch], seed)?
                    .usable()
                    .iter()
                    .copied(),
            )
        } else {
            let left = replay(&*model, (&observed.visits, &[]), Time::MAX, seed)?;
            times(
                survey,
                observed.usable.clone().map(|index| left.of(index, &observed.visits[index])),
            )
        };
        for (kind, pair) in wanted.iter().zip(own).enumerate() {
            let (Some([mean, tail]), Some([own_mean, own_tail])) = pair else { continue };
            // Later rounds take shorter steps, which averages their noise.
            let step = |ratio: f64, [power, most]: [f64; 2]| {
                ratio.powf(power / (1.0 + round as f64 / 2.0)).clamp(1.0 - most, 1.0 + most)
            };
            let (scale, spread) = (
                step(mean / own_mean, SCALE_STEP),
                step((tail / mean - 1.0) / (own_tail / own_mean - 1.0), SPREAD_STEP),
            );
            if scale.is_finite() && spread.is_finite() {
                let range = time_tree(tables, kind);
                reshape(tables, range, scale, spread);
            }
        }
    }
    Ok(())
}

/// Each kind's mean time and 95th percentile, if it has enough jobs.
fn times(survey: &Survey, jobs: impl Iterator<Item = Visit>) -> Vec<Option<[f64; 2]>> {
    let mut times = vec![Vec::new(); survey.kinds.names.len()];
    jobs.for_each(|job| times[survey.kind(&job)].extend(job.sojourn()));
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
