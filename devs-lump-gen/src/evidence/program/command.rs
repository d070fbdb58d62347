//! A command as words, with places for the paths, the seed and the settings of each run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use devs_core::{Error, ErrorKind, Result};

use crate::wording::listed;

pub(super) const ARRIVALS: &str = "arrivals";
pub(super) const DEPARTURES: &str = "departures";
pub(super) const LEVELS: &str = "levels";
pub(super) const SEED: &str = "seed";

#[derive(Debug, PartialEq)]
enum Piece {
    Text(String),
    Place(String),
}

#[derive(Debug)]
pub(super) struct Command(Vec<Vec<Piece>>);

impl Command {
    /// It must have a place for each of `needed`, and may have one for the seed.
    pub(super) fn parse(text: &str, needed: &[&str]) -> Result<Self> {
        let refuse = |cause: String| Error::new(ErrorKind::Setting, format!("the command {cause}"));
        let words = shlex::split(text).filter(|words| !words.is_empty());
        let words =
            words.ok_or_else(|| refuse("is empty, or has a quote that is not closed".into()))?;
        let command = Self(words.iter().map(|word| pieces(word)).collect());
        let places = || {
            let all = command.0.iter().flatten();
            all.filter_map(
                |piece| if let Piece::Place(name) = piece { Some(&**name) } else { None },
            )
        };
        if let Some(name) = places().find(|name| *name != SEED && !needed.contains(name)) {
            let known = listed(needed.iter().chain(&[SEED]).map(|name| format!("{{{name}}}")));
            let hint = match name {
                LEVELS => "Give a file of levels".to_owned(),
                _ => {
                    format!("Vary it as a setting, or write {{{{{name}}}}} to pass it as it stands")
                }
            };
            return Err(refuse(format!("has {{{name}}}, and there are only {known}. {hint}")));
        } else if let Some(name) = needed.iter().find(|name| places().all(|own| own != **name)) {
            return Err(refuse(format!("lacks {{{name}}}, so the program cannot be told that")));
        }
        Ok(command)
    }

    /// The words of one run. A value is never split or looked into.
    pub(super) fn words(&self, value: impl Fn(&str) -> OsString) -> Vec<OsString> {
        let text = |piece: &Piece| match piece {
            Piece::Text(text) => text.into(),
            Piece::Place(name) => value(name),
        };
        self.0.iter().map(|word| word.iter().map(text).collect()).collect()
    }

    /// The executable, and the files that the other words name, also after a `=`.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for (index, word) in self.0.iter().enumerate() {
            let [Piece::Text(word)] = &word[..] else { continue };
            if index == 0 && Path::new(word).components().count() == 1 {
                let folders = std::env::var_os("PATH").unwrap_or_default();
                let mut all = std::env::split_paths(&folders).map(|folder| folder.join(word));
                files.extend(all.find(|file| file.is_file()));
            } else {
                let paths = [word.as_str()].into_iter().chain(word.split_once('=').map(|it| it.1));
                files.extend(paths.map(PathBuf::from).filter(|file| file.is_file()));
            }
        }
        files
    }
}

/// Whether text can stand in braces as a place.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Braces around anything but a name are text, as in a script for awk.
fn pieces(word: &str) -> Vec<Piece> {
    let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), word);
    let named = |text: &'_ str, [open, close]: [&str; 2]| {
        let (name, _) = text.strip_prefix(open)?.split_once(close)?;
        is_name(name).then(|| name.to_owned())
    };
    while let Some(first) = rest.chars().next() {
        let length = if let Some(name) = named(rest, ["{{", "}}"]) {
            text += &format!("{{{name}}}");
            name.len() + 4
        } else if let Some(name) = named(rest, ["{", "}"]) {
            let length = name.len() + 2;
            pieces.extend([Piece::Text(std::mem::take(&mut text)), Piece::Place(name)]);
            length
        } else {
            text.push(first);
            first.len_utf8()
        };
        rest = &rest[length..];
    }
    pieces.push(Piece::Text(text));
    pieces
}

/// The words as one could type them.
pub(super) fn shown(words: &[OsString]) -> String {
    let words: Vec<_> = words.iter().map(|word| word.to_string_lossy()).collect();
    shlex::try_join(words.iter().map(|word| &**word)).unwrap_or_else(|_| words.join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_filled_within_words_and_values_stay_whole() {
        let text = r#"sim "a b" --in={arrivals},{seed} '{print $1}' {{seed}} $HOME;x {}"#;
        let words = Command::parse(text, &[ARRIVALS])
            .unwrap()
            .words(|name| format!("<{name} {{seed}}>").into());
        let filled = "--in=<arrivals {seed}>,<seed {seed}>";
        assert_eq!(words, ["sim", "a b", filled, "{print $1}", "{seed}", "$HOME;x", "{}"]);
    }
}
