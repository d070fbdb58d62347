//! The watcher that times components and counts what crosses their ports.

use std::collections::HashMap;
use std::time::Instant;

use crate::kernel::model::node::{Node, Shape};
use crate::kernel::model::watcher::{Event, Sealed};
use crate::kernel::model::{Model, Watcher};
use crate::kernel::port::set::{self, BagVisitor, ByText};
use crate::kernel::port::{Bag, Message, Ports};
use crate::support::digest;
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

/// Whether jobs pass through is judged on this many outputs, with at most so many inputs remembered.
const SAMPLED_OUTPUTS: u64 = 500;
const REMEMBERED_INPUTS: usize = 50_000;

/// What is known of one component. All members of a group count as one.
#[derive(Default)]
pub(super) struct Account {
    pub(super) path: String,
    pub(super) model: String,
    pub(super) parent: usize,
    /// Each with its field's name, or `None` for the members.
    children: Vec<(Option<&'static str>, usize)>,
    /// Spent in it and not below it, over so many readings of the clock.
    pub(super) seconds: f64,
    pub(super) readings: f64,
    pub(super) transitions: u64,
    pub(super) received: u64,
    pub(super) sent: u64,
    /// Of the sampled outputs, how many there were, and how many had come in.
    pub(super) sampled: u64,
    pub(super) handed_on: u64,
    inside: HashMap<u64, u32>,
    pub(super) is_crowd: bool,
}

pub(super) struct Meter {
    /// A parent comes before its components, and the whole model first.
    pub(super) accounts: Vec<Account>,
    current: usize,
    /// A wrapper shows the same messages as the model in it, and they count once.
    has_counted: bool,
    pub(super) last_reading: Instant,
}

impl Meter {
    pub(super) fn new(root: Node<'_>) -> Self {
        let mut meter = Self {
            accounts: vec![Account::default()],
            current: 0,
            has_counted: false,
            last_reading: Instant::now(),
        };
        let mut pending = std::collections::VecDeque::from([(0, root)]);
        while let Some((index, node)) = pending.pop_front() {
            meter.accounts[index].model = node.type_name();
            meter.accounts[index].is_crowd =
                matches!(node.shape(), Shape::Group(group) if group.is_symmetric());
            node.children(&mut |segment, child| {
                let known = meter.accounts.len();
                pending.extend((meter.child(index, segment) == known).then_some((known, child)));
            });
        }
        meter
    }

    fn child(&mut self, parent: usize, segment: Segment) -> usize {
        let name = if let Segment::Field(name) = segment { Some(name) } else { None };
        if let Some((_, child)) =
            self.accounts[parent].children.iter().find(|(own, _)| *own == name)
        {
            return *child;
        }
        let (mut path, child) = (self.accounts[parent].path.clone(), self.accounts.len());
        if name.is_some() {
            segment.push_onto(&mut path)
        } else {
            path.push_str("[*]")
        }
        self.accounts[parent].children.push((name, child));
        self.accounts.push(Account { path, parent, ..Account::default() });
        child
    }

    /// Charges the time since the last reading to the current component.
    pub(super) fn read_clock(&mut self) {
        let (now, account) = (Instant::now(), &mut self.accounts[self.current]);
        account.seconds += (now - std::mem::replace(&mut self.last_reading, now)).as_secs_f64();
        account.readings += 1.0;
    }

    fn count(&mut self, ports: &impl Ports, is_output: bool) {
        struct Count(u64);
        impl BagVisitor for Count {
            fn bag<T: Message>(&mut self, _: usize, bag: &Bag<T>) {
                self.0 += bag.len() as u64;
            }
        }
        if std::mem::replace(&mut self.has_counted, true) || ports.is_empty() {
            return;
        }
        let (mut count, account) = (Count(0), &mut self.accounts[self.current]);
        ports.__visit(&mut count);
        *(if is_output { &mut account.sent } else { &mut account.received }) += count.0;
        if account.sampled < SAMPLED_OUTPUTS
            && (is_output || account.received <= REMEMBERED_INPUTS as u64)
        {
            self.read_clock();
            set::each_message(ports, |_, message| {
                self.accounts[self.current].sample(digest::of_value(&ByText(message)), is_output)
            });
            self.last_reading = Instant::now();
        }
    }
}

impl Account {
    fn sample(&mut self, message: u64, is_output: bool) {
        let inside = self.inside.entry(message).or_default();
        if is_output {
            self.sampled += 1;
            self.handed_on += u64::from(*inside > 0);
        }
        *inside = if is_output { inside.saturating_sub(1) } else { *inside + 1 };
    }
}

impl Sealed for Meter {}

impl Watcher for Meter {
    fn __enter(&mut self, segment: Segment) {
        self.read_clock();
        (self.current, self.has_counted) = (self.child(self.current, segment), false);
    }

    fn __leave(&mut self) {
        self.read_clock();
        (self.current, self.has_counted) = (self.accounts[self.current].parent, false);
    }

    fn __sent<M: Model>(&mut self, _: &M, output: &M::Outputs, _: Time) -> Result<()> {
        self.count(output, true);
        Ok(())
    }

    fn __before<M: Model>(&mut self, event: &Event<'_, M>) -> Result<()> {
        self.accounts[self.current].transitions += u64::from(M::__IS_ATOMIC);
        self.count(event.input, false);
        Ok(())
    }
}
