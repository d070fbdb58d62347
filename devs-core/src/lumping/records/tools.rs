//! The layouts of tools whose columns have a known meaning. Each fills in the options that the user left open.

use super::dialect::Kind;
use super::lines::Lines;
use super::row::{Row, is_missing};
use super::table::Layout;
use super::{DecimalMark, Format, Reader, Unit, names};
use crate::support::text::literal;

#[derive(Clone, Default)]
pub(super) struct Tool {
    pub(super) name: Option<&'static str>,
    pub(super) options: Reader,
    /// Whether a row's time is that of its end.
    pub(super) logs_at_end: bool,
    /// The columns of `sacct` with the job's identifier and with its state.
    pub(super) slurm: Option<(usize, Option<usize>)>,
    pub(super) notes: Vec<String>,
}

/// Slurm's states of a job that has not ended.
const SLURM_OPEN: [&str; 6] =
    ["PENDING", "RUNNING", "SUSPENDED", "REQUEUED", "RESIZING", "CONFIGURING"];

impl Tool {
    /// Whether the row is a step of a Slurm job, such as `701.batch`.
    pub(super) fn is_step(&self, row: &Row) -> bool {
        self.slurm.is_some_and(|(id, _)| row.cell(id).contains('.'))
    }

    /// Whether the row says that its job has not ended, whatever time it has taken so far.
    pub(super) fn is_open(&self, row: &Row) -> bool {
        self.slurm
            .and_then(|(_, state)| state)
            .is_some_and(|state| SLURM_OPEN.contains(&row.cell(state)))
    }

    pub(super) fn recognize(
        lines: &Lines,
        layout: &Layout,
        rows: &[Row],
        options: &Reader,
    ) -> Self {
        let mut search = Search {
            names: &layout.names,
            rows,
            tool: Self { options: options.clone(), ..Self::default() },
        };
        if lines.container.is_some_and(|format| format != Format::Json && format != Format::Xlsx) {
            search.tool.options.decimal_mark.get_or_insert(DecimalMark::Point);
        }
        search.tool.name = match lines.dialect.as_ref().map(|dialect| &dialect.kind) {
            Some(Kind::Extended(_)) => search.extended(),
            Some(Kind::Access) => search.nginx(),
            _ => [
                Search::slurm,
                Search::jmeter,
                Search::pm4py,
                Search::bupar,
                Search::spans,
                Search::k6,
                Search::nginx,
            ]
            .iter()
            .find_map(|find| find(&mut search)),
        };
        search.tool
    }
}

struct Search<'a> {
    names: &'a [String],
    rows: &'a [Row],
    tool: Tool,
}

impl Search<'_> {
    /// The first of these columns that is there and not ignored.
    fn column(&self, wanted: &[&str]) -> Option<usize> {
        let position = |name: &str| names::position(self.names.iter().map(String::as_str), name);
        let is_ignored = |column: &usize| {
            self.tool
                .options
                .ignored_columns
                .iter()
                .any(|name| super::columns::find(self.names, name).ok() == Some(*column))
        };
        wanted.iter().filter_map(|name| position(name)).find(|column| !is_ignored(column))
    }

    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column)).filter(|cell| !is_missing(cell))
    }

    fn name(&self, column: Option<usize>) -> Option<String> {
        column.map(|column| self.names[column].clone())
    }

    /// Sets the columns of times that the user has not, and tells whether both are then the tool's.
    fn times(
        &mut self,
        arrival: Option<usize>,
        departure: Option<usize>,
        duration: Option<(usize, Unit)>,
    ) -> bool {
        let [arrival, departure, length] = [arrival, departure, duration.map(|(column, _)| column)]
            .map(|column| self.name(column));
        let options = &mut self.tool.options;
        if options.time.is_some() {
            return false;
        }
        let is_own = options.arrival.is_none();
        options.arrival = options.arrival.take().or(arrival);
        if options.departure.is_some()
            || options.duration.is_some()
            || options.wait.is_some()
            || options.arrivals_only
        {
            return false;
        }
        options.duration_unit = options.duration_unit.or(duration.map(|(_, unit)| unit));
        (options.departure, options.duration) = (departure, length);
        is_own && options.duration.is_some()
    }

    fn labels(&mut self, class: &[&str], outcome: &[&str]) {
        // A column such as an address may have more values than a log has room for.
        let has_few = |column: &usize| {
            self.values(*column).collect::<std::collections::HashSet<_>>().len() <= 50
        };
        let [class, outcome] =
            [class, outcome].map(|wanted| self.name(self.column(wanted).filter(has_few)));
        let options = &mut self.tool.options;
        if !options.arrivals_only {
            (options.class, options.outcome) =
                (options.class.take().or(class), options.outcome.take().or(outcome));
        }
    }

    fn cases(&mut self, case: usize, event: Option<usize>) {
        let (case, event, options) =
            (self.names[case].clone(), self.name(event), &mut self.tool.options);
        if options.case.is_empty() {
            options.case.push(case);
        }
        // With a final event, the column is the one that has it.
        options.event = options.event.take().or(event.filter(|_| options.final_events.is_empty()));
    }

    /// An event log has a time for each event, or two for each activity.
    fn events(&mut self, start: Option<usize>, end: usize) {
        match start.filter(|start| self.values(*start).next().is_some()) {
            Some(start) => _ = self.times(Some(start), Some(end), None),
            None if self.tool.options.arrival.is_none()
                && self.tool.options.departure.is_none() =>
            {
                _ = self.tool.options.time.get_or_insert(self.names[end].clone())
            }
            None => {}
        }
    }

    fn slurm(&mut self) -> Option<&'static str> {
        let exact = |name: &str| self.names.iter().position(|own| own == name);
        let id = exact("JobID").or(exact("JobIDRaw"))?;
        let (submit, start, end) =
            (self.column(&["Submit"]), self.column(&["Start"]), self.column(&["End"]));
        exact("Submit").or(exact("Start"))?;
        self.tool.slurm = Some((id, exact("State")));
        // `Elapsed` is [DD-[HH:]]MM:SS, and leaves out the wait.
        let elapsed = self
            .column(&["Elapsed"])
            .map(|column| (column, Unit::Minutes))
            .or(self.column(&["ElapsedRaw"]).map(|column| (column, Unit::Seconds)));
        let is_by_duration = self.times(submit.or(start), end, elapsed.filter(|_| end.is_none()));
        if is_by_duration && submit.is_some() && start.is_some() {
            self.tool.options.service_start =
                self.tool.options.service_start.take().or(self.name(start));
        } else if submit.is_none() || is_by_duration {
            self.tool.notes.push("the times in system leave out the wait in the queue; export Submit and End to have it".to_owned());
        }
        self.labels(&["Partition"], &["State"]);
        Some("sacct")
    }

    /// `Latency` and `Connect` are only the first parts of `elapsed`.
    fn jmeter(&mut self) -> Option<&'static str> {
        let (time, elapsed) = (self.column(&["timeStamp"])?, self.column(&["elapsed"])?);
        self.column(&["responseCode", "threadName", "grpThreads"])?;
        self.times(Some(time), None, Some((elapsed, Unit::Milliseconds)));
        self.labels(&["label"], &["success"]);
        Some("JMeter")
    }

    /// Columns that begin with `case:` describe the case, and are not the times of its events.
    fn pm4py(&mut self) -> Option<&'static str> {
        let time = self.column(&["time:timestamp"])?;
        let case = self.column(&["trace", "case:concept:name"])?;
        self.cases(case, self.column(&["concept:name"]));
        self.events(self.column(&["start_timestamp"]), time);
        Some("pm4py or XES")
    }

    fn bupar(&mut self) -> Option<&'static str> {
        self.column(&["activity_instance", "activity_instance_id", "handling_id"])
            .or(self.names.iter().position(|name| name == ".order"))?;
        let end = self.column(&["timestamp", "time", "complete"])?;
        self.events(self.column(&["start"]), end);
        if let Some(case) = self.column(&["case_id", "case", "patient"]) {
            self.cases(case, self.column(&["activity", "activity_id", "handling"]));
        }
        Some("bupaR")
    }

    /// A job is a whole trace, from the start of its first span to the end of its last.
    fn spans(&mut self) -> Option<&'static str> {
        let trace = self.column(&["traceId", "context.trace_id"])?;
        let name = if let (start @ Some(_), end @ Some(_)) = (
            self.column(&["startTimeUnixNano", "start_time"]),
            self.column(&["endTimeUnixNano", "end_time"]),
        ) {
            self.times(start, end, None);
            "OpenTelemetry spans"
        } else {
            let (start, duration) =
                (self.column(&["timestamp", "startTime"])?, self.column(&["duration"])?);
            self.column(&["id", "spanID"])
                .filter(|_| self.values(start).all(|cell| cell.len() == 16))?;
            self.times(Some(start), None, Some((duration, Unit::Microseconds)));
            "Zipkin or Jaeger spans"
        };
        self.cases(trace, None);
        Some(name)
    }

    fn k6(&mut self) -> Option<&'static str> {
        let (metric, time) =
            (self.column(&["metric", "metric_name"])?, self.column(&["data.time", "timestamp"])?);
        let value = self
            .column(&["data.value", "metric_value"])
            .filter(|_| self.values(metric).any(|name| name == "http_req_duration"))?;
        self.tool.logs_at_end = self.times(Some(time), None, Some((value, Unit::Milliseconds)));
        let name = &self.names[metric];
        if !self
            .tool
            .options
            .conditions
            .iter()
            .any(|condition| names::plain(condition).starts_with(&names::plain(name)))
        {
            self.tool.options.conditions.push(format!("{name}=http_req_duration"));
            self.tool.notes.push(
                "only the rows of http_req_duration are read; --where names another metric"
                    .to_owned(),
            );
        }
        Some("k6")
    }

    /// The format says seconds, and IIS writes whole milliseconds.
    fn extended(&mut self) -> Option<&'static str> {
        let taken = self.column(&["time-taken"]).map(|column| {
            (
                column,
                if self.values(column).any(|cell| cell.contains('.')) {
                    Unit::Seconds
                } else {
                    Unit::Milliseconds
                },
            )
        });
        let is_assumed = self.tool.options.duration_unit.is_none()
            && matches!(taken, Some((_, Unit::Milliseconds)));
        self.tool.logs_at_end = self.times(self.column(&["time"]), None, taken);
        if self.tool.logs_at_end && is_assumed {
            self.tool.notes.push("\"time-taken\" is taken as milliseconds, as IIS writes it; --duration-unit changes that".to_owned());
        }
        self.labels(&[], &["sc-status"]);
        Some("W3C extended log")
    }

    /// nginx writes its line when the request is over, and `$request_time` in seconds with three decimals.
    fn nginx(&mut self) -> Option<&'static str> {
        let time = self.column(&["time_local", "time_iso8601", "msec"])?;
        let has_thousandths = |column: &usize| {
            self.values(*column).next().is_some()
                && self.values(*column).all(|cell| {
                    cell.split_once('.').is_some_and(|(whole, part)| {
                        part.len() == 3
                            && [whole, part].iter().all(|digits| digits.parse::<u32>().is_ok())
                    })
                })
        };
        let unnamed = (0..self.names.len())
            .filter(|column| self.names[*column].parse::<usize>().is_ok())
            .find(has_thousandths);
        let named = self.column(&["request_time", "rt"]);
        self.tool.logs_at_end =
            self.times(Some(time), None, named.or(unnamed).map(|column| (column, Unit::Seconds)));
        if let (true, None, Some(column)) = (self.tool.logs_at_end, named, unnamed) {
            self.tool.notes.push(format!(
                "column {} is taken as $request_time; --duration names another",
                literal(&self.names[column])
            ));
        }
        self.tool.options.decimal_mark.get_or_insert(DecimalMark::Point);
        Some("nginx or Apache access log")
    }
}
