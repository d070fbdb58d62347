//! What the modeller says of a program and of its input files.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use devs_core::records::Reader;

/// Another simulator: any program that reads a file of arrivals and writes one of departures. Needs the
/// Cargo feature `programs`.
///
/// ```no_run
/// use devs_lump_gen::{Lump, Program};
///
/// let program = Program::new("python3 clinic.py {arrivals} {departures} {seed} {doctors}")
///     .whole_range("doctors", 4..=7)
///     .keep_runs_in("clinic.runs");
/// let fitted = Lump::new("Clinic").program(program, "sample.csv").fit()?;
/// fitted.save("clinic.lump")?;
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Program {
    pub(crate) command: String,
    pub(crate) varied: Vec<(String, Span)>,
    pub(crate) time_budget: Option<Duration>,
    pub(crate) max_rate: Option<f64>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) threads: Option<usize>,
    pub(crate) folder: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) enum Span {
    Whole(RangeInclusive<i64>),
    Real(RangeInclusive<f64>),
    Values(Vec<String>),
}

impl Program {
    /// The program that this command starts. The command is split into words as a shell would split
    /// it, and run without one.
    ///
    /// In each run, `{arrivals}`, `{departures}` and `{levels}` become the paths of its files, and
    /// `{seed}` a number from 1 to 2,000,000,000. A setting's name in braces becomes its value.
    pub fn new(command: impl Into<String>) -> Self {
        Self {
            command: command.into(),
            varied: Vec::new(),
            time_budget: None,
            max_rate: None,
            timeout: None,
            threads: None,
            folder: None,
        }
    }

    /// Varies a setting of the program over a range of real numbers.
    pub fn range(self, setting: impl Into<String>, range: RangeInclusive<f64>) -> Self {
        self.vary(setting.into(), Span::Real(range))
    }

    /// Varies a setting of the program over a range of whole numbers.
    pub fn whole_range(self, setting: impl Into<String>, range: RangeInclusive<i64>) -> Self {
        self.vary(setting.into(), Span::Whole(range))
    }

    /// Varies a setting of the program over values that have nothing between them.
    pub fn values(
        self,
        setting: impl Into<String>,
        values: impl IntoIterator<Item = impl Display>,
    ) -> Self {
        let values = values.into_iter().map(|value| value.to_string()).collect();
        self.vary(setting.into(), Span::Values(values))
    }

    fn vary(mut self, setting: String, span: Span) -> Self {
        self.varied.push((setting, span));
        self
    }

    /// Sets how long the runs may take together. Kept runs count with the time that they once took, and
    /// fitting comes on top. [`Lump::explore`](crate::Lump::explore) sets a budget in jobs. With neither,
    /// the budget is 8 minutes or 2 million jobs, whichever is less.
    pub fn time_budget(self, time: Duration) -> Self {
        Self { time_budget: Some(time), ..self }
    }

    /// Sets the highest rate of jobs that the program is given, as a multiple of the sample's. By
    /// default its capacity is sought up to 8 times that.
    pub fn max_rate(self, multiple: f64) -> Self {
        Self { max_rate: Some(multiple), ..self }
    }

    /// Sets how long one run may take before it is stopped as hung. By default that is 10 minutes, or as
    /// many for each 16,000 jobs of a longer run.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Sets how many runs are made side by side. By default there is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Keeps the finished runs in this folder, so that none is made twice. By default
    /// [`Lump::build`](crate::Lump::build) keeps them beside its fit, and nothing else keeps them.
    pub fn keep_runs_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }
}

/// What one run of a [`Program`], or of its model, is given: a file of arrivals, and any levels and
/// settings. A path converts into one. Needs the Cargo feature `programs`.
///
/// ```
/// use devs_lump_gen::Arrivals;
///
/// let monday = Arrivals::new("monday.csv").levels("nurses.csv").set("doctors", 6);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Arrivals {
    pub(crate) file: PathBuf,
    pub(crate) levels: Option<PathBuf>,
    pub(crate) settings: Vec<(String, String)>,
    pub(crate) reader: Reader,
}

impl Arrivals {
    /// The jobs in a file with the columns `id`, `arrival` and any further fields, in order of time.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), levels: None, settings: Vec::new(), reader: Reader::new() }
    }

    /// Adds a file with the column `time` and one for each level.
    pub fn levels(self, file: impl Into<PathBuf>) -> Self {
        Self { levels: Some(file.into()), ..self }
    }

    /// Gives a setting its value. A sample needs none: by default it is run in the middle of each
    /// range, and at the first of any list of values.
    pub fn set(mut self, setting: impl Into<String>, value: impl Display) -> Self {
        self.settings.push((setting.into(), value.to_string()));
        self
    }

    /// Says how to read the files, where detection does not do. Only the reader's format, encoding,
    /// delimiter, decimal mark, sheet and records apply.
    pub fn reader(self, reader: Reader) -> Self {
        Self { reader, ..self }
    }
}

impl<P: AsRef<Path>> From<P> for Arrivals {
    fn from(file: P) -> Self {
        Self::new(file.as_ref())
    }
}
