//! What a lumped model can be expected to gain, from what the base and the model were measured to cost.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use devs_core::frame::Generator;
use devs_core::lump::Method;
use devs_core::{Result, Simulator, Time};

use crate::diagnostics::{Warning, WarningKind};
use crate::evidence::sources::Components;
use crate::evidence::{Evidence, Observation};
use crate::explore::base::replay;
use crate::methods::{Setting, Tables};
use crate::thresholds::judge::{TIMED_JOBS, TIMED_PART, WORTHWHILE};

#[derive(Clone, Debug)]
pub(crate) struct Speedup {
    /// Of the component alone.
    part: f64,
    /// Of the observed model.
    pub(crate) whole: f64,
    /// Whether the base was timed. A stored trace has only its count of transitions.
    is_timed: bool,
    /// For a program: the seconds that its runs and the fit took, and the jobs that it would pass in that time.
    pub(crate) cost: Option<[f64; 2]>,
    pub(crate) warning: Option<Warning>,
}

impl Speedup {
    pub(crate) fn predict(
        (evidence, components): (&Evidence, &Components),
        tables: &Tables,
        method: Method,
    ) -> Option<Self> {
        evidence.traces().next()?;
        let transition = plain_transition().ok()?;
        let is_timed = method.passes_jobs() || method == Method::Recurrent;
        let job = if is_timed { of_a_message(evidence, tables, method).ok()? } else { 0.0 };
        let (mut inside, mut outside, mut lumped) = (0.0, 0.0, 0.0);
        for (index, observation) in evidence.observations.iter().enumerate() {
            let summary = &observation.trace.as_ref()?.summary;
            let (effort, jobs) = (summary.effort?, times(observation).len());
            let [own, other] = observation.seconds.unwrap_or_default().map(|it| it + transition);
            // The observer slows a cheap component by half or more, so a copy is timed where there is one.
            let step = components[index].as_ref().and_then(|copy| {
                let timed = *times(observation).get((jobs / TIMED_PART).min(TIMED_JOBS))?;
                catch_unwind(AssertUnwindSafe(|| least(|| copy.time_steps(timed))))
                    .ok()?
                    .ok()
                    .filter(|step| step.is_finite())
            });
            inside += step.map_or(own * effort.inner as f64, |it| it * summary.transitions as f64);
            outside += other * effort.all.saturating_sub(effort.inner) as f64;
            lumped += transition * effort.at_ports as f64 + job * jobs as f64;
        }
        let (part, whole) = (inside / lumped, (inside + outside) / (lumped + outside));
        let (cause, remedy) = if part < WORTHWHILE {
            (
                "the base costs about as little as the lumped model",
                "Keep the base, or lump a larger part",
            )
        } else {
            (
                "most of the time is spent outside this component",
                "Lump a part that takes more of the time",
            )
        };
        let cause = format!(
            "there is little or nothing to gain: {cause}, so the whole model should run about {whole:.1} times as fast"
        );
        let warning = (whole < WORTHWHILE).then(|| WarningKind::LittleGain.with(cause, remedy));
        (lumped > 0.0).then(|| Self {
            part,
            whole,
            is_timed: evidence.observations.iter().all(|it| it.seconds.is_some()),
            cost: None,
            warning,
        })
    }

    /// `seconds` are those of a job in the program, and those that making the model took.
    #[cfg(feature = "programs")]
    pub(crate) fn of_program(
        evidence: &Evidence,
        (tables, method): (&Tables, Method),
        [job, making]: [f64; 2],
    ) -> Option<Self> {
        let own = of_a_message(evidence, tables, method).ok()? + 2.0 * plain_transition().ok()?;
        let cost = (job > own).then_some([making, making / (job - own)]);
        Some(Self { part: job / own, whole: job / own, is_timed: true, cost, warning: None })
    }

    pub(crate) fn describe(&self) -> String {
        if let Self { part, cost: Some([seconds, jobs]), .. } = self {
            let step = 10_f64.powf(jobs.log10().floor() - 1.0).max(1.0);
            let jobs = (jobs / step).round() * step;
            return format!(
                "in Rust, expect it to run about {part:.0} times as fast as the program. The runs and the fit took about {seconds:.0} s of processor time, so lumping pays from about {jobs:.0} jobs on"
            );
        }
        let (Self { part, whole, .. }, basis) = (
            self,
            if self.is_timed {
                "by measured cost"
            } else {
                "if the base's transitions are cheap ones"
            },
        );
        format!(
            "{basis}, expect the component to run about {part:.1} times as fast, and the whole model {whole:.1} times"
        )
    }
}

/// The least of three timings, since other work on the machine only ever adds.
fn least(mut timing: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..3).try_fold(f64::INFINITY, |least, _| Ok(least.min(timing()?)))
}

fn seconds(work: impl Fn() -> Result<()>) -> Result<f64> {
    least(|| {
        let began = Instant::now();
        work().map(|()| began.elapsed().as_secs_f64())
    })
}

/// What the engine takes for a transition that draws one random number, on this machine and in this build.
fn plain_transition() -> Result<f64> {
    let run = || Simulator::new(<Generator>::poisson(1.0)?)?.run_to(TIMED_JOBS as f64).map(drop);
    Ok(seconds(run)? / TIMED_JOBS as f64)
}

/// When each job came, or else each signal.
fn times(Observation { events, .. }: &Observation) -> Vec<Time> {
    events
        .jobs
        .iter()
        .map(|job| job.arrival)
        .chain(events.signals.iter().map(|note| note.time))
        .collect()
}

fn of_a_message(evidence: &Evidence, tables: &Tables, method: Method) -> Result<f64> {
    let model = tables
        .family()
        .to_base(method, Setting { evidence, exits: &evidence.exits, week: None })?;
    let (observation, times) = (&evidence.observations[0], times(&evidence.observations[0]));
    let (count, jobs) = (times.len().min(TIMED_JOBS), observation.jobs());
    let inputs = (&jobs[..jobs.len().min(count)], &observation.events.inputs[..]);
    let of = |inputs, end| seconds(|| replay(&*model, inputs, end, 0).map(drop));
    Ok((of(inputs, times[..count].last().copied().unwrap_or_default())?
        - of((&[], &[]), Time::ZERO)?)
    .max(0.0)
        / count.max(1) as f64)
}
