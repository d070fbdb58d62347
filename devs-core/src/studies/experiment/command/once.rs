//! One replication by itself, which can be logged, saved and resumed.

use std::path::{Path, PathBuf};

use super::flags::{ModelFlags, TimeFlags};
use crate::inspection::event_log::EventFormat;
use crate::inspection::timeline::MAX_SPANS;
use crate::kernel::model::Measures;
use crate::studies::experiment::folder::json;
use crate::studies::experiment::plan::WarmUp;
use crate::studies::experiment::space::Assignment;
use crate::studies::experiment::subject::{Log, Run};
use crate::studies::experiment::{Experiment, refusal, replication, runner};
use crate::support::error::Result;
use crate::support::file::AtomicFile;
use crate::support::text::print_line;
use crate::support::time::Time;

#[derive(Debug, clap::Args)]
pub(super) struct StartFlags {
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    times: TimeFlags,
    /// Which replication to run, counted from 0
    #[arg(long, value_name = "K", default_value_t = 0)]
    replication: u64,
    /// Goes on from a checkpoint, which holds the parameters and the seed
    #[arg(long, value_name = "FILE", conflicts_with_all = ["set", "parameters", "seed", "replication"])]
    resume: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub(super) struct OnceFlags {
    #[command(flatten)]
    start: StartFlags,
    /// Writes the event log: as CSV to a .csv file, as JSON Lines to .jsonl, else as text; - prints it
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Logs only this component and those below it
    #[arg(long, value_name = "PATH", requires = "events")]
    only: Vec<String>,
    /// Writes who held or waited for what after the warm-up, as a trace for Perfetto
    #[arg(long, value_name = "FILE")]
    timeline: Option<PathBuf>,
    /// Writes a checkpoint at the end
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Prints one JSON object in place of the table
    #[arg(long)]
    json: bool,
}

/// A run that can be started any number of times.
pub(super) struct Single {
    pub(super) experiment: Experiment,
    point: Assignment,
    replication: u64,
    resume: Option<PathBuf>,
}

impl StartFlags {
    pub(super) fn resolve(self, experiment: Experiment) -> Result<Single> {
        let experiment = self.times.apply(self.model.apply(experiment)?);
        let mut points = experiment.space.points(&experiment.choices)?;
        if points.len() > 1 && self.resume.is_none() {
            return Err(refusal(format_args!(
                "one run needs one point, and there are {}; choose with `--set`",
                points.len()
            )));
        }
        Ok(Single {
            experiment,
            point: points.swap_remove(0),
            replication: self.replication,
            resume: self.resume,
        })
    }
}

impl Single {
    pub(super) fn start(&self) -> Result<Box<dyn Run>> {
        let Experiment { subject, settings, .. } = &self.experiment;
        match &self.resume {
            Some(file) => subject.resume(file),
            None => subject.start(&self.point, settings.clone().replication(self.replication))?,
        }
    }

    fn warm_up(&self) -> Result<Time> {
        match self.experiment.warm_up {
            WarmUp::Fixed(end) => Ok(end),
            WarmUp::Detected if self.resume.is_some() => {
                Err(refusal("a resumed run cannot detect its warm-up; give `--warmup` a time"))
            }
            WarmUp::Detected => {
                runner::warm_up(&self.experiment, &self.experiment.plan_for_base()?)
            }
        }
    }
}

impl OnceFlags {
    pub(super) fn run(self, experiment: Experiment) -> Result<()> {
        let single = self.start.resolve(experiment)?;
        if let Some(file) = &self.save {
            single.experiment.subject.check_can_save()?;
            AtomicFile::create(file)?;
        }
        let (mut run, warm_up, until) =
            (single.start()?, single.warm_up()?, single.experiment.until);
        if let Some(file) = &self.timeline {
            AtomicFile::create(file)?;
            // It may end early, so it has a run of its own.
            let mut run = single.start()?;
            run.run_to(warm_up.min(until).max(run.now()))?;
            let timeline = run.timeline(until, MAX_SPANS, u64::MAX)?;
            timeline.write_trace(file)?;
            timeline.cut().inspect(|cut| eprintln!("{cut}"));
        }
        let mut outcome = Ok(());
        // A run may be saved before its warm-up is over.
        let mut work = |run: &mut dyn Run| {
            let warmed = if warm_up <= until { replication::warm(run, warm_up) } else { Ok(()) };
            outcome = warmed.and_then(|()| run.run_to(until).map(drop));
        };
        let mut panic = None;
        match self.events.as_deref() {
            Some(file) => {
                if self.json && file == "-" {
                    return Err(refusal(
                        "`--json` leaves no room for the event log; give `--events` a file",
                    ));
                }
                let log = self.only.iter().fold(event_log(file)?, Log::only);
                // The events that lead up to a panic are the ones that are wanted.
                run.logging(log, &mut |run| panic = replication::caught(|| work(run)).err())?;
            }
            None => work(&mut *run),
        }
        panic.map_or(outcome, |panic| Err(refusal(panic).at(run.now())))?;
        self.save.map_or(Ok(()), |file| run.save(&file))?;
        if !self.json {
            return print_line(format_args!(
                "{}\nat time {}",
                measures_table(&run.measures()),
                run.now()
            ));
        }
        let measures: serde_json::Map<_, _> =
            run.measures().iter().map(|(name, value)| (name.to_owned(), value.into())).collect();
        let (settings, time) = (run.settings(), run.now().as_f64());
        let result = serde_json::json!({ "seed": settings.seed, "replication": settings.replication, "time": time, "measures": measures });
        print_line(json(&result)?)
    }
}

pub(super) fn measures_table(measures: &Measures) -> String {
    let rows = measures.iter().map(|(name, value)| [name.to_owned(), value.to_string()]);
    crate::support::text::table([["measure", "value"].map(str::to_owned)].into_iter().chain(rows))
}

fn event_log(file: &Path) -> Result<Log> {
    if file == "-" {
        return Ok(Log::new(
            Box::new(std::io::BufWriter::new(std::io::stdout())),
            EventFormat::Text,
        ));
    }
    let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
    let format = match extension.to_str() {
        Some("csv") => EventFormat::Csv,
        Some("jsonl" | "ndjson" | "json") => EventFormat::JsonLines,
        _ => EventFormat::Text,
    };
    Log::in_file(file, format)
}
