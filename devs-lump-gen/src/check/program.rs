//! Compares a program with its model, on arrivals of the modeller's own.

use std::sync::Arc;
use std::time::Instant;

use devs_core::__private::Progress;
use devs_core::{Error, ErrorKind, Lumping, Result};

use super::{Check, Subject, Trial, conclude};
use crate::evidence::Evidence;
use crate::evidence::program::{Arrivals, Program, Runner};
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::judge::measures::{Profile, Scheme};
use crate::noise::Paired;
use crate::options::Options;
use crate::stand_in::StandIn;
use crate::thresholds::program::{
    COMPARED_JOBS, COMPARED_RUNS, MODEL_RUNS_EACH, MOST_CLASSES, MOST_COMPARED,
};
use crate::wording::one_line;
use crate::{Fitted, WarningKind, parallel};

/// Runs a [`Program`] and its lumped model on the same arrivals, and says whether they agree. Needs the
/// Cargo feature `programs`.
///
/// ```no_run
/// use devs_lump_gen::{Fitted, Program, ProgramCheck};
///
/// let program = Program::new("python3 clinic.py {arrivals} {departures} {seed}");
/// let check = ProgramCheck::new(program, "monday.csv").run(&Fitted::load("clinic.lump")?)?;
/// println!("{check}");
/// check.comparison().assert_valid();
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ProgramCheck {
    program: Program,
    arrivals: Arrivals,
    options: Options,
}

impl ProgramCheck {
    /// Of the program, only the command, the timeout, the threads and the folder count. The settings are
    /// those that the model knows, and `arrivals` gives their values.
    pub fn new(program: Program, arrivals: impl Into<Arrivals>) -> Self {
        Self { program, arrivals: arrivals.into(), options: Options::default() }
    }

    /// Sets the relative error that a valid model may have, 0.05 by default. A 99th percentile may have twice that.
    pub fn tolerance(mut self, share: f64) -> Self {
        self.options.tolerance = share;
        self
    }

    /// Sets the number of the program's runs. By default there are enough for 200,000 jobs, but from 2 to
    /// 20. The model makes five times as many.
    pub fn replications(mut self, replications: u64) -> Self {
        self.options.replications = Some(replications);
        self
    }

    /// Sets the seed from which those of the runs are made, 1 by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Makes the runs. A model that is not valid is no error.
    ///
    /// # Errors
    /// As for [`Fitted::run`], and if the command is not allowed or a run of the program fails.
    pub fn run(self, model: &Fitted) -> Result<Check> {
        let Self { program, arrivals, options } = self;
        options.check()?;
        let (progress, mut runner) =
            (Progress::new("comparing"), Runner::new(program, model.inputs(&arrivals)?)?);
        runner.keep_apart()?;
        let jobs = runner.inputs.order(0, "").jobs.len();
        let count = options
            .replications
            .unwrap_or((COMPARED_JOBS / jobs).clamp(COMPARED_RUNS[0], COMPARED_RUNS[1]) as u64);
        if count.saturating_mul(jobs as u64) > MOST_COMPARED {
            let cause = format!(
                "a comparison takes at most {MOST_COMPARED} jobs in all, not {count} runs of {jobs}"
            );
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        // Far from those of exploring, and from another seed's.
        let seed = |run: u64| options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(run);
        let purpose = format!("on {}", runner.inputs.title);
        let orders = (0..count).map(|run| runner.inputs.order(seed(run), &purpose)).collect();
        let base = runner.run_all(orders, &progress)?;

        let (inputs, evidence) = (&runner.inputs, runner.inputs.evidence(model.name()));
        let (stand_in, began) = (StandIn::new(model, inputs, &evidence)?, Instant::now());
        let runs = (0..MODEL_RUNS_EACH * count).map(|run| stand_in.run(seed(run)));
        let (lumped, mut lumpings): (Vec<_>, Vec<Lumping>) = runs.collect::<Result<_>>()?;
        let seconds = began.elapsed().as_secs_f64() / MODEL_RUNS_EACH as f64;

        let whole = (vec![String::new()], vec![0; jobs]);
        let all = [whole].into_iter().chain(inputs.file.classes(MOST_CLASSES));
        let compared = parallel::map(all, |classes| by_class(&evidence, classes, [&base, &lumped]));
        let (times, mut measures) = (compared[0].1.clone(), Vec::<Paired>::new());
        for measure in compared.into_iter().flat_map(|(measures, _)| measures) {
            measures
                .extend(measures.iter().all(|own| own.names != measure.names).then_some(measure));
        }
        let setting = format!(
            "The program ran {count} times on the {jobs} jobs of {}, and the model {MODEL_RUNS_EACH} times as often. The run times are of {count} runs each, and the program's includes starting it and its files.",
            one_line(&inputs.title)
        );
        let mut report = model.blueprint.report.clone();
        report.warnings.extend(inputs.notes().map(|note| {
            WarningKind::LogReading.with(note, "See that the file has the sample's form")
        }));
        let trial = Trial {
            measures,
            runs: (count as usize, seconds),
            times: Some(times.map(|profile| profile.times)),
            lumping: lumpings.swap_remove(0),
            setting,
            drift: None,
            subject: Subject::Program(runner.effort.seconds),
        };
        conclude(report, trial, None, &options)
    }
}

/// The measures of both sides' runs, of all jobs and of each class, at the departure and at each milestone.
/// Also gives each side's profile at the departure.
fn by_class(
    evidence: &Evidence,
    (names, classes): (Vec<String>, Vec<u16>),
    sides: [&[SamplePath]; 2],
) -> (Vec<Paired>, [Profile; 2]) {
    let evidence = Evidence { classes: names.into_iter().collect(), ..evidence.clone() };
    let classed = |path: &SamplePath| {
        let visits =
            path.visits.iter().zip(&classes).map(|(job, class)| Visit { class: *class, ..*job });
        SamplePath { visits: Arc::new(visits.collect()), ..path.clone() }
    };
    let compare = |scheme: &Scheme<'_>, view: &dyn Fn(SamplePath) -> SamplePath| {
        let profile = |path: SamplePath| {
            scheme.profile(path.usable.clone(), |index| path.visits[index], f64::NAN, false)
        };
        let [base, lumped] =
            sides.map(|runs| runs.iter().map(classed).map(view).map(profile).collect::<Vec<_>>());
        let means = [Profile::mean(&base), Profile::mean(&lumped)];
        (scheme.pair(&means[0], &lumped), means)
    };
    let scheme = Scheme::new(&evidence, None);
    let (mut measures, means) = compare(&scheme, &|path| path);
    for (index, own) in scheme.of_milestones().iter().enumerate() {
        measures.extend(compare(own, &|path| path.until_milestone(index)).0);
    }
    (measures, means)
}
