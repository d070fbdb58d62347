//! What is known of a job's work while the speeds are fitted: powers of its features, and a group of jobs whose
//! remaining work has one distribution.

use devs_core::__private::v2::{Node, Values, Variable};
use devs_core::__private::v4::Power;
use devs_core::stats::Tally;

use super::walk::Sampled;
use crate::survey::cart::{self, Binned, Limits};
use crate::survey::{Known, Origin, Survey};
use crate::thresholds::ranked::*;

#[derive(Default)]
pub(super) struct WorkLaw {
    pub(super) powers: Vec<Power>,
    /// For each stay: the logarithm of the product of the powers, and its group.
    pub(super) of_stay: Vec<(f64, usize)>,
    /// For each group, the width of the kernel that smooths the logarithms of its works.
    pub(super) bandwidths: Vec<f64>,
}

impl WorkLaw {
    /// `works` has the logarithm of each stay's.
    pub(super) fn fit(survey: &Survey, stage: u8, stays: &[&Sampled], works: &[f64]) -> Self {
        let mut law = Self { of_stay: vec![(0.0, 0); stays.len()], ..Self::default() };
        let is_own = |feature: &usize| !survey.features[*feature].values.is_empty();
        let own: Vec<usize> = (0..survey.features.len()).filter(is_own).collect();
        let variables = own
            .iter()
            .map(|feature| Variable::Field(*feature as u8))
            .chain([Variable::ExitTaken])
            .collect();
        let exits = (1..survey.exits.count()).map(|exit| exit as f64 - 0.5).collect();
        let mut data = Binned::new(
            variables,
            own.iter()
                .map(|feature| survey.features[*feature].cuts.clone())
                .chain([exits])
                .collect(),
        );
        stays.iter().for_each(|stay| {
            data.push(own.iter().map(|feature| stay.features[*feature]).chain([stay.exit.into()]))
        });
        let items: Vec<u32> = (0..stays.len() as u32).collect();
        law.add_powers(survey, stage, &items, (stays, works));
        let targets: Vec<_> = works
            .iter()
            .zip(&law.of_stay)
            .map(|(work, (explained, _))| [(0, (work - explained) as f32)])
            .collect();
        let limits = Limits {
            leaves: MOST_GROUPS,
            least_items: FEWEST_IN_A_GROUP,
            least_distance: LEAST_GROUP_DISTANCE,
            sample: 20_000,
        };
        let columns: Vec<usize> = (0..=own.len()).collect();
        cart::grow((&data, &columns), (items, &targets), limits, &mut Vec::new(), |items, _| {
            items.iter().for_each(|item| law.of_stay[*item as usize].1 = law.bandwidths.len());
            let spread: Tally =
                items.iter().map(|item| f64::from(targets[*item as usize][0].1)).collect();
            // Silverman's rule.
            law.bandwidths.push(
                (spread.variance().sqrt() * (items.len() as f64).powf(-0.2)).max(LEAST_BANDWIDTH),
            );
            Node::OfKind(0)
        });
        law
    }

    /// Least squares on the logarithms, by turns, with a level for each kind.
    fn add_powers(
        &mut self,
        survey: &Survey,
        stage: u8,
        items: &[u32],
        (stays, works): (&[&Sampled], &[f64]),
    ) {
        let power = |(feature, coded): (u8, &crate::survey::Coded)| match (
            &coded.feature.origin,
            &coded.feature.known,
        ) {
            (Origin::Field(_), &Known::Other(Values::Numbers { low, mean, .. }))
                if low >= 0.0 && mean > 0.0 && !coded.names_classes =>
            {
                let offset =
                    if low > 0.0 { 0.0 } else { cart::short_between(mean / 30.0, mean / 10.0) };
                Some(Power {
                    stage,
                    feature,
                    offset,
                    usual: cart::short_between(0.9 * mean, 1.1 * mean),
                    exponent: 0.0,
                })
            }
            _ => None,
        };
        let mut powers: Vec<Power> = (0..).zip(&survey.features).filter_map(power).collect();
        let logarithm = |power: &Power, item: &u32| {
            let ratio = (stays[*item as usize].features[usize::from(power.feature)] + power.offset)
                / power.usual;
            if ratio > 0.0 { ratio.ln() } else { 0.0 }
        };
        let centred = |values: Vec<f64>| {
            let (kind, mut means) = (
                |item: &u32| usize::from(stays[*item as usize].kind),
                vec![Tally::new(); survey.kinds.names.len()],
            );
            items.iter().zip(&values).for_each(|(item, value)| means[kind(item)].record(*value));
            items
                .iter()
                .zip(&values)
                .map(|(item, value)| value - means[kind(item)].mean())
                .collect::<Vec<_>>()
        };
        let columns: Vec<_> = powers
            .iter()
            .map(|power| centred(items.iter().map(|item| logarithm(power, item)).collect()))
            .collect();
        let mut rest = centred(items.iter().map(|item| works[*item as usize]).collect());
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for (index, column) in (0..10).flat_map(|_| columns.iter().enumerate()) {
            let step = dot(column, &rest) / (dot(column, column) + 1.0);
            powers[index].exponent += step;
            rest.iter_mut().zip(column).for_each(|(rest, value)| *rest -= step * value);
        }
        for power in powers.into_iter().filter(|power| power.exponent.abs() > LEAST_EXPONENT) {
            let power = Power { exponent: (1e3 * power.exponent).round() / 1e3, ..power };
            items.iter().for_each(|item| {
                self.of_stay[*item as usize].0 += power.exponent * logarithm(&power, item)
            });
            self.powers.push(power);
        }
    }
}
