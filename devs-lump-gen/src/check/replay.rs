//! Gives a model all recorded arrivals, and measures each period and part.

use std::time::Instant;

use devs_core::__private::Progress;
use devs_core::__private::v3::Week;
use devs_core::lump::AlarmKind;
use devs_core::stats::{Estimate, Quantiles};
use devs_core::{Error, ErrorKind, Lumping, Result, Time};

use super::drift::{Drift, Periods};
use super::{Subject, Trial, too_little};
use crate::evidence::Evidence;
use crate::evidence::sample_path::Visit;
use crate::explore::base::replay;
use crate::judge::measures::{Profile, Scheme};
use crate::judge::recorded_jobs;
use crate::methods::{Fit, Judged, Setting};
use crate::noise::{Batched, Paired, Standing};
use crate::options::Options;
use crate::parallel;
use crate::thresholds::band::DEVIATIONS;
use crate::thresholds::check::{FEW_OPEN, JOBS_IN_ALL_RUNS, RATE_CHANGE, RUNS};
use crate::wording::one_line;

/// `week` is the model's clock, if it counts working time.
pub(super) fn trial(
    evidence: &Evidence,
    periods: &Periods,
    (fit, week): (&Fit, Option<&Week>),
    options: &Options,
    progress: &Progress,
) -> Result<Trial> {
    if !matches!(fit.judged, Judged::ByTrials(_)) {
        return Err(Error::new(
            ErrorKind::Setting,
            format_args!("`{}` foretells nothing that could be checked", fit.method),
        ));
    }
    let (log, family) = (&evidence.observations[0], fit.tables.family());
    let (jobs, stretches, full) =
        (recorded_jobs(evidence, log, week), periods.stretches(), Scheme::new(evidence, None));
    let (headlines, later) = (full.headlines(), stretches.len() - 1);
    let scheme = |stretch: usize| if stretch == later { &full } else { &headlines };
    let profiles = |job: &dyn Fn(usize) -> Visit| -> Vec<Profile> {
        let ranges =
            stretches.iter().map(|range| range.start.min(jobs.len())..range.end.min(jobs.len()));
        ranges
            .enumerate()
            .map(|(stretch, range)| scheme(stretch).profile(range, job, f64::NAN, true))
            .collect()
    };
    let recorded = profiles(&|index| jobs[index]);
    if recorded[later].times.count() == 0 {
        return Err(too_little(format_args!("none of the later jobs of {} finished", log.title)));
    }

    let model = family.to_base(fit.method, Setting { evidence, exits: &evidence.exits, week })?;
    let count = options
        .replications
        .unwrap_or((JOBS_IN_ALL_RUNS / jobs.len()).clamp(RUNS[0], RUNS[1]) as u64);
    // Far enough apart for no two seeds to share a run.
    let seeds: Vec<u64> = (0..count)
        .map(|run| options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(run))
        .collect();
    let (began, mut runs, mut unseen) = (Instant::now(), vec![Vec::new(); stretches.len()], 0);
    let run = |seed: &u64| {
        replay(&*model, (&jobs, &[]), log.horizon, *seed)
            .map(|fared| (profiles(&|index| fared.of(index, &jobs[index])), fared.unseen))
    };
    let mut times = Quantiles::new();
    for run in seeds.chunks(RUNS[1]).flat_map(|seeds| parallel::runs(seeds, (progress, false), run))
    {
        let (own, own_unseen) = run?;
        times.merge(&own[later].times);
        runs.iter_mut()
            .zip(own)
            .for_each(|(runs, own)| runs.push(Profile { times: Quantiles::new(), ..own }));
        unseen += own_unseen;
    }

    let mut paired: Vec<Vec<Paired>> = recorded
        .iter()
        .zip(&runs)
        .enumerate()
        .map(|(stretch, (base, runs))| scheme(stretch).pair(base, runs))
        .collect();
    for (measures, runs) in paired.iter_mut().zip(&runs) {
        for (index, measure) in measures.iter_mut().enumerate() {
            measure.allow_for(runs.iter().map(|run| run.values[index].0.whole));
        }
    }
    let is_censored =
        (recorded[later].times.count() as f64) < (1.0 - FEW_OPEN) * stretches[later].len() as f64;
    let drift = Drift::new(evidence, periods, &paired, is_censored);
    let mut measures = paired.pop().unwrap_or_default();
    measures.extend(outputs_matched(&measures));
    // Errors that cancel are no agreement, so each later period is also judged alone.
    for (own, number) in paired.drain(periods.later()).zip(1..) {
        let in_period = |it: Paired| Paired {
            names: it.names.map(|name| format!("{name} in later period {number}")),
            standing: Standing::Detail,
            ..it
        };
        measures.extend(own.into_iter().map(in_period));
    }
    let mut lumping = Lumping::__new(
        fit.method.name(),
        family.describe().states,
        [2 * count * jobs.len() as u64, unseen],
    );
    changed_rate(&drift).into_iter().for_each(|cause| lumping.__raise(AlarmKind::Rate, cause));
    let ([earlier, later_jobs], title) =
        (drift.parts.map(|part| part.arrivals), one_line(&log.title));
    let setting = if evidence.is_generator() {
        format!(
            "The generator was fitted on the first {earlier} arrivals of {title}. The base is the gaps between the later {later_jobs}."
        )
    } else {
        let ending = if log.horizon < Time::MAX {
            " On both sides, only jobs that left before the end count."
        } else {
            ""
        };
        format!(
            "The model was fitted on the first {earlier} jobs of {title}, and then given all recorded arrivals. The base is what was recorded of the later {later_jobs}.{ending}"
        )
    };
    let times = (!evidence.is_generator()).then(|| [recorded[later].times.clone(), times]);
    Ok(Trial {
        measures,
        runs: (count as usize, began.elapsed().as_secs_f64()),
        times,
        lumping,
        setting,
        drift: Some(drift),
        subject: Subject::LaterPart,
    })
}

/// One less the share of the jobs that would have to take another output for the shares to agree.
fn outputs_matched(measures: &[Paired]) -> Option<Paired> {
    let shares = || measures.iter().filter(|measure| measure.standing == Standing::Share);
    let apart = |batch| {
        shares().map(|it| (it.sides[0].get(batch) - it.sides[1].get(batch)).abs()).sum::<f64>()
    };
    let names = ["outputs_matched", "the shares of the outputs"].map(str::to_owned);
    let sides = [Batched::from_fn(|_| 1.0), Batched::from_fn(|batch| 1.0 - apart(batch) / 2.0)];
    shares().next().map(|_| Paired { names, standing: Standing::Headline, is_time: false, sides })
}

fn changed_rate(Drift { parts: [earlier, later], .. }: &Drift) -> Option<String> {
    let chance = DEVIATIONS * (1.0 / earlier.arrivals as f64 + 1.0 / later.arrivals as f64).sqrt();
    let [was, is] = [earlier, later].map(|part| Estimate::new(part.rate, None));
    ((is.mean / was.mean - 1.0).abs() > chance.max(RATE_CHANGE))
        .then(|| format!("the rate of arrivals was {is}, and it was observed at {was}"))
}
