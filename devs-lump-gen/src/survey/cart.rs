//! Regression trees on binned variables (CART: Breiman and others 1984), grown best split first.
//!
//! A target is a sparse vector. With one dimension for each outcome, the squared error is the Gini
//! impurity, so the same code grows trees that classify.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use devs_core::__private::v2::{Node, Variable};

use crate::parallel;
use crate::thresholds::forest::{SECOND_LOOK, SPLIT_SIGNIFICANCE};

/// The split of fewer items is found sooner than another thread wakes.
const WORTH_A_THREAD: usize = 200;

/// Pairs of a dimension and a value.
pub(crate) type Target<const N: usize> = [(u8, f32); N];

/// Rows of variables, each value replaced by the number of cuts below it.
#[derive(Clone)]
pub(crate) struct Binned {
    pub(crate) variables: Vec<Variable>,
    pub(crate) cuts: Vec<Vec<f64>>,
    pub(crate) bins: Vec<u8>,
}

impl Binned {
    pub(crate) fn new(variables: Vec<Variable>, cuts: Vec<Vec<f64>>) -> Self {
        debug_assert!(cuts.iter().all(|cuts| cuts.len() <= usize::from(u8::MAX)));
        Self { variables, cuts, bins: Vec::new() }
    }

    pub(crate) fn without_rows(&self) -> Self {
        Self::new(self.variables.clone(), self.cuts.clone())
    }

    #[inline]
    pub(crate) fn bins_of(&self, values: impl Iterator<Item = f64>) -> impl Iterator<Item = u8> {
        values.zip(&self.cuts).map(|(value, cuts)| cuts.partition_point(|cut| value > *cut) as u8)
    }

    pub(crate) fn push(&mut self, values: impl Iterator<Item = f64>) {
        let bins: Vec<u8> = self.bins_of(values).collect();
        self.bins.extend(bins);
    }

    #[inline]
    pub(crate) fn row(&self, item: u32) -> &[u8] {
        &self.bins[item as usize * self.cuts.len()..][..self.cuts.len()]
    }
}

/// About `count` cuts between the sampled values, at even shares and ever finer towards the top.
pub(crate) fn cuts_of(mut sample: Vec<f64>, count: usize) -> Vec<f64> {
    sample.retain(|value| value.is_finite());
    sample.sort_unstable_by(f64::total_cmp);
    let size = sample.len();
    let mut distinct = sample.clone();
    distinct.dedup();
    let mut cuts = if distinct.len() <= count {
        distinct.clone()
    } else {
        let tail = (1..8).map(|halvings| size - 1 - ((size / count) >> halvings));
        (0..count).map(|step| step * size / count).chain(tail).map(|index| sample[index]).collect()
    };
    cuts.dedup();
    let midway = |cut: &f64| {
        Some(short_between(*cut, *distinct.get(distinct.partition_point(|value| value <= cut))?))
    };
    cuts.iter().filter_map(midway).collect()
}

/// A number from `low` up to but not including `high`, with few digits so that the source reads well.
pub(crate) fn short_between(low: f64, high: f64) -> f64 {
    let middle = low.midpoint(high);
    let rounded = (1..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
    rounded.into_iter().find(|cut| low < *cut && *cut < high).unwrap_or(low)
}

/// When a tree stops growing.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) leaves: usize,
    /// The fewest items in a leaf.
    pub(crate) least_items: usize,
    /// The least squared distance between the means of two sides.
    pub(crate) least_distance: f64,
    /// A split is first looked for in this many of its node's items.
    pub(crate) sample: usize,
}

struct TreeNode {
    items: std::ops::Range<usize>,
    /// The column, the last bin of the lower side, and the lower child. The upper one follows it.
    split: Option<(usize, u8, usize)>,
}

struct Offer {
    gain: f64,
    node: usize,
    column: usize,
    bin: u8,
}

/// Grows a tree on `items`, asking only the `columns` of `data`, and appends it to `nodes`.
/// `leaf` makes the node for the items of a leaf, given the columns asked on the way to it.
pub(crate) fn grow<const N: usize>(
    (data, columns): (&Binned, &[usize]),
    (mut items, targets): (Vec<u32>, &[Target<N>]),
    limits: Limits,
    nodes: &mut Vec<Node>,
    mut leaf: impl FnMut(&[u32], &[usize]) -> Node,
) -> u32 {
    let dimensions = items
        .iter()
        .flat_map(|item| targets[*item as usize])
        .map(|(dimension, _)| usize::from(dimension) + 1)
        .max()
        .unwrap_or(1);
    let [mut search, mut other] = [(); 2].map(|()| Search {
        data,
        columns,
        targets,
        limits,
        width: dimensions + 1,
        sums: Vec::new(),
    });
    let mut grown = vec![TreeNode { items: 0..items.len(), split: None }];
    let mut offers: BinaryHeap<Offer> = search.best(&items, 0).into_iter().collect();
    while grown.len() + 1 < 2 * limits.leaves
        && let Some(Offer { node, column, bin, .. }) = offers.pop()
    {
        let range = grown[node].items.clone();
        // Keeping the order keeps the rows that are read near each other.
        let (low, high): (Vec<u32>, Vec<u32>) =
            items[range.clone()].iter().partition(|item| data.row(**item)[column] <= bin);
        let middle = range.start + low.len();
        items[range.start..middle].copy_from_slice(&low);
        items[middle..range.end].copy_from_slice(&high);
        grown[node].split = Some((column, bin, grown.len()));
        let mut lower = || search.best(&low, grown.len());
        let mut upper = || other.best(&high, grown.len() + 1);
        let (lower, upper) = if low.len().min(high.len()) < WORTH_A_THREAD {
            (lower(), upper())
        } else {
            parallel::join(lower, upper)
        };
        offers.extend(lower.into_iter().chain(upper));
        grown.extend(
            [range.start..middle, middle..range.end].map(|items| TreeNode { items, split: None }),
        );
    }
    let root = nodes.len() as u32;
    // Each with the columns on its way, and the node that must point to it.
    let mut pending = vec![(0, Vec::new(), None)];
    while let Some((node, mut asked, parent)) = pending.pop() {
        let own = nodes.len();
        if let Some(Node::Above(.., above)) = parent.and_then(|parent: usize| nodes.get_mut(parent))
        {
            *above = own as u32;
        }
        let TreeNode { items: range, split } = &grown[node];
        let Some((column, bin, low)) = *split else {
            nodes.push(leaf(&items[range.clone()], &asked));
            continue;
        };
        nodes.push(Node::Above(data.variables[column], data.cuts[column][usize::from(bin)], 0));
        asked.push(column);
        pending.extend([(low + 1, asked.clone(), Some(own)), (low, asked, None)]);
    }
    root
}

/// Halves the items by one column so many times, whatever that gains, and has `grow` append a tree for each part,
/// which it is given with its share of all. Gives the root.
pub(crate) fn stratified(
    (data, column): (&Binned, usize),
    (items, halvings): (Vec<u32>, u32),
    nodes: &mut Vec<Node>,
    grow: &mut impl FnMut(Vec<u32>, f64, &mut Vec<Node>),
) -> u32 {
    let (root, all) = (nodes.len() as u32, items.len() as f64);
    let mut pending = vec![(items, halvings, None)];
    while let Some((items, halvings, parent)) = pending.pop() {
        let own = nodes.len();
        if let Some(Node::Above(.., above)) = parent.and_then(|parent: usize| nodes.get_mut(parent))
        {
            *above = own as u32;
        }
        let mut bins: Vec<u8> =
            items.iter().filter(|_| halvings > 0).map(|item| data.row(*item)[column]).collect();
        bins.sort_unstable();
        let Some(bin) = bins.get(bins.len() / 2).copied().filter(|bin| Some(bin) < bins.last())
        else {
            let share = items.len() as f64 / all;
            grow(items, share, nodes);
            continue;
        };
        let (low, high) = items.into_iter().partition(|item| data.row(*item)[column] <= bin);
        nodes.push(Node::Above(data.variables[column], data.cuts[column][usize::from(bin)], 0));
        pending.extend([(high, halvings - 1, Some(own)), (low, halvings - 1, None)]);
    }
    root
}

struct Search<'a, const N: usize> {
    data: &'a Binned,
    columns: &'a [usize],
    targets: &'a [Target<N>],
    limits: Limits,
    /// A count, and a sum for each dimension.
    width: usize,
    /// For each column and bin.
    sums: Vec<f64>,
}

impl<const N: usize> Search<'_, N> {
    /// A small effect shows only in many items, so if the sample has no split, many more are looked at.
    fn best(&mut self, items: &[u32], node: usize) -> Option<Offer> {
        let stride = items.len().div_ceil(self.limits.sample);
        self.best_among(items, stride, node).or_else(|| {
            (stride > 1).then(|| self.best_among(items, stride.div_ceil(SECOND_LOOK), node))?
        })
    }

    fn best_among(&mut self, items: &[u32], stride: usize, node: usize) -> Option<Offer> {
        let Self { data, columns, targets, limits, width, .. } = *self;
        let &first = items.first().filter(|_| items.len() >= 2 * limits.least_items)?;
        if items.iter().all(|item| targets[*item as usize] == targets[first as usize]) {
            return None;
        }
        let mut size = 0;
        let start = |column: &usize| {
            let own = size;
            size += (data.cuts[*column].len() + 1) * width;
            (*column, own)
        };
        let starts: Vec<(usize, usize)> = columns.iter().map(start).collect();
        self.sums.clear();
        self.sums.resize(size, 0.0);
        let (mut all, mut squares) = (vec![0.0; width], 0.0);
        let add = |sums: &mut [f64], target: &Target<N>| {
            sums[0] += 1.0;
            for (dimension, value) in target {
                sums[usize::from(*dimension) + 1] += f64::from(*value);
            }
        };
        for item in items.iter().step_by(stride) {
            let (row, target) = (data.row(*item), &targets[*item as usize]);
            add(&mut all, target);
            squares += target.iter().map(|(_, value)| f64::from(*value).powi(2)).sum::<f64>();
            for (column, start) in &starts {
                add(&mut self.sums[start + usize::from(row[*column]) * width..], target);
            }
        }
        let (count, least) = (all[0], limits.least_items.div_ceil(stride).max(2) as f64);
        let error = squares - all[1..].iter().map(|sum| sum * sum).sum::<f64>() / count;
        let (mut best, mut low) = (None::<Offer>, vec![0.0; width]);
        for (column, start) in starts {
            low.fill(0.0);
            for (bin, sums) in self.sums[start..]
                .chunks(width)
                .take(data.cuts[column].len())
                .enumerate()
                .filter(|(_, sums)| sums[0] > 0.0)
            {
                low.iter_mut().zip(sums).for_each(|(low, sum)| *low += sum);
                let (below, above) = (low[0], count - low[0]);
                if below < least || above < least {
                    continue;
                }
                let distance: f64 = low[1..]
                    .iter()
                    .zip(&all[1..])
                    .map(|(low, all)| (low / below - (all - low) / above).powi(2))
                    .sum();
                let gain = distance * below * above / count;
                let is_real = distance > limits.least_distance
                    && gain * count > SPLIT_SIGNIFICANCE * (error - gain);
                let gain = gain * stride as f64;
                if is_real && best.as_ref().is_none_or(|best| gain > best.gain) {
                    best = Some(Offer { gain, node, column, bin: bin as u8 });
                }
            }
        }
        best
    }
}

impl Ord for Offer {
    fn cmp(&self, other: &Self) -> Ordering {
        self.gain.total_cmp(&other.gain).then(other.node.cmp(&self.node))
    }
}

impl PartialOrd for Offer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Offer {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Offer {}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn a_step_is_found_in_noise_and_noise_alone_is_not_split() {
        for seed in 0..20 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let cuts = cuts_of((0..10).map(f64::from).collect(), 16);
            let mut data = Binned::new(vec![Variable::Inside, Variable::Gap], vec![cuts; 2]);
            let mut targets = Vec::new();
            for _ in 0..4_000 {
                let row = [(); 2].map(|()| f64::from(random.random_range(0..10)));
                data.push(row.into_iter());
                targets.push([(0, f32::from(row[1] > 6.0) + random.random::<f32>())]);
            }
            let limits =
                Limits { leaves: 50, least_items: 20, least_distance: 0.0, sample: usize::MAX };
            let mut nodes = Vec::new();
            grow((&data, &[0, 1]), ((0..4_000).collect(), &targets), limits, &mut nodes, |_, _| {
                Node::OfKind(0)
            });
            assert!(matches!(nodes[..], [Node::Above(Variable::Gap, 6.5, 2), _, _]), "{nodes:?}");
        }
    }
}
