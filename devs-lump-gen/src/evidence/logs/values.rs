//! Which of the values in the logs become classes and outputs. The commonest do.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use devs_core::records::{Log, Record};

use crate::diagnostics::{Warning, WarningKind};
use crate::evidence::NO_CLASS;
use crate::evidence::interface::JOB_PORT;
use crate::names;
use crate::thresholds::logs::{MOST_CLASSES, MOST_OUTPUTS};

const KEEP_FEWER: &str = "Name a column with fewer values, or keep fewer rows with --where";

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
struct ValueCounts {
    /// The commonest and the others, each sorted.
    common: Vec<String>,
    rare: Vec<String>,
    has_blanks: bool,
}

impl Column {
    fn value_counts(self, logs: &[Log], counts: fn(&Record) -> bool, most: usize) -> ValueCounts {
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
        ValueCounts { common, rare, has_blanks }
    }

    /// Gives the place of a job's value in `known`, which is sorted.
    fn places(self, log: &Log, known: &[String]) -> impl Fn(&Record) -> Option<usize> + use<> {
        let places: Vec<_> =
            (self.values)(log).iter().map(|value| known.binary_search(value).ok()).collect();
        move |job| places[(self.of)(job)?]
    }
}

impl ValueCounts {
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
    pub(super) fn of(logs: &[Log], warnings: &mut Vec<Warning>) -> Self {
        let found = CLASS.value_counts(logs, |_| true, MOST_CLASSES);
        if !found.varies() {
            return Self::default();
        }
        let ValueCounts { common, rare, .. } = found;
        if !rare.is_empty() {
            let rare = rare.len();
            let cause = format!(
                "only the {MOST_CLASSES} commonest classes are told apart; the other {rare} go as any job does"
            );
            warnings.push(WarningKind::PooledValues.with(cause, KEEP_FEWER));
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
    pub(super) fn by_outcome(logs: &[Log], warnings: &mut Vec<Warning>) -> Self {
        // What the log says of a job that has not left, such as `running`, is no way out.
        let found = OUTCOME.value_counts(logs, |job| job.departure().is_some(), MOST_OUTPUTS);
        Self::new(OUTCOME, found, "done", warnings)
    }

    pub(super) fn by_class(logs: &[Log], warnings: &mut Vec<Warning>) -> Self {
        Self::new(CLASS, CLASS.value_counts(logs, |_| true, MOST_OUTPUTS), JOB_PORT, warnings)
    }

    fn new(
        column: Column,
        found: ValueCounts,
        only_port: &str,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        const REST: &str = "other";
        if !found.varies() {
            return Self { column, ports: vec![(only_port.to_owned(), None)] };
        }
        let (has_rest, role) = (found.has_blanks || !found.rare.is_empty(), column.role);
        if !found.rare.is_empty() {
            let rare = found.rare.len();
            let cause = format!(
                "only the {MOST_OUTPUTS} commonest values of the {role} get an output; the other {rare} share `{REST}`"
            );
            warnings.push(WarningKind::PooledValues.with(cause, KEEP_FEWER));
        }
        let mut ports: Vec<(String, Option<String>)> = Vec::new();
        for value in found.common {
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
