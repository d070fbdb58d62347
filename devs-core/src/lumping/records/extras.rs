//! The further columns that a model may take as features: numbers, or text with few values.

use std::collections::HashMap;

use super::conventions::Conventions;
use super::row::{Row, is_missing};
use super::scale::{Spelling, spelling_of};
use super::{MAX_CLASSES, MAX_NAME_BYTES, on_line};
use crate::support::error::{ErrorKind, Result};
use crate::support::text::literal;

pub(super) struct Extra {
    column: usize,
    /// For a column of text, the number of each value.
    labels: Option<HashMap<String, usize>>,
}

impl Extra {
    pub(super) fn new(column: usize, sample: &[Row]) -> Self {
        Self {
            column,
            labels: (spelling_of(sample, column) != Some(Spelling::Number)).then(HashMap::new),
        }
    }

    /// The row's number, or that of its text. It is NaN if the row has none.
    pub(super) fn read(
        &mut self,
        row: &Row,
        conventions: &mut Conventions,
        names: &[String],
    ) -> Result<f64> {
        let cell = row.cell(self.column);
        let fault = |kind, cause: &str| {
            on_line(
                kind,
                row.line,
                format_args!(
                    "{} in the feature {} {cause}",
                    literal(cell),
                    literal(&names[self.column])
                ),
            )
        };
        let Some(labels) = &mut self.labels else {
            if is_missing(cell) {
                return Ok(f64::NAN);
            }
            return conventions
                .number(cell)
                .map(|number| number.to_f64())
                .map_err(|doubt| fault(ErrorKind::Format, doubt.explanation()));
        };
        let next = labels.len();
        match labels.get(cell) {
            Some(number) => Ok(*number as f64),
            None if cell.is_empty() => Ok(f64::NAN),
            None if next < MAX_CLASSES && cell.len() <= MAX_NAME_BYTES => {
                Ok(*labels.entry(cell.to_owned()).or_insert(next) as f64)
            }
            None => Err(fault(
                ErrorKind::Limit,
                &format!(
                    "is past the limit of {MAX_CLASSES} different texts of {MAX_NAME_BYTES} bytes"
                ),
            )),
        }
    }

    /// The texts by their numbers, unless the column has numbers.
    pub(super) fn into_labels(self) -> Option<Vec<String>> {
        let mut labels: Vec<_> = self.labels?.into_iter().collect();
        labels.sort_unstable_by_key(|(_, number)| *number);
        Some(labels.into_iter().map(|(text, _)| text).collect())
    }
}
