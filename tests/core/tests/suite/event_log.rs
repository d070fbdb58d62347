//! The event log's contents, formats and filter.

use std::collections::BTreeSet;
use std::{fmt, io};

use devs_core::group::Neighborhood;
use devs_core::prelude::*;
use devs_core::{ErrorKind, EventFormat, EventLog, Result};
use serde_json::{Value, json};

use crate::parts::{Noise, Relay, Ticker, ticks};
use crate::structure::{Onward, plant};

fn logged<M: Model>(sim: Simulator<M>, format: EventFormat, only: &[&str]) -> Result<String> {
    let mut bytes = Vec::new();
    let log = only.iter().fold(EventLog::new(&mut bytes, format), |log, path| log.only(*path));
    let mut sim = sim.watch(log)?;
    sim.run_to(5)?;
    sim.finish()?;
    Ok(String::from_utf8(bytes).unwrap())
}

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[derive(Coupled)]
#[devs(like = Ticker)]
#[couple(source.tick -> relay.value, relay.passed -> self.tick)]
struct Delayed<S = Ticker> {
    source: S,
    relay: Box<Relay>,
}

fn delayed<S: Like<Ticker>>(source: S) -> Simulator<Delayed<S>> {
    Simulator::new(Delayed { source, relay: Relay::new(1.5).into() }).unwrap()
}

#[test]
fn text_shows_each_kind_of_event() {
    let expected = "\
1.5 source output [tick: 1]
1.5 source internal => Ticker { period: 1.5, limit: 2, sent: 1 }, next at 3
1.5 relay external [value: 1] => Relay { delay: 1.5, held: [1] }, next at 3
3 source output [tick: 2]
3 relay output [passed: 1]
3 source internal => Ticker { period: 1.5, limit: 2, sent: 2 }, passive
3 relay confluent [value: 2] => Relay { delay: 1.5, held: [2] }, next at 4.5
4.5 relay output [passed: 2]
4.5 relay internal => Relay { delay: 1.5, held: [] }, passive
";
    assert_eq!(logged(delayed(Ticker::new(1.5, 2)), EventFormat::Text, &[]).unwrap(), expected);
}

#[test]
fn json_and_csv_hold_the_same_events() {
    let log = |format| logged(delayed(Ticker::new(1.5, 1)), format, &["source"]).unwrap();
    let state = "Ticker { period: 1.5, limit: 1, sent: 1 }";
    let expected = [
        json!({"time": 1.5, "path": "source", "model": "Ticker", "event": "output",
            "messages": [{"port": "tick", "message": "1"}]}),
        json!({"time": 1.5, "path": "source", "model": "Ticker", "event": "internal",
            "messages": [], "state": state, "next": null}),
    ];
    assert_eq!(objects(&log(EventFormat::JsonLines)), expected);
    let expected = format!(
        "number,time,path,model,event,port,message,state,next\n\
         1,1.5,source,Ticker,output,tick,1,,\n2,1.5,source,Ticker,internal,,,\"{state}\",inf\n"
    );
    assert_eq!(log(EventFormat::Csv), expected);
}

/// Prints its text as it is, and then fails.
#[derive(Atomic, Clone)]
#[devs(input(text: Raw))]
#[allow(unreachable_pub, reason = "a port's message type must be `pub`")]
pub struct Raw(String);

impl fmt::Debug for Raw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0).and(Err(fmt::Error))
    }
}

impl Behavior for Raw {}

fn hostile() -> Vec<String> {
    let texts =
        ["\"", "a,\"b\"\r\nc", "\\\"}", "", " é😀\u{2028}\u{85} ", "x\u{1b}[2J\u{7f}", "-3.5"];
    texts.map(str::to_owned).into_iter().chain([(0..128_u8).map(char::from).collect()]).collect()
}

/// The log of one transition of a model whose state and messages print as `texts`.
fn raw_log(texts: &[String], format: EventFormat) -> String {
    let mut sim = Simulator::new(Raw(texts.concat())).unwrap();
    sim.inject(1, |input| input.text.extend(texts.iter().cloned().map(Raw))).unwrap();
    logged(sim, format, &[]).unwrap()
}

fn column(text: &str, index: usize) -> Vec<String> {
    let rows = csv::Reader::from_reader(text.as_bytes()).into_records();
    rows.map(|row| row.unwrap()[index].to_owned()).collect()
}

#[test]
fn hostile_text_comes_back_unchanged() {
    let texts = hostile();
    let csv = raw_log(&texts, EventFormat::Csv);
    assert_eq!(column(&csv, 6), texts);
    assert_eq!(column(&csv, 7), vec![texts.concat(); texts.len()]);

    let [event] = &objects(&raw_log(&texts, EventFormat::JsonLines))[..] else {
        panic!("not one line")
    };
    let messages: Value =
        texts.iter().map(|text| json!({"port": "text", "message": text})).collect();
    assert_eq!((&event["messages"], &event["state"]), (&messages, &json!(texts.concat())));

    let line = raw_log(&texts, EventFormat::Text);
    assert_eq!(line.matches(char::is_control).collect::<String>(), "\n");
}

#[test]
fn a_spreadsheet_sees_no_formula() {
    let texts = ["=1+1", "@A1,B", "-2+3", "'=1", "-7", "'a'"].map(str::to_owned);
    let expected = ["'=1+1", "'@A1,B", "'-2+3", "''=1", "-7", "'a'"];
    assert_eq!(column(&raw_log(&texts, EventFormat::Csv), 6), expected);
}

#[test]
fn a_model_without_debug_has_no_state() {
    #[derive(Atomic)]
    struct Secret;
    impl Behavior for Secret {
        fn start(&mut self, _: &mut Context) -> Next {
            Next::after(1)
        }
    }
    let text = logged(Simulator::new(Secret).unwrap(), EventFormat::Text, &[]).unwrap();
    assert_eq!(text, "1 Secret internal, passive\n");
}

fn paths(model: impl Model, only: &[&str]) -> Result<Vec<String>> {
    let csv = logged(Simulator::new(model)?, EventFormat::Csv, only)?;
    Ok(BTreeSet::from_iter(column(&csv, 2)).into_iter().collect())
}

#[test]
fn a_filter_takes_whole_subtrees() {
    assert_eq!(paths(plant(2), &[""]).unwrap(), ["line[0]", "line[1]", "sink", "source"]);
    assert_eq!(paths(plant(2), &["line"]).unwrap(), ["line[0]", "line[1]"]);
    assert_eq!(paths(plant(2), &["line[1]", "sink"]).unwrap(), ["line[1]", "sink"]);
    let plants = Broadcast::<_>::new([plant(1), plant(2), plant(2)]);
    assert_eq!(paths(plants, &["[*].line[1]"]).unwrap(), ["[1].line[1]", "[2].line[1]"]);
}

#[test]
fn an_unknown_path_is_an_error_that_lists_what_exists() {
    for (path, has) in [
        ("sin", "`Plant` has the components source, line, spare, sink"),
        ("line[2]", "`line` has 2 members, written as `[0]`"),
        ("line[*].core", "`line[0]` has no components"),
    ] {
        let error = paths(plant(2), &["sink", path]).unwrap_err();
        assert_eq!(error.to_string(), format!("there is no component `{path}`: {has}"));
    }
}

#[test]
fn a_member_may_appear_later() {
    let log = |path| {
        let mut cells = Cellular::<_, Onward>::growing(Neighborhood::new([[1]]), Relay::new(1.0))?;
        cells.place(&[0], Relay::new(1.0))?;
        let mut sim = Simulator::new(cells)?;
        sim.inject(0, |input| input.value.send(1))?;
        logged(sim, EventFormat::Csv, &[path])
    };
    assert_eq!(column(&log("[3]").unwrap(), 1), ["3", "4", "4"]);
    for path in ["[3].core", "[x]", "[3"] {
        assert_eq!(log(path).unwrap_err().kind(), ErrorKind::Structure);
    }
}

#[test]
fn a_run_is_the_same_with_the_log_on_or_off() {
    let plain = ticks(&mut delayed(Noise::default()), 200.0);
    assert!(plain.len() > 100);
    for format in [EventFormat::Text, EventFormat::Csv, EventFormat::JsonLines] {
        let mut sim = delayed(Noise::default()).watch(EventLog::new(io::sink(), format)).unwrap();
        assert_eq!(ticks(&mut sim, 200.0), plain);
    }
}

#[test]
fn a_full_writer_ends_the_run_with_an_error() {
    let mut room = [0; 40];
    let log = EventLog::new(&mut room[..], EventFormat::Text);
    let mut sim = delayed(Ticker::new(1.0, 5)).watch(log).unwrap();
    let error = sim.run().unwrap_err().to_string();
    assert!(error.starts_with("`source` at time 1: cannot write the event log"), "{error}");
    assert_eq!(sim.finish().err().map(|error| error.kind()), Some(ErrorKind::Io));
}

#[test]
fn a_file_appears_only_when_the_run_is_finished() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.csv");
    let run = || {
        let log = EventLog::to_file(&path, EventFormat::Csv).unwrap();
        let mut sim = delayed(Ticker::new(1.0, 2)).watch(log).unwrap();
        sim.run().unwrap();
        sim
    };
    drop(run());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    run().finish().unwrap();
    let expected = logged(delayed(Ticker::new(1.0, 2)), EventFormat::Csv, &[]).unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), expected);
    assert_eq!(
        EventLog::to_file(folder.path(), EventFormat::Csv).unwrap_err().kind(),
        ErrorKind::Io
    );
}
