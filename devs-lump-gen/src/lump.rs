//! What the modeller says: the observations and the settings. `pipeline` does the work.

use std::fmt;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use devs_core::__private::Identify;
use devs_core::lump::{Method, Observable, Observer};
#[cfg(feature = "records")]
use devs_core::records::{Reader, Unit};
use devs_core::{IntoTime, Message, Model, Result, Simulator, Time};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::evidence::sources::{BaseType, Origin, Sources, Watching};
use crate::names::Names;
use crate::options::{Holds, Options};
#[cfg(feature = "programs")]
use crate::{Arrivals, Program};
use crate::{Code, Role};

/// Makes a lumped model from observations of a base model, or from the log of a real system.
///
/// Give it one or more observations, with [`Lump::observe`], [`Lump::trace`] or `Lump::log`, such
/// as one for each load that matters. Nothing runs until [`Lump::build`], [`Lump::fit`],
/// [`Lump::verify`] or [`Lump::check`].
///
/// A `build.rs` that lumps the component `server` of the crate's own model:
///
/// ```ignore
/// #[path = "src/model.rs"]
/// mod model;
///
/// fn main() -> devs_core::Result<()> {
///     let base = devs_core::Simulator::new(model::shop(model::Server::default())?)?;
///     devs_lump_gen::Lump::new("LumpedServer").observe::<model::Server>(base, "server", 100_000).build()?;
///     Ok(())
/// }
/// ```
///
/// The [crate's front page](crate) has an example that runs without a build script.
#[must_use]
pub struct Lump {
    pub(crate) names: Names,
    pub(crate) options: Options,
    pub(crate) warm_up: Time,
    pub(crate) sources: Sources,
    pub(crate) dependencies: Vec<PathBuf>,
}

impl Lump {
    /// Starts a lumped model whose type has this name.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            names: Names::new(name.into()),
            options: Options::default(),
            warm_up: Time::ZERO,
            sources: Sources::default(),
            dependencies: Vec::new(),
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
        let until = until.into_time();
        self.observe_by::<T, _>(simulator, path, move |simulator| {
            simulator.run_to(until?).map(drop)
        })
    }

    /// Adds an observation that `drive` makes.
    pub(crate) fn observe_by<T: Observable, M: Model>(
        self,
        simulator: Simulator<M>,
        path: &str,
        drive: impl FnOnce(&mut Simulator<M, Observer<T>>) -> Result<()> + 'static,
    ) -> Self {
        let path = path.to_owned();
        let run = move |options: &Options,
                        (identities, hooks, is_explored, handover): Watching,
                        file: &Path| {
            let mut observer = Observer::<T>::new(path, file)
                .max_states(options.max_states)
                .__for_generator(identities, hooks, is_explored, handover);
            if let Some(method) = options.method {
                observer = observer.only_for(method);
            }
            if let Some(depth) = options.probe_depth {
                observer = observer.probe_depth(depth);
            }
            let mut simulator = simulator.watch(observer)?;
            drive(&mut simulator)?;
            simulator.finish().map(drop)
        };
        self.with_trace(Some(BaseType::of::<T>()), Origin::Run(Box::new(run)))
    }

    /// Adds a trace that an [`Observer`] stored from a model with the ports of `T`.
    pub fn trace<T: Model>(self, file: impl Into<PathBuf>) -> Self {
        self.with_trace(Some(BaseType::of::<T>()), Origin::File(file.into()))
    }

    /// For the command, which has only the trace's word for what was observed.
    #[doc(hidden)]
    pub fn __any_trace(self, file: impl Into<PathBuf>) -> Self {
        self.with_trace(None, Origin::File(file.into()))
    }

    fn with_trace(mut self, base: Option<BaseType>, origin: Origin) -> Self {
        self.sources.traces.push((base, origin));
        self
    }

    /// Adds the log of a real system.
    ///
    /// A log of jobs gives a model with the input `job`, and an output for each outcome or else the
    /// one output `done`. A log of arrivals alone gives a generator.
    #[cfg(feature = "records")]
    pub fn log(mut self, file: impl Into<PathBuf>) -> Self {
        self.sources.logs.files.push(file.into());
        self
    }

    /// Says how to read the logs, where detection does not do.
    #[cfg(feature = "records")]
    pub fn reader(mut self, reader: Reader) -> Self {
        self.sources.logs.reader = reader;
        self
    }

    /// Says what one unit of the model's time is, for logs whose own unit is known. By default it
    /// is the second.
    #[cfg(feature = "records")]
    pub fn model_unit(mut self, unit: Unit) -> Self {
        self.sources.logs.model_unit = Some(unit);
        self
    }

    /// Says at which local date and time a run starts, such as `2024-03-18 08:00`, for a model that
    /// follows the cycles of its log. By default time 0 is the log's first arrival.
    ///
    /// For a log without dates, give a time on its own clock, in the model's unit.
    #[cfg(feature = "records")]
    pub fn start_date(mut self, date: impl Into<String>) -> Self {
        self.sources.logs.start_date = Some(date.into());
        self
    }

    /// Makes a model that is the same at all hours, even if its log has a daily or weekly cycle.
    #[cfg(feature = "records")]
    pub fn ignore_cycles(mut self) -> Self {
        self.sources.logs.ignores_cycles = true;
        self
    }

    /// Lets a job's time and outcome depend on this column of the log. It must be known as the job
    /// arrives. The model reads it from the job's field of the same name, in snake case.
    #[cfg(feature = "records")]
    pub fn feature_column(mut self, column: impl Into<String>) -> Self {
        self.sources.logs.features.push(column.into());
        self
    }

    /// Lumps another simulator. It is run on a sample of arrivals, and then on copies of those jobs at
    /// other rates, mixes and sizes. Needs the Cargo feature `programs`.
    ///
    /// The model's source declares the type of its jobs, which has the model's name and `Job`, and a
    /// field for each column of the sample. See [`Program`] for an example.
    #[cfg(feature = "programs")]
    pub fn program(mut self, program: Program, sample: impl Into<Arrivals>) -> Self {
        self.sources.programs.push((program, sample.into()));
        self
    }

    /// Has [`Lump::build`] fit the model again when this file, or anything in this folder, changes.
    ///
    /// Name the data that the observed model reads by itself, and any source file whose every edit
    /// should cause a new fit. Files that are read through
    /// `devs-core`, such as logs, prunings, parameter files and checkpoints, are watched anyway.
    pub fn depends_on(mut self, path: impl Into<PathBuf>) -> Self {
        self.dependencies.push(path.into());
        self
    }

    /// Uses this method. By default all that apply are fitted and tried, and the best is taken.
    pub fn method(mut self, method: Method) -> Self {
        self.options.method = Some(method);
        self
    }

    /// Says what the messages at a port are, where the generator has taken them for something else. For a
    /// program, it says whether a further column of its departures is a milestone or is ignored.
    ///
    /// ```
    /// use devs_lump_gen::{Lump, Role};
    ///
    /// let lump = Lump::new("LumpedServer").role("queue_length", Role::Ignored);
    /// ```
    pub fn role(mut self, port: impl Into<String>, role: Role) -> Self {
        self.options.roles.push((port.into(), role));
        self
    }

    /// Leaves out this much time at the start of each observation.
    ///
    /// # Errors
    /// If `time` is not a time.
    pub fn warm_up(self, time: impl IntoTime) -> Result<Self> {
        Ok(Self { warm_up: time.into_time()?, ..self })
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

    /// Says how [`Lump::observe`] recognises a job of type `J`; see [`Observer::identify_jobs`].
    pub fn identify_jobs<J: Message, K: Hash>(
        mut self,
        identity: impl Fn(&J) -> K + 'static,
    ) -> Self {
        self.sources.identities.push(Identify::new(identity));
        self
    }

    /// Adds something computed from a job that may decide its exit or its time, where the generator
    /// cannot see it in the fields: a remainder, a ratio, or a field that serde skips. It also serves
    /// as an input map that needs no change to the model. Reports call it `name()`.
    pub fn feature<J: Message, V: Serialize + 'static>(
        mut self,
        name: impl Into<String>,
        value: Code<impl Fn(&J) -> V + Send + Sync + 'static>,
    ) -> Self {
        self.sources.given.add_feature(name.into(), value);
        self
    }

    /// Says how the lumped model makes what leaves from the job that entered, where the base answers
    /// with another type or changes the job.
    ///
    /// The closure gets the request, a recorded response with the outcome that was drawn, and the time
    /// of the departure. It takes what identifies the response from the first, and the rest from the second.
    ///
    /// ```
    /// use devs_lump_gen::{Lump, code};
    /// use serde::{Deserialize, Serialize};
    ///
    /// #[derive(Clone, Debug, Serialize, Deserialize)]
    /// struct Request { id: u64 }
    /// #[derive(Clone, Debug, Serialize, Deserialize)]
    /// struct Response { id: u64, ok: bool }
    ///
    /// let lump = Lump::new("LumpedBackend")
    ///     .identify_jobs(|request: &Request| request.id)
    ///     .identify_jobs(|response: &Response| response.id)
    ///     .respond(code!(|request: &Request, drawn: &Response, _now| Response { id: request.id, ok: drawn.ok }));
    /// ```
    pub fn respond<Q: Message + Serialize + DeserializeOwned, R: Message>(
        mut self,
        make: Code<impl Fn(&Q, &R, Time) -> R + Send + Sync + 'static>,
    ) -> Self {
        self.sources.given.add_response(make);
        self
    }

    /// Sets how many jobs the generator drives through copies of the component, at other rates and
    /// mixes than were observed. 0 turns that off. The trials take about as many again.
    ///
    /// The default is 50 for each observed job, but at most a million, and at most as many as take 60
    /// million transitions inside the component. State that clones of the component share, as through an
    /// `Rc<RefCell<_>>`, sees these jobs too. For a component without jobs it counts steps of the outputs'
    /// clock: 300 for each observed one, and at most 200,000. For a program it counts all the jobs that
    /// it is given, those of the trials too.
    pub fn explore(mut self, jobs: usize) -> Self {
        self.options.explore = Some(jobs);
        self
    }

    /// Merges states whose probabilities and mean holds differ by at most this share, plus what
    /// chance explains: 0.01 by default. `None` merges nothing.
    pub fn merge_states(mut self, tolerance: Option<f64>) -> Self {
        self.options.merge_tolerance = tolerance;
        self
    }

    /// Sets the error on held-out observations above which the generator warns. The default is that
    /// of a validation, 0.05.
    pub fn tolerance(mut self, share: f64) -> Self {
        self.options.tolerance = share;
        self
    }

    /// For [`Lump::check`]: the share of the observation to fit on, 0.5 by default.
    pub fn split(mut self, share: f64) -> Self {
        self.options.split = share;
        self
    }

    /// For [`Lump::check`]: the seed of the model's runs, 1 by default. For a program: the seed from which
    /// those of its runs are made. No other fit needs one.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// For [`Lump::check`]: the number of the model's runs. By default there are enough for two
    /// million jobs, but from 3 to 200.
    pub fn replications(mut self, replications: u64) -> Self {
        self.options.replications = Some(replications);
        self
    }

    /// Says how the generated source names the base model's type. By default it uses the type's
    /// own name without a path, which does not do for an alias such as a group's.
    ///
    /// A model from a log has no base and takes any type of job, unless this names one whose ports
    /// it is to have.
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
}

impl fmt::Debug for Lump {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lump")
            .field("name", &self.names.name)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
