//! The stochastic automaton that `phase` runs once and `population` runs for each member.

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::class_cache::{ClassCache, ClassNumbers, class_numbers};
use super::monitor::Monitor;
use super::rows::TransitionRow;
use super::{RuleContext, Source, checked_span, due_after, pick, thresholds, unsound};
use crate::kernel::port::{Ports, StorablePorts, set};
use crate::lumping::lump::message_class::Mapped;
use crate::lumping::lump::trace::messages;
use crate::lumping::lump::v1;
use crate::support::error::Result;
use crate::support::random::RandomStream;
use crate::support::time::Time;

const NO_ROW: u32 = u32::MAX;

/// [`v1::Automaton`], ready to run, with outputs of type `O`.
#[derive(Debug, Default)]
pub struct Automaton<O> {
    pub(super) names: Vec<String>,
    inputs: ClassNumbers,
    causes: usize,
    /// For each state and cause, the index of its first outcome.
    rows: Vec<u32>,
    /// For each state and cause, what it does to the schedule if it surely keeps the state and sets no hold.
    stays: Vec<Option<u8>>,
    outcomes: Vec<Branch>,
    samples: Vec<(Time, u32)>,
    outputs: Vec<O>,
}

#[derive(Clone, Copy, Debug)]
struct Branch {
    /// The end of its interval of elapsed time.
    below: Time,
    threshold: u32,
    to: u32,
    schedule: u8,
    /// Whether it is alone in its interval and has one sample, so that nothing need be drawn.
    certain: bool,
    first_sample: u32,
    samples: u32,
    /// Whether every sample holds for no time.
    is_instant: bool,
    /// The internal transition of the state that it leads to, if that is certain.
    then: Option<Draw>,
}

/// Where one automaton stands.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Cursor {
    pub(super) state: u32,
    pub(super) next: Time,
    /// The last event that was scheduled for a later time.
    deadline: Time,
    /// The internal transition to come. It is drawn ahead, because its output comes first.
    pending: Draw,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Draw {
    outcome: u32,
    sample: u32,
}

impl Cursor {
    pub(super) fn resting(state: u32) -> Self {
        Self { state, next: Time::INFINITY, ..Self::default() }
    }
}

impl<O: StorablePorts> Source<Automaton<O>> for v1::Automaton<'_> {
    fn frame(&self) -> v1::Frame<'_> {
        self.frame
    }

    fn outline(&self) -> Option<super::Outline> {
        Some(super::outline::of_automaton(self))
    }

    fn prepare(&self) -> Result<Automaton<O>> {
        let (states, causes) = (self.states.len(), self.inputs.len() + v1::FIRST_INPUT as usize);
        let (mut rows, mut outcomes) = (vec![NO_ROW; states * causes], Vec::new());
        for row in TransitionRow::all(self).chunk_by(|a, b| (a.from, a.cause) == (b.from, b.cause))
        {
            let (from, cause) = (row[0].from as usize, row[0].cause as usize);
            if from >= states || cause >= causes || row[row.len() - 1].below != v1::ALWAYS {
                return Err(unsound("a transition starts nowhere"));
            }
            rows[from * causes + cause] = outcomes.len() as u32;
            for interval in row.chunk_by(|a, b| a.below == b.below) {
                for (transition, threshold) in interval
                    .iter()
                    .zip(thresholds(interval.iter().map(|transition| transition.weight)))
                {
                    let &TransitionRow { below, to, schedule, first_sample, samples, .. } =
                        transition;
                    checked_span(first_sample, samples, self.samples.len())?;
                    let (below, certain) =
                        (Time::from_ticks(below), interval.len() == 1 && samples == 1);
                    let holds = &self.samples[first_sample as usize..][..samples as usize];
                    let is_instant =
                        schedule == v1::HOLD && holds.iter().all(|(hold, _)| *hold == 0);
                    outcomes.push(Branch {
                        below,
                        threshold,
                        to,
                        schedule,
                        certain,
                        first_sample,
                        samples,
                        is_instant,
                        then: None,
                    });
                }
            }
        }
        let leads_nowhere = outcomes.iter().any(|outcome| outcome.to as usize >= states)
            || self.samples.iter().any(|(_, output)| *output as usize >= self.outputs.len());
        if leads_nowhere || rows.get(v1::START as usize).is_none_or(|start| *start == NO_ROW) {
            return Err(unsound("a transition leads nowhere"));
        }
        let certain = |outcomes: &[Branch], row: u32| {
            outcomes
                .get(row as usize)
                .copied()
                .filter(|first| first.certain && !first.below.is_finite())
        };
        for index in 0..outcomes.len() {
            let row = rows[outcomes[index].to as usize * causes + v1::INTERNAL as usize];
            outcomes[index].then = certain(&outcomes, row)
                .map(|only| Draw { outcome: row, sample: only.first_sample });
        }
        let stay = |(index, row): (usize, &u32)| {
            let only = certain(&outcomes, *row)?;
            (only.to as usize == index / causes && only.schedule != v1::HOLD)
                .then_some(only.schedule)
        };
        Ok(Automaton {
            stays: rows.iter().enumerate().map(stay).collect(),
            names: self.states.iter().map(|name| (*name).to_owned()).collect(),
            inputs: class_numbers(self.inputs, v1::FIRST_INPUT),
            causes,
            rows,
            outcomes,
            samples: self
                .samples
                .iter()
                .map(|(hold, output)| (Time::from_ticks(*hold), *output))
                .collect(),
            outputs: self
                .outputs
                .iter()
                .map(|text| messages::decode(text))
                .collect::<Result<_>>()?,
        })
    }
}

impl<O: Ports> Automaton<O> {
    /// The cause that the input with this digest is, if it was ever observed.
    #[inline(always)]
    pub(super) fn cause(
        &self,
        input: &impl Mapped,
        digest: u64,
        cache: &mut ClassCache,
    ) -> Option<u32> {
        cache.number(digest, &self.inputs, || input.name())
    }

    pub(super) fn start(&self, step: &mut RuleContext) -> Result<Cursor> {
        let mut cursor = Cursor::resting(0);
        let first = self
            .draw(0, v1::START, Time::ZERO, step.random)
            .ok_or_else(|| unsound("there is no first state"))?;
        self.apply(&mut cursor, first, step)?;
        Ok(cursor)
    }

    #[inline(always)]
    pub(super) fn output(&self, cursor: &Cursor, out: &mut O) {
        set::append(out, &self.outputs[self.samples[cursor.pending.sample as usize].1 as usize]);
    }

    #[inline(always)]
    pub(super) fn internal(&self, cursor: &mut Cursor, step: &mut RuleContext) -> Result<()> {
        cursor.next = Time::INFINITY;
        self.apply(cursor, cursor.pending, step)
    }

    /// Takes an input whose cause is known or not.
    #[inline(always)]
    pub(super) fn external(
        &self,
        cursor: &mut Cursor,
        (input, cause): (&impl Mapped, Option<u32>),
        elapsed: Time,
        step: &mut RuleContext,
    ) -> Result<()> {
        match cause.and_then(|cause| self.draw(cursor.state, cause, elapsed, step.random)) {
            Some(draw) => self.apply(cursor, draw, step),
            None => self.one_by_one(cursor, input, elapsed, &mut step.apart()),
        }
    }

    /// The passive state that a cause surely leads to from `state`, if there is one.
    #[inline(always)]
    pub(super) fn sure_rest(&self, state: u32, cause: u32) -> Option<u32> {
        if self.stay(state, cause) == Some(v1::PASSIVATE) {
            return Some(state);
        }
        let outcome = self.outcomes.get(self.row(state, cause) as usize)?;
        (outcome.certain && outcome.schedule == v1::PASSIVATE && !outcome.below.is_finite())
            .then_some(outcome.to)
    }

    /// Whether a cause is sure to change nothing for this automaton.
    #[inline(always)]
    pub(super) fn ignores(&self, cursor: &Cursor, cause: u32) -> bool {
        match self.stay(cursor.state, cause) {
            Some(v1::PASSIVATE) => !cursor.next.is_finite(),
            Some(_) => cursor.next == cursor.deadline,
            None => false,
        }
    }

    pub(super) fn fits(&self, cursor: &Cursor) -> bool {
        (cursor.state as usize) < self.names.len()
            && (cursor.pending.outcome as usize) < self.outcomes.len()
            && (cursor.pending.sample as usize) < self.samples.len()
    }

    /// Messages that were never observed together in this state may each have been alone.
    #[cold]
    fn one_by_one(
        &self,
        cursor: &mut Cursor,
        input: &impl Mapped,
        mut elapsed: Time,
        step: &mut RuleContext,
    ) -> Result<()> {
        let mut names = Vec::new();
        input.each(|class| names.push(class.name()));
        for name in names {
            match self
                .inputs
                .get(&name)
                .and_then(|cause| self.draw(cursor.state, *cause, elapsed, step.random))
            {
                Some(draw) => self.apply(cursor, draw, step)?,
                None => step.monitor.unseen(|| {
                    format!(
                        "the input `{name}` in the state `{}`",
                        self.names[cursor.state as usize]
                    )
                })?,
            }
            elapsed = Time::ZERO;
        }
        Ok(())
    }

    #[inline]
    fn stay(&self, state: u32, cause: u32) -> Option<u8> {
        self.stays[state as usize * self.causes + cause as usize]
    }

    #[inline]
    fn row(&self, state: u32, cause: u32) -> u32 {
        self.rows[state as usize * self.causes + cause as usize]
    }

    #[inline(always)]
    fn draw(
        &self,
        state: u32,
        cause: u32,
        elapsed: Time,
        random: &mut RandomStream,
    ) -> Option<Draw> {
        let mut index = self.row(state, cause) as usize;
        let mut outcome = self.outcomes.get(index)?;
        while outcome.below <= elapsed {
            index += 1;
            outcome = self.outcomes.get(index)?;
        }
        if outcome.certain {
            return Some(Draw { outcome: index as u32, sample: outcome.first_sample });
        }
        let random = random.next_u64();
        while (random >> 32) as u32 > outcome.threshold {
            index += 1;
            outcome = &self.outcomes[index];
        }
        Some(Draw {
            outcome: index as u32,
            sample: outcome.first_sample + pick(random, outcome.samples),
        })
    }

    #[inline(always)]
    fn apply(&self, cursor: &mut Cursor, draw: Draw, step: &mut RuleContext) -> Result<()> {
        let (Branch { to, schedule, is_instant, then, .. }, now) =
            (self.outcomes[draw.outcome as usize], step.now);
        if schedule == v1::PASSIVATE {
            *cursor = Cursor::resting(to);
            return Ok(());
        }
        if is_instant {
            cursor.next = now;
        } else if schedule == v1::CONTINUE && cursor.deadline > now {
            if to == cursor.state && cursor.next == cursor.deadline {
                return Ok(());
            }
            cursor.next = cursor.deadline;
        } else {
            cursor.next = due_after(now, self.samples[draw.sample as usize].0);
            if cursor.next > now {
                cursor.deadline = cursor.next;
            }
        }
        cursor.state = to;
        match if then.is_some() {
            then
        } else {
            self.draw(to, v1::INTERNAL, Time::ZERO, step.random)
        } {
            Some(pending) => cursor.pending = pending,
            None => self.no_way_on(cursor, step.monitor)?,
        }
        Ok(())
    }

    #[cold]
    fn no_way_on(&self, cursor: &mut Cursor, monitor: &mut Monitor) -> Result<()> {
        *cursor = Cursor::resting(cursor.state);
        let name = &self.names[cursor.state as usize];
        monitor.unseen(|| format!("the end of a hold in the state `{name}`"))
    }
}
