//! A model and its simulator without their types, so that the runner is compiled only once.

use std::any::Any;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::refusal;
use crate::inspection::event_log::EventLog;
use crate::inspection::profile::Profile;
use crate::inspection::structure::Structure;
use crate::inspection::timeline::Timeline;
use crate::kernel::engine::{Settings, Simulator, Stop};
use crate::kernel::model::change::Action;
use crate::kernel::model::node::Node;
use crate::kernel::model::{Measures, Model, Watcher};
use crate::kernel::port::Ports;
use crate::kernel::port::setter::Setter;
use crate::support::error::{Error, Result};
use crate::support::parameters::{Parameters, Value};
use crate::support::time::Time;

pub(super) type Log = EventLog<Box<dyn Write>>;

/// What makes the model of a point.
pub(super) trait Subject: Sync {
    fn name(&self) -> String;
    fn structure(&self, values: &[(String, Value)]) -> Result<Structure>;
    /// The outer error is that of building the model, and the inner that of starting it.
    fn start(&self, values: &[(String, Value)], settings: Settings)
    -> Result<Result<Box<dyn Run>>>;
    /// The model itself, to be changed before it is started.
    #[cfg_attr(not(feature = "lump"), expect(dead_code))]
    fn build(&self, values: &[(String, Value)]) -> Result<Box<dyn Any>>;
    /// Starts what `build` gave. Measures with the `qualified` names go by their paths.
    #[cfg_attr(not(feature = "lump"), expect(dead_code))]
    fn start_built(
        &self,
        model: Box<dyn Any>,
        settings: Settings,
        qualified: &[String],
    ) -> Result<Box<dyn Run>>;
    fn profile(
        &self,
        values: &[(String, Value)],
        settings: Settings,
        until: Time,
        most_steps: u64,
    ) -> Result<Profile>;
    fn resume(&self, file: &Path) -> Result<Box<dyn Run>>;
    fn check_can_save(&self) -> Result<()>;
    fn keep_measures(&mut self, names: Arc<[String]>);
}

/// The functions of [`Simulator`] with these names.
pub(super) trait Run {
    fn now(&self) -> Time;
    fn next_time(&self) -> Time;
    fn run_to(&mut self, time: Time) -> Result<Stop>;
    fn run_steps(&mut self, steps: u64) -> Result<Stop>;
    fn measures(&self) -> Measures;
    fn reset_measures(&mut self) -> Result<()>;
    fn root(&self) -> Node<'_>;
    fn change(&mut self, path: &str, action: Action<'_>) -> Result<()>;
    /// Schedules a message for the outermost model, at the present time.
    fn inject(&mut self, setter: Setter<'_>) -> Result<()>;
    fn settings(&self) -> &Settings;
    fn save(&self, file: &Path) -> Result<()>;
    /// Has `log` watch while `work` is done, and then completes it, also if that failed.
    fn logging(&mut self, log: Log, work: Work<'_>) -> Result<()>;
    /// Records the rest of the run, up to so many spans and steps.
    fn timeline(
        self: Box<Self>,
        until: Time,
        most_spans: usize,
        most_steps: u64,
    ) -> Result<Timeline>;
}

pub(super) type Work<'a> = &'a mut dyn FnMut(&mut dyn Run);
type Build<M> = Box<dyn Fn(&[(String, Value)]) -> Result<M> + Sync>;
type Save<M, W = ()> = fn(&Simulator<M, W>, &Path) -> Result<()>;
type Resume<M> = fn(&Path) -> Result<Simulator<M>>;

/// The names of the measures that are wanted, unless all are.
type Kept = Option<Arc<[String]>>;

pub(super) struct Built<M: Model> {
    build: Build<M>,
    checkpoints: Option<(Save<M>, Resume<M>)>,
    kept: Kept,
}

impl<M: Model> Built<M> {
    pub(super) fn new(build: impl Fn(&[(String, Value)]) -> Result<M> + Sync + 'static) -> Self {
        Self { build: Box::new(build), checkpoints: None, kept: None }
    }

    pub(super) fn from_parameters<P: Parameters>(
        build: impl Fn(&P) -> Result<M> + Sync + 'static,
    ) -> Self {
        Self::new(move |values| build(&P::from_values(values.iter().cloned())?))
    }

    #[cfg(feature = "checkpoint")]
    pub(super) fn with_checkpoints(self) -> Self
    where
        M: Model<Inputs: crate::kernel::port::StorablePorts>
            + serde::Serialize
            + serde::de::DeserializeOwned,
    {
        Self {
            checkpoints: Some((|run, file| run.save(file), |file| Simulator::resume(file))),
            ..self
        }
    }

    fn erase(&self, simulator: Simulator<M>, qualified: &[String]) -> Box<dyn Run> {
        Box::new(Running {
            simulator: Some(simulator),
            save: self.checkpoints.map(|(save, _)| save),
            kept: self.kept.clone(),
            qualified: qualified.to_vec(),
        })
    }
}

impl<M: Model> Subject for Built<M> {
    fn name(&self) -> String {
        crate::support::path::short_type_name(std::any::type_name::<M>())
    }

    fn structure(&self, values: &[(String, Value)]) -> Result<Structure> {
        Structure::of(&(self.build)(values)?)
    }

    fn start(
        &self,
        values: &[(String, Value)],
        settings: Settings,
    ) -> Result<Result<Box<dyn Run>>> {
        Ok(Simulator::with_settings((self.build)(values)?, settings)
            .map(|run| self.erase(run, &[])))
    }

    fn build(&self, values: &[(String, Value)]) -> Result<Box<dyn Any>> {
        Ok(Box::new((self.build)(values)?))
    }

    fn start_built(
        &self,
        model: Box<dyn Any>,
        settings: Settings,
        qualified: &[String],
    ) -> Result<Box<dyn Run>> {
        let model = model.downcast::<M>().expect("it comes from `build`");
        Simulator::with_settings(*model, settings).map(|run| self.erase(run, qualified))
    }

    fn profile(
        &self,
        values: &[(String, Value)],
        settings: Settings,
        until: Time,
        most_steps: u64,
    ) -> Result<Profile> {
        Profile::within(
            Simulator::with_settings((self.build)(values)?, settings)?,
            until,
            most_steps,
        )
    }

    fn resume(&self, file: &Path) -> Result<Box<dyn Run>> {
        let (_, resume) = self.checkpoints.ok_or_else(no_checkpoints)?;
        resume(file).map(|run| self.erase(run, &[]))
    }

    fn check_can_save(&self) -> Result<()> {
        self.checkpoints.map(drop).ok_or_else(no_checkpoints)
    }

    fn keep_measures(&mut self, names: Arc<[String]>) {
        self.kept = Some(names);
    }
}

struct Running<M: Model, W> {
    /// It is away only while a log watches it.
    simulator: Option<Simulator<M, W>>,
    save: Option<Save<M, W>>,
    kept: Kept,
    qualified: Vec<String>,
}

const PRESENT: &str = "`logging` puts the simulator back";

impl<M: Model, W> Running<M, W> {
    fn simulator(&self) -> &Simulator<M, W> {
        self.simulator.as_ref().expect(PRESENT)
    }
}

impl<M: Model, W: Watcher> Run for Running<M, W> {
    fn now(&self) -> Time {
        self.simulator().now()
    }

    fn next_time(&self) -> Time {
        self.simulator().next_time()
    }

    fn run_to(&mut self, time: Time) -> Result<Stop> {
        self.simulator.as_mut().expect(PRESENT).run_to(time)
    }

    fn run_steps(&mut self, steps: u64) -> Result<Stop> {
        self.simulator.as_mut().expect(PRESENT).run_steps(steps)
    }

    fn measures(&self) -> Measures {
        let mut measures = self.simulator().measures();
        measures.qualify(&self.qualified);
        self.kept.iter().for_each(|names| measures.keep(names));
        measures
    }

    fn reset_measures(&mut self) -> Result<()> {
        self.simulator.as_mut().expect(PRESENT).reset_measures()
    }

    fn root(&self) -> Node<'_> {
        self.simulator().root()
    }

    fn change(&mut self, path: &str, action: Action<'_>) -> Result<()> {
        self.simulator.as_mut().expect(PRESENT).change(path, action)
    }

    fn inject(&mut self, mut setter: Setter<'_>) -> Result<()> {
        let simulator = self.simulator.as_mut().expect(PRESENT);
        simulator.inject(simulator.now(), |input| input.__offer_bags(&mut setter))?;
        setter.finish("input").map_err(|cause| refusal(cause).in_model::<M>())
    }

    fn settings(&self) -> &Settings {
        &self.simulator().run.settings
    }

    fn save(&self, file: &Path) -> Result<()> {
        self.save.ok_or_else(no_checkpoints)?(self.simulator(), file)
    }

    fn timeline(
        self: Box<Self>,
        until: Time,
        most_spans: usize,
        most_steps: u64,
    ) -> Result<Timeline> {
        Timeline::within(
            self.simulator.expect(PRESENT).swap_watcher(()).0,
            until,
            most_spans,
            most_steps,
        )
    }

    fn logging(&mut self, mut log: Log, work: Work<'_>) -> Result<()> {
        log.__attach(self.root(), self.now(), self.settings().classic)?;
        let (simulator, own) = self.simulator.take().expect(PRESENT).swap_watcher(log);
        let mut watched = Running {
            simulator: Some(simulator),
            save: None,
            kept: self.kept.clone(),
            qualified: self.qualified.clone(),
        };
        work(&mut watched);
        let (simulator, mut log) = watched.simulator.expect(PRESENT).swap_watcher(own);
        log.__finish(self.simulator.insert(simulator).now())
    }
}

fn no_checkpoints() -> Error {
    refusal(
        "this program cannot save or resume a run; derive serde's traits for its model, and make \
         its experiment with `Experiment::with_checkpoints`",
    )
}
