//! Who held or waited for what, and when. Needs the Cargo feature `inspect`.
//!
//! It shows the jobs in blocks, and the processes at resources, stores and containers.
//!
//! ```
//! use devs_core::blocks::Queue;
//! use devs_core::prelude::*;
//! use devs_core::timeline::Timeline;
//!
//! let desk: Queue<char, Time> = Queue::new(Time::new(2)?);
//! let mut sim = Simulator::new(desk)?;
//! sim.inject(0, |input| input.job.extend(['a', 'b']))?;
//!
//! let timeline = Timeline::of(sim, 10)?;
//! let of_b: Vec<_> = timeline.spans().iter().filter(|span| span.who == "'b'").collect();
//! assert_eq!((of_b[0].is_waiting, of_b[0].end), (true, Time::new(2)?));
//! assert_eq!((of_b[1].is_waiting, of_b[1].end), (false, Time::new(4)?));
//! # Ok::<(), devs_core::Error>(())
//! ```

mod recorder;

use std::collections::BTreeMap;
use std::path::Path;

use crate::kernel::engine::{Simulator, Stop};
use crate::kernel::model::Model;
use crate::support::error::Result;
use crate::support::file::AtomicFile;
use crate::support::text::json_string;
use crate::support::time::{IntoTime, Time};
use recorder::Recorder;

/// A timeline ends early at about this many spans.
pub const MAX_SPANS: usize = 100_000;

/// A stretch of a run, as spans of holding and waiting.
#[derive(Clone, Debug, PartialEq)]
pub struct Timeline {
    spans: Vec<Span>,
    pub(crate) ends: [Time; 2],
    cut: Option<String>,
}

/// A time in which one job or process held something, or waited for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// A job's `Debug` text, or a process's name, cut to 200 letters.
    pub who: String,
    /// The path of a block, or that of a set of processes with the name of a resource.
    pub what: String,
    /// Whether it waited.
    pub is_waiting: bool,
    /// When that began, or else when the timeline did.
    pub start: Time,
    /// When that ended, or else when the timeline did.
    pub end: Time,
}

/// Spans of one thing and one sort that do not overlap.
pub(crate) struct Lane<'a> {
    pub(crate) what: &'a str,
    pub(crate) is_waiting: bool,
    pub(crate) spans: Vec<&'a Span>,
}

impl Timeline {
    /// Runs `simulator` from where it is until that time, and records it. To leave out a warm-up, run
    /// to its end first.
    ///
    /// It ends early at [`MAX_SPANS`], or if over 500 jobs or processes hold or wait in one model at once.
    ///
    /// # Errors
    /// If the run fails.
    pub fn of<M: Model>(simulator: Simulator<M>, until: impl IntoTime) -> Result<Self> {
        Self::within(simulator, until.into_time()?, MAX_SPANS, u64::MAX)
    }

    pub(crate) fn within<M: Model>(
        simulator: Simulator<M>,
        until: Time,
        most_spans: usize,
        most_steps: u64,
    ) -> Result<Self> {
        let (start, mut watched) = (simulator.now(), simulator.watch(Recorder::new(most_spans))?);
        for _ in 0..most_steps {
            if watched.step.watcher.cut.is_some()
                || watched.drive_to(until, |_, _, _| Some(Stop::Steps))? != Stop::Steps
            {
                break;
            }
        }
        let (simulator, mut recorder) = watched.swap_watcher(());
        recorder.close(simulator.now());
        recorder.spans.sort_by_key(|span| span.start);
        let cut = recorder
            .cut
            .map(|(cause, time)| format!("The timeline ends at time {time}, as {cause}."));
        Ok(Self { spans: recorder.spans, ends: [start, simulator.now()], cut })
    }

    /// The spans by their starts. Those that took no time are left out.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// Why it ended early, if it did.
    pub fn cut(&self) -> Option<&str> {
        self.cut.as_deref()
    }

    /// The timeline as JSON in the Trace Event Format, which Perfetto and Chrome open. One unit of the
    /// model's time shows as a second.
    pub fn trace(&self) -> String {
        let (mut events, mut groups) = (Vec::new(), 0);
        let name = |kind: &str, place: &str, name: &str| {
            format!(
                r#"{{"ph":"M","name":"{kind}_name",{place},"args":{{"name":{}}}}}"#,
                json_string(name)
            )
        };
        let micros = |time: Time| format!("{}.{:03}", time.ticks() / 1_000, time.ticks() % 1_000);
        let lanes = self.lanes();
        for (index, Lane { what, is_waiting, spans }) in lanes.iter().enumerate() {
            if index == 0 || lanes[index - 1].what != *what {
                groups += 1;
                events.push(name(
                    "process",
                    &format!(r#""pid":{groups}"#),
                    if what.is_empty() { "the model" } else { what },
                ));
            }
            // A thread with the number of a process would be taken for its main one.
            let place = format!(r#""pid":{groups},"tid":{}"#, lanes.len() + 1 + index);
            let sort = if *is_waiting { "waits" } else { "holds" };
            events.push(name("thread", &place, sort));
            events.extend(spans.iter().map(|Span { who, start, end, .. }| {
                format!(
                    r#"{{"ph":"X","name":{},"cat":"{sort}",{place},"ts":{},"dur":{}}}"#,
                    json_string(who),
                    micros(*start),
                    micros(*end - *start)
                )
            }));
        }
        format!("{{\"traceEvents\":[\n{}\n]}}\n", events.join(",\n"))
    }

    /// Writes [`Timeline::trace`] to a file, atomically.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write_trace(&self, file: impl AsRef<Path>) -> Result<()> {
        AtomicFile::write_whole(file.as_ref(), self.trace().as_bytes())
    }

    /// By what is held, and then the holders before the waiters.
    pub(crate) fn lanes(&self) -> Vec<Lane<'_>> {
        let mut sorted = BTreeMap::<(&str, bool), Vec<Vec<&Span>>>::new();
        for span in &self.spans {
            let lanes = sorted.entry((&span.what, span.is_waiting)).or_default();
            match lanes
                .iter_mut()
                .find(|lane| lane.last().is_some_and(|last| last.end <= span.start))
            {
                Some(lane) => lane.push(span),
                None => lanes.push(vec![span]),
            }
        }
        sorted
            .into_iter()
            .flat_map(|((what, is_waiting), lanes)| {
                lanes.into_iter().map(move |spans| Lane { what, is_waiting, spans })
            })
            .collect()
    }
}
