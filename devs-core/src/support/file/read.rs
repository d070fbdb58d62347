use std::io::Read;
use std::path::Path;

use super::problem;
use crate::support::error::{ErrorKind, Result};

/// A whole text file as an editor may have saved it: in UTF-8 or UTF-16, with or without a
/// byte-order mark, and with any line ending.
pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    super::dependencies::open(path)
        .and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes))
        .map_err(|error| problem(ErrorKind::Io, path, format_args!("cannot read: {error}")))?;
    if bytes.len() as u64 > max_bytes {
        return Err(problem(
            ErrorKind::Limit,
            path,
            format_args!("it may have at most {max_bytes} bytes"),
        ));
    }
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).map_err(|_| "it is not valid UTF-16".to_owned())
    };
    let text = match bytes.as_slice() {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(&bytes).map(str::to_owned).map_err(|error| {
            let breaks = bytes[..error.valid_up_to()].iter().filter(|byte| **byte == b'\n');
            format!("line {} is not UTF-8", breaks.count() + 1)
        }),
    };
    let text = text.map_err(|cause| {
        problem(ErrorKind::Format, path, format_args!("{cause}; save the file as UTF-8"))
    })?;
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}
