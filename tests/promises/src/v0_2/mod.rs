mod engine;
mod families;
mod kept;
mod lumping;
mod processes;

use std::fmt::Display;
use std::path::{Path, PathBuf};

use devs_core::Measures;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src/v0_2/stored").join(name)
}

/// How the stored files were made. It refuses to replace one.
#[test]
#[ignore = "run once, by the release itself"]
fn record() -> Outcome {
    let folder = stored("");
    std::fs::create_dir_all(&folder)?;
    assert!(!stored("desk.trace").exists());
    lumping::record(&folder)?;
    families::record(&folder)?;
    engine::half_way()?.save(folder.join("engine.checkpoint"))?;
    Ok(())
}

/// Nine digits, since the last may differ between platforms.
fn in_words(measures: &Measures) -> String {
    measures.iter().map(|(name, value)| format!("{name} {value:.8e}\n")).collect()
}

/// Compares with what the release gave. Its own run, with `RECORD` set, wrote the file.
#[track_caller]
fn assert_golden(name: &str, actual: impl Display) {
    let file = stored(&format!("{name}.txt"));
    if std::env::var_os("RECORD").is_some() && !file.exists() {
        std::fs::write(&file, actual.to_string()).unwrap();
    }
    assert_eq!(actual.to_string(), std::fs::read_to_string(file).unwrap(), "{name}");
}
