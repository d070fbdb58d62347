//! The page as a whole: its text, its tables and its file.

use std::collections::BTreeSet;
use std::fs;

use devs_core::ErrorKind;
use devs_core::prelude::*;
use devs_core::report::{Edge, Graph, Mark, Node, Plot, Report, Series, Table};
use devs_core::stats::Quantiles;
use devs_core::validation::Validation;

use super::{assert_says, between, kept};

/// Each would add an element or an attribute if it were taken as markup.
const HOSTILE: [&str; 6] = [
    "<script>alert(1)</script>",
    "\"><img src=missing.png onerror=alert(2)>",
    "' onload='alert(3)",
    "</title></text></svg></style><iframe src=missing.html>",
    "<!-- ]]> &lt;b&gt;",
    "\u{0}\u{1b}[31m\u{202e}名前 🙂",
];

#[derive(Atomic, Clone)]
struct Named(&'static str);

impl Behavior for Named {
    fn measure(&self, measures: &mut Measures) {
        let mut observations = Quantiles::new();
        (1..100).for_each(|value| observations.record(f64::from(value)));
        measures.report(self.0, 1.0);
        measures.report_distribution(self.0, &observations);
    }
}

/// Adds `name` in every place that takes text.
fn everywhere(report: Report, name: &'static str) -> Report {
    let plot = Plot::new(name).x_label(name).y_label(name).marker(0.5, name);
    let plot = plot.series(Series::new(name, [(0.0, 1.0), (1.0, 2.0)]));
    let graph = Graph::new(name)
        .legend(Mark::Alert, name)
        .node(Node::new(name).detail(name))
        .edges([name, "other"].map(|to| Edge::new(name, to).label(name).mark(Mark::Alert)));
    let validation = Validation::until_stopped().replications(2);
    report
        .heading(name)
        .text(name)
        .warning(name)
        .code(name)
        .table(Table::new([name]).row([name]).folded(name))
        .plot(plot.clone())
        .plot(plot.categories([name, name]))
        .graph(graph)
        .comparison(&validation.compare(&Named(name), &Named(name)).unwrap())
        .runs(&validation.run(&Named(name)).unwrap())
}

/// The names of all elements and of their attributes.
fn vocabulary(html: &str) -> BTreeSet<&str> {
    let unquoted = between(html, "<", ">").into_iter().flat_map(|tag| tag.split('"').step_by(2));
    unquoted.flat_map(str::split_whitespace).collect()
}

#[test]
fn hostile_names_stay_text() {
    let harmless = everywhere(Report::new("name"), "name").html();
    let html = kept("hostile", &HOSTILE.into_iter().fold(Report::new(HOSTILE[3]), everywhere));
    assert_eq!(vocabulary(&html), vocabulary(&harmless));
    assert!(html.contains("<p class=\"text\">&lt;!-- ]]&gt; &amp;lt;b&amp;gt;</p>"));
    assert!(html.contains("名前 🙂") && !html.contains(['\0', '\u{1b}', '\u{202e}']));
}

#[test]
fn the_page_refers_to_nothing_but_its_own_sections() {
    let html = everywhere(Report::new("name"), "name").html();
    assert!(["src=", "url(", "@import", "<script", "://"].iter().all(|sign| !html.contains(sign)));
    let links = between(&html, "href=\"", "\"");
    assert_eq!(links.len(), html.matches("<h2").count());
    assert!(links.iter().all(|link| html.contains(&format!("id=\"{}\"", &link[1..]))));
}

#[test]
fn a_table_is_squared_off_aligned_and_cut() {
    let table = Table::new(["name", "mean"]).row(["a"]).row(["b", "-1.5 ± 0.2", "extra"]);
    let html = Report::new("").table(table).html();
    assert!(html.contains(r#"<tr><td>a</td><td class="number"></td><td></td></tr>"#), "{html}");
    let html = Report::new("").table(Table::new(["n"]).rows((0..12_345).map(|n| [n]))).html();
    assert_eq!(html.matches("<td").count(), 2_000);
    assert_says(&html, "1999 The first 2,000 of 12,345 rows are shown.");
}

#[test]
fn a_file_is_replaced_whole_and_checking_leaves_no_trace() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a report.html");
    let files = || fs::read_dir(folder.path()).unwrap().count();
    Report::check_writable(&file).unwrap();
    assert_eq!(files(), 0);
    fs::write(&file, "old").unwrap();
    Report::check_writable(&file).unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), "old");
    let report = Report::new("New");
    report.write(&file).unwrap();
    assert_eq!((fs::read_to_string(&file).unwrap(), files()), (report.html(), 1));
}

#[test]
fn what_could_not_be_written_is_found_out_ahead() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["", "absent/report.html", "absent/", &"long".repeat(100)] {
        let error = Report::check_writable(folder.path().join(name)).unwrap_err();
        assert!(error.kind() == ErrorKind::Io && error.to_string().contains(name), "{error}");
    }
    assert!(Report::check_writable("").is_err());
}

#[cfg(unix)]
#[test]
fn a_special_file_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("socket");
    let _socket = std::os::unix::net::UnixListener::bind(&file).unwrap();
    let error = Report::new("").write(&file).unwrap_err();
    assert!(error.to_string().ends_with("it is not an ordinary file"), "{error}");
}
