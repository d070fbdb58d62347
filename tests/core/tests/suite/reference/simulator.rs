//! The abstract simulator, as slow and plain as its pseudo-code. It uses nothing of `devs_core`.
//!
//! Classic DEVS follows appendix 3 of Sevinc's thesis: a `*` message goes down to one imminent
//! simulator, `y` messages come up, and `x` messages go down. Where that sends one value at a time,
//! this sends all of one output together. Parallel DEVS first collects the outputs of all imminent
//! children and then makes all transitions.

use std::collections::VecDeque;

use super::script::{Answer, Kind, Messages, Script};

/// A child's index, or `None` for the coupled model itself.
pub(super) type Owner = Option<usize>;

pub(super) type Translation = Box<dyn Fn(u32) -> Option<u32>>;

pub(super) struct Coupling {
    pub(super) from: (Owner, char),
    pub(super) to: (Owner, char),
    pub(super) translate: Translation,
    /// Orders the messages of one sender before their ports do: by edge, or addressed ones first.
    pub(super) rank: usize,
}

pub(super) enum Processor {
    Simulator(Simulator),
    Coordinator(Coordinator),
    /// An edge with a delay, and what is on it with the times of arrival. For Parallel DEVS only.
    Line(f64, VecDeque<(f64, Messages)>),
}

/// A change of structure, given the time, what the children sent, and the structure.
pub(super) trait Restructure {
    fn before_delivery(
        &mut self,
        _: f64,
        _: &[(Owner, Messages)],
        _: &mut Vec<Processor>,
        _: &mut Vec<Coupling>,
    ) {
    }
    fn after_transitions(
        &mut self,
        _: f64,
        _: &[(Owner, Messages)],
        _: &mut Vec<Processor>,
        _: &mut Vec<Coupling>,
    ) {
    }
}

impl Restructure for () {}

pub(super) struct Simulator {
    script: Script,
    sigma: f64,
    time_of_last_event: f64,
}

pub(super) struct Coordinator {
    children: Vec<Processor>,
    couplings: Vec<Coupling>,
    select: fn(&[usize]) -> usize,
    /// What the children sent in this step.
    mail: Vec<(Owner, Messages)>,
    restructure: Box<dyn Restructure>,
}

impl Processor {
    pub(super) fn atomic(script: Script) -> Self {
        Self::started_at(0.0, script)
    }

    pub(super) fn started_at(time: f64, script: Script) -> Self {
        let (sigma, time_of_last_event) = (script.first_hold, time - script.initial_elapsed);
        Self::Simulator(Simulator { script, sigma, time_of_last_event })
    }

    pub(super) fn coupled(
        children: Vec<Processor>,
        couplings: Vec<Coupling>,
        select: fn(&[usize]) -> usize,
    ) -> Self {
        Self::Coordinator(Coordinator {
            children,
            couplings,
            select,
            mail: Vec::new(),
            restructure: Box::new(()),
        })
    }

    pub(super) fn changing(mut self, restructure: impl Restructure + 'static) -> Self {
        if let Self::Coordinator(coordinator) = &mut self {
            coordinator.restructure = Box::new(restructure);
        }
        self
    }

    fn time_of_next_event(&self) -> f64 {
        match self {
            Self::Simulator(simulator) => simulator.time_of_last_event + simulator.sigma,
            Self::Line(_, under_way) => under_way.front().map_or(f64::INFINITY, |(time, _)| *time),
            Self::Coordinator(coordinator) => {
                let times = coordinator.children.iter().map(Self::time_of_next_event);
                times.fold(f64::INFINITY, f64::min)
            }
        }
    }

    /// Classic DEVS: the `*` message. It returns the `y` message.
    fn star(&mut self, time: f64) -> Messages {
        assert_eq!(time, self.time_of_next_event());
        match self {
            Self::Simulator(simulator) => {
                let output = simulator.script.output();
                simulator.apply(Kind::Internal, time, Vec::new());
                output
            }
            Self::Coordinator(coordinator) => {
                let chosen = (coordinator.select)(&coordinator.imminent(time));
                let mail = [(Some(chosen), coordinator.children[chosen].star(time))];
                let Coordinator { restructure, children, couplings, .. } = coordinator;
                restructure.before_delivery(time, &mail, children, couplings);
                coordinator.send_down(time, &mail);
                let output = coordinator.received_by(None, &mail);
                let Coordinator { restructure, children, couplings, .. } = coordinator;
                restructure.after_transitions(time, &mail, children, couplings);
                output
            }
            Self::Line(..) => unreachable!(),
        }
    }

    /// Classic DEVS: the `x` message.
    fn x(&mut self, time: f64, input: Messages) {
        assert!(time <= self.time_of_next_event());
        match self {
            Self::Simulator(simulator) => simulator.apply(Kind::External, time, input),
            Self::Coordinator(coordinator) => coordinator.send_down(time, &[(None, input)]),
            Self::Line(..) => unreachable!(),
        }
    }

    /// Parallel DEVS: the output of all that is imminent.
    fn collect(&mut self, time: f64) -> Messages {
        match self {
            Self::Simulator(simulator) => simulator.script.output(),
            Self::Line(_, under_way) => under_way
                .iter()
                .filter(|(at, _)| *at == time)
                .flat_map(|(_, messages)| messages.clone())
                .collect(),
            Self::Coordinator(coordinator) => {
                for child in coordinator.imminent(time) {
                    let output = coordinator.children[child].collect(time);
                    coordinator.mail.push((Some(child), output));
                }
                coordinator.received_by(None, &coordinator.mail)
            }
        }
    }

    /// Parallel DEVS: the transitions of all that is imminent or has input.
    fn transition(&mut self, time: f64, input: Messages) {
        let imminent = time == self.time_of_next_event();
        match self {
            Self::Simulator(simulator) => match (imminent, input.is_empty()) {
                (false, true) => {}
                (false, false) => simulator.apply(Kind::External, time, input),
                (true, true) => simulator.apply(Kind::Internal, time, input),
                (true, false) if simulator.script.has_own_confluent => {
                    simulator.apply(Kind::Confluent, time, input);
                }
                (true, false) => {
                    simulator.apply(Kind::Internal, time, Vec::new());
                    simulator.apply(Kind::External, time, input);
                }
            },
            Self::Coordinator(coordinator) => {
                let mut mail = std::mem::take(&mut coordinator.mail);
                let Coordinator { restructure, children, couplings, .. } = coordinator;
                restructure.before_delivery(time, &mail, children, couplings);
                mail.push((None, input));
                for child in 0..coordinator.children.len() {
                    let input = coordinator.received_by(Some(child), &mail);
                    coordinator.children[child].transition(time, input);
                }
                mail.pop();
                let Coordinator { restructure, children, couplings, .. } = coordinator;
                restructure.after_transitions(time, &mail, children, couplings);
            }
            Self::Line(delay, under_way) => {
                under_way.retain(|(at, _)| *at > time);
                under_way.extend((!input.is_empty()).then_some((time + *delay, input)));
            }
        }
    }
}

impl Simulator {
    fn apply(&mut self, kind: Kind, time: f64, input: Messages) {
        let e = time - self.time_of_last_event;
        self.sigma = match self.script.transition(kind, [time, e, self.sigma - e], input) {
            Answer::Hold(sigma) => sigma,
            Answer::Passivate => f64::INFINITY,
            Answer::Continue => self.sigma - e,
        };
        self.time_of_last_event = time;
    }
}

impl Coordinator {
    fn imminent(&self, time: f64) -> Vec<usize> {
        let children = 0..self.children.len();
        children.filter(|child| self.children[*child].time_of_next_event() == time).collect()
    }

    fn send_down(&mut self, time: f64, mail: &[(Owner, Messages)]) {
        for child in 0..self.children.len() {
            let input = self.received_by(Some(child), mail);
            if !input.is_empty() {
                self.children[child].x(time, input);
            }
        }
    }

    /// What the couplings carry to `receiver`, in the order documented on `Bag`.
    fn received_by(&self, receiver: Owner, mail: &[(Owner, Messages)]) -> Messages {
        let mut received = Vec::new();
        for coupling in self.couplings.iter().filter(|coupling| coupling.to.0 == receiver) {
            for (sender, messages) in mail.iter().filter(|(sender, _)| *sender == coupling.from.0) {
                for (position, (port, value)) in messages.iter().enumerate() {
                    if *port == coupling.from.1
                        && let Some(value) = (coupling.translate)(*value)
                    {
                        let order = (sender.is_none(), *sender, coupling.rank, *port, position);
                        received.push((order, (coupling.to.1, value)));
                    }
                }
            }
        }
        received.sort_by_key(|(order, _)| *order);
        received.into_iter().map(|(_, message)| message).collect()
    }
}

pub(super) struct RootCoordinator {
    pub(super) model: Processor,
    /// By time, with one entry for each instant.
    pub(super) inputs: VecDeque<(f64, Messages)>,
    pub(super) classic: bool,
}

impl RootCoordinator {
    /// The time and the output of the next step, if there is one.
    pub(super) fn step(&mut self) -> Option<(f64, Messages)> {
        let internal = self.model.time_of_next_event();
        let time = self.inputs.front().map_or(internal, |(time, _)| time.min(internal));
        if time == f64::INFINITY {
            return None;
        }
        let mut input = || self.inputs.pop_front_if(|(at, _)| *at == time).unwrap_or_default().1;
        let mut output = Vec::new();
        match (self.classic, time == internal) {
            (true, true) => output = self.model.star(time),
            (true, false) => self.model.x(time, input()),
            (false, imminent) => {
                if imminent {
                    output = self.model.collect(time);
                }
                self.model.transition(time, input());
            }
        }
        Some((time, output))
    }
}
