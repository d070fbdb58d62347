//! The trial of `resample`: the model sends as many jobs as came later.

use std::time::Instant;

use devs_core::Time;
use devs_core::validation::Runs;

use super::periods::Periods;
use super::subsets::{Subset, add_misses};
use super::{Trial, seeds, within_tolerance};
use crate::FitReport;
use crate::fit::arrivals::{ArrivalTables, Spacing, gaps};
use crate::observe::job_log::JobLog;
use crate::options::Options;
use crate::wording::one_line;

const MEASURES: [&str; 2] = ["gap_mean", "gap_p95"];

pub(super) fn trial(
    log: &JobLog,
    periods: &Periods,
    (tables, report): (&ArrivalTables, &FitReport),
    options: &Options,
) -> Trial {
    let recorded =
        |stretch| Spacing::of(gaps(&[periods.jobs_and_next(log, stretch).0]).map(|(gap, _)| gap));
    let recorded: Vec<Spacing> = (0..periods.stretches()).map(recorded).collect();
    let measures = |spacing: &Spacing| {
        [
            (MEASURES[0], spacing.mean),
            (MEASURES[1], spacing.p95),
            ("dispersion", spacing.dispersion),
        ]
    };
    let (mut base, mut lumped) = (Runs::default(), Runs::default());
    let count = log.from(periods.split()).len() - 1;
    let subset = |(number, period): (u32, usize)| {
        let (jobs, fitted_on) =
            (periods.jobs_and_next(log, period).0, log.count_before(periods.split()));
        let mut subset =
            Subset::new(format!("in later period {number}"), jobs.len() - 1, fitted_on);
        gaps(&[jobs]).for_each(|(gap, _)| subset.record(Time::from_ticks(gap).as_f64()));
        (subset, jobs.len() - 1)
    };
    let (mut subsets, sizes): (Vec<_>, Vec<_>) =
        (1..).zip(periods.later_periods()).map(subset).unzip();
    for seed in seeds(options, count) {
        for (subset, size) in subsets.iter_mut().zip(&sizes) {
            let Spacing { mean, p95, .. } = tables.draw(*size, seed);
            subset.add_run([mean, p95]);
        }
        let began = Instant::now();
        lumped.__add(measures(&tables.draw(count, seed)), began.elapsed().as_secs_f64());
        base.__add(measures(&recorded[periods.later()]), 0.0);
    }
    lumped.__set_lumping(
        report.method.name(),
        report.states,
        [(count * lumped.replications()) as u64, 0],
        Vec::new(),
    );
    // The model knows no time of day, so it is the same in every period.
    let foretold =
        MEASURES.map(|measure| lumped.estimate(measure).map_or(f64::NAN, |estimate| estimate.mean));
    let drift = periods.drift(log, MEASURES, |stretch| {
        [[recorded[stretch].mean, recorded[stretch].p95], foretold]
    });
    let [earlier, later] = drift.parts.map(|part| part.arrivals);
    let setting = format!(
        "The generator was fitted on the first {earlier} arrivals of {}. The base is the gaps between the later {later}.",
        one_line(&log.title)
    );
    let mut tolerances = within_tolerance(MEASURES, options);
    tolerances.extend(add_misses(&subsets, MEASURES, options.tolerance, [&mut base, &mut lumped]));
    Trial { tolerances, base, lumped, setting, drift: Some(drift) }
}
