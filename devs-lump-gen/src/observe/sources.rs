//! What a [`Lump`](crate::Lump) was given, and how that becomes evidence.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use devs_core::__private::trace::{PortList, Trace};
use devs_core::__private::v2::Hooks;
use devs_core::__private::{BenchSlot, Identify, short_name_of};
use devs_core::lump::Method;
use devs_core::{Error, ErrorKind, Model, Result, Time};

use crate::cargo;
use crate::code::Given;
use crate::observe::{Evidence, Observation};
use crate::options::Options;
use crate::wording::listed;

#[derive(Default)]
pub(crate) struct Sources {
    /// Each with the model that it should be of, where that is known.
    pub(crate) traces: Vec<(Option<Base>, Origin)>,
    pub(crate) identities: Vec<Identify>,
    pub(crate) given: Given,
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
type Run = Box<dyn FnOnce(&Options, Watching, &Path) -> Result<()>>;

/// What an observer is told of the jobs, and where it leaves the component for exploring.
pub(crate) type Watching = (Vec<Identify>, Hooks, Option<BenchSlot>);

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
        } else if self.logs.start_date.is_some() || !self.logs.features.is_empty() {
            let cause = "a start date and columns with features are for a log, and none is given";
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        let (mut base, mut scratch) = (self.base().cloned(), None);
        let mut evidence = Evidence::new(PortList(Default::default()), None, Vec::new());
        let explores = options.explore != Some(0)
            && matches!(options.method, None | Some(Method::Tree | Method::Shared));
        for (number, (_, origin)) in self.traces.into_iter().enumerate() {
            let bench = BenchSlot::default();
            let trace = match origin {
                Origin::File(_) if self.given.has_features() => {
                    let cause = "a stored trace does not have the jobs that `feature` would be given; use `observe`";
                    return Err(Error::new(ErrorKind::Setting, cause));
                }
                Origin::File(file) => {
                    evidence.is_stored = true;
                    Trace::open(&file)?
                }
                Origin::Run(run) => {
                    let folder = scratch.take().map_or_else(cargo::scratch_folder, Ok)?;
                    let file =
                        scratch.insert(folder).path().join(format!("observation-{number}.trace"));
                    let watching = (
                        self.identities.clone(),
                        self.given.hooks.clone(),
                        explores.then(|| Rc::clone(&bench)),
                    );
                    run(options, watching, &file)?;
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
            let observation = Observation::of_trace(trace, bench, warm_up, &mut evidence)?;
            evidence.observations.push(observation);
        }
        let Some(Base { ports, .. }) = base else {
            let cause = "there is nothing to lump; call `observe`, `trace` or `log` first";
            return Err(Error::new(ErrorKind::Setting, cause));
        };
        if !self.given.has_response()
            && let Some(exit) = evidence.exits.iter().find(|exit| !exit.examples.is_empty())
        {
            let ((_, request), (port, response)) =
                (&ports.0[0][0], &ports.0[1][exit.port as usize]);
            let cause = format!(
                "the messages at `{port}` answer the jobs that enter. Say how to make one:\n    \
                 .respond(code!(|request: &{request}, drawn: &{response}, _now| {response} {{ id: request.id, ..drawn.clone() }}))"
            );
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        refuse_stale_responses(&evidence, &self.given)?;
        Ok(Evidence { ports, _scratch: scratch.map(Rc::new), ..evidence })
    }
}

/// The trials do not look into responses, so they would pass one with a recorded time stamp.
fn refuse_stale_responses(evidence: &Evidence, given: &Given) -> Result<()> {
    let is_stale = |path: &&String| {
        let field = path.split(['.', '[']).next().unwrap_or_default();
        let mut examples = evidence.exits.iter().filter_map(|exit| exit.examples.first());
        let has_field = |text: &String| {
            ["(", ","].iter().any(|before| text.contains(&format!("{before}{field}:")))
        };
        examples.any(has_field) && given.copies_unnamed(field)
    };
    let stale = listed(evidence.identities.iter().filter(is_stale).map(|path| format!("`{path}`")));
    if stale.is_empty() {
        return Ok(());
    }
    let cause = format!(
        "`respond` copies {stale} from a recorded response, which is wrong for an identity or a time stamp. \
         Set each from the request or the time of departure. If nothing reads it, name it all the same, as `field: drawn.field`"
    );
    Err(Error::new(ErrorKind::Setting, cause))
}
