use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use devs_core::__private::short_name_of;
use devs_core::__private::trace::{PortList, Trace};
use devs_core::lump::{Method, Observable, Observer};
use devs_core::{Error, ErrorKind, IntoTime, Model, Result, Simulator, Time, TimeError};

use crate::emit::Names;
use crate::evidence::Evidence;
use crate::{Fitted, cargo, choice};

/// Makes a lumped model from observations of a base model.
///
/// Give it one or more observations, with [`Lump::observe`] or [`Lump::trace`], such as one for
/// each load that matters. Nothing runs until [`Lump::build`] or [`Lump::fit`].
#[must_use]
pub struct Lump {
    names: Names,
    options: Options,
    warm_up: Result<Time, TimeError>,
    sources: Vec<Source>,
}

/// How `phase` and `population` hold in a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holds {
    /// Draw from the observed distribution, together with the messages that went with each hold.
    #[default]
    Distribution,
    /// Always the mean, as in Sevinc's thesis. Queues then come out too short.
    Mean,
}

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) method: Option<Method>,
    pub(crate) holds: Holds,
    pub(crate) intervals: usize,
    pub(crate) max_states: usize,
    pub(crate) merge_tolerance: Option<f64>,
    pub(crate) tolerance: f64,
    probe_depth: Option<u32>,
}

struct Source {
    /// The base model's name and ports.
    base: (String, PortList),
    origin: Origin,
}

enum Origin {
    File(PathBuf),
    Run(Run),
}

/// Runs an observation into the given file.
type Run = Box<dyn FnOnce(&Options, &Path) -> Result<()>>;

impl Lump {
    /// Starts a lumped model whose type has this name.
    pub fn new(name: impl Into<String>) -> Self {
        let options = Options {
            method: None,
            holds: Holds::Distribution,
            intervals: 1,
            max_states: 10_000,
            merge_tolerance: Some(0.01),
            tolerance: 0.1,
            probe_depth: None,
        };
        Self {
            names: Names::new(name.into()),
            options,
            warm_up: Ok(Time::ZERO),
            sources: Vec::new(),
        }
    }

    /// Adds an observation: `simulator` is run to `until`, or until it stops, while the component
    /// of type `T` at `path` is recorded.
    pub fn observe<T: Observable>(
        self,
        simulator: Simulator<impl Model>,
        path: &str,
        until: impl IntoTime,
    ) -> Self {
        let (path, until) = (path.to_owned(), until.into_time());
        let run = move |options: &Options, file: &Path| {
            let mut observer = Observer::<T>::new(path, file).max_states(options.max_states);
            if let Some(method) = options.method {
                observer = observer.only_for(method);
            }
            if let Some(depth) = options.probe_depth {
                observer = observer.probe_depth(depth);
            }
            let mut simulator = simulator.watch(observer)?;
            simulator.run_to(until?)?;
            simulator.finish().map(drop)
        };
        self.with_source::<T>(Origin::Run(Box::new(run)))
    }

    /// Adds a trace that an [`Observer`] stored from a model with the ports of `T`.
    pub fn trace<T: Model>(self, file: impl Into<PathBuf>) -> Self {
        self.with_source::<T>(Origin::File(file.into()))
    }

    fn with_source<T: Model>(mut self, origin: Origin) -> Self {
        self.sources.push(Source { base: (short_name_of::<T>(), PortList::of::<T>()), origin });
        self
    }

    /// Uses this method. By default those that apply are tried on the first three quarters of each
    /// observation and judged on the rest, and the best is fitted to the whole.
    pub fn method(mut self, method: Method) -> Self {
        self.options.method = Some(method);
        self
    }

    /// Leaves out this much time at the start of each observation.
    pub fn warm_up(mut self, time: impl IntoTime) -> Self {
        self.warm_up = time.into_time();
        self
    }

    /// Sets how `phase` and `population` hold.
    pub fn holds(mut self, holds: Holds) -> Self {
        self.options.holds = holds;
        self
    }

    /// Lets the answer of `phase` to an input depend on the elapsed time, cut into at most this
    /// many intervals with equally many observations: 1 by default, and at most 1,000.
    pub fn intervals(mut self, intervals: usize) -> Self {
        self.options.intervals = intervals;
        self
    }

    /// Sets the budget of states for `phase` and `population`, 10,000 by default.
    pub fn max_states(mut self, states: usize) -> Self {
        self.options.max_states = states;
        self
    }

    /// Sets the depth of probing in [`Lump::observe`]; see [`Observer::probe_depth`].
    pub fn probe_depth(mut self, inputs: u32) -> Self {
        self.options.probe_depth = Some(inputs);
        self
    }

    /// Merges states whose probabilities and mean holds differ by at most this share, plus what
    /// chance explains: 0.01 by default. `None` merges nothing.
    pub fn merge_states(mut self, tolerance: Option<f64>) -> Self {
        self.options.merge_tolerance = tolerance;
        self
    }

    /// Sets the error on held-out observations above which the generator warns, 0.1 by default.
    pub fn tolerance(mut self, share: f64) -> Self {
        self.options.tolerance = share;
        self
    }

    /// Says how the generated source names the base model's type. By default it uses the type's
    /// own name without a path, which does not do for an alias such as a group's.
    pub fn base(mut self, rust_type: impl Into<String>) -> Self {
        self.names.base = Some(rust_type.into());
        self
    }

    /// Makes the lumped model's type `pub`, not `pub(crate)`.
    pub fn public(mut self) -> Self {
        self.names.public = true;
        self
    }

    /// Gives the absolute path of `devs-core`, where the dependency is renamed.
    pub fn core_crate(mut self, path: impl Into<String>) -> Self {
        self.names.core = path.into();
        self
    }

    /// Runs the observations and fits the model.
    ///
    /// # Errors
    /// If a setting is out of range, a run fails, a trace is unreadable or is of a model with other
    /// ports, or no method applies. The message then says why each does not.
    pub fn fit(mut self) -> Result<Fitted> {
        self.options.check()?;
        let warm_up = self.warm_up?;
        let Some(Source { base: (base, ports), .. }) = self.sources.first() else {
            return Err(Error::new(
                ErrorKind::Setting,
                "there is nothing to lump; call `observe` or `trace` first",
            ));
        };
        let (base, ports) = (base.clone(), ports.clone());
        self.names.base.get_or_insert_with(|| base.clone());
        self.names.parse()?;
        let scratch = cargo::scratch_folder()?;
        let mut traces = Vec::new();
        for (number, Source { origin, .. }) in self.sources.into_iter().enumerate() {
            let trace = match origin {
                Origin::File(file) => Trace::open(&file)?,
                Origin::Run(run) => {
                    let file = scratch.path().join(format!("observation-{number}.trace"));
                    run(&self.options, &file)?;
                    Trace::open(&file)?
                }
            };
            if trace.header.ports != ports {
                let (file, model, found) =
                    (trace.file.display(), &trace.header.model, &trace.header.ports);
                let cause = format!(
                    "{file}: the trace is of `{model}` with {found}, but `{base}` has {ports}"
                );
                return Err(Error::new(ErrorKind::Mismatch, cause));
            }
            traces.push(trace);
        }
        let evidence = Evidence::new(traces, warm_up)?;
        let (tables, report) = choice::best(&evidence, &self.options)?;
        Ok(Fitted { names: self.names, frame: evidence.frame(), tables, report })
    }

    /// For `build.rs`: fits the model and writes its source to where `include_lumped!` finds it.
    ///
    /// The [`Report`](crate::Report) is printed, which `cargo build -vv` shows, and is also the
    /// generated type's constant `REPORT`. Its warnings become Cargo's.
    ///
    /// # Errors
    /// As for [`Lump::fit`], and if the source cannot be written.
    pub fn build(self) -> Result<Fitted> {
        let target = cargo::out_dir()?.join(format!("{}.rs", self.names.name));
        let stored = self.sources.iter().filter_map(|source| match &source.origin {
            Origin::File(file) => Some(file.as_path()),
            Origin::Run(_) => None,
        });
        cargo::rerun_if_changed(stored);
        let began = Instant::now();
        let fitted = self.fit()?;
        fitted.write_to(target)?;
        cargo::print_report(&fitted.names.name, fitted.report(), began.elapsed());
        Ok(fitted)
    }
}

impl Options {
    fn check(&self) -> Result<()> {
        let is_share = |share: f64| (0.0..=1.0).contains(&share);
        let problem = if !(1..=1000).contains(&self.intervals) {
            format!("the number of intervals must be from 1 to 1000, not {}", self.intervals)
        } else if self.max_states == 0 {
            "the budget of states must be at least 1".to_owned()
        } else if let Some(share) =
            self.merge_tolerance.into_iter().chain([self.tolerance]).find(|share| !is_share(*share))
        {
            format!("a tolerance is a share from 0 to 1, not {share}")
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Setting, problem))
    }
}

impl fmt::Debug for Lump {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lump")
            .field("name", &self.names.name)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
