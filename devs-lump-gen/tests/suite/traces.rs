//! Stored traces, sound and unsound.

use std::fs;
use std::path::{Path, PathBuf};

use devs_core::lump::Observer;
use devs_core::{ErrorKind, Result};
use devs_lump_gen::{Fitted, Method};
use tempfile::TempDir;

use crate::parts::*;

fn stored(inputs: usize) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("timer.trace");
    let observer = Observer::<Device>::new("", &file).only_for(Method::Phase);
    let mut sim = scripted(Device::timer(), &random_script(1, inputs)).watch(observer).unwrap();
    sim.run_to(3 * inputs).unwrap();
    assert!(!file.exists());
    sim.finish().unwrap();
    (folder, file)
}

fn fit(file: &Path) -> Result<Fitted> {
    by(Method::Phase).trace::<Device>(file).fit()
}

fn fit_bytes(file: &Path, bytes: &[u8]) -> Result<Fitted> {
    fs::write(file, bytes).unwrap();
    fit(file)
}

#[test]
fn a_stored_trace_of_many_blocks_gives_the_source_that_observing_gives() {
    let (_folder, file) = stored(6_000);
    assert!(fs::metadata(&file).unwrap().len() > 1 << 17);
    let direct = phase_of(Device::timer(), &random_script(1, 6_000), 18_000.0).fit().unwrap();
    assert_eq!(fit(&file).unwrap().source().unwrap(), direct.source().unwrap());
}

#[test]
fn a_trace_that_is_cut_anywhere_is_refused() {
    let (_folder, file) = stored(10);
    let bytes = fs::read(&file).unwrap();
    assert_refused(fit_bytes(&file, &[]), ErrorKind::Format, &["timer.trace", "empty"]);
    for length in 1..bytes.len() {
        let result = fit_bytes(&file, &bytes[..length]);
        assert_refused(result, ErrorKind::Format, &["timer.trace", "truncated"]);
    }
}

#[test]
fn a_trace_with_any_byte_changed_or_added_is_refused() {
    let (_folder, file) = stored(10);
    let bytes = fs::read(&file).unwrap();
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 1 << (place % 8);
        assert_refused(fit_bytes(&file, &changed), ErrorKind::Format, &["timer.trace"]);
    }
    assert_refused(fit_bytes(&file, &[&bytes[..], b"x"].concat()), ErrorKind::Format, &["corrupt"]);
}

#[test]
fn a_newer_version_and_other_files_are_refused() {
    let (folder, file) = stored(10);
    let mut bytes = fs::read(&file).unwrap();
    bytes[8] = 4;
    assert_refused(fit_bytes(&file, &bytes), ErrorKind::Format, &["version 4", "update"]);
    assert_refused(fit_bytes(&file, b"time,job\n1,2\n"), ErrorKind::Format, &["not a trace"]);
    assert_refused(fit(&folder.path().join("absent.trace")), ErrorKind::Io, &["absent.trace"]);
}

#[test]
fn a_model_with_other_ports_is_refused() {
    let (_folder, file) = stored(50);
    let ports =
        ["input(poke: u32, reset: ()), output(beep: i64)", "input(job: Job), output(done: Job)"];
    assert_refused(by(Method::Phase).trace::<Station>(&file).fit(), ErrorKind::Mismatch, &ports);
    assert_refused(fit(&file).unwrap().model::<Station>(), ErrorKind::Mismatch, &ports);
}

#[test]
fn a_trace_for_one_method_does_not_serve_another() {
    let (_folder, file) = stored(10);
    let result = by(Method::Flow).trace::<Device>(&file).fit();
    assert_refused(result, ErrorKind::Setting, &["for another method only"]);
}

#[test]
fn a_folder_that_is_not_there_is_refused_before_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let observer = Observer::<Device>::new("", folder.path().join("absent/timer.trace"));
    assert_refused(scripted(Device::timer(), &[]).watch(observer), ErrorKind::Io, &["timer.trace"]);
}
