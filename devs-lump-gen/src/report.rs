use crate::wording::one_line;
use std::fmt;

use devs_core::lump::Method;

/// What the generator did and why: what it fitted on, how each method fared, and what it found.
///
/// Its judgement rests on held-out observations of the component alone. Only a
/// [`Validation`](devs_core::validation::Validation) shows how the whole model behaves with it.
#[derive(Clone, Debug)]
pub struct FitReport {
    pub(crate) method: Method,
    pub(crate) states: usize,
    pub(crate) observations: Vec<String>,
    pub(crate) candidates: Vec<String>,
    pub(crate) findings: Findings,
    pub(crate) held_out_error: Option<f64>,
    /// Whether the methods were judged against runs of the base.
    pub(crate) is_tried: bool,
    pub(crate) predicted_speedup: Option<f64>,
    /// The warning that the held-out error calls for.
    pub(crate) doubt: Option<String>,
    pub(crate) warnings: Vec<String>,
}

/// What fitting an automaton brings to light.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub(crate) notes: Vec<String>,
    pub(crate) traps: Vec<String>,
    pub(crate) is_homomorphism: Option<bool>,
}

impl FitReport {
    /// The method that was used.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The number of states. For `flow` and `delay` it counts the ranges of the number of jobs
    /// inside that the model tells apart, for each class of job. For `replay` and `resample` it
    /// counts the gaps that are kept, and for `tree` and `shared` the leaves of the trees.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The model's error at the observed load as a share, unless there was too little to tell. For
    /// observed jobs it is the worst error of the trials that chance does not explain.
    pub fn held_out_error(&self) -> Option<f64> {
        self.held_out_error
    }

    /// How many times as fast the observed model should run with the lumped one in it, by the count of
    /// transitions. A base with costly transitions gains more. A log and a trace of version 1 do not tell.
    pub fn predicted_speedup(&self) -> Option<f64> {
        self.predicted_speedup
    }

    /// The states from which, for want of observations, the model would never have sent anything
    /// again. The transitions into them were left out.
    pub fn traps(&self) -> &[String] {
        &self.findings.traps
    }

    /// For `phase` and `population`: whether the state map was an exact homomorphism on what was
    /// observed. If not, the report's text shows two transitions that break it.
    pub fn is_homomorphism(&self) -> Option<bool> {
        self.findings.is_homomorphism
    }

    /// What the modeller should know before using the model.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().chain(&self.doubt).map(|warning| one_line(warning))
    }
}

impl fmt::Display for FitReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.states == 1 { "" } else { "s" };
        write!(f, "Lumped by `{}`, with {} state{plural}.", self.method, self.states)?;
        let warnings = self.warnings.iter().chain(&self.doubt).cloned().collect();
        let sections = [
            ("Fitted on", &self.observations),
            (
                if self.is_tried {
                    "Methods, tried against the base"
                } else {
                    "Methods, judged on the last quarter of each observation"
                },
                &self.candidates,
            ),
            ("Findings", &self.findings.notes),
            ("Warnings", &warnings),
        ];
        for (title, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
            write!(f, "\n{title}:")?;
            lines.iter().try_for_each(|line| write!(f, "\n- {}", one_line(line)))?;
        }
        Ok(())
    }
}
