//! The entity structure base: a folder of structures and prunings, with their earlier revisions.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use super::uses::{USE, references};
use super::{read_text, write_text};
use crate::modelling::entity::axioms::is_name;
use crate::modelling::entity::{EntityStructure, Pruning, listed};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::problem;
use crate::support::text::quoted;

const LONGEST_NAME: usize = 100;

/// A folder of structures and prunings, each under a name of its own.
///
/// Saving under a name that is taken keeps the old contents, which `name@1`, `name@2` and so on
/// then load. Other files in the folder are left alone. One process may change it at a time.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
}

/// An entry of a [`Folder`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// Its name.
    pub name: String,
    /// What it is.
    pub kind: SavedKind,
    /// The number of its latest revision, from 1.
    pub revision: u32,
}

/// What a [`Saved`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SavedKind {
    /// An [`EntityStructure`], in `NAME.structure.json`.
    Structure,
    /// A [`Pruning`], in `NAME.pruning.toml`.
    Pruning,
}

impl SavedKind {
    fn suffix(self) -> &'static str {
        match self {
            Self::Structure => ".structure.json",
            Self::Pruning => ".pruning.toml",
        }
    }

    fn word(self) -> &'static str {
        match self {
            Self::Structure => "structure",
            Self::Pruning => "pruning",
        }
    }
}

/// A file of the folder: its name, its kind, and its number if it is an earlier revision.
type File = (String, SavedKind, Option<u32>);

impl Folder {
    /// Opens a folder, and makes it if it is not there.
    ///
    /// # Errors
    /// If it cannot be made.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let folder = Self::at(path.as_ref());
        fs::create_dir_all(&folder.path)
            .map_err(|error| folder.failed("make the folder", error))?;
        Ok(folder)
    }

    /// All that is saved, by name.
    ///
    /// # Errors
    /// If the folder cannot be read.
    pub fn list(&self) -> Result<Vec<Saved>> {
        let saved = |files: &[File]| {
            let ((name, kind, first), (.., last)) = (&files[0], &files[files.len() - 1]);
            // The latest revision has no number, unless someone has removed its file.
            let revision = last.unwrap_or(0).saturating_add(first.is_none().into());
            Saved { name: name.clone(), kind: *kind, revision }
        };
        Ok(self.files()?.chunk_by(|a, b| (&a.0, a.1) == (&b.0, b.1)).map(saved).collect())
    }

    /// Saves a structure, and returns the number of its revision.
    ///
    /// # Errors
    /// If the name is not up to 100 bytes of letters, digits and `_-+&`, belongs to a pruning, or
    /// the file cannot be written.
    pub fn save_structure(&self, name: &str, structure: &EntityStructure) -> Result<u32> {
        self.save(name, SavedKind::Structure, &structure.to_json()?)
    }

    /// Saves a pruning, and returns the number of its revision.
    ///
    /// # Errors
    /// As for [`Folder::save_structure`].
    pub fn save_pruning(&self, name: &str, pruning: &Pruning) -> Result<u32> {
        self.save(name, SavedKind::Pruning, &pruning.to_toml())
    }

    /// Loads the structure `name`, or `name@revision`.
    ///
    /// # Errors
    /// If there is none, or as for [`EntityStructure::read`].
    pub fn load_structure(&self, name: &str) -> Result<EntityStructure> {
        EntityStructure::read(self.find(name, SavedKind::Structure)?)
    }

    /// Loads the pruning `name`, or `name@revision`, and puts in those that it refers to.
    ///
    /// # Errors
    /// If there is none, or as for [`Pruning::read`].
    pub fn load_pruning(&self, name: &str) -> Result<Pruning> {
        Pruning::read(self.find(name, SavedKind::Pruning)?)
    }

    /// Copies `from`, or `from@revision`, to a new name, as its first revision.
    ///
    /// # Errors
    /// If `from` is not there, `to` is taken or no name, or a file cannot be read or written.
    pub fn copy(&self, from: &str, to: &str) -> Result<()> {
        let kind = self.entry(split(from).0)?.kind;
        self.check_free(to)?;
        self.save(to, kind, &read_text(&self.find(from, kind)?)?).map(drop)
    }

    /// Renames an entry, with all its revisions.
    ///
    /// # Errors
    /// As for [`Folder::copy`], and if anything saved refers to it.
    pub fn rename(&self, from: &str, to: &str) -> Result<()> {
        let files = self.unreferenced_files(from, true)?;
        self.check_free(to)?;
        files.into_iter().try_for_each(|(_, kind, number)| {
            let renamed = fs::rename(self.file(from, kind, number), self.file(to, kind, number));
            renamed.map_err(|error| self.failed(format_args!("rename `{from}`"), error))
        })
    }

    /// Deletes an entry, with all its revisions.
    ///
    /// # Errors
    /// If it is not there, anything else saved refers to it, or a file cannot be removed.
    pub fn delete(&self, name: &str) -> Result<()> {
        // The latest goes last, so that an interruption leaves an entry that can be deleted again.
        self.unreferenced_files(name, false)?.into_iter().rev().try_for_each(|(_, kind, number)| {
            let removed = fs::remove_file(self.file(name, kind, number));
            removed.map_err(|error| self.failed(format_args!("delete `{name}`"), error))
        })
    }

    pub(super) fn at(path: &Path) -> Self {
        Self { path: path.to_owned() }
    }

    /// The file of `name` or `name@revision`.
    pub(super) fn find(&self, wanted: &str, kind: SavedKind) -> Result<PathBuf> {
        let (name, number) = split(wanted);
        let file = self.file(name, kind, number);
        if is_entry_name(name) && file.is_file() {
            return Ok(file);
        }
        match self.entry(name)? {
            saved if saved.kind != kind => Err(self.is_other_kind(&saved)),
            saved if number == Some(saved.revision) => Ok(self.file(name, kind, None)),
            saved => Err(self.refuse(format_args!(
                "there is no `{wanted}`; the latest revision is {}",
                saved.revision
            ))),
        }
    }

    pub(super) fn refuse(&self, cause: impl Display) -> Error {
        problem(ErrorKind::Setting, &self.path, cause)
    }

    fn save(&self, name: &str, kind: SavedKind, text: &str) -> Result<u32> {
        let file = self.file(name, kind, None);
        let Some(saved) = self.list()?.into_iter().find(|saved| saved.name == name) else {
            self.check_free(name)?;
            return write_text(&file, text).map(|()| 1);
        };
        if saved.kind != kind {
            return Err(self.is_other_kind(&saved));
        }
        if file.exists() {
            let old = read_text(&file)?;
            if old == text {
                return Ok(saved.revision);
            }
            write_text(&self.file(name, kind, Some(saved.revision)), &old)?;
        }
        write_text(&file, text).map(|()| saved.revision.saturating_add(1))
    }

    fn entry(&self, name: &str) -> Result<Saved> {
        let all = self.list()?;
        all.iter().find(|saved| saved.name == name).cloned().ok_or_else(|| {
            let names = listed(all.iter().map(|saved| format!("`{}`", saved.name)), ", ");
            self.refuse(format_args!("nothing is saved as {}; there are {names}", quoted(name)))
        })
    }

    /// Names that differ only in case are one file on some systems.
    fn check_free(&self, name: &str) -> Result<()> {
        if !is_entry_name(name) {
            return Err(self.refuse(format_args!(
                "{} cannot be a name: use up to {LONGEST_NAME} letters, digits and `_-+&`",
                quoted(name)
            )));
        }
        match self.files()?.iter().find(|(taken, ..)| taken.to_lowercase() == name.to_lowercase()) {
            Some((taken, ..)) => Err(self.refuse(format_args!("the name `{taken}` is taken"))),
            None => Ok(()),
        }
    }

    fn unreferenced_files(&self, name: &str, by_itself_too: bool) -> Result<Vec<File>> {
        let kind = self.entry(name)?.kind;
        let refers = |(other, kind, number): &File| {
            (by_itself_too || other != name)
                && refers_to(&self.file(other, *kind, *number), *kind, name)
        };
        let in_words = |(other, _, number): File| {
            number.map(|number| format!("{other}@{number}")).unwrap_or(other)
        };
        let referrers: Vec<_> = self.files()?.into_iter().filter(refers).map(in_words).collect();
        if !referrers.is_empty() {
            let referrers = listed(referrers.iter().map(|it| format!("`{it}`")), ", ");
            return Err(self.refuse(format_args!("`{name}` is still used by {referrers}")));
        }
        Ok(self.files()?.into_iter().filter(|file| (&*file.0, file.1) == (name, kind)).collect())
    }

    /// In order, so that each latest revision is followed by its earlier ones.
    fn files(&self) -> Result<Vec<File>> {
        let (failed, mut files) = (|error| self.failed("read the folder", error), Vec::new());
        crate::support::file::dependencies::note(&self.path, false);
        for entry in fs::read_dir(&self.path).map_err(failed)? {
            let file = entry.map_err(failed)?.file_name().to_string_lossy().into_owned();
            for kind in [SavedKind::Structure, SavedKind::Pruning] {
                let found =
                    file.strip_suffix(kind.suffix()).map(split).filter(|it| is_entry_name(it.0));
                files.extend(found.map(|(name, number)| (name.to_owned(), kind, number)));
            }
        }
        files.sort();
        Ok(files)
    }

    fn file(&self, name: &str, kind: SavedKind, number: Option<u32>) -> PathBuf {
        let number = number.map(|number| format!("@{number}")).unwrap_or_default();
        self.path.join(format!("{name}{number}{}", kind.suffix()))
    }

    fn is_other_kind(&self, saved: &Saved) -> Error {
        self.refuse(format_args!("`{}` is a {}", saved.name, saved.kind.word()))
    }

    fn failed(&self, action: impl Display, error: std::io::Error) -> Error {
        problem(ErrorKind::Io, &self.path, format_args!("cannot {action}: {error}"))
    }
}

/// The name and the revision in `name@revision`.
fn split(text: &str) -> (&str, Option<u32>) {
    let numbered = text.split_once('@').filter(|(_, number)| !number.starts_with(['0', '+']));
    let numbered = numbered.and_then(|(name, number)| Some((name, number.parse().ok()?)));
    numbered.map_or((text, None), |(name, number)| (name, Some(number)))
}

fn is_entry_name(name: &str) -> bool {
    is_name(name) && !name.contains('@') && name.len() <= LONGEST_NAME
}

/// Whether a file of a folder uses the entry `name`. One that is malformed may, if it has the name.
fn refers_to(file: &Path, kind: SavedKind, name: &str) -> bool {
    let is_it = |used: &str| split(used).0 == name;
    let answer = match kind {
        SavedKind::Pruning => Pruning::read_unresolved(file)
            .map(|pruning| references(&pruning).iter().any(|(_, used)| is_it(used))),
        SavedKind::Structure => EntityStructure::read(file).map(|structure| {
            let choices = structure.root.descendants().filter(|(_, item)| item.name == USE);
            choices.flat_map(|(_, choice)| &choice.children).any(|used| is_it(&used.name))
        }),
    };
    answer.unwrap_or_else(|_| read_text(file).is_ok_and(|text| text.contains(name)))
}
