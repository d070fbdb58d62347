//! What the tests of the examples share: running a binary, and reading its JSON.

#![allow(dead_code, reason = "each example's tests use a part")]

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

/// A binary with its arguments so far.
pub struct Program(Command);

impl Program {
    pub fn new(binary: &str, words: &str) -> Self {
        Self(Command::new(binary)).words(words)
    }

    pub fn words(mut self, words: &str) -> Self {
        self.0.args(words.split_whitespace());
        self
    }

    pub fn file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.arg(file.as_ref());
        self
    }

    /// Adds a flag or a command, and the path that follows it.
    pub fn path(mut self, word: &str, path: impl AsRef<Path>) -> Self {
        self.0.arg(word).arg(path.as_ref());
        self
    }

    pub fn variable(mut self, name: &str, value: impl AsRef<std::ffi::OsStr>) -> Self {
        self.0.env(name, value);
        self
    }

    pub fn arrivals(self, file: impl AsRef<Path>) -> Self {
        self.path("--arrivals", file)
    }

    /// Standard output of a run that must succeed.
    #[track_caller]
    pub fn text(mut self) -> String {
        let Output { status, stdout, stderr } = self.0.output().unwrap();
        assert!(status.success(), "{:?}: {}", self.0, String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(mut self) -> Value {
        self.0.arg("--json");
        serde_json::from_str(&self.text()).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(mut self, words: &str) {
        let Output { status, stdout, stderr } = self.0.output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert!(!status.success() && stdout.is_empty(), "{:?} was accepted", self.0);
        assert!(
            message.contains(words) && !message.contains("panicked"),
            "{:?}: {message}",
            self.0
        );
    }
}

/// The mean of one measure, on the side `base` or `lumped`.
#[track_caller]
pub fn mean(report: &Value, side: &str, measure: &str) -> f64 {
    let mean = report[side]["measures"][measure]["mean"].as_f64();
    mean.unwrap_or_else(|| panic!("no {side} {measure} in {report}"))
}

#[track_caller]
pub fn assert_within(share: f64, actual: f64, expected: f64) {
    assert!(
        (actual / expected - 1.0).abs() <= share,
        "{actual} is not within {share} of {expected}"
    );
}

#[track_caller]
pub fn assert_sides_agree(share: f64, report: &Value, measure: &str) {
    assert_within(share, mean(report, "lumped", measure), mean(report, "base", measure));
}

/// The public Azure trace.
pub fn azure_trace() -> Option<std::path::PathBuf> {
    shared_data("AzureLLMInferenceTrace_code.csv")
}

/// One of the public files that are kept beside the repository.
pub fn shared_data(name: &str) -> Option<std::path::PathBuf> {
    let mut folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    let root = folders.find(|folder| folder.join("Cargo.lock").exists()).unwrap();
    let file = root.join("../shared/data").join(name);
    if file.exists() {
        return Some(file);
    }
    assert!(std::env::var_os("CI").is_none(), "{} is missing", file.display());
    eprintln!("skipped: {} is missing", file.display());
    None
}
