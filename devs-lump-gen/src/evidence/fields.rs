//! The fields of the observed jobs, as they were recorded.

use std::collections::BTreeMap;

use devs_core::__private::jobs::{key_of, label_value};
use devs_core::__private::trace::{Record, Sort};
use rustc_hash::FxHashMap;

/// The fields that one trace or log has defined so far, by their numbers.
#[derive(Clone, Default)]
pub(crate) struct Schema {
    pub(crate) fields: Vec<(String, Sort)>,
    /// The hash of each one's path.
    pub(crate) keys: Vec<u64>,
    labels: FxHashMap<u64, String>,
    /// The first message of each output: its name, a space, and RON.
    pub(crate) examples: Vec<String>,
}

impl Schema {
    pub(crate) fn note(&mut self, record: &Record<'_>) {
        match *record {
            Record::Field(path, sort) => {
                self.fields.push((path.to_owned(), sort));
                self.keys.push(key_of(path));
            }
            Record::Example(text) => self.examples.push(text.to_owned()),
            Record::Label(text) => {
                drop(self.labels.insert(label_value(text).to_bits(), text.to_owned()))
            }
            _ => {}
        }
    }

    pub(super) fn text(&self, field: usize, value: f64) -> String {
        let label =
            self.labels.get(&value.to_bits()).filter(|_| self.fields[field].1 == Sort::Label);
        label.map_or_else(|| value.to_string(), String::clone)
    }
}

/// A *row* is a job whose fields are kept, counted over all observations.
#[derive(Clone, Default)]
pub(crate) struct Fields {
    /// For each path, its value in each row. NaN where a job lacks it.
    pub(crate) columns: BTreeMap<String, (Sort, Vec<f64>)>,
    /// The input of each row.
    pub(crate) ports: Vec<u32>,
    /// The fields of all messages, by the hashes of their paths.
    pub(crate) paths: BTreeMap<u64, (String, Sort)>,
    labels: FxHashMap<u64, String>,
}

impl Fields {
    /// Adds the rows of an observation. A column may stop short of the last.
    pub(super) fn append(&mut self, schema: &Schema, columns: Vec<Vec<f64>>, ports: Vec<u32>) {
        for ((path, sort), own) in
            schema.fields.iter().zip(columns).filter(|(_, own)| !own.is_empty())
        {
            let (_, values) = self.columns.entry(path.clone()).or_insert((*sort, Vec::new()));
            values.resize(self.ports.len(), f64::NAN);
            values.extend(own);
        }
        self.ports.extend(ports);
        self.columns.values_mut().for_each(|(_, values)| values.resize(self.ports.len(), f64::NAN));
        self.paths.extend(schema.keys.iter().copied().zip(schema.fields.iter().cloned()));
        self.labels.extend(schema.labels.clone());
    }

    pub(crate) fn label(&self, value: f64) -> Option<&str> {
        self.labels.get(&value.to_bits()).map(String::as_str)
    }
}
