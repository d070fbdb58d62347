//! Copies of a model in mid-run, on which transitions can be tried.

use rand::{Rng, RngExt};

use crate::kernel::engine::{Settings, Simulator};
use crate::kernel::model::Model;
use crate::kernel::model::clock::Clock;
use crate::kernel::model::node::{Node, Shape};
use crate::kernel::model::step::{Origin, Place, Start, Step};
use crate::support::digest;
use crate::support::error::Result;
use crate::support::time::Time;

/// Where one model stands.
#[derive(Clone, Default)]
pub(super) struct Instance {
    pub(super) state: u32,
    pub(super) last: Time,
    /// The last event that was scheduled for a later time.
    pub(super) deadline: Time,
    pub(super) output: u32,
    pub(super) messages: String,
}

/// A model as it entered a state.
pub(super) struct Snapshot<M> {
    pub(super) model: M,
    clocks: Vec<Clock>,
    pub(super) instance: Instance,
}

/// A clone, after a probe.
pub(super) struct Probed<M: Model> {
    pub(super) model: M,
    pub(super) companion: M::__Companion,
    pub(super) now: Time,
    pub(super) output: M::Outputs,
}

impl<M: Model + Clone> Snapshot<M> {
    pub(super) fn take(model: &M, companion: &M::__Companion, instance: &Instance) -> Self {
        let mut clocks = Vec::new();
        Node::new(model, Some(companion)).walk(|_, node| {
            if let Shape::Atomic { clock: Some(clock), .. } = node.shape() {
                clocks.push(clock.clone());
            }
        });
        Self { model: model.clone(), clocks, instance: instance.clone() }
    }

    pub(super) fn atomics(&self) -> usize {
        self.clocks.len()
    }

    /// A run of a clone, from the time of its last transition, with fresh random streams.
    pub(super) fn simulator(&self, seed: u64, classic: bool) -> Result<Simulator<M>> {
        let with_stream =
            |(clock, number): (&Clock, u64)| clock.with_stream(digest::mix(seed, number));
        let clocks: Vec<Clock> = self.clocks.iter().zip(0..).map(with_stream).collect();
        let settings = if classic { Settings::new().classic() } else { Settings::new() };
        let origin = Origin::Saved(&mut clocks.into_iter());
        Simulator::start(self.model.clone(), settings.seed(seed), self.instance.last, origin)
    }

    /// Gives `input` to a clone with fresh random streams, or else lets its hold end.
    pub(super) fn try_out(
        &self,
        input: Option<&(M::Inputs, Time)>,
        classic: bool,
        random: &mut impl Rng,
    ) -> Result<Option<Probed<M>>> {
        let (mut model, entered) = (self.model.clone(), self.instance.last);
        let clocks: Vec<Clock> =
            self.clocks.iter().map(|clock| clock.with_stream(random.next_u64())).collect();
        let place = Place::root(random.next_u64(), 0);
        let mut companion = model.__start(Start {
            now: entered,
            place,
            origin: Origin::Saved(&mut clocks.into_iter()),
        })?;
        let (next, mut output) = (M::__next(&companion), M::Outputs::default());
        let now = match input {
            None => next,
            Some((_, usual_wait)) if !next.is_finite() => entered + *usual_wait,
            Some(_) => Time::from_ticks(
                random.random_range(entered.ticks()..next.ticks().max(entered.ticks() + 1)),
            ),
        };
        if !now.is_finite() {
            return Ok(None);
        }
        let mut step = Step::new(now, classic, ());
        match input {
            Some((input, _)) => model.__transition(&mut companion, false, input, &mut step)?,
            None => {
                model.__output(&mut companion, &mut output, &mut step)?;
                model.__transition(&mut companion, true, &Default::default(), &mut step)?;
            }
        }
        Ok(Some(Probed { model, companion, now, output }))
    }
}
