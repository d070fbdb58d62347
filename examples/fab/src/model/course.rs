//! What a fab does through time, quarter by quarter.

use devs_core::prelude::*;
use devs_core::stats::{Level, Tally};

use super::distribution::time;
use super::{FabData, Lot};

/// Thirteen weeks.
pub const QUARTER: f64 = 91.0;

/// For each whole quarter N, reports the mean lots inside as `wip.N` and the lots that left in a week as
/// `weekly_output.N`. Also `cycle_sd.LOT` for each type that is not hot, since hot lots are too few.
#[derive(Atomic, Clone)]
#[devs(input(released: Lot, done: Lot))]
pub(super) struct Course {
    cycle_times: Vec<Option<(String, Tally)>>,
    inside: Level,
    output: usize,
    /// The mean lots inside and the output of each.
    quarters: Vec<(f64, usize)>,
    start: Time,
}

impl Course {
    pub(super) fn new(data: &FabData) -> Self {
        let types = data.lot_types.iter();
        let tally = |name: &String| (format!("cycle_sd.{name}"), Tally::new());
        let cycle_times = types
            .map(|it| (it.gap.is_some() && !data.is_hot(it)).then(|| tally(&it.name)))
            .collect();
        Self {
            cycle_times,
            inside: Level::new(0.0),
            output: 0,
            quarters: Vec::new(),
            start: Time::ZERO,
        }
    }

    fn end_of_quarter(&self) -> Time {
        self.start + time(QUARTER * (self.quarters.len() + 1) as f64)
    }

    fn advance(&mut self, now: Time) {
        while let end = self.end_of_quarter()
            && end <= now
        {
            self.quarters.push((self.inside.mean(end), std::mem::take(&mut self.output)));
            self.inside.reset(end);
        }
    }
}

impl Behavior for Course {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.advance(cx.now());
        let change = input.released.len() as f64 - input.done.len() as f64;
        self.inside.set(cx.now(), self.inside.value() + change);
        self.output += input.done.len();
        for lot in &input.done {
            if let Some((_, tally)) = &mut self.cycle_times[usize::from(lot.lot_type)] {
                tally.record((cx.now() - lot.released).as_f64());
            }
        }
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        let mut whole = self.clone();
        whole.advance(self.start + measures.span());
        for (number, (inside, output)) in (1..).zip(whole.quarters) {
            measures.report(format!("wip.{number}"), inside);
            measures.report(format!("weekly_output.{number}"), output as f64 * 7.0 / QUARTER);
        }
        for (name, tally) in self.cycle_times.iter().flatten() {
            measures.report(name, tally.variance().sqrt());
        }
    }

    fn reset_measures(&mut self, now: Time) {
        self.cycle_times.iter_mut().flatten().for_each(|(_, tally)| *tally = Tally::new());
        self.inside.reset(now);
        (self.output, self.start) = (0, now);
        self.quarters.clear();
    }
}
