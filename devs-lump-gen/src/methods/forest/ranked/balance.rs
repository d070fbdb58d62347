//! Corrects the speeds by how the model itself behaves.
//!
//! The number of jobs inside has the right distribution if, at each number, jobs leave at the right rate. So the
//! model is driven as the base was, and more tables are moved until its rates are the base's: first those of
//! each kind in each stage, and then that of the whole, which gives it the base's capacity.

use devs_core::__private::v4::{Axis, Peers, Quantity, Ranked, SpeedTable};
use devs_core::Time;
use devs_core::lump::Method;

use super::axes::ladder;
use super::search::rounded;
use crate::evidence::Evidence;
use crate::evidence::sample_path::SamplePath;
use crate::explore::Explored;
use crate::methods::forest::JobTables;
use crate::methods::{Family, Setting};
use crate::parallel;
use crate::survey::Survey;
use crate::thresholds::ranked::*;

/// There is none if nothing was explored, or the model cannot be driven.
pub(super) fn balanced(
    mut tables: JobTables,
    evidence: &Evidence,
    (survey, explored): (&Survey, &[Explored]),
) -> Option<JobTables> {
    let stride = (explored.len() * explored.first()?.path.visits.len()).div_ceil(BALANCED_JOBS);
    let runs: Vec<_> = explored.iter().step_by(stride).collect();
    let ranked = tables.ranked.as_ref()?;
    let lines = ranked.priorities.len() * (ranked.milestones.len() + 1);
    for lines in [lines].into_iter().chain((lines > 1).then_some(1)) {
        let cells = Cells::new(tables.ranked.as_ref()?, lines, tables.band.most_inside);
        let sum = |all: Vec<Vec<[f64; 2]>>| {
            all.into_iter()
                .reduce(|a, b| a.iter().zip(b).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]).collect())
        };
        let wanted = sum(parallel::map(&runs, |run| cells.rates(survey, &run.path)))?;
        let (mut logarithms, first) =
            (vec![0.0; wanted.len()], tables.ranked.as_ref()?.speeds.len());
        for round in 0..BALANCE_ROUNDS {
            let model = tables
                .to_base(Method::Ranked, Setting { evidence, exits: &survey.exits, week: None })
                .ok()?;
            let own = parallel::map(&runs, |run| {
                let workload = (&survey.workloads[run.site], &survey.kinds);
                Some(cells.rates(survey, &run.again(&*model, workload, round).ok()?))
            });
            for ((logarithm, [left, time]), [own_left, own_time]) in
                logarithms.iter_mut().zip(&wanted).zip(sum(own.into_iter().flatten().collect())?)
            {
                // The step is as large as the thinner of the two counts can support.
                let (ratio, count) =
                    ((left / time / (own_left / own_time)).ln(), left.min(own_left));
                if ratio.is_finite() {
                    *logarithm += ratio.clamp(-1.0, 1.0) * count
                        / (count + BALANCE_PRIOR)
                        / (1.0 + round as f64 / 2.0);
                }
            }
            let ranked = tables.ranked.as_mut()?;
            let new = cells.tables(ranked.milestones.len() + 1, &logarithms);
            ranked.speeds.to_mut().splice(first.., new);
        }
    }
    Some(tables)
}

/// Ranges of the number of jobs in each line, and of a level if the speeds depend on one.
struct Cells {
    /// All that there are, or one that stands for the whole.
    lines: usize,
    counts: Axis,
    level: Option<Axis>,
}

enum Change {
    /// A job joins a line, with 1, or leaves it.
    Count(usize, f64),
    Level(usize),
}

impl Cells {
    fn new(ranked: &Ranked, lines: usize, most_inside: u64) -> Self {
        let quantity =
            if lines > 1 { Quantity::Around(Peers::Kind) } else { Quantity::Inside(None, None) };
        let mut axes = ranked.speeds.iter().flat_map(|table| table.axes.iter());
        Self {
            lines,
            counts: Axis { quantity, cuts: ladder(1.5, most_inside as f64, BALANCE_GROWTH).into() },
            level: axes.find(|axis| matches!(axis.quantity, Quantity::Level(_))).cloned(),
        }
    }

    fn tables(&self, stages: usize, logarithms: &[f64]) -> Vec<SpeedTable> {
        let by_kind = self.lines > 1;
        let table = |(stage, logarithms): (u8, &[f64])| SpeedTable {
            stage,
            by_kind,
            axes: [&self.counts].into_iter().chain(&self.level).cloned().collect(),
            values: logarithms.iter().map(|it| rounded(it.exp())).collect(),
        };
        let each = logarithms.len() / if by_kind { stages } else { 1 };
        (0..stages as u8).zip(logarithms.chunks(each).cycle()).map(table).collect()
    }

    fn changes(&self, survey: &Survey, path: &SamplePath) -> Vec<(Time, Change)> {
        let mut changes = Vec::new();
        if let Some(Axis { quantity: Quantity::Level(feature), cuts }) = &self.level {
            let nearest = |value: f64| {
                1 + cuts.windows(2).take_while(|pair| value > pair[0].midpoint(pair[1])).count()
            };
            for level in survey.levels.iter().filter(|level| level.feature == usize::from(*feature))
            {
                changes.extend(path.levels.iter().filter_map(|note| {
                    Some((note.time, Change::Level(nearest(level.read(note)?))))
                }));
            }
        }
        for (index, job) in path.visits.iter().enumerate() {
            let mut add = |line: usize, from: Time, until: Time| {
                if until > from {
                    changes.extend([
                        (from, Change::Count(line, 1.0)),
                        (until, Change::Count(line, -1.0)),
                    ]);
                }
            };
            if self.lines == 1 {
                add(
                    0,
                    job.arrival,
                    path.stays(index).last().map_or(job.arrival, |stay| stay.until),
                );
                continue;
            }
            for stay in path.stays(index) {
                add(
                    usize::from(stay.stage) * survey.kinds.names.len() + survey.kind(job),
                    stay.from,
                    stay.until,
                );
            }
        }
        changes.sort_by_key(|(time, _)| *time);
        changes
    }

    /// For each cell: the stays that ended in it, and the time of all stays in it.
    fn rates(&self, survey: &Survey, path: &SamplePath) -> Vec<[f64; 2]> {
        let cuts = &self.counts.cuts;
        let (ranges, levels) =
            (cuts.len() + 1, self.level.as_ref().map_or(1, |axis| axis.cuts.len() + 1));
        // For each line: its count, and since when it has been in its cell.
        let (mut lines, mut level) = (vec![(0.0, Time::ZERO); self.lines], 0);
        let mut sums = vec![[0.0; 2]; self.lines * ranges * levels];
        let end = path.visits.last().map_or(Time::ZERO, |job| job.arrival);
        for (now, change) in
            self.changes(survey, path).into_iter().take_while(|(time, _)| *time <= end)
        {
            let mut settle = |line: usize, step: f64| {
                let (count, since): &mut (f64, Time) = &mut lines[line];
                let sum = &mut sums
                    [(line * ranges + cuts.partition_point(|cut| cut < count)) * levels + level];
                *sum = [sum[0] + f64::from(step < 0.0), sum[1] + *count * (now - *since).as_f64()];
                (*count, *since) = (*count + step, now);
            };
            match change {
                Change::Count(line, step) => settle(line, step),
                Change::Level(new) => {
                    (0..self.lines).for_each(|line| settle(line, 0.0));
                    level = new;
                }
            }
        }
        sums
    }
}
