//! The fourth stage: each method makes tables from the evidence.
//!
//! A method is a folder whose tables implement [`Family`], a machine in `devs-core` that runs them, and
//! a line in the list below. Methods that share their tables share a folder.

mod arrivals;
mod automaton;
pub(crate) mod forest;
mod quantize;
mod recurrent;
mod sojourn;
mod trial;

use devs_core::__private::v2::Hooks;
use devs_core::__private::{AnyTables, Progress, v1, v4};
use devs_core::lump::Method;
use devs_core::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::diagnostics::{Refusal, RefusalKind, Warning, WarningKind};
use crate::evidence::sample_path::SamplePath;
use crate::evidence::sources::Components;
use crate::evidence::{Evidence, Frame};
use crate::explore::base::Base;
use crate::noise::Paired;
use crate::options::Options;
use crate::survey::Survey;
pub(crate) use trial::Setting;
#[cfg(feature = "programs")]
pub(crate) use trial::watching;

/// Makes `Tables`, which holds those of any family, and `FITTERS`.
macro_rules! families {
    ($($variant:ident($tables:ty): $([$($method:ident),+])+;)+) => {
        /// The variants' names are part of stored files.
        #[derive(Clone, Debug, Serialize, Deserialize)]
        #[expect(clippy::large_enum_variant, reason = "there are only a few")]
        pub(crate) enum Tables {
            $($variant($tables),)+
        }

        impl Tables {
            pub(crate) fn family(&self) -> &dyn Family {
                match self { $(Self::$variant(tables) => tables,)+ }
            }

            pub(crate) fn family_mut(&mut self) -> &mut dyn Family {
                match self { $(Self::$variant(tables) => tables,)+ }
            }

            /// Whether they are of this method.
            pub(crate) fn are_of(&self, method: Method) -> bool {
                match self { $(Self::$variant(_) => matches!(method, $($(Method::$method)|+)|+),)+ }
            }
        }

        $(impl From<$tables> for Tables {
            fn from(tables: $tables) -> Self {
                Self::$variant(tables)
            }
        })+

        pub(crate) const FITTERS: &[(&[Method], Fitter)] = &[$($((&[$(Method::$method),+], <$tables>::fit),)+)+];
    };
}

// In order of preference. Methods in one pair of brackets are fitted together.
families! {
    Sojourn(sojourn::SojournTables): [Flow, Delay];
    Jobs(forest::JobTables): [Tree] [Shared] [Ranked];
    Signals(v4::Recurrent): [Recurrent];
    Automaton(automaton::AutomatonTables): [Population] [Phase];
    Arrivals(arrivals::ArrivalTables): [Replay, Resample];
}

type Fitter = fn(&Task<'_>, &[Method]) -> Result<Vec<Fit>, Failure>;

/// The tables of some methods: how they are fitted, run, written and described.
pub(crate) trait Family: Sync {
    /// Fits each form of these methods.
    fn fit(task: &Task<'_>, methods: &[Method]) -> Result<Vec<Fit>, Failure>
    where
        Self: Sized;

    /// Lends the tables to the machine that runs them, unless they run only as source.
    fn run(&self, frame: v1::Frame<'_>, hooks: &Hooks, machine: &mut dyn FnMut(AnyTables<'_>));

    /// The tables as Rust. `given` names the function that adds the modeller's closures, if there is one.
    fn emit(&self, frame: &Frame, given: Option<&syn::Ident>) -> Emitted;

    fn describe(&self) -> Description<'_>;

    /// Whether tables from a file can be run and written. The machine checks what it needs, by default.
    fn is_sound(&self, frame: &Frame, method: Method) -> bool {
        trial::portless(self, frame, method).is_ok()
    }

    /// The model as something to try. By default that is its machine, given the records of jobs.
    fn to_base<'a>(&self, method: Method, setting: Setting<'a>) -> Result<Box<dyn Base + 'a>> {
        trial::of_machine(self, method, setting)
    }

    /// Learns which runs of the base the model agreed with, so that a run can tell when it leaves them.
    /// Gives that frame in words.
    fn set_frame(
        &mut self,
        _survey: &Survey,
        _trials: &[Passed<'_>],
        _tolerance: f64,
    ) -> Option<String> {
        None
    }
}

/// A run of the base, and whether a model agreed with it.
pub(crate) struct Passed<'a> {
    pub(crate) path: &'a SamplePath,
    /// The multiple of the observed load, unless the mix is another.
    pub(crate) factor: Option<f64>,
    pub(crate) is_valid: bool,
}

/// The items of a module of tables.
pub(crate) struct Emitted {
    /// The module of `__private` that they are written in.
    pub(crate) version: &'static str,
    pub(crate) items: String,
    /// The name and the type of the item that a model runs on.
    pub(crate) root: (&'static str, &'static str),
}

#[derive(Default)]
pub(crate) struct Description<'a> {
    pub(crate) states: usize,
    /// The path of each field that is read, and what it grows by in a unit of time.
    pub(crate) fields: Vec<(&'a str, f64)>,
    /// Whether the modeller's closures are called.
    pub(crate) takes_code: bool,
    /// The inputs that it takes as levels.
    pub(crate) levels: Vec<u32>,
    /// For an automaton, the number of members that were observed.
    pub(crate) members: Option<usize>,
}

/// What a method is fitted on.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub(crate) evidence: &'a Evidence,
    pub(crate) survey: &'a Result<Survey, Refusal>,
    pub(crate) components: &'a Components,
    pub(crate) options: &'a Options,
    pub(crate) progress: &'a Progress,
    pub(crate) earlier: Earlier,
    pub(crate) scope: Scope,
}

/// The runs that a model is fitted on. Where the widest mislead, a narrower scope gives a model that knows less.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    All,
    /// Each run until it was more crowded than the observations.
    WithoutOverload,
    /// The observations, and runs that differ from them only in their rate.
    ObservedMix,
    /// The observations, for a model that takes no notice of the load.
    Observed,
}

impl Scope {
    /// What is added to the name of a form, and what its user must know.
    fn words(self) -> (&'static str, Option<Warning>) {
        match self {
            Self::All => ("", None),
            Self::WithoutOverload => (", fitted without overload", Some(WarningKind::Collapse.with(
                "the base collapses under overload, and the model was fitted without that, so it lacks rare collapses and the failures that they cause",
                "Validate any share of failures, and keep the base for studies of overload",
            ))),
            Self::ObservedMix => (", fitted on the observed mix alone", None),
            Self::Observed => (", whatever the load", Some(WarningKind::IgnoredLoad.with(
                "no model that follows the load was valid, so this one draws the times that were observed, whatever the load",
                "Use it only at the observed load, or lump a smaller part",
            ))),
        }
    }
}

/// How the earlier methods have fared, by which a later one may be spared.
#[derive(Clone, Copy)]
pub(crate) struct Earlier {
    /// The least error at the observed load of a model that hands jobs on, if there is one.
    pub(crate) job_error: Option<f64>,
    /// Whether one holds there, and is far off with no other mix, which is where `ranked` does better.
    pub(crate) is_fair: bool,
    /// Whether one does well in all trials.
    pub(crate) is_settled: bool,
    /// The least error of a model without jobs that has been tried against the base, if there is one.
    pub(crate) signal_error: Option<f64>,
}

impl Task<'_> {
    /// Whether the modeller has named no method.
    fn is_automatic(&self) -> bool {
        self.options.method.is_none()
    }

    fn survey(&self) -> Result<&Survey, Refusal> {
        self.survey.as_ref().map_err(Refusal::clone)
    }

    /// Whether there are runs of the base to try a model on. If not, part of the observation is held out.
    fn is_explored(&self) -> bool {
        self.survey.as_ref().is_ok_and(|survey| !survey.trials.is_empty())
    }
}

/// One form of a method, fitted on all the evidence.
pub(crate) struct Fit {
    pub(crate) method: Method,
    /// Which form of the method, if it has several.
    pub(crate) variant: String,
    pub(crate) tables: Tables,
    pub(crate) judged: Judged,
    /// What is added to its error in the ranking, for what the trials cannot see.
    pub(crate) handicap: f64,
    /// Whether it is taken to be simpler than later methods, and so preferred if nearly as good.
    pub(crate) is_simple: bool,
    /// Whether it was also fitted on the explored runs.
    pub(crate) uses_explored: bool,
    pub(crate) findings: Findings,
    pub(crate) warnings: Vec<Warning>,
}

/// How a fit is judged.
#[expect(clippy::large_enum_variant, reason = "there are only a few")]
pub(crate) enum Judged {
    /// By driving it. Where part of the observation is held out, these tables were fitted without it.
    ByTrials(Option<Tables>),
    /// By what it predicts of the held-out part, and how many transitions that has.
    ByPrediction(Vec<Paired>, u64),
    /// By runs that the method has made of it, and of the naive model.
    ByRuns([Runs; 2]),
    /// It repeats the record, and predicts nothing.
    Never,
}

/// The name and the measures of each trial. The first is of the observed inputs.
pub(crate) type Runs = Vec<(String, Vec<Paired>)>;

/// What fitting brings to light.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub(crate) notes: Vec<String>,
    pub(crate) traps: Vec<String>,
    pub(crate) is_homomorphism: Option<bool>,
}

impl Fit {
    fn new(method: Method, variant: &str, tables: impl Into<Tables>, judged: Judged) -> Self {
        let (variant, tables, findings, warnings) =
            (variant.to_owned(), tables.into(), Findings::default(), Vec::new());
        Self {
            method,
            variant,
            tables,
            judged,
            handicap: 0.0,
            is_simple: true,
            uses_explored: false,
            findings,
            warnings,
        }
    }
}

pub(crate) enum Failure {
    Refused(Refusal),
    /// The method is none that the automatic choice would even mention for this evidence.
    Skipped,
    /// The evidence could not be read.
    Failed(Error),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

fn superseded(cause: &str) -> Failure {
    RefusalKind::Superseded.with(cause, "To have it all the same, name it with `method`").into()
}

fn borrowed(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}
