//! The one place where text becomes an identifier or a type.

use devs_core::{Error, ErrorKind, Result};
use quote::format_ident;
use syn::parse::Parse;
use syn::{Ident, Path, Type};

/// What the modeller calls things.
#[derive(Clone, Debug)]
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

    /// The lumped model's name, its base's type and the core crate's path.
    pub(crate) fn parse(&self) -> Result<(Ident, Type, Path)> {
        let name: Ident = parse(&self.name, "name for a type")?;
        if name != self.name {
            return Err(Error::new(
                ErrorKind::Setting,
                format_args!("{:?} is not a Rust name for a type", self.name),
            ));
        }
        Ok((
            name,
            parse(self.base.as_deref().unwrap_or_default(), "type")?,
            parse(&self.core, "path")?,
        ))
    }
}

fn parse<T: Parse>(text: &str, what: &str) -> Result<T> {
    syn::parse_str(text)
        .map_err(|_| Error::new(ErrorKind::Setting, format_args!("{text:?} is not a Rust {what}")))
}

/// A constant's name. The number makes it unique and no keyword; the words only help the reader.
pub(super) fn constant(prefix: &str, number: usize, text: &str) -> Ident {
    const LONGEST: usize = 24;
    let mut name = String::new();
    for word in text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        if name.len() + word.len() < LONGEST {
            name.extend(["_", &word.to_ascii_uppercase()]);
        }
    }
    format_ident!("{prefix}{number}{name}")
}

/// What says most about a state in a few words: the values of its kept fields.
pub(super) fn gist(state: &str) -> String {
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
