//! Further columns of a log, as the fields of its jobs.

use devs_core::__private::jobs::label_value;
use devs_core::__private::trace::{Record, Sort};
use devs_core::records::Log;

use crate::names;
use crate::observe::exits::UNKNOWN;
use crate::observe::job_log::JobLog;
use crate::observe::matching::Details;

/// The name of the field for each column.
pub(super) fn fields(columns: &[String]) -> Vec<String> {
    let mut fields: Vec<String> = Vec::new();
    for column in columns {
        let is_taken = |name: &str| fields.iter().any(|taken| taken == name);
        fields.push(names::identifier("column", column, is_taken));
    }
    fields
}

pub(super) fn read(log: &Log, fields: &[String]) -> Details {
    let mut details = Details::default();
    for ((values, labels), field) in log.__features().iter().zip(fields) {
        let is_whole = values.iter().all(|value| value.is_nan() || value.fract() == 0.0);
        let sort = match labels {
            Some(_) => Sort::Label,
            None if is_whole => Sort::Whole,
            None => Sort::Real,
        };
        details.schema.note(&Record::Field(field, sort));
        labels.iter().flatten().for_each(|text| details.schema.note(&Record::Label(text)));
        let value = |value: &f64| match labels {
            Some(labels) if !value.is_nan() => label_value(&labels[*value as usize]),
            _ => *value,
        };
        details.columns.push(values.iter().map(value).collect());
    }
    details
}

impl Details {
    /// Adds the inputs and the exits to the log's fields.
    pub(super) fn of_log(log: &JobLog) -> Self {
        let (jobs, fields) = (log.all_jobs(), log.details.as_deref());
        let exit = |has_left: bool, port: u32| if has_left { port as u8 + 1 } else { UNKNOWN };
        Self {
            schema: fields.map(|it| it.schema.clone()).unwrap_or_default(),
            columns: fields.map(|it| it.columns.clone()).unwrap_or_default(),
            ports: vec![0; jobs.len()],
            exits: jobs.iter().map(|job| exit(job.departure.is_finite(), job.port)).collect(),
            ..Self::default()
        }
    }
}
