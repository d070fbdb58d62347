//! A Parquet file as CSV, with the names of its columns on the first line.

use std::fs::File;

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

use super::{Output, too_large};
use crate::lumping::records::{MAX_COLUMNS, MAX_LINES, MAX_UNPACKED_BYTES, local_time, malformed};
use crate::support::error::{Error, ErrorKind, Result};

const MICROSECOND: i128 = 1_000;
const MILLISECOND: i128 = 1_000_000;
const DAY: i128 = 86_400_000 * MILLISECOND;

fn faulty(error: parquet::errors::ParquetError) -> Error {
    malformed(format_args!("this Parquet file cannot be read: {error}"))
}

pub(super) fn convert(file: File, out: &mut Output) -> Result<()> {
    let reader = SerializedFileReader::new(file).map_err(faulty)?;
    let (groups, schema) =
        (reader.metadata().row_groups(), reader.metadata().file_metadata().schema_descr());
    if groups.iter().map(|group| group.num_rows() as u64).fold(0, u64::saturating_add) > MAX_LINES
        || schema.num_columns() > MAX_COLUMNS
    {
        return Err(Error::new(
            ErrorKind::Limit,
            format_args!("a log may have at most {MAX_LINES} rows and {MAX_COLUMNS} columns"),
        ));
    }
    let size = |group: &parquet::file::metadata::RowGroupMetaData| {
        group
            .columns()
            .iter()
            .map(|column| column.uncompressed_size() as u64)
            .fold(0, u64::saturating_add)
    };
    if groups.iter().any(|group| size(group) > MAX_UNPACKED_BYTES) {
        return Err(too_large("a row group", MAX_UNPACKED_BYTES));
    }
    for (index, field) in schema.root_schema().get_fields().iter().enumerate() {
        out.push(if index == 0 { "" } else { "," });
        out.push_cell(field.name());
    }
    out.end_line()?;
    for row in reader.get_row_iter(None).map_err(faulty)? {
        for (index, (_, field)) in row.map_err(faulty)?.get_column_iter().enumerate() {
            out.push(if index == 0 { "" } else { "," });
            write(field, out);
        }
        out.end_line()?;
    }
    Ok(())
}

/// Time stamps in nanoseconds come as plain numbers, which the reader knows by their size.
fn write(field: &Field, out: &mut Output) {
    let clock =
        |time| local_time::civil(time).map_or_else(String::new, |time| time.time().to_string());
    match field {
        Field::Null => {}
        Field::Str(text) => out.push_cell(text),
        Field::Float(number) => out.push(number.to_string()),
        Field::Double(number) => out.push(number.to_string()),
        Field::Date(days) => out.push(
            local_time::civil(i128::from(*days) * DAY)
                .map_or_else(String::new, |time| time.date().to_string()),
        ),
        Field::TimeMillis(time) => out.push(clock(i128::from(*time) * MILLISECOND)),
        Field::TimeMicros(time) => out.push(clock(i128::from(*time) * MICROSECOND)),
        Field::TimestampMillis(time) => out.push(local_time::text(i128::from(*time) * MILLISECOND)),
        Field::TimestampMicros(time) => out.push(local_time::text(i128::from(*time) * MICROSECOND)),
        other => out.push_cell(&other.to_string()),
    }
}
