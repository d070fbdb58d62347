//! The methods `flow` and `delay`, for a component that jobs enter and leave.

mod collect;
mod emit;
mod histograms;
mod life_table;
mod tables;

use devs_core::__private::v2::Hooks;
use devs_core::__private::{AnyTables, ExitRow, v1};
use devs_core::lump::Method;

pub(crate) use tables::SojournTables;

use super::{Description, Emitted, Failure, Family, Fit, Judged, Task, borrowed};
use crate::diagnostics::{OBSERVE_LONGER, RefusalKind, WarningKind};
use crate::evidence::Frame;
use crate::thresholds::judge::{BLINDNESS, PREFERENCE};
use crate::wording::listed;
use crate::{literals, parallel};
use collect::Part;
use histograms::Wait;

/// The forms of the two methods, in order of preference.
const FORMS: [Form; 4] = [
    Form {
        method: Method::Flow,
        wait: Wait::SinceDeparture,
        by_inside: true,
        name: ", in which arrivals leave the wait alone",
    },
    Form {
        method: Method::Flow,
        wait: Wait::SinceEvent,
        by_inside: true,
        name: ", in which each arrival restarts the wait",
    },
    Form {
        method: Method::Delay,
        wait: Wait::Sojourn,
        by_inside: true,
        name: ", given the number inside",
    },
    Form {
        method: Method::Delay,
        wait: Wait::Sojourn,
        by_inside: false,
        name: ", whatever the number inside",
    },
];

#[derive(Clone, Copy)]
struct Form {
    method: Method,
    wait: Wait,
    by_inside: bool,
    name: &'static str,
}

impl Family for SojournTables {
    fn fit(
        task @ Task { evidence, survey, .. }: &Task<'_>,
        methods: &[Method],
    ) -> Result<Vec<Fit>, Failure> {
        if task.is_automatic() && evidence.is_generator() {
            return Err(Failure::Skipped);
        }
        evidence.check_plain_jobs()?;
        if evidence.observations.iter().any(|observation| observation.matching.is_repacked) {
            let cause = "such a model hands each job on by itself, and these leave in a `Vec` or as responses";
            return Err(RefusalKind::Unsupported.with(cause, "Use `tree` or `shared`").into());
        }
        let (jobs, survey) = (collect::jobs(evidence)?, survey.as_ref().ok());
        let ignored =
            survey.map(|survey| listed(survey.fields_read())).filter(|fields| !fields.is_empty());
        let fit_form = |form: &Form| {
            // If every job outlasts the training time, only `delay` has anything to go by.
            let trained = Some(Self::new(&jobs, *form, Part::Training, evidence))
                .filter(|it| !it.exits.is_empty())?;
            let judged = Judged::ByTrials((!task.is_explored()).then(|| trained.into()));
            let mut fit = Fit::new(
                form.method,
                form.name,
                Self::new(&jobs, *form, Part::All, evidence),
                judged,
            );
            fit.findings.notes.push(jobs.describe());
            fit.warnings.extend(ignored.iter().map(|fields| {
                let cause = format!("`{}` does not read {fields}, although that matters, so it is wrong once the values change", form.method);
                WarningKind::IgnoredField.with(cause, "Use `tree` or `shared`, or validate again for other jobs")
            }));
            if evidence.logged.is_some() {
                // Independent draws match any log at its own load. That jobs kept their order tells more.
                fit.handicap =
                    if form.method == Method::Flow && !jobs.overtake { -PREFERENCE } else { 0.0 };
            } else if survey.is_some_and(|survey| survey.tells_jobs_apart()) {
                fit.handicap = BLINDNESS;
            }
            Some(fit)
        };
        let wanted: Vec<Form> =
            FORMS.into_iter().filter(|form| methods.contains(&form.method)).collect();
        let fits: Vec<Fit> = parallel::map(&wanted, fit_form).into_iter().flatten().collect();
        if fits.is_empty() {
            let cause =
                "no wait for a departure ended in the first three quarters of the observation";
            return Err(RefusalKind::TooLittleObserved.with(cause, OBSERVE_LONGER).into());
        }
        Ok(fits)
    }

    fn run(&self, frame: v1::Frame<'_>, _: &Hooks, machine: &mut dyn FnMut(AnyTables<'_>)) {
        let Self { restarts, most_inside, ref times, .. } = *self;
        let (classes, exits) =
            (&borrowed(&self.classes), &self.exits.iter().map(ExitRow::tuple).collect::<Vec<_>>());
        machine(AnyTables::Passage(&v1::Passage {
            frame,
            classes,
            restarts,
            most_inside,
            exits,
            times,
        }));
    }

    fn emit(&self, frame: &Frame, _: Option<&syn::Ident>) -> Emitted {
        Emitted {
            version: "v1",
            items: literals::frame(frame) + "\n" + &emit::items(self),
            root: ("TABLES", "Passage"),
        }
    }

    fn describe(&self) -> Description<'_> {
        let states = self.exits.chunk_by(|a, b| (a.class, a.inside) == (b.class, b.inside)).count();
        Description { states, ..Description::default() }
    }
}
