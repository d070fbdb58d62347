//! The trial of a model that jobs pass through: all recorded arrivals are replayed through the model.

use std::time::Instant;

use devs_core::__private::Tolerance;
use devs_core::__private::v3::Week;
use devs_core::stats::{Estimate, Tally};
use devs_core::validation::Runs;
use devs_core::{Result, Time};

use super::periods::{Drift, Periods};
use super::subsets::{Subset, Times, add_misses};
use super::{Trial, seeds, too_little, within_tolerance};
use crate::FitReport;
use crate::fit::subjects::Maker;
use crate::judge::shares::{chance_factor, sampling_noise};
use crate::observe::Evidence;
use crate::observe::job_log::{JobLog, LoggedJob};
use crate::options::Options;
use crate::wording::{abridged, one_line};

const MEASURES: [&str; 2] = ["sojourn_mean", "sojourn_p95"];
/// One less the share of the jobs that would have to take another output for the shares to agree.
const OUTPUTS_MATCHED: &str = "outputs_matched";
/// If a smaller share of the later jobs is open, the times of the others are taken as they are.
const FEW_OPEN: f64 = 0.02;

/// What is tried.
pub(super) struct Model<'a> {
    pub(super) make: Maker<'a>,
    /// Its clock, if it counts working time.
    pub(super) week: Option<&'a Week>,
    /// The output for one of its exits.
    pub(super) port_of: &'a dyn Fn(u32) -> u32,
    pub(super) most_inside: u64,
}

/// What became of the jobs that came in each stretch.
#[derive(Clone)]
struct Passed {
    sojourns: Vec<Times>,
    /// In the later part.
    by_port: Vec<Times>,
    by_class: Vec<Times>,
}

pub(super) fn trial(
    earlier: &Evidence,
    log: &JobLog,
    periods: &Periods,
    (model, report): (&Model<'_>, &FitReport),
    options: &Options,
) -> Result<Trial> {
    let (ports, later) = (&earlier.ports.0[1], periods.later());
    let blank = Passed {
        sojourns: vec![Times::default(); periods.stretches()],
        by_port: vec![Times::default(); ports.len()],
        by_class: vec![Times::default(); log.classes().len()],
    };
    let mut recorded = blank.clone();
    log.jobs()
        .iter()
        .filter(|job| job.departure.is_finite())
        .for_each(|job| recorded.record(periods, job));
    if recorded.sojourns[later].0.count() == 0 {
        return Err(too_little(format_args!("none of the later jobs of {} finished", log.title)));
    }
    let share_names: Vec<String> =
        ports.iter().map(|(port, _)| format!("share_{}", one_line(port))).collect();
    let measures = |passed: &Passed| {
        let mut measures: Vec<_> =
            MEASURES.into_iter().zip(passed.sojourns[later].measures()).collect();
        if ports.len() > 1 {
            let pairs = passed.shares().zip(recorded.shares());
            let apart: f64 = pairs.map(|(own, actual)| (own - actual).abs()).sum();
            measures.push((OUTPUTS_MATCHED, 1.0 - apart / 2.0));
            measures.extend(share_names.iter().map(String::as_str).zip(passed.shares()));
        }
        measures
    };

    let (mut base, mut lumped) = (Runs::default(), Runs::default());
    let mut subsets = subsets(log, periods, ports);
    let (mut foretold, mut transitions, mut crowded) =
        (vec![<[Tally; 2]>::default(); periods.stretches()], 0, 0);
    for seed in seeds(options, log.jobs().len()) {
        let (began, mut passed) = (Instant::now(), blank.clone());
        crowded += replay(model, seed, log, periods, &mut passed)?;
        lumped.__add(measures(&passed), began.elapsed().as_secs_f64());
        lumped.__add_distributions([("sojourn", &passed.sojourns[later].1)]);
        base.__add(measures(&recorded), 0.0);
        transitions += log.from(periods.split()).len() as u64 + passed.sojourns[later].0.count();
        for (tallies, times) in foretold.iter_mut().zip(&passed.sojourns) {
            let known =
                tallies.iter_mut().zip(times.measures()).filter(|(_, value)| !value.is_nan());
            known.for_each(|(tally, value)| tally.record(value));
        }
        let times = passed.sojourns[periods.later_periods()]
            .iter()
            .chain(&passed.by_class)
            .chain(&passed.by_port);
        subsets.iter_mut().zip(times).for_each(|(subset, times)| subset.add_run(times.measures()));
    }
    base.__add_distributions([("sojourn", &recorded.sojourns[later].1)]);
    let mut drift = periods.drift(log, MEASURES, |stretch| {
        [recorded.sojourns[stretch].measures(), foretold[stretch].each_ref().map(Tally::mean)]
    });
    drift.is_censored = (recorded.sojourns[later].0.count() as f64)
        < (1.0 - FEW_OPEN) * drift.parts[1].arrivals as f64;
    lumped.__set_lumping(
        report.method.name(),
        report.states,
        [transitions, crowded],
        changed_rate(&drift),
    );
    let [earlier, later] = drift.parts.map(|part| part.arrivals);
    let mut tolerances = drift.tolerances(options.tolerance);
    if ports.len() > 1 {
        tolerances.extend(within_tolerance([OUTPUTS_MATCHED], options));
        let own =
            |name| share_tolerance(name, [&base, &lumped], [earlier, later], ports.len(), options);
        tolerances.extend(share_names.into_iter().map(own));
    }
    tolerances.extend(add_misses(&subsets, MEASURES, options.tolerance, [&mut base, &mut lumped]));
    Ok(Trial {
        tolerances,
        base,
        lumped,
        setting: format!(
            "The model was fitted on the first {earlier} jobs of {}, and then given all recorded arrivals. The base is \
             what was recorded of the later {later}.{}",
            one_line(&log.title),
            if log.horizon < Time::MAX {
                " On both sides, only jobs that left before the end count."
            } else {
                ""
            }
        ),
        drift: Some(drift),
        recent: None,
    })
}

/// A share may be off by the tolerance's part of its own size, and by what sampling noise explains.
fn share_tolerance(
    measure: String,
    [base, lumped]: [&Runs; 2],
    [earlier, later]: [usize; 2],
    shares: usize,
    options: &Options,
) -> Tolerance {
    let [recorded, own] =
        [base, lumped].map(|runs| runs.estimate(&measure).map_or(0.0, |it| it.mean));
    let noise = sampling_noise((own, earlier as f64), (recorded, later as f64));
    let absolute = Some(options.tolerance * recorded + chance_factor(shares) * noise);
    Tolerance { measure, relative: None, absolute }
}

/// The later jobs by period, by class and by output. The only class or output gets no records.
fn subsets(log: &JobLog, periods: &Periods, ports: &[(String, String)]) -> Vec<Subset> {
    let (later, classes) = (periods.later_periods(), log.classes());
    let names = (1..=later.len())
        .map(|number| format!("in later period {number}"))
        .chain(classes.iter().map(|class| format!("of {}", one_line(&abridged(class)))))
        .chain(ports.iter().map(|(port, _)| format!("by {}", one_line(port))));
    let finished = || {
        let jobs = log.jobs().iter().filter(|job| job.departure.is_finite());
        jobs.filter_map(|job| Some((job, periods.around(job.arrival)?[0])))
    };
    let of_kind = |job: &LoggedJob| {
        let class = (classes.len() > 1).then_some(later.len() + usize::from(job.class));
        class
            .into_iter()
            .chain((ports.len() > 1).then_some(later.len() + classes.len() + job.port as usize))
    };
    // For each subset, its earlier jobs and its later ones.
    let mut sizes = vec![[0; 2]; later.len() + classes.len() + ports.len()];
    for (job, period) in finished() {
        let own = period.checked_sub(later.start);
        let periods = own.map_or(0..later.len(), |own| own..own + 1);
        periods.chain(of_kind(job)).for_each(|index| sizes[index][usize::from(own.is_some())] += 1);
    }
    let subset = |(name, [earlier, later]): (String, [usize; 2])| Subset::new(name, later, earlier);
    let mut subsets: Vec<Subset> = names.zip(sizes).map(subset).collect();
    for (job, period) in finished().filter(|(_, period)| later.contains(period)) {
        let sojourn = (job.departure - job.arrival).as_f64();
        of_kind(job).chain([period - later.start]).for_each(|index| subsets[index].record(sojourn));
    }
    subsets
}

/// Gives the number of later arrivals that made more jobs inside than the model had been shown.
fn replay(
    model: &Model<'_>,
    seed: u64,
    log: &JobLog,
    periods: &Periods,
    passed: &mut Passed,
) -> Result<u64> {
    let (mut subject, mut left, mut inside, mut crowded) = ((model.make)(seed), Vec::new(), 0, 0);
    let working = |time: Time| model.week.map_or(time, |week| week.working(time));
    for (job, row) in log.jobs().iter().map(Some).chain([None]).zip(0..) {
        let now = working(job.map_or(log.horizon, |job| job.arrival));
        while let Some(departure) = subject.advance(now, &mut left)? {
            let departure = model.week.map_or(departure, |week| week.real(departure));
            inside -= left.len() as u64;
            for (number, exit) in left.drain(..) {
                let (job, port) = (log.jobs()[number as usize], (model.port_of)(exit));
                passed.record(
                    periods,
                    &LoggedJob { departure: departure.max(job.arrival), port, ..job },
                );
            }
        }
        let Some(job) = job else { break };
        subject.arrive(now, row)?;
        inside += 1;
        crowded += u64::from(inside > model.most_inside && job.arrival >= periods.split());
    }
    Ok(crowded)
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
    fn record(&mut self, periods: &Periods, job: &LoggedJob) {
        let Some(stretches) = periods.around(job.arrival) else { return };
        let sojourn = (job.departure - job.arrival).as_f64();
        stretches.into_iter().for_each(|stretch| self.sojourns[stretch].record(sojourn));
        if stretches[1] == periods.later() {
            self.by_port[job.port as usize].record(sojourn);
            self.by_class[usize::from(job.class)].record(sojourn);
        }
    }

    fn shares(&self) -> impl Iterator<Item = f64> {
        let counts = || self.by_port.iter().map(|times| times.0.count() as f64);
        let all = counts().sum::<f64>().max(1.0);
        counts().map(move |count| count / all)
    }
}
