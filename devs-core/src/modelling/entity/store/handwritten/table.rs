//! The entries of a TOML file, each with its line.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use crate::modelling::entity::origin::Place;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::Value;
use crate::support::text::quoted;

pub(super) struct Text {
    file: Arc<Path>,
    /// Where each line break is.
    breaks: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) key: &'a str,
    value: &'a DeValue<'a>,
    start: usize,
    text: &'a Text,
}

impl Text {
    pub(super) fn new(text: &str, file: &Arc<Path>) -> Self {
        Self {
            file: Arc::clone(file),
            breaks: text.match_indices('\n').map(|(at, _)| at).collect(),
        }
    }

    /// In the order in which they are written.
    pub(super) fn entries<'a>(&'a self, table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
        let entries = table.iter().map(|(key, value)| Entry {
            key: key.get_ref(),
            value: value.get_ref(),
            start: key.span().start,
            text: self,
        });
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_key(|entry| entry.start);
        entries
    }
}

impl<'a> Entry<'a> {
    pub(super) fn place(&self) -> Place {
        let line = 1 + self.text.breaks.partition_point(|at| *at < self.start);
        Place { file: Arc::clone(&self.text.file), line }
    }

    pub(super) fn refuse(&self, cause: impl Display) -> Error {
        let (line, key) = (self.place().line, quoted(self.key));
        Error::new(ErrorKind::Format, format_args!("line {line}, {key}: {cause}"))
    }

    pub(super) fn is_table(&self) -> bool {
        self.value.is_table()
    }

    pub(super) fn entries(&self) -> Result<Vec<Self>> {
        let table = self.value.as_table().ok_or_else(|| self.refuse("this must be a table"))?;
        Ok(self.text.entries(table))
    }

    /// The entries of a table that may have these keys.
    pub(super) fn table(&self, keys: &[&str]) -> Result<Vec<Self>> {
        let entries = self.entries()?;
        match entries.iter().find(|entry| !keys.contains(&entry.key)) {
            Some(stray) => Err(stray.refuse(format_args!("the keys here are {}", keys.join(", ")))),
            None => Ok(entries),
        }
    }

    /// The items of a list. Anything else is a list of itself.
    pub(super) fn items(&self) -> Vec<Self> {
        let Some(list) = self.value.as_array() else { return vec![*self] };
        list.iter()
            .map(|item| Self { value: item.get_ref(), start: item.span().start, ..*self })
            .collect()
    }

    pub(super) fn text(&self) -> Result<&'a str> {
        self.value.as_str().map(str::trim).ok_or_else(|| self.refuse("this must be text in quotes"))
    }

    pub(super) fn texts(&self) -> Result<Vec<(&'a str, Self)>> {
        self.items().into_iter().map(|item| Ok((item.text()?, item))).collect()
    }

    /// The name and the model of each entity. In a list, the two are the same.
    pub(super) fn named_models(&self) -> Result<Vec<(&'a str, &'a str, Self)>> {
        if self.is_table() {
            self.entries()?.into_iter().map(|entry| Ok((entry.key, entry.text()?, entry))).collect()
        } else {
            Ok(self.texts()?.into_iter().map(|(model, item)| (model, model, item)).collect())
        }
    }

    pub(super) fn value(&self) -> Result<Value> {
        let value = match self.value {
            DeValue::String(text) => Some(Value::Text(text.to_string())),
            DeValue::Boolean(flag) => Some(Value::Bool(*flag)),
            DeValue::Integer(it) => {
                i128::from_str_radix(it.as_str(), it.radix()).ok().map(Value::Integer)
            }
            DeValue::Float(it) => {
                it.as_str().parse().ok().filter(|it: &f64| it.is_finite()).map(Value::Float)
            }
            _ => None,
        };
        value.ok_or_else(|| self.refuse("this must be a finite number, text, true or false"))
    }
}
