//! The values at which a program's settings are explored and tried.

use devs_core::__private::v4::interpolated;
use devs_core::Result;
use devs_core::stats::Estimate;
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

use super::Expedition;
use crate::evidence::interface::{Interface, Setting, Values};
use crate::evidence::sample_path::SamplePath;
use crate::explore::{Condition, Explorer};
use crate::thresholds::explore::{NEAR_CAPACITY, ROOM_FOR_TRIALS};
use crate::thresholds::program::*;

impl Expedition<'_> {
    /// Adds to each range's ends the sample's value and one on each side of it, and finds the capacity at all.
    pub(super) fn chart_settings(&mut self, explorer: &Explorer<'_>) -> Result<()> {
        let inputs = &mut self.runner.inputs;
        for (Setting { column, tried }, usual) in
            inputs.interface.settings.iter_mut().zip(&inputs.place)
        {
            if column.number().is_some() {
                // The golden section is no value that a range is explored at.
                let between = [tried[0].0, tried[1].0].map(|end| end + 0.382 * (usual - end));
                let round =
                    |value: f64| if column.values == Values::Whole { value.round() } else { value };
                tried.extend(between.into_iter().chain([*usual]).map(|value| (round(value), 0.0)));
                tried.sort_by(|a, b| a.0.total_cmp(&b.0));
                tried.dedup();
            }
        }
        let cases: Vec<_> = self
            .places()
            .into_iter()
            .map(|place| (explorer.workload.epoch(0, 1.0), place))
            .collect();
        let usual = self.reach();
        let found =
            self.capacities(explorer, &cases, (MILD_OVERLOAD * usual, OTHER_CAPACITY_LENGTH))?;
        let mut found = found.into_iter().map(|capacity| capacity.unwrap_or(self.highest_rate()));
        let inputs = &self.runner.inputs;
        let curve = |(setting, own): (&Setting, &f64)| {
            let at = |(value, _): &(f64, f64)| {
                (*value, (value != own).then(|| found.next()).flatten().unwrap_or(usual))
            };
            setting.tried.iter().map(at).collect()
        };
        let curves = inputs.interface.settings.iter().zip(&inputs.place).map(curve).collect();
        self.curves = curves;
        Ok(())
    }

    /// The places that differ from the sample's in one setting.
    fn places(&self) -> Vec<Vec<f64>> {
        let (settings, usual) = (&self.runner.inputs.interface.settings, &self.runner.inputs.place);
        let along = |(axis, setting): (usize, &Setting)| {
            let others = setting.tried.iter().filter(|(value, _)| *value != usual[axis]);
            others.map(|(value, _)| moved(usual, axis, *value)).collect::<Vec<_>>()
        };
        settings.iter().enumerate().flat_map(along).collect()
    }

    /// The capacity to expect at a place, if the settings' effects multiply.
    pub(super) fn capacity_at(&self, place: &[f64]) -> f64 {
        let ratios = self
            .curves
            .iter()
            .zip(place)
            .map(|(curve, at)| interpolated(curve, *at) / self.reach());
        (self.reach() * ratios.product::<f64>()).min(self.highest_rate())
    }

    pub(super) fn random_place(&self, explorer: &Explorer<'_>, random: &mut impl Rng) -> Vec<f64> {
        let dials = explorer.workload.levels.fixed.iter();
        let drawn =
            dials.filter_map(|dial| Some(dial.settings.choose(random)?.fields[0].1)).collect();
        if random.random_bool(USUAL_SETTINGS_SHARE) {
            self.runner.inputs.place.clone()
        } else {
            drawn
        }
    }

    /// Each tried place at the sample's share of its capacity, at the sample's rate, and near its capacity. Several settings are also tried together,
    /// where the capacity is least and where it is greatest.
    pub(super) fn with_other_settings(
        &mut self,
        explorer: &Explorer<'_>,
    ) -> Result<Vec<(Condition, Vec<f64>)>> {
        let mut places: Vec<_> =
            self.places().into_iter().map(|place| (self.capacity_at(&place), place)).collect();
        let extreme = |sign: f64| {
            let of = |curve: &Vec<(f64, f64)>| {
                curve
                    .iter()
                    .max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)))
                    .map_or(0.0, |it| it.0)
            };
            (explorer.workload.epoch(0, 1.0), self.curves.iter().map(of).collect::<Vec<_>>())
        };
        let mut corners: Vec<_> =
            [-1.0, 1.0].map(extreme).into_iter().filter(|_| self.curves.len() > 1).collect();
        corners.retain(|(_, corner)| places.iter().all(|(_, place)| place != corner));
        let found = self.capacities(
            explorer,
            &corners,
            (MILD_OVERLOAD * self.reach(), OTHER_CAPACITY_LENGTH),
        )?;
        places.extend(
            found
                .into_iter()
                .zip(corners)
                .map(|(own, (_, place))| (own.unwrap_or(self.highest_rate()), place)),
        );
        let mut conditions = Vec::new();
        for (capacity, place) in places {
            let (usual, high) = ((capacity / self.reach()).min(1.0), NEAR_CAPACITY * capacity);
            let [little, much] = ROOM_FOR_TRIALS;
            let same = (little * usual < 1.0 && much < high).then_some(1.0);
            let high = (self.capacity.is_some() && high > much * usual).then_some(high);
            for rate in [usual].into_iter().chain(same).chain(high) {
                let name = format!(
                    "{} at {rate:.2} times the rate",
                    self.runner.inputs.interface.describe(&place)
                );
                let epoch = explorer.workload.epoch(0, rate);
                conditions.push((
                    Condition { name, epoch, factor: None, varies_more_than_rates: true },
                    place.clone(),
                ));
            }
        }
        Ok(conditions)
    }
}

fn moved(place: &[f64], axis: usize, value: f64) -> Vec<f64> {
    [&place[..axis], &[value], &place[axis + 1..]].concat()
}

/// Notes, for each tried value of each setting, the highest rate of the trials there that a model agreed
/// with. `usual` has the sample's settings.
pub(crate) fn note_agreement(interface: &mut Interface, usual: &[f64], agreed: &[SamplePath]) {
    let agreed: Vec<_> =
        agreed.iter().map(|path| (interface.place_of(&path.levels), path.rate())).collect();
    for (axis, setting) in interface.settings.iter_mut().enumerate() {
        for (value, rate) in &mut setting.tried {
            let there = agreed.iter().filter(|(place, _)| *place == moved(usual, axis, *value));
            *rate = there.map(|(_, rate)| *rate).fold(0.0, f64::max);
        }
    }
}

impl Interface {
    fn describe(&self, place: &[f64]) -> String {
        let each = self.settings.iter().zip(place).map(|(Setting { column, .. }, value)| {
            let text = if column.values == Values::Real {
                Estimate::new(*value, None).to_string()
            } else {
                column.text_of(*value)
            };
            format!("{}={text}", column.title)
        });
        each.collect::<Vec<_>>().join(", ")
    }

    /// The ways in which a run with these settings, and jobs at this rate, is beyond the trials that the model passed.
    pub(crate) fn beyond_trials(&self, place: &[f64], rate: f64) -> Vec<String> {
        let beyond = |(setting, at): (&Setting, &f64)| {
            let with = format!("with {}={}", setting.column.title, setting.column.text_of(*at));
            if !setting.covered().any(|[low, high]| (low..=high).contains(at)) {
                return Some(format!(
                    "the model is not known to be valid {with}: it passed no trial there, or on one side of it"
                ));
            }
            let most = setting.highest_rate(*at);
            let [shown, highest] = [rate, most].map(|it| Estimate::new(it, None));
            (rate > most).then(|| format!("the rate of jobs was {shown}, and {with} the model is known to be valid up to {highest}"))
        };
        self.settings.iter().zip(place).filter_map(beyond).collect()
    }
}
