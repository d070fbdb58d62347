//! Parameters, sweeps and the settings of a run, from a TOML file.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::plan::WarmUp;
use super::{Experiment, refusal};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::{problem, read_text};
use crate::support::parameters::definition::Variable;
use crate::support::parameters::{Definition, Parameter, Value, is_same_word};
use crate::support::text::quoted;
use crate::support::time::Time;

const MAX_BYTES: u64 = 1 << 22;
const RUN_KEYS: [&str; 5] = ["until", "warm_up", "replications", "batches", "seed"];

/// A dotted key, its values, and its offset in the file.
type Entry = (String, Vec<Value>, usize);

impl Experiment {
    /// Sets each key of a TOML file as a parameter, and sweeps those that hold an array. Its table
    /// `[run]` may give `until`, `warm_up`, `replications`, `batches` and `seed`.
    ///
    /// # Errors
    /// If the file cannot be read, has more than 4 MiB, is not TOML, sets nothing, or holds a
    /// key or a value that is not allowed. The message names the line.
    pub fn parameter_file(mut self, file: impl AsRef<Path>) -> Result<Self> {
        let file = file.as_ref();
        let text = read_text(file, MAX_BYTES)?;
        let on_line = |line: usize, error: Error| {
            problem(error.kind(), file, format_args!("line {line}: {error}"))
        };
        let breaks: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let line_of = |offset: usize| breaks.partition_point(|earlier| *earlier < offset) + 1;
        let table = DeTable::parse(&text).map_err(|error| {
            let line = line_of(error.span().map_or(0, |span| span.start));
            let shown = quoted(text.lines().nth(line - 1).unwrap_or_default().trim());
            on_line(
                line,
                Error::new(
                    ErrorKind::Format,
                    format_args!("{shown} is not TOML: {}", error.message()),
                ),
            )
        })?;
        let mut entries = Vec::new();
        flatten("", table.get_ref(), &mut entries)
            .map_err(|(offset, error)| on_line(line_of(offset), error))?;
        if entries.is_empty() {
            let cause = "the file sets nothing; to run with the defaults, leave it out";
            return Err(problem(ErrorKind::Format, file, cause));
        }
        entries.sort_by_key(|(.., offset)| *offset);
        for (key, values, offset) in entries {
            self =
                self.apply_entry(&key, values).map_err(|error| on_line(line_of(offset), error))?;
        }
        Ok(self)
    }

    fn apply_entry(self, key: &str, values: Vec<Value>) -> Result<Self> {
        let Some(setting) = key.strip_prefix("run.") else {
            let name = key.strip_prefix("parameters.").unwrap_or(key);
            self.space.check(name, &values)?;
            return Ok(self.sweep(name, values));
        };
        let known = RUN_KEYS.into_iter().find(|known| is_same_word(known, setting));
        let (Some(known), [value]) = (known, values.as_slice()) else {
            let cause = format!(
                "[run] has one value each for {}, and not this {}",
                RUN_KEYS.join(", "),
                quoted(setting)
            );
            return Err(refusal(cause));
        };
        Ok(match known {
            "until" => Self { until: typed(known, value)?, ..self },
            "warm_up" => Self { warm_up: warm_up(value)?, ..self },
            "replications" => self.replications(typed(known, value)?),
            "batches" => self.batches(typed(known, value)?),
            _ => self.seed(typed(known, value)?),
        })
    }
}

/// A time, or `auto`.
pub(super) fn warm_up(value: &Value) -> Result<WarmUp> {
    if is_same_word(&value.to_string(), "auto") {
        return Ok(WarmUp::Detected);
    }
    typed::<Time>("warm_up", value)
        .map(WarmUp::Fixed)
        .map_err(|error| refusal(format_args!("{error}, or auto")))
}

pub(super) fn typed<T: Parameter + Default>(name: &str, value: &Value) -> Result<T> {
    let value = Definition::new(Variable::new(name, T::domain()).with_default(T::default()))?
        .admit(value.clone())?;
    Ok(T::from_value(&value).unwrap_or_default())
}

/// An error comes with the offset of its key.
fn flatten(
    prefix: &str,
    table: &DeTable<'_>,
    entries: &mut Vec<Entry>,
) -> Result<(), (usize, Error)> {
    for (key, value) in table {
        let (name, offset) = (format!("{prefix}{}", key.get_ref()), key.span().start);
        let values = match value.get_ref() {
            DeValue::Table(inner) => {
                flatten(&format!("{name}."), inner, entries)?;
                continue;
            }
            DeValue::Array(values) => values.iter().map(scalar).collect(),
            _ => scalar(value).map(|value| vec![value]),
        };
        let refused = || {
            (
                offset,
                refusal(format_args!(
                    "{} needs a number, text, true or false, or an array of them",
                    quoted(&name)
                )),
            )
        };
        entries.push((name.clone(), values.ok_or_else(refused)?, offset));
    }
    Ok(())
}

fn scalar(value: &Spanned<DeValue<'_>>) -> Option<Value> {
    match value.get_ref() {
        DeValue::String(text) => Some(text.as_ref().into()),
        DeValue::Integer(number) => {
            i128::from_str_radix(number.as_str(), number.radix()).ok().map(Value::Integer)
        }
        DeValue::Float(number) => number.as_str().parse().ok().map(Value::Float),
        DeValue::Boolean(flag) => Some(Value::Bool(*flag)),
        DeValue::Datetime(time) => Some(time.to_string().into()),
        DeValue::Array(_) | DeValue::Table(_) => None,
    }
}
