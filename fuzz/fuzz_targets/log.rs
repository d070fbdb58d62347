//! Reads a log, and perhaps fits or checks a model. The bits of the first byte choose how.

#![no_main]

use std::io::Write;
use std::path::Path;

use devs_core::records::{DateOrder, DecimalMark, Reader, Unit};
use devs_fuzz::{sow, with_file};
use devs_lump_gen::Lump;
use flate2::Compression;
use flate2::write::GzEncoder;

const FIT: u8 = 1;
const CHECK: u8 = 2;
/// The text is compressed here, so that gzip's checksum cannot hide it.
const GZIP: u8 = 4;
const SETTLED: u8 = 8;
const IN_DAYS: u8 = 16;
const FINAL_EVENT: u8 = 32;
const NUMBERS: u8 = 64;

libfuzzer_sys::fuzz_target!(init: sow("log", seeds()), |input: &[u8]| {
    let Some((&bits, text)) = input.split_first() else { return };
    let contents = if bits & GZIP == 0 { text.to_vec() } else { gzipped(text) };
    with_file(&contents, |file| drop(read(file, bits)));
});

fn read(file: &Path, bits: u8) -> devs_core::Result<()> {
    let options: [(u8, fn(Reader) -> Reader); 4] = [
        (SETTLED, |reader| {
            let reader = reader.date_order(DateOrder::DayFirst).decimal_mark(DecimalMark::Comma);
            reader.time_zone("Europe/Stockholm")
        }),
        (IN_DAYS, |reader| reader.time_unit(Unit::Days).duration_unit(Unit::Hours)),
        (FINAL_EVENT, |reader| reader.final_event("close")),
        (NUMBERS, |reader| reader.number_column("3")),
    ];
    let chosen = options.into_iter().filter(|(bit, _)| bits & bit != 0);
    let reader = chosen.fold(Reader::new(), |reader, (_, option)| option(reader));
    let log = reader.read(file)?;
    drop(log.summary().to_string());
    assert!(log.jobs().is_sorted_by_key(|job| job.arrival()) && log.arrivals().is_sorted());
    assert!(log.jobs().iter().all(|job| job.departure().is_none_or(|time| time >= job.arrival())));
    let lump = Lump::new("Fuzzed").log(file).reader(reader).replications(2);
    match bits & (FIT | CHECK) {
        FIT => lump.fit()?.source().map(drop),
        CHECK => lump.check().map(|check| drop(check.to_string())),
        _ => Ok(()),
    }
}

fn gzipped(text: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn seeds() -> Vec<Vec<u8>> {
    let texts = [
        (
            0,
            "\u{feff}Title\r\n\r\nOpened;Closed;Pages;Type\r\n13/02/2024 09:00;13/02/2024 09:05;2,5;\"a\r\nb\"\r\nTotal;;2,5;\r\n",
        ),
        (
            SETTLED,
            "date\tstart\tend\n31.03.2024\t01:59:30\t03:10\n27.10.2024\t2:30 AM\t11:59:60 PM\n",
        ),
        (
            0,
            "arrival,departure\n2024-03-14T13:10:00.25+01:00,2024-03-14T13:11:00Z\n2024-03-14 13:12,NA\n",
        ),
        (
            0,
            "time|latency\nThu Mar 14 13:10:00 CET 2024|250ms\n14/Mar/2024:13:10:00 -0700|PT1M\n20240314131000|2-01:02:03\n14 Mar 2024|2 days 01:02:03\n",
        ),
        (
            NUMBERS,
            "submit (min),wait_ms,run,status\n[min],[ms],[s],\n\"1,234.5\",1.2e3,1:02:03,ok\n7,-1,3,failed\n",
        ),
        (
            GZIP,
            "{\"start\":1710421800123,\"job\":{\"end\":1710421801123,\"type\":\"a\\u00e9\"},\"tags\":[1,null]}\n{\"start\":\"1710421802123\"}\n",
        ),
        (FINAL_EVENT, "case,activity,timestamp,complete\n007,open,1,2\n7,open,2,\n007,close,5,6\n"),
        (
            0,
            "; Version: 2.2\n; UnixStartTime: 1027839845\n1 0 5 30 2 30 -1 2 60 -1 1 1 1 -1 -1 1 -1 -1\n2 8 -1 9.5 2 9 -1 2 60 -1 2 1 1 -1 3 1 -1 -1 x\n",
        ),
        (IN_DAYS, "45365.5\r45365.75\r1 234,5\r"),
    ];
    let row = |job: usize| {
        format!("{job},{},{},{}\n", job % 7, ["a", "b"][job % 2], ["ok", "404", ""][job % 3])
    };
    let jobs =
        "arrival,duration,class,outcome\n".to_owned() + &(0..44).map(row).collect::<String>();
    let arrivals: String = (0..44).map(|job| format!("{}\n", job * job)).collect();
    let utf16: Vec<u8> = texts[0].1.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = texts
        .into_iter()
        .chain([FIT, CHECK].into_iter().flat_map(|bit| [(bit, &*jobs), (bit, &*arrivals)]));
    let files = [
        (0, &utf16[..]),
        (0, &gzipped(arrivals.as_bytes())),
        (0, b"arrival;class\n1;caf\xe9\n"),
        (0, b"[{\"start\": 1, \"end\": 3}, {\"start\": 2}]"),
        (0, include_bytes!("../../tests/core/tests/logs/small.xes")),
        (0, include_bytes!("../../tests/core/tests/logs/calls.xlsx")),
        (0, include_bytes!("../../tests/core/tests/logs/jobs.parquet")),
        (0, include_bytes!("../../tests/core/tests/logs/iis_w3c.log")),
        (0, include_bytes!("../../tests/core/tests/logs/nginx_request_time.log")),
        (0, include_bytes!("../../tests/core/tests/logs/otel_spans.jsonl")),
        (0, include_bytes!("../../tests/core/tests/logs/sacct_steps.psv")),
        (0, include_bytes!("../../tests/core/tests/logs/pm4py_lifecycle_open.csv")),
    ];
    let all = texts.map(|(bits, text)| (bits, text.as_bytes())).chain(files);
    all.map(|(bits, bytes)| [&[bits], bytes].concat()).collect()
}
