use std::path::Path;

use devs_core::experiment::{Experiment, Goal, Results};
use devs_core::prelude::*;
use devs_core::report::{Edge, Graph, Plot, Report, Series, Table};

use super::models::{Server, shop};
use super::{Outcome, assert_golden, stored};

#[derive(Parameter, Clone, Copy, Default)]
enum Season {
    #[default]
    Quiet,
    VeryBusy,
}

#[derive(Parameters)]
struct Traffic {
    /// Jobs in each unit of time
    #[devs(default = 0.3, above = 0.0, range = ..1.0)]
    rate: f64,
    season: Season,
    note: Option<String>,
}

fn experiment() -> devs_core::Result<Experiment> {
    Experiment::with_checkpoints(|traffic: &Traffic| {
        shop(traffic.rate * if let Season::VeryBusy = traffic.season { 2.0 } else { 1.0 }, Server::default())
    })
}

fn study() -> devs_core::Result<Experiment> {
    let study = experiment()?.set("rate", 0.25).sweep("season", ["quiet", "very_busy"]).until(200)?.warm_up(20)?;
    Ok(study.seed(5).replications(2).rank("sojourn_mean", Goal::Minimize))
}

pub fn record(folder: &Path) -> Outcome {
    study()?.output(folder.join("results")).run()?;
    Ok(())
}

fn in_words(results: &Results) -> String {
    let estimates = results.points().iter().flat_map(|point| point.estimates());
    estimates.map(|(name, one)| format!("{name} {:.8e} {:.8e}\n", one.mean, one.half_width.unwrap())).collect()
}

#[test]
fn results_open_whole_and_can_be_repeated() -> Outcome {
    for results in [Results::read([stored("results")])?, study()?.threads(2).run()?] {
        assert_golden("results", in_words(&results));
        assert_eq!((results.seed(), results.until(), results.is_complete()), (5, Time::new(200)?, true));
        assert_eq!(results.ranked_by(), Some(("sojourn_mean", Goal::Minimize)));
        assert_eq!(results.points()[1].parameter("season"), Some(&"very_busy".into()));
        assert_eq!(serde_json::to_value(&results)?["points"][0]["parameters"]["rate"], 0.25);
        assert!(results.csv().starts_with("rate,season,note,measure,mean,half_width"));
    }
    Ok(())
}

#[test]
fn the_command_line_keeps_its_flags() -> Outcome {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("p.toml"), "rate = 0.25\n[run]\nuntil = 200\nwarm_up = 20\n")?;
    let run = "run --parameters @p.toml --sweep season=quiet,very_busy --seed 5 --replications 2 --output @out";
    for line in [
        "parameters",
        "draw --format mermaid",
        &format!("{run} --shard 1/2 --threads 1"),
        "continue @out --shard 2/2",
        "merge @out --minimize sojourn_mean --compare --csv @all.csv --report @all.html",
        "run --until 200 --warmup auto --precision throughput=0.5 --max-replications 20 --json",
        "run --until 200 --batches 4 --maximize throughput",
        "once --set rate=0.5 --until 5 --replication 1 --events @events.csv --only server --save @run",
        "once --until 9 --resume @run",
    ] {
        let in_folder = |word: &str| word.strip_prefix('@').map_or(word.into(), |file| folder.path().join(file));
        experiment()?.command(line.split(' ').map(in_folder))?;
    }
    assert_golden("results", in_words(&Results::read([folder.path().join("out")])?));
    Ok(())
}

#[test]
fn a_report_takes_figures_of_any_origin() {
    let page = Report::new("Office")
        .heading("Figures")
        .text("a < b")
        .plot(Plot::new("Growth").x_label("x").log_y().series(Series::new("y", [(0.0, 1.0), (1.0, 10.0)])))
        .graph(Graph::new("Routes").edge(Edge::new("door", "desk").label("job")))
        .table(Table::new(["route"]).row(["door to desk"]))
        .html();
    assert!(page.matches("<svg").count() == 2 && page.contains("a &lt; b") && page.contains("door to desk"));
}
