//! The tables of `ranked`, checked and ready to run.

use std::ops::Range;

use super::super::super::unsound;
use super::{MAX_CARRIED, MAX_STAGES};
use crate::lumping::lump::v4::{Peers, Power, Quantity, Ranked, SpeedTable};
use crate::support::error::Result;

/// Keys share so many slots. It is prime, so that the multiples of a number do not.
pub(super) const KEY_SLOTS: usize = 1_021;
const MAX_FRONT: u32 = 1 << 12;

/// [`Ranked`], ready to run. A *line* is a kind of job in a stage.
#[derive(Debug)]
pub struct Pace {
    pub(super) kinds: usize,
    pub(super) lines: usize,
    pub(super) front: usize,
    /// For each stage, whether its jobs take places at the front.
    pub(super) has_places: Vec<bool>,
    pub(super) most_inside: usize,
    pub(super) priorities: Vec<u8>,
    milestones: Vec<u8>,
    level_ports: Vec<u32>,
    powers: Vec<Power>,
    pub(super) scales: Vec<Scale>,
    /// What each job takes along of its features.
    pub(super) carried: Vec<Carried>,
    pub(super) factors: Vec<Factor>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Carried {
    Weight(usize),
    Key(usize),
    /// The range that the feature is in, on the scale with this index.
    Range(usize, usize),
}

/// A quantity, with the cuts of all tables that are over it.
#[derive(Debug)]
pub(super) struct Scale {
    pub(super) quantity: Quantity,
    pub(super) cuts: Vec<f64>,
    /// Where a job carries its weight or its range, and its key.
    pub(super) column: Option<usize>,
    pub(super) key: usize,
    /// The range of each `f32`, by its leading bits from `lowest` on.
    ranges: Vec<u8>,
    lowest: u32,
}

#[derive(Debug)]
pub(super) struct Factor {
    /// The lines of its stage.
    pub(super) lines: Range<usize>,
    /// Where the values of each line start. Those of the other stages are all 1.
    pub(super) rows: Vec<u32>,
    /// The scales on which the jobs of a line differ, and the others. Each has what its ranges add to an index.
    pub(super) of_job: Vec<(usize, Vec<u32>)>,
    pub(super) of_line: Vec<(usize, Vec<u32>)>,
    pub(super) values: Vec<f32>,
}

impl Quantity {
    /// Whether jobs of one kind in one stage differ in it.
    pub fn is_of_job(self) -> bool {
        matches!(self, Self::Ahead(..) | Self::Around(_) | Self::Own(_))
            && self != Self::Around(Peers::Kind)
    }

    /// Whether it takes the places of the jobs in all stages.
    pub fn spans_stages(self) -> bool {
        matches!(self, Self::Ahead(peers, _) | Self::Around(peers) if matches!(peers, Peers::All | Peers::Key(_)))
    }
}

impl Scale {
    /// Seven bits of the mantissa tell apart all counts up to 256, and other values within 1%.
    const DROPPED_BITS: u32 = 16;

    fn new(quantity: Quantity, mut cuts: Vec<f64>) -> Self {
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let leading = |cut: Option<&f64>| {
            (cut.copied().unwrap_or(1.0) as f32).max(0.0).to_bits() >> Self::DROPPED_BITS
        };
        let (lowest, highest) = (leading(cuts.first()), leading(cuts.last()) + 1);
        let range = |bits: u32| {
            cuts.partition_point(|cut| *cut < f32::from_bits(bits << Self::DROPPED_BITS).into())
                as u8
        };
        Self {
            ranges: (lowest..=highest.max(lowest)).map(range).collect(),
            lowest,
            quantity,
            cuts,
            column: None,
            key: 0,
        }
    }

    /// For counts and sums. It holds all that it needs, so that a loop keeps that in registers.
    #[inline(always)]
    pub(super) fn quick_range(&self) -> impl Fn(f32) -> u8 {
        let (ranges, lowest) = (&self.ranges[..], self.lowest as i32);
        let last = ranges.len() - 1;
        move |value| {
            let index = (value.to_bits() as i32 >> Self::DROPPED_BITS) - lowest;
            ranges[(index.max(0) as usize).min(last)]
        }
    }

    pub(super) fn range(&self, value: f64) -> u8 {
        self.cuts.partition_point(|cut| value > *cut) as u8
    }

    /// Between two known values of a level, each is taken for a share of the events, by `chance`.
    pub(super) fn range_of_level(&self, value: f64, chance: f64) -> u8 {
        let above = self.cuts.partition_point(|knot| value > *knot);
        match (above.checked_sub(1).map(|below| self.cuts[below]), self.cuts.get(above)) {
            _ if value.is_nan() => 0,
            (Some(low), Some(high)) if value - low < chance * (high - low) => above as u8,
            (_, Some(_)) => above as u8 + 1,
            (_, None) => above as u8,
        }
    }
}

impl Pace {
    /// Checks the tables, for a model with so many features that has had at most so many jobs inside.
    ///
    /// # Errors
    /// If they contradict each other.
    pub fn new(tables: &Ranked, features: usize, most_inside: u64) -> Result<Self> {
        let (kinds, stages) = (tables.priorities.len(), tables.milestones.len() + 1);
        let has_places = |stage: usize| {
            let needs_them = |table: &SpeedTable| {
                let mut quantities = table.axes.iter().map(|axis| axis.quantity);
                quantities.any(|it| {
                    it.spans_stages() || it.is_of_job() && usize::from(table.stage) == stage
                })
            };
            tables.speeds.iter().any(needs_them)
        };
        let mut pace = Self {
            kinds,
            lines: kinds * stages,
            front: tables.front as usize,
            has_places: (0..stages).map(has_places).collect(),
            most_inside: most_inside as usize,
            priorities: tables.priorities.to_vec(),
            milestones: tables.milestones.to_vec(),
            level_ports: tables.level_ports.to_vec(),
            powers: tables.powers.to_vec(),
            scales: Vec::new(),
            carried: Vec::new(),
            factors: Vec::new(),
        };
        let axes = || tables.speeds.iter().flat_map(|table| table.axes.iter());
        for axis in axes() {
            if pace.scale_of(axis.quantity).is_none() {
                let alike = axes().filter(|other| other.quantity == axis.quantity);
                pace.add_scale(Scale::new(
                    axis.quantity,
                    alike.flat_map(|other| other.cuts.iter().copied()).collect(),
                ));
            }
        }
        let feature_of = |carried: &Carried| {
            let (Carried::Weight(feature) | Carried::Key(feature) | Carried::Range(feature, _)) =
                *carried;
            feature
        };
        let is_sound_scale = |scale: &Scale| {
            scale.cuts.len() < usize::from(u8::MAX)
                && scale.cuts.iter().all(|cut| cut.is_finite())
                && !matches!(scale.quantity, Quantity::Level(feature) if usize::from(feature) >= features)
        };
        let is_sound_table = |table: &SpeedTable| {
            let rows = if table.by_kind { kinds } else { 1 };
            (1..=2).contains(&table.axes.len())
                && usize::from(table.stage) < stages
                && table.values.len()
                    == table.axes.iter().fold(rows, |size, axis| size * (axis.cuts.len() + 1))
                && table.values.iter().all(|speed| speed.is_normal() && *speed > 0.0)
        };
        if !(stages <= MAX_STAGES
            && tables.front <= MAX_FRONT
            && pace.carried.len() <= MAX_CARRIED
            && pace.carried.iter().all(|carried| feature_of(carried) < features)
            && pace.powers.iter().all(|power| usize::from(power.feature) < features)
            && pace.scales.iter().all(is_sound_scale)
            && tables.speeds.iter().all(is_sound_table))
        {
            return Err(unsound("the speeds are out of order"));
        }
        pace.factors = tables.speeds.iter().map(|table| pace.factor(table)).collect();
        Ok(pace)
    }

    /// The index of a quantity among those of the tables.
    pub fn scale_of(&self, quantity: Quantity) -> Option<usize> {
        self.scales.iter().position(|scale| scale.quantity == quantity)
    }

    fn add_scale(&mut self, mut scale: Scale) {
        let index = self.scales.len();
        let mut carry = |wanted: Carried| {
            self.carried.extend((!self.carried.contains(&wanted)).then_some(wanted));
            self.carried.iter().position(|carried| *carried == wanted)
        };
        if let Quantity::Ahead(Peers::Key(key), _) | Quantity::Around(Peers::Key(key)) =
            scale.quantity
        {
            scale.key = carry(Carried::Key(key.into())).unwrap_or(0);
        }
        scale.column = match scale.quantity {
            Quantity::Ahead(_, Some(weight)) | Quantity::Inside(_, Some(weight)) => {
                carry(Carried::Weight(weight.into()))
            }
            Quantity::Own(feature) => carry(Carried::Range(feature.into(), index)),
            _ => None,
        };
        self.scales.push(scale);
    }

    fn factor(&self, table: &SpeedTable) -> Factor {
        let (mut stride, mut axes) = (1, Vec::new());
        for axis in table.axes.iter().rev() {
            let scale = self.scale_of(axis.quantity).unwrap_or(0);
            let offset = |cut: &f64| stride * axis.cuts.partition_point(|own| own <= cut) as u32;
            axes.push((
                scale,
                [0].into_iter().chain(self.scales[scale].cuts.iter().map(offset)).collect(),
            ));
            stride *= axis.cuts.len() as u32 + 1;
        }
        let (of_job, of_line) =
            axes.into_iter().partition(|(scale, _)| self.scales[*scale].quantity.is_of_job());
        let first = usize::from(table.stage) * self.kinds;
        let lines = first..first + self.kinds;
        let row = |line: usize| {
            if lines.contains(&line) {
                stride * u32::from(table.by_kind) * (line - first) as u32
            } else {
                table.values.len() as u32
            }
        };
        let values = table.values.iter().copied().chain((0..stride).map(|_| 1.0)).collect();
        Factor { rows: (0..self.lines).map(row).collect(), lines, of_job, of_line, values }
    }

    pub(crate) fn takes_levels(&self, port: usize) -> bool {
        self.level_ports.contains(&(port as u32))
    }

    /// The stage that follows when a job takes this exit from a stage, unless it leaves.
    #[inline]
    pub(crate) fn after(&self, stage: u8, exit: u8) -> Option<u8> {
        let later = self.milestones.get(usize::from(stage)..)?;
        later.iter().position(|own| *own == exit).map(|skipped| stage + 1 + skipped as u8)
    }

    /// What the drawn work of a job with these features is multiplied by in a stage.
    #[inline]
    pub fn scale(&self, stage: u8, features: &[f64]) -> f64 {
        let powers = self.powers.iter().filter(|power| power.stage == stage);
        let factor = |power: &Power| {
            let ratio = (features[usize::from(power.feature)] + power.offset) / power.usual;
            if ratio.is_normal() && ratio > 0.0 { ratio.powf(power.exponent) } else { 1.0 }
        };
        powers.map(factor).product()
    }
}
