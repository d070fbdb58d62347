//! The command, against fires whose shape is known.

use std::fs;
use std::io::Cursor;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

fn cells(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cells"));
    command.current_dir(folder).args(arguments.split(' ')).output().unwrap()
}

/// The report and the picture's file.
fn fire(arguments: &str) -> (Value, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let output = cells(folder.path(), &format!("--json {arguments}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    let picture = fs::read(folder.path().join("fire.png")).unwrap();
    (serde_json::from_slice(&output.stdout).unwrap(), picture)
}

#[test]
fn a_calm_dry_dense_forest_burns_in_an_octagon() {
    let (report, picture) = fire("--density 1 --wind 0 --dampness 0 --until 20.5 --scale 1");
    let is_burnt = |row: i32, column: i32| {
        let (long, short) = (row.abs().max(column.abs()), row.abs().min(column.abs()));
        f64::from(long - short) + f64::from(short) * 2_f64.sqrt() <= 20.5
    };
    // Twenty plots each way, one of kindling, and a margin of three.
    let square = || (-24..=24).flat_map(|row| (-24..=24).map(move |column| (row, column)));
    assert_eq!(report["burnt"], square().filter(|(row, column)| is_burnt(*row, *column)).count());

    let mut reader = png::Decoder::new(Cursor::new(picture)).read_info().unwrap();
    let mut pixels = vec![0; 49 * 49 * 3];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!((frame.width, frame.height), (49, 49));
    for ((row, column), pixel) in square().zip(pixels.chunks(3)) {
        assert_eq!(pixel[0] > pixel[1], is_burnt(row, column), "red at {row}, {column}");
    }
}

#[test]
fn wind_stretches_the_fire() {
    // Along the wind it crosses 1.5 plots in a unit, and against it 0.5.
    let (report, _) = fire("--density 1 --wind 0.5 --dampness 0 --until 20.1 --scale 1");
    assert_eq!(report["width"], 30 + 1 + 10 + 2 * (1 + 3));
}

#[test]
fn without_trees_the_fire_goes_out() {
    let (report, _) = fire("--density 0");
    assert_eq!([&report["burnt"], &report["cells"]], [1, 9]);
    assert_eq!(report["spreading"], false);
}

#[test]
fn the_seed_decides_the_picture() {
    let picture = |seed| fire(&format!("--until 15 --seed {seed}")).1;
    assert_eq!(picture(1), picture(1));
    assert_ne!(picture(1), picture(2));
}

#[test]
fn bad_input_gets_a_message_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, message) in [
        ("--density NaN", "a number from 0 to 1"),
        ("--until 1e9", "a number from 0 to 500"),
        ("--wind -1", "a number from -0.9 to 0.9"),
        ("--until 1 --output missing/fire.png", "cannot write missing/fire.png"),
        ("--until 1 --output .", "cannot write ."),
    ] {
        let output = cells(folder.path(), arguments);
        assert!(!output.status.success() && output.stdout.is_empty(), "{arguments}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{arguments}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn life_ends_alike_on_any_number_of_threads() {
    let digest = |arguments: &str| {
        let output =
            cells(Path::new("."), &format!("life --json --cells 10000 --steps 10 {arguments}"));
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["digest"].take()
    };
    let alone = digest("--threads 1");
    assert!(alone.is_string() && digest("--threads 3") == alone && digest("--seed 2") != alone);
}
