//! Reports, read as text. Some are kept in `target/tmp/reports` for `.ci/browser` to render.

mod graphs;
mod lumping;
mod models;
mod page;
mod plots;
mod results;

use std::fs;
use std::path::Path;

use devs_core::report::Report;

/// Writes the page for the browser, and gives its text.
fn kept(name: &str, report: &Report) -> String {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("reports");
    fs::create_dir_all(&folder).unwrap();
    let file = folder.join(format!("{name}.html"));
    report.write(&file).unwrap();
    fs::read_to_string(file).unwrap()
}

/// All that stands between each `start` and the next `end`.
fn between<'a>(html: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    html.split(start).skip(1).map(|rest| rest.split_once(end).unwrap().0).collect()
}

/// The numbers in the first attribute of this name.
fn numbers(html: &str, attribute: &str) -> Vec<f64> {
    let value = between(html, &format!(" {attribute}=\""), "\"")[0];
    let words = value.split([' ', ',', 'M', 'C']).filter(|word| !word.is_empty());
    words.map(|word| word.parse().unwrap()).collect()
}

/// The text without its tags, with single spaces.
fn words(html: &str) -> String {
    let texts = html.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text));
    texts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// The full text of each of a graph's `node`s, `edge`s or `label`s.
fn titles(html: &str, kind: &str) -> Vec<String> {
    let groups = between(html, &format!("<g class=\"{kind} "), "</g>");
    groups.into_iter().map(|group| words(between(group, "<title>", "</title>")[0])).collect()
}

fn captions(html: &str) -> Vec<&str> {
    between(html, "<figcaption>", "</figcaption>")
}

#[track_caller]
fn assert_says(html: &str, text: &str) {
    let said = words(html.split_once("<body>").map_or(html, |(_, body)| body));
    assert!(said.contains(text), "`{text}` is not in: {said}");
}
