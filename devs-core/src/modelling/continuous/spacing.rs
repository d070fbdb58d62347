//! How closely the derivatives, or the conditions, are read.
//!
//! A pulse that falls between two readings leaves no trace, and the equations do not tell their time
//! scale. So the gap between readings is a small share of each scale that the run has shown: the
//! model's age, the time since something last happened, the shortest time between two breaks, and the
//! length of any pulse that the solver has come upon ahead of the clock.

/// The gap is at most the model's age, or one unit of time, divided by this.
const PER_AGE: f64 = 4096.0;
/// It is at most the time since the last transition or break, divided by this.
const PER_QUIET: f64 = 256.0;
/// That rule makes it no finer than this share of what the others give, or than this share of a step.
const FINEST_SHARES: (f64, f64) = (1.0 / 4096.0, 1.0 / 1024.0);
/// It is at most the shortest time between two breaks, divided by this.
const PER_SHORTEST: f64 = 32.0;
/// That rule costs at most about this many readings for each break, so that the work stays linear.
const MOST_PER_BREAK: f64 = 8192.0;
/// The readings of this many breaks are given in advance, to find the second of two rare pulses.
const ADVANCE: f64 = 16.0;
/// A pulse that was found by chance makes the gap no finer than this share of the first rule's.
const FINEST_FOR_PULSE: f64 = 1.0 / 256.0;
/// Once there has been a break, a step covers at most this many gaps.
const GAPS_IN_A_STEP: f64 = 1024.0;

/// A short stretch of time in which a value jumps, has a kink or swings.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Break {
    pub(super) from: f64,
    pub(super) to: f64,
    /// Whether it is too short to be narrowed further.
    pub(super) is_jump: bool,
    /// The pulse that it begins, if others like it may have been missed.
    pub(super) pulse: Option<Pulse>,
}

/// A pulse that is shorter than a gap between readings.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Pulse {
    /// It lasts at least this long, and less than twice as long.
    pub(super) length: f64,
    pub(super) gap: f64,
}

/// The breaks that a run has passed.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct History {
    start: f64,
    /// The end of the last break, or else the start.
    latest: f64,
    breaks: u64,
    shortest: Option<f64>,
    /// The shortest pulse that was found by chance, with the widest gap that the clock had passed by then.
    foreseen: Option<Pulse>,
}

impl History {
    pub(super) fn starting(start: f64) -> Self {
        Self { start, latest: start, breaks: 0, shortest: None, foreseen: None }
    }

    /// Narrows the gap from `now` on, for a pulse that lies ahead. Tells whether that is news.
    pub(super) fn foresee(&mut self, now: f64, length: f64) -> bool {
        let is_news = self.foreseen.is_none_or(|known| 2.0 * length < known.length);
        if is_news {
            self.foreseen = Some(Pulse { length, gap: self.widest_gap(now).min(now - self.start) });
        }
        is_news
    }

    fn widest_gap(&self, time: f64) -> f64 {
        self.gap(time).max(self.foreseen.map_or(0.0, |pulse| pulse.gap))
    }

    pub(super) fn record(&mut self, found: &Break) {
        // A jump may be met again by the next stretch, or lie at the very start.
        if !found.is_jump || found.from - self.latest > found.to - found.from {
            let interval = (found.to - self.latest).max(found.to - found.from);
            self.shortest = Some(self.shortest.map_or(interval, |known| known.min(interval)));
            (self.latest, self.breaks) = (found.to, self.breaks.saturating_add(1));
        }
    }

    fn gap(&self, time: f64) -> f64 {
        let age = time - self.start;
        let by_age = age.max(1.0) / PER_AGE;
        let affordable = age / (self.breaks as f64 + ADVANCE) / MOST_PER_BREAK;
        let by_breaks = self.shortest.map(|shortest| (shortest / PER_SHORTEST).max(affordable));
        let by_pulse =
            self.foreseen.map(|pulse| (pulse.length / 2.0).max(by_age * FINEST_FOR_PULSE));
        by_breaks.into_iter().chain(by_pulse).fold(by_age, f64::min)
    }
}

/// The gaps within one stretch. Its functions count time from `origin`, where the stretch begins.
pub(super) struct Spacing {
    pub(super) origin: f64,
    /// `None` if nothing depends on the time.
    history: Option<History>,
    /// The gap that the model's longest step implies.
    widest: f64,
    quiet_since: f64,
    /// The breaks of this stretch, in the time of the run.
    pub(super) found: Vec<Break>,
}

impl Spacing {
    pub(super) fn new(origin: f64, history: Option<History>, widest: f64) -> Self {
        Self { origin, history, widest, quiet_since: 0.0, found: Vec::new() }
    }

    /// The gap at `time`, in a step of length `step`.
    pub(super) fn gap(&self, time: f64, step: f64) -> f64 {
        let Some(history) = &self.history else { return self.widest };
        let usual = history.gap(self.origin + time);
        let finest = (usual * FINEST_SHARES.0).max(step * FINEST_SHARES.1);
        ((time - self.quiet_since) / PER_QUIET).max(finest).min(usual).min(self.widest)
    }

    /// The longest pulse that the readings up to `time` may have missed.
    pub(super) fn blind_gap(&self, time: f64) -> f64 {
        let earlier = self.history.and_then(|history| history.foreseen).map_or(0.0, |it| it.gap);
        self.gap(time, 0.0).max(earlier.min(self.widest))
    }

    /// The longest step from `time`. Without breaks the gap grows with the steps, and none is too long.
    pub(super) fn longest_step(&self, time: f64) -> f64 {
        let history = self.history.filter(|history| history.breaks > 0);
        history.map_or(f64::INFINITY, |history| GAPS_IN_A_STEP * history.gap(self.origin + time))
    }

    pub(super) fn record(&mut self, found: Break) {
        self.quiet_since = found.to;
        if let Some(history) = &mut self.history {
            let found =
                Break { from: self.origin + found.from, to: self.origin + found.to, ..found };
            history.record(&found);
            self.found.push(found);
        }
    }
}
