//! From a trace to port events.

use std::collections::BTreeMap;
use std::sync::Arc;

use devs_core::__private::jobs::MAX_STAGES;
use devs_core::__private::trace::{Crossing, JobEvent, Record, Stream, Trace, Way};
use devs_core::{Result, Time};
use indexmap::IndexSet;

use super::Evidence;
use super::events::{Note, PortEvent, PortEvents, note_milestone};
use super::exits::Exits;
use super::fields::Schema;
use super::matching::{Inside, Sample, identity};
use super::roles::{Relation, Role, Roles};
use crate::diagnostics::{Refusal, RefusalKind};
use crate::thresholds::evidence::{MOST_NOTES, MOST_ROWS};

/// What matching the outputs of a trace to its inputs has shown.
#[derive(Clone, Default)]
pub(crate) struct Matching {
    pub(crate) schema: Schema,
    /// The fields that identify a job. Empty if its identity as recorded does.
    pub(crate) key: Vec<usize>,
    /// The fields in which a job that is handed on differed from what had entered.
    pub(crate) changed: Vec<String>,
    /// Whether any left in a `Vec`, or as a response.
    pub(crate) is_repacked: bool,
    /// How many entered while an equal one was inside.
    pub(crate) ambiguous: usize,
    /// Whether jobs left in the warm-up that had been inside from the start.
    pub(crate) began_filled: bool,
}

/// One way to read a trace.
struct Attempt {
    events: PortEvents,
    roles: Roles,
    /// The outputs that are milestones, in the order in which jobs pass them.
    milestones: Vec<u32>,
    matching: Matching,
    exits: Exits,
    classes: IndexSet<String>,
    columns: Vec<Vec<f64>>,
    ports: Vec<u32>,
    /// Why it does not do.
    fault: Option<Refusal>,
}

impl Evidence {
    /// The events of a trace. If they are not those of jobs, that is noted in `self.not_jobs`. Until `warm`,
    /// jobs may leave that were inside from the start.
    pub(super) fn read_trace(
        &mut self,
        trace: &Trace,
        warm: Time,
    ) -> Result<(PortEvents, Matching)> {
        let (sample, ports) = (Sample::read(trace)?, &trace.header.ports);
        if self.identities.is_empty() {
            self.identities = sample.identities();
        }
        let stored = trace.summary.jobs.as_ref().err();
        let mut fault =
            stored.map(|reason| RefusalKind::NotJobs.stored(reason, "Use `phase` or `population`"));
        let Some(effort) = trace.summary.effort else {
            self.not_jobs = self.not_jobs.take().or(fault);
            return Ok((self.read_first_version(trace)?, Matching::default()));
        };
        let relation = sample.relation(ports, &self.given_roles);
        if let Relation::SplitOrJoined(refusal) = relation {
            self.not_jobs = self.not_jobs.take().or(Some(refusal));
            return Ok(Default::default());
        }
        // A port keeps the role that it had in an earlier observation.
        let settled: Vec<_> =
            self.roles.special().chain(self.given_roles.iter().copied()).collect();
        let keys = if effort.is_identified { vec![Vec::new()] } else { sample.keys() };
        let plain = Roles::default().overruled(&settled);
        let is_plain = stored.is_none() && plain.special().next().is_none();
        let mut offers: Vec<_> =
            keys.iter().filter(|_| is_plain).map(|key| (key, plain.clone())).collect();
        let mut found: Vec<_> = keys
            .iter()
            .filter_map(|key| Some((key, sample.roles(key, ports, &settled)?.overruled(&settled))))
            .collect();
        found.sort_by_key(|(_, roles)| roles.ports(Role::Signal).count());
        let has_jobs = !found.is_empty()
            && settled.iter().all(|(.., role)| !matches!(role, Role::Event | Role::Signal));
        offers.extend(
            found
                .into_iter()
                .filter(|(_, roles)| has_jobs && (!is_plain || roles.special().next().is_some())),
        );
        for (key, roles) in offers {
            let is_special = roles.special().next().is_some();
            let changes = if is_special {
                sample.of_jobs(&roles).changes(key, warm)
            } else {
                sample.changes(key, warm)
            };
            // The recorded identity is tried in any case, for its fault tells the most.
            let Some(changes) = changes.or_else(|| key.is_empty().then(Default::default)) else {
                continue;
            };
            match self.attempt(trace, (key, roles), changes, warm)? {
                Attempt { fault: Some(own), .. }
                    if is_special && own.kind != RefusalKind::NotJobs =>
                {
                    fault = Some(own);
                    break;
                }
                Attempt { fault: Some(own), .. } => fault = fault.or(Some(own)),
                attempt if is_special || stored.is_none() => return Ok(self.accept(attempt)),
                _ => {}
            }
        }
        let no_jobs = || {
            RefusalKind::NotJobs
                .with("no job was seen to pass through", "Use `recurrent` or `phase`")
        };
        self.not_jobs = self.not_jobs.take().or(fault).or_else(|| Some(no_jobs()));
        if !has_jobs && matches!(relation, Relation::None) {
            let roles = Roles::without_jobs(ports).overruled(&settled);
            let attempt = self.attempt(trace, (&[], roles), Default::default(), warm)?;
            if attempt.fault.is_none() {
                return Ok(self.accept(attempt));
            }
        }
        Ok(Default::default())
    }

    fn attempt(
        &self,
        trace: &Trace,
        (key, roles): (&[usize], Roles),
        [changed, outcomes]: [Vec<String>; 2],
        warm: Time,
    ) -> Result<Attempt> {
        let mut matching = Matching { key: key.to_vec(), changed, ..Matching::default() };
        let (mut exits, mut classes, mut numbers) =
            (self.exits.clone(), self.classes.clone(), Vec::new());
        exits.outcome_fields.get_or_insert(outcomes);
        let (mut columns, mut ports, mut inside, mut fault) =
            (Vec::<Vec<f64>>::new(), Vec::new(), Inside::default(), None);
        let (mut passed, mut notes, mut entered) =
            (Vec::<Vec<Time>>::new(), [Vec::new(), Vec::new()], 0);
        let milestones: Vec<u32> = roles.ports(Role::Milestone).collect();
        let (mut events, read) = PortEvents::collect(self.rows(), |add| {
            trace.read(Stream::Jobs, |record| match record {
                _ if fault.is_some() => {}
                Record::JobClass(name) => {
                    numbers.push(classes.insert_full(name.to_owned()).0 as u16)
                }
                Record::Message(message @ Crossing { way: Way::In(class), time, port, .. }) => {
                    entered += 1;
                    if roles.of_input(port) != Role::Job {
                        return fault = keep(
                            &mut notes[0],
                            Note::new(&message, &matching.schema, entered as u32 - 1),
                        );
                    }
                    add(PortEvent::Input { time, class: numbers[class as usize] });
                    inside.enter(identity(&message, key));
                    if ports.len() < MOST_ROWS {
                        columns.resize(matching.schema.fields.len(), Vec::new());
                        for (field, value) in message.fields() {
                            columns[field].resize(ports.len(), f64::NAN);
                            columns[field].push(value);
                        }
                        ports.push(port);
                    }
                }
                Record::Message(message @ Crossing { time, port, .. }) => {
                    let milestone = milestones.iter().position(|own| *own == port);
                    let job = match roles.of_output(port) {
                        Role::Job => inside.leave(identity(&message, key)),
                        Role::Milestone => inside.find(identity(&message, key)),
                        Role::Ignored => return,
                        _ => {
                            return fault =
                                keep(&mut notes[1], Note::new(&message, &matching.schema, 0));
                        }
                    };
                    let Some(job) = job else {
                        matching.began_filled = true;
                        return fault = (time >= warm).then(|| stray(trace, port, time));
                    };
                    let Some(exit) = exits.number(&message, &matching.schema, milestone.is_none())
                    else {
                        return fault = Some(super::too_many_exits());
                    };
                    matching.is_repacked |= !matches!(message.way, Way::Out);
                    match milestone {
                        Some(index)
                            if passed
                                .get(index)
                                .and_then(|times| times.get(job as usize))
                                .is_some_and(|time| time.is_finite()) =>
                        {
                            fault = Some(out_of_order(trace, port));
                        }
                        Some(index) => note_milestone(&mut passed, (job, index as u8), time),
                        None => add(PortEvent::Output { time, job, exit }),
                    }
                }
                other => matching.schema.note(&other),
            })
        });
        read?;
        matching.ambiguous = inside.ambiguous;
        passed.resize(milestones.len(), Vec::new());
        passed.iter_mut().for_each(|times| times.resize(events.jobs.len(), Time::INFINITY));
        let (milestones, passed) = in_order(milestones, passed, &self.milestones);
        [events.inputs, events.signals] = notes.map(Arc::new);
        events.milestones = Arc::new(passed);
        if entered != trace.summary.received.iter().sum::<u64>() && roles.special().next().is_some()
        {
            fault = fault.or(Some(
                RefusalKind::NotJobs
                    .with("not all messages were recorded", "Observe for all methods"),
            ));
        }
        let fault = fault.or_else(|| unsupported(trace, &events, &roles, &milestones));
        Ok(Attempt { events, roles, milestones, matching, exits, classes, columns, ports, fault })
    }

    fn accept(&mut self, attempt: Attempt) -> (PortEvents, Matching) {
        (self.exits, self.classes) = (attempt.exits, attempt.classes);
        (self.roles, self.milestones) = (attempt.roles, attempt.milestones);
        Arc::make_mut(&mut self.fields).append(
            &attempt.matching.schema,
            attempt.columns,
            attempt.ports,
        );
        (attempt.events, attempt.matching)
    }

    /// A trace of version 1 gives each departure with its job's class and time in system.
    fn read_first_version(&mut self, trace: &Trace) -> Result<PortEvents> {
        let (mut numbers, mut inside, mut entered) =
            (Vec::new(), BTreeMap::<_, Vec<u32>>::new(), 0);
        let (events, read) = PortEvents::collect(0, |add| {
            trace.read(Stream::Jobs, |record| match record {
                Record::JobClass(name) => {
                    numbers.push(self.classes.insert_full(name.to_owned()).0 as u16)
                }
                Record::Job(JobEvent::Arrival { time, class }) => {
                    add(PortEvent::Input { time, class: numbers[class as usize] });
                    inside.entry((time, class)).or_default().insert(0, entered);
                    entered += 1;
                }
                Record::Job(JobEvent::Departure { time, port, class, sojourn, .. }) => {
                    let job = inside.get_mut(&(time - sojourn, class)).and_then(Vec::pop);
                    job.zip(self.exits.of_port(port))
                        .inspect(|&(job, exit)| add(PortEvent::Output { time, job, exit }));
                }
                _ => {}
            })
        });
        read.map(|()| events)
    }
}

fn keep(notes: &mut Vec<Note>, note: Note) -> Option<Refusal> {
    notes.push(note);
    (notes.len() > MOST_NOTES).then(|| {
        RefusalKind::Limit.with(
            format!("more than {MOST_NOTES} messages came that are no jobs"),
            "Observe a shorter run",
        )
    })
}

/// Sorts the milestones: as in earlier observations, and else by how many others most jobs pass before each.
pub(super) fn in_order(
    ports: Vec<u32>,
    passed: Vec<Vec<Time>>,
    known: &[u32],
) -> (Vec<u32>, Vec<Vec<Time>>) {
    let is_before = |first: &[Time], second: &[Time]| {
        let both = first.iter().zip(second).filter(|(a, b)| a.is_finite() && b.is_finite());
        both.map(|(a, b)| b.cmp(a) as i64).sum::<i64>() > 0
    };
    let place = |(port, times): (&u32, &Vec<Time>)| {
        (
            known.iter().position(|own| own == port).unwrap_or(usize::MAX),
            passed.iter().filter(|other| is_before(other, times)).count(),
        )
    };
    let places: Vec<_> = ports.iter().zip(&passed).map(place).collect();
    let mut all: Vec<_> = places.into_iter().zip(ports.into_iter().zip(passed)).collect();
    all.sort_by_key(|(place, _)| *place);
    all.into_iter().map(|(_, milestone)| milestone).unzip()
}

/// Why no method could give the events of these jobs, if so.
fn unsupported(
    trace: &Trace,
    events: &PortEvents,
    roles: &Roles,
    milestones: &[u32],
) -> Option<Refusal> {
    if let Some(port) = roles.ports(Role::Signal).next().filter(|_| !events.jobs.is_empty()) {
        let name = &trace.header.ports.0[1][port as usize].0;
        return Some(RefusalKind::Signal.with(
            format!("`{name}` is a signal beside the jobs: its messages answer none of them"),
            format!("If nothing needs it, say `.role({name:?}, Role::Ignored)`. Else work it out outside the component, from the jobs that enter and leave"),
        ));
    } else if milestones.len() >= MAX_STAGES {
        let cause = format!("jobs pass more than {} milestones", MAX_STAGES - 1);
        return Some(RefusalKind::Limit.with(cause, "Give some of them `Role::Ignored`"));
    }
    events.jobs.iter().enumerate().find_map(|(index, job)| {
        let mut last = job.arrival;
        let mut passed =
            events.milestones.iter().zip(milestones).filter(|(times, _)| times[index].is_finite());
        let (_, port) = passed.find(|(times, _)| {
            times[index] < std::mem::replace(&mut last, times[index])
                || times[index] > job.departure
        })?;
        Some(out_of_order(trace, *port))
    })
}

fn out_of_order(trace: &Trace, port: u32) -> Refusal {
    let name = &trace.header.ports.0[1][port as usize].0;
    RefusalKind::Milestone.with(
        format!("jobs pass `{name}` more than once, or in no fixed order with their other outputs"),
        format!("If nothing needs it, say `.role({name:?}, Role::Ignored)`. Else lump the component together with the one that takes those messages"),
    )
}

fn stray(trace: &Trace, port: u32, time: Time) -> Refusal {
    RefusalKind::NotJobs.with(
        format!("a message left by `{}` at time {time} that had not been seen to enter", trace.header.ports.0[1][port as usize].0),
        "If jobs change inside, say what stays the same with `identify_jobs`; if it was inside already, observe from the start or give a `warm_up`",
    )
}
