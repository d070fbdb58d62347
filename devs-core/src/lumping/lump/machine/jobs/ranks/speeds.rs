//! From the state of the line to each job's speed.

use super::pace::{Factor, KEY_SLOTS, Pace, Scale};
use super::{Place, Ranks};
use crate::lumping::lump::machine::jobs::phase;
use crate::lumping::lump::v4::{Peers, Quantity};
use crate::support::time::Time;

/// What is worked out anew in each event.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// For each scale, the range of each place, or the one range that all have.
    pub(super) ranges: Vec<Vec<u8>>,
    /// For each group of peers. They are zero between uses.
    sums: Vec<f32>,
    of_line: Vec<f32>,
    /// For each scale of the clock, the time until which its range holds.
    holds_until: Vec<Time>,
}

impl Ranks {
    /// Finds the range that each place is in on each scale, and gives the time at which the clock changes one.
    pub(super) fn measure(&mut self, pace: &Pace) -> Time {
        let (places, scratch, mut change) = (&self.places, &mut self.scratch, Time::INFINITY);
        if scratch.sums.is_empty() {
            (scratch.ranges, scratch.sums) =
                (vec![vec![0]; pace.scales.len()], vec![0.0; KEY_SLOTS + 1]);
            scratch.holds_until = vec![Time::ZERO; pace.scales.len()];
        }
        for (index, (scale, ranges)) in pace.scales.iter().zip(&mut scratch.ranges).enumerate() {
            let sums = &mut scratch.sums[..];
            let weight = |place: &Place| scale.column.map_or(1.0, |column| place.carried[column]);
            if scale.quantity.is_of_job() {
                ranges.resize(places.len(), 0);
            }
            match scale.quantity {
                Quantity::Ahead(Peers::All, _) => {
                    let mut sum = 0.0;
                    for (range, place) in ranges.iter_mut().zip(places) {
                        sum += weight(place);
                        *range = scale.quick_range(sum);
                    }
                }
                Quantity::Around(Peers::Kind) => {
                    for (range, place) in ranges.iter_mut().zip(places) {
                        *range = scale.quick_range(self.counts[usize::from(place.line)] as f32);
                    }
                }
                Quantity::Ahead(peers, _) | Quantity::Around(peers) => {
                    let group = |place: &Place| group(place, peers, scale);
                    for (range, place) in ranges.iter_mut().zip(places) {
                        sums[group(place)] += weight(place);
                        *range = scale.quick_range(sums[group(place)]);
                    }
                    if matches!(scale.quantity, Quantity::Around(_)) {
                        for (range, place) in ranges.iter_mut().zip(places) {
                            *range = scale.quick_range(sums[group(place)]);
                        }
                    }
                    places.iter().for_each(|place| sums[group(place)] = 0.0);
                }
                Quantity::Own(_) => ranges
                    .iter_mut()
                    .zip(places)
                    .for_each(|(range, place)| *range = weight(place) as u8),
                Quantity::Inside(..) => ranges[0] = scale.quick_range(self.totals[index] as f32),
                Quantity::Level(_) => {
                    ranges[0] = scale.range_of_level(self.totals[index], self.chance)
                }
                Quantity::Admitted => ranges[0] = scale.range(self.admitted as f64),
                Quantity::Phase(_) | Quantity::Age => {
                    if self.last >= scratch.holds_until[index] {
                        (ranges[0], scratch.holds_until[index]) =
                            by_clock(scale, self.last, self.start);
                    }
                    change = change.min(scratch.holds_until[index]);
                }
            }
        }
        change
    }

    /// Gives each place the product of the tables.
    pub(super) fn multiply(&mut self, pace: &Pace) {
        let Self { places, scratch: Scratch { ranges, of_line, .. }, .. } = self;
        let is_of_job = |factor: &&Factor| pace.scales[factor.axes[0].0].quantity.is_of_job();
        let offset = |axes: &[(usize, Vec<u32>)]| -> usize {
            axes.iter()
                .map(|(scale, offsets)| offsets[usize::from(ranges[*scale][0])] as usize)
                .sum()
        };
        of_line.clear();
        of_line.resize(pace.lines, 1.0);
        for Factor { rows, axes, values } in pace.factors.iter().filter(|it| !is_of_job(it)) {
            let values = &values[offset(axes)..];
            of_line.iter_mut().zip(rows).for_each(|(speed, row)| *speed *= values[*row as usize]);
        }
        places.iter_mut().for_each(|place| place.speed = of_line[usize::from(place.line)]);
        for Factor { rows, axes, values } in pace.factors.iter().filter(is_of_job) {
            let ((first, offsets), rest) = (&axes[0], &axes[1..]);
            let start = |place: &Place, range: &u8| {
                (rows[usize::from(place.line)] + offsets[usize::from(*range)]) as usize
            };
            let each = places.iter_mut().zip(&ranges[*first]);
            match rest.first().filter(|(scale, _)| pace.scales[*scale].quantity.is_of_job()) {
                Some((second, more)) => {
                    each.zip(&ranges[*second]).for_each(|((place, range), other)| {
                        place.speed *=
                            values[start(place, range) + more[usize::from(*other)] as usize];
                    })
                }
                None => {
                    let values = &values[offset(rest)..];
                    each.for_each(|(place, range)| place.speed *= values[start(place, range)]);
                }
            }
        }
    }
}

#[inline(always)]
fn group(place: &Place, peers: Peers, scale: &Scale) -> usize {
    match peers {
        Peers::All => 0,
        Peers::Stage => place.stage.into(),
        Peers::Kind => place.line.into(),
        Peers::Key(_) => (place.carried[scale.key] as u32 as usize).min(KEY_SLOTS),
    }
}

/// The range of the clock, and the first time at which it is in another.
fn by_clock(scale: &Scale, now: Time, start: Time) -> (u8, Time) {
    let (origin, unit, value, end) = match scale.quantity {
        Quantity::Phase(period) => {
            let origin = now.ticks() - now.ticks().checked_rem(period).unwrap_or(0);
            (origin, period as f64, phase(now, period), Some(1.0))
        }
        _ => (start.ticks(), Time::TICKS_PER_UNIT as f64, (now - start).as_f64(), None),
    };
    let range = scale.cuts.partition_point(|cut| value >= *cut);
    let edge = scale.cuts.get(range).copied().or(end);
    let at = |edge: f64| {
        Time::from_ticks(origin.saturating_add((edge * unit).ceil() as u64).max(now.ticks() + 1))
    };
    (range as u8, edge.map_or(Time::INFINITY, at))
}
