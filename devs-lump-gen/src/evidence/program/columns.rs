//! From the cells of a column to its type and its values, and back.

use std::borrow::Cow;
use std::collections::BTreeSet;

use devs_core::__private::Sheet;
use devs_core::__private::jobs::label_value;
use devs_core::{Result, Time};

use crate::evidence::interface::{Column, Interface, JOB_PORT, Values};
use crate::names;
use crate::thresholds::program::MOST_LABELS;

/// Whole numbers beyond this are not exact as they are read.
const EXACT: f64 = (1_u64 << 53) as f64;

impl Interface {
    /// A name in Rust that no field or port has yet.
    pub(super) fn new_name(&self, prefix: &str, title: &str) -> String {
        let columns = || self.fields.iter().chain(self.inputs().map(|(_, column)| column));
        names::identifier(prefix, title, |name| {
            ["id", "arrival", JOB_PORT].contains(&name)
                || columns().map(|column| &column.name).chain(self.outputs()).any(|own| own == name)
        })
    }

    /// A column with the narrowest type that takes all its cells.
    pub(super) fn column_of(&self, sheet: &Sheet, index: usize) -> Column {
        let (title, rows) = (sheet.names[index].clone(), 0..sheet.rows());
        let numbers: Option<Vec<f64>> = rows.clone().map(|row| sheet.number(row, index)).collect();
        let (values, has_blanks) = match numbers.filter(|all| all.iter().any(|it| !it.is_nan())) {
            Some(numbers) => {
                let is_whole = |it: &f64| it.is_nan() || it.fract() == 0.0 && it.abs() < EXACT;
                let values =
                    if numbers.iter().all(is_whole) { Values::Whole } else { Values::Real };
                (values, numbers.iter().any(|it| it.is_nan()))
            }
            None => {
                let mut texts: BTreeSet<&str> = rows.map(|row| sheet.cell(row, index)).collect();
                let has_blanks = texts.remove("");
                let is_enum = (1..=MOST_LABELS).contains(&texts.len());
                (if is_enum { labels(texts) } else { Values::Text }, has_blanks)
            }
        };
        Column { name: self.new_name("column", &title), title, values, has_blanks }
    }
}

pub(super) fn labels<'a>(texts: impl IntoIterator<Item = &'a str>) -> Values {
    let mut labels: Vec<(String, String)> = Vec::new();
    for text in texts {
        let is_taken = |name: &str| labels.iter().any(|(_, own)| *own == names::camel_case(name));
        labels.push((
            text.to_owned(),
            names::camel_case(&names::identifier("value", text, is_taken)),
        ));
    }
    Values::Labels(labels)
}

impl Column {
    /// What a model makes of a field. It is NaN if the cell is blank.
    pub(super) fn field(&self, sheet: &Sheet, row: usize, index: usize) -> Result<f64> {
        match sheet.cell(row, index) {
            "" => Ok(f64::NAN),
            _ if self.number().is_some() => sheet.number(row, index).ok_or_else(|| {
                sheet.fault(row, index, "is no number, and the sample has numbers there")
            }),
            text => Ok(label_value(text)),
        }
    }

    /// What a model makes of a level with this text, if it is one of the labels.
    pub(super) fn level_of(&self, text: &str) -> Option<f64> {
        let Values::Labels(labels) = &self.values else { return None };
        labels.iter().find(|(own, _)| own == text).map(|(_, variant)| label_value(variant))
    }

    /// A level's value as the program is given it.
    pub(crate) fn text_of(&self, value: f64) -> String {
        self.label(value).map_or_else(|| value.to_string(), |(text, _)| text.clone())
    }
}

/// Text as a cell of CSV.
pub(crate) fn quoted(text: &str) -> Cow<'_, str> {
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text.into()
    }
}

/// The number of decimals that times have in a program's files. It is the sample's own, so that a program
/// which counts whole ticks is given whole ticks.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Resolution(pub(crate) u32);

impl Resolution {
    /// The times in a column that has one in each row, in order.
    pub(super) fn read(sheet: &Sheet) -> Result<(Vec<Time>, Self)> {
        let (mut times, mut most) = (Vec::<Time>::with_capacity(sheet.rows()), 0);
        for row in 0..sheet.rows() {
            let fault = |cause: &str| sheet.fault(row, sheet.time, cause);
            let (time, decimals) =
                sheet.time(row, sheet.time)?.ok_or_else(|| fault("is no time"))?;
            if times.last().is_some_and(|last| time < *last) {
                return Err(fault("is earlier than the row before; sort the rows by time"));
            }
            times.push(time);
            most = decimals.max(most);
        }
        Ok((times, Self(most.min(Time::TICKS_PER_UNIT.ilog10()))))
    }

    /// The coarsest that has all these times.
    pub(super) fn of(times: impl Iterator<Item = Time>) -> Self {
        times.filter(|time| time.is_finite()).fold(Self(0), |mut coarsest, time| {
            while coarsest.floor(time) != time {
                coarsest.0 += 1;
            }
            coarsest
        })
    }

    fn step(self) -> u64 {
        (Time::TICKS_PER_UNIT / 10_u64.saturating_pow(self.0)).max(1)
    }

    /// The nearest such time that is not before `earliest`.
    pub(crate) fn round(self, time: Time, earliest: Time) -> Time {
        let [nearest, first] = [(time, self.step() / 2), (earliest, self.step() - 1)]
            .map(|(time, ticks)| time.ticks().saturating_add(ticks).min(Time::MAX.ticks()));
        self.floor(Time::from_ticks(nearest.max(first)))
    }

    /// The latest such time that is not after this one.
    pub(crate) fn floor(self, time: Time) -> Time {
        Time::from_ticks(time.ticks() - time.ticks() % self.step())
    }
}
