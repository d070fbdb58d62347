//! What the fuzz targets share. Each starts its corpus with sound files that it makes itself, so the
//! seeds follow the formats.

pub mod blocks;
pub mod models;

use std::path::{Path, PathBuf};

/// The file through which this process hands its input to a reader.
pub fn scratch_file() -> PathBuf {
    let memory = Path::new("/dev/shm");
    let folder = if memory.is_dir() { memory.to_owned() } else { std::env::temp_dir() };
    folder.join(format!("devs-fuzz-{}", std::process::id()))
}

/// Lends `read` a file with these contents.
pub fn with_file(contents: &[u8], read: impl FnOnce(&Path)) {
    let file = scratch_file();
    std::fs::write(&file, contents).unwrap();
    read(&file);
    std::fs::remove_file(file).unwrap();
}

/// Puts the seeds where `cargo fuzz run` looks for the target's corpus.
pub fn sow(target: &str, seeds: impl IntoIterator<Item = Vec<u8>>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    std::fs::create_dir_all(&folder).unwrap();
    for (number, seed) in seeds.into_iter().enumerate() {
        std::fs::write(folder.join(format!("seed-{number}")), seed).unwrap();
    }
}
