//! The likelihood of speeds, given what the sampled jobs met.
//!
//! A job's work is the integral of its speed, as in an accelerated failure time model. The density of that work
//! is not assumed but smoothed from the works themselves (Zeng and Lin 2007), so the likeliest speeds are those
//! at which the works of like jobs are most alike.

use super::walk::{Sampled, Sheet};
use super::work::WorkLaw;
use crate::parallel;
use crate::thresholds::ranked::{RIDGE, ROUGHNESS};

/// Logarithms of speeds stay within this, so that their product has an `f32`.
pub(super) const RANGE: [f64; 2] = [-12.0, 6.0];

/// Which cell of a table each row is in.
#[derive(Clone)]
pub(super) struct Grid {
    pub(super) by_kind: bool,
    /// For each axis: the index of its quantity, the range here of each range there, and their number.
    pub(super) axes: Vec<(usize, Vec<u16>, usize)>,
    pub(super) cells: usize,
}

impl Grid {
    /// Visits the cell of each row of a stay.
    #[inline]
    pub(super) fn each_cell(&self, sheet: &Sheet, stay: &Sampled, mut visit: impl FnMut(usize)) {
        let line = if self.by_kind { stay.kind.into() } else { 0 };
        let ranges = |axis: usize| {
            let (quantity, own, _) = &self.axes[axis];
            sheet.ranges[*quantity][stay.rows.clone()]
                .iter()
                .map(|range| usize::from(own[usize::from(*range)]))
        };
        match self.axes[..] {
            [(.., first), (.., second)] => {
                ranges(0).zip(ranges(1)).for_each(|(a, b)| visit((line * first + a) * second + b))
            }
            _ => ranges(0).for_each(|range| visit(line * self.axes[0].2 + range)),
        }
    }

    /// Each pair of cells that are next to each other.
    pub(super) fn neighbours(&self) -> impl Iterator<Item = [usize; 2]> {
        let strides = [self.axes.get(1).map_or(1, |axis| axis.2), 1];
        let along = move |(axis, stride): (&(usize, Vec<u16>, usize), usize)| {
            let size = axis.2;
            (0..self.cells)
                .filter(move |cell| cell / stride % size + 1 < size)
                .map(move |cell| [cell, cell + stride])
        };
        self.axes.iter().zip(strides).flat_map(along)
    }
}

/// A sheet, with what the last evaluation made of it.
pub(super) struct Page {
    pub(super) sheet: Sheet,
    /// For each table, the index of each row's logarithm.
    pub(super) cells: Vec<Vec<u32>>,
    /// The share of each row in its stay's work.
    pub(super) shares: Vec<f32>,
    /// For each stay: the logarithm of its work, and how the likelihood changes with that.
    pub(super) works: Vec<f64>,
    pub(super) slopes: Vec<f64>,
}

impl From<Sheet> for Page {
    fn from(sheet: Sheet) -> Self {
        let (cells, shares, works, slopes) = Default::default();
        Self { sheet, cells, shares, works, slopes }
    }
}

pub(super) struct Likelihood {
    pub(super) pages: Vec<Page>,
    pub(super) law: WorkLaw,
    /// The pairs of logarithms that should not differ without need.
    pub(super) neighbours: Vec<[usize; 2]>,
}

impl Likelihood {
    /// Works out each stay's work, and gives the sum of the logarithms of its last speed over that work.
    pub(super) fn integrate(&mut self, logarithms: &[f64]) -> f64 {
        let speeds: Vec<f32> =
            logarithms.iter().map(|it| it.clamp(RANGE[0], RANGE[1]).exp() as f32).collect();
        let of_page = |Page { sheet, cells, shares, works, .. }: &mut Page| {
            shares.clone_from(&sheet.spans);
            for cells in cells.iter() {
                shares
                    .iter_mut()
                    .zip(cells)
                    .for_each(|(share, cell)| *share *= speeds[*cell as usize]);
            }
            works.clear();
            let mut sum = 0.0;
            for Sampled { rows, .. } in &sheet.stays {
                let work =
                    shares[rows.clone()].iter().map(|it| f64::from(*it)).sum::<f64>().max(1e-30);
                let inverse = work.recip() as f32;
                shares[rows.clone()].iter_mut().for_each(|share| *share *= inverse);
                works.push(work.ln());
                sum += cells
                    .iter()
                    .map(|cells| logarithms[cells[rows.end - 1] as usize].clamp(RANGE[0], RANGE[1]))
                    .sum::<f64>()
                    - work.ln();
            }
            sum
        };
        parallel::map(&mut self.pages, of_page).iter().sum()
    }

    /// The penalised log-likelihood. It fills in the gradient, and about how quickly each part of that falls.
    pub(super) fn evaluate(
        &mut self,
        logarithms: &[f64],
        gradient: &mut [f64],
        curvature: &mut [f64],
    ) -> f64 {
        let mut value = self.integrate(logarithms);
        let works = self.pages.iter().flat_map(|page| &page.works);
        let rests: Vec<_> = works
            .zip(&self.law.of_stay)
            .map(|(work, (explained, group))| (work - explained, *group))
            .collect();
        let densities: Vec<Density> = Density::all(&rests, &self.law.bandwidths);
        value += densities.iter().map(|density| density.value).sum::<f64>();
        let (mut first, mut tasks) = (0, Vec::new());
        for page in &mut self.pages {
            let own = &rests[first..][..page.works.len()];
            first += own.len();
            tasks.push((page, own));
        }
        let of_page = |(page, rests): (&mut Page, &[(f64, usize)])| {
            page.slopes =
                rests.iter().map(|(rest, group)| densities[*group].slope(*rest) - 1.0).collect();
            let mut sums = vec![[0.0_f32; 2]; logarithms.len()];
            for cells in &page.cells {
                for ((stay, slope), (_, group)) in
                    page.sheet.stays.iter().zip(&page.slopes).zip(rests)
                {
                    let (slope, information) =
                        (*slope as f32, densities[*group].information as f32);
                    for (cell, share) in
                        cells[stay.rows.clone()].iter().zip(&page.shares[stay.rows.clone()])
                    {
                        let sum = &mut sums[*cell as usize];
                        *sum = [sum[0] + slope * share, sum[1] + information * share];
                    }
                    let last = &mut sums[cells[stay.rows.end - 1] as usize];
                    *last = [last[0] + 1.0, last[1] + 1.0];
                }
            }
            sums
        };
        for (index, logarithm) in logarithms.iter().enumerate() {
            // Past its range a logarithm has no effect, and is pushed back.
            let beyond = logarithm - logarithm.clamp(RANGE[0], RANGE[1]);
            value -= RIDGE * logarithm * logarithm / 2.0 + beyond * beyond;
            (gradient[index], curvature[index]) = (-RIDGE * logarithm - 2.0 * beyond, 1.0);
        }
        for sums in parallel::map(tasks, of_page) {
            for (index, [slope, bend]) in sums
                .into_iter()
                .enumerate()
                .filter(|(index, _)| (RANGE[0]..=RANGE[1]).contains(&logarithms[*index]))
            {
                (gradient[index], curvature[index]) =
                    (gradient[index] + f64::from(slope), curvature[index] + f64::from(bend));
            }
        }
        // Quadratic for a small step and linear for a large one, so that a limit such as a number of servers stays sharp.
        let (weight, knee) = ROUGHNESS;
        for &[low, high] in &self.neighbours {
            let step = logarithms[high] - logarithms[low];
            let length = step.hypot(knee);
            value -= weight * (length - knee);
            (gradient[low], gradient[high]) =
                (gradient[low] + weight * step / length, gradient[high] - weight * step / length);
            (curvature[low], curvature[high]) =
                (curvature[low] + weight / length, curvature[high] + weight / length);
        }
        value
    }
}

/// The smoothed density of one group's values, on a grid of half a bandwidth. Each value is spread over three
/// points by a quadratic spline. With two points, the likelihood of equal values would have a kink that stops the climb.
struct Density {
    step: f64,
    first: f64,
    /// How the sum of the values' log-densities changes with the weight at each point.
    gains: Vec<f64>,
    value: f64,
    /// About the Fisher information of one value.
    information: f64,
}

impl Density {
    const REACH: usize = 7;

    fn all(values: &[(f64, usize)], bandwidths: &[f64]) -> Vec<Self> {
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; bandwidths.len()];
        values.iter().for_each(|(value, group)| {
            ranges[*group] = [ranges[*group][0].min(*value), ranges[*group][1].max(*value)]
        });
        let empty = |([low, high], bandwidth): (&[f64; 2], &f64)| {
            let step = bandwidth / 2.0;
            let first = (low / step).floor() - 1.0;
            Self {
                step,
                first,
                gains: vec![0.0; (high / step - first).max(0.0) as usize + 3],
                value: 0.0,
                information: 1.0,
            }
        };
        let mut all: Vec<Self> = ranges.iter().zip(bandwidths).map(empty).collect();
        for (value, group) in values {
            let (point, part) = all[*group].place(*value);
            let weights = [(1.0 - part).powi(2), 1.0 + 2.0 * part * (1.0 - part), part * part];
            all[*group].gains[point..]
                .iter_mut()
                .zip(weights)
                .for_each(|(sum, it)| *sum += it / 2.0);
        }
        all.iter_mut().for_each(Self::smooth);
        all
    }

    /// The first of a value's three points, and how far it is on its way to the next three.
    fn place(&self, value: f64) -> (usize, f64) {
        let place = (value / self.step - self.first - 0.5).max(0.0);
        (place as usize, place - (place as usize) as f64)
    }

    /// `gains` has the weights at first.
    fn smooth(&mut self) {
        let (weights, count) = (std::mem::take(&mut self.gains), self.step);
        let total: f64 = weights.iter().sum();
        let kernel: Vec<f64> = (0..=Self::REACH)
            .map(|apart| {
                (-((apart * apart) as f64) / 8.0).exp()
                    / (count * total * (8.0 * std::f64::consts::PI).sqrt())
            })
            .collect();
        let smoothed = |values: &[f64]| {
            let near = |point: usize| {
                point.saturating_sub(Self::REACH)..(point + Self::REACH + 1).min(values.len())
            };
            (0..values.len())
                .map(|point| {
                    near(point)
                        .map(|other| kernel[point.abs_diff(other)] * values[other])
                        .sum::<f64>()
                        + 1e-300
                })
                .collect::<Vec<_>>()
        };
        let densities = smoothed(&weights);
        let ratios = smoothed(
            &weights
                .iter()
                .zip(&densities)
                .map(|(weight, density)| weight / density)
                .collect::<Vec<_>>(),
        );
        self.value =
            weights.iter().zip(&densities).map(|(weight, density)| weight * density.ln()).sum();
        // A point next to a value always has some density, and no other is asked about.
        self.gains =
            densities.iter().zip(ratios).map(|(density, ratio)| density.ln() + ratio).collect();
        let squares = self
            .gains
            .windows(2)
            .zip(weights.windows(2))
            .filter(|(_, weights)| weights[0] + weights[1] > 0.0);
        let squares = squares.map(|(gains, weights)| {
            weights[0].midpoint(weights[1]) * ((gains[1] - gains[0]) / self.step).powi(2)
        });
        // Where many values are equal there is no slope, but any step away costs dearly.
        let heaviest = weights.windows(2).map(|pair| pair[0] + pair[1]).fold(0.0, f64::max) / total;
        self.information =
            (squares.sum::<f64>() / total).max((heaviest / self.step).powi(2) / 2.0).max(1.0);
    }

    fn slope(&self, value: f64) -> f64 {
        let (point, part) = self.place(value);
        let rise = |point: usize| self.gains[point + 1] - self.gains[point];
        ((1.0 - part) * rise(point) + part * rise(point + 1)) / self.step
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn normal_values_have_their_known_entropy_information_and_slope() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let values: Vec<_> = (0..200_000)
            .map(|_| {
                (3.0 + 0.5 * random.sample::<f64, _>(devs_core::rand_distr::StandardNormal), 0)
            })
            .collect();
        let density = &Density::all(&values, &[0.05])[0];
        let entropy = (0.5 * (2.0 * std::f64::consts::PI * 1_f64.exp()).sqrt()).ln();
        assert!((density.value / 2e5 + entropy).abs() < 0.01);
        assert!((density.information / 4.0 - 1.0).abs() < 0.1);
        assert!((density.slope(3.5) + 2.0).abs() < 0.3);
    }

    /// A step of one bandwidth away from the others costs a value about 1, so a fiftieth of that is flat.
    #[test]
    fn equal_values_are_as_likely_wherever_they_lie_on_the_grid() {
        for value in [1.0, 1.004, 1.0075, 1.011] {
            let density = &Density::all(&[(value, 0); 10], &[0.03])[0];
            assert!(density.slope(value).abs() * 0.03 < 0.02, "{}", density.slope(value));
        }
    }
}
