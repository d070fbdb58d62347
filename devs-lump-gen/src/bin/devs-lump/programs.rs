//! The subcommands for another simulator.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use devs_core::records::{DecimalMark, Reader};
use devs_core::report::Report;
use devs_core::validation::Verdict;
use devs_core::{Error, ErrorKind, Result};
use devs_lump_gen::{Arrivals, Fitted, Lump, Method, Program, ProgramCheck, Role};
use serde_json::json;

use crate::flags::Naming;
use crate::{facts, files, print, shown};

#[derive(Args)]
pub(crate) struct Explore {
    /// A file of arrivals like those that the model is for: `id,arrival` and any further fields
    sample: PathBuf,
    #[command(flatten)]
    running: Running,
    /// The file to write: the model as data, or as Rust source if the name ends in `.rs`
    #[arg(short, long, value_name = "MODEL.lump")]
    output: PathBuf,
    /// The most jobs that the program is given [default: 2000000, unless --time is given]
    #[arg(long, value_name = "N")]
    jobs: Option<usize>,
    /// The time that its runs may take, such as `90s`, `20min` or `2h` [default: 8min, unless --jobs is given]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    time: Option<Duration>,
    /// The highest rate that it is given, as a multiple of the sample's [default: 8]
    #[arg(long, value_name = "MULTIPLE")]
    max_rate: Option<f64>,
    /// Varies the setting `{NAME}` of the command: NAME=LOW..=HIGH, or NAME=A,B,C. May be repeated
    #[arg(long, value_name = "NAME=RANGE")]
    vary: Vec<String>,
    /// A further file or folder of the program, after whose change no kept run is used. May be repeated
    #[arg(long, value_name = "PATH")]
    depends_on: Vec<PathBuf>,
    /// A further column of the departures that must be a milestone. May be repeated
    #[arg(long, value_name = "COLUMN")]
    milestone: Vec<String>,
    /// A further column of the departures that is no milestone. May be repeated
    #[arg(long, value_name = "COLUMN")]
    ignore_column: Vec<String>,
    /// `flow`, `delay`, `tree`, `shared` or `ranked` [default: the best]
    #[arg(long)]
    method: Option<Method>,
    /// The time to leave out at the start of the sample
    #[arg(long, value_name = "TIME", default_value_t = 0.0)]
    warmup: f64,
    #[command(flatten)]
    naming: Naming,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(Args)]
pub(crate) struct Run {
    /// A model from `explore`
    model: PathBuf,
    /// A file of arrivals, with the columns of the sample
    arrivals: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "DEPARTURES.csv")]
    output: PathBuf,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(Args)]
pub(crate) struct Compare {
    /// A model from `explore`
    model: PathBuf,
    /// A file of arrivals, with the columns of the sample
    arrivals: PathBuf,
    #[command(flatten)]
    running: Running,
    /// The number of the program's runs [default: from 2 to 20, by the size of the file]
    #[arg(long, value_name = "N")]
    replications: Option<u64>,
    /// Also writes the results to this file, as a page for a browser
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(Args)]
struct Running {
    /// How to start the program, with {arrivals}, {departures} and {seed}. No shell runs it
    #[arg(long)]
    command: String,
    /// The folder in which finished runs are kept [default for `explore`: the output's name with `.runs`]
    #[arg(long, value_name = "FOLDER")]
    runs: Option<PathBuf>,
    /// The time after which a run is stopped as hung [default: 10min for each 16,000 jobs]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// The number of runs side by side [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The largest relative error of a model that holds
    #[arg(long, value_name = "SHARE", default_value_t = devs_core::__private::DEFAULT_TOLERANCE)]
    tolerance: f64,
}

#[derive(Args)]
struct Inputs {
    /// A file with the column `time` and one for each level. The command has it as {levels}
    #[arg(long, value_name = "FILE")]
    levels: Option<PathBuf>,
    /// The value of a setting that is varied. May be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// The seed of all random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The character between the cells of these files [default: detected]
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<char>,
    /// The sign before the fraction of a number [default: detected]
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// Their encoding, such as `windows-1251` [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook [default: the first]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl Running {
    fn program(self) -> Program {
        let program = self.runs.into_iter().fold(Program::new(self.command), Program::keep_runs_in);
        self.threads
            .into_iter()
            .fold(self.timeout.into_iter().fold(program, Program::timeout), Program::threads)
    }
}

impl Inputs {
    /// Also refuses a target that cannot be written, or is one of the files that are read.
    fn arrivals(
        self,
        file: &Path,
        target: Option<&Path>,
        model: Option<&PathBuf>,
    ) -> Result<Arrivals> {
        let read: Vec<_> = [file.to_owned()]
            .into_iter()
            .chain(self.levels.clone())
            .chain(model.cloned())
            .collect();
        target.into_iter().try_for_each(|target| files::check_target(target, &read))?;
        let reader = self.delimiter.into_iter().fold(Reader::new(), Reader::delimiter);
        let reader = self.decimal_mark.into_iter().fold(reader, Reader::decimal_mark);
        let reader = self
            .sheet
            .into_iter()
            .fold(self.encoding.into_iter().fold(reader, Reader::encoding), Reader::sheet);
        let arrivals =
            self.levels.into_iter().fold(Arrivals::new(file).reader(reader), Arrivals::levels);
        self.set.iter().try_fold(arrivals, |arrivals, text| {
            let (name, value) =
                text.split_once('=').ok_or_else(|| refusal("--set takes NAME=VALUE", text))?;
            Ok(arrivals.set(name, value))
        })
    }
}

fn refusal(form: &str, text: &str) -> Error {
    Error::new(ErrorKind::Setting, format_args!("{form}, not {text:?}"))
}

/// Seconds, unless a unit follows.
fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("min", 60.0), ("m", 60.0), ("h", 3_600.0), ("s", 1.0), ("", 1.0)];
    let seconds = |(unit, seconds): (&str, f64)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    };
    let time =
        units.into_iter().find_map(seconds).and_then(|it| Duration::try_from_secs_f64(it).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a time above zero, such as 90s, 20min or 2h")
}

fn vary(program: Program, text: &str) -> Result<Program> {
    let bad = || refusal("--vary takes NAME=LOW..=HIGH or NAME=A,B,C", text);
    let (name, values) = text.split_once('=').ok_or_else(bad)?;
    let Some((low, high)) = values.split_once("..=") else {
        return if values.contains(',') {
            Ok(program.values(name, values.split(',')))
        } else {
            Err(bad())
        };
    };
    Ok(match (low.parse(), high.parse()) {
        (Ok(low), Ok(high)) => program.whole_range(name, low..=high),
        _ => {
            program.range(name, low.parse().map_err(|_| bad())?..=high.parse().map_err(|_| bad())?)
        }
    })
}

pub(crate) fn explore(flags: Explore, json: bool) -> Result<()> {
    let Explore { sample, mut running, output, naming, inputs, .. } = flags;
    let lump = naming
        .lump(&output)
        .seed(inputs.seed)
        .tolerance(running.tolerance)
        .warm_up(flags.warmup)?;
    let sample = inputs.arrivals(&sample, Some(&output), None)?;
    let folder = running.runs.get_or_insert_with(|| output.with_extension("runs")).clone();
    let program = flags.time.into_iter().fold(running.program(), Program::time_budget);
    let program = flags
        .vary
        .iter()
        .map(String::as_str)
        .try_fold(flags.max_rate.into_iter().fold(program, Program::max_rate), vary)?;
    let lump = flags
        .method
        .into_iter()
        .fold(flags.jobs.into_iter().fold(lump, Lump::explore), Lump::method);
    let milestones = flags.milestone.into_iter().map(|column| (column, Role::Milestone));
    let roles =
        milestones.chain(flags.ignore_column.into_iter().map(|column| (column, Role::Ignored)));
    let lump = roles.fold(lump, |lump, (column, role)| lump.role(column, role));
    let fitted =
        flags.depends_on.into_iter().fold(lump, Lump::depends_on).program(program, sample).fit()?;
    let is_source = output.extension().is_some_and(|extension| extension == "rs");
    if is_source { fitted.write(&output) } else { fitted.save(&output) }?;
    let (report, mut facts) = (fitted.report(), facts(&fitted));
    facts["valid"] = (report.verdict() == Verdict::Valid).into();
    facts["runs"] = report.program_runs().into();
    facts["capacity"] = report.program_capacity().into();
    facts["break_even_jobs"] = report.break_even_jobs().into();
    facts["output"] = output.to_string_lossy().into();
    let text = format!(
        "{report}\n\nVerdict at the sample's load: {}.\nWrote `{}` to {}. The runs are kept in {}.",
        report.verdict(),
        fitted.name(),
        output.display(),
        folder.display()
    );
    print(json, &text, &facts)
}

pub(crate) fn run(Run { model, arrivals, output, inputs }: Run, json: bool) -> Result<()> {
    let (seed, fitted) = (inputs.seed, Fitted::load(&model)?);
    let summary =
        fitted.run(inputs.arrivals(&arrivals, Some(&output), Some(&model))?, &output, seed)?;
    let (lumping, warnings) =
        (&summary.lumping, fitted.report().warnings().chain(summary.notes.iter().cloned()));
    let warnings: Vec<_> = warnings.collect();
    warnings.iter().for_each(|warning| eprintln!("warning: {}", shown(warning)));
    lumping
        .outside_frame
        .iter()
        .for_each(|cause| eprintln!("warning: outside the frame: {}", shown(cause)));
    let facts = json!({
        "jobs": summary.jobs,
        "lost": summary.lost,
        "method": lumping.method,
        "unseen": lumping.unseen,
        "outside_frame": lumping.outside_frame,
        "alarms": lumping.alarms,
        "warnings": warnings,
    });
    let (jobs, left) = (summary.jobs, summary.jobs - summary.lost);
    print(
        json,
        &format_args!("Wrote the departures of {left} of {jobs} jobs to {}.", output.display()),
        &facts,
    )
}

pub(crate) fn compare(flags: Compare, json: bool) -> Result<()> {
    let Compare { model, arrivals: file, running, replications, report, inputs } = flags;
    let (seed, tolerance, fitted) = (inputs.seed, running.tolerance, Fitted::load(&model)?);
    let arrivals = inputs.arrivals(&file, report.as_deref(), Some(&model))?;
    let check = ProgramCheck::new(running.program(), arrivals).seed(seed).tolerance(tolerance);
    let check = replications.into_iter().fold(check, ProgramCheck::replications).run(&fitted)?;
    if let Some(report) = report {
        let title = format!(
            "{} and its program on {}",
            fitted.name(),
            file.file_name().unwrap_or_default().display()
        );
        check.add_to(Report::new(title)).write(report)?;
    }
    print(json, &check, &check)
}
