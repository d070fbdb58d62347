//! A file as a stream of decoded lines.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::{MAX_LINE_BYTES, MAX_LINES, malformed, on_line};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::literal;

/// How many lines are read ahead for detection.
const HEAD_LINES: usize = 1_000;
const HEAD_BYTES: usize = 2 * MAX_LINE_BYTES;

pub(super) struct Lines {
    input: BufReader<Box<dyn Read>>,
    /// The lines that were read ahead and not yet handed out.
    pub(super) head: VecDeque<String>,
    /// Whether the file ended while it was read ahead.
    pub(super) is_short: bool,
    pub(super) gzip: bool,
    pub(super) encoding: Option<&'static Encoding>,
    /// The first line that was not UTF-8, and was taken as Windows-1252.
    pub(super) first_guess: Option<u64>,
    /// The number of the line last handed out.
    pub(super) number: u64,
    fetched: u64,
    after_return: bool,
    bytes: Vec<u8>,
}

impl Lines {
    pub(super) fn open(path: &Path, encoding: Option<&str>) -> Result<Self> {
        let named = encoding.map(encoding_named).transpose()?;
        let (mut start, mut input) =
            peek(crate::support::file::dependencies::open(path).map_err(unreadable)?)?;
        let gzip = start.starts_with(b"\x1f\x8b");
        if gzip {
            (start, input) = peek(MultiGzDecoder::new(input))?;
        }
        refuse_other_formats(&start)?;
        let marked = Encoding::for_bom(&start).map(|(encoding, _)| encoding);
        let encoding = marked.or(named).or_else(|| unmarked_utf16(&start));
        if encoding.is_some_and(|encoding| encoding != UTF_8) {
            input = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(input));
        } else if start.iter().filter(|&&byte| byte < b'\t').count() * 50 > start.len().max(200) {
            return Err(malformed("this is not text; if it is, give its --encoding"));
        }
        let mut lines = Self { gzip, encoding, ..Self::over(input) };
        let mut size = 0;
        while !lines.is_short && lines.head.len() < HEAD_LINES && size < HEAD_BYTES {
            let mut line = String::new();
            lines.is_short = !lines.fetch(&mut line)?;
            size += line.len();
            lines.head.extend((!lines.is_short).then_some(line));
        }
        Ok(lines)
    }

    fn over(input: Box<dyn Read>) -> Self {
        Self {
            input: BufReader::with_capacity(1 << 16, input),
            head: VecDeque::new(),
            is_short: false,
            gzip: false,
            encoding: None,
            first_guess: None,
            number: 0,
            fetched: 0,
            after_return: false,
            bytes: Vec::new(),
        }
    }

    /// A copy that ends where reading ahead ended.
    pub(super) fn preview(&self) -> Self {
        Self { head: self.head.clone(), number: self.number, ..Self::over(Box::new(io::empty())) }
    }

    /// Replaces `line` with the next one, without its ending. False at the end of the file.
    pub(super) fn next(&mut self, line: &mut String) -> Result<bool> {
        self.number += 1;
        let Some(ahead) = self.head.pop_front() else { return self.fetch(line) };
        *line = ahead;
        Ok(true)
    }

    fn fetch(&mut self, line: &mut String) -> Result<bool> {
        if !self.fetch_bytes()? {
            return Ok(false);
        }
        self.fetched += 1;
        if self.fetched > MAX_LINES {
            let cause = format_args!("a log may have at most {MAX_LINES} lines; split it");
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        // Files that were joined have a byte-order mark on later lines too.
        let bytes = self.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.bytes);
        line.clear();
        if let Ok(text) = str::from_utf8(bytes) {
            line.push_str(text);
            return Ok(true);
        }
        for chunk in bytes.utf8_chunks() {
            line.push_str(chunk.valid());
            // Every code page has the same digits, and this one has a letter for every byte.
            if !chunk.invalid().is_empty() {
                self.first_guess.get_or_insert(self.fetched);
                line.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
        }
        Ok(true)
    }

    fn fetch_bytes(&mut self) -> Result<bool> {
        self.bytes.clear();
        loop {
            let buffer = self.input.fill_buf().map_err(unreadable)?;
            let Some(&first) = buffer.first() else { return Ok(!self.bytes.is_empty()) };
            if std::mem::take(&mut self.after_return) && first == b'\n' {
                self.input.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            if self.bytes.len() + length > MAX_LINE_BYTES {
                let cause = format_args!("a line may have at most {MAX_LINE_BYTES} bytes");
                return Err(on_line(ErrorKind::Limit, self.fetched + 1, cause));
            }
            self.bytes.extend_from_slice(&buffer[..length]);
            self.after_return = buffer.get(length) == Some(&b'\r');
            self.input.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(true);
            }
        }
    }
}

fn unreadable(error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format_args!("cannot be read: {error}"))
}

/// The first bytes of a stream, and the whole stream again.
fn peek(mut input: impl Read + 'static) -> Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    input.by_ref().take(1024).read_to_end(&mut start).map_err(unreadable)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}

fn encoding_named(name: &str) -> Result<&'static Encoding> {
    let label = match name.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let known = "utf-8, utf-16le, windows-1251, shift_jis or gbk";
        let cause = format_args!("--encoding {} is unknown; try one like {known}", literal(name));
        Error::new(ErrorKind::Setting, cause)
    })
}

/// Digits and delimiters in UTF-16 have a zero in every second byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |from| start.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))]
        .into_iter()
        .find(|&(_, high, low)| high * 4 > start.len() && low * 10 < high)
        .map(|(encoding, ..)| encoding)
}

fn refuse_other_formats(start: &[u8]) -> Result<()> {
    const KNOWN: [(&[u8], &str); 7] = [
        (b"PK\x03\x04", "a workbook or a zip archive; save the sheet as CSV, or unpack it"),
        (b"\xd0\xcf\x11\xe0", "a workbook; save the sheet as CSV"),
        (b"\xfd7zXZ", "compressed with xz; unpack it, or use gzip"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"),
        (b"BZh9", "compressed with bzip2; unpack it, or use gzip"),
        (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
        (b"<?xml", "XML; export it as CSV or JSON Lines"),
    ];
    match KNOWN.iter().find(|(magic, _)| start.starts_with(magic)) {
        Some((_, what)) => Err(malformed(format_args!("this file is {what}"))),
        None => Ok(()),
    }
}
