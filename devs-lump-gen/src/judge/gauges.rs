//! The gauges of a frame: what the jobs were like in the runs in which a model was found valid.

use devs_core::__private::Sampler;
use devs_core::__private::jobs::label_value;
use devs_core::__private::v4::{ABSENT, Gauge, Gauges, List, Settings, Statistic};
use devs_core::stats::Tally;

use crate::evidence::Evidence;
use crate::evidence::events::Note;
use crate::evidence::roles::Role;
use crate::evidence::sample_path::SamplePath;
use crate::evidence::sources::Components;
use crate::explore::levels::{Dial, telling_fields};
use crate::parallel;
use crate::survey::Survey;
use crate::survey::watched::{Sort, Watched};
use crate::thresholds::band::{DEVIATIONS, GAUGE_SLACK, GAUGED_JOBS, REPEATS_SLACK, STRETCHES};
use crate::thresholds::levels::MOST_SETTINGS;

/// `reads_jobs` tells whether the model reads the features, and so has its own watch on kinds and new values.
pub(crate) fn of(
    evidence: &Evidence,
    survey: &Survey,
    agreed: &[SamplePath],
    reads_jobs: bool,
) -> Gauges {
    let of_arrivals = [
        ("the variation between one gap of the arrivals and the next", Statistic::GapVariation),
        ("the variation of their rate over time", Statistic::RateVariation),
    ];
    let mut all: Vec<(Option<&Watched>, String, Statistic)> =
        of_arrivals.into_iter().map(|(name, it)| (None, name.to_owned(), it)).collect();
    // Where whole blocks of jobs are inside together, single gaps are lost in them.
    if survey.workloads[survey.central].occupancy.mean > Sampler::BLOCK as f64 {
        all.remove(0);
    }
    if evidence.fields.ports.iter().any(|port| *port != evidence.fields.ports[0]) {
        all.push((
            None,
            "the tendency of jobs to come in runs at one input".to_owned(),
            Statistic::Runs,
        ));
    }
    // The modeller's features are not even worked out by a model that reads nothing.
    for field in survey.watched.iter().filter(|field| reads_jobs || !field.path.contains("()")) {
        let statistics = statistics(field, reads_jobs && field.tells_kinds);
        all.extend(statistics.into_iter().map(|(name, statistic)| (Some(field), name, statistic)));
    }
    let gauge = |(field, name, statistic): &(Option<&Watched>, String, Statistic)| Gauge {
        name: crate::wording::one_line(name).into(),
        field: field.map(|field| field.path.clone().into()),
        statistic: statistic.clone(),
        range: (f64::INFINITY, f64::NEG_INFINITY),
        deviation: 0.0,
    };
    let mut gauges: Vec<Gauge> = all.iter().map(gauge).collect();
    let fields: Vec<_> = all.iter().map(|(field, ..)| *field).collect();
    let paths: Vec<_> = survey.observed.iter().chain(agreed).collect();
    for (index, shown) in
        parallel::map(paths, |path| read(evidence, survey, path, (&gauges, &fields)))
            .iter()
            .enumerate()
    {
        for (gauge, (values, dispersed)) in
            gauges.iter_mut().zip(shown).filter(|(_, it)| it.0.count() > 1)
        {
            let (mean, deviation) = (values.mean(), values.variance().sqrt());
            let slack = if matches!(gauge.statistic, Statistic::Repeats) {
                REPEATS_SLACK * mean
            } else {
                GAUGE_SLACK * deviation
            };
            // The last term is for rounding.
            let margin = slack
                + DEVIATIONS * dispersed / (values.count() as f64).sqrt()
                + 1e-9 * mean.abs()
                + 1e-6
                    * f64::from(matches!(
                        gauge.statistic,
                        Statistic::GapVariation | Statistic::RateVariation
                    ));
            gauge.range = (gauge.range.0.min(mean - margin), gauge.range.1.max(mean + margin));
            if index < survey.observed.len() {
                gauge.deviation = gauge.deviation.max(*dispersed);
            }
        }
    }
    gauges.retain(|gauge| {
        [gauge.range.0, gauge.range.1, gauge.deviation].iter().all(|it| it.is_finite())
    });
    Gauges {
        other_ports: evidence.roles.ports(Role::Level).collect(),
        all: gauges.into(),
        in_phase: survey.in_phase.filter(|_| reads_jobs),
        ..Gauges::default()
    }
}

/// Adds the settings of these inputs, where those are few and no bare numbers. Without jobs, only the first
/// observation is fitted on, and no input takes jobs.
pub(crate) fn with_settings(
    gauges: Option<Gauges>,
    (evidence, components): (&Evidence, &Components),
    levels: &[u32],
) -> Option<Gauges> {
    let observations = evidence.observations.iter().zip(components).take(if gauges.is_some() {
        usize::MAX
    } else {
        1
    });
    let dials: Vec<Dial> = observations
        .flat_map(|(observation, copy)| Dial::all(evidence, observation, copy.as_deref()))
        .collect();
    let of_port = |port: &u32| {
        let own = || dials.iter().filter(|dial| dial.port == *port);
        let keys = evidence
            .observations
            .iter()
            .map(|it| telling_fields(&it.events.inputs, *port))
            .find(|keys| !keys.is_empty())?;
        let value = |note: &Note, key: &u64| {
            Some(note.get(*key)).filter(|value| !value.is_nan()).unwrap_or(label_value(ABSENT))
        };
        let values: List<f64> = own()
            .flat_map(|dial| &dial.settings)
            .flat_map(|note| keys.iter().map(|key| value(note, key)))
            .collect();
        let fields = keys
            .iter()
            .map(|key| Some(evidence.fields.paths.get(key)?.0.clone().into()))
            .collect::<Option<_>>()?;
        let is_listed = own()
            .all(|dial| !dial.is_continuous && 2 * dial.settings.len() <= MOST_SETTINGS)
            && values.iter().all(|it| it.is_finite());
        is_listed.then_some(Settings { port: *port, fields, values })
    };
    let settings: List<Settings> = levels.iter().filter_map(of_port).collect();
    let without_jobs = || Gauges {
        other_ports: (0..evidence.ports.0[0].len() as u32).collect(),
        ..Gauges::default()
    };
    gauges
        .or_else(|| (!settings.is_empty()).then(without_jobs))
        .map(|gauges| Gauges { settings, ..gauges })
}

fn statistics(Watched { name, sort, .. }: &Watched, has_watch: bool) -> Vec<(String, Statistic)> {
    let runs = (format!("the tendency of jobs with equal {name} to come in runs"), Statistic::Runs);
    let mean = (format!("the mean of {name}"), Statistic::Value(0.0));
    let spread =
        |centre: f64| (format!("the mean deviation of {name}"), Statistic::Distance(centre));
    let repeats = (format!("the share of jobs with a recent value of {name}"), Statistic::Repeats);
    match sort {
        Sort::Categories(_) if has_watch => vec![runs],
        Sort::Categories(all) => {
            let share = |(value, text): &(f64, String)| {
                (
                    format!("the share of jobs with {name} = {text}"),
                    Statistic::OneOf(vec![*value].into()),
                )
            };
            let known = Statistic::OneOf(all.iter().map(|(value, _)| *value).collect());
            let known = (format!("the share of jobs with an observed value of {name}"), known);
            [known]
                .into_iter()
                .chain(all.iter().filter(|_| all.len() > 1).map(share))
                .chain([runs])
                .collect()
        }
        Sort::Quantity(centre) => vec![mean, spread(*centre)],
        Sort::Whole(centre) => vec![mean, spread(*centre), runs, repeats],
        Sort::Key => vec![runs, repeats],
        Sort::Stamp(growth) => vec![(format!("the mean of {name}"), Statistic::Value(*growth))],
    }
}

/// What each gauge shows of a path, with its standard deviation widened for the dependence between jobs. All
/// blocks are sampled, by as many samplers as it takes.
fn read(
    evidence: &Evidence,
    survey: &Survey,
    path: &SamplePath,
    (gauges, fields): (&[Gauge], &[Option<&Watched>]),
) -> Vec<(Tally, f64)> {
    let column = |field: &Option<&Watched>| {
        let field = (*field)?;
        Some((
            &evidence.fields.columns.get(&field.path)?.1,
            if let Sort::Stamp(growth) = field.sort { growth } else { 0.0 },
        ))
    };
    let (columns, jobs): (Vec<_>, _) =
        (fields.iter().map(column).collect(), &path.usable()[..path.usable.len().min(GAUGED_JOBS)]);
    let (mut samplers, mut shown) = (
        vec![Sampler::default(); Sampler::STRIDE],
        vec![(Tally::new(), vec![Tally::new(); STRETCHES]); gauges.len()],
    );
    for (index, job) in jobs.iter().enumerate() {
        let (block, row, now) = (index / Sampler::BLOCK, job.row as usize, job.arrival.as_f64());
        let observed_at = || {
            survey
                .observed_job(job.row)
                .map_or(now, |(path, index)| path.visits[index].arrival.as_f64())
        };
        let field = |gauge: usize| match columns[gauge] {
            Some((values, 0.0)) => values[row],
            Some((values, growth)) => values[row] + growth * (now - observed_at()),
            None => evidence.fields.ports[row].into(),
        };
        let serial = block / Sampler::STRIDE * Sampler::BLOCK + index % Sampler::BLOCK;
        samplers[block % Sampler::STRIDE].note(gauges, (serial, now), field, |gauge, value| {
            shown[gauge].0.record(value);
            shown[gauge].1[index * STRETCHES / jobs.len()].record(value);
        });
    }
    let summary = |(all, stretches): (Tally, Vec<Tally>)| {
        let means: Tally =
            stretches.iter().filter(|own| own.count() > 0).map(Tally::mean).collect();
        let dispersed =
            all.variance().max(means.variance() * all.count() as f64 / means.count() as f64).sqrt();
        (all, dispersed)
    };
    shown.into_iter().map(summary).collect()
}
