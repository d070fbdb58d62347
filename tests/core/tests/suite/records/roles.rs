//! Columns get their roles by their values first, and by their names second.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// Three rows, in which `{a}` and `{d}` are the arrival and the departure and `{s}` the seconds
/// between. `{m}` is a time between them, `{l}` a later one, and `{n}` is 0 or 1.
fn table(header: &str, row: &str) -> String {
    let at = |second: u32| format!("2024-03-14 09:00:{second:02}");
    let fill = |(arrival, stay): (u32, u32)| {
        row.replace("{a}", &at(arrival))
            .replace("{m}", &at(arrival + 1))
            .replace("{d}", &at(arrival + stay))
            .replace("{l}", &at(2 * arrival + 30))
            .replace("{s}", &stay.to_string())
            .replace("{n}", &(stay % 2).to_string())
            + "\n"
    };
    format!("{header}\n{}", [(0, 9), (2, 4), (7, 3)].map(fill).concat())
}

#[test]
fn a_name_counts_only_if_the_values_fit() {
    for (header, row) in [
        ("start,exit,end", "{a},{n},{d}"),
        ("created,done,elapsed_s", "{a},1,{s}"),
        ("timestamp,received,latency_s", "{a},{s}00,{s}"),
        ("arrival,created,closed,end,case,type", ",{a},{d},,,"),
        ("timestamp,time,duration_s", ",{a},{s}"),
        ("case,activity,timestamp,end", "{s},a,{a},\n{s},b,{d},"),
        (
            "Case ID,Activity,Start Timestamp,Complete Timestamp,Due",
            "{s},a,,{a},{l}\n{s},b,,{d},{l}",
        ),
    ] {
        let log = read(table(header, row));
        assert_eq!(times(&log), "0-9 2-6 7-10", "{header}");
        assert!(
            log.summary().columns.class.is_none() && log.summary().notes.is_empty(),
            "{header}"
        );
    }
    let log = read("timestamp,response,duration\n0,200,9\n2,404,4\n7,200,3\n");
    assert_eq!(times(&log), "0-9 2-6 7-10");
}

#[test]
fn values_give_a_role_that_no_name_does_and_a_note_says_so() {
    for (header, row, flag) in [
        ("Eingang,Beginn,Ende", "{a},{m},{d}", "--arrival"),
        (
            "Born,ED Arrival,Expected Discharge,Left ED,Modified",
            "1950-02-13,{a},{l},{d},{l}",
            "--departure",
        ),
        ("created,took,timeout", "{a},{s}s,30s", "--duration"),
    ] {
        let log = read(table(header, row));
        assert!(times(&log) == "0-9 2-6 7-10" && warns(&log, flag), "{header}: {}", log.summary());
    }
    for (header, row) in [("created,due", "{a},{l}"), ("timestamp,end", "{a},")] {
        let log = read(table(header, row));
        assert!(times(&log) == "0 2 7" && warns(&log, "arrivals only"), "{header}");
    }
    assert_eq!(read(table("created,closed", "{a},")).summary().unfinished, 3);
}

#[test]
fn a_departure_and_a_duration_give_the_arrival() {
    let content = table("finished,duration_s", "{d},{s}");
    assert_eq!(times(&read(&content)), "0-9 2-6 7-10");
    assert_eq!(times(&read_with(Reader::new().arrivals_only(), content).unwrap()), "0 2 7");
    let log = read_with(reader("--departure x --duration y"), table("x,y", "{d},{s}")).unwrap();
    assert_eq!(times(&log), "0-9 2-6 7-10");
}

#[test]
fn naming_the_duration_keeps_what_a_layout_says_of_its_stamps() {
    for (name, flags) in [
        ("nginx_request_time.log", "--duration 11"),
        ("nginx_request_time.log", "--time 4 --duration 11"),
        ("nginx.jsonl", "--duration request_time"),
        ("iis_w3c.log", "--duration time-taken"),
        ("k6.jsonl", "--duration data.value"),
        ("jmeter.jtl", "--duration elapsed"),
    ] {
        let [bare, told] = ["", flags].map(|flags| reader(flags).read(sample(name)).unwrap());
        assert_eq!((bare.jobs(), &bare.summary().start), (told.jobs(), &told.summary().start));
        let arrivals = Reader::new().arrivals_only().read(sample(name)).unwrap();
        assert!(arrivals.arrivals().eq(bare.arrivals()), "{name}");
    }
}

#[test]
fn only_nginx_stamps_an_access_log_at_the_end() {
    for (taken, flags, start) in [
        ("2.000", "", "08:59:58"),
        ("2.000", "--arrival 4", "09:00:00"),
        ("2000000", "--duration 11 --duration-unit us", "09:00:00"),
        ("2000ms", "", "09:00:00"),
    ] {
        let line =
            format!("::1 - - [14/Mar/2024:09:00:00 +0000] \"GET /\" 200 5 \"-\" \"-\" {taken}");
        let log = read_with(reader(flags), line).unwrap();
        assert_eq!(times(&log), "0-2", "{taken}");
        assert_eq!(log.summary().start, Some(format!("2024-03-14 {start}")), "{taken} {flags}");
    }
}

#[test]
fn a_column_whose_values_keep_coming_back_is_no_case() {
    let rows = |count, row: fn(u32) -> String| (0..count).map(row).collect::<String>();
    // In the first thousand rows, each of its values has ten rows that begin with `debug`.
    let limits = rows(4_000, |n| {
        format!("{n},k{},{}\n", n / 10 % 99, if n % 10 == 0 { "debug" } else { "main" })
    });
    let scenarios =
        rows(100, |n| format!("{},{},{}\n", ["base", "more"][n as usize / 50], n % 50, n % 50 + 3));
    let machines = rows(90, |n| format!("m{},e{},{n}\n", n % 3, n % 2));
    for (header, rows, jobs) in [
        ("time,limit,queue", limits, 4_000),
        ("case,arrival,departure", scenarios, 100),
        ("id,event,time", machines, 90),
    ] {
        let log = read(format!("{header}\n{rows}"));
        assert!(log.jobs().len() == jobs && warns(&log, "keep coming back"), "{}", log.summary());
    }
}

#[test]
fn a_named_case_that_lasts_as_long_as_the_log_is_warned_of() {
    let log = |case: fn(u32) -> u32| {
        let rows: String = (0..60).map(|n| format!("c{},{n},{}.5\n", case(n), n + n % 3)).collect();
        read(format!("case,arrival,departure\n{rows}"))
    };
    for (log, is_doubtful) in
        [(log(|n| n % 3), true), (log(|n| n % 20), true), (log(|n| n / 3), false)]
    {
        assert_eq!(warns(&log, "--ignore-column \"case\""), is_doubtful, "{}", log.summary());
    }
}

#[test]
fn a_log_in_which_no_job_has_finished_is_warned_of() {
    let log = read("arrival,departure,back\n1,,6\n2,,7\n3,,8\n");
    assert!(
        log.summary().unfinished == 3 && warns(&log, "no job has finished"),
        "{}",
        log.summary()
    );
}

#[test]
fn cases_that_run_side_by_side_or_have_round_numbers_are_cases() {
    let rows = |steps: &[&str]| {
        let row = |(case, step): (usize, usize)| {
            format!("{}0,{},{}\n", case + 1, steps[step], case + 100 * step)
        };
        (0..12)
            .flat_map(|case| (0..steps.len()).map(move |step| (case, step)))
            .map(row)
            .collect::<String>()
    };
    for (header, steps) in [
        ("lot,op,time", &["cut", "etch", "wash", "etch"][..]),
        ("case,activity,lifecycle,time", &["a,schedule", "a,start", "a,complete"]),
    ] {
        assert_eq!(read(format!("{header}\n{}", rows(steps))).jobs().len(), 12, "{header}");
    }
}

#[test]
fn random_attributes_are_no_case_and_random_identities_are() {
    for seed in 0..40 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut jobs, mut events, mut burst) = (String::new(), String::new(), [0; 2]);
        for job in 0..60 {
            if job == 0 || rng.random_bool(0.3) {
                burst = [rng.random_range(0..40) * 7 + 1, rng.random_range(0..25)];
            }
            let [queue, result] = [2, 3].map(|count| rng.random_range(0..count));
            jobs += &format!("{job},{},u{},q{queue},r{result}\n", burst[0], burst[1]);
            let (name, end) = (rng.random::<u32>(), 10 * job + rng.random_range(1..200));
            events += &format!("{},x{name},in,q{queue}\n{end},x{name},out,q{queue}\n", 10 * job);
        }
        assert_eq!(read(format!("time,a,b,c,d\n{jobs}")).jobs().len(), 60, "{seed}");
        let log = read(format!("time,a,b,c\n{events}"));
        assert_eq!(log.summary().columns.case.as_deref(), Some("a"), "{seed}");
    }
}
