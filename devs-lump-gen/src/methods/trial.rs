//! A fitted model as a [`Base`]: its machine and field reader, given what was recorded of each job.

use devs_core::__private::jobs::key_of;
use devs_core::__private::v2::Hooks;
use devs_core::__private::v3::Week;
use devs_core::__private::{Portless, RecordedJob, WayOut};
use devs_core::lump::Method;
use devs_core::{Error, ErrorKind, Lumping, Result, Time};

use super::Family;
use crate::evidence::events::Note;
use crate::evidence::exits::{Exits, VANISHED};
use crate::evidence::sample_path::Visit;
use crate::evidence::{Evidence, Frame};
use crate::explore::base::{Base, Run, RunFacts, Sent};

/// Where a model is tried.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    /// It has the jobs' classes and fields.
    pub(crate) evidence: &'a Evidence,
    /// How the base's exits are numbered.
    pub(crate) exits: &'a Exits,
    /// The calendar, if the tables count working time and the jobs do not.
    pub(crate) week: Option<&'a Week>,
}

pub(super) fn portless(
    tables: &(impl Family + ?Sized),
    frame: &Frame,
    method: Method,
) -> Result<Portless> {
    let mut model = Err(Error::new(ErrorKind::Setting, format_args!("`{method}` takes no jobs")));
    frame.lend(|frame| {
        tables.run(frame, &Hooks::default(), &mut |tables| model = Portless::new(tables, method))
    });
    model
}

pub(super) fn of_machine<'a>(
    tables: &(impl Family + ?Sized),
    method: Method,
    setting: Setting<'a>,
) -> Result<Box<dyn Base + 'a>> {
    Ok(on_records(tables, portless(tables, &setting.evidence.frame(), method)?, setting))
}

/// A model that watches its frame as a compiled one does.
#[cfg(feature = "programs")]
pub(crate) fn watching<'a>(
    (tables, method): (&dyn Family, Method),
    (frame, gauges): (&Frame, &devs_core::__private::v4::Gauges),
    setting: Setting<'a>,
) -> Result<Box<dyn Base + 'a>> {
    let model = portless(tables, frame, method)?;
    Ok(on_records(tables, frame.lend(|frame| model.watching(frame, gauges)), setting))
}

fn on_records<'a>(
    tables: &(impl Family + ?Sized),
    model: Portless,
    setting: Setting<'a>,
) -> Box<dyn Base + 'a> {
    let Setting { evidence, exits, .. } = setting;
    let mut fields = tables.describe().fields;
    // A job has each field once, however many features it is. A stamp is listed first, so that it moves.
    fields.sort_by(|a, b| a.0.cmp(b.0).then(b.1.total_cmp(&a.1)));
    fields.dedup_by_key(|(path, _)| *path);
    let column =
        |(path, growth)| Some((key_of(path), &evidence.fields.columns.get(path)?.1[..], growth));
    Box::new(Machine {
        model,
        fields: fields.into_iter().filter_map(column).collect(),
        exit_of_port: (0..evidence.ports.0[1].len() as u32)
            .map(|port| exits.by_port(port).unwrap_or(VANISHED))
            .collect(),
        setting,
    })
}

struct Machine<'a> {
    model: Portless,
    /// For each field that it reads: the hash of its path, its value in each row, and its growth with time.
    fields: Vec<(u64, &'a [f64], f64)>,
    exit_of_port: Vec<u8>,
    setting: Setting<'a>,
}

impl Base for Machine<'_> {
    fn start(&self, seed: u64) -> Result<Box<dyn Run + '_>> {
        let model = self.model.started(seed, self.setting.week);
        Ok(Box::new(Running { machine: self, model, entered: 0, fields: Vec::new() }))
    }
}

struct Running<'a> {
    machine: &'a Machine<'a>,
    model: Portless,
    entered: u32,
    fields: Vec<(u64, f64)>,
}

impl Run for Running<'_> {
    fn input(&mut self, now: Time, job: &Visit) -> Result<()> {
        let Evidence { fields, classes, .. } = self.machine.setting.evidence;
        // A very long observation has jobs whose fields were not kept. They go as earlier ones.
        let row = job.row.checked_rem(fields.ports.len() as u32).unwrap_or(0) as usize;
        let later = now.as_f64() - job.arrival.as_f64();
        let recorded = self
            .machine
            .fields
            .iter()
            .map(|(key, values, growth)| (*key, values[row] + growth * later));
        self.fields.clear();
        self.fields.extend(recorded.filter(|(_, value)| !value.is_nan()));
        let (port, class) = (
            fields.ports.get(row).map_or(0, |port| *port as usize),
            (job.class.into(), classes[usize::from(job.class)].as_str()),
        );
        self.entered += 1;
        self.model.arrive(now, self.entered - 1, &RecordedJob { port, class, fields: &self.fields })
    }

    fn send(&mut self, now: Time, level: &Note) -> Result<()> {
        self.model.set_levels(now, level.port as usize, &level.fields)
    }

    fn advance(&mut self, until: Time, sent: &mut Sent) -> Result<Option<Time>> {
        let next = Some(self.model.next_departure()).filter(|next| *next <= until.min(Time::MAX));
        if next.is_some() {
            self.model.release(|job, way| match way {
                WayOut::Port(port) => {
                    sent.exits.push((job, self.machine.exit_of_port[port as usize]))
                }
                WayOut::Exit(exit) => sent.exits.push((job, exit)),
                WayOut::Milestone(milestone) => sent.milestones.push((job, milestone)),
            });
        }
        Ok(next)
    }

    fn lumping(&self, counts: Lumping) -> Lumping {
        self.model.lumping(counts)
    }

    fn facts(&self) -> RunFacts<'_> {
        RunFacts {
            start: self.machine.setting.evidence.start(),
            exits: None,
            unseen: self.model.unseen(),
        }
    }
}
