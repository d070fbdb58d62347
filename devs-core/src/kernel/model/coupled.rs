//! The parts that `#[derive(Coupled)]` builds a coordinator from.

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::Time;

/// What a coupled model is routing.
#[derive(Debug)]
pub enum Routing<'a, I, O> {
    /// Its components' output, to each other and to these bags: that of the one with this index,
    /// or else of all that have fired.
    Output(&'a mut O, Option<usize>),
    /// This input, to its components.
    Input(&'a I),
}

/// Runs `work` in a stack frame of its own.
#[inline(never)]
pub fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The earlier of two times.
#[inline(always)]
pub fn earlier(a: Time, b: Time) -> Time {
    a.min(b)
}

/// Which components may fire in a step.
#[derive(Clone, Copy, Debug)]
pub struct Choice(Option<usize>);

impl Choice {
    /// Parallel DEVS: all that are due.
    pub const ALL: Choice = Choice(None);

    /// Classic DEVS by priority: the first component of `order` that is due.
    pub fn by_priority(order: &[usize], next: &[Time], now: Time) -> Choice {
        Choice(order.iter().copied().find(|&component| next[component] == now))
    }

    /// Classic DEVS by the modeller's function, which is asked only when there is a tie.
    pub fn by_function<M, const N: usize>(
        model: &M,
        names: [&'static str; N],
        next: &[Time; N],
        now: Time,
        select: impl FnOnce(&M, &[&'static str]) -> &'static str,
    ) -> Result<Choice> {
        let (mut due, mut count) = ([""; N], 0);
        for (name, _) in names.iter().zip(next).filter(|(_, next)| **next == now) {
            due[count] = name;
            count += 1;
        }
        let due = &due[..count];
        let chosen = if let [only] = due { only } else { select(model, due) };
        if due.contains(&chosen) {
            Ok(Choice(names.iter().position(|name| *name == chosen)))
        } else {
            Err(unchosen::<M>(chosen, due))
        }
    }

    /// Whether the component with this index may fire.
    #[inline(always)]
    pub fn allows(self, component: usize) -> bool {
        self.0.is_none_or(|chosen| chosen == component)
    }
}

#[cold]
pub(super) fn unchosen<M>(chosen: &str, due: &[&str]) -> Error {
    let cause = format!("`select` chose `{chosen}`, but those due are {}", due.join(", "));
    Error::new(ErrorKind::Structure, cause).in_model::<M>()
}
