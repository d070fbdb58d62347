//! A simulator that knows nothing of this project, for the tests to lump: a FIFO queue with exponential
//! service, whose mean is 2 for the class `long` and else 1. It needs only the standard library.
//!
//! `desk ARRIVALS DEPARTURES SEED [NAME=VALUE]...`, with these names:
//!
//! | Name | Sets |
//! |---|---|
//! | `servers` | Their number |
//! | `pace` | `fast` halves each time |
//! | `levels` | A file whose first level is the speed |
//! | `day` | A cycle, in the last third of which the speed is half |
//! | `wear` | The number of jobs after which the speed is half |
//! | `ticks` | Makes each time of service a whole number |
//! | `patience` | The longest wait. A job that would wait longer is lost |
//! | `outcomes` | Writes such a job, with the outcome `gave up` |
//! | `further` | Adds a second stage without a queue, whose mean is 1, and the columns `served` and `server` |
//! | `fault` | What goes wrong |
//! | `log` | A file that gets a line for each run |

use std::collections::HashMap;
use std::fmt::Write as _;
use std::io::Write as _;
use std::{env, fs, process, thread, time};

fn rows(file: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(file).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

/// SplitMix64, as a draw from the exponential distribution.
fn exponential(state: &mut u64) -> f64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    -((((bits ^ bits >> 31) >> 11) + 1) as f64 / 2_f64.powi(53)).ln()
}

fn main() {
    let words: Vec<String> = env::args().collect();
    let options: HashMap<_, _> =
        words[4..].iter().filter_map(|word| word.split_once('=')).collect();
    let number = |name: &str, usual: f64| options.get(name).map_or(usual, |it| it.parse().unwrap());
    let (fault, has) =
        (options.get("fault").copied().unwrap_or(""), |name| options.contains_key(name));
    if let Some(log) = options.get("log") {
        let mut log = fs::OpenOptions::new().create(true).append(true).open(log).unwrap();
        log.write_all(format!("{} {}\n", process::id(), words[1]).as_bytes()).unwrap();
    }
    let mut state: u64 =
        if fault == "unseeded" { process::id().into() } else { words[3].parse().unwrap() };
    let levels = options.get("levels").map_or(Vec::new(), |file| rows(file));
    let levels: Vec<(f64, f64)> =
        levels.iter().map(|row| (row[0].parse().unwrap(), row[1].parse().unwrap())).collect();
    let (mut free, jobs) = (vec![0.0_f64; number("servers", 1.0) as usize], rows(&words[1]));
    let last: f64 = jobs[jobs.len() - 1][1].parse().unwrap();
    let mut text = format!(
        "id,departure{}{}\n",
        if has("outcomes") { ",outcome" } else { "" },
        if has("further") { ",served,server" } else { "" }
    );
    for (index, job) in jobs.iter().enumerate() {
        let (id, arrival) = (&job[0], job[1].parse::<f64>().unwrap());
        let server = (0..free.len()).min_by(|a, b| free[*a].total_cmp(&free[*b])).unwrap();
        let start = free[server].max(arrival);
        if start - arrival > number("patience", f64::INFINITY) {
            text +=
                &if has("outcomes") { format!("{id},{},gave up\n", job[1]) } else { String::new() };
            continue;
        }
        let speed = levels[..levels.partition_point(|level| level.0 <= start)]
            .last()
            .map_or(1.0, |level| level.1);
        let speed = speed * if options.get("pace") == Some(&"fast") { 2.0 } else { 1.0 };
        let mean = if job.get(2).is_some_and(|class| class == "long") { 2.0 } else { 1.0 };
        let is_slow = (start / number("day", f64::INFINITY)).fract() > 2.0 / 3.0
            || index as f64 > number("wear", f64::INFINITY);
        let service = mean * exponential(&mut state) / if is_slow { speed / 2.0 } else { speed };
        let counted = |time: f64| if has("ticks") { time.ceil() } else { time };
        free[server] = start + counted(service);
        let (served, outcome) = (free[server], if has("outcomes") { ",served" } else { "" });
        if has("further") {
            let departure = served + counted(exponential(&mut state));
            writeln!(text, "{id},{departure}{outcome},{served},{server}").unwrap();
        } else if fault != "stop" || served < last {
            writeln!(text, "{id},{served}{outcome}").unwrap();
        }
    }
    match fault {
        "exit" => {
            (1..=100).for_each(|line| eprintln!("line {line} \u{1b}[2J"));
            process::exit(3);
        }
        "hang" => {
            let child = [&words[1..], &["fault=sleep".to_owned()]].concat();
            process::Command::new(&words[0]).args(child).status().unwrap();
        }
        "sleep" => thread::sleep(time::Duration::from_secs(600)),
        "unknown" => text += "nobody,1\n",
        "repeated" => text += &format!("{},{last}\n", jobs[0][0]),
        "early" => text = format!("id,departure\n{},{}\n", jobs[jobs.len() - 1][0], last - 0.5),
        "silent" => return,
        _ => {}
    }
    fs::write(&words[2], text).unwrap();
}
