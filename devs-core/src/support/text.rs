//! Users' text in tables, in CSV and on a terminal, where it must stay text.

use std::fmt::Display;

/// Whether a character could end a line or command a terminal.
pub(crate) fn is_unprintable(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}')
}

/// The text on one line, with escapes for what is not printable.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len() + 1);
    for letter in text.chars() {
        if is_unprintable(letter) {
            safe.extend(letter.escape_default())
        } else {
            safe.push(letter)
        }
    }
    safe
}

pub(crate) fn csv_field(text: &str) -> String {
    // A spreadsheet would run such text as a formula. Looking past apostrophes lets a reader tell
    // the added one from the text's own.
    let is_formula = text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !text.parse().is_ok_and(f64::is_finite);
    let guard = if is_formula { "'" } else { "" };
    if text.contains(|letter| matches!(letter, '"' | ',' | ';') || is_unprintable(letter)) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// The rows in aligned columns, each ending its line.
pub(crate) fn table(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<str>>>,
) -> String {
    let rows =
        rows.into_iter().map(|row| row.into_iter().map(|cell| printable(cell.as_ref())).collect());
    let rows: Vec<Vec<String>> = rows.collect();
    let mut widths = Vec::new();
    for row in &rows {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().clamp(*width, u16::MAX.into());
        }
    }
    let line = |row: &Vec<String>| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("{}\n", cells.join("   ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// What `Debug` writes. `format!` would panic on a faulty one, and looking must not end a run.
pub fn debug_text(value: &dyn std::fmt::Debug) -> String {
    let mut text = String::new();
    let _ = std::fmt::write(&mut text, format_args!("{value:?}"));
    text
}

/// One word for a POSIX shell.
#[cfg(all(feature = "cli", feature = "report"))]
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+=:,./".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// As `println!`, which would panic on a closed pipe.
#[cfg(feature = "cli")]
pub(crate) fn print_line(text: impl Display) -> crate::support::error::Result<()> {
    use std::io::Write;

    match writeln!(std::io::stdout(), "{text}") {
        // On a broken pipe, a reader such as `head` has seen what it wanted.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(crate::support::error::Error::new(
                crate::support::error::ErrorKind::Io,
                format_args!("cannot print: {error}"),
            ))
        }
        _ => Ok(()),
    }
}

/// The start of a text from outside, on one line and fit for a terminal.
pub(crate) fn excerpt(text: impl Display, letters: usize) -> String {
    shortened(&text.to_string(), letters, printable)
}

/// A name that a user gave, for a message: an excerpt in backticks.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", excerpt(text, 100))
}

/// Text from a data file, for a message. As a string literal it shows every space and odd character.
#[cfg(feature = "records")]
pub(crate) fn literal(text: &str) -> String {
    shortened(text, 60, |start| format!("{start:?}"))
}

fn shortened(text: &str, letters: usize, show: impl Fn(&str) -> String) -> String {
    text.char_indices()
        .nth(letters)
        .map_or_else(|| show(text), |(end, _)| show(&text[..end]) + "...")
}

/// Pairs that serde writes as a map, in their own order.
#[cfg(feature = "serde")]
pub(crate) struct Entries<'a, V>(pub(crate) Vec<(&'a str, V)>);

#[cfg(feature = "serde")]
impl<V: serde::Serialize> serde::Serialize for Entries<'_, V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

/// Text as a string of JSON.
#[cfg(feature = "inspect")]
pub(crate) fn json_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.extend(['\\', letter]),
            _ if is_unprintable(letter) => quoted += &format!("\\u{:04x}", u32::from(letter)),
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}
