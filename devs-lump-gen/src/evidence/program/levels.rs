//! The levels of a run, which are in a file, and its settings, which are on the command line.

use devs_core::__private::Sheet;
use devs_core::__private::jobs::{key_of, label_value};
use devs_core::__private::trace::{Record, Sort};
use devs_core::{Error, ErrorKind, Result, Time};

use super::arrivals::check_titles;
use super::columns::{self, Resolution, quoted};
use super::command;
use super::description::{Arrivals, Span};
use crate::evidence::events::Note;
use crate::evidence::fields::Schema;
use crate::evidence::interface::{Column, Interface, Setting, Values};
use crate::thresholds::program::{MOST_LEVELS, MOST_VALUES};
use crate::wording::listed;

/// The paths by which a model knows a level that is a number, and one that is a label.
const NUMBER: &str = "#0";
const LABEL: &str = "#";

pub(super) fn note_fields(interface: &Interface, schema: &mut Schema) {
    for (_, column) in interface.inputs() {
        let Values::Labels(labels) = &column.values else {
            schema.note(&Record::Field(NUMBER, Sort::Real));
            continue;
        };
        schema.note(&Record::Field(LABEL, Sort::Label));
        labels.iter().for_each(|(_, variant)| schema.note(&Record::Label(variant)));
    }
}

pub(crate) fn note(time: Time, (port, column): (u32, &Column), value: f64) -> Note {
    let key = key_of(if column.number().is_some() { NUMBER } else { LABEL });
    Note { time, port, pattern: 0, value: None, fields: vec![(key, value)] }
}

/// The value that a run ends up with at an input.
pub(crate) fn last_value(levels: &[Note], port: u32) -> Option<f64> {
    levels.iter().rfind(|note| note.port == port).map(|note| note.fields[0].1)
}

/// The changes of the levels. Those of a sample are added to the interface, and any others must match it.
pub(super) fn read(
    Arrivals { levels, reader, .. }: &Arrivals,
    (interface, is_sample): (&mut Interface, bool),
    first_arrival: Time,
) -> Result<(Vec<Note>, Resolution)> {
    let titles = listed(interface.levels.iter().map(|column| format!("{:?}", column.title)));
    let Some(file) = levels else {
        let cause = format!("the model needs a file of levels, with {titles}");
        return if titles.is_empty() { Ok(Default::default()) } else { Err(refusal(cause)) };
    };
    let sheet = Sheet::read(file, reader, "time")?;
    let (times, resolution) = Resolution::read(&sheet)?;
    check_titles(&sheet)?;
    let is_filled =
        |index: &usize| (0..sheet.rows()).any(|row| !sheet.cell(row, *index).is_empty());
    let others = || (0..sheet.names.len()).filter(|index| *index != sheet.time).filter(is_filled);
    if !(1..=MOST_LEVELS).contains(&others().count()) {
        let cause =
            format!("beside `time` there must be from 1 to {MOST_LEVELS} columns of levels");
        return Err(sheet.problem(ErrorKind::Format, cause));
    } else if times[0] > first_arrival {
        return Err(sheet.fault(
            0,
            sheet.time,
            "is after the first arrival, which needs its levels",
        ));
    }
    for index in others().filter(|_| is_sample) {
        let column = Column { has_blanks: false, ..interface.column_of(&sheet, index) };
        if column.values == Values::Text {
            return Err(sheet.fault(0, index, "starts a column that has too many different texts"));
        }
        interface.levels.push(column);
    }
    let indices = interface.levels.iter().map(|column| sheet.column(&column.title));
    let indices = indices.collect::<Result<Vec<_>>>()?;
    if let Some(index) = others().find(|index| !indices.contains(index)) {
        let cause = format!("the model has no level {:?}", sheet.names[index]);
        return Err(sheet.problem(ErrorKind::Mismatch, cause));
    }
    let (mut notes, mut present) = (Vec::new(), vec![f64::NAN; indices.len()]);
    for (row, time) in times.into_iter().enumerate() {
        for ((input @ (_, column), &index), present) in
            interface.inputs().zip(&indices).zip(&mut present)
        {
            let value = match sheet.cell(row, index) {
                text if text.is_empty() || column.number().is_some() => {
                    column.field(&sheet, row, index)?
                }
                text => column.level_of(text).ok_or_else(|| {
                    sheet.fault(row, index, "is none of the sample's values there")
                })?,
            };
            if value.is_nan() && row == 0 {
                return Err(sheet.fault(row, index, "is no value, and the first row needs all"));
            } else if !value.is_nan() && std::mem::replace(present, value) != value {
                notes.push(note(time, input, value));
            }
        }
    }
    Ok((notes, resolution))
}

/// The file for a run, which has all levels in each row.
pub(super) fn text(interface: &Interface, notes: &[Note]) -> String {
    let notes: Vec<_> = notes.iter().filter(|note| !interface.is_setting(note.port)).collect();
    let titles = interface.levels.iter().map(|column| format!(",{}", quoted(&column.title)));
    let mut text = format!("time{}\n", titles.collect::<String>());
    let mut cells = vec![String::new(); interface.levels.len()];
    for together in notes.chunk_by(|a, b| a.time == b.time) {
        for note in together {
            let index = note.port as usize - 1;
            cells[index] = quoted(&interface.levels[index].text_of(note.fields[0].1)).into_owned();
        }
        text += &format!("{},{}\n", together[0].time, cells.join(","));
    }
    text
}

fn refusal(cause: String) -> Error {
    Error::new(ErrorKind::Setting, cause)
}

impl Interface {
    /// Adds a setting, and gives the value at which a sample is run by default. So far only its ends, or
    /// its values, are to be tried.
    pub(super) fn add_setting(&mut self, title: &str, span: &Span) -> Result<f64> {
        let fixed = [command::ARRIVALS, command::DEPARTURES, command::LEVELS, command::SEED];
        let is_taken =
            fixed.contains(&title) || self.settings.iter().any(|it| it.column.title == title);
        if is_taken || !command::is_name(title) {
            return Err(refusal(format!(
                "a setting cannot be called {title:?}; it needs a name of its own, of letters, digits and `_`"
            )));
        } else if self.levels.len() + self.settings.len() >= MOST_LEVELS {
            let cause = format!("there can be at most {MOST_LEVELS} levels and settings");
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        let (values, mut points) = match span {
            Span::Whole(range) => (Values::Whole, vec![*range.start() as f64, *range.end() as f64]),
            Span::Real(range) => (Values::Real, vec![*range.start(), *range.end()]),
            Span::Values(texts) => {
                let distinct: indexmap::IndexSet<&str> = texts.iter().map(String::as_str).collect();
                if distinct.len() < texts.len() || !(2..=MOST_VALUES).contains(&texts.len()) {
                    return Err(refusal(format!(
                        "`{title}` needs from 2 to {MOST_VALUES} different values"
                    )));
                }
                (columns::labels(distinct), Vec::new())
            }
        };
        let usual = match (&values, &points[..]) {
            (Values::Labels(labels), _) => {
                points = labels.iter().map(|(_, variant)| label_value(variant)).collect();
                points[0]
            }
            (_, &[low, high]) if low < high && (high - low).is_finite() => {
                if values == Values::Whole {
                    low.midpoint(high).floor()
                } else {
                    low.midpoint(high)
                }
            }
            _ => {
                return Err(refusal(format!(
                    "the range of `{title}` must rise from one number to another"
                )));
            }
        };
        points.sort_by(f64::total_cmp);
        let (name, title) = (self.new_name("setting", title), title.to_owned());
        let tried = points.into_iter().map(|value| (value, 0.0)).collect();
        self.settings
            .push(Setting { column: Column { title, name, values, has_blanks: false }, tried });
        Ok(usual)
    }

    /// The value of each setting. `usual` has those to take where none is given, if any may be left out.
    pub(super) fn place(
        &self,
        given: &[(String, String)],
        usual: Option<&[f64]>,
    ) -> Result<Vec<f64>> {
        let titles = || self.settings.iter().map(|setting| &setting.column.title);
        if let Some((name, _)) = given.iter().find(|(name, _)| titles().all(|own| own != name)) {
            let known = listed(titles().map(|title| format!("`{title}`")));
            let known = if known.is_empty() {
                "none is".to_owned()
            } else {
                format!("only {known} can be set, as no other is")
            };
            return Err(refusal(format!("there is no setting {name:?}: {known} varied")));
        }
        let value = |(index, Setting { column, tried }): (usize, &Setting)| {
            let title = &column.title;
            let Some((_, text)) = given.iter().rfind(|(name, _)| name == title) else {
                let missing = || {
                    refusal(format!(
                        "the model needs a value of `{title}`; give --set {title}=VALUE"
                    ))
                };
                return usual.map(|usual| usual[index]).ok_or_else(missing);
            };
            let ends =
                tried.first().zip(tried.last()).map_or([0.0; 2], |(low, high)| [low.0, high.0]);
            let is_allowed = |value: &f64| {
                (ends[0]..=ends[1]).contains(value)
                    && (column.values == Values::Real || value.fract() == 0.0)
            };
            let (value, allowed) = match &column.values {
                Values::Labels(labels) => (
                    column.level_of(text),
                    format!(
                        "one of {}",
                        listed(labels.iter().map(|(text, _)| format!("{text:?}")))
                    ),
                ),
                values => (
                    text.parse().ok().filter(is_allowed),
                    format!(
                        "a {}number from {} to {}",
                        if *values == Values::Whole { "whole " } else { "" },
                        ends[0],
                        ends[1]
                    ),
                ),
            };
            value.ok_or_else(|| refusal(format!("`{title}` must be {allowed}, not {text:?}")))
        };
        self.settings.iter().enumerate().map(value).collect()
    }

    /// The settings as the messages that a model is given first.
    pub(crate) fn notes_of(&self, place: &[f64], time: Time) -> impl Iterator<Item = Note> {
        let inputs = self.inputs().skip(self.levels.len());
        inputs.zip(place).map(move |(input, value)| note(time, input, *value))
    }

    /// The reverse of [`Interface::notes_of`].
    pub(crate) fn place_of(&self, levels: &[Note]) -> Vec<f64> {
        let inputs = self.inputs().skip(self.levels.len());
        inputs.filter_map(|(port, _)| last_value(levels, port)).collect()
    }
}
