//! What the columns of a program's files, and its settings, became in its model.

use devs_core::__private::jobs::label_value;
use devs_core::__private::trace::{PortList, Sort};
use devs_core::__private::v4::interpolated;
use devs_core::Result;
use serde::{Deserialize, Serialize};

use crate::names;
use crate::thresholds::levels::SETTING_SLACK;

/// The input of a model that has no base to take its ports from, and the output of a generator.
pub(crate) const JOB_PORT: &str = "job";

/// It is part of a `.lump` file, so no name in it may change.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Interface {
    pub(crate) fields: Vec<Column>,
    /// Each has an input, after that of the jobs.
    pub(crate) levels: Vec<Column>,
    /// A setting is a level that a run never changes. Their inputs come last.
    pub(crate) settings: Vec<Setting>,
    /// The title of each one's column, and its output. These outputs come first.
    pub(crate) milestones: Vec<(String, String)>,
    /// The text of each, which is empty for a job without one, and its output.
    pub(crate) outcomes: Vec<(String, String)>,
    /// The decimals that the program's times had in its run on the sample.
    pub(crate) decimals: u32,
    /// The jobs of the longest run that the model was tried on.
    pub(crate) longest_run: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Column {
    /// As the files spell it.
    pub(crate) title: String,
    /// In Rust.
    pub(crate) name: String,
    pub(crate) values: Values,
    pub(crate) has_blanks: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Values {
    Whole,
    Real,
    /// Each text with its variant in Rust.
    Labels(Vec<(String, String)>),
    /// Too many different ones for an enum.
    Text,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Setting {
    pub(crate) column: Column,
    /// The values that the model was tried at, in rising order. Each has the highest rate of jobs at which
    /// it agreed with the program there, which is 0 if it never did.
    pub(crate) tried: Vec<(f64, f64)>,
}

impl Column {
    pub(crate) fn rust_type(&self, model: &str) -> String {
        match self.values {
            Values::Whole => "i64".to_owned(),
            Values::Real => "f64".to_owned(),
            Values::Labels(_) => format!("{model}{}", names::camel_case(&self.name)),
            Values::Text => "::std::string::String".to_owned(),
        }
    }

    /// The sort of its values, if they are numbers.
    pub(crate) fn number(&self) -> Option<Sort> {
        match self.values {
            Values::Whole => Some(Sort::Whole),
            Values::Real => Some(Sort::Real),
            _ => None,
        }
    }

    /// The text and the variant of a level with this value. A model reads a level from its `Debug` text.
    pub(crate) fn label(&self, value: f64) -> Option<&(String, String)> {
        let Values::Labels(labels) = &self.values else { return None };
        labels.iter().find(|(_, variant)| label_value(variant) == value)
    }
}

impl Setting {
    /// The rate of jobs up to which the model is known to be valid at a value that is covered.
    pub(crate) fn highest_rate(&self, at: f64) -> f64 {
        SETTING_SLACK * interpolated(&self.tried, at)
    }

    /// The spans of values in which it is covered: between two that passed a trial.
    pub(crate) fn covered(&self) -> impl Iterator<Item = [f64; 2]> {
        let is_ordered = !matches!(self.column.values, Values::Labels(_));
        let spans = self.tried.chunk_by(move |a, b| is_ordered && a.1 > 0.0 && b.1 > 0.0);
        spans.filter(|span| span[0].1 > 0.0).map(|span| [span[0].0, span[span.len() - 1].0])
    }
}

impl Interface {
    /// The levels and then the settings, each with the index of its input.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (u32, &Column)> {
        (1..).zip(self.levels.iter().chain(self.settings.iter().map(|setting| &setting.column)))
    }

    pub(crate) fn is_setting(&self, port: u32) -> bool {
        port as usize > self.levels.len()
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = &String> {
        self.milestones.iter().chain(&self.outcomes).map(|(_, port)| port)
    }

    /// The ports of the model with this name.
    pub(crate) fn ports(&self, model: &str) -> PortList {
        let job = format!("{model}Job");
        let levels = self.inputs().map(|(_, it)| (it.name.clone(), it.rust_type(model)));
        PortList([
            [(JOB_PORT.to_owned(), job.clone())].into_iter().chain(levels).collect(),
            self.outputs().map(|port| (port.clone(), job.clone())).collect(),
        ])
    }

    /// Refuses one from a file that could put more than names into the source.
    pub(crate) fn check(&self) -> Result<()> {
        let mut all: Vec<&String> = self.outputs().collect();
        for column in self.fields.iter().chain(self.inputs().map(|(_, column)| column)) {
            all.push(&column.name);
            if let Values::Labels(labels) = &column.values {
                all.extend(labels.iter().map(|(_, variant)| variant));
            }
        }
        all.into_iter().try_for_each(|name| names::parse_name(name, "name").map(drop))
    }
}
