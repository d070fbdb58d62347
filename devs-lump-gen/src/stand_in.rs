//! A fitted model in the place of the program that it was made from.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use devs_core::__private::AtomicFile;
use devs_core::lump::AlarmKind;
use devs_core::{Error, ErrorKind, Lumping, Result};

use crate::evidence::Evidence;
use crate::evidence::interface::Interface;
use crate::evidence::program::{Arrivals, Inputs, Order, Resolution, quoted};
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::explore::base::{Base, repeat};
use crate::fitted::{Blueprint, Fitted};
use crate::methods::{Setting, watching};

/// The outcome of [`Fitted::run`]. Needs the Cargo feature `programs`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunSummary {
    /// The number of jobs that arrived.
    pub jobs: usize,
    /// How many of them were lost, and so are not among the departures.
    pub lost: usize,
    /// How the model fared. Its `outside_frame` has the ways in which these arrivals differ from all
    /// that the model is known to be valid for.
    pub lumping: Lumping,
    /// Doubts about how the files were read, the columns that the model does not know, and whether the run was
    /// longer than any trial.
    pub notes: Vec<String>,
}

/// A program's model, and the inputs that it is to be given.
pub(crate) struct StandIn<'a> {
    blueprint: &'a Blueprint,
    model: Box<dyn Base + 'a>,
    arrivals: SamplePath,
    /// The ways in which the settings are outside the frame.
    beyond: Vec<String>,
}

impl Fitted {
    /// Stands in for the program that the model was made from: reads a file of arrivals, and writes one of
    /// departures, atomically. Needs the Cargo feature `programs`.
    ///
    /// ```no_run
    /// let clinic = devs_lump_gen::Fitted::load("clinic.lump")?;
    /// let summary = clinic.run("monday.csv", "departures.csv", 1)?;
    /// summary.lumping.outside_frame.iter().for_each(|alarm| eprintln!("{alarm}"));
    /// # Ok::<(), devs_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model is not of a program, a file is unreadable or lacks a column of the sample, a level or a
    /// setting is missing or not allowed, or the departures cannot be written.
    pub fn run(
        &self,
        arrivals: impl Into<Arrivals>,
        departures: impl AsRef<Path>,
        seed: u64,
    ) -> Result<RunSummary> {
        let inputs = self.inputs(&arrivals.into())?;
        let evidence = inputs.evidence(self.name());
        let (path, lumping) = StandIn::new(self, &inputs, &evidence)?.run(seed)?;
        AtomicFile::write_whole(departures.as_ref(), text(&inputs, &path).as_bytes())?;
        let lost = path.visits.iter().filter(|job| !job.departure.is_finite()).count();
        let (jobs, longest) = (path.visits.len(), inputs.interface.longest_run);
        let longer = (jobs > longest).then(|| {
            format!("the model was tried on runs of up to {longest} jobs, and this one has {jobs}; it lacks any state of the program that builds up more slowly")
        });
        Ok(RunSummary { jobs, lost, lumping, notes: inputs.notes().chain(longer).collect() })
    }

    pub(crate) fn inputs(&self, arrivals: &Arrivals) -> Result<Inputs> {
        let cause = format!(
            "`{}` was not made from a program, so it takes no file of arrivals",
            self.name()
        );
        let interface = self.blueprint.program.as_ref();
        Inputs::of_model(arrivals, interface.ok_or_else(|| Error::new(ErrorKind::Mismatch, cause))?)
    }
}

impl<'a> StandIn<'a> {
    /// `evidence` is that of the inputs.
    pub(crate) fn new(
        Fitted { blueprint, .. }: &'a Fitted,
        inputs: &Inputs,
        evidence: &'a Evidence,
    ) -> Result<Self> {
        let Blueprint { tables, report, frame, gauges, .. } = blueprint;
        let setting = Setting { evidence, exits: &evidence.exits, week: None };
        let model = watching(
            (tables.family(), report.method),
            (frame, &gauges.clone().unwrap_or_default()),
            setting,
        )?;
        let Order { jobs, levels, .. } = inputs.order(0, "");
        let usable = 0..jobs.len();
        let arrivals =
            SamplePath { levels: Arc::new(levels), ..SamplePath::plain(Arc::new(jobs), usable) };
        let beyond = inputs.interface.beyond_trials(&inputs.place, arrivals.rate());
        Ok(Self { blueprint, model, arrivals, beyond })
    }

    pub(crate) fn run(&self, seed: u64) -> Result<(SamplePath, Lumping)> {
        let (mut run, report) = (self.model.start(seed)?, &self.blueprint.report);
        let path = repeat(&mut *run, &self.arrivals, &self.arrivals.visits)?;
        let counts = [2 * path.visits.len() as u64, run.facts().unseen];
        let mut lumping = run.lumping(Lumping::__new(report.method.name(), report.states, counts));
        self.beyond.iter().for_each(|cause| lumping.__raise(AlarmKind::Level, cause.clone()));
        Ok((path, lumping))
    }
}

/// The departures in order of time, with the columns and the decimals that the program's had.
fn text(Inputs { file, interface, .. }: &Inputs, path: &SamplePath) -> String {
    let Interface { milestones, outcomes, decimals, .. } = interface;
    let has_outcomes = outcomes.iter().any(|(text, _)| !text.is_empty());
    let titles = milestones.iter().map(|(title, _)| format!(",{}", quoted(title)));
    let mut text = format!(
        "id,departure{}{}\n",
        if has_outcomes { ",outcome" } else { "" },
        titles.collect::<String>()
    );
    let mut left: Vec<_> = path.visits.iter().filter(|job| job.departure.is_finite()).collect();
    let rounded = |time, job: &Visit| Resolution(*decimals).round(time, job.arrival);
    left.sort_by_key(|job| (rounded(job.departure, job), job.departure));
    // Writing to a `String` cannot fail.
    for job in left {
        let _ =
            write!(text, "{},{}", quoted(file.id(job.row as usize)), rounded(job.departure, job));
        if has_outcomes {
            let outcome = usize::from(job.exit)
                .checked_sub(1 + milestones.len())
                .and_then(|it| outcomes.get(it));
            let _ = write!(text, ",{}", quoted(outcome.map_or("", |(text, _)| text)));
        }
        for milestone in 0..milestones.len() {
            let passed =
                path.milestones.get(milestone).and_then(|times| times.get(job.row as usize));
            text.push(',');
            passed
                .filter(|time| time.is_finite())
                .inspect(|time| _ = write!(text, "{}", rounded(**time, job)));
        }
        text.push('\n');
    }
    text
}
