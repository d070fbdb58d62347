//! Which features decide the exit, and which the time: forward selection by analysis of variance.

use std::borrow::Borrow;

use super::columns::{Column, Origin, Scale};
use crate::evidence::sample_path::SamplePath;
use crate::parallel;
use crate::thresholds::survey::*;

/// What became of one job.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) row: u32,
    pub(super) exit: u8,
    /// The logarithm of its time in system, less that of the jobs around it. That takes out the swings
    /// of the load, which would make cases depend on each other. Zero if it vanished.
    pub(super) slowness: f32,
}

/// One case for each row. Copies of one job are not independent, so they are averaged.
pub(super) fn cases(observed: &[SamplePath], explored: &[SamplePath], rows: usize) -> Vec<Case> {
    let mut by_row = vec![None::<(Case, f32)>; rows];
    for case in each_case(explored).into_iter().chain(each_case(observed)) {
        let (first, count) = by_row[case.row as usize].get_or_insert((case, 0.0));
        if first.exit == case.exit {
            *count += 1.0;
            first.slowness += (case.slowness - first.slowness) / *count;
        }
    }
    by_row.into_iter().flatten().map(|(case, _)| case).collect()
}

fn each_case(paths: &[SamplePath]) -> Vec<Case> {
    let all: usize = paths.iter().map(|path| path.usable.len()).sum();
    let mut cases = Vec::new();
    for path in paths {
        let jobs = &path.usable()[..path.usable.len() * MOST_CASES / all.max(MOST_CASES)];
        let times: Vec<f64> = jobs.iter().filter_map(|job| job.sojourn()).collect();
        let floor = TIME_FLOOR * times.iter().sum::<f64>() / times.len() as f64 + f64::MIN_POSITIVE;
        let mut sums = vec![0.0];
        times.iter().for_each(|time| sums.push(sums[sums.len() - 1] + (time + floor).ln()));
        let mut index = 0_usize;
        for job in jobs {
            let slowness = job.sojourn().map_or(0.0, |time| {
                let (from, to) =
                    (index.saturating_sub(NEIGHBOURS), (index + NEIGHBOURS + 1).min(times.len()));
                index += 1;
                (time + floor).ln() - (sums[to] - sums[from]) / (to - from) as f64
            });
            cases.push(Case {
                row: job.row,
                exit: job.exit,
                slowness: if slowness.abs() < 1e-6 { 0.0 } else { slowness as f32 },
            });
        }
    }
    cases
}

/// The columns that were found to matter, and the cases grouped by them.
pub(super) struct Selection<'a> {
    pub(super) columns: Vec<usize>,
    pub(super) groups: Vec<u32>,
    cases: &'a [Case],
    targets: Vec<(u8, f32)>,
    dimensions: usize,
    /// The sum of the targets' squares, and what the groups explain of it.
    total: f64,
    so_far: Explained,
}

/// How well the means of some cells explain the targets.
struct Explained {
    squares: f64,
    cells: f64,
    /// The sum of one over each cell's size.
    thinness: f64,
}

fn explained(
    cells: impl Iterator<Item = usize>,
    count: usize,
    targets: &[(u8, f32)],
    dimensions: usize,
) -> Explained {
    let mut sums = vec![0.0; count * (dimensions + 1)];
    for (cell, (dimension, value)) in cells.zip(targets) {
        sums[cell * (dimensions + 1)] += 1.0;
        sums[cell * (dimensions + 1) + 1 + usize::from(*dimension)] += f64::from(*value);
    }
    let mut all = Explained { squares: 0.0, cells: 0.0, thinness: 0.0 };
    for cell in sums.chunks(dimensions + 1).filter(|cell| cell[0] > 0.0) {
        all.squares += cell[1..].iter().map(|sum| sum * sum).sum::<f64>() / cell[0];
        all.cells += 1.0;
        all.thinness += 1.0 / cell[0];
    }
    all
}

impl<'a> Selection<'a> {
    pub(super) fn for_exit(cases: &'a [Case]) -> Self {
        Self::new(cases, cases.iter().map(|case| (case.exit, 1.0)).collect(), vec![0; cases.len()])
    }

    pub(super) fn for_time(cases: &'a [Case]) -> Self {
        let targets = cases.iter().map(|case| (0, case.slowness)).collect();
        Self::new(cases, targets, cases.iter().map(|case| case.exit.into()).collect())
    }

    fn new(cases: &'a [Case], targets: Vec<(u8, f32)>, groups: Vec<u32>) -> Self {
        let dimensions =
            targets.iter().map(|(dimension, _)| usize::from(*dimension) + 1).max().unwrap_or(1);
        let total = targets.iter().map(|(_, value)| f64::from(*value).powi(2)).sum();
        let so_far = explained(
            groups.iter().map(|group| *group as usize),
            count(&groups),
            &targets,
            dimensions,
        );
        Self { columns: Vec::new(), groups, cases, targets, dimensions, total, so_far }
    }

    fn cells(&self, column: &Column) -> impl Iterator<Item = usize> {
        let cell = |(group, case): (&u32, &Case)| {
            *group as usize * column.bin_count + usize::from(column.bins[case.row as usize])
        };
        self.groups.iter().zip(self.cases).map(cell)
    }

    /// What a column would explain beyond chance, if anything.
    pub(super) fn worth(&self, column: &Column) -> Option<f64> {
        let (Self { dimensions, total, so_far: before, .. }, size) =
            (self, count(&self.groups) * column.bin_count);
        let after = (size * dimensions <= MOST_CELLS)
            .then(|| explained(self.cells(column), size, &self.targets, *dimensions))?;
        let (freedom, left) = (after.cells - before.cells, self.cases.len() as f64 - after.cells);
        let variance = (total - after.squares).max(0.0) / left;
        let excess = after.squares - before.squares - freedom * variance;
        // The last term allows for a rare outcome that falls into a thin cell.
        let chance = variance * (SCREENING_DEVIATIONS * (2.0 * freedom).sqrt() + SCREENING_MARGIN)
            + SCREENING_DEVIATIONS
                * (variance * after.thinness).sqrt()
                * variance.sqrt().max(f64::from(u8::from(*dimensions > 1)));
        let (handicap, least_share) = match (&column.origin, &column.scale) {
            (Origin::Recency(_) | Origin::Elapsed(_), _) => (1.0, REMEMBERED_SHARE),
            (Origin::Remainder(..) | Origin::Same(..) | Origin::Difference(..), _) => {
                (CODES_HANDICAP, DERIVED_SHARE)
            }
            // Read as a number, a field also has an answer for values that were never seen.
            (_, Scale::Codes(_)) => (CODES_HANDICAP, 0.0),
            _ => (1.0, 0.0),
        };
        let least = chance.max(least_share * (total - before.squares)) + 1e-6 * total;
        (left > after.cells && excess > least).then_some(excess * handicap)
    }

    /// Takes the best of the columns, again and again.
    pub(super) fn among<C: Borrow<Column> + Sync>(self, columns: &[C]) -> Self {
        self.up_to(MOST_CHOSEN, columns)
    }

    pub(super) fn up_to<C: Borrow<Column> + Sync>(mut self, most: usize, columns: &[C]) -> Self {
        while self.columns.len() < most {
            let is_open = |column: &Column| {
                self.columns.iter().all(|other| columns[*other].borrow().origin != column.origin)
            };
            let offers = parallel::map(columns, |column| {
                is_open(column.borrow()).then(|| self.worth(column.borrow())).flatten()
            });
            let offers =
                offers.into_iter().enumerate().filter_map(|(index, worth)| Some((worth?, index)));
            // Of equals the first is taken, which is the port before a field that repeats it.
            let Some((_, best)) = offers.rev().max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            let (mut numbers, mut next) =
                (vec![u32::MAX; count(&self.groups) * columns[best].borrow().bin_count], 0);
            let number = |cell: usize| {
                if numbers[cell] == u32::MAX {
                    (numbers[cell], next) = (next, next + 1);
                }
                numbers[cell]
            };
            let groups = self.cells(columns[best].borrow()).map(number).collect();
            self.columns.push(best);
            self = Self { columns: self.columns, ..Self::new(self.cases, self.targets, groups) };
        }
        self
    }

    /// For each row, how much slower it was than its group. 0 for a row that is no case.
    pub(super) fn residuals(&self, rows: usize) -> Vec<f32> {
        let (mut sums, mut residuals) = (vec![[0.0; 2]; count(&self.groups)], vec![0.0; rows]);
        for (group, case) in self.groups.iter().zip(self.cases) {
            let [count, sum] = &mut sums[*group as usize];
            (*count, *sum) = (*count + 1.0, *sum + f64::from(case.slowness));
        }
        for (group, case) in self.groups.iter().zip(self.cases) {
            residuals[case.row as usize] =
                case.slowness - (sums[*group as usize][1] / sums[*group as usize][0]) as f32;
        }
        residuals
    }
}

fn count(groups: &[u32]) -> usize {
    groups.iter().max().map_or(0, |last| *last as usize + 1)
}
