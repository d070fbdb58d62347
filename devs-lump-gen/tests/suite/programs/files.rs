//! How the files are read, and what the program is given.

use devs_core::ErrorKind;

use super::*;

#[test]
fn other_spellings_of_a_file_give_the_same_departures() {
    let files = Files::new();
    let (sample, out) = (files.arrivals(0.5, 300, 0.3), files.path("out.csv"));
    let (fitted, text) =
        (unexplored(desk(""), &sample).unwrap(), std::fs::read_to_string(&sample).unwrap());
    let departures =
        |fitted: &Fitted, file: &Path| fitted.run(file, &out, 1).map(|_| cells(&out)).unwrap();
    let object = |row: &Vec<String>| {
        format!("{{\"class\":\"{}\",\"arrival\":{},\"id\":\"{}\"}}\n", row[2], row[1], row[0])
    };
    let spellings = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace(',', ";")
            .replace('.', ",")
            .replacen("id;arrival", "ID;Arrival", 1)
            .into_bytes(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        cells(&sample)[1..].iter().map(object).collect::<String>().into_bytes(),
    ];
    let expected = departures(&fitted, &sample);
    for spelling in spellings {
        let file = files.write("other", spelling);
        assert_eq!(departures(&fitted, &file), expected);
        assert_eq!(departures(&unexplored(desk(""), &file).unwrap(), &sample), expected);
    }
}

#[test]
fn copies_keep_the_form_of_the_sample_and_their_deadlines_move() {
    let files = Files::new();
    let rows: String = (0..200)
        .map(|job| {
            format!("{},{},007,{},\"a,\"\"b\"\n", job + 1, 3 * job + job % 2, 3 * job + job % 2 + 5)
        })
        .collect();
    let (sample, log) =
        (files.write("sample.csv", format!("id,arrival,zip,due,note\n{rows}")), files.path("log"));
    let program =
        desk(&format!("'log={}'", log.display())).keep_runs_in(files.path("runs")).max_rate(2.0);
    Lump::new("Desk").method(Method::Flow).explore(30_000).program(program, sample).fit().unwrap();
    let log = std::fs::read_to_string(log).unwrap();
    assert!(log.lines().count() > 10);
    for file in log.lines().map(|line| Path::new(line.split_once(' ').unwrap().1)) {
        let jobs = &cells(file)[1..];
        for (row, id) in jobs.iter().zip(1_u64..) {
            let due = row[1].parse::<u64>().unwrap() + 5;
            assert_eq!(
                [&row[..1], &row[2..]].concat().join(","),
                format!("{id},007,{due},\"a,\"\"b\"")
            );
        }
        let rate = jobs.len() as f64 / jobs[jobs.len() - 1][1].parse::<f64>().unwrap();
        assert!(rate < 1.2 * 2.0 / 3.0, "{rate}");
    }
}

#[test]
fn a_program_that_counts_whole_ticks_has_a_model_that_does() {
    let files = Files::new();
    let rows: String = (0..500).map(|job| format!("{job},{}\n", 3 * job + job % 3)).collect();
    let (sample, out) =
        (files.write("sample.csv", format!("id,arrival\n{rows}")), files.path("out.csv"));
    let lump = Lump::new("Desk").explore(0).program(desk("ticks=1 further=1"), &sample);
    lump.fit().unwrap().run(&sample, &out, 1).unwrap();
    let rows = cells(&out);
    assert_eq!(rows.len(), 501);
    for row in &rows[1..] {
        let [id, departure, served] = [0, 1, 2].map(|column| row[column].parse::<u32>().unwrap());
        assert!((3 * id + id % 3..=departure).contains(&served), "{row:?}");
    }
}

#[test]
fn a_bad_file_is_refused_with_its_place_and_nothing_is_overwritten() {
    let files = Files::new();
    let rows: String = (0..50).map(|job| format!("{job},{},{}\n", 2 * job, job % 7)).collect();
    let fitted =
        unexplored(desk(""), files.write("sample.csv", format!("id,arrival,size\n{rows}")))
            .unwrap();
    let out = files.write("out.csv", "old");
    let cases = [
        ("id,arrival,size\n1,5,1\n2,4,1\n", "line 3: \"4\" in \"arrival\" is earlier"),
        ("id,arrival,size\n1,5,1\n1,6,1\n", "line 3: \"1\" in \"id\" is also"),
        ("id,arrival,size\n1,5,1\n2,6,n/a\n", "line 3: \"n/a\" in \"size\" is no value"),
        ("id,arrival,size\n1,5,1\n2,,1\n", "line 3: \"\" in \"arrival\" is no time"),
        ("id,arrival,size\n1,-5,1\n", "is no time from 0"),
        ("id,arrival,size\n1,2024-01-01 08:00,1\n", "not dates"),
        ("id,arrival,size\n1,5,1\n2,6,big\n", "line 3: \"big\" in \"size\" is no number"),
        ("id,arrival,size\n1,5,1\n2,6,1\n3,7,1,1\n", "line 4"),
        ("id,arrival\n1,5\n", "no column \"size\""),
    ];
    for (text, cause) in cases {
        assert_refused(
            fitted.run(files.write("bad.csv", text), &out, 1),
            ErrorKind::Format,
            &["bad.csv", cause],
        );
    }
    assert_eq!(std::fs::read_to_string(&out).unwrap(), "old");
    let summary = fitted
        .run(files.write("more.csv", "id,arrival,size,colour\n\"a,b\",5,1,red\n"), &out, 1)
        .unwrap();
    assert_says(summary.notes.join("\n"), &["no column \"colour\""]);
    assert_says(std::fs::read_to_string(&out).unwrap(), &["id,departure\n\"a,b\","]);
    assert_refused(
        unexplored(desk(""), files.path("more.csv")),
        ErrorKind::Limit,
        &["a sample needs from 20"],
    );
}
