//! The folder in which runs are made and kept. Each has a folder of its own, named by all that went into it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use devs_core::{Error, ErrorKind, Result};
use tempfile::TempDir;
use xxhash_rust::xxh64::xxh64;

use super::command::DEPARTURES;
use crate::cargo;

/// The file that is written last, with the run's seconds and a digest of its departures.
const DONE: &str = "done";
const ERRORS: &str = "stderr.txt";
/// So much of the end of a run's standard error is kept.
const ERRORS_KEPT: (u64, usize) = (2_000, 15);

pub(super) struct Folder {
    pub(super) path: PathBuf,
    /// Present if the runs are not to be kept.
    scratch: Option<TempDir>,
    lock: File,
}

impl Folder {
    pub(super) fn open(named: Option<&Path>) -> Result<Self> {
        let scratch = named.is_none().then(cargo::scratch_folder).transpose()?;
        let path = named.or(scratch.as_ref().map(TempDir::path)).unwrap_or(Path::new("."));
        let cannot = |cause: &dyn std::fmt::Display| {
            Error::new(
                ErrorKind::Io,
                format_args!("{}: cannot keep runs there: {cause}", path.display()),
            )
        };
        let open = || fs::create_dir_all(path).and_then(|()| File::create(path.join("lock")));
        let lock = open().map_err(|error| cannot(&error))?;
        // A file system without locks is no reason to stop.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(cannot(&"another process is using the folder"));
        }
        // The program may change its working directory.
        Ok(Self { path: std::path::absolute(path).map_err(|error| cannot(&error))?, scratch, lock })
    }

    /// Leaves even a temporary folder, for the modeller to look into.
    pub(super) fn preserve(&mut self) {
        self.scratch.iter_mut().for_each(|scratch| scratch.disable_cleanup(true));
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // A child that another thread is just starting would hold the lock for a moment longer.
        let _ = self.lock.unlock();
    }
}

/// The folder of one run.
pub(super) struct RunFolder(pub(super) PathBuf);

impl RunFolder {
    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.csv"))
    }

    /// The seconds that the run took, if it was finished and its departures are as they were then.
    pub(super) fn finished(&self) -> Option<f64> {
        let done = fs::read_to_string(self.0.join(DONE)).ok()?;
        let (seconds, digest) = done.split_once(' ')?;
        (digest == self.digest().ok()?).then(|| seconds.parse().ok())?
    }

    fn digest(&self) -> io::Result<String> {
        fs::read(self.file(DEPARTURES)).map(|bytes| format!("{:016x}\n", xxh64(&bytes, 0)))
    }

    /// Leaves only these files in it, and gives the one for standard error.
    pub(super) fn prepare(&self, files: &[(&str, String)]) -> io::Result<File> {
        if self.0.exists() {
            fs::remove_dir_all(&self.0)?;
        }
        fs::create_dir_all(&self.0)?;
        files.iter().try_for_each(|(name, text)| fs::write(self.file(name), text))?;
        File::create(self.0.join(ERRORS))
    }

    /// A mark that is cut short fails the digest, so it need not be written atomically.
    pub(super) fn finish(&self, seconds: f64) -> io::Result<()> {
        fs::write(self.0.join(ERRORS), self.end_of_errors().join("\n"))?;
        fs::write(self.0.join(DONE), format!("{seconds} {}", self.digest()?))
    }

    /// Has the run made again next time.
    pub(super) fn reject(&self) {
        // It may never have been marked.
        let _ = fs::remove_file(self.0.join(DONE));
    }

    pub(super) fn end_of_errors(&self) -> Vec<String> {
        let read = || {
            let (mut file, mut bytes) = (File::open(self.0.join(ERRORS))?, Vec::new());
            file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(ERRORS_KEPT.0)))?;
            file.take(ERRORS_KEPT.0).read_to_end(&mut bytes).map(|_| bytes)
        };
        let text = String::from_utf8_lossy(&read().unwrap_or_default()).into_owned();
        let lines: Vec<&str> = text.trim_end().lines().collect();
        lines[lines.len().saturating_sub(ERRORS_KEPT.1)..]
            .iter()
            .map(|line| (*line).to_owned())
            .collect()
    }
}
