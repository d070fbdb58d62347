use std::fmt::Display;

use super::text::{cut_note, escape};

const MAX_ROWS: usize = 2_000;
const SCROLLS_ABOVE: usize = 40;

/// Rows of text under a header. Columns of numbers are set flush right.
///
/// The first 2,000 rows are shown.
#[derive(Clone, Debug)]
#[must_use]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    all_rows: usize,
    /// The style of each row's last cell, which then shows as a badge.
    badges: Vec<&'static str>,
    summary: Option<String>,
}

impl Table {
    /// A table with these columns and no rows.
    pub fn new(header: impl IntoIterator<Item = impl Display>) -> Self {
        let header = texts(header);
        Self { header, rows: Vec::new(), all_rows: 0, badges: Vec::new(), summary: None }
    }

    /// Adds a row. One that is shorter than the others is filled with empty cells.
    pub fn row(mut self, cells: impl IntoIterator<Item = impl Display>) -> Self {
        self.all_rows += 1;
        if self.rows.len() < MAX_ROWS {
            self.rows.push(texts(cells));
        }
        self
    }

    /// Adds several rows.
    pub fn rows(
        self,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Display>>,
    ) -> Self {
        rows.into_iter().fold(self, Self::row)
    }

    /// Shows only `summary` until the reader opens the table.
    pub fn folded(mut self, summary: impl Display) -> Self {
        self.summary = Some(summary.to_string());
        self
    }

    pub(crate) fn badges(mut self, styles: Vec<&'static str>) -> Self {
        self.badges = styles;
        self
    }

    pub(super) fn html(&self) -> String {
        let width = self.rows.iter().chain([&self.header]).map(Vec::len).max().unwrap_or(0);
        let classes: Vec<&str> = (0..width)
            .map(|column| if self.holds_numbers(column) { " class=\"number\"" } else { "" })
            .collect();
        let line = |tag: &str, cells: &[String], badge: Option<&&str>| {
            let cell = |(column, class): (usize, &&str)| {
                let text = cells.get(column).map(|text| escape(text)).unwrap_or_default();
                match badge.filter(|_| column + 1 == width) {
                    Some(style) => format!("<td><span class=\"badge {style}\">{text}</span></td>"),
                    None => format!("<{tag}{class}>{text}</{tag}>"),
                }
            };
            format!("<tr>{}</tr>\n", classes.iter().enumerate().map(cell).collect::<String>())
        };
        let rows = self.rows.iter().enumerate();
        let class = if rows.len() > SCROLLS_ABOVE { "table long" } else { "table" };
        let table = format!(
            "<div class=\"{class}\"><table>\n<thead>{}</thead>\n<tbody>\n{}</tbody></table></div>{}",
            line("th", &self.header, None),
            rows.map(|(row, cells)| line("td", cells, self.badges.get(row))).collect::<String>(),
            cut_note(MAX_ROWS, self.all_rows, "rows"),
        );
        match &self.summary {
            Some(text) => format!("<details><summary>{}</summary>{table}</details>", escape(text)),
            None => table,
        }
    }

    /// Whether at least half of a column's filled cells are numbers, with or without an interval,
    /// and the rest are short.
    fn holds_numbers(&self, column: usize) -> bool {
        let is_number = |cell: &&String| {
            cell.contains(|letter: char| letter.is_ascii_digit())
                && !cell.contains(", ")
                && cell.chars().all(|letter| "0123456789+-−.,e±%<> ".contains(letter))
        };
        let cells =
            || self.rows.iter().filter_map(|row| row.get(column)).filter(|cell| !cell.is_empty());
        cells().all(|cell| cell.len() <= 12 || is_number(&cell))
            && 2 * cells().filter(is_number).count() >= cells().count().max(1)
    }
}

fn texts(cells: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    cells.into_iter().map(|cell| cell.to_string()).collect()
}
