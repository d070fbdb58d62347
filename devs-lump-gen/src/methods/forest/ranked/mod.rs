//! The method `ranked`: a job's speed depends on its place in line, the levels and the clock.
//!
//! The speeds are chosen and fitted by likelihood. What each job did at those speeds is its work, which trees
//! then learn to draw. Last, the model is driven as the base was, and its speeds are corrected.

mod axes;
mod balance;
mod emit;
mod likelihood;
mod minimise;
mod search;
mod walk;
mod work;

use devs_core::__private::jobs::Pace;
use devs_core::__private::v2::Variable;
use devs_core::__private::v4::{Peers, Quantity, Ranked};
use devs_core::stats::Tally;

pub(super) use emit::items;

use super::calibration::calibrate;
use super::samples::{Sample, Samples};
use super::{JobTables, plain_layout};
use crate::diagnostics::{Refusal, RefusalKind};
use crate::evidence::Evidence;
use crate::evidence::exits::VANISHED;
use crate::evidence::roles::Role;
use crate::evidence::sample_path::{Event, SamplePath};
use crate::explore::Explored;
use crate::methods::Task;
use crate::parallel;
use crate::survey::{Origin, Survey};
use crate::thresholds::ranked::*;
use crate::wording::listed;
use search::Search;

/// Whether the base does something that the other methods cannot, however well they pass the trials.
pub(super) fn is_needed(
    Task { evidence, .. }: &Task<'_>,
    survey: &Survey,
) -> Result<bool, Refusal> {
    if evidence.logged.is_some() {
        return Err(RefusalKind::NotApplicable
            .with("it is fitted on a component, not on a log", "Use `tree` or `shared`"));
    }
    survey.no_level.clone().map_or(Ok(()), Err)?;
    Ok(evidence.check_plain_jobs().is_err()
        || survey.period().is_some()
        || survey.contended().next().is_some())
}

/// Whether the front of the line, each of whose jobs costs time in every event, would usually be full.
pub(super) fn is_crowded(survey: &Survey) -> bool {
    survey.workloads[survey.central].occupancy.mean > MOST_FRONT as f64
}

/// Each form with its name. There is none if a stage has no jobs.
pub(super) fn forms(
    evidence: &Evidence,
    (survey, explored): (&Survey, &[Explored]),
    paths: &[&SamplePath],
) -> Vec<(&'static str, JobTables)> {
    let exit_of = |port: &u32| survey.exits.by_port(*port).unwrap_or(VANISHED);
    let most = survey.workloads.iter().map(|workload| workload.occupancy.most).max().unwrap_or(0);
    let in_order = Ranked {
        milestones: evidence.milestones.iter().map(exit_of).collect(),
        level_ports: evidence.roles.ports(Role::Level).collect(),
        priorities: vec![0; survey.kinds.names.len()].into(),
        front: (FRONT_ROOM * (most + 1)).min(MOST_FRONT) as u32,
        ..Ranked::default()
    };
    let Some(ranked) = speeds(survey, paths, in_order) else { return Vec::new() };
    let Some(stages) = samples(survey, paths, &ranked) else { return Vec::new() };
    let layout = plain_layout(survey);
    let forms = [("", false), (", with work that depends on what a job finds", true)];
    let grown = parallel::map(forms, |(name, asks_load)| {
        let is_own = |feature: u8| {
            !matches!(
                survey.features[usize::from(feature)].feature.origin,
                Origin::Level(..) | Origin::Phase(_)
            )
        };
        let may_ask = |variable| match variable {
            Variable::Field(feature) => asks_load || is_own(feature),
            Variable::Inside | Variable::InsideOf(_) => asks_load,
            _ => variable == Variable::ExitTaken,
        };
        let mut tables = JobTables::grow(survey, &layout, &stages[0], may_ask);
        let later_trees = stages[1..]
            .iter()
            .flat_map(|stage| tables.add_trees(survey, &layout, stage, may_ask))
            .collect();
        tables.ranked = Some(Ranked { later_trees, ..ranked.clone() });
        (name, tables)
    });
    parallel::map(grown, |(name, tables)| {
        let mut tables =
            balance::balanced(tables.clone(), evidence, (survey, explored)).unwrap_or(tables);
        calibrate(&mut tables, (evidence, survey), paths[survey.central]);
        (name, tables)
    })
}

/// Finds the order of the line and each stage's tables. A few tables show which order is the likeliest, and in
/// which stages places matter at all.
fn speeds(survey: &Survey, paths: &[&SamplePath], in_order: Ranked) -> Option<Ranked> {
    let begin = |order: &Ranked| {
        let mut stages = Search::begin(survey, paths, order);
        stages.iter_mut().for_each(|stage| stage.extend(ORDER_ROUNDS));
        stages
    };
    let orders: indexmap::IndexSet<Vec<u8>> =
        [in_order.priorities.to_vec(), priorities(survey, paths)]
            .into_iter()
            .chain(strict_priorities(survey, paths))
            .filter(|_| !is_crowded(survey))
            .collect();
    let likelihood = |stages: &[Search<'_>]| stages.iter().map(Search::likelihood).sum::<f64>();
    let (mut ranked, mut with_places) = (in_order.clone(), Vec::new());
    for priorities in orders {
        let order = Ranked { priorities: priorities.into(), ..in_order.clone() };
        let stages = begin(&order);
        if with_places.is_empty() || likelihood(&stages) > likelihood(&with_places) + LEAST_GAIN {
            (ranked, with_places) = (order, stages);
        }
    }
    let without = begin(&Ranked { front: 0, ..in_order.clone() });
    let mut with_places = with_places.into_iter();
    for without in Some(without).filter(|stages| !stages.is_empty())? {
        let is_better = |it: &Search<'_>| it.likelihood() > without.likelihood() + LEAST_GAIN;
        let mut stage = with_places.next().filter(is_better).unwrap_or(without);
        stage.extend(MOST_TABLES);
        let (speeds, powers) = stage.finish();
        ranked.speeds.to_mut().extend(speeds);
        ranked.powers.to_mut().extend(powers);
    }
    if !ranked
        .speeds
        .iter()
        .flat_map(|table| table.axes.iter())
        .any(|axis| axis.quantity.is_of_job())
    {
        ranked.priorities = in_order.priorities;
    }
    Some(ranked)
}

/// For each stage, what each job found as it entered, with its work and its exit there.
fn samples(survey: &Survey, paths: &[&SamplePath], ranked: &Ranked) -> Option<Vec<Samples>> {
    let (layout, pace) =
        (plain_layout(survey), Pace::new(ranked, survey.features.len(), u64::MAX).ok()?);
    let (all, works) = parallel::join(
        || Samples::new(survey, paths, &layout),
        || parallel::map(paths, |path| walk::works(survey, path, (ranked, &pace))),
    );
    let exit_column =
        all.data.variables.iter().position(|variable| *variable == Variable::ExitTaken)?;
    let mut stages = vec![
        Samples {
            data: all.data.without_rows(),
            jobs: Vec::new(),
            most_inside: all.most_inside,
            is_by_load: false
        };
        ranked.milestones.len() + 1
    ];
    let mut first = 0;
    for (path, works) in paths.iter().zip(works) {
        for walk::Work { job, stage, exit, ticks } in works {
            let (item, own) =
                (first + job as usize - path.usable.start, &mut stages[usize::from(stage)]);
            let start = own.data.bins.len();
            own.data.bins.extend(all.data.row(item as u32));
            own.data.bins[start + exit_column] = exit;
            own.jobs.push(Sample {
                exit,
                is_timed: exit != VANISHED || stage > 0,
                after: [ticks.ceil() as i64; 3],
                ..all.jobs[item]
            });
        }
        first += path.usable.len();
    }
    stages.iter().all(|stage| stage.jobs.iter().any(|job| job.is_timed)).then_some(stages)
}

/// Under priorities, the kinds differ in how much longer a job takes for each that it finds inside.
fn priorities(survey: &Survey, paths: &[&SamplePath]) -> Vec<u8> {
    let mut sums = vec![[(); 3].map(|()| Tally::new()); survey.kinds.names.len()];
    for path in paths {
        let mut inside = 0.0;
        path.events(|_, event| match event {
            Event::Arrival(index) if path.visits[index].exit != VANISHED => {
                if let Some(time) = path.visits[index].sojourn() {
                    let own = &mut sums[survey.kind(&path.visits[index])];
                    own.iter_mut()
                        .zip([inside, time, inside * time])
                        .for_each(|(tally, value)| tally.record(value));
                }
                inside += 1.0;
            }
            Event::Arrival(_) => {}
            Event::Departure(_) => inside -= 1.0,
        });
    }
    let slope = |[found, time, both]: &[Tally; 3]| {
        ((both.mean() - found.mean() * time.mean()) / found.variance()).max(0.0)
    };
    let mut slopes: Vec<(f64, usize)> = sums.iter().map(slope).zip(0..).collect();
    slopes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut priorities, mut priority, mut steepest) = (vec![0; sums.len()], 0, slopes[0].0);
    for (slope, kind) in slopes {
        if slope * PRIORITY_RATIO < steepest {
            (priority, steepest) = (priority + 1, slope);
        }
        priorities[kind] = priority;
    }
    priorities.iter().map(|own| priority - own).collect()
}

/// For a few kinds, a priority for each. The longer a kind waits, the more alike are the times of its successive jobs.
fn strict_priorities(survey: &Survey, paths: &[&SamplePath]) -> Option<Vec<u8>> {
    let kinds = Some(survey.kinds.names.len()).filter(|kinds| *kinds <= MOST_STRICT_PRIORITIES)?;
    let mut sums = vec![(None, Tally::new(), Tally::new()); kinds];
    for job in paths.iter().flat_map(|path| path.usable()) {
        let (last, times, steps) = &mut sums[survey.kind(job)];
        let Some(time) = job.sojourn().filter(|time| *time > 0.0).map(f64::ln) else { continue };
        times.record(time);
        steps.extend(last.replace(time).map(|last: f64| time - last));
    }
    let unlike: Vec<f64> =
        sums.iter().map(|(_, times, steps)| steps.variance() / times.variance()).collect();
    Some(
        unlike.iter().map(|own| unlike.iter().filter(|other| *other > own).count() as u8).collect(),
    )
}

/// What the speeds depend on, in words.
pub(super) fn findings(ranked: &Ranked, evidence: &Evidence, survey: &Survey) -> Vec<String> {
    let name = |feature: u8| survey.features[usize::from(feature)].feature.origin.name();
    let amount = |weight: Option<u8>| {
        weight.map_or("the number of".to_owned(), |weight| {
            format!("the sum of {} over the", name(weight))
        })
    };
    let among = |peers: Peers| match peers {
        Peers::All => String::new(),
        Peers::Stage => " in its stage".to_owned(),
        Peers::Kind => " of its kind".to_owned(),
        Peers::Key(key) => format!(" with its {}", name(key)),
    };
    let milestone = |index: usize| &evidence.ports.0[1][evidence.milestones[index] as usize].0;
    let words = |quantity: Quantity| match quantity {
        Quantity::Ahead(peers, weight) => {
            format!("{} jobs ahead of it{}", amount(weight), among(peers))
        }
        Quantity::Around(peers) => format!("the number of jobs inside{}", among(peers)),
        Quantity::Inside(None, weight) => format!("{} jobs inside", amount(weight)),
        Quantity::Inside(Some(0), weight) => {
            format!("{} jobs before `{}`", amount(weight), milestone(0))
        }
        Quantity::Inside(Some(stage), weight) => {
            format!("{} jobs past `{}`", amount(weight), milestone(usize::from(stage) - 1))
        }
        Quantity::Own(feature) => name(feature),
        Quantity::Level(feature) => listed(
            survey
                .levels
                .iter()
                .filter(|it| it.feature == usize::from(feature))
                .map(|it| it.name.clone()),
        ),
        Quantity::Phase(_) => "the clock".to_owned(),
        Quantity::Age => "the time since the start".to_owned(),
        Quantity::Admitted => "the number of jobs since the start".to_owned(),
    };
    let of_stage = |stage: usize| {
        let tables = ranked.speeds.iter().filter(|table| usize::from(table.stage) == stage);
        let all: indexmap::IndexSet<String> =
            tables.flat_map(|table| table.axes.iter()).map(|axis| words(axis.quantity)).collect();
        let when = match stage {
            _ if ranked.milestones.is_empty() => String::new(),
            0 => format!("before `{}`, ", milestone(0)),
            _ => format!("after `{}`, ", milestone(stage - 1)),
        };
        let speed = if all.is_empty() { "nothing".to_owned() } else { listed(all.into_iter()) };
        format!("{when}a job's speed depends on {speed}")
    };
    let of_priority = |priority: u8| {
        let kinds = survey
            .kinds
            .names
            .iter()
            .zip(ranked.priorities.iter())
            .filter(|(_, own)| **own == priority);
        kinds.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(" or ")
    };
    let order = ranked.priorities.iter().max().filter(|last| **last > 0).map(|last| {
        crate::wording::abridged(&format!(
            "first in line come the jobs with {}",
            (0..=*last).map(of_priority).collect::<Vec<_>>().join("; then ")
        ))
    });
    (0..=ranked.milestones.len()).map(of_stage).chain(order).collect()
}
