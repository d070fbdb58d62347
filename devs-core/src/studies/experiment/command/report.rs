//! The page that `--report` writes.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::Path;

use crate::studies::experiment::plan::{Plan, WarmUp};
use crate::studies::experiment::replication::caught;
use crate::studies::experiment::space::{Choices, parse_sweep};
use crate::studies::experiment::{Experiment, Goal, Results};
use crate::studies::report::Report;
use crate::studies::report::sections::timeline::MAX_DRAWN;
use crate::support::error::Result;
use crate::support::text::shell_word;

/// The report's profile is of the start of a long run.
const PROFILED_STEPS: u64 = 2_000_000;
const TIMELINE_STEPS: u64 = 50_000;

pub(super) fn write(file: &Path, experiment: &Experiment, results: &Results) -> Result<()> {
    let mut report =
        Report::new(format_args!("Experiment on {}", results.model())).results(results);
    if let Some(parameters) = parameter_words(experiment, results) {
        let words = [vec!["run".to_owned()], setting_words(results.plan()), parameters].concat();
        let words: Vec<String> = words.iter().map(|word| shell_word(word)).collect();
        report = report.text("These arguments repeat it:").code(words.join(" "));
    }
    report = report.heading("Model");
    if results.varied().next().is_some() {
        report = report.text(format_args!("At {}.", results.label(&results.points()[0])));
    }
    // After `merge` and `continue`, only the results know the parameters.
    let first = &results.plan().study.points[0];
    let structure =
        caught(|| experiment.subject.structure(first).map_err(|error| error.to_string()));
    report = match structure.flatten() {
        Ok(structure) => report.structure(&structure),
        Err(cause) => report.warning(format_args!("It cannot be drawn: {cause}")),
    };
    // A run that fails is among the results already.
    let settings = results.plan().study.settings.clone();
    let timeline = caught(|| {
        let mut run = experiment.subject.start(first, settings.clone())??;
        run.run_to(results.points()[0].warm_up())?;
        run.timeline(results.until(), MAX_DRAWN + 1, TIMELINE_STEPS)
    });
    report = timeline.iter().flatten().fold(report, Report::timeline);
    let profile =
        caught(|| experiment.subject.profile(first, settings, results.until(), PROFILED_STEPS));
    profile.iter().flatten().fold(report, Report::profile).write(file)
}

fn setting_words(Plan { study, effort, ranking, .. }: &Plan) -> Vec<String> {
    let mut flags = vec![("--seed", study.settings.seed.to_string())];
    flags.extend(study.until.is_finite().then(|| ("--until", study.until.to_string())));
    flags.push(match study.warm_up {
        WarmUp::Fixed(end) => ("--warmup", end.to_string()),
        WarmUp::Detected => ("--warmup", "auto".to_owned()),
    });
    flags.push(match study.batches {
        Some(batches) => ("--batches", batches.to_string()),
        None => ("--replications", effort.replications.to_string()),
    });
    for (measure, share) in &effort.precision {
        let measure = measure.as_ref().map(|measure| format!("{measure}=")).unwrap_or_default();
        flags.push(("--precision", format!("{measure}{share}")));
    }
    if !effort.precision.is_empty() {
        flags.push(("--max-replications", effort.max_replications.to_string()));
    }
    flags.extend(ranking.clone().map(|(measure, goal)| {
        (if goal == Goal::Minimize { "--minimize" } else { "--maximize" }, measure)
    }));
    let is_base_only = study.lumped.as_ref().is_some_and(|it| it.record.is_empty());
    flags
        .into_iter()
        .flat_map(|(flag, value)| [flag.to_owned(), value])
        .chain(is_base_only.then(|| "--base-only".to_owned()))
        .collect()
}

/// The flags that give just these points in this order, if flags can.
fn parameter_words(experiment: &Experiment, results: &Results) -> Option<Vec<String>> {
    let (points, mut words, mut choices) = (results.points(), Vec::new(), Choices::default());
    for (name, value) in results.fixed() {
        words.extend(["--set".to_owned(), format!("{name}={value}")]);
        choices.choose(name.to_owned(), vec![value.to_string().into()]);
    }
    // The last sweep varies fastest.
    let mut swept: Vec<&str> = results.varied().collect();
    swept.sort_by_cached_key(|name| {
        Reverse(points.iter().position(|point| point.parameter(name) != points[0].parameter(name)))
    });
    for name in swept {
        let values =
            points.iter().filter_map(|point| point.parameter(name)).map(ToString::to_string);
        let mut seen = HashSet::new();
        let list = values.filter(|value| seen.insert(value.clone())).collect::<Vec<_>>().join(",");
        choices.choose(name.to_owned(), parse_sweep(&list).ok()?);
        words.extend(["--sweep".to_owned(), format!("{name}={list}")]);
    }
    (experiment.space.points(&choices).ok()? == results.plan().study.points).then_some(words)
}
