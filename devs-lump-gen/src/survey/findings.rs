//! What a survey found, in words.

use devs_core::__private::v2::NO_LANE;
use devs_core::stats::{Estimate, Tally};

use super::Survey;
use super::columns::{Column, Origin, Scale};
use crate::diagnostics::WarningKind;
use crate::evidence::Evidence;
use crate::evidence::exits::VANISHED;
use crate::evidence::roles::Role;
use crate::thresholds::survey::{CERTAIN_EXITS, MOST_CASES};
use crate::wording::{abridged, listed, percent};

pub(super) fn write(survey: &mut Survey, evidence: &Evidence, failures: &[String]) {
    let mut notes: Vec<_> = roles(survey, evidence)
        .chain([what_decides(survey)])
        .chain(what_is_remembered(survey))
        .collect();
    if survey.kinds.names.len() > 1 {
        notes.push(format!(
            "there are {} kinds of job: {}",
            survey.kinds.names.len(),
            survey.kinds.names.join("; ")
        ));
    }
    let jobs = || survey.observed.iter().flat_map(|path| path.usable());
    let (all, vanished) =
        (jobs().count() as f64, jobs().filter(|job| job.exit == VANISHED).count());
    notes.extend(order(survey));
    if vanished > 0 {
        notes.push(format!("{} of the jobs vanished inside", percent(vanished as f64 / all)));
    }
    let outcomes: Vec<String> = survey
        .exits
        .iter()
        .map(|exit| exit.outcome.clone())
        .filter(|outcome| !outcome.is_empty())
        .collect();
    if !outcomes.is_empty() {
        notes.push(format!("the outcomes of responses are {}", abridged(&outcomes.join("; "))));
    }
    if let Some(users) = survey.workloads[survey.central].users {
        notes.push(format!("arrivals slowed as jobs gathered inside, as from about {users:.0} users in a closed loop"));
    }
    if evidence.logged.is_some() {
        // The rest is of a base, and a log that has only classes says nothing of fields.
        let has_fields = !evidence.fields.columns.is_empty();
        survey.notes = if has_fields { notes } else { Vec::new() };
        return;
    }
    let matching = &evidence.observations[0].matching;
    if !matching.key.is_empty() {
        notes.push(format!(
            "a job is known by {}",
            listed(
                matching.key.iter().map(|field| format!("`{}`", matching.schema.fields[*field].0))
            )
        ));
    }
    let explored: usize =
        survey.explored.iter().chain(&survey.tilted).map(|run| run.path.visits.len()).sum();
    notes.push(match explored {
        0 if evidence.is_stored => "a stored trace cannot be explored, so the model knows only the observed load; give the run to `observe` for more".to_owned(),
        0 => "nothing was explored, so the model knows only the observed load".to_owned(),
        _ => format!("{explored} jobs were explored, in {} runs of the base alone", survey.explored.len() + survey.tilted.len()),
    });
    if let Some(first) = failures.first() {
        notes.push(format!(
            "{} runs of the base alone failed and were left out; the first: {first}",
            failures.len()
        ));
    }
    notes.push("the model is of the component as it was built; after a change inside, such as more servers, lump it again".to_owned());
    survey.notes = notes;
    if !matching.changed.is_empty() {
        let fields = listed(matching.changed.iter().map(|path| format!("`{path}`")));
        let cause =
            format!("the base changes {fields}, and the lumped model hands jobs on as they came");
        survey
            .warnings
            .push(WarningKind::ChangedJobs.with(cause, "To change them too, use `respond`"));
    }
    if evidence.observations.iter().any(|observation| observation.matching.began_filled) {
        let cause = "the base had jobs inside from the start, and the lumped model starts empty";
        survey
            .warnings
            .push(WarningKind::StartsFilled.with(cause, "Give runs of the lumped model a warm-up"));
    }
}

fn roles(survey: &Survey, evidence: &Evidence) -> impl Iterator<Item = String> {
    let name = |side: usize, port: u32| &evidence.ports.0[side][port as usize].0;
    let level = move |port: u32| {
        let varies = survey.levels.iter().any(|level| level.port == port && level.knots.len() > 1);
        format!(
            "`{}` is a level{}",
            name(0, port),
            if varies { "" } else { ", and only one value of it was observed" }
        )
    };
    let milestones = evidence.milestones.iter().map(move |port| {
        format!("`{}` is a milestone, which jobs pass before they leave", name(1, *port))
    });
    let ignored = evidence
        .roles
        .ports(Role::Ignored)
        .map(move |port| format!("the lumped model sends nothing by `{}`", name(1, port)));
    evidence.roles.ports(Role::Level).map(level).chain(milestones).chain(ignored)
}

fn what_is_remembered(survey: &Survey) -> impl Iterator<Item = String> {
    let origins = survey.features.iter().map(|coded| &coded.feature.origin);
    let past = origins.filter(|origin| {
        matches!(origin, Origin::Recency(_) | Origin::Elapsed(_) | Origin::Phase(_))
    });
    let keys = listed(survey.contended().map(|index| survey.features[index].feature.origin.name()));
    let contention = (!keys.is_empty())
        .then(|| format!("jobs are slower if others inside agree with them in {keys}"));
    past.map(|origin| format!("the time depends on {}", origin.name())).chain(contention)
}

/// A field that made no difference here may do so elsewhere.
pub(super) fn write_unread(survey: &mut Survey, candidates: &[Column], is_watched: bool) {
    let is_unread = |column: &&Column| {
        let is_read = |origin: &Origin| {
            origin.fields().iter().any(|field| column.origin.fields().contains(field))
        };
        matches!(&column.origin, Origin::Field(path) if !path.starts_with('#'))
            && !survey.features.iter().any(|coded| is_read(&coded.feature.origin))
    };
    let mut unread: Vec<&Column> = candidates.iter().filter(is_unread).collect();
    unread.dedup_by(|a, b| a.origin == b.origin);
    let fields = abridged(&listed(
        unread.iter().map(|column| format!("{} ({})", column.origin.name(), extent(column))),
    ));
    match (fields.is_empty(), is_watched) {
        (true, _) => {}
        (_, true) => survey.notes.push(format!("{fields} made no difference as observed; a run reports other values")),
        _ => survey.notes.push(format!("a run does not watch {fields}, which made no difference as observed; for other values, observe again")),
    }
}

fn extent(column: &Column) -> String {
    match &column.scale {
        _ if column.bin_count == 1 && column.is_discrete() => format!("always {}", column.text(0)),
        Scale::Numbers(values, _) => {
            let all: Tally = values.iter().copied().filter(|value| value.is_finite()).collect();
            format!("{} to {}", Estimate::new(all.min(), None), Estimate::new(all.max(), None))
        }
        _ => format!("{} values", column.bin_count),
    }
}

fn what_decides(survey: &Survey) -> String {
    let [exit, time, _] = survey.deciding.each_ref().map(|names| listed(names.iter().cloned()));
    let time = if time.is_empty() {
        let by_itself = if what_is_remembered(survey).next().is_some() { " by itself" } else { "" };
        format!("the time depends on no field{by_itself}")
    } else {
        format!("the time depends on {time}")
    };
    let rows = || survey.is_exit_certain.iter().take(MOST_CASES / survey.observed.len());
    let is_certain = rows().filter(|is_certain| **is_certain).count() as f64
        > CERTAIN_EXITS * rows().count() as f64;
    let exits = || survey.observed.iter().flat_map(|path| path.usable()).map(|job| job.exit);
    let has_one_exit = exits().zip(exits().skip(1)).all(|(exit, next)| exit == next);
    match exit.as_str() {
        "" if has_one_exit => time,
        "" => format!("the exit depends on no field; {time}"),
        _ if is_certain => format!("the exit follows {exit}; {time}"),
        _ => format!("the exit depends on {exit}; {time}"),
    }
}

fn order(survey: &Survey) -> Option<String> {
    let in_lanes = survey.share_in_lanes();
    let lanes =
        survey.lanes.iter().filter(|lane| **lane != NO_LANE).max().map_or(0, |last| last + 1);
    let by = listed(survey.deciding[2].iter().cloned());
    match (lanes, in_lanes > 0.99) {
        _ if !by.is_empty() => {
            Some(format!("jobs keep their order if they agree in {by} and in their exit"))
        }
        (0, _) => None,
        (1, true) => Some("jobs keep their order".to_owned()),
        _ => Some(format!(
            "{} of the jobs keep their order among those of their kind and exit",
            percent(in_lanes)
        )),
    }
}
