//! JSON that is not one object to a line. Its records are cut out as text, so a file of any size streams.

use std::io::{BufRead, BufReader};

use super::{Input, Output};
use crate::lumping::records::lines::unreadable;
use crate::lumping::records::{MAX_LINE_BYTES, malformed};
use crate::support::error::{Error, ErrorKind, Result};

const MAX_DEPTH: usize = 128;

/// OpenTelemetry and Jaeger nest their records in arrays with this key.
pub(super) fn has_spans(start: &[u8]) -> bool {
    let has = |word: &str| memchr::memmem::find(start, word.as_bytes()).is_some();
    has("\"resourceSpans\"") || has("\"spans\"") && has("\"traceID\"")
}

pub(super) fn is_document(text: &[u8]) -> bool {
    let inner = &text
        [text.iter().take_while(|byte| **byte == b'[' || byte.is_ascii_whitespace()).count()..];
    if !inner.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\"")) {
        return false;
    }
    let mut lines = inner
        .split(|byte| matches!(byte, b'\n' | b'\r'))
        .filter(|line| !line.trim_ascii().is_empty());
    let first = lines.next().unwrap_or_default().trim_ascii_end();
    let object =
        serde_json::from_slice::<serde_json::Value>(first.strip_suffix(b",").unwrap_or(first));
    match (object, lines.next()) {
        _ if has_spans(text) => true,
        // One object alone may be a wrapper around the records.
        (Ok(object), None) => object
            .as_object()
            .is_some_and(|object| object.values().any(|value| value[0].is_object())),
        (Ok(_), Some(_)) => false,
        // A damaged first line of JSON Lines has whole objects below it.
        (Err(_), second) => {
            text.starts_with(b"[") || !second.is_some_and(|line| line.starts_with(b"{\""))
        }
    }
}

/// The records are the objects in the first array that has any, or with `wants_spans` in each array
/// of spans. Objects that follow each other with no such array are records themselves.
pub(super) fn convert(input: Input, wants_spans: bool, out: &mut Output) -> Result<()> {
    let mut scanner = Scanner { wants_spans, ..Scanner::default() };
    let mut input = BufReader::with_capacity(1 << 16, input);
    loop {
        let buffer = input.fill_buf().map_err(unreadable)?;
        let length = buffer.len();
        if length == 0 && scanner.open.is_empty() {
            return Ok(());
        } else if length == 0 {
            return Err(malformed(format_args!(
                "the JSON is cut off after {} records",
                scanner.records
            )));
        }
        buffer.iter().try_for_each(|byte| scanner.take(*byte, out))?;
        input.consume(length);
    }
}

#[derive(Default)]
struct Scanner {
    wants_spans: bool,
    /// For each bracket that is open, whether it is an array of records.
    open: Vec<bool>,
    /// The depth of the record that is being read, and its text.
    record_depth: Option<usize>,
    text: Vec<u8>,
    is_in_string: bool,
    is_escaped: bool,
    /// The start of the last string outside a record.
    key: Vec<u8>,
    /// The key of the array that has given records.
    records_key: Option<Vec<u8>>,
    records: u64,
}

impl Scanner {
    fn take(&mut self, byte: u8, out: &mut Output) -> Result<()> {
        let is_outside = self.record_depth.is_none();
        if self.text.len() <= MAX_LINE_BYTES && (self.is_in_string || !byte.is_ascii_whitespace()) {
            self.text.push(byte);
        }
        if self.is_in_string {
            self.is_in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            self.key
                .extend((self.is_in_string && is_outside && self.key.len() < 64).then_some(byte));
            return Ok(());
        }
        match byte {
            b'"' if is_outside => (self.is_in_string, self.key) = (true, Vec::new()),
            b'"' => self.is_in_string = true,
            b'[' | b'{' => return self.enter(byte),
            b']' | b'}' => return self.leave(byte, out),
            _ => {}
        }
        Ok(())
    }

    fn enter(&mut self, byte: u8) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!("JSON may be nested at most {MAX_DEPTH} deep"),
            ));
        }
        let is_among_records = self.record_depth.is_none() && self.open.last() == Some(&true);
        if byte == b'{' && (is_among_records || self.open.is_empty()) {
            self.text.clear();
            self.text.push(byte);
            self.record_depth = is_among_records.then_some(self.open.len());
            if is_among_records && self.records_key.is_none() {
                self.records_key = Some(self.key.clone());
            }
        }
        let is_wanted = if self.wants_spans {
            self.key == b"spans"
        } else {
            self.records_key.as_ref().is_none_or(|key| *key == self.key)
        };
        self.open.push(byte == b'[' && self.record_depth.is_none() && is_wanted);
        Ok(())
    }

    fn leave(&mut self, byte: u8, out: &mut Output) -> Result<()> {
        self.open.pop();
        let is_own_record =
            self.open.is_empty() && byte == b'}' && self.records_key.is_none() && !self.wants_spans;
        if self.record_depth.take_if(|depth| *depth == self.open.len()).is_none() && !is_own_record
        {
            return Ok(());
        }
        self.records += 1;
        if self.text.len() > MAX_LINE_BYTES {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!(
                    "record {}: a record may have at most {MAX_LINE_BYTES} bytes",
                    self.records
                ),
            ));
        }
        out.push(&self.text);
        out.end_line()
    }
}
