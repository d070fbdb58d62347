//! The period in which a base follows the clock, as with shifts.
//!
//! Departures are compared with what the number inside would have them be. The difference has a line in its
//! spectrum if the base has a cycle, and may have one if only the arrivals do. So a period must also hold in
//! the explored runs, whose arrivals are out of step with the clock.

use std::f64::consts::TAU;

use devs_core::Time;

use super::cart::short_between;
use crate::evidence::sample_path::{Event, SamplePath};
use crate::parallel;
use crate::thresholds::clock::*;

/// The size of the transform.
const BINS: usize = 32_768;

/// Times with their weights, in order of time within each run.
type Points = Vec<(f64, f64)>;

/// Also tells whether it has seven parts that are much alike, as a week has.
pub(super) fn period(observed: &SamplePath, explored: &[&SamplePath]) -> Option<(Time, bool)> {
    let points = excess_departures(&[observed]);
    let (first, span) = (points.first()?.0, points.last()?.0 - points.first()?.0);
    let windows = (0..)
        .map(|zoom| span / ZOOM.powi(zoom))
        .take_while(|window| *window >= span.min(span * BINS as f64 / points.len() as f64 / ZOOM));
    let mut peaks: Vec<_> =
        windows.take(4).flat_map(|window| peaks(&points, first, window)).collect();
    peaks.sort_by(|a, b| b[0].total_cmp(&a[0]));
    let witnesses = if explored.is_empty() || peaks.is_empty() {
        points.clone()
    } else {
        excess_departures(explored)
    };
    let arrivals: Points =
        observed.usable().iter().map(|job| (job.arrival.as_f64(), 1.0)).collect();
    let holds = |frequency: f64| {
        coherence(&witnesses, frequency) > COHERENT
            && (!explored.is_empty() || coherence(&arrivals, frequency) < COHERENT)
    };
    let refined = peaks
        .iter()
        .take(MOST_PEAKS)
        .map(|[_, frequency, window]| refined(&points, *frequency, [*window, span]));
    let found = refined.into_iter().find(|frequency| holds(*frequency))?;
    // The strongest line may be a harmonic, as that of a day is of a week.
    let (mut frequency, mut has_weeks) = (found, false);
    while let Some(multiple) = [2, 3, 5, 7].into_iter().find(|multiple| {
        let lower = frequency / f64::from(*multiple);
        lower * span >= FEWEST_CYCLES
            && found / lower <= MOST_MULTIPLE
            && (1..*multiple + 2).any(|line| {
                line != *multiple
                    && holds(lower * f64::from(line))
                    && coherence(&points, lower * f64::from(line)) > COHERENT
            })
    }) {
        (frequency, has_weeks) = (frequency / f64::from(multiple), has_weeks || multiple == 7);
    }
    // A period is most likely a round number, and a run may be far longer than the observation.
    let doubt = PHASE_DOUBT / (found * span);
    let period = Time::new(short_between((1.0 - doubt) / frequency, (1.0 + doubt) / frequency))
        .ok()
        .filter(|period| *period > Time::ZERO)?;
    Some((period, has_weeks))
}

/// At each event: 1 for a departure, less the departures that were to be expected since the last.
fn excess_departures(paths: &[&SamplePath]) -> Points {
    let (mut events, mut by_count) = (Vec::new(), Vec::<[f64; 2]>::new());
    for path in paths {
        let (mut inside, mut last) = (0_usize, None);
        path.events(|now, event| {
            let (span, leaves) = (
                last.replace(now).map_or(0.0, |last: Time| (now - last).as_f64()),
                matches!(event, Event::Departure(_)),
            );
            let range = (4.0 * (inside as f64).ln_1p()) as usize;
            by_count.resize(by_count.len().max(range + 1), [0.0; 2]);
            by_count[range] = [by_count[range][0] + f64::from(leaves), by_count[range][1] + span];
            events.push((now.as_f64(), leaves, range, span));
            match event {
                Event::Arrival(index) => {
                    inside += usize::from(path.visits[index].departure.is_finite())
                }
                Event::Departure(_) => inside = inside.saturating_sub(1),
            }
        });
        if events.len() > MOST_POINTS {
            break;
        }
    }
    let expected = |range: usize, span: f64| {
        if span > 0.0 { span * by_count[range][0] / by_count[range][1] } else { 0.0 }
    };
    events
        .into_iter()
        .map(|(time, leaves, range, span)| (time, f64::from(leaves) - expected(range, span)))
        .collect()
}

/// The two strongest lines in the first part of the points: how far each stands above its surroundings, its
/// frequency, and the window.
fn peaks(points: &Points, first: f64, window: f64) -> Vec<[f64; 3]> {
    let mut bins = vec![0.0_f32; BINS];
    for (time, weight) in points.iter().take_while(|(time, _)| *time < first + window) {
        bins[(((time - first) / window * BINS as f64) as usize).min(BINS - 1)] += *weight as f32;
    }
    let Ok(bins) = <&mut [f32; BINS]>::try_from(&mut bins[..]) else { return Vec::new() };
    let powers: Vec<f64> =
        microfft::real::rfft_32768(bins).iter().map(|it| it.norm_sqr().into()).collect();
    let (mut found, mut from) = (Vec::new(), FEWEST_CYCLES as usize);
    while from < powers.len() {
        let to = (from + from.clamp(32, 512)).min(powers.len());
        let mut sorted = powers[from..to].to_vec();
        sorted.sort_by(f64::total_cmp);
        // The power of noise is exponential, with this mean.
        let (most, noise) = (sorted[sorted.len() - 1], sorted[sorted.len() / 2] / 2_f64.ln());
        let line = (from..to).find(|line| powers[*line] == most && most > LINE * noise);
        found.extend(line.map(|line| [most / noise, line as f64 / window, window]));
        from = to;
    }
    found.sort_by(|a, b| b[0].total_cmp(&a[0]));
    found.truncate(2);
    found
}

fn transform(points: &[(f64, f64)], frequency: f64) -> [f64; 2] {
    points.iter().fold([0.0; 2], |[real, imaginary], (time, weight)| {
        let (sine, cosine) = ((TAU * (time * frequency).fract()) as f32).sin_cos();
        [real + weight * f64::from(cosine), imaginary + weight * f64::from(sine)]
    })
}

/// The frequency near this one at which the power is greatest, in ever longer windows.
fn refined(points: &Points, mut frequency: f64, [mut window, span]: [f64; 2]) -> f64 {
    let mut reach = 1.0 / window;
    while reach * span > PHASE_DOUBT {
        let part = &points[..points.partition_point(|(time, _)| *time <= points[0].0 + window)];
        let powers = parallel::map(-4..=4, |step| {
            let offer = frequency + reach * f64::from(step) / 4.0;
            let [real, imaginary] = transform(part, offer);
            (real.hypot(imaginary), offer)
        });
        frequency = powers.iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(frequency, |it| it.1);
        (reach, window) = (reach / 4.0, (4.0 * window).min(span));
    }
    frequency
}

/// Rayleigh's statistic: how well the stretches of the points agree on the phase of a frequency. For noise it
/// is exponential with a mean of 1.
fn coherence(points: &Points, frequency: f64) -> f64 {
    let parts = points
        .chunks(points.len().div_ceil(STRETCHES).max(1))
        .map(|part| transform(part, frequency));
    let [real, imaginary, squares] =
        parts.fold([0.0; 3], |[a, b, c], [x, y]| [a + x, b + y, c + x * x + y * y]);
    (real * real + imaginary * imaginary) / squares
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::evidence::sample_path::Visit;

    /// One server with exponential times, whose mean depends on when a job starts.
    fn queue(seed: u64, mean: impl Fn(f64) -> f64) -> SamplePath {
        let (mut random, mut now, mut free) =
            (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed), 0.0, 0.0_f64);
        let visit = |row| {
            let [gap, work]: [f64; 2] =
                [(); 2].map(|()| random.sample(devs_core::rand_distr::Exp1));
            now += gap;
            free = free.max(now) + work * mean(free.max(now));
            Visit {
                arrival: Time::new(now).unwrap(),
                departure: Time::new(free).unwrap(),
                row,
                class: 0,
                exit: 1,
            }
        };
        SamplePath::plain(Arc::new((0..40_000).map(visit).collect()), 0..40_000)
    }

    #[test]
    fn a_week_of_shifts_is_found_exactly_and_a_steady_queue_has_no_period() {
        let shifts = |time: f64| if time % 24.0 < 8.0 || time % 168.0 > 144.0 { 0.8 } else { 0.4 };
        for seed in 0..3 {
            assert_eq!(period(&queue(seed, shifts), &[]), Some((Time::new(168).unwrap(), true)));
            assert_eq!(period(&queue(seed, |_| 0.7), &[]), None);
        }
    }
}
