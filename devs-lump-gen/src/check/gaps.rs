//! The trial of `resample`: the model sends as many jobs as came later.

use std::time::Instant;

use devs_core::__private::v3::Week;
use devs_core::Time;
use devs_core::stats::Tally;
use devs_core::validation::Runs;

use super::periods::Periods;
use super::subsets::{Subset, add_misses};
use super::{Trial, seeds};
use crate::FitReport;
use crate::fit::arrivals::{ArrivalTables, Spacing, gaps};
use crate::observe::job_log::JobLog;
use crate::options::Options;
use crate::wording::one_line;

const MEASURES: [&str; 2] = ["gap_mean", "gap_p95"];
/// Bursts make chance explain nearly anything. A rate that is off by this factor is wrong all the same.
const FURTHEST: f64 = 1.5;

pub(super) fn trial(
    log: &JobLog,
    periods: &Periods,
    (tables, week, report): (&ArrivalTables, Option<&Week>, &FitReport),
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
        subset.never_off_by(FURTHEST)
    };
    let mut subsets: Vec<_> = (1..).zip(periods.later_periods()).map(subset).collect();
    let mut foretold = vec![<[Tally; 2]>::default(); periods.stretches()];
    for seed in seeds(options, count) {
        for (stretch, [means, tails]) in foretold.iter_mut().enumerate() {
            let (jobs, began) = (periods.jobs_and_next(log, stretch).0, Instant::now());
            let spacing = tables.draw(jobs.len() - 1, seed, week, jobs[0].arrival);
            means.record(spacing.mean);
            tails.record(spacing.p95);
            if stretch == periods.later() {
                lumped.__add(measures(&spacing), began.elapsed().as_secs_f64());
            } else if periods.later_periods().contains(&stretch) {
                subsets[stretch - periods.later_periods().start]
                    .add_run([spacing.mean, spacing.p95]);
            }
        }
        base.__add(measures(&recorded[periods.later()]), 0.0);
    }
    lumped.__set_lumping(
        report.method.name(),
        report.states,
        [(count * lumped.replications()) as u64, 0],
        Vec::new(),
    );

    let drift = periods.drift(log, MEASURES, |stretch| {
        [
            [recorded[stretch].mean, recorded[stretch].p95],
            foretold[stretch].each_ref().map(Tally::mean),
        ]
    });
    let [earlier, later] = drift.parts.map(|part| part.arrivals);
    let setting = format!(
        "The generator was fitted on the first {earlier} arrivals of {}. The base is the gaps between the later {later}.",
        one_line(&log.title)
    );
    let mut tolerances = drift.tolerances(options.tolerance);
    tolerances.extend(add_misses(&subsets, MEASURES, options.tolerance, [&mut base, &mut lumped]));
    Trial { tolerances, base, lumped, setting, drift: Some(drift), recent: None }
}
