//! The results as text. Columns have fixed widths, so that each model prints as soon as it is done.

use std::io::{self, Write};

use devs_core::stats::Estimate;
use zoo::{Assessment, Options, Row, Specimen};

/// Each heading with its width.
const COLUMNS: [(&str, usize); 12] = [
    ("model", 11),
    ("condition", 13),
    ("method", 10),
    ("fit", 7),
    ("worst error", 16),
    ("in measure", 22),
    ("required", 8),
    ("verdict", 20),
    ("spread", 6),
    ("speed-up", 8),
    ("cost", 4),
    ("warnings", 0),
];

type Cells = [String; COLUMNS.len()];

/// Warnings are long and repeat, so rows give their numbers and the texts follow the table.
pub(crate) fn write_assessments(
    out: &mut dyn Write,
    assessments: impl Iterator<Item = Assessment>,
    with_details: bool,
) -> io::Result<()> {
    write_line(out, COLUMNS.map(|(heading, _)| heading.to_owned()))?;
    let (mut warnings, mut written) = (Vec::new(), Vec::new());
    for assessment in assessments {
        for row in &assessment.rows {
            write_line(out, cells(&assessment, row, &mut warnings))?;
        }
        written.push(assessment);
    }
    for (warning, number) in warnings.iter().zip(1..) {
        writeln!(out, "\n[{number}] {warning}")?;
    }
    if with_details {
        written.iter().try_for_each(|assessment| write_details(out, assessment))?;
    }
    Ok(())
}

pub(crate) fn write_bases(
    out: &mut dyn Write,
    models: impl Iterator<Item = Specimen>,
    options: &Options,
) -> io::Result<()> {
    for model in models {
        for condition in model.conditions() {
            let runs = model.run_base(condition.name, options).map_err(io::Error::other)?;
            writeln!(out, "== {}, {}\n\n{runs}\n", model.name(), condition.name)?;
        }
    }
    Ok(())
}

fn cells(assessment: &Assessment, row: &Row, warnings: &mut Vec<String>) -> Cells {
    let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".to_owned());
    let unjudged = if assessment.method.is_some() { "a run failed" } else { "refused" };
    [
        assessment.model.to_owned(),
        row.condition.name.to_owned(),
        or_dash(assessment.method.map(str::to_owned)),
        format!("{:.1} s", assessment.fit_seconds),
        or_dash(row.worst().map(|worst| percentage(worst.error))),
        or_dash(row.worst().map(|worst| worst.measure.clone())),
        or_dash(row.condition.tolerance.map(|share| format!("{:.0}%", 100.0 * share))),
        row.verdict().map_or_else(|| unjudged.to_owned(), |verdict| verdict.to_string()),
        or_dash(row.spread().map(|spread| format!("{spread:.2}"))),
        or_dash(row.speedup().map(|speedup| format!("{speedup:.1}"))),
        or_dash(row.cost.map(|cost| format!("{cost:.0}"))),
        row.warnings.iter().map(|warning| format!("[{}]", number(warning, warnings))).collect(),
    ]
}

fn percentage(error: Estimate) -> String {
    match error.half_width {
        _ if error.mean.is_nan() => "no value".to_owned(),
        Some(width) => format!("{:+.1}% ±{:.1}", 100.0 * error.mean, 100.0 * width),
        None => format!("{:+.1}%", 100.0 * error.mean),
    }
}

/// The warning's number, from 1. A new one is added to the known.
fn number(warning: &str, known: &mut Vec<String>) -> usize {
    1 + known.iter().position(|other| other == warning).unwrap_or_else(|| {
        known.push(warning.to_owned());
        known.len() - 1
    })
}

fn write_details(out: &mut dyn Write, assessment: &Assessment) -> io::Result<()> {
    if let Some(report) = &assessment.report {
        writeln!(out, "\n== {}\n\n{report}", assessment.model)?;
    }
    for row in &assessment.rows {
        if let Some(comparison) = &row.comparison {
            writeln!(out, "\n== {}, {}\n\n{comparison}", assessment.model, row.condition.name)?;
        }
    }
    Ok(())
}

fn write_line(out: &mut dyn Write, cells: Cells) -> io::Result<()> {
    let padded = cells.iter().zip(COLUMNS).map(|(cell, (_, width))| format!("{cell:width$}  "));
    writeln!(out, "{}", padded.collect::<String>().trim_end())
}
