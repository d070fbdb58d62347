//! The gauges of a frame: statistics of the jobs that enter, whatever the method reads of them.
//!
//! They are taken on a sample of the jobs, in blocks, so that patterns show and a job costs little.

use serde::{Deserialize, Serialize};

use super::monitor::{Alarms, BAND_DEVIATIONS, number};
use crate::kernel::model::lumping::AlarmKind;
use crate::kernel::port::set::BagVisitor;
use crate::kernel::port::{Bag, Message, Ports};
use crate::lumping::lump::fields::{Picker, key_of, label_value};
use crate::lumping::lump::hooks::Hooks;
use crate::lumping::lump::v4::{ABSENT, Gauge, Gauges, Settings, Statistic};
use crate::support::digest;
use crate::support::time::Time;

/// The slots in which [`Statistic::Repeats`] remembers values.
const SLOTS: usize = 256;

/// Gives the fields of a message.
type Read<'a> = &'a dyn Fn(&mut Picker<'_>);

/// [`Gauges`], ready to run.
#[derive(Debug)]
pub(super) struct Panel {
    gauges: Gauges,
    hooks: Hooks,
    /// The key of each field, once, and for each gauge its place among them.
    keys: Vec<u64>,
    places: Vec<Option<usize>>,
}

/// What the gauges have shown in a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sampler {
    /// The jobs so far, of which those at the start of each cycle are sampled.
    jobs: u64,
    /// The last arrival, the gap before it, the first arrival of the block, and what the block before took.
    times: [f64; 4],
    readings: Vec<Reading>,
    /// The inputs at which a level has come that is none of its settings.
    strange_levels: Vec<u32>,
    #[serde(skip)]
    fields: Vec<f64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Reading {
    sum: f64,
    count: u64,
    /// Earlier values, for the statistics that compare.
    earlier: Vec<f64>,
}

impl Sampler {
    /// The jobs in a block.
    pub const BLOCK: usize = 32;
    /// One block in so many is sampled.
    pub const STRIDE: usize = 16;

    /// Takes the job with this number among those that are sampled. `field` gives its value for a gauge, or
    /// NaN, and `shown` gets each gauge's index with what it shows.
    pub fn note(
        &mut self,
        gauges: &[Gauge],
        (serial, now): (usize, f64),
        field: impl Fn(usize) -> f64,
        mut shown: impl FnMut(usize, f64),
    ) {
        let (place, [last, gap_before, began, took]) = (serial % Self::BLOCK, self.times);
        let variation = |a: f64, b: f64| if a + b > 0.0 { (a - b).abs() / (a + b) } else { 1.0 };
        let ends_block = place + 1 == Self::BLOCK;
        self.readings.resize(gauges.len(), Reading::default());
        for (index, (gauge, Reading { sum, count, earlier })) in
            gauges.iter().zip(&mut self.readings).enumerate()
        {
            let value = field(index);
            let result = match &gauge.statistic {
                _ if value.is_nan() => None,
                Statistic::Value(growth) => Some(value - growth * now),
                Statistic::Distance(centre) => Some((value - centre).abs()),
                Statistic::OneOf(known) => Some(f64::from(known.contains(&value))),
                Statistic::Runs => {
                    earlier.resize(Self::BLOCK, f64::NAN);
                    let long_before = std::mem::replace(&mut earlier[place], value);
                    (place > 0 && serial >= Self::BLOCK).then(|| {
                        f64::from(value == earlier[place - 1]) - f64::from(value == long_before)
                    })
                }
                Statistic::Repeats => {
                    earlier.resize(SLOTS, f64::NAN);
                    let slot = digest::mix(0, value.to_bits()) as usize % SLOTS;
                    let is_repeated = std::mem::replace(&mut earlier[slot], value) == value;
                    (serial >= 2 * SLOTS).then_some(f64::from(is_repeated))
                }
                Statistic::GapVariation => (place > 1).then(|| variation(now - last, gap_before)),
                Statistic::RateVariation => {
                    (ends_block && serial >= Self::BLOCK).then(|| variation(now - began, took))
                }
            };
            if let Some(result) = result.filter(|result| result.is_finite()) {
                (*sum, *count) = (*sum + result, *count + 1);
                shown(index, result);
            }
        }
        self.times = [
            now,
            now - last,
            if place == 0 { now } else { began },
            if ends_block { now - began } else { took },
        ];
    }
}

impl Panel {
    pub(super) fn new(gauges: &Gauges, hooks: Hooks) -> Self {
        let mut keys = Vec::new();
        let place = |gauge: &Gauge| {
            let key = key_of(gauge.field.as_ref()?);
            keys.extend((!keys.contains(&key)).then_some(key));
            keys.iter().position(|known| *known == key)
        };
        let places = gauges.all.iter().map(place).collect();
        Self { gauges: gauges.clone(), hooks, keys, places }
    }

    pub(super) fn fits(&self, sampler: &Sampler) -> bool {
        [0, self.places.len()].contains(&sampler.readings.len())
    }

    #[inline(always)]
    pub(super) fn watch(&self, input: &impl Ports, now: Time, sampler: &mut Sampler) {
        struct Watch<'a>(&'a Panel, Time, &'a mut Sampler);
        impl BagVisitor for Watch<'_> {
            #[inline(always)]
            fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
                let Self(panel, now, sampler) = self;
                for job in bag {
                    if panel.gauges.other_ports.contains(&(port as u32)) {
                        let read =
                            |picker: &mut Picker<'_>| panel.hooks.pick_any((job, job), picker);
                        panel.compare(port as u32, &read, sampler);
                    } else {
                        panel.count(port, &|picker| panel.hooks.pick(job, picker), *now, sampler);
                    }
                }
            }
        }
        input.__visit(&mut Watch(self, now, sampler));
    }

    /// Takes a job, which is read only if it is sampled.
    #[inline(always)]
    pub(super) fn count(&self, port: usize, job: Read<'_>, now: Time, sampler: &mut Sampler) {
        if (sampler.jobs as usize / Sampler::BLOCK).is_multiple_of(Sampler::STRIDE) {
            self.sample(port, job, now, sampler);
        }
        sampler.jobs = sampler.jobs.wrapping_add(1);
    }

    /// Takes a level.
    #[inline(never)]
    pub(super) fn compare(&self, port: u32, level: Read<'_>, sampler: &mut Sampler) {
        let Some(Settings { fields, values, .. }) =
            self.gauges.settings.iter().find(|it| it.port == port)
        else {
            return;
        };
        let read = |path: &str| {
            let mut value = [label_value(ABSENT)];
            level(&mut Picker { keys: &[key_of(path)], values: &mut value });
            value[0]
        };
        sampler.fields.clear();
        sampler.fields.extend(fields.iter().map(|path| &**path).map(read));
        if values.chunks(fields.len().max(1)).all(|known| *known != sampler.fields[..])
            && !sampler.strange_levels.contains(&port)
        {
            sampler.strange_levels.push(port);
        }
    }

    #[inline(never)]
    fn sample(&self, port: usize, job: Read<'_>, now: Time, sampler: &mut Sampler) {
        let (mut values, jobs) = (std::mem::take(&mut sampler.fields), sampler.jobs as usize);
        values.clear();
        values.resize(self.keys.len(), f64::NAN);
        job(&mut Picker { keys: &self.keys, values: &mut values });
        let serial =
            jobs / Sampler::BLOCK / Sampler::STRIDE * Sampler::BLOCK + jobs % Sampler::BLOCK;
        let field = |gauge: usize| self.places[gauge].map_or(port as f64, |place| values[place]);
        sampler.note(&self.gauges.all, (serial, now.as_f64()), field, |_, _| ());
        sampler.fields = values;
    }

    /// `inputs` has the names of the ports.
    pub(super) fn check(&self, sampler: &Sampler, inputs: &[&str], alarms: &mut Alarms) {
        for name in sampler.strange_levels.iter().filter_map(|port| inputs.get(*port as usize)) {
            alarms.raise(
                AlarmKind::Level,
                format!("a message came at `{name}` that is none of those observed"),
            );
        }
        let now = sampler.times[0];
        if let Some((from, until)) = self.gauges.in_phase
            && sampler.jobs > 0
            && !(from..=until).contains(&now)
        {
            let [now, from, until] = [now, from, until].map(number);
            let cause = format!(
                "a job came at time {now}, and the cycle that the model follows is known to keep in phase only from {from} to {until}"
            );
            alarms.raise(AlarmKind::Horizon, cause);
        }
        let mut told = Vec::new();
        for (Gauge { name, field, statistic, range, deviation }, reading) in
            self.gauges.all.iter().zip(&sampler.readings)
        {
            let (count, (low, high)) = (reading.count as f64, *range);
            let mean = reading.sum / count;
            // The second term is for rare events, of which a short run may have a few.
            let chance = BAND_DEVIATIONS * deviation / count.sqrt()
                + if matches!(statistic, Statistic::Value(_) | Statistic::Distance(_)) {
                    0.0
                } else {
                    BAND_DEVIATIONS / count
                };
            let kind = match statistic {
                Statistic::OneOf(known) if known.len() > 1 => AlarmKind::NewValues,
                Statistic::Value(_) | Statistic::Distance(_) | Statistic::OneOf(_) => {
                    AlarmKind::FieldDistribution
                }
                _ => AlarmKind::Pattern,
            };
            // One change in a field moves many of its gauges.
            let subject = (field, kind == AlarmKind::Pattern);
            if reading.count >= Sampler::BLOCK as u64 / 2
                && (mean < low - chance || mean > high + chance)
                && !told.contains(&subject)
            {
                told.push(subject);
                let [mean, low, high] = [mean, low, high].map(number);
                alarms.raise(
                    kind,
                    format!(
                        "{name} was {mean}, and the model is known to be valid from {low} to {high}"
                    ),
                );
            }
        }
    }
}
