//! After the last row: the checks of the whole, and the summary.

use super::Pass;
use crate::lumping::records::identity::Identity;
use crate::lumping::records::table::Table;
use crate::lumping::records::{
    Format, Log, Record, SkipReason, Summary, local_time, malformed, names, unfinished,
};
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

    /// The column that detection took for the case, if this is what the whole log shows of it.
    pub(super) fn case_that(&self, finding: Identity) -> Option<usize> {
        let roles = &self.values.roles;
        // Only an event log has a life cycle or final events.
        let is_in_doubt = roles.lifecycle.is_none() && self.options.final_events.is_empty();
        let grounds = roles.case_grounds.filter(|_| is_in_doubt)?;
        let found = grounds.weigh(&self.jobs.records, self.rows_used, &self.cases, &self.endings);
        roles.case.first().copied().filter(|_| found == finding)
    }

    pub(super) fn into_log(mut self) -> Result<Log> {
        self.notes.extend(self.requeues.take().and_then(|requeues| requeues.join(&mut self.jobs)));
        self.notes.extend(self.classes.note.take().into_iter().chain(self.outcomes.note.take()));
        self.note_file();
        self.notes.extend(self.case_that(Identity::Doubtful).map(|column| {
            let name = literal(&self.table.layout.names[column]);
            format!("the rows with the same {name} are taken as one job, and most such jobs last over half of the log; if it is a category or its values are used again, --ignore-column {name} makes each row a job, and --case {name} confirms it")
        }));
        if let Some(column) = self.values.roles.event.filter(|_| self.values.roles.has_cases()) {
            self.endings.check_finals(
                &self.options.final_events,
                &self.table.layout.names[column],
                &mut self.notes,
            )?;
        }
        let has_ends = self.close_cases();
        let has_dates = self.values.local(self.jobs.first_arrival).is_some();
        self.notes.extend(unfinished::settle_last_departure(&mut self.jobs.records, has_dates));
        let Self { table: Table { lines, layout, .. }, mut values, mut jobs, skipped, .. } = self;
        let classes = self.classes.sort(&mut jobs.records, |job| &mut job.class);
        let outcomes = self.outcomes.sort(&mut jobs.records, |job| &mut job.outcome);
        values.roles.class.take_if(|_| classes.is_empty());
        values.roles.outcome.take_if(|_| outcomes.is_empty());
        let mut numbers = jobs.sort(values.roles.numbers.len() + self.extras.len());
        let features = numbers
            .split_off(values.roles.numbers.len())
            .into_iter()
            .zip(self.extras)
            .map(|(values, extra)| (values, extra.into_labels()))
            .collect();
        let (start, origin) = (values.local(jobs.first_arrival), jobs.first_arrival);
        let is_unused = |column: &usize| {
            !values.roles.uses(*column) && self.selection.columns().all(|own| own != *column)
        };
        let unused = (0..layout.names.len())
            .filter(is_unused)
            .map(|column| layout.names[column].clone())
            .collect();
        let all_arrivals = jobs.all_arrivals();
        let jobs = jobs.records;

        let sojourns = jobs.iter().filter_map(Record::sojourn);
        let (finished, ticks) =
            sojourns.fold((0, 0), |(count, sum), time| (count + 1, sum + u128::from(time.ticks())));
        if has_ends && finished == 0 {
            self.notes.push("no job has finished; if the log has their ends, name that column with --departure or --duration".to_owned());
        }
        let last = all_arrivals
            .as_ref()
            .map_or(jobs.last().map(Record::arrival), |all| all.last().copied());
        let guess = lines.first_guess.map(|_| encoding_rs::WINDOWS_1252);
        let has_delimiter = layout.format == Format::Delimited
            && layout.names.len() > 1
            && lines.container.is_none()
            && lines.dialect.is_none();
        let summary = Summary {
            format: lines.container.unwrap_or(layout.format),
            layout: values.tool.name.map(str::to_owned),
            conditions: self.options.conditions.clone(),
            rows_left_out: self.rows_left_out,
            unused,
            start: start.map(local_time::text),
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
        Ok(Log { jobs, all_arrivals, classes, outcomes, numbers, features, start, origin, summary })
    }

    /// Ends the cases of an event log, and says whether the log tells of departures at all.
    fn close_cases(&mut self) -> bool {
        let (roles, jobs) = (&self.values.roles, &mut self.jobs.records);
        let has_finals = !self.options.final_events.is_empty();
        std::mem::take(&mut self.cases)
            .finish(jobs, has_finals, |name| self.endings.count_ending(name));
        if !has_finals && !self.options.arrivals_only {
            self.notes.extend(self.endings.doubt());
        }
        if roles.is_logged_at_end && self.options.arrivals_only {
            jobs.iter_mut().for_each(|job| job.departure = Time::INFINITY);
            return false;
        } else if !roles.has_cases() || roles.has_ends() || has_finals {
            return roles.has_ends() || roles.has_cases();
        }
        if self.options.arrivals_only || self.rows_used == jobs.len() as u64 {
            jobs.iter_mut().for_each(|job| job.departure = Time::INFINITY);
            self.notes.extend((!self.options.arrivals_only).then(|| "each case has one row, so the log is taken as arrivals only; see --departure and --duration".to_owned()));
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
        self.notes.extend(self.watch.doubts(&self.values.roles, &layout.names));
        self.notes.extend(self.status.as_ref().and_then(|status| status.note(&layout.names)));
        let (past_midnight, placeholders) = (self.values.past_midnight, self.values.placeholders);
        self.notes.extend((past_midnight > 0).then(|| {
            format!(
                "{past_midnight} times of day before their arrivals are taken as of the next day"
            )
        }));
        self.notes.extend((placeholders > 0).then(|| format!("{placeholders} departures are placeholders such as 2099-12-31, so those jobs are unfinished")));
        let late_keys = layout.keys.names.iter().skip(layout.names.len());
        let late_keys = late_keys.filter(|key| names::is_known(key, &self.options));
        self.notes.extend(late_keys.take(5).map(|key| {
            format!("the key {} appears too late to be detected; name it to use it", literal(key))
        }));
    }
}
