//! The stages for a program, whose runs take the place of observing and of driving a copy.

use std::path::Path;
use std::time::Instant;

use devs_core::__private::{Progress, watch};
use devs_core::{Error, ErrorKind, Result};

use super::Observed;
use crate::diagnostics::{OBSERVE_LONGER, refuse};
use crate::evidence::program::{self, Runner};
use crate::evidence::sources::Sources;
use crate::explore::program::note_agreement;
use crate::fingerprint::Fingerprint;
use crate::speedup::Speedup;
use crate::survey::Survey;
use crate::{Fitted, Lump, Program, cargo};

impl Lump {
    /// As [`Lump::observed`]. A program's runs are kept beside the fit, and Cargo watches its files.
    pub(super) fn observed_in_build(mut self, fit: &Path) -> Result<Observed> {
        for (program, _) in &mut self.sources.programs {
            program.folder.get_or_insert_with(|| cargo::kept_runs(fit, &self.names.name));
        }
        let observed = self.observed()?;
        observed.runner.iter().flat_map(Runner::files).for_each(|file| watch(&file));
        Ok(observed)
    }

    pub(super) fn observed_program(self) -> Result<Observed> {
        let Self { names, options, warm_up, sources, dependencies } = self;
        let Sources { traces, given, logs, mut programs, .. } = sources;
        let refusal = match programs.len() + traces.len() + logs.files.len() {
            2.. => Some("a model is made from one program, and from nothing beside it"),
            _ if names.base.is_some() => {
                Some("a model of a program declares its own types, so it has no base")
            }
            _ if !given.features.is_empty() || !given.responses.is_empty() => Some(
                "a program's jobs are rows of a file, so there is no `feature` or `respond`; add a column",
            ),
            _ => None,
        };
        refusal.map_or(options.check(), |cause| Err(Error::new(ErrorKind::Setting, cause)))?;
        names.parse()?;
        let ((program, sample), progress) =
            (programs.remove(0), Progress::new("running the sample"));
        let (evidence, runner, probed) = program::gather(
            (program, &sample),
            (&names.name, &options, warm_up),
            &dependencies,
            &progress,
        )?;
        let components = vec![None];
        let survey = Survey::begin(&evidence, &components);
        // The command has paths in it, which differ between machines.
        let Program { time_budget, max_rate, .. } = runner.program;
        let settings =
            format!("{names:?}{options:?}{:?}", (time_budget, max_rate, probed, &evidence.program));
        let fingerprint = Fingerprint::new(&settings, &evidence, &[], &dependencies)?;
        Ok(Observed {
            names,
            options,
            given,
            evidence,
            components,
            survey,
            fingerprint,
            progress,
            runner: Some(runner),
        })
    }
}

impl Observed {
    pub(super) fn fit_program(mut self, mut runner: Runner) -> Result<Fitted> {
        let Self { evidence, options, progress, survey, .. } = &mut self;
        let survey = survey.as_mut().map_err(|refusal| refuse(refusal.clone()))?;
        let capacity = survey.complete_by((evidence, &mut runner), options, progress)?;
        let began = Instant::now();
        let (mut blueprint, mut agreed) = self.choose()?;
        // With nothing explored, the sample is all that is known.
        agreed.extend(
            self.survey.iter().filter(|it| it.trials.is_empty()).flat_map(|it| it.observed.clone()),
        );
        blueprint
            .program
            .iter_mut()
            .for_each(|it| note_agreement(it, &runner.inputs.place, &agreed));
        for warning in blueprint.report.warnings.iter_mut().filter(|it| it.remedy == OBSERVE_LONGER)
        {
            "Explore with a larger budget".clone_into(&mut warning.remedy);
        }
        let effort = runner.effort;
        (blueprint.report.runs, blueprint.report.capacity) = (Some(effort.runs), capacity);
        let cores = std::thread::available_parallelism().map_or(1, usize::from) as f64;
        let seconds = [
            effort.seconds / effort.jobs as f64,
            effort.seconds + cores * began.elapsed().as_secs_f64(),
        ];
        let speedup = Speedup::of_program(
            &self.evidence,
            (&blueprint.tables, blueprint.report.method),
            seconds,
        );
        Ok(Fitted::new(blueprint, speedup))
    }
}
