//! A model of `recurrent` without its ports: numbers in, and numbers out.

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::super::monitor::{Alarms, BAND_DEVIATIONS, NEW_RECORD_SHARE, number};
use super::super::unsound;
use super::{Sensed, Shape};
use crate::kernel::model::lumping::AlarmKind;
use crate::lumping::lump::machine::jobs::field_at;
use crate::lumping::lump::v4::{Draw, Filling, Pace, Recurrent, Singles, Summary};
use crate::support::error::Result;
use crate::support::time::Time;

/// The most messages that an output sends in one step.
const MAX_MESSAGES: f64 = 1e6;

/// The mean of the events' values may move by this share of their deviation, and their deviation by this share of itself.
const SINGLES_SLACK: f64 = 0.15;

/// The state of a model of `recurrent`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stepper {
    sensed: Sensed,
    /// What the cell reads, its state, and 1.
    values: Vec<f32>,
    /// The last value of each draw, and its sum.
    drawn: Vec<[f64; 2]>,
    steps: u64,
    next_step: Time,
    /// The time and the channel of each message that is due before the next step, the latest first.
    due: Vec<(Time, u32)>,
    /// For each channel.
    sent: Vec<u64>,
    /// For each sense and then for each draw, the steps in which it was outside its range.
    outside: Vec<u64>,
    /// For each sense: its events, those outside their range, their sum, and their squared distances from their mean.
    singles: Vec<[f64; 4]>,
    #[serde(skip)]
    sums: Vec<f32>,
}

impl Recurrent {
    /// The sizes of its cell.
    pub fn shape(&self) -> Shape {
        let fed = self.draws.iter().filter(|_| self.is_fed).map(Draw::width).sum::<usize>();
        Shape {
            inputs: self.senses.len() + fed,
            size: self.size as usize,
            outputs: 2 * self.draws.len(),
        }
    }

    /// Checks it, for a model with so many inputs and outputs.
    ///
    /// # Errors
    /// If its parts contradict each other.
    pub fn check(&self, [inputs, outputs]: [usize; 2]) -> Result<()> {
        let is_draw = |index: u8| usize::from(index) < self.draws.len();
        let has_sound_channels = self.channels.iter().all(|channel| {
            (channel.port as usize) < outputs
                && match channel.pace {
                    Pace::Every(_, steps) => steps > 0,
                    Pace::Random(draw) => is_draw(draw),
                }
                && channel.fields.iter().all(|(_, filling)| !matches!(filling, Filling::Drawn(draw) | Filling::Total(draw) if !is_draw(*draw)))
        });
        let is_sound = has_sound_channels
            && self.period > 0
            && self.size > 0
            && !self.draws.is_empty()
            && self.weights.len() == self.shape().weights()
            && self.weights.iter().all(|weight| weight.is_finite())
            && self.senses.iter().all(|sense| (sense.port as usize) < inputs);
        if is_sound { Ok(()) } else { Err(unsound("the sizes of the cell do not agree")) }
    }
}

impl Stepper {
    /// A model that starts now.
    pub fn new(cell: &Recurrent, now: Time) -> Self {
        let mut values = vec![0.0; cell.shape().rows()];
        values[cell.shape().rows() - 1] = 1.0;
        Self {
            sensed: Sensed::new(&cell.senses, now),
            values,
            drawn: vec![[f64::NAN, 0.0]; cell.draws.len()],
            next_step: now + Time::from_ticks(cell.first),
            sent: vec![0; cell.channels.len()],
            outside: vec![0; cell.senses.len() + cell.draws.len()],
            singles: vec![[0.0; 4]; cell.senses.len()],
            ..Self::default()
        }
    }

    pub(super) fn fits(&self, cell: &Recurrent) -> bool {
        let sizes = |it: &Self| {
            [it.values.len(), it.drawn.len(), it.sent.len(), it.outside.len(), it.singles.len()]
        };
        sizes(self) == sizes(&Self::new(cell, Time::ZERO))
            && self.sensed.fits(&cell.senses)
            && self.due.iter().all(|(_, channel)| (*channel as usize) < cell.channels.len())
    }

    /// Takes a message. `field` gives its value for the sense with an index, or NaN.
    pub fn take(
        &mut self,
        cell: &Recurrent,
        (now, port): (Time, usize),
        field: impl Fn(usize) -> f64,
    ) {
        for (index, (sense, sums)) in cell.senses.iter().zip(&mut self.singles).enumerate() {
            if let Some(Singles { range: (low, high), mean, .. }) =
                sense.singles.filter(|_| sense.port as usize == port)
            {
                let value = sense.of_event(field(index));
                let terms =
                    [1.0, f64::from(!(low..=high).contains(&value)), value, (value - mean).powi(2)];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
        }
        self.sensed.take(&cell.senses, (now, port), field);
    }

    /// When it next sends, or takes a step.
    pub fn next(&self) -> Time {
        self.due.last().map_or(self.next_step, |(time, _)| *time)
    }

    /// The channels that send then.
    pub fn sending(&self) -> impl Iterator<Item = usize> {
        self.due
            .iter()
            .rev()
            .take_while(|(time, _)| *time == self.next())
            .map(|(_, channel)| *channel as usize)
    }

    /// What a field of a message of this channel is then.
    pub fn value(&self, channel: usize, filling: Filling) -> f64 {
        match filling {
            Filling::Drawn(draw) => self.drawn[usize::from(draw)][0],
            Filling::Total(draw) => self.drawn[usize::from(draw)][1],
            Filling::Serial(first, step) => first + step * self.sent[channel] as f64,
            Filling::Stamp(lead, growth) => {
                lead + self.next().ticks() as f64 * (growth / Time::TICKS_PER_UNIT as f64)
            }
        }
    }

    /// Goes past that event. The messages of a step follow it at once, so the step has seen all inputs before.
    pub fn pass(&mut self, cell: &Recurrent, random: &mut impl Rng) {
        let now = self.next();
        if self.due.is_empty() {
            return self.step(cell, random);
        }
        while let Some((_, channel)) = self.due.pop_if(|(time, _)| *time == now) {
            self.sent[channel as usize] += 1;
        }
    }

    fn step(&mut self, cell: &Recurrent, random: &mut impl Rng) {
        let (now, senses) = (self.next_step, cell.senses.len());
        let read = self.sensed.step(&cell.senses, now).zip(&*cell.senses);
        for (((value, sense), slot), outside) in read.zip(&mut self.values).zip(&mut self.outside) {
            let slack = 1e-6 * sense.scale;
            *outside += u64::from(value < sense.range.0 - slack || value > sense.range.1 + slack);
            *slot = sense.standard(value);
        }
        let outputs =
            cell.shape().step(&cell.weights, &mut self.values, &mut self.sums).as_chunks().0;
        let mut draw = |index: u8, random: &mut _| {
            let index = usize::from(index);
            let (value, (low, high)) =
                (cell.draws[index].sample(outputs[index], random), cell.draws[index].range);
            self.outside[senses + index] += u64::from(!(low..=high).contains(&value));
            self.drawn[index] = [value, self.drawn[index][1] + value];
            value
        };
        for (channel, index) in cell.channels.iter().zip(0..) {
            let before = self.due.len();
            match channel.pace {
                Pace::Every(first, steps) => {
                    let since = self.steps.checked_sub(first.into());
                    self.due.extend(
                        since.filter(|since| since % u64::from(steps) == 0).map(|_| (now, index)),
                    );
                }
                Pace::Random(count) => {
                    let count = draw(count, &mut *random).min(MAX_MESSAGES) as usize;
                    let time =
                        |_| (now + Time::from_ticks(random.random_range(0..cell.period)), index);
                    self.due.extend((0..count).map(time));
                }
            }
            for (_, filling) in channel.fields.iter().filter(|_| self.due.len() > before) {
                if let Filling::Drawn(index) | Filling::Total(index) = *filling {
                    draw(index, &mut *random);
                }
            }
        }
        if cell.is_fed {
            let fed =
                cell.draws.iter().zip(&self.drawn).flat_map(|(draw, drawn)| draw.fed(drawn[0]));
            self.values[senses..].iter_mut().zip(fed).for_each(|(slot, value)| *slot = value);
        }
        self.due.sort_unstable_by(|a, b| b.cmp(a));
        (self.steps, self.next_step) = (self.steps + 1, now + Time::from_ticks(cell.period));
    }

    /// `inputs` has the names of the ports.
    pub(super) fn check_frame(&self, cell: &Recurrent, inputs: &[&str], alarms: &mut Alarms) {
        let is_often = |steps: &u64| *steps as f64 > NEW_RECORD_SHARE * self.steps as f64 + 2.0;
        let mut told = Vec::new();
        for (sense, outside) in cell.senses.iter().zip(&self.outside) {
            let (name, [low, high]) = (
                field_at(inputs[sense.port as usize], &sense.field),
                [sense.range.0, sense.range.1].map(number),
            );
            let (kind, cause) = match sense.summary {
                _ if *outside == 0 || told.contains(&sense.port) => continue,
                Summary::Last | Summary::Mean => (
                    AlarmKind::Level,
                    format!("{name} was outside {low} to {high}, which the model was fitted on"),
                ),
                Summary::Is(_) | Summary::IsSet => (
                    AlarmKind::Level,
                    format!("{name} was not set to a value that the model was fitted on"),
                ),
                _ if !is_often(outside) => continue,
                _ => (
                    AlarmKind::Rate,
                    format!(
                        "the amount of {name} in a step was often outside {low} to {high}, which the model was fitted on"
                    ),
                ),
            };
            told.push(sense.port);
            alarms.raise(kind, cause);
        }
        for (sense, &[count, outside, sum, squares]) in cell.senses.iter().zip(&self.singles) {
            let Some(Singles { mean, deviation, .. }) =
                sense.singles.filter(|_| !told.contains(&sense.port))
            else {
                continue;
            };
            let slack =
                (SINGLES_SLACK + BAND_DEVIATIONS / count.sqrt()) * deviation + 1e-9 * mean.abs();
            let has_other_spread = sense.summary == Summary::Sum
                && ((squares / count).sqrt() - deviation).abs() > 2.0 * slack;
            if outside > NEW_RECORD_SHARE * count + 2.0
                || (sum / count - mean).abs() > slack
                || has_other_spread
            {
                told.push(sense.port);
                let name = field_at(inputs[sense.port as usize], &sense.field);
                alarms.raise(AlarmKind::FieldDistribution, format!("the values of {name} were not like those observed, and the model knows only their sum in a step"));
            }
        }
        let is_rare = |(draw, [_, sum]): (&Draw, &[f64; 2])| {
            draw.is_count && *sum < draw.least_mean * self.steps as f64
        };
        if self.steps >= cell.shortest && cell.draws.iter().zip(&self.drawn).any(is_rare) {
            alarms.raise(AlarmKind::Rate, "a count in the outputs was far rarer than observed, and the model knows rare counts only roughly".to_owned());
        }
        if self.outside.iter().skip(cell.senses.len()).any(is_often) {
            alarms.raise(
                AlarmKind::Horizon,
                "the outputs were often outside the range that the model was fitted on".to_owned(),
            );
        }
        if self.steps > cell.longest {
            let (steps, longest) = (self.steps, cell.longest);
            alarms.raise(
                AlarmKind::Horizon,
                format!("the run took {steps} steps, and the model was tried for {longest}"),
            );
        }
    }
}
