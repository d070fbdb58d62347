//! One observation from start to end. It feeds a recorder for each family of methods.

use super::automaton::Recorder;
use super::explorable::Patterns;
use super::halt::Halt;
use super::jobs::{JobRecorder, NO_PORTS};
use super::snapshot::{Instance, Snapshot};
use super::stopwatch::Stopwatch;
use super::{Handover, Observable, Options};
use crate::kernel::model::Model;
use crate::kernel::model::node::{Node, Shape};
use crate::kernel::model::watcher::Event;
use crate::kernel::port::{Ports, set};
use crate::lumping::lump::Method;
use crate::lumping::lump::trace::{Effort, Header, PortList, Summary, TraceWriter, View};
use crate::support::error::Result;
use crate::support::time::Time;

/// A recorder, or the reason why there is none.
struct Channel<R>(Result<R, String>);

impl<R> Channel<R> {
    fn open(wanted: bool, begin: impl FnOnce() -> Result<R, Halt>) -> Result<Self> {
        match wanted.then(begin) {
            None => {
                Ok(Self(Err("the observer was told to record for another method only".to_owned())))
            }
            Some(Ok(recorder)) => Ok(Self(Ok(recorder))),
            Some(Err(Halt::GaveUp(reason))) => Ok(Self(Err(reason))),
            Some(Err(Halt::Failed(error))) => Err(error),
        }
    }

    #[inline]
    fn with(&mut self, record: impl FnOnce(&mut R) -> Result<(), Halt>) -> Result<()> {
        match self.0.as_mut().map(record) {
            Ok(Err(Halt::GaveUp(reason))) => self.0 = Err(reason),
            Ok(Err(Halt::Failed(error))) => return Err(error),
            Ok(Ok(())) | Err(_) => {}
        }
        Ok(())
    }
}

/// This many outputs are recorded whatever the method, to show whether they carry identities.
const SAMPLED_OUTPUTS: u32 = 1_000;

pub(super) struct Session<T: Observable> {
    trace: TraceWriter,
    whole: Channel<Recorder<T>>,
    members: Channel<Recorder<T::__Member>>,
    /// The recorder goes on after it has given up, for a sample of the outputs.
    jobs: Channel<()>,
    recorder: JobRecorder,
    sampled: u32,
    patterns: Option<Patterns<T>>,
    pub(super) stopwatch: Stopwatch,
    pub(super) effort: Effort,
    transitions: u64,
    received: Vec<u64>,
}

impl<T: Observable> Session<T> {
    pub(super) fn begin(
        options: &Options,
        component: Node<'_>,
        now: Time,
        classic: bool,
    ) -> Result<Self> {
        let ports = PortList::of::<T>();
        let received = vec![0; ports.0[0].len()];
        let header =
            Header { model: component.type_name(), path: options.path.clone(), ports, start: now };
        let mut trace = TraceWriter::create(&options.file, &header)?;
        let serves =
            |methods: &[Method]| options.method.is_none_or(|method| methods.contains(&method));
        let whole = Channel::open(serves(&[Method::Phase]), || {
            Recorder::begin(View::Whole, options, &[component], now, classic, &mut trace)
        })?;
        let members = Channel::open(serves(&[Method::Population]), || {
            Recorder::begin(
                View::Members,
                options,
                &members_of::<T>(component)?,
                now,
                classic,
                &mut trace,
            )
        })?;
        let needs_messages = |method: Method| method.passes_jobs() || method == Method::Recurrent;
        let jobs = Channel::open(options.method.is_none_or(needs_messages), || {
            if T::Outputs::NAMES.is_empty() {
                Err(Halt::GaveUp(NO_PORTS.to_owned()))
            } else {
                Ok(())
            }
        })?;
        let recorder = JobRecorder::new::<T>(options.identities.clone(), options.hooks.clone())?;
        let wanted = component.downcast::<T>().filter(|_| options.is_explored && jobs.0.is_ok());
        let patterns = wanted.and_then(|(model, companion)| {
            let start =
                Snapshot::take(model, companion?, &Instance { last: now, ..Instance::default() });
            Some(Patterns::new(start, classic))
        });
        let effort = Effort { is_identified: recorder.is_identified(), ..Effort::default() };
        Ok(Self {
            trace,
            whole,
            members,
            jobs,
            recorder,
            sampled: 0,
            patterns,
            stopwatch: Stopwatch::default(),
            effort,
            transitions: 0,
            received,
        })
    }

    pub(super) fn sent(&mut self, output: &T::Outputs, now: Time) -> Result<()> {
        self.whole.with(|whole| whole.sent(0, output, &mut self.trace))?;
        if output.is_empty() {
            return Ok(());
        }
        self.effort.at_ports += 1;
        self.sampled = self.sampled.saturating_add(1);
        if self.jobs.0.is_err() && self.sampled > SAMPLED_OUTPUTS {
            return Ok(());
        }
        self.recorder.departures::<T>(output, now, &mut |record| self.trace.write(record))
    }

    pub(super) fn before(&mut self, event: &Event<'_, T>) -> Result<()> {
        self.transitions += 1;
        set::count_messages(event.input, &mut self.received);
        self.whole.with(|whole| whole.before(0, event, &mut self.trace))?;
        if event.input.is_empty() {
            return Ok(());
        }
        self.effort.at_ports += 1;
        self.jobs.with(|()| {
            self.patterns.iter_mut().for_each(|patterns| patterns.keep(event.input, event.now));
            self.recorder
                .arrivals::<T>(event.input, event.now, &mut |record| self.trace.write(record))
        })
    }

    pub(super) fn after(&mut self, event: &Event<'_, T>) -> Result<()> {
        self.whole.with(|whole| whole.after(0, event, &mut self.trace))
    }

    pub(super) fn member_sent(
        &mut self,
        member: usize,
        output: &<T::__Member as Model>::Outputs,
    ) -> Result<()> {
        self.members.with(|members| members.sent(member, output, &mut self.trace))
    }

    pub(super) fn member_before(
        &mut self,
        member: usize,
        event: &Event<'_, T::__Member>,
    ) -> Result<()> {
        self.members.with(|members| members.before(member, event, &mut self.trace))
    }

    pub(super) fn member_after(
        &mut self,
        member: usize,
        event: &Event<'_, T::__Member>,
    ) -> Result<()> {
        self.members.with(|members| members.after(member, event, &mut self.trace))
    }

    pub(super) fn finish(mut self, end: Time, handover: &Handover) -> Result<()> {
        self.whole.with(|whole| whole.probe(&mut self.trace))?;
        self.members.with(|members| members.probe(&mut self.trace))?;
        let automata = [
            self.whole.0.map(|whole| whole.growth()),
            self.members.0.map(|members| members.growth()),
        ];
        let jobs = self.jobs.0.and(self.recorder.not_jobs.take().map_or(Ok(()), Err));
        let (transitions, received) = (self.transitions, self.received);
        handover
            .component
            .set(self.patterns.map(|patterns| patterns.into_explorable(self.recorder)));
        handover.seconds.set(Some(self.stopwatch.means()));
        self.trace.finish(&Summary {
            end,
            transitions,
            received,
            automata,
            jobs,
            effort: Some(self.effort),
        })
    }
}

fn members_of<T: Model>(component: Node<'_>) -> Result<Vec<Node<'_>>, Halt> {
    let is_crowd = matches!(component.shape(), Shape::Group(group) if group.is_symmetric());
    let mut members = Vec::new();
    component.children(&mut |_, member| members.push(member));
    if !T::__HAS_SEPARATE_MEMBERS || !is_crowd || members.is_empty() {
        let needed = "a `Broadcast` whose members are coupled only to the outside, all alike";
        return Err(Halt::GaveUp(format!("`{}` is not {needed}", component.type_name())));
    }
    Ok(members)
}
