//! The fields of the levels, as features.

use devs_core::__private::jobs::label_value;
use devs_core::__private::trace::Sort;
use devs_core::__private::v2::{ABSENT, Values};

use super::columns::Origin;
use super::{Coded, Feature, Known, Survey};
use crate::evidence::Evidence;
use crate::evidence::events::Note;
use crate::evidence::roles::Role;
use crate::explore::levels::telling_fields;
use crate::thresholds::levels::{KNOTS, MOST_WHOLE_KNOTS};

/// One field of a level.
pub(crate) struct Level {
    /// Its index among the features.
    pub(crate) feature: usize,
    pub(crate) name: String,
    pub(crate) port: u32,
    key: u64,
    /// The values at which speeds are fitted, as the machine has them.
    pub(crate) knots: Vec<f64>,
    /// If the machine has codes in place of its values: the value of each.
    coded: Vec<f64>,
}

impl Level {
    /// What the machine makes of a message, if that is at its port.
    pub(crate) fn read(&self, note: &Note) -> Option<f64> {
        let value = (note.port == self.port).then(|| note.get(self.key))?;
        let or_absent = if value.is_nan() { label_value(ABSENT) } else { value };
        Some(if self.coded.is_empty() {
            value
        } else {
            self.coded.iter().position(|own| *own == or_absent).unwrap_or(0) as f64
        })
    }
}

impl Survey {
    /// Adds them to the features, as the last.
    pub(super) fn add_levels(&mut self, evidence: &Evidence) {
        let notes: Vec<Note> =
            self.observed.iter().flat_map(|path| path.levels.iter().cloned()).collect();
        for port in evidence.roles.ports(Role::Level) {
            let dials = || {
                self.workloads
                    .iter()
                    .flat_map(|it| it.levels.dials.iter().chain(&it.levels.fixed))
                    .filter(|dial| {
                        dial.port == port && dial.is_continuous && !self.trials.is_empty()
                    })
            };
            for key in telling_fields(&notes, port) {
                let Some((path, sort)) = evidence.fields.paths.get(&key) else { continue };
                let distinct = |notes: &mut dyn Iterator<Item = &Note>| {
                    let mut values: Vec<f64> = notes.map(|note| note.get(key)).collect();
                    values.sort_by(f64::total_cmp);
                    values.dedup_by_key(|value| value.to_bits());
                    values
                };
                let (observed, explored) = (
                    distinct(&mut notes.iter().filter(|note| note.port == port)),
                    distinct(&mut dials().flat_map(|dial| &dial.settings)),
                );
                let is_many = observed.len() > MOST_WHOLE_KNOTS as usize;
                let (known, knots, coded) = if *sort != Sort::Label
                    && (is_many || !explored.is_empty())
                {
                    let mut knots = if explored.is_empty() { observed } else { explored };
                    knots.retain(|knot| knot.is_finite());
                    let (low, high) = (knots[0], knots[knots.len() - 1]);
                    if knots.len() > 2 * MOST_WHOLE_KNOTS as usize {
                        knots = (0..=KNOTS as usize)
                            .map(|step| knots[step * (knots.len() - 1) / KNOTS as usize])
                            .collect();
                    }
                    (
                        Known::Other(Values::Numbers {
                            low,
                            high,
                            mean: low.midpoint(high),
                            deviation: high - low,
                        }),
                        knots,
                        Vec::new(),
                    )
                } else {
                    let present = observed
                        .iter()
                        .map(|value| if value.is_nan() { label_value(ABSENT) } else { *value });
                    let coded: Vec<f64> = present.take(2 * MOST_WHOLE_KNOTS as usize).collect();
                    let text =
                        |value: &f64| evidence.fields.label(*value).unwrap_or(ABSENT).to_owned();
                    let known = match sort {
                        Sort::Label => Known::Labels(coded.iter().map(text).zip(0..).collect()),
                        _ => Known::Codes(coded.iter().copied().zip(0..).collect()),
                    };
                    (known, (0..coded.len()).map(|code| code as f64).collect(), coded)
                };
                let cuts = knots.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
                self.levels.push(Level {
                    feature: self.features.len(),
                    name: evidence.field_name((0, port), key),
                    port,
                    key,
                    knots,
                    coded,
                });
                let feature = Feature { origin: Origin::Level(port, path.clone()), known };
                self.features.push(Coded {
                    feature,
                    values: Vec::new(),
                    cuts,
                    names_classes: false,
                });
            }
        }
    }
}
