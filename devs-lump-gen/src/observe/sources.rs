//! What a [`Lump`](crate::Lump) was given, and how that becomes evidence.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use devs_core::__private::trace::{PortList, Trace};
use devs_core::__private::{Identify, short_name_of};
use devs_core::{Error, ErrorKind, Model, Result, Time};

use crate::cargo;
use crate::observe::{Evidence, Observation};
use crate::options::Options;

#[derive(Default)]
pub(crate) struct Sources {
    /// Each with the model that it should be of, where that is known.
    pub(crate) traces: Vec<(Option<Base>, Origin)>,
    pub(crate) identify: Option<Identify>,
    #[cfg(feature = "records")]
    pub(crate) logs: super::logs::Logs,
}

#[derive(Clone)]
pub(crate) struct Base {
    pub(crate) name: String,
    ports: PortList,
}

pub(crate) enum Origin {
    File(PathBuf),
    Run(Run),
}

/// Runs an observation into the given file.
type Run = Box<dyn FnOnce(&Options, Option<Identify>, &Path) -> Result<()>>;

impl Base {
    pub(crate) fn of<T: Model>() -> Self {
        Self { name: short_name_of::<T>(), ports: PortList::of::<T>() }
    }
}

impl Sources {
    pub(crate) fn base(&self) -> Option<&Base> {
        self.traces.first()?.0.as_ref()
    }

    /// Runs the observations, and opens the files.
    pub(crate) fn gather(self, options: &Options, warm_up: Time) -> Result<Evidence> {
        #[cfg(feature = "records")]
        if !self.logs.files.is_empty() {
            if !self.traces.is_empty() {
                return Err(Error::new(
                    ErrorKind::Setting,
                    "traces and logs cannot feed one model",
                ));
            }
            return self.logs.gather(options.method, warm_up);
        }
        let (mut base, mut scratch, mut observations) = (self.base().cloned(), None, Vec::new());
        for (number, (_, origin)) in self.traces.into_iter().enumerate() {
            let trace = match origin {
                Origin::File(file) => Trace::open(&file)?,
                Origin::Run(run) => {
                    let folder = scratch.take().map_or_else(cargo::scratch_folder, Ok)?;
                    let file =
                        scratch.insert(folder).path().join(format!("observation-{number}.trace"));
                    run(options, self.identify.clone(), &file)?;
                    Trace::open(&file)?
                }
            };
            let (file, model, found) =
                (trace.file.display(), &trace.header.model, &trace.header.ports);
            let Base { name, ports } =
                base.get_or_insert_with(|| Base { name: model.clone(), ports: found.clone() });
            if found != ports {
                let cause = format!(
                    "{file}: the trace is of `{model}` with {found}, but `{name}` has {ports}"
                );
                return Err(Error::new(ErrorKind::Mismatch, cause));
            }
            observations.push(Observation::of_trace(trace, warm_up)?);
        }
        let Some(Base { ports, .. }) = base else {
            let cause = "there is nothing to lump; call `observe`, `trace` or `log` first";
            return Err(Error::new(ErrorKind::Setting, cause));
        };
        Ok(Evidence { observations, ports, labels: None, _scratch: scratch.map(Rc::new) })
    }
}
