//! The commands that only an experiment on a family has.

use std::io::{stderr, stdin};
use std::path::PathBuf;

use clap::{Subcommand, ValueEnum};

use super::design_flags::HEADING;
use super::flags::{ModelFlags, sweep_all};
use crate::studies::experiment::{Experiment, refusal};
use crate::support::error::Result;
use crate::support::file::AtomicFile;
use crate::support::text::print_line;

#[derive(Debug, Subcommand)]
pub(super) enum FamilyCommand {
    /// Prints the entity structure, or that of the one design that is left
    Tree {
        #[command(flatten)]
        model: ModelFlags,
        /// The notation
        #[arg(long, value_enum, default_value_t = Notation::Text)]
        format: Notation,
    },
    /// Lists the designs by name
    Designs {
        #[command(flatten)]
        model: ModelFlags,
        /// Tries each value of a choice or a variable
        #[arg(long, value_name = "NAME=A,B,C", value_parser = super::flags::pair)]
        sweep: Vec<(String, String)>,
        /// Prints only their number
        #[arg(long)]
        count: bool,
    },
    /// Asks for each choice and variable that is not set, and writes the pruning
    Prune {
        /// The file to write: JSON if it ends in .json, else TOML
        file: PathBuf,
        #[command(flatten)]
        model: ModelFlags,
    },
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum Notation {
    Text,
    Couplings,
    Dot,
    Mermaid,
}

impl FamilyCommand {
    pub(super) fn obey(self, experiment: Experiment) -> Result<()> {
        let (Self::Tree { model, .. } | Self::Designs { model, .. } | Self::Prune { model, .. }) =
            &self;
        let mut experiment = model.clone().apply(experiment)?;
        let selection = experiment.selection()?.clone();
        let structure = selection.family.structure();
        match self {
            Self::Tree { format, .. } => {
                let is_narrowed = !(experiment.choices.0.is_empty() && selection.names.is_empty());
                let only = match selection.designs(&experiment.choices) {
                    Ok(designs) if selection.count(&designs)? == 1 => {
                        selection.each(&designs)?.next()
                    }
                    Err(error) if is_narrowed => return Err(error),
                    _ => None,
                };
                let root =
                    only.map_or(Ok(structure.root().clone()), |design| structure.pruned(&design))?;
                print_line(match format {
                    Notation::Text => root.to_string(),
                    Notation::Couplings => format!("{root:#}"),
                    Notation::Dot => root.dot().trim_end().to_owned(),
                    Notation::Mermaid => root.mermaid().trim_end().to_owned(),
                })
            }
            Self::Designs { sweep, count, .. } => {
                let designs = selection.designs(&sweep_all(experiment, sweep)?.choices)?;
                let mut each = selection.each(&designs)?;
                if count {
                    return print_line(selection.count(&designs)?);
                }
                each.try_for_each(|design| print_line(designs.name(&design)))
            }
            Self::Prune { file, .. } => {
                if !selection.names.is_empty() || selection.sample.is_some() {
                    return Err(refusal(
                        "`prune` asks for one design; say what is known of it with `--set`",
                    ));
                }
                AtomicFile::create(&file)?;
                let set = experiment.choices.0.into_iter().filter(|(_, values)| values.len() == 1);
                let given = set.fold(selection.family.fixed(), |given, (path, mut values)| {
                    given.set(path, values.remove(0))
                });
                structure.ask(&given, stdin().lock(), stderr())?.write(file)
            }
        }
    }
}

/// Leaves all of this out of the help of an experiment that is on no family.
pub(super) fn hide(command: clap::Command) -> clap::Command {
    let is_ours = FamilyCommand::has_subcommand(command.get_name());
    let hide_flag = |flag: clap::Arg| {
        if flag.get_help_heading() == Some(HEADING) { flag.hide(true) } else { flag }
    };
    command.hide(is_ours).mut_args(hide_flag).mut_subcommands(hide)
}
