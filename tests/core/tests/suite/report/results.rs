//! Experiments on a model whose measures are known.

use devs_core::experiment::{Experiment, Goal};
use devs_core::prelude::*;
use devs_core::rand_distr::StandardNormal;
use devs_core::report::Report;

use super::{assert_says, between, captions, kept, numbers, words};

#[derive(Parameters)]
struct Design {
    #[devs(default = 1.0)]
    size: f64,
    #[devs(default = 1)]
    lanes: u32,
    #[devs(default = "plain")]
    style: String,
    #[devs(default = false)]
    breaks: bool,
}

/// Reports `exact` as it is set, and `noisy`, which nears that from below with noise on it.
#[derive(Atomic)]
struct Dial {
    exact: f64,
    noise: f64,
    breaks: bool,
}

impl Behavior for Dial {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.noise = 0.2 * cx.sample::<f64>(StandardNormal);
        if self.breaks { Next::fail("<b>broken</b>") } else { Next::after(1) }
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.start(cx)
    }

    fn measure(&self, measures: &mut Measures) {
        let settled = 1.0 - (-measures.now().as_f64() / 10.0).exp();
        measures.report("exact", self.exact);
        measures.report("noisy", self.exact * settled + self.noise);
    }

    fn reset_measures(&mut self, _: Time) {}
}

fn experiment() -> Experiment {
    let dial = |Design { size, lanes, style, breaks }: &Design| {
        Ok(Dial {
            exact: size * f64::from(*lanes) + style.len() as f64,
            noise: 0.0,
            breaks: *breaks,
        })
    };
    Experiment::new(dial).unwrap().until(200).unwrap().replications(4).threads(1)
}

fn page(name: &str, experiment: Experiment) -> String {
    kept(name, &Report::new(name).results(&experiment.run().unwrap()))
}

fn plot<'a>(html: &'a str, title: &str) -> &'a str {
    between(html, &format!("<figcaption>{title}</figcaption>"), "</figure>")[0]
}

fn dots(plot: &str, coordinate: &str) -> Vec<f64> {
    between(plot, "<circle", ">").into_iter().map(|dot| numbers(dot, coordinate)[0]).collect()
}

#[test]
fn the_numeric_parameter_with_most_values_is_the_axis() {
    let sweeps = experiment().sweep("style", ["a", "bb"]).sweep("lanes", [1, 2, 3]);
    let html = page("sweeps", sweeps.sweep("size", [4.0, 1.0, 2.0, 3.0]).seed(77));
    let expected = ["exact", "noisy"]
        .map(|measure| ["a", "bb"].map(|style| format!("{measure} by size at style={style}")));
    assert_eq!(captions(&html), expected.concat());
    let first = plot(&html, "exact by size at style=a");
    assert_says(first, "lanes=1 lanes=2 lanes=3");
    let (xs, ys) = (dots(first, "cx"), dots(first, "cy"));
    assert!(xs.len() == 12 && xs.chunks(4).all(<[f64]>::is_sorted));
    // Three lanes rise three times as steeply as one.
    assert!(((ys[11] - ys[8]) / (ys[3] - ys[0]) - 3.0).abs() < 0.03);
    assert_says(&html, "3.000 ± 0.000");
    assert_says(&html, "model Dial seed 77 until 200 warm-up 0 replications 4");
    assert_says(&html, "size 4, 1, 2, 3 lanes 1, 2, 3 style a, bb breaks false");
}

#[test]
fn values_that_grow_by_factors_get_a_logarithmic_axis() {
    let html = page("factors", experiment().sweep("size", [1.0, 10.0, 100.0]));
    let xs = dots(plot(&html, "exact by size"), "cx");
    assert!((xs[0] + xs[2] - 2.0 * xs[1]).abs() <= 1.0, "{xs:?}");
}

#[test]
fn names_are_rows_and_a_ranking_says_what_is_too_close() {
    let styles = ["<img src=missing.png onerror=alert(1)>", "odd", "one", "seven"];
    let html = page("ranking", experiment().sweep("style", styles).rank("noisy", Goal::Minimize));
    let table = between(between(&html, ">Ranking</h2>", "<h2")[0], "<tbody>", "</tbody>")[0];
    let rows: Vec<String> = between(table, "<tr>", "</tr>").into_iter().map(words).collect();
    assert!(rows[0].starts_with("1 odd") && rows[0].ends_with("best"), "{rows:?}");
    assert!(rows[1].starts_with("2 one") && rows[1].ends_with("0.000 ± 0.000 too close to tell"));
    assert!(rows[2].starts_with("3 seven") && rows[2].ends_with("2.000 ± 0.000 worse"));
    let by_style = plot(&html, "exact by style");
    let (xs, ys) = (dots(by_style, "cx"), dots(by_style, "cy"));
    assert!(ys.is_sorted() && xs[1] == xs[2] && xs[2] < xs[3] && xs[3] < xs[0]);
    assert!(!html.contains("<img"));
}

#[test]
fn a_time_series_has_its_warm_up_marked() {
    let html = page("series", experiment().warm_up(50).unwrap().with_series());
    let series = plot(&html, "noisy through time");
    let texts = between(series, "<text", "</text>");
    let x = |label| numbers(texts.iter().find(|text| words(text) == label).unwrap(), "x")[0];
    assert!((0.0..x("100") - x("50")).contains(&(10.0 * (x("warm-up ends") - x("50")))));
    let html =
        page("warm-ups", experiment().sweep("lanes", [1, 90]).detect_warm_up().with_series());
    // The larger measure takes longer to come within its noise of the end.
    let upright = |color: &str| {
        let lines = between(plot(&html, "noisy through time"), "<polyline", ">").into_iter();
        numbers(lines.rev().find(|line| line.contains(color)).unwrap(), "points")
    };
    let [first, second] = ["#0072B2", "#D55E00"].map(upright);
    assert!(first[0] == first[2] && second[0] == second[2] && first[0] < second[0]);
}

#[test]
fn the_command_reports_failures_and_draws_the_model_after_a_merge() {
    let folder = tempfile::tempdir().unwrap();
    let [output, file] =
        ["out", "report.html"].map(|name| folder.path().join(name).display().to_string());
    let run = ["--sweep", "breaks=false,true", "--seed", "5", "--output", &output];
    for command in [&run[..], &["merge", &output]] {
        let error = experiment().command([command, &["--report", &file]].concat()).unwrap_err();
        assert!(error.to_string().starts_with("4 of the replications failed"), "{error}");
        let html = std::fs::read_to_string(&file).unwrap();
        assert_says(&html, "4 of the replications failed. The estimates are from the others.");
        assert_says(&html, "true 5 3 `Dial` at time 0: &lt;b&gt;broken&lt;/b&gt;");
        assert_says(&html, "Model At breaks=false. Dial");
        assert!(captions(&html).contains(&"noisy through time"));
        std::fs::remove_file(&file).unwrap();
    }
}

#[test]
fn the_command_refuses_a_bad_file_before_it_builds_a_model() {
    let never = Experiment::new(|_: &Design| -> devs_core::Result<Dial> { panic!("it ran") });
    let error = never.unwrap().command(["--report", "absent/report.html"]).unwrap_err();
    assert!(error.to_string().contains("there is no folder absent"), "{error}");
}

#[test]
fn the_report_has_the_command_that_repeats_it_if_there_is_one() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("report.html").display().to_string();
    let page = |experiment: Experiment, line: &str| {
        experiment.command(line.split(' ').chain(["--report", &file])).unwrap();
        std::fs::read_to_string(&file).unwrap()
    };
    let set_up = experiment().sweep("lanes", [2, 1]).sweep("size", [0.1, 3.0]).detect_warm_up();
    let first = page(set_up.rank("noisy", Goal::Maximize), "--seed 9 --precision noisy=0.5");
    let command = words(between(&first, "<pre class=\"code\">", "</pre>")[0]);
    assert!(
        command.contains("--warmup auto")
            && command.contains("--sweep lanes=2,1 --sweep size=0.1,3")
    );
    let again = page(experiment(), &command);
    assert_eq!(again.split(">Model</h2>").next(), first.split(">Model</h2>").next());

    // No `--sweep` can say this.
    assert!(!page(experiment().sweep("style", ["a,b", "c"]), "run").contains("<pre"));
}
