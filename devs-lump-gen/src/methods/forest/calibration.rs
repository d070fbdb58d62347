//! Corrects what speeds get wrong where jobs really wait in turn, or at several places.
//!
//! The model is driven as the base was where it was observed. The work of each kind in each stage is then scaled to
//! bring its mean time right, and spread out or drawn together to bring its 95th percentile right.

use std::ops::Range;

use devs_core::__private::v2::Node;
use devs_core::Result;
use devs_core::lump::Method;
use devs_core::stats::Tally;

use super::JobTables;
use crate::evidence::Evidence;
use crate::evidence::exits::VANISHED;
use crate::evidence::sample_path::SamplePath;
use crate::explore::base::repeat;
use crate::explore::workload::drive;
use crate::methods::{Family, Setting};
use crate::noise::{Batched, Paired, Standing};
use crate::survey::Survey;
use crate::thresholds::calibration::*;
use crate::thresholds::judge::{BATCHES, FEWEST_TIMES};

/// A model that cannot even be driven is left as it is, for the trials to reject.
pub(super) fn calibrate(
    tables: &mut JobTables,
    (evidence, survey): (&Evidence, &Survey),
    observed: &SamplePath,
) {
    let later = tables.ranked.iter().flat_map(|ranked| ranked.later_trees.iter().copied());
    let roots: Vec<[u32; 2]> =
        tables.kinds.iter().map(|kind| [kind.exit_tree, kind.time_tree]).chain(later).collect();
    let wanted = times(survey, observed, roots.len());
    for round in (0..ROUNDS).filter(|_| wanted.iter().any(Option::is_some)) {
        // The trials have other seeds.
        let Ok(own) = run(tables, (evidence, survey), observed, u64::MAX - round) else { return };
        for (line, pair) in wanted.iter().zip(times(survey, &own, roots.len())).enumerate() {
            let (Some(wanted), Some(own)) = pair else { continue };
            // Later rounds take shorter steps, which averages their noise.
            let [scale, spread] =
                [(0, SCALE_STEP), (1, SPREAD_STEP)].map(|(index, [gain, most])| {
                    let excess = 1.0 + beyond_chance([wanted[index], own[index]]);
                    excess.powf(-gain / (1.0 + round as f64 / 2.0)).clamp(1.0 - most, 1.0 + most)
                });
            if scale.is_finite() && spread.is_finite() {
                let end = roots.get(line + 1).map_or(tables.nodes.len(), |next| next[0] as usize);
                reshape(tables, roots[line][1] as usize..end, scale, spread);
            }
        }
    }
}

/// The model under the observed arrivals, or with the observed users if the system is closed.
fn run(
    tables: &JobTables,
    (evidence, survey): (&Evidence, &Survey),
    observed: &SamplePath,
    seed: u64,
) -> Result<SamplePath> {
    let method = if tables.ranked.is_some() { Method::Ranked } else { Method::Shared };
    let model = tables.to_base(method, Setting { evidence, exits: &survey.exits, week: None })?;
    let workload = &survey.workloads[survey.central];
    if workload.users.is_some() {
        let epoch = workload.epoch(observed.visits.len(), 1.0);
        return drive(&mut *model.start(seed)?, (workload, &survey.kinds), &[epoch], seed);
    }
    repeat(&mut *model.start(seed)?, observed, &survey.observed[survey.central].visits)
}

/// For each stage and kind that has enough jobs: the mean time, and by what share the 95th percentile exceeds it.
fn times(survey: &Survey, path: &SamplePath, lines: usize) -> Vec<Option<[Batched; 2]>> {
    let mut times = vec![[const { Vec::new() }; BATCHES]; lines];
    for (place, index) in path.usable.clone().enumerate() {
        let job = &path.visits[index];
        for stay in path
            .stays(index)
            .filter(|it| it.until.is_finite() && (it.next.is_some() || job.exit != VANISHED))
        {
            let line = usize::from(stay.stage) * survey.kinds.names.len() + survey.kind(job);
            times[line][place * BATCHES / path.usable.len()]
                .push((stay.until - stay.from).as_f64());
        }
    }
    let summary = |batches: [Vec<f64>; BATCHES]| {
        let of = |batch: Option<usize>| {
            batch.map_or_else(|| batches.concat(), |batch| batches[batch].clone())
        };
        let mean = Batched::from_fn(|batch| of(batch).into_iter().collect::<Tally>().mean());
        let excess = Batched::from_fn(|batch| {
            let mut times = of(batch);
            let rank = times.len() * 95 / 100;
            if times.is_empty() {
                return f64::NAN;
            }
            *times.select_nth_unstable_by(rank, f64::total_cmp).1 / mean.get(batch) - 1.0
        });
        (of(None).len() as u64 >= FEWEST_TIMES[2]).then_some([mean, excess])
    };
    times.into_iter().map(summary).collect()
}

/// The model's relative error, shrunk by its standard error as James and Stein do, so that a step follows no noise.
fn beyond_chance(sides: [Batched; 2]) -> f64 {
    let measure =
        Paired { names: Default::default(), standing: Standing::Detail, is_time: true, sides };
    let (error, half_width) = measure.error();
    error * (1.0 - (half_width / 2.0 / error).powi(2)).max(0.0)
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
