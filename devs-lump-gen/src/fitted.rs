//! A fitted model: as source, as a file, and running.

use std::path::Path;

use devs_core::__private::trace::PortList;
use devs_core::__private::v4::Gauges;
use devs_core::__private::{read_lump, write_if_changed, write_lump};
use devs_core::lump::{Lumped, Method};
use devs_core::{Error, ErrorKind, Model, Result, StorablePorts};
use serde::{Deserialize, Serialize};

use crate::code::Given;
use crate::evidence::interface::Interface;
use crate::evidence::{Frame, Logged};
use crate::methods::Tables;
use crate::names::Names;
use crate::report::{FitReport, Record};
use crate::speedup::Speedup;
use crate::{emit, names};

/// A lumped model that has been fitted: to write out as source, to save as data, or to run at once.
///
/// All three give the same events.
///
/// ```
/// use devs_core::blocks::Queue;
/// use devs_core::frame::{Generator, Job};
/// use devs_core::prelude::*;
/// use devs_lump_gen::{Fitted, Lump};
///
/// type Desk = Queue<Job, Time>;
///
/// #[derive(Coupled)]
/// #[couple(door.job -> desk.job)]
/// struct Office {
///     door: Generator,
///     desk: Desk,
/// }
///
/// let office = Office { door: Generator::poisson(0.5)?, desk: Desk::new(Time::new(1)?) };
/// let fitted = Lump::new("LumpedDesk").observe::<Desk>(Simulator::new(office)?, "desk", 500).fit()?;
/// # let folder = tempfile::tempdir().unwrap();
/// let file = folder.path().join("desk.lump");
/// fitted.save(&file)?;
///
/// let loaded = Fitted::load(&file)?;
/// let desk = loaded.model::<Desk>()?;
/// assert_eq!(loaded.source()?, fitted.source()?);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fitted {
    pub(crate) blueprint: Blueprint,
    report: FitReport,
}

/// All that the source is made from. As RON, it is the text of a `.lump` file, so no name in it may change.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Blueprint {
    pub(crate) fingerprint: u64,
    pub(crate) names: Names,
    pub(crate) frame: Frame,
    /// Present if the model was fitted on logs.
    pub(crate) logged: Option<Logged>,
    /// Present if it was fitted on a program.
    #[serde(default)]
    pub(crate) program: Option<Interface>,
    pub(crate) given: Given,
    pub(crate) report: Record,
    pub(crate) tables: Tables,
    /// Present for a model of observed jobs.
    pub(crate) gauges: Option<Gauges>,
}

impl Fitted {
    pub(crate) fn new(blueprint: Blueprint, speedup: Option<Speedup>) -> Self {
        Self { report: FitReport { record: blueprint.report.clone(), speedup }, blueprint }
    }

    /// What the generator did and why.
    pub fn report(&self) -> &FitReport {
        &self.report
    }

    /// The name of the model's type in its source.
    pub fn name(&self) -> &str {
        &self.blueprint.names.name
    }

    /// The model as Rust source. The same observations always give the same text.
    ///
    /// # Errors
    /// If a name given to [`Lump`](crate::Lump) is not valid Rust.
    pub fn source(&self) -> Result<String> {
        emit::source(&self.blueprint)
    }

    /// Writes the source to `file`, atomically, and only if it differs from what is there.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<()> {
        write_if_changed(file.as_ref(), &self.source()?)
    }

    /// Saves the model as a `.lump` file, atomically. The same observations always give the same bytes.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, file: impl AsRef<Path>) -> Result<()> {
        let file = file.as_ref();
        let cannot = |error| {
            Error::new(ErrorKind::Format, format_args!("{}: cannot save: {error}", file.display()))
        };
        write_lump(file, &ron::to_string(&self.blueprint).map_err(cannot)?)
    }

    /// Loads a `.lump` file.
    ///
    /// The file has only the text of closures from [`code!`](crate::code!). That does for
    /// [`Fitted::source`], which copies it. To run such a model, use [`Lump::load`](crate::Lump::load).
    ///
    /// # Errors
    /// If the file cannot be read, is no `.lump` file, or is damaged or of a newer version.
    pub fn load(file: impl AsRef<Path>) -> Result<Self> {
        let file = file.as_ref();
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::new(
                ErrorKind::Format,
                format_args!(
                    "{}: the lumped model is corrupt: {cause}. Fit and save it again",
                    file.display()
                ),
            )
        };
        let blueprint: Blueprint =
            ron::from_str(&read_lump(file)?).map_err(|error| damaged(&error))?;
        let Blueprint { names, frame, logged, program, report, tables, .. } = &blueprint;
        let ports = logged.iter().flat_map(|logged| &logged.outputs);
        ports
            .into_iter()
            .try_for_each(|(port, _)| names::parse_name(port, "name for a port").map(drop))
            .and(program.iter().try_for_each(Interface::check))
            .and(names.parse())
            .map_err(|error| damaged(&error))?;
        let has_sound_week =
            logged.as_ref().is_none_or(|logged| logged.week.is_none() || logged.week().is_some());
        if !(has_sound_week
            && program.iter().all(|it| logged.is_none() && it.ports(&names.name) == frame.ports)
            && tables.are_of(report.method)
            && tables.family().is_sound(frame, report.method))
        {
            return Err(damaged(&"its tables contradict each other"));
        }
        Ok(Self::new(blueprint, None))
    }

    /// The model, ready to stand in for a `B` without being compiled.
    ///
    /// # Errors
    /// If `B` has other ports than the model that was observed, the model is a generator from a
    /// log, which runs only as source, or it was loaded without its closures.
    pub fn model<B: Model<Outputs: StorablePorts>>(&self) -> Result<Lumped<B>> {
        let Blueprint { frame, tables, given, report, logged, gauges, .. } = &self.blueprint;
        let model = runnable(frame, tables, report.method, given)?;
        let model =
            gauges.iter().fold(model, |model, gauges| model.__watching(gauges, given.hooks()));
        Ok(logged
            .iter()
            .filter_map(Logged::week)
            .fold(model, |model, week| model.__following(&week)))
    }
}

pub(crate) fn runnable<B: Model<Outputs: StorablePorts>>(
    frame: &Frame,
    tables: &Tables,
    method: Method,
    given: &Given,
) -> Result<Lumped<B>> {
    frame.ports.check_stands_for(&PortList::of::<B>())?;
    if given.is_text_alone() && tables.family().describe().takes_code {
        let cause = "the model calls closures, and a file has only their text. Give the same `feature` and `respond` to a `Lump`, and call its `load`";
        return Err(Error::new(ErrorKind::Setting, cause));
    }
    let mut model = None;
    frame.lend(|frame| {
        tables
            .family()
            .run(frame, &given.hooks(), &mut |tables| model = Some(Lumped::__new(tables, method)))
    });
    let cause = "a generator from a log exists only as source; at run time, give the log's arrivals to `Generator::recorded`";
    model.ok_or_else(|| Error::new(ErrorKind::Setting, cause))
}
