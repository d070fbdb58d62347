//! The command line that every experiment has.

#[cfg(feature = "entity")]
mod design_flags;
mod edit;
#[cfg(feature = "entity")]
mod family;
mod flags;
mod once;
mod output;
mod pause;
mod profile;
mod report;
mod slurm;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::ContextKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

use super::folder::Folder;
use super::plan::Shard;
use super::{Experiment, refusal, runner};
use crate::support::error::Result;
use crate::support::parameters::is_same_word;
use crate::support::text::print_line;
use flags::{ModelFlags, PlanFlags, WorkFlags};
use output::OutputFlags;

#[derive(Debug, Parser)]
#[command(about = None, long_about = None, args_conflicts_with_subcommands = true)]
struct Line {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: RunFlags,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Runs the experiment (the default)
    Run(RunFlags),
    /// Lists the parameters and what they allow
    Parameters,
    /// Prints the model's diagram
    Draw {
        #[command(flatten)]
        model: ModelFlags,
        /// The notation
        #[arg(long, value_enum, default_value_t = Notation::Dot)]
        format: Notation,
    },
    /// Runs one replication: to repeat a failure, write the event log, or save and resume
    Once(once::OnceFlags),
    /// Steps through one replication, with commands from standard input
    Pause(once::StartFlags),
    /// Shows what each component costs in one run, and which is worth lumping
    Profile(profile::ProfileFlags),
    /// Runs what an output folder lacks, with the settings stored in it
    Continue {
        /// The output folder
        folder: PathBuf,
        /// Runs only the pilots that detect the warm-up, so that shards need not repeat them
        #[arg(long)]
        pilots: bool,
        #[command(flatten)]
        work: WorkFlags,
        #[command(flatten)]
        shown: OutputFlags,
    },
    /// Joins the results of shards, or names those that are missing
    Merge {
        /// The output folders; the joined results are written into the first
        #[arg(required = true)]
        folders: Vec<PathBuf>,
        #[command(flatten)]
        shown: OutputFlags,
    },
    /// Submits the experiment to Slurm, as a job array and a merge that waits for it
    Submit(slurm::SubmitFlags),
    #[cfg(feature = "entity")]
    #[command(flatten)]
    Family(family::FamilyCommand),
}

#[derive(Debug, clap::Args)]
struct RunFlags {
    #[command(flatten)]
    plan: PlanFlags,
    /// Saves each finished replication in this folder, and runs only those that it lacks
    #[arg(long, short, value_name = "FOLDER")]
    output: Option<PathBuf>,
    #[command(flatten)]
    work: WorkFlags,
    #[command(flatten)]
    shown: OutputFlags,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Notation {
    Dot,
    Mermaid,
}

impl Experiment {
    /// Does what the program's command line says, with this experiment's settings as the defaults.
    /// `--help` lists all that it can say.
    ///
    /// After `--help` or a malformed line it ends the process, as any `clap` program does.
    ///
    /// # Errors
    /// As for [`Experiment::run`], and if a replication has failed, once the results are printed.
    pub fn main(self) -> Result<()> {
        let line = self.parse(std::env::args_os().collect()).unwrap_or_else(|error| error.exit());
        self.obey(line)
    }

    /// As [`Experiment::main`], for these arguments, which do not include a program's name.
    ///
    /// # Errors
    /// As for [`Experiment::main`], and if the arguments are malformed.
    pub fn command(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Result<()> {
        let arguments = arguments.into_iter().map(Into::into);
        match self.parse(["experiment".into()].into_iter().chain(arguments).collect()) {
            Ok(line) => self.obey(line),
            Err(error) if error.use_stderr() => {
                Err(refusal(error.to_string().trim_start_matches("error: ").trim_end()))
            }
            Err(help) => print_line(help),
        }
    }

    fn parse(&self, arguments: Vec<OsString>) -> Result<Line, clap::Error> {
        let listed = format!("Parameters:\n  {}", self.space.describe().replace('\n', "\n  "));
        let command = Line::command()
            .about(format!("Experiments on the model {}", self.subject.name()))
            .mut_subcommand("run", |run| run.after_help(listed.clone()))
            .after_help(listed.clone());
        #[cfg(feature = "entity")]
        let command = if self.space.names_points() { command } else { family::hide(command) };
        let matches = command.try_get_matches_from(arguments);
        Line::from_arg_matches(&matches.map_err(|error| self.suggest_set(&error).unwrap_or(error))?)
    }

    /// For `--servers 4`, where `--set servers=4` is meant.
    fn suggest_set(&self, error: &clap::Error) -> Option<clap::Error> {
        let kind = clap::error::ErrorKind::UnknownArgument;
        let flag = error.get(ContextKind::InvalidArg).filter(|_| error.kind() == kind)?.to_string();
        let points = self.space.points(&self.choices).ok()?;
        let (name, _) = points.first()?.iter().find(|(name, _)| is_same_word(name, &flag))?;
        let cause = format!("`{name}` is a parameter; write `--set {name}=VALUE`\n");
        Some(clap::Error::raw(kind, cause))
    }

    fn obey(self, Line { command, run }: Line) -> Result<()> {
        let experiment = Self { shows_progress: true, ..self };
        match command.unwrap_or(Command::Run(run)) {
            Command::Run(RunFlags { plan, output, work, shown }) => {
                let experiment = Self { output: output.or(experiment.output), ..experiment };
                let experiment = shown.prepare(work.apply(plan.apply(experiment)?))?;
                shown.show(&experiment, &experiment.run()?)
            }
            Command::Parameters => print_line(experiment.space.describe()),
            Command::Draw { model, format } => {
                let structure = model.apply(experiment)?.structure()?;
                let diagram = structure.diagram();
                print_line(
                    if matches!(format, Notation::Dot) { diagram.dot() } else { diagram.mermaid() }
                        .trim_end(),
                )
            }
            Command::Once(flags) => flags.run(experiment),
            Command::Pause(flags) => pause::converse(&flags.resolve(experiment)?),
            Command::Profile(flags) => flags.run(experiment),
            Command::Continue { folder, pilots, work, shown } => {
                let mut plan = Folder::open(&folder)?.plan().clone();
                let experiment = shown.prepare(work.apply(experiment).output(folder))?;
                if pilots {
                    return runner::run_pilots(&experiment, &plan);
                }
                plan.ranking = shown.ranking().or(plan.ranking);
                shown.show(&experiment, &runner::run(&experiment, plan)?)
            }
            Command::Merge { folders, shown } => {
                let experiment =
                    shown.prepare(Self { shard: None, ..experiment }.output(&folders[0]))?;
                shown.show(&experiment, &runner::merge(&experiment, &folders, shown.ranking())?)
            }
            Command::Submit(flags) => flags.submit(experiment),
            #[cfg(feature = "entity")]
            Command::Family(command) => command.obey(experiment),
        }
    }
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let parse = |(number, count): (&str, &str)| {
        Some(Shard { number: number.parse().ok()?, count: count.parse().ok()? })
    };
    text.split_once('/').and_then(parse).ok_or("write a number and a count, such as 2/8")
}
