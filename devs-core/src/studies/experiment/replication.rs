//! One run of the model.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};

use super::columns::Columns;
use super::plan::{Plan, Study, Task};
use super::refusal;
use super::subject::Run;
use crate::kernel::engine::{Settings, Stop};
use crate::support::error::{Error, Result};
use crate::support::time::Time;

/// A pilot run is measured in this many windows of equal length.
pub(super) const WINDOWS: u64 = 500;
/// The pilots that a warm-up is detected from.
pub(super) const PILOTS: u64 = 4;
/// The replications that spot checks take. Those after them serve for observing and validating.
pub(super) const SPOT_CHECKS: std::ops::Range<u64> = 1_000_000_000..2_000_000_000;
/// A pilot follows only the first measures, since it keeps each window.
const MEASURES_FOLLOWED: usize = 64;

/// Where a replication's measuring begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Cut {
    pub(super) time: Time,
    /// Whether detection found that the measures still change half-way through the run.
    pub(super) unsettled: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Replicated {
    pub(super) warm_up: Cut,
    /// One row, or one for each batch or window.
    pub(super) measures: Columns,
    pub(super) failure: Option<String>,
}

impl Plan {
    /// Pilots have random numbers of their own, so that a warm-up is not fitted to the data.
    pub(super) fn pilot(&self, point: usize, number: u64) -> Task {
        self.task(point, u64::MAX - number)
    }
}

impl Task {
    /// One run of the base that checks the lumped model. Each has random numbers of its own, so that
    /// their errors are independent.
    pub(super) fn spot_check(point: usize, number: u64) -> Self {
        Self { point, replication: SPOT_CHECKS.start + number, is_lumped: false }
    }

    pub(super) fn spot_check_number(self) -> Option<u64> {
        SPOT_CHECKS.contains(&self.replication).then(|| self.replication - SPOT_CHECKS.start)
    }

    pub(super) fn pilot_number(self) -> Option<u64> {
        Some(u64::MAX - self.replication).filter(|number| *number < PILOTS)
    }
}

pub(super) fn perform(
    start: &dyn Fn(Settings) -> Result<Box<dyn Run>>,
    study: &Study,
    task: Task,
    warm_up: Cut,
) -> Replicated {
    let attempt = caught(|| {
        let settings = study.settings.clone().replication(task.replication);
        let mut run = start(settings)?;
        if task.pilot_number().is_some() {
            return windows(&mut *run, study.until, WINDOWS, MEASURES_FOLLOWED);
        }
        warm(&mut *run, warm_up.time)?;
        let count = study.batches.unwrap_or(1);
        let measures = windows(&mut *run, study.until, count, usize::MAX)?;
        if count > 1 && run.now() < study.until {
            return Err(refusal("the model stopped before its last batch").at(run.now()));
        }
        Ok(measures)
    });
    match attempt {
        Ok(Ok(measures)) => Replicated { warm_up, measures, failure: None },
        Ok(Err(error)) => {
            Replicated { warm_up, measures: Columns::default(), failure: Some(error.to_string()) }
        }
        Err(panic) => Replicated { warm_up, measures: Columns::default(), failure: Some(panic) },
    }
}

/// The result of `work`, or what it panicked with.
pub(super) fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        format!("it panicked: {}", text.or(panic.downcast_ref().copied()).unwrap_or("no message"))
    })
}

/// Runs to `end` and forgets the measures, unless that time has passed.
pub(super) fn warm(run: &mut dyn Run, end: Time) -> Result<()> {
    if end <= run.now() {
        return Ok(());
    }
    if run.run_to(end)? == Stop::Requested {
        return Err(stopped_within(end).at(run.now()));
    }
    run.reset_measures()
}

pub(super) fn stopped_within(warm_up: Time) -> Error {
    refusal(format_args!("the model stopped within its warm-up of {warm_up}"))
}

/// The end of window `number` of `count`, counted from 1.
pub(super) fn window_end(start: Time, end: Time, number: u64, count: u64) -> Time {
    if number == count {
        return end;
    }
    let ticks = u128::from((end - start).ticks()) * u128::from(number) / u128::from(count);
    start + Time::from_ticks(ticks as u64)
}

fn windows(run: &mut dyn Run, end: Time, count: u64, most_measures: usize) -> Result<Columns> {
    let (start, mut columns) = (run.now(), Columns::default());
    for number in 1..=count {
        if number > 1 {
            run.reset_measures()?;
        }
        let stop = run.run_to(window_end(start, end, number, count))?;
        columns.push_row(run.measures().iter().take(most_measures));
        if stop == Stop::Requested {
            break;
        }
    }
    Ok(columns)
}
