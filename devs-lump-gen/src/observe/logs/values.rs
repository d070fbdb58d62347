//! Which of the values in the logs become classes and outputs. The commonest do.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use devs_core::records::{Log, Record};

use crate::names;
use crate::observe::job_log::NO_CLASS;

/// The input of a model that jobs pass through, and the output of a generator.
pub(super) const JOB_PORT: &str = "job";
const MOST_CLASSES: usize = 64;
const MOST_OUTPUTS: usize = 32;

/// A column of text: its values in a log, and the index of a job's.
#[derive(Clone, Copy)]
struct Column {
    role: &'static str,
    values: fn(&Log) -> &[String],
    of: fn(&Record) -> Option<usize>,
}

const CLASS: Column = Column { role: "class", values: Log::classes, of: Record::class };
const OUTCOME: Column = Column { role: "outcome", values: Log::outcomes, of: Record::outcome };

/// The values that a column has in some jobs.
struct Census {
    /// The commonest and the others, each sorted.
    common: Vec<String>,
    rare: Vec<String>,
    has_blanks: bool,
}

impl Column {
    fn census(self, logs: &[Log], counts: fn(&Record) -> bool, most: usize) -> Census {
        let (mut by_value, mut has_blanks) = (BTreeMap::<&String, u64>::new(), false);
        for log in logs {
            let mut by_index = vec![0; (self.values)(log).len()];
            for job in log.jobs().iter().filter(|job| counts(job)) {
                match (self.of)(job) {
                    Some(index) => by_index[index] += 1,
                    None => has_blanks = true,
                }
            }
            for (value, count) in
                (self.values)(log).iter().zip(by_index).filter(|(_, count)| *count > 0)
            {
                *by_value.entry(value).or_default() += count;
            }
        }
        let mut common: Vec<String> = by_value.keys().copied().cloned().collect();
        common.sort_by_key(|value| Reverse(by_value[value]));
        let mut rare = common.split_off(most.min(common.len()));
        common.sort();
        rare.sort();
        Census { common, rare, has_blanks }
    }

    /// Gives the place of a job's value in `known`, which is sorted.
    fn places(self, log: &Log, known: &[String]) -> impl Fn(&Record) -> Option<usize> + use<> {
        let places: Vec<_> =
            (self.values)(log).iter().map(|value| known.binary_search(value).ok()).collect();
        move |job| places[(self.of)(job)?]
    }
}

impl Census {
    /// Whether the column tells any two jobs apart.
    fn varies(&self) -> bool {
        self.common.len() + usize::from(self.has_blanks) > 1
    }
}

#[derive(Default)]
pub(super) struct Classes {
    /// First those that may get tables of their own.
    pub(super) names: Vec<String>,
    told_apart: usize,
}

impl Classes {
    pub(super) fn of(logs: &[Log], warnings: &mut Vec<String>) -> Self {
        let census = CLASS.census(logs, |_| true, MOST_CLASSES);
        if !census.varies() {
            return Self::default();
        }
        let Census { common, rare, .. } = census;
        if !rare.is_empty() {
            let rare = rare.len();
            warnings.push(format!("only the {MOST_CLASSES} commonest classes are told apart; the other {rare} go as any job does"));
        }
        Self { told_apart: common.len(), names: [common, rare].concat() }
    }

    /// The names that an input map gives them, after the one for [`NO_CLASS`].
    pub(super) fn in_tables(&self) -> Vec<String> {
        let named = self.names.iter().map(|name| format!("{JOB_PORT}({name:?})"));
        [JOB_PORT.to_owned()].into_iter().chain(named).collect()
    }

    pub(super) fn numbering(&self, log: &Log) -> impl Fn(&Record) -> u16 + use<> {
        let place = CLASS.places(log, &self.names[..self.told_apart]);
        move |job| place(job).map_or(NO_CLASS, |place| NO_CLASS + 1 + place as u16)
    }
}

pub(super) struct Outputs {
    column: Column,
    /// Each name with its value. A last one without a value takes all other jobs.
    pub(super) ports: Vec<(String, Option<String>)>,
}

impl Outputs {
    pub(super) fn by_outcome(logs: &[Log], warnings: &mut Vec<String>) -> Self {
        // What the log says of a job that has not left, such as `running`, is no way out.
        let census = OUTCOME.census(logs, |job| job.departure().is_some(), MOST_OUTPUTS);
        Self::new(OUTCOME, census, "done", warnings)
    }

    pub(super) fn by_class(logs: &[Log], warnings: &mut Vec<String>) -> Self {
        Self::new(CLASS, CLASS.census(logs, |_| true, MOST_OUTPUTS), JOB_PORT, warnings)
    }

    fn new(column: Column, census: Census, only_port: &str, warnings: &mut Vec<String>) -> Self {
        const REST: &str = "other";
        if !census.varies() {
            return Self { column, ports: vec![(only_port.to_owned(), None)] };
        }
        let (has_rest, role) = (census.has_blanks || !census.rare.is_empty(), column.role);
        if !census.rare.is_empty() {
            let rare = census.rare.len();
            warnings.push(format!("only the {MOST_OUTPUTS} commonest values of the {role} get an output; the other {rare} share `{REST}`"));
        }
        let mut ports: Vec<(String, Option<String>)> = Vec::new();
        for value in census.common {
            let is_taken = |name: &str| {
                name == JOB_PORT
                    || (has_rest && name == REST)
                    || ports.iter().any(|(taken, _)| taken == name)
            };
            ports.push((names::identifier(role, &value, is_taken), Some(value)));
        }
        ports.extend(has_rest.then(|| (REST.to_owned(), None)));
        Self { column, ports }
    }

    pub(super) fn numbering(&self, log: &Log) -> impl Fn(&Record) -> u32 + use<> {
        let values: Vec<String> =
            self.ports.iter().filter_map(|(_, value)| value.clone()).collect();
        let (place, last) = (self.column.places(log, &values), self.ports.len() - 1);
        move |job| place(job).unwrap_or(last) as u32
    }
}
