//! Cells that hold times, distributions and dates.

use devs_core::Result;

use super::table::Row;
use crate::model::{Distribution, HOUR, MINUTE};

const SECOND: f64 = MINUTE / 60.0;
const LARGEST: f64 = 1e9;

const UNITS: [(&str, f64); 16] = [
    ("sec", SECOND),
    ("secs", SECOND),
    ("second", SECOND),
    ("seconds", SECOND),
    ("min", MINUTE),
    ("mins", MINUTE),
    ("minute", MINUTE),
    ("minutes", MINUTE),
    ("hr", HOUR),
    ("hrs", HOUR),
    ("hour", HOUR),
    ("hours", HOUR),
    ("day", 1.0),
    ("days", 1.0),
    ("week", 7.0),
    ("weeks", 7.0),
];

#[derive(Clone, Copy)]
enum Law {
    Constant,
    Uniform,
    Exponential,
    Normal,
}

const LAWS: [(&str, Law); 4] = [
    ("constant", Law::Constant),
    ("uniform", Law::Uniform),
    ("exponential", Law::Exponential),
    ("normal", Law::Normal),
];

impl Row<'_> {
    /// A time in days.
    pub fn time(self, column: &str, units: &str) -> Result<f64> {
        Ok(self.number(column, 0.0..=LARGEST)? * self.one_of(units, &UNITS)?)
    }

    pub fn optional_time(self, column: &str, units: &str) -> Result<Option<f64>> {
        self.optional(column, |column| self.time(column, units))
    }

    /// The law in the column `law`, or a constant if that is blank. The spread is in the column
    /// that has the name of `mean` and a 2.
    pub fn distribution(self, law: &str, mean: &str) -> Result<Distribution> {
        let spread = format!("{mean}2");
        let law = self.optional(law, |law| self.one_of(law, &LAWS))?.unwrap_or(Law::Constant);
        let mean = self.number(mean, 0.0..=LARGEST)?;
        Ok(match law {
            Law::Constant => Distribution::Constant(mean),
            Law::Exponential => Distribution::Exponential { mean },
            Law::Uniform => {
                Distribution::Uniform { mean, half_width: self.number(&spread, 0.0..=mean)? }
            }
            Law::Normal => {
                Distribution::Normal { mean, deviation: self.number(&spread, 0.0..=mean)? }
            }
        })
    }

    pub fn random_time(self, law: &str, mean: &str, units: &str) -> Result<Distribution> {
        Ok(self.distribution(law, mean)?.scaled(self.one_of(units, &UNITS)?))
    }

    /// The time between things that recur. If it were next to nothing, a run would not end.
    pub fn gap(self, law: &str, mean: &str, units: &str) -> Result<Distribution> {
        let gap = self.random_time(law, mean, units)?;
        if gap.mean() < 0.999 * MINUTE {
            return Err(self.bad(mean, "but must be at least a minute"));
        }
        Ok(gap)
    }

    /// A date, in days from an arbitrary origin.
    pub fn date(self, column: &str) -> Result<f64> {
        parse_date(self.text(column)?)
            .ok_or_else(|| self.bad(column, "not a date such as 01/31/18 07:29:20"))
    }
}

/// Takes month/day/year or year-month-day, and then perhaps the time of day.
fn parse_date(text: &str) -> Option<f64> {
    let numbers = |text: &str, separator: char| -> Option<Vec<u32>> {
        text.split(separator).map(|it| it.trim().parse::<u16>().ok().map(u32::from)).collect()
    };
    let (date, clock) = text.split_once([' ', 'T']).unwrap_or((text, "0:0"));
    let (year, month, day) = match (numbers(date, '/').as_deref(), numbers(date, '-').as_deref()) {
        (Some(&[month, day, year]), _) | (_, Some(&[year, month, day])) => (year, month, day),
        _ => return None,
    };
    let seconds = match numbers(clock, ':')?[..] {
        [hour @ 0..24, minute @ 0..60] => 3600 * hour + 60 * minute,
        [hour @ 0..24, minute @ 0..60, second @ 0..60] => 3600 * hour + 60 * minute + second,
        _ => return None,
    };
    let year = if year < 100 { 2000 + year } else { year };
    let leap_days = |years: u32| years / 4 - years / 100 + years / 400;
    let february = 28 + leap_days(year) - leap_days(year - 1);
    let months = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let month = month.checked_sub(1)? as usize;
    let days = 365 * year + leap_days(year - 1) + months.get(..month)?.iter().sum::<u32>() + day;
    (1..=*months.get(month)?).contains(&day).then(|| f64::from(days) + f64::from(seconds) * SECOND)
}
