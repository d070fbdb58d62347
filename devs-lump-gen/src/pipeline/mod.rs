//! Runs the stages, from the observations to a model, and keeps a fit while it is current.

#[cfg(feature = "programs")]
mod program;

use std::path::Path;
use std::time::Instant;

use devs_core::__private::Progress;
use devs_core::{Error, ErrorKind, Result, Time};

use crate::code::Given;
use crate::diagnostics::Refusal;
use crate::evidence::Evidence;
#[cfg(feature = "programs")]
use crate::evidence::program::Runner;
use crate::evidence::sample_path::SamplePath;
use crate::evidence::sources::Components;
use crate::explore::base::replay;
use crate::fingerprint::Fingerprint;
use crate::fitted::Blueprint;
use crate::judge::{Candidate, gauges};
use crate::methods::Setting;
use crate::names::Names;
use crate::options::Options;
use crate::speedup::Speedup;
use crate::survey::Survey;
use crate::{Check, Fitted, Lump, cargo, check, choose, emit};

/// What is known once the observations have run, which is quick beside the fit.
pub(crate) struct Observed {
    names: Names,
    options: Options,
    given: Given,
    evidence: Evidence,
    components: Components,
    survey: Result<Survey, Refusal>,
    fingerprint: Fingerprint,
    progress: Progress,
    #[cfg(feature = "programs")]
    runner: Option<Runner>,
}

impl Lump {
    /// Runs the observations and fits the model.
    ///
    /// # Errors
    /// If a setting is out of range, a run fails, a file is unreadable, a trace is of a model with other
    /// ports, or no method applies. The message then says why each does not, and
    /// [`refusal_of`](crate::refusal_of) gives the reason as a value.
    pub fn fit(self) -> Result<Fitted> {
        self.observed()?.fit().map(|(fitted, _)| fitted)
    }

    /// For `build.rs`: fits the model and writes its source to where `include_lumped!` finds it.
    ///
    /// The fit is kept, and a later build only observes: it fits again if the base behaved otherwise
    /// or a setting changed. The folder is the build script's own, or the one that the environment
    /// variable `DEVS_LUMP_CACHE` names. With `DEVS_LUMP_UNCHECKED=1`, as for an editor, a kept fit is used
    /// without observing, and with a warning.
    ///
    /// The [`FitReport`](crate::FitReport) is printed, which `cargo build -vv` shows, and is also the
    /// generated type's constant `REPORT`. Its warnings become Cargo's.
    ///
    /// # Errors
    /// As for [`Lump::fit`], and if the source cannot be written or a path given to
    /// [`Lump::depends_on`] does not exist.
    pub fn build(self) -> Result<Fitted> {
        let (target, began) =
            (cargo::out_dir()?.join(format!("{}.rs", self.names.name)), Instant::now());
        cargo::watch_named(&self.dependencies)?;
        self.names.parse()?;
        let file = cargo::kept_fit(&self.names.name)?;
        // One that is damaged is as good as none.
        let kept = Fitted::load(&file).ok();
        let fitted = match (kept, cargo::skips_observing()) {
            (Some(kept), true) => {
                let name = kept.name();
                println!(
                    "cargo::warning={name}: DEVS_LUMP_UNCHECKED is set, so the kept fit is used and may be stale"
                );
                kept
            }
            (kept, _) => {
                #[cfg(feature = "programs")]
                let observed = self.observed_in_build(&file)?;
                #[cfg(not(feature = "programs"))]
                let observed = self.observed()?;
                observed.reuse_or_fit(kept, &file)?
            }
        };
        cargo::watch_files_read();
        fitted.write(target)?;
        cargo::print_report(
            fitted.name(),
            fitted.report(),
            fitted.report().warnings(),
            began.elapsed(),
        );
        Ok(fitted)
    }

    /// For a `#[test]`: makes sure that a model in version control is still that of these observations
    /// and settings. `file` is its source, from [`Fitted::write`], or its `.lump` file. Nothing is fitted.
    ///
    /// # Errors
    /// Of the kind [`ErrorKind::Mismatch`] if the model is stale. Also if the file is unreadable or no
    /// such model, or an observation fails.
    pub fn verify(self, file: impl AsRef<Path>) -> Result<()> {
        let file = file.as_ref();
        let text = std::fs::read_to_string(file).unwrap_or_default();
        let in_source = text
            .lines()
            .find_map(|line| u64::from_str_radix(line.strip_prefix(emit::FINGERPRINT)?, 16).ok());
        let is_whole = text
            .rsplit_once(emit::TABLES)
            .is_some_and(|(_, tables)| tables.trim_end().ends_with("\n}"));
        let kept = match in_source {
            Some(_) if !is_whole => {
                return Err(Error::new(
                    ErrorKind::Format,
                    format_args!("{}: the source is cut short", file.display()),
                ));
            }
            Some(kept) => Some(kept),
            // Source from before there were fingerprints.
            None if text.starts_with("// @generated") => None,
            None => Some(Fitted::load(file)?.blueprint.fingerprint),
        };
        let fingerprint = self.observed()?.fingerprint;
        let cause = format!(
            "{}: the lumped model is stale: the base behaves otherwise than when it was fitted, or a setting has changed. Fit it again",
            file.display()
        );
        if kept.is_some_and(|kept| fingerprint.matches(kept)) {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::Mismatch, cause))
        }
    }

    /// As [`Fitted::load`], for a model that calls closures: it takes those given here with
    /// [`Lump::feature`] and [`Lump::respond`]. Nothing is observed, and other settings are not used.
    ///
    /// # Errors
    /// As for [`Fitted::load`], and if the closures differ from those that the model was fitted with.
    pub fn load(self, file: impl AsRef<Path>) -> Result<Fitted> {
        let (Fitted { blueprint, .. }, given) = (Fitted::load(&file)?, self.sources.given);
        if blueprint.given.tokens() != given.tokens() {
            let Given { features, responses, .. } = &blueprint.given;
            let cause = format!(
                "{}: the model was fitted with other closures: the features {features:?} and the responses {responses:?}",
                file.as_ref().display()
            );
            return Err(Error::new(ErrorKind::Mismatch, cause));
        }
        Ok(Fitted::new(Blueprint { given, ..blueprint }, None))
    }

    /// Fits a model on the earlier part of one observation, and compares it with the later part.
    ///
    /// # Errors
    /// As for [`Lump::fit`], and if there are several observations or too little is held out.
    pub fn check(mut self) -> Result<Check> {
        self.options.check()?;
        // What the base does at other loads would tell of the later part.
        self.options.explore = Some(0);
        let progress = Progress::new("checking");
        check::run(&self.sources.gather(&self.options, self.warm_up)?.0, &self.options, &progress)
    }

    /// For tests: when each observed job leaves `fitted` in a trial with this seed.
    #[doc(hidden)]
    pub fn __departures_in_trial(self, fitted: &Fitted, seed: u64) -> Result<Vec<Time>> {
        let (evidence, Blueprint { tables, report, .. }) =
            (&self.observed()?.evidence, &fitted.blueprint);
        let model = tables
            .family()
            .to_base(report.method, Setting { evidence, exits: &evidence.exits, week: None })?;
        let jobs = evidence.observations[0].jobs();
        let fared =
            replay(&*model, (jobs, &evidence.observations[0].events.inputs), Time::MAX, seed)?;
        Ok(jobs.iter().enumerate().map(|(index, job)| fared.of(index, job).departure).collect())
    }

    pub(crate) fn observed(self) -> Result<Observed> {
        #[cfg(feature = "programs")]
        if !self.sources.programs.is_empty() {
            return self.observed_program();
        }
        let Self { mut names, options, warm_up, sources, dependencies } = self;
        options.check()?;
        names.base = names.base.or_else(|| sources.base().map(|base| base.name.clone()));
        // Before the work, which may be long.
        names.parse()?;
        let (given, progress) = (sources.given.clone(), Progress::new("observing"));
        let (evidence, components) = sources.gather(&options, warm_up)?;
        let evidence = evidence.made_steady();
        if let Some(trace) = evidence.traces().next() {
            names.default_base(&trace.header.model)?;
        }
        let survey = Survey::begin(&evidence, &components);
        let probes =
            survey.as_ref().map(|survey| survey.probes(&evidence, &components)).unwrap_or_default();
        let settings = format!("{names:?}{options:?}{:?}", given.tokens());
        let fingerprint = Fingerprint::new(&settings, &evidence, &probes, &dependencies)?;
        Ok(Observed {
            names,
            options,
            given,
            evidence,
            components,
            survey,
            fingerprint,
            progress,
            #[cfg(feature = "programs")]
            runner: None,
        })
    }
}

impl Observed {
    /// A new fit is kept in `file`.
    fn reuse_or_fit(self, kept: Option<Fitted>, file: &Path) -> Result<Fitted> {
        let Some(kept) = kept.filter(|kept| self.fingerprint.matches(kept.blueprint.fingerprint))
        else {
            return self.fit().and_then(|(fitted, _)| fitted.save(file).map(|()| fitted));
        };
        println!("  The base behaved as before, so the fit in {} is used again.", file.display());
        Ok(self.finish(Blueprint { given: self.given.clone(), ..kept.blueprint }))
    }

    /// Also gives the survey, for a study.
    pub(crate) fn fit(mut self) -> Result<(Fitted, Option<Survey>)> {
        #[cfg(feature = "programs")]
        if let Some(runner) = self.runner.take() {
            return self.fit_program(runner).map(|fitted| (fitted, None));
        }
        let Self { evidence, components, options, progress, survey, .. } = &mut self;
        progress.begin("exploring");
        survey.iter_mut().for_each(|survey| {
            survey.complete(evidence, components, options.jobs_explored(), progress)
        });
        let (blueprint, _) = self.choose()?;
        Ok((self.finish(blueprint), self.survey.ok()))
    }

    /// Also gives the runs of the base that the model agreed with.
    fn choose(&mut self) -> Result<(Blueprint, Vec<SamplePath>)> {
        let Self { evidence, components, options, progress, survey, fingerprint, .. } = self;
        progress.begin("fitting and trying the methods");
        let (Candidate { fit, agreed, .. }, report) =
            choose::best((evidence, components), survey, options, progress)?;
        let watched =
            survey.as_ref().ok().filter(|_| fit.method.passes_jobs() && evidence.logged.is_none());
        let gauges = watched.map(|survey| {
            gauges::of(evidence, survey, &agreed, fit.tables.family().describe().takes_code)
        });
        let gauges = gauges::with_settings(
            gauges,
            (evidence, components),
            &fit.tables.family().describe().levels,
        );
        let (fingerprint, frame, logged) =
            (fingerprint.of(&fit.tables), evidence.frame(), evidence.logged.clone());
        let blueprint = Blueprint {
            fingerprint,
            names: self.names.clone(),
            frame,
            logged,
            program: evidence.program.clone(),
            given: self.given.clone(),
            report,
            tables: fit.tables,
            gauges,
        };
        Ok((blueprint, agreed))
    }

    fn finish(&self, blueprint: Blueprint) -> Fitted {
        let mut speedup = Speedup::predict(
            (&self.evidence, &self.components),
            &blueprint.tables,
            blueprint.report.method,
        );
        // Who names a method may want it for another reason than speed.
        speedup
            .iter_mut()
            .filter(|_| self.options.method.is_some())
            .for_each(|speedup| speedup.warning = None);
        Fitted::new(blueprint, speedup)
    }
}
