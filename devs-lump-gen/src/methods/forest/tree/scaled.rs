//! A model whose times are the observed ones, times a smooth function of the number of jobs inside.
//!
//! Where jobs stay long, many are inside together and meet the same luck, so a million may tell no more than
//! a few dozen. Trees would learn those by heart. Here the explored runs give only how each kind's time grows.

use devs_core::__private::v2::Variable;
use devs_core::stats::Tally;

use crate::evidence::exits::VANISHED;
use crate::evidence::sample_path::{Event, SamplePath};
use crate::methods::forest::samples::{Sample, Samples};
use crate::methods::forest::{JobTables, plain_layout};
use crate::survey::Survey;
use crate::thresholds::forest::SCALE_BANDWIDTH;

/// The first paths are the observed ones.
pub(in crate::methods::forest) fn by_inside(
    survey: &Survey,
    paths: &[&SamplePath],
) -> Option<JobTables> {
    let layout = plain_layout(survey);
    let mut samples = Samples::new(survey, paths, &layout);
    let observed: usize = paths[..survey.observed.len()].iter().map(|path| path.usable.len()).sum();
    let (width, column) = (
        samples.data.variables.len(),
        samples.data.variables.iter().position(|variable| *variable == Variable::Inside)?,
    );
    let cuts = &samples.data.cuts[column];
    let sizes: Vec<f64> = (0..=cuts.len())
        .map(|bin| {
            Some(cuts.get(bin.saturating_sub(1))?.midpoint(*cuts.get(bin).or(cuts.last())?).ln_1p())
        })
        .collect::<Option<_>>()?;
    let bins: Vec<usize> = samples.data.bins.chunks(width).map(|row| row[column].into()).collect();
    // What a job finds tells little of a change in the rate while it stays, which would flatten the curves.
    let met: Vec<usize> = paths
        .iter()
        .flat_map(|path| mean_inside(path))
        .map(|inside| cuts.partition_point(|cut| inside > *cut))
        .collect();
    let mut logarithms = vec![vec![Tally::new(); sizes.len()]; layout.kinds];
    let mut models = vec![Vec::new(); layout.kinds];
    for (item, job) in
        samples.jobs.iter().enumerate().filter(|(_, job)| job.is_timed && job.after[0] > 0)
    {
        logarithms[usize::from(job.kind)][met[item]].record((job.after[0] as f64).ln());
        models[usize::from(job.kind)].extend((item < observed).then_some(item));
    }
    let curves: Vec<Vec<f64>> = logarithms.iter().map(|own| smoothed(&sizes, own)).collect();
    // Each explored job becomes an observed one of its kind that found as many inside.
    for item in 0..samples.jobs.len() {
        let job = samples.jobs[item];
        let (kind, mut time) = (usize::from(job.kind), job.after[0]);
        if item >= observed && job.is_timed && time > 0 && !models[kind].is_empty() {
            let model = models[kind][item % models[kind].len()];
            let factor = (curves[kind][bins[item]] - curves[kind][met[model]]).exp();
            samples.data.bins.copy_within(model * width..(model + 1) * width, item * width);
            samples.data.bins[item * width + column] = bins[item] as u8;
            samples.jobs[item] = samples.jobs[model];
            time = (factor * samples.jobs[model].after[0] as f64) as i64;
        }
        samples.jobs[item] = Sample { after: [time; 3], ..samples.jobs[item] };
    }
    Some(JobTables::grow(survey, &layout, &samples, |variable| {
        matches!(variable, Variable::Field(_) | Variable::ExitTaken | Variable::Inside)
    }))
}

/// For each usable job, the mean number of others inside while it was.
fn mean_inside(path: &SamplePath) -> Vec<f64> {
    let (mut means, mut inside, mut area, mut last) = (vec![0.0; path.visits.len()], 0.0, 0.0, 0.0);
    path.events(|now, event| {
        area += inside * (now.as_f64() - std::mem::replace(&mut last, now.as_f64()));
        match event {
            Event::Arrival(index) if path.visits[index].exit == VANISHED => {}
            Event::Arrival(index) => (means[index], inside) = (area, inside + 1.0),
            Event::Departure(index) => {
                inside -= 1.0;
                means[index] =
                    (area - means[index]) / (last - path.visits[index].arrival.as_f64()) - 1.0;
            }
        }
    });
    means.drain(path.usable.clone()).collect()
}

/// Local linear regression with a normal kernel. A bin counts by the root of its number, since its jobs are alike.
fn smoothed(places: &[f64], values: &[Tally]) -> Vec<f64> {
    let bandwidth =
        SCALE_BANDWIDTH * (values.iter().map(Tally::count).sum::<u64>() as f64).powf(-0.2);
    let at = |place: &f64| {
        let mut sums = [0.0; 5];
        for (other, values) in places.iter().zip(values).filter(|(_, values)| values.count() > 0) {
            let (x, y) = ((other - place) / bandwidth, values.mean());
            let weight =
                (values.count() as f64).sqrt() * (-x * x / 2.0).exp().max(f64::MIN_POSITIVE.sqrt());
            sums.iter_mut()
                .zip([1.0, x, y, x * x, x * y])
                .for_each(|(sum, term)| *sum += weight * term);
        }
        let [_, x, y, xx, xy] = sums.map(|sum| sum / sums[0]);
        // The small term keeps the slope finite where one bin stands alone.
        y - x * (xy - x * y) / (xx - x * x + 1e-3)
    };
    places.iter().map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_kept_to_its_ends_and_across_empty_bins() {
        let places: Vec<f64> = (0..40).map(|step| f64::from(step) / 20.0).collect();
        let of = |(index, place): (usize, &f64)| {
            std::iter::repeat_n(3.0 + 0.5 * place, index % 3).collect()
        };
        let curve = smoothed(&places, &places.iter().enumerate().map(of).collect::<Vec<Tally>>());
        assert!(
            places
                .iter()
                .zip(curve)
                .all(|(place, value)| (value - 3.0 - 0.5 * place).abs() < 0.002)
        );
    }
}
