//! A record of what every atomic model does in a run.

mod filter;
mod format;

use std::fmt;
use std::fs::File;
use std::io::Write;

use filter::Filter;
pub use format::EventFormat;
use format::Record;

use crate::kernel::model::node::Node;
use crate::kernel::model::watcher::{Event, Sealed};
use crate::kernel::model::{Model, Watcher};
use crate::kernel::port::{Ports, set};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::AtomicFile;
use crate::support::path::{self, Segment};
use crate::support::text::debug_text;
use crate::support::time::Time;

/// Writes down the outputs and transitions of atomic models. Give it to
/// [`Simulator::watch`](crate::Simulator::watch), and end the run with
/// [`Simulator::finish`](crate::Simulator::finish).
///
/// Needs the Cargo feature `inspect`.
///
/// ```
/// use devs_core::frame::Generator;
/// use devs_core::{EventLog, EventFormat, Simulator};
///
/// let mut text = Vec::new();
/// let log = EventLog::new(&mut text, EventFormat::JsonLines);
/// let mut sim = Simulator::new(Generator::every(2)?)?.watch(log)?;
/// sim.run_to(2)?;
/// sim.finish()?;
/// assert!(text.starts_with(br#"{"time":2,"path":"","#));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[must_use = "a log records nothing until it is given to `Simulator::watch`"]
pub struct EventLog<W = File> {
    /// The error takes the target's place, so that a file with a gap is never completed.
    target: Result<Target<W>>,
    format: EventFormat,
    filter: Filter,
    place: Vec<Segment>,
    records: u64,
}

enum Target<W> {
    Writer(W),
    File(AtomicFile),
}

impl EventLog {
    /// A log in a file, which appears, or replaces an old one, only when the run is finished.
    ///
    /// # Errors
    /// If the file cannot be created.
    pub fn to_file(path: impl AsRef<std::path::Path>, format: EventFormat) -> Result<Self> {
        Self::in_file(path.as_ref(), format)
    }
}

impl<W: Write> EventLog<W> {
    /// A log that hands each event to `writer` as it happens, without a buffer of its own.
    pub fn new(writer: W, format: EventFormat) -> Self {
        Self::to(Target::Writer(writer), format)
    }

    /// Logs only the component at `path` and all below it. Each further call adds a component.
    ///
    /// `[*]` stands for any member of a group. A path that names nothing is an error when watching
    /// begins, unless it names a member that may yet come into being.
    pub fn only(mut self, path: impl Into<String>) -> Self {
        self.filter.add(path.into());
        self
    }

    pub(crate) fn in_file(path: &std::path::Path, format: EventFormat) -> Result<Self> {
        Ok(Self::to(Target::File(AtomicFile::create(path)?), format))
    }

    fn to(target: Target<W>, format: EventFormat) -> Self {
        Self {
            target: Ok(target),
            format,
            filter: Filter::default(),
            place: Vec::new(),
            records: 0,
        }
    }

    fn record<M: Model>(
        &mut self,
        time: Time,
        event: &'static str,
        ports: &impl Ports,
        outcome: Option<(&M, Time)>,
    ) -> Result<()> {
        if !self.filter.admits(&self.place) {
            return Ok(());
        }
        let mut messages = Vec::new();
        set::each_message(ports, |port, message| messages.push((port, debug_text(message))));
        self.records += 1;
        let record = Record {
            number: self.records,
            time,
            path: path::join(self.place.iter().copied()),
            model: path::short_type_name(std::any::type_name::<M>()),
            event,
            messages,
            state: outcome.and_then(|(model, _)| model.__state()),
            next: outcome.map(|(_, next)| next),
        };
        self.write(&self.format.lines(&record))
    }

    fn write(&mut self, text: &str) -> Result<()> {
        let written = match &mut self.target {
            Ok(Target::Writer(writer)) => writer.write_all(text.as_bytes()).map_err(cannot_write),
            Ok(Target::File(file)) => file.append(text.as_bytes()),
            Err(error) => Err(error.clone()),
        };
        written.inspect_err(|error| self.target = Err(error.clone()))
    }
}

impl<W: Write> Sealed for EventLog<W> {}

impl<W: Write> Watcher for EventLog<W> {
    fn __attach(&mut self, root: Node<'_>, _: Time, _: bool) -> Result<()> {
        self.filter.check(root)?;
        self.write(self.format.head())
    }

    fn __enter(&mut self, segment: Segment) {
        self.place.push(segment);
    }

    fn __leave(&mut self) {
        self.place.pop();
    }

    fn __sent<M: Model>(&mut self, _: &M, output: &M::Outputs, now: Time) -> Result<()> {
        if !M::__IS_ATOMIC || output.is_empty() {
            return Ok(());
        }
        self.record::<M>(now, "output", output, None)
    }

    fn __after<M: Model>(&mut self, event: &Event<'_, M>) -> Result<()> {
        if !M::__IS_ATOMIC {
            return Ok(());
        }
        let kind = match (event.fired, event.input.is_empty()) {
            (true, true) => "internal",
            (true, false) => "confluent",
            (false, _) => "external",
        };
        self.record(event.now, kind, event.input, Some((event.model, M::__next(event.companion))))
    }

    const __TAKES_CHANGES: bool = true;

    fn __changed<M: Model>(
        &mut self,
        model: &M,
        input: &M::Inputs,
        now: Time,
        next: Time,
    ) -> Result<()> {
        self.record(
            now,
            if input.is_empty() { "modified" } else { "injected" },
            input,
            Some((model, next)),
        )
    }

    fn __finish(&mut self, _: Time) -> Result<()> {
        match std::mem::replace(&mut self.target, Err(cannot_write("it is finished")))? {
            Target::Writer(mut writer) => writer.flush().map_err(cannot_write),
            Target::File(file) => file.commit(),
        }
    }
}

impl<W> fmt::Debug for EventLog<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EventLog")
            .field("format", &self.format)
            .field("filter", &self.filter)
            .finish_non_exhaustive()
    }
}

fn cannot_write(cause: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format_args!("cannot write the event log: {cause}"))
}
