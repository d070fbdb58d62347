//! One observation from start to end. It feeds a recorder for each family of methods.

use super::automaton::Recorder;
use super::halt::Halt;
use super::jobs::JobRecorder;
use super::{Observable, Options};
use crate::kernel::model::Model;
use crate::kernel::model::node::{Node, Shape};
use crate::kernel::model::watcher::Event;
use crate::kernel::port::set;
use crate::lumping::lump::Method;
use crate::lumping::lump::trace::{Header, PortList, Summary, TraceWriter, View};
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

pub(super) struct Session<T: Observable> {
    trace: TraceWriter,
    whole: Channel<Recorder<T>>,
    members: Channel<Recorder<T::__Member>>,
    jobs: Channel<JobRecorder>,
    transitions: u64,
    received: Vec<u64>,
}

impl<T: Observable> Session<T> {
    pub(super) fn begin(
        options: &mut Options,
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
        let jobs = Channel::open(serves(&[Method::Flow, Method::Delay]), || {
            JobRecorder::begin::<T>(options.identify.take())
        })?;
        Ok(Self { trace, whole, members, jobs, transitions: 0, received })
    }

    pub(super) fn sent(&mut self, output: &T::Outputs, now: Time) -> Result<()> {
        self.whole.with(|whole| whole.sent(0, output, &mut self.trace))?;
        self.jobs.with(|jobs| jobs.departures::<T>(output, now, &mut self.trace))
    }

    pub(super) fn before(&mut self, event: &Event<'_, T>) -> Result<()> {
        self.transitions += 1;
        set::count_messages(event.input, &mut self.received);
        self.whole.with(|whole| whole.before(0, event, &mut self.trace))?;
        self.jobs.with(|jobs| jobs.arrivals::<T>(event.input, event.now, &mut self.trace))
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

    pub(super) fn finish(mut self, end: Time) -> Result<()> {
        self.whole.with(|whole| whole.probe(&mut self.trace))?;
        self.members.with(|members| members.probe(&mut self.trace))?;
        let automata = [
            self.whole.0.map(|whole| whole.growth()),
            self.members.0.map(|members| members.growth()),
        ];
        let (transitions, received, jobs) =
            (self.transitions, self.received, self.jobs.0.map(drop));
        self.trace.finish(&Summary { end, transitions, received, automata, jobs })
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
