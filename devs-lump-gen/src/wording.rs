//! Numbers and users' text, as reports show them.

/// Users' text ends up in comments and in messages to Cargo, and must not break out of its line.
pub(crate) fn one_line(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        match character {
            '"' | '\'' | '\\' => line.push(character),
            _ => line.extend(character.escape_debug()),
        }
    }
    line
}

/// The size of a model's error as a share of the actual value, or 1 if there is no such share.
pub(crate) fn relative_error(own: f64, actual: f64) -> f64 {
    match (own / actual - 1.0).abs() {
        _ if own == actual => 0.0,
        error if error.is_finite() => error,
        _ => 1.0,
    }
}

/// A share as a percentage.
pub(crate) fn percent(share: f64) -> String {
    if share.is_finite() { format!("{:.1}%", 100.0 * share) } else { "an unknown share".to_owned() }
}

/// The start of a long name.
pub(crate) fn abridged(name: &str) -> String {
    const SHOWN: usize = 300;
    name.char_indices()
        .nth(SHOWN)
        .map_or_else(|| name.to_owned(), |(end, _)| format!("{} ...", &name[..end]))
}

/// Lines of aligned columns. The first is flush left, and those from `plain` on are not padded.
pub(crate) fn aligned<const N: usize>(rows: &[[String; N]], plain: usize) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let cell = |(column, text): (usize, &String)| match column {
        0 => format!("{text:0$}", width(0)),
        _ => format!("   {text:>0$}", if column < plain { width(column) } else { 0 }),
    };
    rows.iter().map(|row| row.iter().enumerate().map(cell).collect::<String>() + "\n").collect()
}

/// `a`, `a and b`, or `a, b and c`.
pub(crate) fn listed(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
