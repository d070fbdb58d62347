//! Text and numbers, made fit for a page.

use std::fmt::Display;

/// Text that is safe between tags and in a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\'' => html.push_str("&#39;"),
            '\r' => {}
            _ => html.push(visible(letter)),
        }
    }
    html
}

/// HTML forbids control characters, and an override of direction would reverse its neighbours.
fn visible(letter: char) -> char {
    match letter {
        '\n' | '\t' => letter,
        '\u{202d}' | '\u{202e}' => char::REPLACEMENT_CHARACTER,
        _ if letter.is_control() => char::REPLACEMENT_CHARACTER,
        _ => letter,
    }
}

pub(crate) fn note(text: impl Display) -> String {
    format!("<p class=\"note\">{}</p>", escape(&text.to_string()))
}

/// A note that only the first `shown` of these things are shown, or nothing if all are.
pub(crate) fn cut_note(shown: usize, all: usize, things: &str) -> String {
    if all <= shown {
        return String::new();
    }
    note(format_args!("The first {} of {} {things} are shown.", count(shown), count(all)))
}

/// The width in a font of fixed width, where East Asian letters and emoji take two columns.
pub(crate) fn columns(text: &str) -> usize {
    text.chars().map(letter_columns).sum()
}

fn letter_columns(letter: char) -> usize {
    if letter >= '\u{2e80}' { 2 } else { 1 }
}

/// The length in bytes of the longest start of `text` that fits.
fn fitting(text: &str, width: usize) -> usize {
    let mut used = 0;
    let overflows = |(_, letter): &(usize, char)| {
        used += letter_columns(*letter);
        used > width
    };
    text.char_indices().find(overflows).map_or(text.len(), |(end, _)| end)
}

/// One line of at most `width` columns.
pub(crate) fn shorten(text: &str, width: usize) -> String {
    let end =
        if fitting(text, width) == text.len() { text.len() } else { fitting(text, width - 1) };
    let plain = |letter: char| if letter.is_whitespace() { ' ' } else { visible(letter) };
    text[..end].chars().map(plain).chain((end < text.len()).then_some('…')).collect()
}

/// At most `most` lines of `width` columns, broken between words where there are any.
pub(crate) fn wrap(text: &str, width: usize, most: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        if lines.len() + 1 == most {
            lines.push(shorten(rest, width));
            break;
        }
        let room = fitting(rest, width);
        let fits = &rest[..room];
        let is_whole = rest[room..].chars().next().is_none_or(char::is_whitespace);
        let gap = || fits.rfind([' ', '<', '(', '.', '_']).map(|gap| gap + 1);
        let end = fits.find('\n').or(is_whole.then_some(room)).or_else(gap).unwrap_or(room);
        lines.push(shorten(rest[..end].trim_end(), width));
        rest = rest[end..].trim_start();
    }
    lines
}

/// `12,345`
pub(crate) fn count(count: impl Display) -> String {
    let mut digits = count.to_string();
    for position in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(position, ',');
    }
    digits
}

/// `1 state`, `2 states`
pub(crate) fn counted(number: usize, thing: &str) -> String {
    format!("{} {thing}{}", count(number), if number == 1 { "" } else { "s" })
}

/// Four significant digits.
pub(crate) fn number(value: f64) -> String {
    estimate(crate::support::stats::Estimate::new(value, None))
}

/// As an estimate prints, but short at any magnitude.
pub(crate) fn estimate(estimate: crate::support::stats::Estimate) -> String {
    let mean = estimate.mean;
    match estimate.half_width {
        _ if mean.is_nan() => "undefined".to_owned(),
        _ if mean == 0.0 || (1e-5..1e12).contains(&mean.abs()) => estimate.to_string(),
        Some(half_width) => format!("{mean:.3e} ± {half_width:.1e}"),
        None => format!("{mean:.3e}"),
    }
}

/// A share in percent, which is never rounded to none or all.
pub(crate) fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 0.1 => "<0.1%".to_owned(),
        percent if percent > 99.9 && percent < 100.0 => ">99.9%".to_owned(),
        percent if (10.0..99.0).contains(&percent) || percent == 100.0 => format!("{percent:.0}%"),
        percent => format!("{percent:.1}%"),
    }
}
