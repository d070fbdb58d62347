//! From the state of the line to each job's speed.

use super::pace::{Factor, KEY_SLOTS, Pace, Scale};
use super::{Place, Ranks};
use crate::lumping::lump::machine::jobs::phase;
use crate::lumping::lump::v4::{Peers, Quantity};
use crate::support::time::Time;

/// What is worked out anew in each event.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// For each scale, the range of each place, that of each line, or the one that all have.
    pub(super) ranges: Vec<Vec<u8>>,
    /// For each group of peers. They are zero between uses.
    sums: Vec<f32>,
    pub(super) of_line: Vec<f32>,
    /// For each line, where its values start in the table at hand.
    starts: Vec<u32>,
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
            let (range_of, column, key) = (scale.quick_range(), scale.column, scale.key);
            let weight = |place: &Place| column.map_or(1.0, |column| place.carried[column]);
            if scale.quantity.is_of_job() {
                ranges.resize(places.len(), 0);
            }
            match scale.quantity {
                Quantity::Ahead(Peers::All, _) => {
                    let mut sum = 0.0;
                    for (range, place) in ranges.iter_mut().zip(places) {
                        sum += weight(place);
                        *range = range_of(sum);
                    }
                }
                Quantity::Around(Peers::Kind) => {
                    ranges.clear();
                    ranges.extend(self.counts.iter().map(|count| range_of(*count as f32)));
                }
                Quantity::Ahead(peers, _) | Quantity::Around(peers) => {
                    let group = |place: &Place| group(place, peers, key);
                    for (range, place) in ranges.iter_mut().zip(places) {
                        let sum = &mut sums[group(place)];
                        *sum += weight(place);
                        *range = range_of(*sum);
                    }
                    if matches!(scale.quantity, Quantity::Around(_)) {
                        for (range, place) in ranges.iter_mut().zip(places) {
                            *range = range_of(sums[group(place)]);
                        }
                    }
                    places.iter().for_each(|place| sums[group(place)] = 0.0);
                }
                Quantity::Own(_) => ranges
                    .iter_mut()
                    .zip(places)
                    .for_each(|(range, place)| *range = weight(place) as u8),
                Quantity::Inside(..) => ranges[0] = range_of(self.totals[index] as f32),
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

    /// Gives each line, and then each place, the product of the tables.
    pub(super) fn multiply(&mut self, pace: &Pace) {
        let Self { places, scratch: Scratch { ranges, of_line, starts, .. }, .. } = self;
        let start = |factor: &Factor, line: usize| {
            let offset = |(scale, offsets): &(usize, Vec<u32>)| {
                offsets[usize::from(*ranges[*scale].get(line).unwrap_or(&ranges[*scale][0]))]
            };
            factor.rows[line] + factor.of_line.iter().map(offset).sum::<u32>()
        };
        of_line.clear();
        of_line.resize(pace.lines, 1.0);
        for factor in pace.factors.iter().filter(|it| it.of_job.is_empty()) {
            for line in factor.lines.clone() {
                of_line[line] *= factor.values[start(factor, line) as usize];
            }
        }
        if places.is_empty() {
            return;
        }
        places.iter_mut().for_each(|place| place.speed = of_line[usize::from(place.line)]);
        for factor in &pace.factors {
            let [(first, offsets), second @ ..] = &factor.of_job[..] else { continue };
            starts.clear();
            starts.extend((0..pace.lines).map(|line| start(factor, line)));
            let (starts, offsets, values) = (&starts[..], &offsets[..], &factor.values[..]);
            let index = |place: &Place, range: &u8| {
                starts[usize::from(place.line)] + offsets[usize::from(*range)]
            };
            let each = places.iter_mut().zip(&ranges[*first]);
            match second.first().map(|(scale, more)| (&ranges[*scale], &more[..])) {
                Some((others, more)) => each.zip(others).for_each(|((place, range), other)| {
                    place.speed *=
                        values[(index(place, range) + more[usize::from(*other)]) as usize];
                }),
                None => each
                    .for_each(|(place, range)| place.speed *= values[index(place, range) as usize]),
            }
        }
    }
}

#[inline(always)]
fn group(place: &Place, peers: Peers, key: usize) -> usize {
    match peers {
        Peers::All => 0,
        Peers::Stage => place.stage.into(),
        Peers::Kind => place.line.into(),
        Peers::Key(_) => (place.carried[key] as u32 as usize).min(KEY_SLOTS),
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
