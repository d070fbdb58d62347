//! The names by which the files refer to each other's rows.

use std::collections::HashMap;

use devs_core::Result;

use super::table::Row;

/// Numbers names in the order in which they are first met.
#[derive(Default)]
pub(super) struct Names(HashMap<String, usize>);

impl Names {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn index(&mut self, name: &str) -> usize {
        let next = self.len();
        *self.0.entry(name.to_owned()).or_insert(next)
    }

    /// Adds the name in a cell, which must be new.
    pub fn define(&mut self, row: Row, column: &str) -> Result<usize> {
        let name = row.text(column)?;
        if self.0.contains_key(name) {
            return Err(row.bad(column, "as in an earlier row"));
        }
        Ok(self.index(name))
    }

    /// Looks up the name in a cell, which must be that of `what`.
    pub fn find(&self, row: Row, column: &str, what: &str) -> Result<usize> {
        let index = self.0.get(row.text(column)?).copied();
        index.ok_or_else(|| row.bad(column, format!("which is not {what}")))
    }
}
