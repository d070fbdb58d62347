//! Turns a trace, the log of a real system, or another simulator into a lumped model.

mod files;
mod flags;
mod programs;
mod trace_summary;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use devs_core::report::Report;
use devs_core::{Error, ErrorKind, Result};
use devs_lump_gen::{Distributions, Fitted, Lump, Method, Refusal, refusal_of};
use serde::Serialize;
use serde_json::json;

use files::Kind;
use flags::{Arguments, Check, Command, Fit, Generate, Inspect};
use trace_summary::TraceSummary;

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let done = match command {
        Command::Inspect(flags) => inspect(flags, json),
        Command::Check(flags) => check(flags, json),
        Command::Generate(flags) => generate(flags, json),
        Command::Fit(flags) => fit(flags, json),
        Command::Explore(flags) => programs::explore(flags, json),
        Command::Run(flags) => programs::run(flags, json),
        Command::Compare(flags) => programs::compare(flags, json),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            if let Some(refusal) = refusal_of(&error).filter(|_| json) {
                // The error follows in any case.
                let _ = print(json, &"", &json!({"refusal": refusal}));
            }
            eprintln!("error: {}", shown(error));
            ExitCode::FAILURE
        }
    }
}

fn inspect(Inspect { file, reader }: Inspect, json: bool) -> Result<()> {
    #[derive(Serialize)]
    struct LogSummary<'a> {
        #[serde(flatten)]
        summary: &'a devs_core::records::Summary,
        classes: &'a [String],
        outcomes: &'a [String],
    }
    match Kind::of(&file)? {
        Kind::Trace => {
            return TraceSummary::read(&file).and_then(|summary| print(json, &summary, &summary));
        }
        Kind::Model => {
            return Fitted::load(&file)
                .and_then(|fitted| print(json, fitted.report(), &facts(&fitted)));
        }
        Kind::Log => {}
    }
    let log = reader.read(file)?;
    let (summary, classes, outcomes) = (log.summary(), log.classes(), log.outcomes());
    let text = format!("{summary}{}{}", listed("classes", classes), listed("outcomes", outcomes));
    print(json, &text, &LogSummary { summary, classes, outcomes })
}

/// A line of the summary with the first few of these values, if there are any.
fn listed(title: &str, values: &[String]) -> String {
    const SHOWN: usize = 10;
    let shown: Vec<String> = values.iter().take(SHOWN).map(|value| format!("{value:?}")).collect();
    let more = if values.len() > SHOWN { ", ..." } else { "" };
    if values.is_empty() {
        String::new()
    } else {
        format!("\n{title:10}{}: {}{more}", values.len(), shown.join(", "))
    }
}

fn check(Check { file, split, replications, report, fitting }: Check, json: bool) -> Result<()> {
    let files = [file];
    report.iter().try_for_each(|report| files::check_target(report, &files))?;
    let mut lump = fitting.add_to(Lump::new("Checked"), &files)?.split(split);
    if let Some(replications) = replications {
        lump = lump.replications(replications);
    }
    let check = lump.check()?;
    if let Some(report) = report {
        let name = files[0].file_name().unwrap_or_default().display();
        check.add_to(Report::new(format_args!("devs-lump: check of {name}"))).write(report)?;
    }
    print(json, &check, &check)
}

fn generate(flags: Generate, json: bool) -> Result<()> {
    let Generate { files, output, base, naming, fitting } = flags;
    files::check_target(&output, &files)?;
    let fitted = if matches!(&files[..], [file] if Kind::of(file)? == Kind::Model) {
        if flags::has_more_than(&["files", "output", "json"]) {
            let cause = format!(
                "{}: a fitted model is written as it is, so only --output applies",
                files[0].display()
            );
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        Fitted::load(&files[0])?
    } else {
        let lump = fitting.add_to(naming.lump(&output), &files)?;
        base.into_iter().fold(lump, Lump::base).fit()?
    };
    if output.extension().is_some_and(|extension| extension == "lump") {
        fitted.save(&output)
    } else {
        fitted.write(&output)
    }?;
    let mut facts = facts(&fitted);
    facts["output"] = output.to_string_lossy().into();
    print(
        json,
        &format_args!("{}\n\nWrote `{}` to {}.", fitted.report(), fitted.name(), output.display()),
        &facts,
    )
}

fn facts(fitted: &Fitted) -> serde_json::Value {
    let report = fitted.report();
    let refusal = |(method, it): (Method, &Refusal)| json!({"method": method.name(), "kind": it.kind, "cause": it.cause, "remedy": it.remedy});
    json!({
        "name": fitted.name(),
        "method": report.method().name(),
        "states": report.states(),
        "verdict": report.verdict(),
        "held_out_error": report.held_out_error(),
        "naive_error": report.naive_error(),
        "warnings": report.warnings().collect::<Vec<_>>(),
        "diagnostics": report.diagnostics().collect::<Vec<_>>(),
        "refusals": report.refusals().map(refusal).collect::<Vec<_>>(),
    })
}

fn fit(flags: Fit, json: bool) -> Result<()> {
    let Fit { file, gaps, column, model_unit, output, distribution, report, reader } = flags;
    let files = [file];
    output.iter().chain(&report).try_for_each(|target| files::check_target(target, &files))?;
    let [file] = files;
    let log = column.iter().fold(reader, |reader, name| reader.number_column(name)).read(&file)?;
    let fits = match column.and_then(|name| log.numbers(&name)) {
        Some(numbers) => Distributions::of(numbers.iter().copied().filter(|it| !it.is_nan())),
        None if gaps || log.summary().sojourn_mean.is_none() => {
            Distributions::of_gaps(&log, model_unit)
        }
        None => Distributions::of_sojourns(&log, model_unit),
    };
    let in_file =
        |error: Error| Error::new(error.kind(), format_args!("{}: {error}", file.display()));
    let fits = fits.map_err(in_file)?;
    log.summary().warnings().for_each(|warning| eprintln!("warning: {}", shown(warning)));
    if let Some(output) = output {
        let name = distribution.as_deref().unwrap_or(fits.best().name());
        let wanted = fits.ranked().iter().find(|it| it.name() == name).ok_or_else(|| {
            in_file(Error::new(
                ErrorKind::Setting,
                format_args!("no {name} distribution could be fitted"),
            ))
        })?;
        wanted.write(&files::function_name(&output), &output)?;
    }
    if let Some(report) = report {
        let name = file.file_name().unwrap_or_default().display();
        fits.add_to(Report::new(format_args!("devs-lump: distributions of {name}")))
            .write(report)?;
    }
    print(json, &fits, &fits)
}

fn print(json: bool, text: &impl Display, facts: &impl Serialize) -> Result<()> {
    let cannot =
        |error: &dyn Display| Error::new(ErrorKind::Io, format_args!("cannot print: {error}"));
    let text = if json {
        serde_json::to_string(facts).map_err(|error| cannot(&error))?
    } else {
        shown(text)
    };
    match writeln!(std::io::stdout(), "{text}") {
        // A reader such as `head` has seen what it wanted.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(cannot(&error)),
        _ => Ok(()),
    }
}

/// Text from a file must not steer the terminal.
fn shown(text: impl Display) -> String {
    text.to_string().split('\n').map(devs_core::__private::printable).collect::<Vec<_>>().join("\n")
}
