//! One timed run.

use cpu_time::ProcessTime;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::workload::Counts;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Trial {
    /// CPU seconds of the run, over all threads.
    pub seconds: f64,
    /// CPU seconds to build the model and make it ready to run.
    pub setup_seconds: f64,
    /// The resident size of the process before the set-up.
    pub bytes_before: Option<u64>,
    /// Its greatest resident size up to the end of the run.
    pub peak_bytes: Option<u64>,
    pub counts: Counts,
}

impl Trial {
    /// Times `set_up` and `run`. Counting, and dropping the model, are not timed.
    pub fn of<S>(
        set_up: impl FnOnce() -> Result<S>,
        run: impl FnOnce(&mut S) -> Result<()>,
        count: impl FnOnce(S) -> Counts,
    ) -> Result<Self> {
        let bytes_before = memory("VmRSS:");
        let began = ProcessTime::try_now()?;
        let mut simulation = std::hint::black_box(set_up()?);
        let ready = ProcessTime::try_now()?;
        apart(run, &mut simulation)?;
        Ok(Self {
            seconds: ready.try_elapsed()?.as_secs_f64(),
            setup_seconds: ready.duration_since(began).as_secs_f64(),
            bytes_before,
            peak_bytes: memory("VmHWM:"),
            counts: count(simulation),
        })
    }
}

/// Gives each run a function of its own, so that its code does not depend on the harness around it.
#[inline(never)]
fn apart<S>(run: impl FnOnce(&mut S) -> Result<()>, simulation: &mut S) -> Result<()> {
    run(simulation)
}

/// A size from the process's status, which only Linux has.
fn memory(key: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(key))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}
