//! The one place where text becomes an identifier or a type.

use devs_core::{Error, ErrorKind, Result};
use quote::format_ident;
use syn::parse::Parse;
use syn::{Ident, Path, Type};

use crate::wording::abridged;

/// What the modeller calls things.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Names {
    pub(crate) name: String,
    pub(crate) base: Option<String>,
    pub(crate) core: String,
    pub(crate) public: bool,
}

impl Names {
    pub(crate) fn new(name: String) -> Self {
        Self { name, base: None, core: "::devs_core".to_owned(), public: false }
    }

    /// Takes the name in a trace as the base, unless there is one. A type can hold code, as in
    /// `[u8; { .. }]`, so a file may give only names and their arguments.
    pub(crate) fn default_base(&mut self, observed: &str) -> Result<()> {
        const LONGEST: usize = 200;
        let is_plain = |c: char| c.is_alphanumeric() || "_<>(), ".contains(c);
        if self.base.is_some() {
            return Ok(());
        }
        if observed.len() > LONGEST
            || !observed.chars().all(is_plain)
            || parse::<Type>(observed, "type").is_err()
        {
            let cause = format!(
                "the trace is of {:?}, which is no plain name; give the type with --base",
                abridged(observed)
            );
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        self.base = Some(observed.to_owned());
        Ok(())
    }

    /// The lumped model's name, its base's type and the core crate's path.
    pub(crate) fn parse(&self) -> Result<(Ident, Option<Type>, Path)> {
        Ok((
            parse_name(&self.name, "name for a type")?,
            self.base.as_deref().map(|base| parse(base, "type")).transpose()?,
            parse(&self.core, "path")?,
        ))
    }
}

/// An identifier with nothing around it, not even a comment.
pub(crate) fn parse_name(text: &str, what: &str) -> Result<Ident> {
    let name: Ident = parse(text, what)?;
    if name == text {
        Ok(name)
    } else {
        Err(Error::new(ErrorKind::Setting, format_args!("{text:?} is not a Rust {what}")))
    }
}

fn parse<T: Parse>(text: &str, what: &str) -> Result<T> {
    syn::parse_str(text)
        .map_err(|_| Error::new(ErrorKind::Setting, format_args!("{text:?} is not a Rust {what}")))
}

/// A constant's name. The number makes it unique and no keyword; the words only help the reader.
pub(crate) fn constant(prefix: &str, number: usize, text: &str) -> Ident {
    format_ident!("{prefix}{number}{}", words(text).to_ascii_uppercase())
}

/// The name of a port or an argument for some text: its words in lower case, after `prefix` if they alone
/// would not do, and with a number if the name is taken.
#[cfg(any(feature = "records", feature = "study"))]
pub(crate) fn identifier(prefix: &str, value: &str, is_taken: impl Fn(&str) -> bool) -> String {
    // Words without their accents, or with a sign lost, would name another value.
    let words = if value.is_ascii() { words(value).to_ascii_lowercase() } else { String::new() };
    let is_negative =
        value.strip_prefix('-').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let words = if is_negative { format!("_minus{words}") } else { words };
    let bare = words.trim_start_matches('_');
    // syn does not know that `gen` is reserved since the edition of 2024.
    let stands_alone = !is_negative && bare != "gen" && parse::<Ident>(bare, "name").is_ok();
    let name = if stands_alone { bare.to_owned() } else { format!("{prefix}{words}") };
    let numbered =
        (if words.is_empty() { 1 } else { 2 }..).map(|number| format!("{name}_{number}"));
    let plain = (!words.is_empty()).then(|| name.clone());
    plain.into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or(name)
}

/// A name in snake case as that of a type or a variant. No two give the same.
pub(crate) fn camel_case(name: &str) -> String {
    let word = |word: &str| match word.split_at_checked(1) {
        Some((first, rest)) if first.chars().all(|c| c.is_ascii_lowercase()) => {
            first.to_ascii_uppercase() + rest
        }
        _ => format!("_{word}"),
    };
    name.split('_').map(word).collect()
}

/// The first few words of ASCII letters and digits, each after an underscore.
fn words(text: &str) -> String {
    const LONGEST: usize = 24;
    let mut name = String::new();
    for word in text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        if name.len() + word.len() < LONGEST {
            name.extend(["_", word]);
        }
    }
    name
}

/// What says most about a state in a few words: the values of its kept fields.
pub(crate) fn gist(state: &str) -> String {
    let values: Vec<&str> =
        state.split('=').skip(1).filter_map(|rest| rest.split([',', ')']).next()).collect();
    if values.is_empty() { state.to_owned() } else { values.join(" ") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gives_an_identifier() {
        assert_eq!(constant("S", 3, &gist("{a: active(phase=Busy, queue=2)}")), "S3_BUSY_2");
        assert_eq!(constant("ON", 0, "*/ fn \"\n\u{202e}é"), "ON0_FN");
        assert_eq!(constant("S", 1, &"x".repeat(99)), "S1");
    }
}
