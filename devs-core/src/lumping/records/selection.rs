//! The rows that `--where` keeps.

use super::columns::find;
use super::row::Row;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::literal;

#[derive(Default)]
pub(super) struct Selection(Vec<Condition>);

struct Condition {
    column: usize,
    /// It holds if the cell is one of these, or with `is_negated` if it is none.
    values: Vec<String>,
    is_negated: bool,
}

impl Selection {
    pub(super) fn new(conditions: &[String], names: &[String]) -> Result<Self> {
        let mut all: Vec<Condition> = Vec::new();
        for text in conditions {
            let Some((name, value)) = text.split_once('=') else {
                return Err(Error::new(
                    ErrorKind::Setting,
                    format_args!(
                        "--where takes COLUMN=VALUE or COLUMN!=VALUE, not {}",
                        literal(text)
                    ),
                ));
            };
            let (is_negated, value) = (name.ends_with('!'), value.trim().to_owned());
            let column = find(names, name.trim_end_matches('!').trim())?;
            match all.iter_mut().find(|own| (own.column, own.is_negated) == (column, is_negated)) {
                Some(own) => own.values.push(value),
                None => all.push(Condition { column, values: vec![value], is_negated }),
            }
        }
        Ok(Self(all))
    }

    #[inline]
    pub(super) fn keeps(&self, row: &Row) -> bool {
        // A malformed row goes on, to be counted as one.
        row.is_malformed
            || self.0.iter().all(|own| {
                own.values.iter().any(|value| value == row.cell(own.column)) != own.is_negated
            })
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|condition| condition.column)
    }

    /// The error for a selection that keeps nothing, with some of the values that `rows` have.
    pub(super) fn keeps_nothing(&self, rows: &[Row], names: &[String]) -> Error {
        let values = |column: usize| {
            let cells: std::collections::BTreeSet<&str> =
                rows.iter().map(|row| row.cell(column)).collect();
            format!(
                "{} has {}",
                literal(&names[column]),
                cells.into_iter().take(10).map(literal).collect::<Vec<_>>().join(", ")
            )
        };
        Error::new(
            ErrorKind::Setting,
            format_args!(
                "--where keeps no row; in the first rows, {}",
                self.columns().map(values).collect::<Vec<_>>().join("; ")
            ),
        )
    }
}
