//! The flags that choose among the designs of a family.

use std::path::PathBuf;

use crate::modelling::entity::Pruning;
use crate::studies::experiment::Experiment;
use crate::support::error::Result;

pub(super) const HEADING: &str = "Designs";

#[derive(Clone, Debug, clap::Args)]
pub(super) struct DesignFlags {
    /// Sets all that a TOML or JSON pruning has
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pruning: Option<PathBuf>,
    /// Takes only the design with this name, at each value of what is swept
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    design: Vec<String>,
    /// Takes only this many designs, drawn at random
    #[arg(long, value_name = "N", conflicts_with = "design", help_heading = HEADING)]
    sample: Option<usize>,
    /// The seed of that draw
    #[arg(long, value_name = "SEED", default_value_t = 1, requires = "sample", help_heading = HEADING)]
    sample_seed: u64,
}

impl DesignFlags {
    pub(super) fn apply(self, mut experiment: Experiment) -> Result<Experiment> {
        if let Some(file) = self.pruning {
            let (selection, pruning) = (experiment.selection()?, Pruning::read(&file)?);
            selection.family = selection.family.clone().within(&pruning);
            let checked = selection.family.check();
            checked.map_err(|error| crate::support::file::problem(error.kind(), &file, error))?;
            experiment.choices.0.retain(|(path, _)| pruning.get(path).is_none());
        }
        if !self.design.is_empty() {
            experiment.selection()?.names = self.design;
        }
        match self.sample {
            Some(size) => experiment.sample(size, self.sample_seed),
            None => Ok(experiment),
        }
    }
}
