//! What the generator did, and why.

use std::fmt;

use devs_core::lump::Method;
use devs_core::validation::Verdict;
use serde::de::IntoDeserializer;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::diagnostics::{Refusal, Warning};
use crate::methods::Findings;
use crate::speedup::Speedup;
use crate::wording::one_line;

/// What the generator did and why: what it fitted on, how each method fared, and what it found.
///
/// Its judgement rests on the component alone. Only a
/// [`Validation`](devs_core::validation::Validation) shows how the whole model behaves with it.
#[derive(Clone, Debug)]
pub struct FitReport {
    pub(crate) record: Record,
    /// It differs from run to run, so it is in no file.
    pub(crate) speedup: Option<Speedup>,
}

/// The part of a report that the same observations always give.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) method: Method,
    pub(crate) states: usize,
    pub(crate) observations: Vec<String>,
    pub(crate) candidates: Vec<String>,
    pub(crate) refusals: Vec<(Method, Refusal)>,
    pub(crate) findings: Findings,
    #[serde(serialize_with = "to_text", deserialize_with = "from_text")]
    pub(crate) verdict: Verdict,
    pub(crate) held_out_error: Option<f64>,
    pub(crate) naive_error: Option<f64>,
    /// The largest errors of the two as they were measured, in words.
    pub(crate) measured: Option<(String, String)>,
    /// Whether the methods were judged against runs of the base.
    pub(crate) is_tried: bool,
    pub(crate) warnings: Vec<Warning>,
    /// The number of a program's runs, and its capacity.
    #[serde(default)]
    pub(crate) runs: Option<usize>,
    #[serde(default)]
    pub(crate) capacity: Option<f64>,
}

/// The names of verdicts have spaces, which RON allows only in text.
fn to_text<S: Serializer>(verdict: &Verdict, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(verdict)
}

fn from_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Verdict, D::Error> {
    Verdict::deserialize(String::deserialize(deserializer)?.into_deserializer())
}

impl FitReport {
    /// The method that was used.
    pub fn method(&self) -> Method {
        self.record.method
    }

    /// The number of states. For `flow` and `delay` it counts the ranges of the number of jobs
    /// inside that the model tells apart, for each class of job. For `replay` and `resample` it
    /// counts the gaps that are kept, and for `tree` and `shared` the leaves of the trees.
    pub fn states(&self) -> usize {
        self.record.states
    }

    /// The model's error at the observed load as a share, unless there was too little to tell. For
    /// observed jobs it is the worst error of the trials that chance does not explain.
    pub fn held_out_error(&self) -> Option<f64> {
        self.record.held_out_error
    }

    /// The same error of the naive model, which draws each job's time and exit from those of its kind,
    /// whatever the load. A method that does no better has learnt nothing of the mechanism.
    pub fn naive_error(&self) -> Option<f64> {
        self.record.naive_error
    }

    /// Whether the component alone is within the tolerance at the observed load.
    pub fn verdict(&self) -> Verdict {
        self.record.verdict
    }

    /// How many times as fast the observed model should run with the lumped one in it. The base and the
    /// model are timed for that, so it varies a little between fits. A stored trace has only counts
    /// of transitions to go by. A log, a trace of version 1 and a loaded model do not tell.
    pub fn predicted_speedup(&self) -> Option<f64> {
        self.speedup.as_ref().map(|speedup| speedup.whole)
    }

    /// For a model of a program: the number of its runs that the model rests on, kept ones included.
    pub fn program_runs(&self) -> Option<usize> {
        self.record.runs
    }

    /// For a model of a program: the most jobs like the sample's that it passes in a unit of time, unless
    /// it kept up with every rate.
    pub fn program_capacity(&self) -> Option<f64> {
        self.record.capacity
    }

    /// For a model of a program that has just been fitted: the number of jobs from which making the
    /// model and running it in Rust costs less processor time than running the program.
    pub fn break_even_jobs(&self) -> Option<f64> {
        self.speedup.as_ref()?.cost.map(|[_, jobs]| jobs)
    }

    /// The states from which, for want of observations, the model would never have sent anything
    /// again. The transitions into them were left out.
    pub fn traps(&self) -> &[String] {
        &self.record.findings.traps
    }

    /// For `phase` and `population`: whether the state map was an exact homomorphism on what was
    /// observed. If not, the report's text shows two transitions that break it.
    pub fn is_homomorphism(&self) -> Option<bool> {
        self.record.findings.is_homomorphism
    }

    /// What the modeller should know before using the model, each on one line.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.diagnostics().map(|warning| one_line(&warning.to_string()))
    }

    /// The warnings as values, each with a kind, a cause and a remedy.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Warning> {
        self.record.warnings.iter().chain(self.speedup.iter().flat_map(|speedup| &speedup.warning))
    }

    /// The methods that gave no model, each with the reason.
    pub fn refusals(&self) -> impl Iterator<Item = (Method, &Refusal)> {
        self.record.refusals.iter().map(|(method, refusal)| (*method, refusal))
    }
}

impl From<Record> for FitReport {
    fn from(record: Record) -> Self {
        Self { record, speedup: None }
    }
}

impl fmt::Display for FitReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Record {
            method, states, observations, candidates, findings, measured, is_tried, ..
        } = &self.record;
        write!(
            f,
            "Lumped by `{method}`, with {states} state{}.",
            if *states == 1 { "" } else { "s" }
        )?;
        if let Some((own, naive)) = measured {
            write!(
                f,
                " Where observed, its largest error is {own}, and the naive model's is {naive}."
            )?;
        }
        let notes = findings
            .notes
            .iter()
            .cloned()
            .chain(self.speedup.iter().map(Speedup::describe))
            .collect();
        let how = if *is_tried {
            "Methods, tried against the base, each with the error that chance explains least"
        } else {
            "Methods, judged on the last quarter of each observation"
        };
        let warnings = self.diagnostics().map(Warning::to_string).collect();
        let sections = [
            ("Fitted on", observations),
            (how, candidates),
            ("Findings", &notes),
            ("Warnings", &warnings),
        ];
        for (title, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
            write!(f, "\n{title}:")?;
            lines.iter().try_for_each(|line| write!(f, "\n- {}", one_line(line)))?;
        }
        Ok(())
    }
}
