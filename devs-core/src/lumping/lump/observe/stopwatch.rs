//! What an atomic transition costs in the observed run, inside the component and outside it.

use std::time::Instant;

/// Reading the clock costs as much as a cheap transition, so only one in so many is timed. It is a
/// prime, so as not to fall in step with a model.
const PERIOD: u64 = 61;

#[derive(Default)]
pub(super) struct Stopwatch {
    began: Option<Instant>,
    /// Inside and outside: the seconds of the timed transitions, and their number.
    laps: [(f64, f64); 2],
}

impl Stopwatch {
    /// Times the transition that begins now, if its number has its turn.
    #[inline]
    pub(super) fn start(&mut self, number: u64) {
        self.began = number.is_multiple_of(PERIOD).then(Instant::now);
    }

    #[inline]
    pub(super) fn stop(&mut self, is_inside: bool) {
        if let Some(began) = self.began.take() {
            let (seconds, count) = &mut self.laps[usize::from(!is_inside)];
            (*seconds, *count) = (*seconds + began.elapsed().as_secs_f64(), *count + 1.0);
        }
    }

    /// The mean seconds of a transition inside and outside, without those of reading the clock.
    pub(super) fn means(&self) -> [f64; 2] {
        let mut empty = [(); 101].map(|()| Instant::now().elapsed());
        let reading = empty.select_nth_unstable(50).1.as_secs_f64();
        self.laps.map(|(seconds, count)| (seconds / count - reading).max(0.0))
    }
}
