//! The quantities that a speed may depend on, and where each may be cut.

use devs_core::__private::v2::{Node, Values, Variable};
use devs_core::__private::v4::{Axis, Peers, Quantity, Ranked};
use devs_core::stats::Tally;

use crate::evidence::sample_path::SamplePath;
use crate::methods::forest::plain_layout;
use crate::methods::forest::samples::Samples;
use crate::survey::cart::{self, Limits};
use crate::survey::{Known, Origin, Survey};
use crate::thresholds::clock::PHASES;
use crate::thresholds::ranked::*;

/// A quantity, with the cuts for a table of its own, and those of them for a table that it shares.
pub(super) struct Offer {
    pub(super) fine: Axis,
    pub(super) coarse: Axis,
}

impl Offer {
    fn as_it_is(quantity: Quantity, cuts: Vec<f64>) -> Self {
        let axis = Axis { quantity, cuts: cuts.into() };
        Self { fine: axis.clone(), coarse: axis }
    }

    /// For a count up to `most`, or for a sum in steps of `unit`.
    fn counting(quantity: Quantity, most: f64, unit: f64) -> Self {
        let [fine, coarse] =
            if matches!(quantity, Quantity::Ahead(..)) { RANK_GROWTH } else { COUNT_GROWTH };
        // A job counts itself, but it need not be in the stage that is counted.
        let first =
            if matches!(quantity, Quantity::Inside(Some(_), _)) || unit != 1.0 { 0.5 } else { 1.5 };
        let cuts = ladder(first, most, fine);
        let mut last = 0.0;
        let few = cuts
            .iter()
            .copied()
            .filter(|cut| {
                *cut >= coarse * last && {
                    last = *cut;
                    true
                }
            })
            .collect();
        let [fine, coarse] = [cuts, few].map(|cuts: Vec<f64>| Axis {
            quantity,
            cuts: cuts.iter().map(|cut| cut * unit).collect(),
        });
        Self { fine, coarse }
    }
}

/// Cuts between whole numbers, each at least `growth` times the last.
pub(super) fn ladder(first: f64, most: f64, growth: f64) -> Vec<f64> {
    let next =
        |cut: &f64| Some((growth * cut).floor().max(cut + 0.5) + 0.5).filter(|cut| *cut < most);
    std::iter::successors(Some(first), next).take(250).collect()
}

pub(super) fn offers(survey: &Survey, paths: &[&SamplePath], order: &Ranked) -> Vec<Offer> {
    let (stages, front) = (order.milestones.len() as u8 + 1, f64::from(order.front));
    let most = paths.iter().map(|path| path.occupancy().most).max().unwrap_or(0) as f64;
    let numbers = || {
        (0..).zip(&survey.features).filter_map(|(index, coded)| {
            match (&coded.feature.origin, &coded.feature.known) {
                (Origin::Field(_), Known::Other(Values::Numbers { low, mean, .. }))
                    if *low >= 0.0 && *mean > 0.0 =>
                {
                    Some((index, coded, *mean))
                }
                _ => None,
            }
        })
    };
    let weights = numbers().take(MOST_WEIGHTS).map(|(index, coded, mean)| {
        let is_small_count =
            mean < SMALL_COUNT && coded.values.iter().all(|value| value.fract() == 0.0);
        let unit = if is_small_count { 1.0 } else { cart::short_between(mean / 5.0, mean / 3.0) };
        (Some(index), unit, 2.0 * mean / unit)
    });
    let mut offers = Vec::new();
    for (weight, unit, each) in [(None, 1.0, 1.0)].into_iter().chain(weights) {
        let peers = [Some(Peers::All), (stages > 1).then_some(Peers::Stage)];
        offers.extend(peers.into_iter().flatten().map(|peers| {
            Offer::counting(Quantity::Ahead(peers, weight), each * front.min(most), unit)
        }));
        let parts = [None].into_iter().chain((0..stages).filter(|_| stages > 1).map(Some));
        offers.extend(
            parts.map(|stage| Offer::counting(Quantity::Inside(stage, weight), each * most, unit)),
        );
    }
    let keys = survey.contended().map(|key| Peers::Key(key as u8));
    for peers in (survey.kinds.names.len() > 1).then_some(Peers::Kind).into_iter().chain(keys) {
        offers.extend([Quantity::Ahead(peers, None), Quantity::Around(peers)].map(|it| {
            Offer::counting(it, if it.is_of_job() { front.min(most) } else { most }, 1.0)
        }));
    }
    offers.extend(own_features(survey, paths));
    let levels = survey.levels.iter().filter(|level| level.knots.len() > 1);
    offers.extend(
        levels.map(|level| {
            Offer::as_it_is(Quantity::Level(level.feature as u8), level.knots.clone())
        }),
    );
    offers.extend(of_the_clock(survey));
    offers.retain(|offer| order.front > 0 || !offer.fine.quantity.is_of_job());
    offers
}

/// Each quantity of the job itself, cut where its time changes most.
fn own_features(survey: &Survey, paths: &[&SamplePath]) -> Vec<Offer> {
    let samples = Samples::new(survey, &paths[..1], &plain_layout(survey));
    let targets: Vec<_> =
        samples.jobs.iter().map(|job| [(0, (job.after[0].max(1) as f32).ln())]).collect();
    let is_own = |(_, variable): &(usize, &Variable)| {
        let Variable::Field(feature) = variable else { return false };
        let coded = &survey.features[usize::from(*feature)];
        !coded.names_classes && !coded.values.is_empty() && !coded.cuts.is_empty()
    };
    let offer = |(column, variable): (usize, &Variable)| {
        let (items, mut nodes) = (
            (0..)
                .zip(&samples.jobs)
                .filter(|(_, job)| job.is_timed)
                .map(|(item, _)| item)
                .collect(),
            Vec::new(),
        );
        let limits = Limits {
            leaves: OWN_RANGES,
            least_items: FEWEST_IN_A_GROUP,
            least_distance: LEAST_GROUP_DISTANCE,
            sample: usize::MAX,
        };
        cart::grow((&samples.data, &[column]), (items, &targets), limits, &mut nodes, |_, _| {
            Node::OfKind(0)
        });
        let mut cuts: Vec<f64> = nodes
            .iter()
            .filter_map(|node| if let Node::Above(_, cut, _) = node { Some(*cut) } else { None })
            .collect();
        cuts.sort_by(f64::total_cmp);
        let Variable::Field(feature) = variable else { return None };
        (!cuts.is_empty()).then(|| Offer::as_it_is(Quantity::Own(*feature), cuts))
    };
    samples
        .data
        .variables
        .iter()
        .enumerate()
        .filter(is_own)
        .filter_map(offer)
        .take(MOST_OWN)
        .collect()
}

fn of_the_clock(survey: &Survey) -> Vec<Offer> {
    let even = |parts: u32, whole: f64| {
        (1..parts).map(|part| whole * f64::from(part) / f64::from(parts)).collect()
    };
    let (observed, rate) =
        (&survey.observed[survey.central], survey.workloads[survey.central].rate);
    // Each change of phase is an event, so there should be about a job for each.
    let phase = survey.period().and_then(|period| {
        let jobs = devs_core::Time::from_ticks(period).as_f64() * rate;
        let parts = [7 * PHASES / 2, PHASES, PHASES / 2, PHASES / 4].into_iter().find(|parts| {
            jobs >= f64::from(*parts) * JOBS_PER_PHASE && (*parts <= PHASES || survey.has_weeks)
        })?;
        Some(Offer::as_it_is(Quantity::Phase(period), even(parts, 1.0)))
    });
    let last = observed.visits[observed.usable.end - 1].arrival.as_f64();
    let drifts = (0..=observed.milestones.len() as u8).any(|stage| drifts(observed, stage));
    let wear = [(Quantity::Age, last), (Quantity::Admitted, observed.usable.end as f64)];
    phase
        .into_iter()
        .chain(
            wear.into_iter()
                .filter(|_| drifts)
                .map(|(quantity, whole)| Offer::as_it_is(quantity, even(AGES, whole))),
        )
        .collect()
}

/// Whether the times in a stage move further over the observation than from one part of it to the next, by von
/// Neumann's ratio. Without that test, a table of wear would learn the slow swings of one run by heart.
fn drifts(path: &SamplePath, stage: u8) -> bool {
    let (path, mut parts) = (path.in_stage(stage), [(); AGES as usize].map(|()| Tally::new()));
    for (place, job) in path.usable().iter().enumerate() {
        parts[place * AGES as usize / path.usable.len()]
            .extend(job.sojourn().filter(|time| *time > 0.0).map(f64::ln));
    }
    let means: Vec<f64> = parts.iter().map(Tally::mean).filter(|mean| mean.is_finite()).collect();
    let steps: Tally = means.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0).collect();
    means.into_iter().collect::<Tally>().variance() > DRIFT_RATIO * steps.mean()
}

#[cfg(test)]
mod tests {
    use devs_core::Time;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::evidence::sample_path::Visit;

    #[test]
    fn a_slow_rise_is_a_drift_and_swings_that_last_a_part_are_none() {
        let drifts_with = |rise: f64, seed| {
            let (mut random, mut swing) =
                (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed), 0.0);
            let job = |row: u32| {
                swing = 0.99 * swing + random.random_range(-0.01..0.01);
                let time = Time::new((swing + rise * f64::from(row) / 4_800.0).exp()).unwrap();
                Visit { arrival: Time::ZERO, departure: time, row, class: 0, exit: 1 }
            };
            drifts(&SamplePath::plain((0..4_800).map(job).collect::<Vec<_>>().into(), 0..4_800), 0)
        };
        assert!((0..20).all(|seed| drifts_with(0.3, seed) && !drifts_with(0.0, seed)));
    }
}
