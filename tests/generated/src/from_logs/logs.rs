//! The logs and how they are lumped: by `build.rs` to be compiled, and again by the tests.

use std::fmt::Write;
use std::path::Path;

use devs_lump_gen::records::Reader;
use devs_lump_gen::{Lump, Method};

/// Each is a class and an outcome. Jobs of the class at index i take i + 1 and have that outcome.
pub(crate) const VALUES: [&str; 24] = [
    "\"; compile_error!(\"a string was left\"); \"",
    "*/ compile_error!(\"a comment was left\"); /*",
    "line\ncompile_error!(\"a line was left\");",
    "other\u{2028}line\u{85}breaks",
    "\"#\\",
    "// {0} {name} $crate",
    "\u{202e}turned\u{2066}",
    "fn",
    "self",
    "Self",
    "gen",
    "_",
    "r#type",
    "job",
    "other",
    "OK",
    "ok",
    "ok_2",
    "404",
    "-1",
    "1",
    "Готово",
    "()",
    "clone",
];
pub(crate) const JOBS: usize = 48 * VALUES.len();
/// So far apart that no two jobs meet.
pub(crate) const GAP: usize = 30;

const COLUMNS: [&str; 4] =
    ["in \"*/ fn", "out\ncompile_error!(\"a header was left\");", "type // {class}", "match /* \\"];

pub(crate) fn lumps(folder: &Path) -> [(&'static str, Lump); 6] {
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
    let mut text = COLUMNS.map(quoted).join(",") + "\n";
    for (job, (index, value)) in (0..JOBS).zip(VALUES.iter().enumerate().cycle()) {
        let (arrival, value) = (job * GAP, quoted(value));
        writeln!(text, "{arrival},{},{value},{value}", arrival + index + 1).unwrap();
    }
    // Its text is quoted in a warning.
    text += "\"*/\ncompile_error!(\"\"a row was left\"\");\",1,a,b\n";
    let name =
        if cfg!(unix) { "*{a}\"\ncompile_error!(\"a name was left\");.csv" } else { "{a}.csv" };
    let file = folder.join(name);
    std::fs::write(&file, text).unwrap();

    let times = Reader::new().arrival(COLUMNS[0]).departure(COLUMNS[1]);
    let all = times.clone().class(COLUMNS[2]).outcome(COLUMNS[3]);
    let times = times.ignore_column("3").ignore_column("4");
    [
        ("AwkwardDelay", Method::Delay, &all),
        ("AwkwardFlow", Method::Flow, &all),
        ("AwkwardReplay", Method::Replay, &all),
        ("J", Method::Delay, &times),
        ("LikeCounter", Method::Flow, &times),
        ("PlainResample", Method::Resample, &times),
    ]
    .map(|(name, method, reader)| {
        let lump = Lump::new(name).log(&file).reader(reader.clone()).method(method).public();
        (name, if name == "LikeCounter" { lump.base("Counter") } else { lump })
    })
}
