//! Lumping a component of an experiment, over ranges of its parameters.

mod anchors;
mod checks;
mod regions;
mod search;

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use devs_core::__private::study::{
    Axis, Chart, Site, Target, chart_from_text, chart_to_text, check_target,
};
use devs_core::__private::{DEFAULT_TOLERANCE, short_name_of};
use devs_core::experiment::{Experiment, Lumper};
use devs_core::lump::{Lumpable, Method, Observable, Surrogate};
use devs_core::parameters::Value;
use devs_core::{Error, ErrorKind, Model, Result};

use crate::emit::study::AnchorTables;
use devs_core::__private::write_if_changed;

use crate::thresholds::study::{MOST_LEVELS, MOST_RANGES};
use crate::{Lump, cargo, emit};

/// Lumps one component of an [`Experiment`], over ranges of its parameters. Needs the Cargo feature `study`.
///
/// It observes the component at the corners of the ranges, and validates the result in the
/// experiment's own model. Where the error is too large it observes more, until the tolerance or the
/// budget is reached. A parameter may act outside the component or inside it.
///
/// ```
/// use devs_core::blocks::Queue;
/// use devs_core::experiment::Experiment;
/// use devs_core::frame::{Generator, Transducer};
/// use devs_core::lump::Lumpable;
/// use devs_core::prelude::*;
/// use devs_core::rand_distr::Exp;
/// use devs_lump_gen::Study;
///
/// #[derive(Coupled)]
/// #[couple(door.job -> tellers.job, tellers.done -> exit.done)]
/// struct Bank {
///     door: Generator,
///     tellers: Lumpable<Queue>,
///     exit: Transducer,
/// }
///
/// #[derive(Parameters)]
/// struct Staff {
///     #[devs(default = 3)]
///     tellers: usize,
/// }
///
/// fn bank(staff: &Staff) -> devs_core::Result<Bank> {
///     let tellers = Queue::new(Exp::new(1.0)?).servers(staff.tellers).into();
///     Ok(Bank { door: Generator::poisson(1.0)?, tellers, exit: Transducer::new() })
/// }
///
/// let study = Study::new("LumpedTellers").range("tellers", 3..=5).tolerance(0.1);
/// let experiment = Experiment::new(bank)?.until(2_000)?.lumped(|bank: &mut Bank| &mut bank.tellers, study);
/// let results = experiment.sweep("tellers", [2, 3, 4, 5]).run()?;
///
/// // Two tellers are outside the range, so that point is run on the base.
/// let is_lumped: Vec<bool> = results.points().iter().map(|point| point.is_lumped()).collect();
/// assert_eq!(is_lumped, [false, true, true, true]);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Study {
    name: String,
    parameters: Vec<(String, Span)>,
    tolerance: f64,
    targets: Vec<Target>,
    budget: u64,
    replications: u64,
    options: Arc<dyn Fn(Lump) -> Lump + Send + Sync>,
}

#[derive(Clone, Debug)]
enum Span {
    Range(Value, Value),
    Levels(Vec<Value>),
}

impl Study {
    /// Starts a study whose lumped model has this name as a type.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            parameters: Vec::new(),
            tolerance: DEFAULT_TOLERANCE,
            targets: Vec::new(),
            budget: 400,
            replications: 4,
            options: Arc::new(|lump| lump),
        }
    }

    /// Varies a numeric parameter over a range. At most six can have one.
    ///
    /// A parameter that is not varied keeps its value at the experiment's first point, and the lumped
    /// model is used for no other.
    pub fn range<T: Into<Value>>(
        mut self,
        parameter: impl Into<String>,
        range: RangeInclusive<T>,
    ) -> Self {
        let (low, high) = range.into_inner();
        self.parameters.push((parameter.into(), Span::Range(low.into(), high.into())));
        self
    }

    /// Varies a parameter over values that have nothing between them, such as the variants of an enum.
    /// Each is observed by itself.
    pub fn values(
        mut self,
        parameter: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        let levels = values.into_iter().take(MOST_LEVELS + 1).map(Into::into).collect();
        self.parameters.push((parameter.into(), Span::Levels(levels)));
        self
    }

    /// Sets the relative error that every measure may have, 0.05 by default. It does not apply once
    /// [`Study::measure`] has named one.
    pub fn tolerance(self, share: f64) -> Self {
        Self { tolerance: share, ..self }
    }

    /// Validates this measure, with a relative error of at most `share`. Once one is named, no other
    /// is validated. Spot checks correct them all the same.
    pub fn measure(mut self, name: impl Into<String>, share: f64) -> Self {
        self.target(name.into()).relative = Some(share);
        self
    }

    /// Lets a measure that is near zero differ by at most `amount`, in its own unit. With a relative
    /// tolerance too, meeting either is enough.
    pub fn absolute_tolerance(mut self, measure: impl Into<String>, amount: f64) -> Self {
        self.target(measure.into()).absolute = Some(amount);
        self
    }

    fn target(&mut self, measure: String) -> &mut Target {
        let index =
            self.targets.iter().position(|target| target.measure == measure).unwrap_or_else(|| {
                self.targets.push(Target { measure, relative: None, absolute: None });
                self.targets.len() - 1
            });
        &mut self.targets[index]
    }

    /// Sets the most runs of the base that observing and validating may take, 400 by default.
    pub fn budget(self, runs: u64) -> Self {
        Self { budget: runs, ..self }
    }

    /// Sets the number of runs that each observation and each validation starts with, 4 by default.
    pub fn replications(self, replications: u64) -> Self {
        Self { replications, ..self }
    }

    /// Sets options of the [`Lump`] that fits each observed point, such as `identify_jobs` or `base`.
    ///
    /// It is given one that explores only a component without jobs, and has the method `tree` if that applies.
    pub fn with(self, options: impl Fn(Lump) -> Lump + Send + Sync + 'static) -> Self {
        Self { options: Arc::new(options), ..self }
    }

    /// Makes the lumped model now. [`Experiment::lumped`] would do that when it first needs it.
    ///
    /// # Errors
    /// If a parameter, a measure or a setting is not allowed, a run of the base fails, no method
    /// applies, or the budget does not pay for the corners. Missing the tolerance is no error: the
    /// record then says which regions are not covered.
    pub fn fit<M: Model, B: Observable>(
        &self,
        experiment: &Experiment,
        component: fn(&mut M) -> &mut Lumpable<B>,
    ) -> Result<Surrogate<B>> {
        let (chart, anchors) = self.search(&Site::new(experiment, component)?)?;
        self.surrogate(chart, anchors)
    }

    /// For `build.rs`: makes the lumped model, and writes its source to where `include_lumped!` finds it.
    ///
    /// The type has `new`, with an argument for each varied parameter in the order in which they were
    /// named, and `surrogate()`. Regions that are not covered become Cargo's warnings.
    ///
    /// # Errors
    /// As for [`Study::fit`] and [`Lump::build`].
    pub fn build<M: Model, B: Observable>(
        &self,
        experiment: &Experiment,
        component: fn(&mut M) -> &mut Lumpable<B>,
    ) -> Result<Surrogate<B>> {
        let (mut lump, began) = (self.lump(None), Instant::now());
        let target = cargo::out_dir()?.join(format!("{}.rs", lump.names.name));
        lump.names.base.get_or_insert_with(short_name_of::<B>);
        lump.names.parse()?;
        cargo::watch_named(&lump.dependencies)?;
        let (chart, anchors) = self.search(&Site::new(experiment, component)?)?;
        let surrogate = self.surrogate::<B>(chart.clone(), anchors.clone())?;
        let record = surrogate.record();
        cargo::watch_files_read();
        write_if_changed(
            &target,
            &emit::study::source(
                &lump.names,
                &lump.sources.given,
                &chart,
                &anchors,
                &record.to_string(),
            )?,
        )?;
        cargo::print_report(
            &self.name,
            record,
            record.gaps().map(|gap| format!("not covered: {gap}")),
            began.elapsed(),
        );
        Ok(surrogate)
    }

    fn lump(&self, method: Option<Method>) -> Lump {
        let mut lump = Lump::new(&self.name);
        lump.options.explores_only_signals = true;
        (self.options)(method.into_iter().fold(lump, Lump::method))
    }

    fn surrogate<B: Observable>(
        &self,
        chart: Chart,
        anchors: Vec<AnchorTables>,
    ) -> Result<Surrogate<B>> {
        let given = self.lump(None).sources.given;
        Surrogate::__new(
            chart,
            anchors.into_iter().map(|tables| anchors::model(tables, given.clone())).collect(),
        )
    }

    fn search<M: Model, B: Observable>(
        &self,
        site: &Site<'_, M, B>,
    ) -> Result<(Chart, Vec<AnchorTables>)> {
        self.targets.iter().try_for_each(check_target)?;
        if !(self.tolerance > 0.0 && self.tolerance <= 1.0) {
            return Err(refusal(format_args!(
                "a study's tolerance is a share above 0 and at most 1, such as 0.05 for 5%, not {}",
                self.tolerance
            )));
        }
        if !(2..=1_000).contains(&self.replications) {
            return Err(refusal(format_args!(
                "a study takes from 2 to 1000 replications, not {}",
                self.replications
            )));
        }
        site.warm_up()?;
        let axes = self
            .parameters
            .iter()
            .map(|(name, span)| axis(site, name, span))
            .collect::<Result<Vec<_>>>()?;
        if let Some((_, twice)) = axes
            .iter()
            .enumerate()
            .find(|(index, axis)| axes[..*index].iter().any(|own| own.name == axis.name))
        {
            return Err(refusal(format_args!("the study names `{}` twice", twice.name)));
        }
        if axes.iter().filter(|axis| axis.levels.is_empty()).count() > MOST_RANGES {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!("a study can have at most {MOST_RANGES} ranges"),
            ));
        }
        let fixed = site
            .parameters()
            .filter(|(name, _)| axes.iter().all(|axis| axis.name != *name))
            .cloned()
            .collect();
        search::run(
            self,
            site,
            Chart { component: site.path().to_owned(), axes, fixed, ..Chart::default() },
        )
    }
}

fn axis<M: Model, B: Model>(site: &Site<'_, M, B>, name: &str, span: &Span) -> Result<Axis> {
    let admit = |value: &Value| site.admit(name, value.clone());
    match span {
        Span::Range(low, high) => {
            let ((name, low), (_, high)) = (admit(low)?, admit(high)?);
            let ends = low.as_f64().zip(high.as_f64()).filter(|(low, high)| low <= high).ok_or_else(|| {
                refusal(format_args!("the range of `{name}` must rise from one number to another, not from {low} to {high}; for other values use `values`"))
            })?;
            Ok(Axis { name, ends, is_whole: matches!(low, Value::Integer(_)), levels: Vec::new() })
        }
        Span::Levels(levels) => {
            let (mut names, levels): (Vec<_>, Vec<_>) =
                levels.iter().map(admit).collect::<Result<_>>()?;
            let name = names
                .pop()
                .ok_or_else(|| refusal(format_args!("the study has no values of `{name}`")))?;
            Ok(Axis { name, ends: (0.0, (levels.len() - 1) as f64), is_whole: true, levels })
        }
    }
}

impl<M: Model, B: Observable> Lumper<M, B> for Study {
    fn __make(&self, site: &Site<'_, M, B>) -> Result<(Surrogate<B>, Option<Vec<u8>>)> {
        let (chart, anchors) = self.search(site)?;
        let stored = ron::to_string(&(chart_to_text(&chart)?, &anchors))
            .map_err(|error| Error::new(ErrorKind::Format, error))?;
        Ok((self.surrogate(chart, anchors)?, Some(stored.into_bytes())))
    }

    fn __restore(&self, stored: &[u8]) -> Option<Surrogate<B>> {
        let (chart, anchors): (String, _) = ron::de::from_bytes(stored).ok()?;
        self.surrogate(chart_from_text(&chart).ok()?, anchors).ok()
    }

    fn __key(&self) -> String {
        format!("{self:?}")
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study")
            .field("parameters", &self.parameters)
            .field("tolerance", &self.tolerance)
            .field("targets", &self.targets)
            .field("budget", &self.budget)
            .field("replications", &self.replications)
            .field("lump", &self.lump(None))
            .finish_non_exhaustive()
    }
}

fn refusal(cause: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Setting, cause)
}
