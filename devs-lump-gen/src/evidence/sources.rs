//! What a [`Lump`](crate::Lump) was given, and how that becomes evidence.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use devs_core::__private::trace::{PortList, Trace};
use devs_core::__private::v2::Hooks;
use devs_core::__private::{Explorable, Handover, Identify, short_name_of};
use devs_core::lump::Method;
use devs_core::{Error, ErrorKind, Model, Result, Time};

use crate::cargo;
use crate::code::Given;
use crate::diagnostics::{RefusalKind, refuse};
use crate::evidence::Evidence;
use crate::options::Options;
use crate::wording::listed;

#[derive(Default)]
pub(crate) struct Sources {
    /// Each with the model that it should be of, where that is known.
    pub(crate) traces: Vec<(Option<BaseType>, Origin)>,
    pub(crate) identities: Vec<Identify>,
    pub(crate) given: Given,
    #[cfg(feature = "records")]
    pub(crate) logs: super::logs::Logs,
    #[cfg(feature = "programs")]
    pub(crate) programs: Vec<(super::program::Program, super::program::Arrivals)>,
}

#[derive(Clone)]
pub(crate) struct BaseType {
    pub(crate) name: String,
    ports: PortList,
}

pub(crate) enum Origin {
    File(PathBuf),
    Run(Run),
}

/// Runs an observation into the given file.
type Run = Box<dyn FnOnce(&Options, Watching, &Path) -> Result<()>>;

/// What an observer is told of the jobs, whether the component will be explored, and where to leave it.
pub(crate) type Watching = (Vec<Identify>, Hooks, bool, Rc<Handover>);

/// For each observation, its component if that can be explored.
pub(crate) type Components = Vec<Option<Box<dyn Explorable>>>;

impl BaseType {
    pub(crate) fn of<T: Model>() -> Self {
        Self { name: short_name_of::<T>(), ports: PortList::of::<T>() }
    }
}

impl Sources {
    pub(crate) fn base(&self) -> Option<&BaseType> {
        self.traces.first()?.0.as_ref()
    }

    /// Runs the observations, and opens the files.
    pub(crate) fn gather(self, options: &Options, warm_up: Time) -> Result<(Evidence, Components)> {
        #[cfg(feature = "programs")]
        if !self.programs.is_empty() {
            let cause =
                "a program has no later part to check on; fit the model, and use a `ProgramCheck`";
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        #[cfg(feature = "records")]
        if !self.logs.files.is_empty() {
            if !self.traces.is_empty() {
                return Err(Error::new(
                    ErrorKind::Setting,
                    "traces and logs cannot feed one model",
                ));
            } else if !options.roles.is_empty() {
                return Err(Error::new(ErrorKind::Setting, "a log has no ports to give a role"));
            }
            return Ok((self.logs.gather(options.method, warm_up)?, Vec::new()));
        } else if self.logs.start_date.is_some() || !self.logs.features.is_empty() {
            let cause = "a start date and columns with features are for a log, and none is given";
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        let (mut base, mut scratch) = (self.base().cloned(), None);
        let mut evidence = Evidence::new(PortList(Default::default()));
        let mut components = Vec::new();
        let explores = match options.method {
            None | Some(Method::Recurrent) => options.explore != Some(0),
            Some(Method::Tree | Method::Shared | Method::Ranked) => {
                options.jobs_explored() != Some(0)
            }
            _ => false,
        };
        for (number, (_, origin)) in self.traces.into_iter().enumerate() {
            let handover = Rc::<Handover>::default();
            let trace = match origin {
                Origin::File(_) if !self.given.features.is_empty() => {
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
                    let hooks = self.given.hooks();
                    let watching = (self.identities.clone(), hooks, explores, Rc::clone(&handover));
                    run(options, watching, &file)?;
                    Trace::open(&file)?
                }
            };
            let (file, model, found) =
                (trace.file.display(), &trace.header.model, &trace.header.ports);
            let BaseType { name, ports } =
                base.get_or_insert_with(|| BaseType { name: model.clone(), ports: found.clone() });
            if found != ports {
                let cause = format!(
                    "{file}: the trace is of `{model}` with {found}, but `{name}` has {ports}"
                );
                return Err(Error::new(ErrorKind::Mismatch, cause));
            }
            evidence.given_roles = super::roles::given(&options.roles, ports)?;
            evidence.add_trace(trace, warm_up, handover.seconds.get())?;
            components.push(handover.component.take());
        }
        let Some(BaseType { ports, .. }) = base else {
            let cause = "there is nothing to lump; call `observe`, `trace` or `log` first";
            return Err(Error::new(ErrorKind::Setting, cause));
        };
        if self.given.responses.is_empty()
            && let Some(exit) = evidence.exits.iter().find(|exit| !exit.examples.is_empty())
        {
            let ((_, request), (port, response)) =
                (&ports.0[0][0], &ports.0[1][exit.port as usize]);
            let remedy = format!(
                "Say how to make one:\n    \
                 .respond(code!(|request: &{request}, drawn: &{response}, _now| {response} {{ id: request.id, ..drawn.clone() }}))"
            );
            let cause = format!("the messages at `{port}` answer the jobs that enter");
            return Err(refuse(RefusalKind::Response.with(cause, remedy)));
        }
        refuse_stale_responses(&evidence, &self.given)?;
        Ok((Evidence { ports, _scratch: scratch.map(Arc::new), ..evidence }, components))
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
    Err(refuse(RefusalKind::Response.with(
        format!("`respond` copies {stale} from a recorded response, which is wrong for an identity or a time stamp"),
        "Set each from the request or the time of departure. If nothing reads it, name it all the same, as `field: drawn.field`",
    )))
}
