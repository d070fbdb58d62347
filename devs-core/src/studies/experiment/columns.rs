//! The values of named measures, one row for each replication, batch or window of time.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::support::parameters::Value;

/// All columns have the same length. NaN stands where a row lacked the measure.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub(super) struct Columns {
    columns: Vec<(String, Vec<f64>)>,
    positions: HashMap<String, usize>,
    rows: usize,
}

impl Columns {
    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.columns.iter().map(|(name, values)| (name.as_str(), values.as_slice()))
    }

    pub(super) fn get(&self, name: &str) -> Option<&[f64]> {
        self.positions.get(name).map(|position| self.columns[*position].1.as_slice())
    }

    pub(super) fn push_row<'a>(&mut self, row: impl Iterator<Item = (&'a str, f64)>) {
        self.rows += 1;
        self.columns.iter_mut().for_each(|(_, values)| values.push(f64::NAN));
        for (name, value) in row {
            let position = self.positions.get(name).copied().unwrap_or_else(|| {
                self.positions.insert(name.to_owned(), self.columns.len());
                self.columns.push((name.to_owned(), vec![f64::NAN; self.rows]));
                self.columns.len() - 1
            });
            self.columns[position].1[self.rows - 1] = value;
        }
    }

    pub(super) fn append(&mut self, other: &Self) {
        for row in 0..other.rows {
            self.push_row(other.iter().map(|(name, values)| (name, values[row])));
        }
    }
}

/// All NaNs are alike.
impl PartialEq for Columns {
    fn eq(&self, other: &Self) -> bool {
        Stored::from(self.clone()).0 == Stored::from(other.clone()).0
    }
}

/// JSON has only finite numbers, so the others are text.
#[derive(Serialize, Deserialize)]
struct Stored(Vec<(String, Vec<Value>)>);

impl From<Columns> for Stored {
    fn from(Columns { columns, .. }: Columns) -> Self {
        let store = |value: f64| {
            if value.is_finite() { Value::Float(value) } else { value.to_string().into() }
        };
        Self(
            columns
                .into_iter()
                .map(|(name, values)| (name, values.into_iter().map(store).collect()))
                .collect(),
        )
    }
}

impl TryFrom<Stored> for Columns {
    type Error = &'static str;

    fn try_from(Stored(stored): Stored) -> Result<Self, Self::Error> {
        let mut all =
            Self { rows: stored.first().map_or(0, |(_, values)| values.len()), ..Self::default() };
        for (name, values) in stored {
            let load = |value: &Value| value.as_f64().or_else(|| value.to_string().parse().ok());
            let values: Vec<f64> =
                values.iter().map(load).collect::<Option<_>>().ok_or("a value is no number")?;
            if values.len() != all.rows
                || all.positions.insert(name.clone(), all.columns.len()).is_some()
            {
                return Err("its measures do not form a table");
            }
            all.columns.push((name, values));
        }
        Ok(all)
    }
}
