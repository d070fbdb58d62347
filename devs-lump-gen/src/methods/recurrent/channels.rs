//! When each output sends, and which fields of its messages the cell must draw.

use devs_core::__private::trace::{MAX_FIELDS, Sort};
use devs_core::__private::v4::{Channel, Draw, Filling, Pace, Recurrent};
use devs_core::stats::Tally;

use super::inputs::distinct;
use crate::diagnostics::{OBSERVE_LONGER, Refusal, RefusalKind};
use crate::evidence::events::Note;
use crate::evidence::roles::Role;
use crate::evidence::{Evidence, Observation};
use crate::explore::policies::{Controls, Track};
use crate::thresholds::recurrent::*;

/// For each step, the value of each draw, or NaN.
pub(super) type Targets = Vec<f64>;

/// The ticks to the first step and between two, and for each output that sends, its first step and the steps
/// between its messages if they come on a period.
type Paces = Vec<(u32, Option<(u32, u32)>)>;

pub(super) fn paces(
    evidence: &Evidence,
    observation: &Observation,
) -> Result<([u64; 2], Paces), Refusal> {
    let (signals, start) = (&observation.events.signals, observation.start);
    if signals.len() < FEWEST_MESSAGES {
        return Err(RefusalKind::TooLittleObserved
            .with(format!("only {} signals were observed", signals.len()), OBSERVE_LONGER));
    }
    let periodic = |port: u32| {
        let times: Vec<u64> = signals
            .iter()
            .filter(|note| note.port == port)
            .map(|note| (note.time - start).ticks())
            .collect();
        let gap = times.get(2).map(|third| third - times[1]).filter(|gap| *gap > 0);
        (!times.is_empty()).then(|| {
            (
                port,
                gap.filter(|gap| times.windows(2).all(|pair| pair[1] - pair[0] == *gap))
                    .map(|gap| [times[0], gap]),
            )
        })
    };
    let all: Vec<_> = evidence.roles.ports(Role::Signal).filter_map(periodic).collect();
    let span = (observation.end - start).ticks();
    let [first, period] = all
        .iter()
        .filter_map(|(_, it)| *it)
        .min_by_key(|[_, gap]| *gap)
        .unwrap_or([0, (span / signals.len().min(MOST_STEPS) as u64).max(1)]);
    let first = first % period;
    let pace = |[own, gap]: [u64; 2]| {
        (own % period == first && gap % period == 0)
            .then(|| ((own / period) as u32, (gap / period) as u32))
    };
    Ok(([first, period], all.into_iter().map(|(port, own)| (port, own.and_then(pace))).collect()))
}

/// A field that follows from the clock or counts the messages.
fn rule<'a>(
    runs: impl Iterator<Item = &'a [Note]> + Clone,
    (port, key): (u32, u64),
) -> Option<Filling> {
    let points = |by_time: bool| {
        runs.clone().flat_map(move |notes| {
            let own = notes.iter().filter(move |note| note.port == port).enumerate();
            own.map(move |(index, note)| {
                (if by_time { note.time.as_f64() } else { index as f64 }, note.get(key))
            })
        })
    };
    let line = |by_time: bool| {
        let (first, last) = (
            points(by_time).next()?,
            points(by_time).take(1_000).max_by(|a, b| a.0.total_cmp(&b.0))?,
        );
        let slope: f64 = format!("{:.9e}", (last.1 - first.1) / (last.0 - first.0)).parse().ok()?;
        let level = first.1 - slope * first.0;
        let level = if (level - level.round()).abs() < 1e-6 { level.round() } else { level };
        points(by_time)
            .all(|(x, y)| (level + slope * x - y).abs() <= 1e-9 * y.abs().max(1.0))
            .then_some((level, slope))
    };
    line(true)
        .map(|(lead, growth)| Filling::Stamp(lead, growth))
        .or_else(|| line(false).map(|(first, step)| Filling::Serial(first, step)))
}

/// The outputs and the keys of the numbers that vary by no rule in the first observation.
pub(super) fn measured_fields(evidence: &Evidence) -> Vec<(u32, u64)> {
    let signals = evidence
        .observations
        .iter()
        .map(|it| &it.events.signals[..])
        .find(|it| !it.is_empty())
        .unwrap_or_default();
    let of_port = |port: u32| {
        signals
            .iter()
            .find(|note| note.port == port)
            .into_iter()
            .flat_map(move |note| note.fields.iter().map(move |(key, _)| (port, *key)))
    };
    let is_number = |(_, key): &(u32, u64)| {
        evidence.fields.paths.get(key).is_some_and(|(_, sort)| *sort != Sort::Label)
    };
    let is_measured = |field: &(u32, u64)| {
        distinct(signals, field.0, field.1).len() > 1
            && rule([signals].into_iter(), *field).is_none()
    };
    evidence
        .roles
        .ports(Role::Signal)
        .flat_map(of_port)
        .filter(is_number)
        .filter(is_measured)
        .collect()
}

/// A cell without weights, and what it should draw in each track.
pub(super) fn layout(
    evidence: &Evidence,
    observation: &Observation,
    (controls, paces): (&Controls<'_>, &Paces),
    tracks: &[Track],
) -> Result<(Recurrent, Vec<Targets>), Refusal> {
    let (runs, mut columns, mut draws, mut channels) =
        (|| tracks.iter().map(|track| &track.signals[..]), Vec::new(), Vec::new(), Vec::new());
    let step_of = |note: &Note| {
        (note.time >= controls.time_of(0))
            .then(|| ((note.time - controls.time_of(0)).ticks() / controls.clock[1]) as usize)
    };
    // For each track and step: the number of an output's messages, and the sum of a field.
    let sums = |port: u32, key: u64| {
        let of_track = |track: &Track| {
            let mut sums = vec![[0.0; 2]; track.steps];
            for (step, note) in track
                .signals
                .iter()
                .filter(|note| note.port == port)
                .filter_map(|note| Some((step_of(note)?, note)))
            {
                sums[step] = [sums[step][0] + 1.0, sums[step][1] + note.get(key)];
            }
            sums
        };
        tracks.iter().map(of_track).collect::<Vec<_>>()
    };
    let mut add = |column: Vec<Vec<f64>>, is_whole: bool| {
        draws.push(draw(column.iter().flatten().copied(), is_whole));
        columns.push(column);
        draws.len() as u8 - 1
    };
    for &(port, pace) in paces {
        let (name, notes) = (&evidence.ports.0[1][port as usize].0, || {
            runs().flatten().filter(|note| note.port == port)
        });
        let example = observation.matching.schema.examples.iter().find(|text| {
            text.strip_prefix(name.as_str()).is_some_and(|rest| rest.starts_with(' '))
        });
        let (Some(example), Some(first)) =
            (example, observation.events.signals.iter().find(|note| note.port == port))
        else {
            continue;
        };
        let refuse = |what: &str| {
            Err(RefusalKind::Unsupported.with(
                format!("the messages at `{name}` {what}"),
                format!("Send plain numbers, or say `.role({name:?}, Role::Ignored)`"),
            ))
        };
        let path = |key: &u64| {
            evidence
                .fields
                .paths
                .get(key)
                .map_or(("", Sort::Label), |(path, sort)| (path.as_str(), *sort))
        };
        let read = first
            .fields
            .iter()
            .map(|(key, _)| path(key))
            .filter(|(path, sort)| *sort != Sort::Label && !path.ends_with("len"))
            .count();
        if numerals(&example[name.len()..]) > read || evidence.fields.paths.len() >= MAX_FIELDS {
            return refuse("have more numbers than can be read, as in a list of more than 8");
        } else if notes()
            .any(|note| !note.fields.iter().map(|it| it.0).eq(first.fields.iter().map(|it| it.0)))
        {
            return refuse("do not all have the same fields");
        }
        let count = || {
            sums(port, 0).iter().map(|own| own.iter().map(|[count, _]| *count).collect()).collect()
        };
        let (pace, mut fields) = (
            pace.map_or_else(
                || Pace::Random(add(count(), true)),
                |(first, steps)| Pace::Every(first, steps),
            ),
            Vec::new(),
        );
        for (key, value) in
            first.fields.iter().filter(|(key, value)| notes().any(|note| note.get(*key) != *value))
        {
            let (path, sort) = path(key);
            if sort == Sort::Label || !value.is_finite() {
                return refuse("differ in more than their numbers");
            }
            let filling = rule(runs(), (port, *key)).unwrap_or_else(|| {
                let means: Vec<Vec<f64>> = sums(port, *key)
                    .iter()
                    .map(|own| own.iter().map(|[count, sum]| sum / count).collect())
                    .collect();
                let rises: Vec<Vec<f64>> = means.iter().map(|own| rises(own)).collect();
                let is_total = matches!(pace, Pace::Every(..))
                    && !rises.iter().flatten().any(|rise| *rise < 0.0);
                if is_total {
                    Filling::Total(add(rises, sort == Sort::Whole))
                } else {
                    Filling::Drawn(add(means, sort == Sort::Whole))
                }
            });
            fields.push((path.to_owned().into(), filling));
        }
        channels.push(Channel {
            port,
            pace,
            example: example.clone().into(),
            fields: fields.into(),
        });
    }
    if !(1..=MOST_VALUES).contains(&draws.len()) {
        let cause = format!(
            "its outputs have {} numbers that vary, and it takes from 1 to {MOST_VALUES}",
            draws.len()
        );
        return Err(
            RefusalKind::Limit.with(cause, "Use `phase`, or ignore some outputs with `role`")
        );
    }
    let targets = |(index, track): (usize, &Track)| {
        (0..track.steps)
            .flat_map(|step| columns.iter().map(move |column| column[index][step]))
            .collect()
    };
    let [first, period] = controls.clock;
    let cell = Recurrent {
        first,
        period,
        senses: controls.senses.clone().into(),
        draws: draws.into(),
        channels: channels.into(),
        ..Recurrent::default()
    };
    Ok((cell, tracks.iter().enumerate().map(targets).collect()))
}

/// From each value that is present to the next, and from 0 to the first.
fn rises(values: &[f64]) -> Vec<f64> {
    values
        .iter()
        .scan(0.0, |last, value| {
            Some(if value.is_nan() { *value } else { value - std::mem::replace(last, *value) })
        })
        .collect()
}

/// The numbers in RON, outside its strings.
fn numerals(text: &str) -> usize {
    let words = text
        .split('"')
        .step_by(2)
        .flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && !"_.-+'".contains(c)));
    words
        .filter(|word| word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()))
        .count()
}

/// A whole number that is never negative is drawn as a count.
fn draw(values: impl Iterator<Item = f64> + Clone, is_whole: bool) -> Draw {
    let values = values.filter(|value| value.is_finite());
    let all: Tally = values.clone().collect();
    let (is_count, margin) = (is_whole && all.min() >= 0.0, (all.max() - all.min()) / 2.0);
    // An extreme that comes again and again is a bound, such as a capacity, and what never changed its sign keeps it.
    let is_bound = |extreme: f64| {
        values.clone().filter(|value| *value == extreme).count() as f64
            > AT_A_BOUND * all.count() as f64
    };
    let lowest = if all.min() >= 0.0 { (all.min() - margin).max(0.0) } else { all.min() - margin };
    let limits = (
        if is_bound(all.min()) { all.min() } else { lowest },
        all.max() + if is_bound(all.max()) { 0.0 } else { margin },
    );
    let scaled: Tally = if is_count {
        values.map(|value| (value.sqrt() + 0.5).ln()).collect()
    } else {
        all.clone()
    };
    let scale = Some(scaled.variance().sqrt()).filter(|scale| *scale > 0.0).unwrap_or(1.0);
    Draw {
        is_count,
        is_whole,
        centre: scaled.mean(),
        scale,
        range: (all.min(), all.max()),
        limits,
        least_mean: 0.0,
    }
}
