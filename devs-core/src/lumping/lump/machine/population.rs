use std::fmt;

use serde::{Deserialize, Serialize};

use super::automaton::Automaton;
use super::class_cache::ClassCache;
use super::members::Members;
use super::single_message::{discard, with_single_message};
use super::{Machine, RuleContext, Rules};
use crate::kernel::model::Model;
use crate::kernel::port::Ports;
use crate::kernel::port::set::Mailboxes;
use crate::lumping::lump::message_class::{Mapped, MappedInput};
use crate::lumping::lump::{Method, v1};
use crate::modelling::group::{MAX_MEMBERS, no_addressee, too_many_members};
use crate::support::error::Result;
use crate::support::time::Time;

/// The rules of `population`: the members of the group `B` share one automaton.
///
/// Most members rest in one passive state. They are the *crowd*, which has no clocks and answers a
/// broadcast as one. Only the others are listed, so the cost of a step does not depend on the size
/// of the group, and an addressed message still reaches the very member that it names.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Population<B: Model> {
    members: Members,
    #[serde(skip)]
    causes: ClassCache,
    #[serde(skip)]
    inboxes: Inboxes<B::Inputs>,
    #[serde(skip)]
    shared: B::Inputs,
}

/// The addressed messages of one step. Bags are kept between steps, so as not to allocate.
#[derive(Clone, Default)]
struct Inboxes<I> {
    letters: Vec<(usize, I)>,
    used: usize,
    members: usize,
}

impl<I: Default> Mailboxes<I> for Inboxes<I> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, member: usize, port: &'static str) -> Result<&mut I> {
        if member >= self.members {
            return Err(no_addressee(member, port));
        }
        if self.used == self.letters.len() {
            self.letters.push(Default::default());
        }
        let (addressee, bags) = &mut self.letters[self.used];
        *addressee = member;
        self.used += 1;
        Ok(bags)
    }
}

/// Takes the address of a single message.
struct Envelope<'a, I> {
    addressee: Option<usize>,
    letter: &'a mut I,
}

impl<I> Mailboxes<I> for Envelope<'_, I> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, member: usize, _: &'static str) -> Result<&mut I> {
        self.addressee = Some(member);
        Ok(self.letter)
    }
}

impl<B: Model> Machine<B, Population<B>> {
    /// Sets the number of members.
    #[must_use]
    pub fn with_members(mut self, members: usize) -> Self {
        self.state.members.count = members;
        self
    }

    /// The number of members.
    pub fn member_count(&self) -> usize {
        self.state.members.count
    }
}

impl<B: Model> Rules<B> for Population<B> {
    type Tables = Automaton<B::Outputs>;

    fn method(_: &Self::Tables) -> Method {
        Method::Population
    }

    fn start(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        let count = self.members.count;
        if count > MAX_MEMBERS {
            return Err(too_many_members());
        }
        let crowd_state = tables.sure_rest(0, v1::START);
        self.members = Members::all_in(crowd_state.unwrap_or(0), count);
        if crowd_state.is_none() {
            self.members.single_out_all();
            for position in (0..count).rev() {
                self.members.change(
                    position,
                    #[inline(always)]
                    |cursor| tables.start(step).map(|first| *cursor = first),
                )?;
            }
        }
        Ok(self.members.find_due())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn output(&self, tables: &Self::Tables, out: &mut B::Outputs) {
        self.members.each_due(
            #[inline(always)]
            |cursor| tables.output(cursor, out),
        );
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn internal(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        let members = &mut self.members;
        match members.sole_due() {
            Some(position) => end_hold(members, position, tables, step)?,
            None => end_holds(members, tables, &mut step.apart())?,
        }
        Ok(members.find_due())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn external(
        &mut self,
        tables: &Self::Tables,
        input: &B::Inputs,
        _: Time,
        step: &mut RuleContext,
    ) -> Result<Time> {
        let count = self.members.count;
        let sole = with_single_message(
            input,
            #[inline(always)]
            |alone| {
                let (mut shared, mut letter) = Default::default();
                let mut envelope = Envelope { addressee: None, letter: &mut letter };
                let is_sorted = B::__sort_input(alone, &mut shared, &mut envelope).is_ok();
                let addressee = envelope.addressee;
                discard(shared);
                discard(letter);
                (is_sorted && addressee.is_none_or(|member| member < count))
                    .then_some((addressee, MappedInput::<B>(alone).digest()))
            },
        );
        let Some((addressee, digest)) = sole else {
            return self.sort_and_deliver(tables, input, &mut step.apart());
        };
        let (members, input) = (&mut self.members, MappedInput::<B>(input));
        let input = (&input, tables.cause(&input, digest, &mut self.causes));
        let has_changed = match addressee {
            Some(member) => tell_one(members, member, tables, input, step).map(|()| true)?,
            None => tell_all(members, tables, input, step)?,
        };
        Ok(if has_changed { members.find_due() } else { members.next })
    }

    fn states(tables: &Self::Tables) -> usize {
        tables.names.len()
    }

    /// Pairs of a state and the number of members in it.
    fn kept(&self) -> Vec<u32> {
        let Members { count, crowd_state, listed, .. } = &self.members;
        let mut counts =
            std::collections::BTreeMap::from([(*crowd_state, (count - listed.len()) as u32)]);
        listed.iter().for_each(|(_, cursor)| *counts.entry(cursor.state).or_default() += 1);
        counts.into_iter().filter(|(_, count)| *count > 0).flat_map(<[u32; 2]>::from).collect()
    }

    fn revive(&mut self, tables: &Self::Tables) -> bool {
        self.members.revive(|cursor| tables.fits(cursor))
    }
}

impl<B: Model> Population<B> {
    /// Takes any input: first each addressed message, and then all others together.
    #[inline(never)]
    fn sort_and_deliver(
        &mut self,
        tables: &Automaton<B::Outputs>,
        input: &B::Inputs,
        step: &mut RuleContext,
    ) -> Result<Time> {
        let members = &mut self.members;
        self.inboxes.members = members.count;
        B::__sort_input(input, &mut self.shared, &mut self.inboxes)?;
        for (member, letter) in &mut self.inboxes.letters[..std::mem::take(&mut self.inboxes.used)]
        {
            let input = MappedInput::<B>(letter);
            let cause = tables.cause(&input, input.digest(), &mut self.causes);
            tell_one(members, *member, tables, (&input, cause), step)?;
            letter.__clear();
        }
        if !self.shared.is_empty() {
            let input = MappedInput::<B>(&self.shared);
            let cause = tables.cause(&input, input.digest(), &mut self.causes);
            tell_all(members, tables, (&input, cause), step)?;
            self.shared.__clear();
        }
        Ok(members.find_due())
    }
}

#[inline(always)]
fn end_hold(
    members: &mut Members,
    position: usize,
    tables: &Automaton<impl Ports>,
    step: &mut RuleContext,
) -> Result<()> {
    members.change(
        position,
        #[inline(always)]
        |cursor| tables.internal(cursor, step),
    )
}

#[inline(never)]
fn end_holds(
    members: &mut Members,
    tables: &Automaton<impl Ports>,
    step: &mut RuleContext,
) -> Result<()> {
    while let Some(position) = members.take_due() {
        end_hold(members, position, tables, step)?;
    }
    Ok(())
}

#[inline(always)]
fn tell_one(
    members: &mut Members,
    member: usize,
    tables: &Automaton<impl Ports>,
    input: (&impl Mapped, Option<u32>),
    step: &mut RuleContext,
) -> Result<()> {
    let position = members.single_out(member);
    members.change(
        position,
        #[inline(always)]
        |cursor| tables.external(cursor, input, Time::ZERO, step),
    )
}

/// Gives every member the input, and tells whether any that is listed has changed.
#[inline(always)]
fn tell_all(
    members: &mut Members,
    tables: &Automaton<impl Ports>,
    input @ (_, cause): (&impl Mapped, Option<u32>),
    step: &mut RuleContext,
) -> Result<bool> {
    let crowd_was = members.crowd_state;
    match cause.and_then(
        #[inline(always)]
        |cause| tables.sure_rest(crowd_was, cause),
    ) {
        Some(state) => members.crowd_state = state,
        None => members.single_out_all(),
    }
    // One that ignores the input may still belong in the crowd if that has moved or split up.
    let crowd_stands = members.crowd_state == crowd_was && members.listed.len() < members.count;
    let (ignorable, mut has_changed) = (cause.filter(|_| crowd_stands), false);
    for position in (0..members.listed.len()).rev() {
        if !ignorable.is_some_and(|cause| tables.ignores(&members.listed[position].1, cause)) {
            has_changed = true;
            members.change(
                position,
                #[inline(always)]
                |cursor| tables.external(cursor, input, Time::ZERO, step),
            )?;
        }
    }
    Ok(has_changed)
}

impl<B: Model> Default for Population<B> {
    fn default() -> Self {
        Self {
            members: Members::default(),
            causes: ClassCache::default(),
            inboxes: Inboxes::default(),
            shared: Default::default(),
        }
    }
}

impl<B: Model> Clone for Population<B> {
    fn clone(&self) -> Self {
        Self { members: self.members.clone(), causes: self.causes.clone(), ..Self::default() }
    }
}

impl<B: Model> fmt::Debug for Population<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Members { count, crowd_state, listed, .. } = &self.members;
        f.debug_struct("Population")
            .field("members", count)
            .field("crowd_state", crowd_state)
            .field("listed", listed)
            .finish()
    }
}
