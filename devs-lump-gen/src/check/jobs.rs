//! The trial of `flow` and `delay`: all recorded arrivals are replayed through the model.

use std::time::Instant;

use devs_core::__private::Replay;
use devs_core::__private::v1;
use devs_core::stats::{Estimate, Quantiles, Tally};
use devs_core::validation::Runs;
use devs_core::{Result, Time};

use super::periods::{Drift, Periods};
use super::{Trial, seeds, too_little};
use crate::FitReport;
use crate::evidence::Evidence;
use crate::job_log::JobLog;
use crate::lump::Options;
use crate::passage::PassageTables;
use crate::report::one_line;

const MEASURES: [&str; 2] = ["sojourn_mean", "sojourn_p95"];
/// One less the share of the jobs that would have to take another output for the shares to agree.
const OUTPUTS_MATCHED: &str = "outputs_matched";

/// What became of the jobs that came in each stretch.
#[derive(Clone)]
struct Passed {
    sojourns: Vec<(Tally, Quantiles)>,
    /// In the later part.
    by_port: Vec<u64>,
}

pub(super) fn trial(
    earlier: &Evidence,
    log: &JobLog,
    periods: &Periods,
    (tables, report): (&PassageTables, &FitReport),
    options: &Options,
) -> Result<Trial> {
    let (ports, later) = (&earlier.ports.0[1], periods.later());
    let blank = Passed {
        sojourns: vec![Default::default(); periods.stretches()],
        by_port: vec![0; ports.len()],
    };
    let mut recorded = blank.clone();
    for job in log.jobs().iter().filter(|job| job.departure.is_finite()) {
        recorded.record(periods, job.arrival, job.departure, job.port);
    }
    if recorded.sojourns[later].0.count() == 0 {
        return Err(too_little(format_args!("none of the later jobs of {} finished", log.title)));
    }
    let share_names: Vec<String> =
        ports.iter().map(|(port, _)| format!("share_{}", one_line(port))).collect();
    let measures = |passed: &Passed| {
        let mut measures: Vec<_> = MEASURES.into_iter().zip(passed.measures(later)).collect();
        if ports.len() > 1 {
            let apart: f64 = passed
                .shares()
                .zip(recorded.shares())
                .map(|(own, actual)| (own - actual).abs())
                .sum();
            measures.push((OUTPUTS_MATCHED, 1.0 - apart / 2.0));
            measures.extend(share_names.iter().map(String::as_str).zip(passed.shares()));
        }
        measures
    };

    let model =
        earlier.frame().lend(|frame| tables.lend(frame, |v1| Replay::new(v1, report.method)))?;
    let (mut base, mut lumped) = (Runs::default(), Runs::default());
    let (mut foretold, mut transitions, mut crowded) =
        (vec![<[Tally; 2]>::default(); periods.stretches()], 0, 0);
    for seed in seeds(options, log.jobs().len()) {
        let (began, mut passed) = (Instant::now(), blank.clone());
        crowded += replay(model.with_seed(seed), log, periods, tables.most_inside, &mut passed);
        lumped.__add(measures(&passed), began.elapsed().as_secs_f64());
        lumped.__add_distributions([("sojourn", &passed.sojourns[later].1)]);
        base.__add(measures(&recorded), 0.0);
        transitions += log.from(periods.split()).len() as u64 + passed.sojourns[later].0.count();
        for (stretch, tallies) in foretold.iter_mut().enumerate() {
            let known = tallies
                .iter_mut()
                .zip(passed.measures(stretch))
                .filter(|(_, value)| !value.is_nan());
            known.for_each(|(tally, value)| tally.record(value));
        }
    }
    base.__add_distributions([("sojourn", &recorded.sojourns[later].1)]);
    let drift = periods.drift(log, MEASURES, |stretch| {
        [recorded.measures(stretch), foretold[stretch].each_ref().map(Tally::mean)]
    });
    lumped.__set_lumping(
        report.method.name(),
        report.states,
        [transitions, crowded],
        changed_rate(&drift),
    );
    let [earlier, later] = drift.parts.map(|part| part.arrivals);
    Ok(Trial {
        deciding: MEASURES
            .into_iter()
            .chain((ports.len() > 1).then_some(OUTPUTS_MATCHED))
            .collect(),
        base,
        lumped,
        setting: format!(
            "The model was fitted on the first {earlier} jobs of {}, and then given all recorded arrivals. The base is \
             what was recorded of the later {later}.",
            one_line(&log.title)
        ),
        drift: Some(drift),
    })
}

/// Gives the number of later arrivals that made more jobs inside than the model had been shown.
fn replay(
    mut model: Replay,
    log: &JobLog,
    periods: &Periods,
    most_inside: u64,
    passed: &mut Passed,
) -> u64 {
    let (mut inside, mut crowded, split) = (0, 0, periods.split());
    for job in log.jobs() {
        model.advance(job.arrival, |arrival, departure, port| {
            passed.record(periods, arrival, departure, port);
            inside -= 1;
        });
        model.arrive(job.arrival, v1::ANY_JOB + 1 + u32::from(job.class));
        inside += 1;
        crowded += u64::from(inside > most_inside && job.arrival >= split);
    }
    model.advance(log.horizon, |arrival, departure, port| {
        passed.record(periods, arrival, departure, port)
    });
    crowded
}

/// A warning if the later arrivals came at another rate, by more than a tenth and than chance.
fn changed_rate(Drift { parts: [earlier, later], .. }: &Drift) -> Vec<String> {
    let chance = 3.0 * (1.0 / earlier.arrivals as f64 + 1.0 / later.arrivals as f64).sqrt();
    let [was, is] = [earlier, later].map(|part| Estimate::new(part.rate, None));
    let has_changed = (is.mean / was.mean - 1.0).abs() > chance.max(0.1);
    has_changed
        .then(|| format!("the rate of arrivals was {is}, and it was observed at {was}"))
        .into_iter()
        .collect()
}

impl Passed {
    #[inline]
    fn record(&mut self, periods: &Periods, arrival: Time, departure: Time, port: u32) {
        let Some(stretches) = periods.around(arrival) else { return };
        let sojourn = (departure - arrival).as_f64();
        for stretch in stretches {
            let (tally, quantiles) = &mut self.sojourns[stretch];
            tally.record(sojourn);
            quantiles.record(sojourn);
        }
        self.by_port[port as usize] += u64::from(stretches[1] == periods.later());
    }

    fn measures(&self, stretch: usize) -> [f64; 2] {
        let (tally, quantiles) = &self.sojourns[stretch];
        [tally.mean(), quantiles.quantile(0.95)]
    }

    fn shares(&self) -> impl Iterator<Item = f64> {
        let all = self.by_port.iter().sum::<u64>().max(1) as f64;
        self.by_port.iter().map(move |count| *count as f64 / all)
    }
}
