mod engine;
mod families;
mod lumping;
mod models;
mod studies;

use std::fmt::Display;
use std::path::{Path, PathBuf};

use devs_core::Measures;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src/v0_1/stored").join(name)
}

/// How the stored files were made. It refuses to replace one.
#[test]
#[ignore = "run once, by the release itself"]
fn record() -> Outcome {
    let folder = stored("");
    std::fs::create_dir_all(&folder)?;
    assert!(!stored("server.trace").exists());
    lumping::record(&folder)?;
    engine::half_way()?.save(folder.join("everything.checkpoint"))?;
    // This needs the source above, so it was run in a second pass.
    lumping::half_way()?.save(folder.join("lumped.checkpoint"))?;
    families::record(&folder)?;
    studies::record(&folder)
}

/// Nine digits, since the last may differ between platforms.
fn in_words(measures: &Measures) -> String {
    measures.iter().map(|(name, value)| format!("{name} {value:.8e}\n")).collect()
}

/// Compares with what the release gave.
#[track_caller]
fn assert_golden(name: &str, actual: impl Display) {
    let expected = std::fs::read_to_string(stored(&format!("{name}.txt"))).unwrap();
    assert_eq!(actual.to_string(), expected, "{name}");
}
