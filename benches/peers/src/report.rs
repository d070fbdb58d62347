//! The rows and the project's targets, as tables or as JSON.

use serde::Serialize;
use serde_json::json;

use crate::contenders::Contender;
use crate::rows::Row;
use crate::workload::Workload;

#[derive(Serialize)]
struct Verdict {
    workload: String,
    figure: String,
    value: f64,
    target: String,
    met: bool,
}

enum Bound {
    AtMost(f64),
    AtLeast(f64),
    Above(f64),
}

impl Bound {
    fn judge(self, value: f64) -> (String, bool) {
        match self {
            Self::AtMost(bound) => (format!("at most {bound}"), value <= bound),
            Self::AtLeast(bound) => (format!("at least {bound}"), value >= bound),
            Self::Above(bound) => (format!("above {bound}"), value > bound),
        }
    }
}

/// The targets of a workload, each with its figure if the rows for it were run.
fn targets(ours: &Row, rows: &[Row]) -> Vec<(&'static str, Option<f64>, Bound)> {
    use Bound::{Above, AtLeast, AtMost};
    let rival = |name: &str| {
        let rivals = rows.iter().filter(|row| row.entry.workload == ours.entry.workload);
        rivals.into_iter().find(|row| row.entry.contender.to_string() == name)
    };
    let speedup = |name| rival(name).map(|rival| rival.seconds / ours.seconds);
    let of_hand = |most| ("time / hand", speedup("hand").map(f64::recip), AtMost(most));
    let over_xdevs = |least| ("speed / xdevs", speedup("xdevs"), AtLeast(least));
    match ours.entry.workload {
        Workload::Mm1 => {
            vec![
                of_hand(1.5),
                ("speed / xdevs-no-std", speedup("xdevs-no-std"), Above(1.0)),
                ("speed / devs-processes", speedup("devs-processes"), AtMost(2.5)),
                ("speed / devs-customers", speedup("devs-customers"), AtMost(4.0)),
            ]
        }
        Workload::Ring100 | Workload::Ring10000 => vec![of_hand(1.4)],
        Workload::Ring1000000 => {
            vec![of_hand(2.0), ("bytes / member", ours.bytes_per_member, AtMost(200.0))]
        }
        Workload::Hi200 | Workload::Ho200 => {
            let setup = rival("xdevs").map(|rival| rival.setup_seconds / ours.setup_seconds);
            let memory = ("peak MiB", ours.peak_mib, AtMost(12.0));
            vec![over_xdevs(12.0), ("set-up speed / xdevs", setup, AtLeast(10.0)), memory]
        }
        Workload::Homod30 => vec![over_xdevs(5.0)],
    }
}

fn verdicts(rows: &[Row]) -> Vec<Verdict> {
    let mut verdicts = Vec::new();
    for ours in rows.iter().filter(|row| row.entry.contender == Contender::Devs) {
        for (figure, value, bound) in targets(ours, rows) {
            let Some(value) = value else { continue };
            let (workload, (target, met)) = (ours.entry.workload.to_string(), bound.judge(value));
            verdicts.push(Verdict { workload, figure: figure.into(), value, target, met });
        }
    }
    verdicts
}

pub fn json(rows: &[Row]) -> String {
    let object = |row: &Row| {
        json!({
            "workload": row.entry.workload.to_string(),
            "contender": row.entry.contender.to_string(),
            "seconds": row.seconds,
            "setup_seconds": row.setup_seconds,
            "work": row.work,
            "scaled_by": row.entry.divisor,
            "peak_mib": row.peak_mib,
            "bytes_per_member": row.bytes_per_member,
        })
    };
    json!({ "rows": rows.iter().map(object).collect::<Vec<_>>(), "targets": verdicts(rows) })
        .to_string()
}

pub fn tables(rows: &[Row]) -> String {
    let mut lines =
        vec!["workload     contender      CPU seconds   ns each  set-up ms  peak MiB".to_owned()];
    for Row { entry, seconds, work, setup_seconds, peak_mib, .. } in rows {
        let mut line = format!(
            "{:12} {:14} {seconds:11.4} {:9.1} {:10.2}",
            entry.workload,
            entry.contender,
            seconds * 1e9 / *work as f64,
            setup_seconds * 1e3,
        );
        line.extend(peak_mib.map(|peak| format!(" {peak:9.1}")));
        line.extend((entry.divisor > 1).then(|| format!("  scaled up from 1/{}", entry.divisor)));
        lines.push(line);
    }
    let verdicts = verdicts(rows);
    if !verdicts.is_empty() {
        lines.push("\nworkload     figure of devs            value  target".to_owned());
    }
    for Verdict { workload, figure, value, target, met } in verdicts {
        let verdict = if met { "met" } else { "MISSED" };
        lines.push(format!("{workload:12} {figure:22} {value:8.2}  {target:12} {verdict}"));
    }
    lines.join("\n")
}
