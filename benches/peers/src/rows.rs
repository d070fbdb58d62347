//! Runs the trials in turn, checks their counts, and takes medians.

use std::process::{Command, Stdio};

use clap::ValueEnum;
use devs_benches::ring::Member;

use crate::Result;
use crate::contenders::Contender;
use crate::trial::Trial;
use crate::workload::{Counts, Task, Workload, devstone_counts};

/// A contender at a workload that it can run.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub workload: Workload,
    pub contender: Contender,
    /// It runs `1 / divisor` of the workload.
    pub divisor: u64,
}

/// The medians of an entry's trials.
#[derive(Debug)]
pub struct Row {
    pub entry: Entry,
    /// For the full workload, scaled up by the amount of work if less was run.
    pub seconds: f64,
    /// The jobs, firings or internal transitions of the full workload.
    pub work: u64,
    pub setup_seconds: f64,
    /// The peak resident size of the whole process, for DEVStone.
    pub peak_mib: Option<f64>,
    /// The growth of the resident size for each member beyond its state, for our largest ring.
    pub bytes_per_member: Option<f64>,
}

/// The entries that pass the filters. An empty filter passes all.
pub fn entries(workloads: &[Workload], contenders: &[Contender]) -> Result<Vec<Entry>> {
    fn chosen<T: ValueEnum + Copy + PartialEq>(filter: &[T]) -> impl Iterator<Item = T> {
        T::value_variants().iter().copied().filter(|one| filter.is_empty() || filter.contains(one))
    }
    let mut entries = Vec::new();
    for workload in chosen(workloads) {
        entries.extend(chosen(contenders).filter_map(|contender| {
            Some(Entry { workload, contender, divisor: contender.divisor(workload)? })
        }));
    }
    if entries.is_empty() {
        return Err("none of those contenders runs any of those workloads".into());
    }
    Ok(entries)
}

pub fn measure(entries: &[Entry], repeats: u32) -> Result<Vec<Row>> {
    let mut trials = vec![Vec::new(); entries.len()];
    for _ in 0..repeats {
        for (entry, trials) in entries.iter().zip(&mut trials) {
            trials.push(entry.run_in_child()?);
        }
    }
    let expected = |workload: Workload, divisor| -> Result<Counts> {
        let ours = entries.iter().position(|entry| {
            (entry.workload, entry.contender, entry.divisor) == (workload, Contender::Devs, divisor)
        });
        Ok(match (workload.task(divisor), ours) {
            (Task::DevStone(shape), _) => devstone_counts(shape.predicted()),
            (_, Some(ours)) => trials[ours][0].counts,
            (task, None) => Contender::Devs.run(task)?.counts,
        })
    };
    let row = |(entry, trials): (&Entry, &Vec<Trial>)| {
        entry.check(trials, expected(entry.workload, entry.divisor)?)?;
        Ok(entry.summarise(trials, expected(entry.workload, 1)?[0]))
    };
    entries.iter().zip(&trials).map(row).collect()
}

impl Entry {
    pub fn run_here(self) -> Result<Trial> {
        self.contender.run(self.workload.task(self.divisor))
    }

    fn run_in_child(self) -> Result<Trial> {
        let Self { workload, contender, .. } = self;
        let output = Command::new(std::env::current_exe()?)
            .args([
                "--trial",
                &format!("--workload={workload}"),
                &format!("--contender={contender}"),
            ])
            .stderr(Stdio::inherit())
            .output()?;
        if !output.status.success() {
            return Err(format!("{contender} failed at {workload}: {}", output.status).into());
        }
        Ok(serde_json::from_slice(&output.stdout)?)
    }

    fn check(self, trials: &[Trial], expected: Counts) -> Result<()> {
        let Self { workload, contender, .. } = self;
        match trials.iter().find(|trial| trial.counts != expected) {
            Some(Trial { counts, .. }) => {
                Err(format!("{contender} counted {counts:?} at {workload}, not {expected:?}")
                    .into())
            }
            None => Ok(()),
        }
    }

    fn summarise(self, trials: &[Trial], work: u64) -> Row {
        let of = |figure: &dyn Fn(&Trial) -> Option<f64>| median(trials.iter().filter_map(figure));
        let always =
            |figure: fn(&Trial) -> f64| of(&|trial| Some(figure(trial))).expect("one trial");
        let (mut peak_mib, mut bytes_per_member) = (None, None);
        match (self.workload.task(1), self.workload, self.contender) {
            (Task::DevStone(_), ..) => {
                peak_mib = of(&|trial| Some(trial.peak_bytes? as f64 / f64::from(1 << 20)));
            }
            (Task::Ring { members, .. }, Workload::Ring1000000, Contender::Devs) => {
                let growth = of(&|trial| Some((trial.peak_bytes? - trial.bytes_before?) as f64));
                bytes_per_member =
                    growth.map(|bytes| bytes / members as f64 - size_of::<Member>() as f64);
            }
            _ => {}
        }
        Row {
            entry: self,
            seconds: always(|trial| trial.seconds) * (work as f64 / trials[0].counts[0] as f64),
            work,
            setup_seconds: always(|trial| trial.setup_seconds),
            peak_mib,
            bytes_per_member,
        }
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(f64::midpoint(values[last / 2], values[last.div_ceil(2)]))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENTRY: Entry = Entry { workload: Workload::Mm1, contender: Contender::Hand, divisor: 10 };

    fn trial(seconds: f64, counts: Counts) -> Trial {
        Trial { seconds, setup_seconds: 0.0, bytes_before: None, peak_bytes: None, counts }
    }

    #[test]
    fn one_trial_with_other_counts_fails_the_run() {
        let trials = [trial(1.0, [5, 70, 0, 0]), trial(1.0, [5, 71, 0, 0])];
        let error = ENTRY.check(&trials, [5, 70, 0, 0]).unwrap_err();
        assert_eq!(error.to_string(), "hand counted [5, 71, 0, 0] at mm1, not [5, 70, 0, 0]");
    }

    #[test]
    fn a_shorter_run_is_scaled_by_its_work() {
        let trials = [9.0, 1.0, 2.0, 4.0].map(|seconds| trial(seconds, [5, 0, 0, 0]));
        assert_eq!(ENTRY.summarise(&trials, 50).seconds, 30.0);
    }
}
