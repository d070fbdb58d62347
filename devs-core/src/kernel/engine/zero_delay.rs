//! Tells a cycle of zero delays from a long but finite cascade, and names its components.

use crate::kernel::model::node::{Node, Shape};
use crate::support::error::{Error, ErrorKind};
use crate::support::time::Time;

const FREE_STEPS_PER_ATOMIC: u64 = 4;
/// A suspected cycle runs on for this many steps, to see who takes part.
const STEPS_WATCHED: u64 = 64;
const NAMES_SHOWN: usize = 12;

/// What has happened since the clock last moved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instant {
    pub(crate) steps: u64,
    suspicion: Option<Box<Suspicion>>,
}

#[derive(Clone, Debug)]
struct Suspicion {
    time: Time,
    free_steps: u64,
    steps_watched: u64,
    components: Vec<String>,
}

impl Instant {
    /// Called before each step of an instant that has passed its limit of events.
    #[cold]
    pub(crate) fn check(&mut self, root: Node<'_>, now: Time) -> Result<(), Error> {
        // A stale suspicion is dropped here, so that moving the clock need not look at it.
        self.suspicion.take_if(|suspicion| suspicion.time != now);
        let suspicion = self.suspicion.get_or_insert_with(|| {
            let mut atomics = 0;
            root.walk(|_, node| atomics += u64::from(matches!(node.shape(), Shape::Atomic { .. })));
            let free_steps = FREE_STEPS_PER_ATOMIC * atomics;
            Box::new(Suspicion { time: now, free_steps, steps_watched: 0, components: Vec::new() })
        });
        // A finite cascade through a large model can pass any fixed limit, so the allowance grows
        // with the model. Counting its atomic models is a full walk, made once in an instant.
        if self.steps <= suspicion.free_steps {
            return Ok(());
        }
        suspicion.note_due(root);
        suspicion.steps_watched += 1;
        if suspicion.steps_watched < STEPS_WATCHED && suspicion.components.len() <= NAMES_SHOWN {
            return Ok(());
        }
        let more = if suspicion.components.len() > NAMES_SHOWN { " and others" } else { "" };
        suspicion.components.truncate(NAMES_SHOWN);
        let cause = format!(
            "a cycle of zero delays keeps the clock from moving: {}{more} still fired after {} steps. \
             Give one of them a positive delay or, if the cascade does end, raise \
             `Settings::zero_delay_limit`",
            suspicion.components.join(", "),
            self.steps,
        );
        Err(Error::new(ErrorKind::ZeroDelayCycle, cause))
    }
}

impl Suspicion {
    fn note_due(&mut self, root: Node<'_>) {
        root.walk(|path, node| {
            if let Shape::Atomic { clock: Some(clock), .. } = node.shape()
                && clock.next() == self.time
                && self.components.len() <= NAMES_SHOWN
            {
                let name = if path.is_empty() {
                    format!("`{}`", node.type_name())
                } else {
                    format!("`{path}`")
                };
                if !self.components.contains(&name) {
                    self.components.push(name);
                }
            }
        });
    }
}
