//! The features that matter, and the kinds of job that they tell apart.

use std::collections::BTreeMap;

use devs_core::__private::jobs::{MAX_EXITS, MAX_KINDS};
use devs_core::__private::v2::{self, Node, Values, Variable};
use devs_core::stats::Tally;

use super::cart::{self, Binned, Limits, cuts_of, short_between};
use super::columns::{Column, Origin, Scale};
use super::screening::Case;
use crate::explore::Kinds;
use crate::thresholds::survey::*;

/// [`v2::Feature`], with its text owned.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Feature {
    pub(crate) origin: Origin,
    pub(crate) known: Known,
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) enum Known {
    Labels(Vec<(String, u16)>),
    Codes(Vec<(f64, u16)>),
    /// Has no text.
    Other(Values<'static>),
}

impl Feature {
    pub(crate) fn labels(&self) -> Vec<(&str, u16)> {
        let Known::Labels(labels) = &self.known else { return Vec::new() };
        labels.iter().map(|(text, code)| (text.as_str(), *code)).collect()
    }

    pub(crate) fn lend<'a>(&'a self, labels: &'a [(&'a str, u16)]) -> v2::Feature<'a> {
        let values = match &self.known {
            Known::Labels(_) => Values::Labels(labels),
            Known::Codes(codes) => Values::Codes(codes),
            Known::Other(values) => *values,
        };
        v2::Feature { source: self.origin.source(), values }
    }
}

/// A feature of the observed jobs, as the trees see it.
pub(crate) struct Coded {
    pub(crate) feature: Feature,
    /// For each job. For recency it is the key, and there is none for the clock and for a level.
    pub(crate) values: Vec<f64>,
    /// Where a tree may cut it.
    pub(crate) cuts: Vec<f64>,
    /// Whether its values seem to name classes of job, and not to measure something.
    pub(crate) names_classes: bool,
}

impl Coded {
    /// Categories are numbered by their usual exit and then by their time, so that one cut parts
    /// those that differ.
    pub(super) fn new(column: &Column, cases: &[Case]) -> Self {
        let mut by_bin = vec![(Tally::new(), BTreeMap::<u8, usize>::new()); column.bin_count];
        for case in cases {
            let (times, exits) = &mut by_bin[usize::from(column.bins[case.row as usize])];
            times.record(case.slowness.into());
            *exits.entry(case.exit).or_default() += 1;
        }
        // The time follows a count, such as that of pieces, up or down. It jumps about with a product's number.
        let means: Vec<f64> =
            by_bin.iter().map(|(times, _)| times.mean()).filter(|mean| mean.is_finite()).collect();
        let climbed: f64 = means.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        let is_count = matches!(column.scale, Scale::Numbers(..))
            && means.len() > MOST_NUMBERED_CLASSES
            && climbed < COUNT_WOBBLE * (means[means.len() - 1] - means[0]).abs();
        let place = |bin: &usize| {
            let (times, exits) = &by_bin[*bin];
            (
                exits.iter().max_by_key(|(_, count)| **count).map(|(exit, _)| *exit),
                (times.mean() * 1e9) as i64,
            )
        };
        let (mut order, mut codes): (Vec<usize>, _) =
            ((0..column.bin_count).collect(), vec![0; column.bin_count]);
        order.sort_by_cached_key(place);
        order.iter().zip(0..).for_each(|(bin, code)| codes[*bin] = code);
        order.sort_by_key(|bin| std::cmp::Reverse(by_bin[*bin].0.count()));
        let by_code =
            || column.bins.iter().map(|bin| f64::from(codes[usize::from(*bin)])).collect();
        let (known, values): (_, Vec<f64>) = match &column.scale {
            Scale::Labels(labels) => (
                Known::Labels(
                    order.iter().map(|bin| (labels[*bin].clone(), codes[*bin])).collect(),
                ),
                by_code(),
            ),
            Scale::Codes(numbers) => (
                Known::Codes(order.iter().map(|bin| (numbers[*bin], codes[*bin])).collect()),
                by_code(),
            ),
            Scale::Numbers(values, _) => {
                let all: Tally = values.iter().copied().filter(|value| value.is_finite()).collect();
                let [low, high, mean, deviation] =
                    [all.min(), all.max(), all.mean(), all.variance().sqrt()]
                        .map(|value| if value.is_finite() { value } else { 0.0 });
                (Known::Other(Values::Numbers { low, high, mean, deviation }), values.clone())
            }
        };
        Self {
            cuts: cuts(&values, cases),
            names_classes: column.is_discrete() && !is_count,
            values,
            feature: Feature { origin: column.origin.clone(), known },
        }
    }
}

/// Cuts at even shares, exactly where the exit changes, and between absent and present.
fn cuts(values: &[f64], cases: &[Case]) -> Vec<f64> {
    let pairs = cases.iter().map(|case| (values[case.row as usize], case.exit));
    let mut pairs: Vec<(f64, u8)> = pairs.filter(|(value, _)| value.is_finite()).collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let changes: Vec<_> = pairs
        .windows(2)
        .filter(|pair| pair[0].1 != pair[1].1 && pair[0].0 < pair[1].0)
        .take(MOST_EXIT_CUTS + 1)
        .collect();
    let mut cuts = cuts_of(pairs.iter().map(|(value, _)| *value).collect(), FEATURE_CUTS);
    if changes.len() <= MOST_EXIT_CUTS {
        cuts.extend(changes.iter().map(|pair| short_between(pair[0].0, pair[1].0)));
    }
    if let Some((least, _)) = pairs.first().filter(|_| pairs.len() < cases.len()) {
        cuts.push(least - least.abs() - 1.0);
    }
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup();
    cuts
}

/// The kinds, and the tree that tells them apart. Jobs are of one kind unless they differ in time, in
/// exit, in the `forced` features, or in their `earlier` kind, if rows have one.
pub(super) fn find(
    features: &[(&Column, &Coded)],
    (forced, earlier): (&[usize], &[u8]),
    cases: &[Case],
    rows: usize,
) -> (Kinds, Vec<Node>) {
    let variables = (0..features.len() as u8).map(Variable::Field).collect();
    let mut data =
        Binned::new(variables, features.iter().map(|(_, coded)| coded.cuts.clone()).collect());
    let (mut targets, mut cells) = (Vec::new(), indexmap::IndexSet::new());
    let first_cell = cases.iter().map(|case| case.exit).max().unwrap_or(0) + 2;
    for case in cases {
        data.push(features.iter().map(|(_, coded)| coded.values[case.row as usize]));
        let cell = forced.iter().fold(0, |cell, feature| {
            cell << 16 | u64::from(features[*feature].0.bins[case.row as usize])
        });
        let cell = cells.insert_full((cell, earlier.get(case.row as usize))).0.min(MAX_EXITS) as u8;
        targets.push([
            (0, case.slowness),
            (1 + case.exit, 1.0),
            (first_cell + cell, FORCED_WEIGHT),
        ]);
    }
    let discrete: Vec<usize> = (0..features.len())
        .filter(|index| features[*index].1.names_classes || forced.contains(index))
        .collect();
    let limits = Limits {
        leaves: MAX_KINDS,
        least_items: FEWEST_IN_A_KIND,
        least_distance: LEAST_KIND_DIFFERENCE.powi(2),
        sample: usize::MAX,
    };
    let (mut nodes, mut names, mut traits) =
        (Vec::new(), Vec::new(), vec![Vec::<String>::new(); features.len()]);
    cart::grow(
        (&data, &discrete),
        ((0..cases.len() as u32).collect(), &targets),
        limits,
        &mut nodes,
        |items, asked| {
            for ((index, (column, _)), own) in features.iter().enumerate().zip(&mut traits) {
                let rows = items
                    .iter()
                    .map(|item| cases[*item as usize].row as usize)
                    .filter(|_| asked.contains(&index));
                let rows: BTreeMap<u16, usize> = rows.map(|row| (column.bins[row], row)).collect();
                let values =
                    rows.values().map(|row| column.text(*row)).collect::<Vec<_>>().join(" or ");
                own.push(if rows.is_empty() {
                    String::new()
                } else {
                    format!("{} = {values}", column.origin.name())
                });
            }
            let told: Vec<&str> = traits
                .iter()
                .map(|own| own[names.len()].as_str())
                .filter(|words| !words.is_empty())
                .collect();
            names.push(if told.is_empty() {
                "any fields".to_owned()
            } else {
                crate::wording::abridged(&told.join(" and "))
            });
            Node::OfKind(names.len() as u8 - 1)
        },
    );
    let kind_of = |row: usize| {
        let mut index = 0;
        loop {
            index = match nodes[index] {
                Node::Above(Variable::Field(feature), cut, above)
                    if features[usize::from(feature)].1.values[row] > cut =>
                {
                    above as usize
                }
                Node::OfKind(kind) => break kind,
                _ => index + 1,
            };
        }
    };
    traits.retain(|own| own.iter().any(|words| !words.is_empty()));
    (Kinds { of_row: (0..rows).map(kind_of).collect(), names, traits, tilts: Vec::new() }, nodes)
}
