use std::path::Path;

use devs_core::__private::trace::PortList;
use devs_core::__private::v3::Logged;
use devs_core::__private::write_if_changed;
use devs_core::lump::{Lumped, Method};
use devs_core::{Error, ErrorKind, Model, Result, StorablePorts};

use crate::code::Given;
use crate::emit::{self, Blueprint};
use crate::fit::Tables;
use crate::observe::{ANY_TYPE, Frame};
use crate::report::FitReport;

/// A lumped model that has been fitted: to write out as source, or to run at once.
#[derive(Clone, Debug)]
pub struct Fitted(pub(crate) Blueprint);

impl Fitted {
    /// What the generator did and why.
    pub fn report(&self) -> &FitReport {
        &self.0.report
    }

    /// The model as Rust source. The same observations always give the same text.
    ///
    /// # Errors
    /// If a name given to [`Lump`](crate::Lump) is not valid Rust.
    pub fn source(&self) -> Result<String> {
        emit::source(&self.0)
    }

    /// Writes the source to `file`, atomically, and only if it differs from what is there.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<()> {
        write_if_changed(file.as_ref(), &self.source()?)
    }

    /// The model, ready to stand in for a `B` without being compiled.
    ///
    /// # Errors
    /// If `B` has other ports than the model that was observed, or the model is a generator from a
    /// log, which exists only as source.
    pub fn model<B: Model<Outputs: StorablePorts>>(&self) -> Result<Lumped<B>> {
        let Blueprint { frame, tables, given, report, labels, .. } = &self.0;
        let model = runnable(frame, tables, report.method, given)?;
        Ok(match labels.as_ref().and_then(|labels| labels.week.as_ref()) {
            Some(week) => model.__following(week),
            None => model,
        })
    }
}

pub(crate) fn runnable<B: Model<Outputs: StorablePorts>>(
    frame: &Frame,
    tables: &Tables,
    method: Method,
    given: &Given,
) -> Result<Lumped<B>> {
    let (observed, declared) = (&frame.ports, PortList::of::<B>());
    if !observed.0.iter().zip(&declared.0).all(|(observed, declared)| fit(observed, declared)) {
        let cause = format!(
            "the model was fitted on {observed}, and cannot stand in for one with {declared}"
        );
        return Err(Error::new(ErrorKind::Mismatch, cause));
    }
    frame.lend(|frame| match tables {
        Tables::Automaton(tables) => Ok(tables.lend(frame, |v1| Lumped::__of_automaton(v1, method, tables.members))),
        Tables::Sojourn(tables) => Ok(tables.lend(frame, |v1| Lumped::__of_passage(v1, method))),
        Tables::Jobs(tables) if observed.0[0][0].1 == ANY_TYPE => {
            let (classes, required) = (&tables.class_shares, &tables.required);
            Ok(tables.lend(frame, &given.hooks, |tables| Lumped::__of_log(Logged { tables, classes, required })))
        }
        Tables::Jobs(tables) => Ok(tables.lend(frame, &given.hooks, Lumped::__of_jobs)),
        Tables::Arrivals(_) => {
            let cause = "a generator from a log exists only as source; at run time, give the log's arrivals to `Generator::recorded`";
            Err(Error::new(ErrorKind::Setting, cause))
        }
    })
}

/// Whether the declared ports of one side have the observed names and types.
fn fit(observed: &[(String, String)], declared: &[(String, String)]) -> bool {
    let mut pairs = observed.iter().zip(declared);
    observed.len() == declared.len()
        && pairs.all(|(a, b)| a.0 == b.0 && (a.1 == b.1 || a.1 == ANY_TYPE))
}
