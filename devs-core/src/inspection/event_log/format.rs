//! The three ways of writing an event.

use crate::support::text::{csv_field, json_string, printable};
use crate::support::time::Time;

/// How an [`EventLog`](super::EventLog) is written.
///
/// Needs the Cargo feature `inspect`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventFormat {
    /// One line for each event, to be read by a person.
    Text,
    /// A header, then a row for each message of an event, or one row if it has none.
    Csv,
    /// One JSON object for each event, on a line of its own.
    JsonLines,
}

pub(super) struct Record {
    pub(super) number: u64,
    pub(super) time: Time,
    pub(super) path: String,
    pub(super) model: String,
    pub(super) event: &'static str,
    /// Each message with its port.
    pub(super) messages: Vec<(&'static str, String)>,
    pub(super) state: Option<String>,
    /// When the model is due after a transition. An output has no such time.
    pub(super) next: Option<Time>,
}

impl EventFormat {
    pub(super) fn head(self) -> &'static str {
        match self {
            Self::Csv => "number,time,path,model,event,port,message,state,next\n",
            Self::Text | Self::JsonLines => "",
        }
    }

    pub(super) fn lines(self, record: &Record) -> String {
        match self {
            Self::Text => text(record),
            Self::Csv => csv(record),
            Self::JsonLines => json(record),
        }
    }
}

fn text(Record { time, path, model, event, messages, state, next, .. }: &Record) -> String {
    let mut line = format!("{time} {} {event}", if path.is_empty() { model } else { path });
    let messages: Vec<_> = messages.iter().map(|(port, text)| format!("{port}: {text}")).collect();
    if !messages.is_empty() {
        line += &format!(" [{}]", messages.join(", "));
    }
    if let Some(state) = state {
        line += &format!(" => {state}");
    }
    match next {
        Some(Time::INFINITY) => line += ", passive",
        Some(next) => line += &format!(", next at {next}"),
        None => {}
    }
    printable(&line) + "\n"
}

fn csv(Record { number, time, path, model, event, messages, state, next }: &Record) -> String {
    let (path, model) = (csv_field(path), csv_field(model));
    let state = csv_field(state.as_deref().unwrap_or_default());
    let next = next.map(|next| next.to_string()).unwrap_or_default();
    let row = |port: &str, message: &str| {
        let message = csv_field(message);
        format!("{number},{time},{path},{model},{event},{port},{message},{state},{next}\n")
    };
    if messages.is_empty() {
        return row("", "");
    }
    messages.iter().map(|(port, message)| row(port, message)).collect()
}

fn json(Record { time, path, model, event, messages, state, next, .. }: &Record) -> String {
    let (path, model) = (json_string(path), json_string(model));
    let message = |(port, text): &(&str, String)| {
        format!(r#"{{"port":{},"message":{}}}"#, json_string(port), json_string(text))
    };
    let messages = messages.iter().map(message).collect::<Vec<_>>().join(",");
    let mut line = format!(
        r#"{{"time":{time},"path":{path},"model":{model},"event":"{event}","messages":[{messages}]"#
    );
    if let Some(state) = state {
        line += &format!(r#","state":{}"#, json_string(state));
    }
    match next {
        Some(Time::INFINITY) => line += r#","next":null"#,
        Some(next) => line += &format!(r#","next":{next}"#),
        None => {}
    }
    line + "}\n"
}
