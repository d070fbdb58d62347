//! Makes runs of a program side by side, or finds them kept, and turns them into sample paths.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use devs_core::__private::jobs::MAX_EXITS;
use devs_core::__private::{Progress, printable};
use devs_core::{Error, ErrorKind, Result, Time};
use rayon::{ThreadPool, ThreadPoolBuilder};
use xxhash_rust::xxh64::{Xxh64, xxh64};

use super::command::{self, ARRIVALS, Command, DEPARTURES, LEVELS, SEED};
use super::departures::Departures;
use super::kept::{Folder, RunFolder};
use super::{Inputs, Program, child, levels};
use crate::evidence::events::Note;
use crate::evidence::exits::VANISHED;
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::thresholds::program::{
    LONGEST_TRIAL, MOST_THREADS, PROBE_SPEED, PROBED_JOBS, SEEDS, TIMEOUT,
};
use crate::{fingerprint, parallel};

/// A run that is wanted.
pub(crate) struct Order {
    pub(crate) jobs: Vec<Visit>,
    /// With the settings.
    pub(crate) levels: Vec<Note>,
    pub(crate) seed: u64,
    /// What a message says of it, such as `on the sample`.
    pub(crate) purpose: String,
}

/// What the runs so far have cost, whether they were made now or kept.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub(crate) runs: usize,
    pub(crate) jobs: usize,
    /// Of all runs together, and as they go side by side.
    pub(crate) seconds: f64,
    pub(crate) elapsed: f64,
}

pub(crate) struct Runner {
    pub(crate) program: Program,
    pub(crate) inputs: Inputs,
    pub(crate) effort: Effort,
    command: Command,
    folder: Folder,
    /// The folder for the runs of the program as it is now.
    version: PathBuf,
    pool: ThreadPool,
    is_cancelled: AtomicBool,
}

/// A run that has been made, or has failed.
pub(super) struct Attempt {
    folder: RunFolder,
    words: Vec<OsString>,
    /// `None` if it was given up for another's failure.
    outcome: Result<(Departures, f64), Option<String>>,
}

impl Runner {
    pub(crate) fn new(program: Program, inputs: Inputs) -> Result<Self> {
        let interface = &inputs.interface;
        let mut needed = vec![ARRIVALS, DEPARTURES];
        needed.extend((!interface.levels.is_empty()).then_some(LEVELS));
        needed.extend(interface.settings.iter().map(|setting| setting.column.title.as_str()));
        let command = Command::parse(&program.command, &needed)?;
        if let Some(threads) = program.threads.filter(|it| !(1..=MOST_THREADS).contains(it)) {
            let cause = format!("from 1 to {MOST_THREADS} runs can go side by side, not {threads}");
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        let pool = ThreadPoolBuilder::new().num_threads(program.threads.unwrap_or(0)).build();
        let pool = pool.map_err(|error| Error::new(ErrorKind::Io, error))?;
        let folder = Folder::open(program.folder.as_deref())?;
        let (version, effort, is_cancelled) =
            (folder.path.clone(), Effort::default(), false.into());
        Ok(Self { program, inputs, effort, command, folder, version, pool, is_cancelled })
    }

    /// Those that the command names.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.command.files()
    }

    pub(crate) fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Finds the kept runs that are of the program as it is now: of this command, these files, and the
    /// same result in a short run, which is always made. Gives a digest of that result, if it repeats.
    pub(crate) fn identify(&mut self, files: &[PathBuf]) -> Result<Option<u64>> {
        let mut digest = Xxh64::new(0);
        digest.update(self.program.command.as_bytes());
        self.files()
            .iter()
            .chain(files)
            .try_for_each(|it| fingerprint::add_files(&mut digest, it))?;
        let (root, digest) = (self.folder.path.clone(), digest.digest());
        let version = |result: Option<u64>| match result {
            Some(result) => root.join(format!("{digest:016x}-{result:016x}")),
            None => root.join(format!("{digest:016x}")),
        };
        let mut result = Some(self.probe()?);
        if !version(result).is_dir() && result != Some(self.probe()?) {
            result = None;
        }
        self.version = version(result);
        // Whether one or two were needed, so that the budget leaves the same for the others.
        self.effort = Effort { runs: 2, ..Effort::default() };
        Ok(result)
    }

    /// As [`Runner::identify`], for runs that need not be found again unless a folder is named.
    pub(crate) fn keep_apart(&mut self) -> Result<()> {
        self.program.folder.clone().map_or(Ok(()), |_| self.identify(&[]).map(drop))
    }

    /// The first jobs, of which the later half come faster.
    fn probe(&mut self) -> Result<u64> {
        let mut order = self.inputs.order(0, "on the first jobs");
        order.jobs.truncate(PROBED_JOBS);
        let middle = order.jobs[order.jobs.len() / 2].arrival;
        let speed = self.program.max_rate.map_or(PROBE_SPEED, |most| most.min(PROBE_SPEED));
        for job in order.jobs.iter_mut().filter(|job| job.arrival > middle) {
            let later = Time::from_ticks(((job.arrival - middle).ticks() as f64 / speed) as u64);
            job.arrival = self.inputs.resolution.floor(middle + later);
        }
        let folder = RunFolder(self.folder.path.join("probe"));
        folder.reject();
        let attempt = self.attempt(&order, Some(folder));
        let (Departures { times, outcomes, texts, further }, _) = match attempt.outcome {
            Ok(ref made) => made,
            Err(ref cause) => {
                return Err(self.failure(&attempt, &order, cause.as_deref().unwrap_or_default()));
            }
        };
        let ways: Vec<_> =
            outcomes.iter().map(|outcome| texts.get_index(*outcome as usize)).collect();
        let further: Vec<_> =
            further.iter().map(|(title, passed)| (title, passed.as_ref().ok())).collect();
        Ok(xxh64(format!("{times:?}{ways:?}{further:?}").as_bytes(), 0))
    }

    fn attempt(&self, order: &Order, folder: Option<RunFolder>) -> Attempt {
        let Inputs { file, interface, .. } = &self.inputs;
        let mut files = vec![(ARRIVALS, file.text(&order.jobs))];
        files.extend(
            (!interface.levels.is_empty())
                .then(|| (LEVELS, levels::text(interface, &order.levels))),
        );
        let (seed, place) = (1 + order.seed % SEEDS, interface.place_of(&order.levels));
        let folder = folder.unwrap_or_else(|| {
            let mut digest = Xxh64::new(seed);
            files.iter().for_each(|(_, text)| digest.update(text.as_bytes()));
            place.iter().for_each(|value| digest.update(&value.to_le_bytes()));
            RunFolder(self.version.join(format!("{:016x}", digest.digest())))
        });
        let words = self.command.words(|name| {
            let setting =
                interface.settings.iter().zip(&place).find(|(it, _)| it.column.title == name);
            match setting {
                Some((setting, value)) => setting.column.text_of(*value).into(),
                None if name == SEED => seed.to_string().into(),
                None => folder.file(name).into(),
            }
        });
        let read = || match folder.file(DEPARTURES) {
            written if written.is_file() => {
                Departures::read(&written, (file, &order.jobs)).map_err(|error| error.to_string())
            }
            _ if words.iter().any(|word| word.as_encoded_bytes().starts_with(b">")) => {
                Err("it wrote no file of departures. There is no shell, so put `>` in a script"
                    .to_owned())
            }
            _ => Err("it wrote no file of departures".to_owned()),
        };
        let make = || {
            let cannot = |error| format!("its files cannot be written: {error}");
            let errors = folder.prepare(&files).map_err(cannot)?;
            let usual = TIMEOUT * order.jobs.len().div_ceil(LONGEST_TRIAL) as u32;
            let timeout = self.program.timeout.unwrap_or(usual);
            let seconds = child::run(&words, errors, timeout, &self.is_cancelled)?;
            let departures = read()?;
            folder.finish(seconds).map_err(cannot).map(|()| (departures, seconds))
        };
        let outcome = folder.finished().map_or_else(make, |seconds| Ok((read()?, seconds)));
        // Only the first failure is the program's own.
        let outcome = outcome
            .map_err(|cause| (!self.is_cancelled.swap(true, Ordering::Relaxed)).then_some(cause));
        Attempt { folder, words, outcome }
    }

    fn failure(&mut self, attempt: &Attempt, order: &Order, cause: &str) -> Error {
        attempt.folder.reject();
        self.folder.preserve();
        let errors = attempt.folder.end_of_errors();
        let mut lines = vec![
            format!("the program failed {}: {cause}", order.purpose),
            format!("  command: {}", command::shown(&attempt.words)),
            format!("  its files are kept in {}", attempt.folder.0.display()),
            format!(
                "  {}",
                if errors.is_empty() {
                    "its standard error is empty"
                } else {
                    "the end of its standard error:"
                }
            ),
        ];
        lines.extend(errors.iter().map(|line| format!("    {line}")));
        Error::new(
            ErrorKind::Model,
            lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n"),
        )
    }

    /// All jobs of each path are usable. One that is lost has vanished.
    pub(crate) fn run_all(
        &mut self,
        orders: Vec<Order>,
        progress: &Progress,
    ) -> Result<Vec<SamplePath>> {
        let attempts = self.attempt_all(&orders, progress)?;
        attempts
            .into_iter()
            .zip(orders)
            .map(|(attempt, order)| self.take_in(attempt, order))
            .collect()
    }

    pub(super) fn attempt_all(
        &mut self,
        orders: &[Order],
        progress: &Progress,
    ) -> Result<Vec<Attempt>> {
        let attempt = |index: &usize| {
            let is_wanted = !self.is_cancelled.load(Ordering::Relaxed);
            (*index, is_wanted.then(|| self.attempt(&orders[*index], None)))
        };
        // The longest first, so that it does not run alone at the end.
        let mut queue: Vec<_> = (0..orders.len()).collect();
        queue.sort_by_key(|index| std::cmp::Reverse(orders[*index].jobs.len()));
        let mut attempts = self.pool.install(|| parallel::runs(&queue, (progress, false), attempt));
        attempts.sort_by_key(|(index, _)| *index);
        let attempts: Vec<_> = attempts.into_iter().map(|(_, attempt)| attempt).collect();
        for (attempt, order) in attempts.iter().zip(orders) {
            if let Some(attempt @ Attempt { outcome: Err(Some(cause)), .. }) = attempt {
                return Err(self.failure(attempt, order, cause));
            }
        }
        let attempts: Vec<_> = attempts.into_iter().flatten().collect();
        let seconds = || attempts.iter().filter_map(|it| Some(it.outcome.as_ref().ok()?.1));
        let (all, side_by_side) = (seconds().sum::<f64>(), self.threads() as f64);
        self.effort.runs += orders.len();
        self.effort.jobs += orders.iter().map(|order| order.jobs.len()).sum::<usize>();
        self.effort.seconds += all;
        self.effort.elapsed += seconds().fold(all / side_by_side, f64::max);
        Ok(attempts)
    }

    pub(super) fn take_in(&mut self, attempt: Attempt, order: Order) -> Result<SamplePath> {
        let known =
            attempt.departures().map_or(Err(String::new()), |it| self.ways_of(it, &order.jobs));
        let (Some(Departures { times, outcomes, .. }), Ok((exits, milestones))) =
            (attempt.departures(), &known)
        else {
            return Err(self.failure(&attempt, &order, &known.err().unwrap_or_default()));
        };
        let Order { mut jobs, levels, .. } = order;
        for ((job, time), outcome) in jobs.iter_mut().zip(times).zip(outcomes) {
            job.departure = *time;
            job.exit = if time.is_finite() { exits[*outcome as usize] } else { VANISHED };
        }
        let (usable, milestones) = (0..jobs.len(), Arc::new(milestones.clone()));
        Ok(SamplePath { visits: Arc::new(jobs), usable, milestones, levels: Arc::new(levels) })
    }

    /// The exit of each outcome, of which new ones join the interface, and the times at the milestones.
    fn ways_of(
        &mut self,
        departures: &Departures,
        jobs: &[Visit],
    ) -> Result<(Vec<u8>, Vec<Vec<Time>>), String> {
        let interface = &mut self.inputs.interface;
        let mut texts: Vec<&String> = departures.texts.iter().collect();
        texts.sort();
        for text in texts {
            if interface.outcomes.iter().any(|(own, _)| own == text) {
                continue;
            } else if interface.outputs().count() + 1 >= MAX_EXITS {
                return Err(format!("it has more than {} outcomes and milestones", MAX_EXITS - 1));
            }
            let port = interface.new_name("outcome", if text.is_empty() { "done" } else { text });
            interface.outcomes.push((text.clone(), port));
        }
        let exit = |text: &String| {
            let index = interface.outcomes.iter().take_while(|(own, _)| own != text).count();
            (1 + interface.milestones.len() + index) as u8
        };
        let (mut milestones, mut latest) = (Vec::new(), vec![Time::ZERO; jobs.len()]);
        for (title, _) in &interface.milestones {
            let fault = |cause: &dyn std::fmt::Display| {
                format!(
                    "{cause}. If {title:?} is no milestone, give --ignore-column {title:?}, or `Role::Ignored`"
                )
            };
            let column = departures.further.iter().find(|(own, _)| own == title);
            let (_, passed) = column.ok_or_else(|| fault(&"a column is missing"))?;
            let passed = passed.as_ref().map_err(|error| fault(error))?;
            let mut times = passed.iter().zip(&mut latest).filter(|(time, _)| time.is_finite());
            if times.any(|(time, latest)| *time < std::mem::replace(latest, *time)) {
                return Err(fault(&"jobs pass the milestones in no fixed order"));
            }
            milestones.push(passed.clone());
        }
        Ok((departures.texts.iter().map(exit).collect(), milestones))
    }
}

impl Attempt {
    pub(super) fn departures(&self) -> Option<&Departures> {
        self.outcome.as_ref().ok().map(|(departures, _)| departures)
    }
}
