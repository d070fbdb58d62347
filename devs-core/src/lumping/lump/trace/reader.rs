use std::path::{Path, PathBuf};

use super::{
    Cause, FORMAT, Header, JobEvent, MAX_CLASSES, MAX_FIELDS, Record, Stream, Summary, Way,
};
use crate::support::error::Result;
use crate::support::file::blocks::BlockReader;
use crate::support::time::Time;

/// A trace file whose checksums hold.
#[derive(Clone, Debug)]
pub struct Trace {
    /// Where it is.
    pub file: PathBuf,
    /// What was observed.
    pub header: Header,
    /// How the observation ended.
    pub summary: Summary,
    /// The number of the stream of each block between the header and the summary.
    streams: Vec<u8>,
    /// For each stream, a checksum of its records.
    pub checksums: [u32; 3],
}

impl Trace {
    /// Reads the file through once, to check it and to find its summary.
    ///
    /// # Errors
    /// If it cannot be read, is no trace, or is truncated, corrupt or of a newer version.
    pub fn open(file: &Path) -> Result<Self> {
        let mut reader = BlockReader::open(file, &FORMAT)?;
        let (mut block, mut last, mut streams) = (Vec::new(), Vec::<u8>::new(), Vec::new());
        let (has_header, mut checksums) =
            (reader.next(&mut block)?, Stream::ALL.map(|_| crc32fast::Hasher::new()));
        let header: Header =
            postcard::from_bytes(&block).map_err(|_| reader.corrupt("the header is unreadable"))?;
        while has_header && reader.next(&mut block)? {
            if let Some((stream, records)) = last.split_first() {
                let unknown = || reader.corrupt("a block is of no known stream");
                checksums.get_mut(usize::from(*stream)).ok_or_else(unknown)?.update(records);
                streams.push(*stream);
            }
            std::mem::swap(&mut block, &mut last);
        }
        let unreadable = |_| reader.corrupt("the summary is unreadable");
        let (mut summary, rest): (Summary, _) =
            postcard::take_from_bytes(&last).map_err(unreadable)?;
        if reader.version() > 1 {
            summary.effort = Some(postcard::from_bytes(rest).map_err(unreadable)?);
        }
        let is_span = header.start <= summary.end && summary.end.is_finite();
        if !is_span || summary.received.len() != header.ports.0[0].len() {
            return Err(reader.corrupt("the summary does not fit the header"));
        }
        Ok(Self {
            file: file.to_owned(),
            header,
            summary,
            streams,
            checksums: checksums.map(|sum| sum.finalize()),
        })
    }

    /// Whether anything of this stream was recorded.
    pub fn has(&self, stream: Stream) -> bool {
        self.streams.contains(&(stream as u8))
    }

    /// Gives `visit` the records of one stream. Every number in them has been defined.
    ///
    /// # Errors
    /// If the file cannot be read or a record makes no sense.
    pub fn read(&self, stream: Stream, mut visit: impl FnMut(Record<'_>)) -> Result<()> {
        let mut reader = BlockReader::open(&self.file, &FORMAT)?;
        let (mut block, mut defined) = (Vec::new(), Defined::default());
        reader.next(&mut block)?;
        for own in &self.streams {
            if *own != stream as u8 {
                reader.skip()?;
                continue;
            }
            reader.next(&mut block)?;
            let mut rest = block.get(1..).unwrap_or_default();
            while !rest.is_empty() {
                let record;
                (record, rest) = postcard::take_from_bytes(rest)
                    .map_err(|_| reader.corrupt("a record is unreadable"))?;
                if Record::stream(&record) != stream || !defined.admits(&record, self) {
                    return Err(reader.corrupt("a record does not fit those before it"));
                }
                visit(record);
            }
        }
        Ok(())
    }
}

/// How many of each thing the records so far have defined.
#[derive(Default)]
struct Defined {
    states: [u32; 2],
    inputs: [u32; 2],
    outputs: [u32; 2],
    job_classes: u32,
    fields: u32,
    inside: u64,
    last_job_event: Time,
}

impl Defined {
    #[inline(always)]
    fn admits(&mut self, record: &Record<'_>, trace: &Trace) -> bool {
        let define = |count: &mut u32, limit: usize| {
            *count = count.saturating_add(1);
            *count as usize <= limit
        };
        match *record {
            Record::State(view, _) => {
                define(&mut self.states[view as usize], u32::MAX as usize - 1)
            }
            Record::Input(view, _) => define(&mut self.inputs[view as usize], MAX_CLASSES),
            Record::Output(view, _) => define(&mut self.outputs[view as usize], MAX_CLASSES),
            Record::JobClass(_) => define(&mut self.job_classes, MAX_CLASSES),
            Record::Transition(view, transition) => {
                let (view, states) = (view as usize, self.states[view as usize]);
                transition.to < states
                    && match transition.cause {
                        Cause::Start => true,
                        Cause::Internal { from, output, .. } => {
                            from < states && output < self.outputs[view]
                        }
                        Cause::External { from, input, .. } => {
                            from < states && input < self.inputs[view]
                        }
                    }
            }
            Record::Field(..) => define(&mut self.fields, MAX_FIELDS),
            Record::Label(_) | Record::Example(_) => true,
            Record::Message(message) => {
                let since = std::mem::replace(&mut self.last_job_event, message.time)
                    .max(trace.header.start);
                let (ports, is_defined) = match message.way {
                    Way::In(class) => (&trace.header.ports.0[0], class < self.job_classes),
                    _ => (&trace.header.ports.0[1], true),
                };
                is_defined
                    && (message.port as usize) < ports.len()
                    && (since..=trace.summary.end).contains(&message.time)
                    && message.fields().all(|(field, _)| field < self.fields as usize)
            }
            Record::Job(event) => {
                let (time, class, inside) = match event {
                    JobEvent::Arrival { time, class } => (time, class, self.inside.checked_add(1)),
                    JobEvent::Departure { time, port, class, sojourn, .. } => {
                        let is_sound =
                            (port as usize) < trace.header.ports.0[1].len() && sojourn <= time;
                        (time, class, self.inside.checked_sub(1).filter(|_| is_sound))
                    }
                };
                let in_order = (std::mem::replace(&mut self.last_job_event, time)
                    ..=trace.summary.end)
                    .contains(&time);
                self.inside = inside.unwrap_or(0);
                in_order && inside.is_some() && class < self.job_classes
            }
        }
    }
}
