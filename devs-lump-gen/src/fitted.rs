use std::path::Path;

use devs_core::__private::AtomicFile;
use devs_core::__private::trace::PortList;
use devs_core::lump::Lumped;
use devs_core::{Error, ErrorKind, Model, Result, StorablePorts};

use crate::arrivals::ArrivalTables;
use crate::automaton::AutomatonTables;
use crate::emit::{self, Names};
use crate::evidence::{ANY_TYPE, Frame};
use crate::job_log::Labels;
use crate::passage::PassageTables;
use crate::report::FitReport;

/// A lumped model that has been fitted: to write out as source, or to run at once.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub(crate) names: Names,
    pub(crate) frame: Frame,
    /// Present if the model was fitted on logs.
    pub(crate) labels: Option<Labels>,
    pub(crate) tables: Tables,
    pub(crate) report: FitReport,
}

#[derive(Clone, Debug)]
pub(crate) enum Tables {
    Automaton(AutomatonTables),
    Passage(PassageTables),
    Arrivals(ArrivalTables),
}

impl Tables {
    pub(crate) fn states(&self) -> usize {
        match self {
            Self::Automaton(tables) => tables.states.len(),
            Self::Passage(tables) => tables.exits.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).count(),
            Self::Arrivals(tables) => tables.gaps.len(),
        }
    }

    /// Whether the messages seem to have an identity, which replaying them would falsify.
    pub(crate) fn sends_many_different_messages(&self) -> bool {
        matches!(self, Self::Automaton(tables) if tables.outputs.len() > 16)
    }
}

impl Fitted {
    /// What the generator did and why.
    pub fn report(&self) -> &FitReport {
        &self.report
    }

    /// The model as Rust source. The same observations always give the same text.
    ///
    /// # Errors
    /// If a name given to [`Lump`](crate::Lump) is not valid Rust.
    pub fn source(&self) -> Result<String> {
        emit::source(self)
    }

    /// Writes the source to `file`, atomically, and only if it differs from what is there.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<()> {
        let (file, source) = (file.as_ref(), self.source()?);
        if std::fs::read(file).is_ok_and(|old| old == source.as_bytes()) {
            return Ok(());
        }
        AtomicFile::write_whole(file, source.as_bytes())
    }

    /// The model, ready to stand in for a `B` without being compiled.
    ///
    /// # Errors
    /// If `B` has other ports than the model that was observed, or the model is a generator from a
    /// log, which exists only as source.
    pub fn model<B: Model<Outputs: StorablePorts>>(&self) -> Result<Lumped<B>> {
        let (observed, declared) = (&self.frame.ports, PortList::of::<B>());
        if !observed.0.iter().zip(&declared.0).all(|(observed, declared)| fit(observed, declared)) {
            let cause = format!(
                "the model was fitted on {observed}, and cannot stand in for one with {declared}"
            );
            return Err(Error::new(ErrorKind::Mismatch, cause));
        }
        let method = self.report.method;
        self.frame.lend(|frame| match &self.tables {
            Tables::Automaton(tables) => {
                Ok(tables.lend(frame, |v1| Lumped::__of_automaton(v1, method, tables.members)))
            }
            Tables::Passage(tables) => Ok(tables.lend(frame, |v1| Lumped::__of_passage(v1, method))),
            Tables::Arrivals(_) => {
                let cause = "a generator from a log exists only as source; at run time, give the log's arrivals to `Generator::recorded`";
                Err(Error::new(ErrorKind::Setting, cause))
            }
        })
    }
}

/// Whether the declared ports of one side have the observed names and types.
fn fit(observed: &[(String, String)], declared: &[(String, String)]) -> bool {
    let mut pairs = observed.iter().zip(declared);
    observed.len() == declared.len()
        && pairs.all(|(a, b)| a.0 == b.0 && (a.1 == b.1 || a.1 == ANY_TYPE))
}
