//! The work that has arrived and is not yet done, if the whole component were one server.
//!
//! A server that is never idle while jobs wait has the same backlog whatever order it takes them in. So that
//! backlog tells a tree of the load, also under priorities or random access. It follows from the arrivals alone,
//! so no error of the tree can feed on itself.

use devs_core::__private::v2::Queue;

use super::queues::sizes;
use crate::evidence::exits::VANISHED;
use crate::evidence::sample_path::Event;
use crate::survey::Survey;
use crate::thresholds::queues::*;

/// A stretch in which the component was kept full.
struct Window {
    length: f64,
    /// The jobs of each kind that left in it, and last the sum of their sizes.
    left: Vec<f64>,
}

/// The queues, and the weight of each kind in them. There are none unless the component was seen kept full.
pub(super) fn find(survey: &Survey) -> Option<(Vec<Queue>, Vec<f64>)> {
    let fit = |size: Option<u8>| {
        let windows = windows(survey, size);
        let (works, error) = least_squares((windows.len() >= FEWEST_WINDOWS).then_some(&windows)?);
        Some((size, works, error))
    };
    let sized = sizes(survey).filter(|size| !survey.features[usize::from(*size)].names_classes);
    let fits = [None].into_iter().chain(sized.map(Some)).filter_map(fit);
    let (size, mut works, _) =
        fits.reduce(|best, next| if next.2 < SIZE_GAIN * best.2 { next } else { best })?;
    let (size, pace) = works
        .pop()
        .zip(size)
        .filter(|(pace, _)| *pace > 0.0)
        .map_or((None, 1.0), |it| (Some(it.1), it.0));
    let short = |value: f64| format!("{value:.4e}").parse().unwrap_or(value);
    let kinds = u32::MAX >> (32 - works.len());
    let queues = WORKLOAD_PACES.map(|share| Queue { kinds, size, pace: short(share * pace) });
    Some((queues.into(), works.iter().map(|work| short(work / pace)).collect()))
}

/// It counts as full with more jobs inside than were ever observed.
fn windows(survey: &Survey, size: Option<u8>) -> Vec<Window> {
    let full = survey.workloads.iter().map(|workload| workload.occupancy.most).max().unwrap_or(0);
    let (kinds, mut windows) = (survey.kinds.names.len(), Vec::new());
    for path in survey.paths() {
        let (mut inside, mut open) = (0, None::<(f64, usize, Vec<f64>)>);
        path.events(|now, event| match event {
            Event::Arrival(index) => inside += usize::from(path.visits[index].exit != VANISHED),
            Event::Departure(index) => {
                inside -= 1;
                if let Some((from, count, left)) = &mut open {
                    let job = &path.visits[index];
                    let size = size
                        .map(|size| survey.features[usize::from(size)].values[job.row as usize]);
                    left[survey.kind(job)] += 1.0;
                    left[kinds] += size.map_or(0.0, |size| size.max(0.0));
                    *count += 1;
                    if *count < full.max(FEWEST_IN_A_WINDOW) {
                        return;
                    }
                    windows
                        .push(Window { length: now.as_f64() - *from, left: std::mem::take(left) });
                }
                // Whether a window counts must not depend on how fast its own jobs left.
                open = (inside > FULL_FOR_A_WINDOW * full)
                    .then(|| (now.as_f64(), 0, vec![0.0; kinds + 1]));
            }
        });
    }
    windows
}

/// The works that are not negative and best add up to the windows' lengths, and their squared error. Those
/// that the windows do not tell apart stay as they start, which is equal.
fn least_squares(windows: &[Window]) -> (Vec<f64>, f64) {
    let count = windows[0].left.len();
    let sum = |term: &dyn Fn(&Window) -> f64| windows.iter().map(term).sum::<f64>();
    let usual = sum(&|it| it.length) / sum(&|it| it.left[..count - 1].iter().sum());
    let products: Vec<Vec<f64>> = (0..count)
        .map(|a| (0..count).map(|b| sum(&|it| it.left[a] * it.left[b])).collect())
        .collect();
    let wanted: Vec<f64> = (0..count).map(|a| sum(&|it| it.left[a] * it.length)).collect();
    let mut works = vec![usual; count];
    works[count - 1] = 0.0;
    for own in
        (0..count).cycle().take(DESCENT_ROUNDS * count).filter(|own| products[*own][*own] > 0.0)
    {
        let reached: f64 =
            products[own].iter().zip(&works).map(|(product, work)| product * work).sum();
        works[own] = (works[own] + (wanted[own] - reached) / products[own][own]).max(0.0);
    }
    let error = sum(&|it| {
        (it.length - it.left.iter().zip(&works).map(|(left, work)| left * work).sum::<f64>())
            .powi(2)
    });
    (works, error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_works_of_two_kinds_and_of_a_size_are_recovered() {
        let window = |index: u32| {
            let left = vec![
                f64::from(index % 7),
                f64::from(20 - index % 5),
                f64::from(100 + index * index % 31),
            ];
            Window { length: 3.0 * left[0] + 0.5 * left[1] + 0.02 * left[2], left }
        };
        let (works, error) = least_squares(&(0..100).map(window).collect::<Vec<_>>());
        let is_right =
            works.iter().zip([3.0, 0.5, 0.02]).all(|(own, right)| (own / right - 1.0).abs() < 1e-6);
        assert!(is_right && error < 1e-9, "{works:?}");
    }
}
