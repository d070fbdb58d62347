//! Lumping another simulator, which here is `tests/support/desk.rs`.

mod failures;
mod files;
mod keeping;
mod models;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use devs_core::rand::RngExt;
use devs_core::rand_distr::Exp1;
use devs_lump_gen::{Arrivals, Fitted, Lump, Method, Program};
use rand::SeedableRng;
use tempfile::TempDir;

use crate::logs::command::devs_lump;
use crate::parts::*;

static DESK: LazyLock<PathBuf> = LazyLock::new(|| {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/support/desk.rs");
    // Under another name first, since other processes may be running the tests too.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (built, binary) =
        (folder.path().join("desk"), Path::new(env!("CARGO_TARGET_TMPDIR")).join("desk"));
    let mut rustc = std::process::Command::new("rustc");
    assert!(
        rustc
            .args(["--edition=2024", "-O", "-o"])
            .args([&built, &source])
            .status()
            .unwrap()
            .success()
    );
    std::fs::rename(built, &binary).unwrap();
    binary
});

fn command(options: &str) -> String {
    format!("'{}' {{arrivals}} {{departures}} {{seed}} {options}", DESK.display())
}

fn desk(options: &str) -> Program {
    Program::new(command(options))
}

/// A folder for the files of one test. Its name would trip a shell.
struct Files(TempDir);

impl Files {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("a b;$x").tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    /// Poisson arrivals, of which a share is of the class `long`.
    fn arrivals(&self, rate: f64, jobs: usize, long: f64) -> PathBuf {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(jobs as u64);
        let (mut text, mut now) = ("id,arrival,class\n".to_owned(), 0.0);
        for job in 0..jobs {
            now += random.sample::<f64, _>(Exp1) / rate;
            writeln!(
                text,
                "j{job},{now:.4},{}",
                if random.random_bool(long) { "long" } else { "short" }
            )
            .unwrap();
        }
        self.write(&format!("{rate}-{jobs}-{long}.csv"), text)
    }
}

fn cells(file: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(file).unwrap();
    text.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

/// The mean time from each job's arrival to a column of its departure.
fn mean_until(column: usize, arrivals: &Path, departures: &Path) -> f64 {
    let (arrivals, departures) = (cells(arrivals), cells(departures));
    let time = |row: &Vec<String>| {
        let arrival = &arrivals[1 + row[0][1..].parse::<usize>().unwrap()][1];
        row[column].parse::<f64>().unwrap() - arrival.parse::<f64>().unwrap()
    };
    departures[1..].iter().map(time).sum::<f64>() / (departures.len() - 1) as f64
}

/// A model from the sample alone, which is quick.
fn unexplored(program: Program, sample: impl Into<Arrivals>) -> devs_core::Result<Fitted> {
    Lump::new("Desk").explore(0).program(program, sample).fit()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!(
        (actual / expected - 1.0).abs() <= share,
        "{actual} is not within {share} of {expected}"
    );
}
