//! What a program has written of the jobs that it was given.

use std::path::Path;

use devs_core::__private::Sheet;
use devs_core::{ErrorKind, Result, Time};
use indexmap::IndexSet;

use super::arrivals::ArrivalFile;
use crate::evidence::sample_path::Visit;

/// A time that went through an `f64` may be this share too early.
const ROUNDING: u64 = 1 << 48;

pub(super) struct Departures {
    /// For each job. Infinite if it was lost.
    pub(super) times: Vec<Time>,
    /// For each job that left, the index of its outcome among the texts.
    pub(super) outcomes: Vec<u32>,
    pub(super) texts: IndexSet<String>,
    /// Each further column with the time at which each job passed it, or why it is no milestone.
    pub(super) further: Vec<(String, Result<Vec<Time>>)>,
}

impl Departures {
    pub(super) fn read(file: &Path, (given, jobs): (&ArrivalFile, &[Visit])) -> Result<Self> {
        let sheet = Sheet::read_output(file, "departure")?;
        if let Some(doubt) = sheet.notes.first() {
            return Err(sheet.problem(ErrorKind::Format, doubt));
        }
        let (id, outcome, numbering) =
            (sheet.column("id")?, sheet.find("outcome"), given.numbering());
        let (mut times, mut outcomes) = (vec![Time::INFINITY; jobs.len()], vec![0; jobs.len()]);
        let (mut texts, mut is_listed) = (IndexSet::<String>::new(), vec![false; jobs.len()]);
        let mut of_row = Vec::with_capacity(sheet.rows());
        for row in 0..sheet.rows() {
            let job = numbering.index(sheet.cell(row, id)).filter(|job| *job < jobs.len());
            let job = job.ok_or_else(|| sheet.fault(row, id, "is unknown: no such job arrived"))?;
            if std::mem::replace(&mut is_listed[job], true) {
                return Err(sheet.fault(row, id, "is repeated: a job departs only once"));
            }
            of_row.push(job);
            times[job] = since(jobs[job].arrival, &sheet, row, sheet.time)?;
            if times[job].is_finite() {
                let text = outcome.map_or("", |column| sheet.cell(row, column));
                let known = texts.get_index_of(text);
                outcomes[job] =
                    known.unwrap_or_else(|| texts.insert_full(text.to_owned()).0) as u32;
            }
        }
        let passed = |column: usize| {
            let mut passed = vec![Time::INFINITY; jobs.len()];
            for (row, job) in of_row.iter().copied().enumerate() {
                let time = since(jobs[job].arrival, &sheet, row, column)?;
                if time.is_finite() && time > times[job] {
                    return Err(sheet.fault(row, column, "is after the job's departure"));
                }
                passed[job] = time;
            }
            Ok(passed)
        };
        // A program may copy the columns that it was given.
        let is_further = |(column, title): &(usize, &String)| {
            *column != sheet.time && Some(*column) != outcome && !given.has_column(title)
        };
        let further = sheet.names.iter().enumerate().filter(is_further);
        let further = further.map(|(column, title)| (title.clone(), passed(column))).collect();
        Ok(Self { times, outcomes, texts, further })
    }

    /// The columns that could be milestones, in the order in which most jobs pass them.
    pub(super) fn milestones(&self, jobs: &[Visit]) -> Vec<&String> {
        let is_between = |passed: &[Time]| {
            let all =
                || passed.iter().zip(jobs).zip(&self.times).filter(|((at, _), _)| at.is_finite());
            all().any(|((at, job), _)| *at > job.arrival) && all().any(|((at, _), end)| at < end)
        };
        let usable = |(title, passed): &'_ (String, Result<Vec<Time>>)| {
            passed.as_ref().is_ok_and(|passed| is_between(passed)) && !title.is_empty()
        };
        let columns: Vec<_> = self.further.iter().filter(|column| usable(column)).collect();
        let passed = columns.iter().filter_map(|(_, passed)| passed.clone().ok()).collect();
        let (order, _) =
            crate::evidence::traces::in_order((0..columns.len() as u32).collect(), passed, &[]);
        order.into_iter().map(|index| &columns[index as usize].0).collect()
    }
}

/// The time in a cell, which must not be before the job's arrival. It is infinite if there is none.
fn since(arrival: Time, sheet: &Sheet, row: usize, column: usize) -> Result<Time> {
    let Some((time, _)) = sheet.time(row, column)? else { return Ok(Time::INFINITY) };
    if time.ticks().saturating_add(1 + arrival.ticks() / ROUNDING) < arrival.ticks() {
        let cause = format!(
            "is before the job's arrival at {arrival}; if that is rounding, write more digits"
        );
        return Err(sheet.fault(row, column, cause));
    }
    Ok(time.max(arrival))
}
