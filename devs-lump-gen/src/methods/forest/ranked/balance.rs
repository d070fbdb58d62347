//! Corrects the speeds by how the model itself behaves.
//!
//! The number of jobs inside has the right distribution if, at each number, jobs leave at the right rate. So the
//! model is driven as the base was, and one more table is moved until its rates are the base's.

use devs_core::__private::v4::{Axis, Peers, Quantity, SpeedTable};
use devs_core::Time;
use devs_core::lump::Method;

use super::axes::ladder;
use super::search::rounded;
use crate::evidence::Evidence;
use crate::evidence::sample_path::SamplePath;
use crate::explore::workload::drive;
use crate::methods::forest::JobTables;
use crate::methods::{Family, Setting};
use crate::parallel;
use crate::survey::Survey;
use crate::thresholds::ranked::*;

/// There is none if nothing was explored, or the model cannot be driven.
pub(super) fn balanced(
    mut tables: JobTables,
    evidence: &Evidence,
    survey: &Survey,
) -> Option<JobTables> {
    let each = survey.explored.first()?.path.visits.len();
    let stride = ((survey.explored.len() + survey.tilted.len()) * each).div_ceil(BALANCED_JOBS);
    let runs: Vec<_> = survey.explored.iter().chain(&survey.tilted).step_by(stride).collect();
    let ranked = tables.ranked.as_mut()?;
    let (kinds, stages) = (ranked.priorities.len(), ranked.milestones.len() + 1);
    let quantity = if kinds * stages > 1 {
        Quantity::Around(Peers::Kind)
    } else {
        Quantity::Inside(None, None)
    };
    let counts =
        Axis { quantity, cuts: ladder(1.5, tables.band.most_inside as f64, BALANCE_GROWTH).into() };
    let level = ranked
        .speeds
        .iter()
        .flat_map(|table| table.axes.iter())
        .find(|axis| matches!(axis.quantity, Quantity::Level(_)));
    let axes: Vec<Axis> = [counts].into_iter().chain(level.cloned()).collect();
    let mut logarithms =
        vec![0.0; axes.iter().fold(kinds * stages, |cells, axis| cells * (axis.cuts.len() + 1))];
    let sum = |all: Vec<Vec<[f64; 2]>>| {
        all.into_iter()
            .reduce(|a, b| a.iter().zip(b).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]).collect())
    };
    let (cells, last) = (logarithms.len(), ranked.speeds.len());
    let wanted = sum(parallel::map(&runs, |run| rates(survey, &run.path, &axes, cells)))?;
    ranked.speeds.to_mut().push(SpeedTable {
        by_kind: true,
        axes: axes.clone().into(),
        values: vec![1.0; cells].into(),
    });
    for round in 0..BALANCE_ROUNDS {
        let model = tables
            .to_base(Method::Ranked, Setting { evidence, exits: &survey.exits, week: None })
            .ok()?;
        let own = parallel::map(&runs, |run| {
            let mut model = model.start(run.seed.wrapping_add(round)).ok()?;
            let path = drive(
                &mut *model,
                (&survey.workloads[run.site], &survey.kinds),
                &run.epochs,
                run.seed,
            )
            .ok()?;
            Some(rates(survey, &path, &axes, cells))
        });
        for ((logarithm, [left, time]), [own_left, own_time]) in
            logarithms.iter_mut().zip(&wanted).zip(sum(own.into_iter().flatten().collect())?)
        {
            // The step is as large as the thinner of the two counts can support.
            let (ratio, count) = ((left / time / (own_left / own_time)).ln(), left.min(own_left));
            if ratio.is_finite() {
                *logarithm += ratio.clamp(-1.0, 1.0) * count
                    / (count + BALANCE_PRIOR)
                    / (1.0 + round as f64 / 2.0);
            }
        }
        tables.ranked.as_mut()?.speeds.to_mut()[last].values =
            logarithms.iter().map(|it| rounded(it.exp())).collect();
    }
    Some(tables)
}

/// For each cell of the table: the stays that ended in it, and the time of all stays in it.
fn rates(survey: &Survey, path: &SamplePath, axes: &[Axis], cells: usize) -> Vec<[f64; 2]> {
    enum Change {
        Join(usize),
        Leave(usize),
        Level(usize),
    }
    let (kinds, mut changes) = (survey.kinds.names.len(), Vec::new());
    if let Some(Axis { quantity: Quantity::Level(feature), cuts }) = axes.get(1) {
        let values =
            survey.levels.iter().filter(|level| level.feature == usize::from(*feature)).flat_map(
                |level| path.levels.iter().filter_map(|note| Some((note.time, level.read(note)?))),
            );
        changes.extend(values.map(|(time, value)| {
            (
                time,
                Change::Level(
                    1 + cuts
                        .windows(2)
                        .take_while(|pair| value > pair[0].midpoint(pair[1]))
                        .count(),
                ),
            )
        }));
    }
    for (index, job) in path.visits.iter().enumerate() {
        for stay in path.stays(index).filter(|stay| stay.until > stay.from) {
            let line = usize::from(stay.stage) * kinds + survey.kind(job);
            changes.extend([(stay.from, Change::Join(line)), (stay.until, Change::Leave(line))]);
        }
    }
    changes.sort_by_key(|(time, _)| *time);
    let (ranges, levels) =
        (axes[0].cuts.len() + 1, axes.get(1).map_or(1, |axis| axis.cuts.len() + 1));
    // For each line: its count, and since when it has been in its cell.
    let (mut lines, mut level, mut sums) =
        (vec![(0.0, Time::ZERO); cells / ranges / levels], 0, vec![[0.0; 2]; cells]);
    let end = path.visits.last().map_or(Time::ZERO, |job| job.arrival);
    for (now, change) in changes.into_iter().take_while(|(time, _)| *time <= end) {
        let mut settle = |line: usize, step: f64| {
            let (count, since): &mut (f64, Time) = &mut lines[line];
            let sum = &mut sums[(line * ranges + axes[0].cuts.partition_point(|cut| cut < count))
                * levels
                + level];
            *sum = [sum[0] + f64::from(step < 0.0), sum[1] + *count * (now - *since).as_f64()];
            (*count, *since) = (*count + step, now);
        };
        match change {
            Change::Join(line) => settle(line, 1.0),
            Change::Leave(line) => settle(line, -1.0),
            Change::Level(new) => {
                (0..cells / ranges / levels).for_each(|line| settle(line, 0.0));
                level = new;
            }
        }
    }
    sums
}
