//! After the last row: the checks of the whole, and the summary.

use super::Pass;
use crate::lumping::records::table::Table;
use crate::lumping::records::{Format, Log, Record, SkipReason, Summary, malformed, names};
use crate::support::error::Result;
use crate::support::text::literal;
use crate::support::time::Time;

impl Pass<'_> {
    /// Refuses a log that was mostly misunderstood: the rest would be a biased sample.
    pub(super) fn check_usable(&self) -> Result<()> {
        use SkipReason::{DepartureBeforeArrival, MalformedRow, UnreadableTime};
        const STRAY_ROWS: u64 = 5;
        let keys = &self.table.layout.keys;
        if let Some(&column) = keys.awaited.first() {
            return Err(malformed(format_args!(
                "there is no key {}",
                literal(&keys.names[column])
            )));
        }
        let Some(worst) = self.skipped.iter().max_by_key(|skipped| skipped.rows) else {
            return if self.rows_used > 0 { Ok(()) } else { Err(malformed("there are no rows")) };
        };
        let is_suspect =
            matches!(worst.reason, MalformedRow | UnreadableTime | DepartureBeforeArrival);
        if self.rows_used > 0 && !(is_suspect && worst.rows > self.rows_used.max(STRAY_ROWS)) {
            return Ok(());
        }
        let flags = match worst.reason {
            MalformedRow => "--delimiter and --log-format",
            _ => "--arrival, --departure, --duration, --date-order and --decimal-mark",
        };
        let columns = self.values.roles.named(&self.table.layout.names);
        Err(malformed(format_args!(
            "too few rows can be used ({}); {worst}; the columns were taken as {columns}; see {flags}",
            self.rows_used
        )))
    }

    pub(super) fn into_log(mut self) -> Log {
        self.note_file();
        let has_ends = self.close_cases();
        let Self { table: Table { lines, layout, .. }, values, mut jobs, skipped, .. } = self;
        let classes = self.classes.sort(&mut jobs.records, |job| &mut job.class);
        let outcomes = self.outcomes.sort(&mut jobs.records, |job| &mut job.outcome);
        let numbers = jobs.sort(values.roles.numbers.len());
        let all_arrivals = jobs.all_arrivals();
        let jobs = jobs.records;

        let sojourns = jobs.iter().filter_map(Record::sojourn);
        let (finished, ticks) =
            sojourns.fold((0, 0), |(count, sum), time| (count + 1, sum + u128::from(time.ticks())));
        let last = all_arrivals
            .as_ref()
            .map_or(jobs.last().map(Record::arrival), |all| all.last().copied());
        let guess = lines.first_guess.map(|_| encoding_rs::WINDOWS_1252);
        let has_delimiter = layout.format == Format::Delimited && layout.names.len() > 1;
        let summary = Summary {
            format: layout.format,
            gzip: lines.gzip,
            encoding: lines.encoding.or(guess).unwrap_or(encoding_rs::UTF_8).name().to_owned(),
            delimiter: has_delimiter.then_some(layout.delimiter.into()),
            header_line: layout.header_line,
            columns: values.roles.named(&layout.names),
            time_format: values.time_format(),
            in_seconds: values.scales.arrival.unit().is_some(),
            rows_used: self.rows_used,
            skipped: skipped.iter().map(|skipped| skipped.rows).sum(),
            skipped_by_reason: skipped,
            jobs: jobs.len() as u64,
            arrivals: all_arrivals.as_ref().map_or(jobs.len(), Vec::len) as u64,
            unfinished: if has_ends { jobs.len() as u64 - finished } else { 0 },
            span: last.unwrap_or_default().as_f64(),
            sojourn_mean: (finished > 0)
                .then(|| ticks as f64 / finished as f64 / Time::TICKS_PER_UNIT as f64),
            notes: self.notes,
        };
        let numbers = self.options.number_columns.iter().cloned().zip(numbers).collect();
        Log { jobs, all_arrivals, classes, outcomes, numbers, summary }
    }

    /// Ends the cases of an event log, and says whether the log tells of departures at all.
    fn close_cases(&mut self) -> bool {
        let (roles, jobs) = (&self.values.roles, &mut self.jobs.records);
        std::mem::take(&mut self.cases).finish(jobs);
        if roles.case.is_none() || roles.has_ends() || !self.options.final_events.is_empty() {
            return roles.has_ends() || roles.case.is_some();
        }
        if self.options.arrivals_only || self.rows_used == jobs.len() as u64 {
            jobs.iter_mut().for_each(|job| job.departure = Time::INFINITY);
            return false;
        }
        let instant = jobs.iter().filter(|job| job.arrival == job.departure).count();
        if instant > 0 {
            self.notes.push(format!(
                "cases with only one time count as lasting 0 ({instant} of them); --final-event \
                 tells finished cases from unfinished ones"
            ));
        }
        true
    }

    fn note_file(&mut self) {
        let Table { lines, layout, first_long_row, .. } = &self.table;
        self.notes.extend(lines.first_guess.map(|line| {
            format!(
                "line {line} is not UTF-8 and is read as windows-1252; --encoding names another"
            )
        }));
        self.notes.extend(
            first_long_row.map(|line| {
                format!("quotes join several lines into one row, first on line {line}")
            }),
        );
        let late_keys = layout.keys.names.iter().skip(layout.names.len());
        let late_keys = late_keys.filter(|key| names::is_known(key, self.options));
        self.notes.extend(late_keys.take(5).map(|key| {
            format!("the key {} appears too late to be detected; name it to use it", literal(key))
        }));
    }
}
