//! The survey of a program.

use devs_core::__private::Progress;
use devs_core::Result;
use devs_core::stats::Estimate;

use super::Survey;
use super::columns::Columns;
use crate::diagnostics::WarningKind;
use crate::evidence::Evidence;
use crate::evidence::program::Runner;
use crate::explore::program::Expedition;
use crate::explore::program::schedule::Harvest;
use crate::options::Options;

impl Survey {
    /// As [`Survey::complete`]. The runs may show new outcomes, which become outputs of the evidence. Gives the
    /// capacity in jobs for each unit of time, if it was found.
    pub(crate) fn complete_by(
        &mut self,
        (evidence, runner): (&mut Evidence, &mut Runner),
        options: &Options,
        progress: &Progress,
    ) -> Result<Option<f64>> {
        let ((columns, stamps), mut capacity) = (self.screen(evidence), None);
        if options.explore != Some(0) {
            let mut expedition = Expedition::new(runner, options.explore, options.seed, progress);
            let first = expedition.begin(&Expedition::explorer(
                &self.workloads[0],
                &self.kinds,
                progress,
            ))?;
            // Some fields matter only under load. The kinds whose mix is varied are settled now, so that the
            // later runs are the same for any budget. Those of the model are found on all runs.
            self.explored.clone_from(&first);
            self.take_outputs(evidence, expedition.runner);
            self.refine_kinds(&columns);
            let Harvest { explored: [mixed, plain, tilted], trials } = expedition
                .finish(&Expedition::explorer(&self.workloads[0], &self.kinds, progress))?;
            progress.begin("finding what matters");
            // In turn, since screening reads only the first runs.
            let mut all: Vec<_> = [&mixed, &plain]
                .into_iter()
                .flat_map(|runs| {
                    runs.iter()
                        .enumerate()
                        .map(|(index, run)| (index as f64 / runs.len() as f64, run))
                })
                .collect();
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.explored.extend(all.into_iter().map(|(_, run)| run.clone()));
            (self.tilted, self.trials) = (tilted, trials);
            self.take_outputs(evidence, expedition.runner);
            self.refine_kinds(&columns);
            self.at_other_rates = [first, plain].concat();
            self.describe(evidence, &expedition);
            capacity = expedition.capacity.map(|multiple| multiple * self.workloads[0].rate);
        }
        self.conclude(evidence, (&columns, &stamps), &[]);
        let runs = self.observed.iter().chain(self.longest_trial());
        let longest = runs.map(|path| path.visits.len()).max().unwrap_or(0);
        evidence.program.iter_mut().for_each(|it| it.longest_run = longest);
        evidence.notes.push(format!(
            "the longest run at the sample's load had {longest} jobs; a state that builds up more slowly would not have shown"
        ));
        Ok(capacity)
    }

    /// A program's overloads are deeper than a component's, and there a short job may wait until it is as slow
    /// as a long one with priority. So kinds are only ever split.
    fn refine_kinds(&mut self, columns: &Columns) {
        self.find_kinds_within(columns, &self.kinds.of_row.clone());
    }

    fn take_outputs(&mut self, evidence: &mut Evidence, runner: &Runner) {
        evidence.take_outputs(&runner.inputs.interface);
        self.exits = evidence.exits.clone();
    }

    fn describe(&self, evidence: &mut Evidence, expedition: &Expedition<'_>) {
        let (effort, rate) = (expedition.runner.effort, self.workloads[0].rate);
        evidence.notes.push(format!(
            "the program made {} runs of {} jobs in all, the trials included",
            effort.runs, effort.jobs
        ));
        evidence.notes.push(match expedition.capacity {
            Some(capacity) => format!(
                "its capacity is about {} jobs in a unit of time, or {capacity:.2} times the sample's rate",
                Estimate::new(capacity * rate, None)
            ),
            None => "no rate that it was given made jobs pile up in it".to_owned(),
        });
        evidence.warnings.extend(expedition.capacity.filter(|capacity| *capacity < 1.0).map(|_| {
            WarningKind::Overloaded.with(
                "the sample's jobs come faster than the program passes them, so it was observed only in overload",
                "Unless that is the use of the model, give a sample at a lower rate",
            )
        }));
        evidence.warnings.extend((expedition.cut_short > 0).then(|| {
            WarningKind::CutShort.with(
                format!("in {} runs all the last jobs are missing, as if the program had stopped early, which makes its capacity and its losses wrong", expedition.cut_short),
                "Let it run until every job has left",
            )
        }));
    }
}
