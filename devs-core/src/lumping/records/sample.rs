//! The rows that detection goes by.

use std::path::Path;

use super::lines::Lines;
use super::row::{Row, is_missing};
use super::selection::Selection;
use super::table::{Layout, Table};
use super::{Reader, names};
use crate::support::error::Result;

/// This many later rows are added for a column that the first rows leave empty.
const LATER_ROWS: usize = 100;

/// The rows of the lines that were read ahead.
pub(super) fn first_rows(lines: &Lines, layout: &Layout) -> Vec<Row> {
    let mut rows = Table::new(lines.preview(), layout.clone()).sample();
    if rows.iter().any(|row| !row.is_malformed) {
        rows.retain(|row| !row.is_malformed);
    }
    rows
}

/// The selected ones among `first`. If those are few, or leave a column of times empty, the file is
/// searched for more. A pipe cannot be read twice.
pub(super) fn selected(
    first: &[Row],
    selection: &Selection,
    (path, lines, layout): (&Path, &Lines, &Layout),
    options: &Reader,
) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = first.iter().filter(|row| selection.keeps(row)).cloned().collect();
    let is_wanted = |column: &usize| {
        names::is_time(&layout.names[*column], options)
            && rows.iter().all(|row| is_missing(row.cell(*column)))
    };
    let mut wanted: Vec<(usize, usize)> =
        (0..layout.names.len()).filter(is_wanted).map(|column| (column, LATER_ROWS)).collect();
    let least = if rows.len() < first.len() { LATER_ROWS } else { 0 };
    if !lines.is_short && path.is_file() && (!wanted.is_empty() || rows.len() < least) {
        let (mut table, mut row) =
            (Table::new(Lines::open(path, options)?, layout.clone()), Row::default());
        let (last, mut bytes) = (first.last().map_or(0, |row| row.line), 0);
        while (!wanted.is_empty() || rows.len() < least)
            && bytes < 16 * super::MAX_LINE_BYTES
            && table.next(&mut row)?
        {
            let has = |(column, _): &(usize, usize)| !is_missing(row.cell(*column));
            if row.line > last
                && !row.is_malformed
                && selection.keeps(&row)
                && (rows.len() < least || wanted.iter().any(has))
            {
                wanted.iter_mut().filter(|own| has(own)).for_each(|(_, left)| *left -= 1);
                wanted.retain(|(_, left)| *left > 0);
                bytes += row.source.len();
                rows.push(row.clone());
            }
        }
    }
    if rows.is_empty() && !first.is_empty() {
        Err(selection.keeps_nothing(first, &layout.names))
    } else {
        Ok(rows)
    }
}
