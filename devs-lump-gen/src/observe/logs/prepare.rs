//! Makes logs look like observations of a steady model, which is what the methods assume: their clock
//! counts working time, and every job has left.

use std::rc::Rc;

use devs_core::Time;

use super::cycles::{Events, Stretch};
use super::{calendar, open};
use crate::observe::exits::Exits;
use crate::observe::job_log::{JobLog, Recorded};
use crate::observe::matching::Details;
use crate::observe::{Evidence, MOST_LOGGED, Observation, Recording};

pub(in crate::observe) fn prepare(evidence: &mut Evidence) {
    let events = if evidence.is_generator() { Events::Arrivals } else { Events::Departures };
    let Some(mut labels) = evidence.labels.take() else { return };
    let stretch = |(observation, log): (&Observation, &JobLog)| {
        (observation.warm, observation.end, log.origin)
    };
    let stretches: Vec<_> = evidence
        .logs()
        .map(|pair| (pair.1.jobs(), stretch(pair)))
        .map(|(jobs, (from, to, origin))| Stretch { jobs, from, to, origin })
        .collect();
    let cycle =
        labels.follows_cycles.then(|| calendar::find(&stretches, events, labels.hour)).flatten();
    if let Some(cycle) = &cycle {
        labels.notes.push(cycle.describe(events, labels.hour.is_some()));
        labels.notes.push(format!("time 0 of a run is {}", labels.start.1));
        labels.week = Some(cycle.week(labels.start.0));
    }
    let all: usize = evidence.logs().map(|(_, log)| log.all_jobs().len()).sum();
    let has_fields = !labels.features.is_empty();
    let is_detailed = events == Events::Departures && (has_fields || all <= MOST_LOGGED);
    for Observation { recording, warm, held_out, end, .. } in &mut evidence.observations {
        let Recording::Log(log) = recording else { continue };
        let week = cycle.as_ref().map(|cycle| cycle.week(log.origin));
        let (count, mut horizon) = (log.jobs().len(), log.horizon);
        let has_open_jobs = horizon < Time::MAX;
        if week.is_some() || has_open_jobs {
            let jobs = log.edit(is_detailed);
            let mut times = Vec::new();
            if let Some(week) = &week {
                times = jobs[..count].iter().map(|job| [job.arrival, job.departure]).collect();
                let of_jobs =
                    jobs.iter_mut().flat_map(|job| [&mut job.arrival, &mut job.departure]);
                for time in of_jobs.chain([&mut *warm, held_out, end, &mut horizon]) {
                    *time = week.working(*time);
                }
            }
            let completed = has_open_jobs.then(|| open::complete(&mut jobs[..count], horizon));
            if let Some(week) = &week {
                for ([arrival, departure], job) in times.iter_mut().zip(&*jobs) {
                    if !departure.is_finite() {
                        *departure = week.real(job.departure).max(*arrival);
                    }
                }
            }
            log.recorded = week.map(|week| Rc::new(Recorded { week, times }));
            log.horizon = Time::MAX;
            if let Some((words, is_doubtful)) = completed.flatten() {
                let list = if is_doubtful { &mut labels.warnings } else { &mut labels.notes };
                list.push(format!("{}: {words}", log.title));
            }
        }
        if is_detailed {
            log.details = Some(Rc::new(Details::of_log(log)));
        }
    }
    evidence.exits = Exits::of_ports(labels.outputs.len() as u32);
    evidence.labels = Some(labels);
}
