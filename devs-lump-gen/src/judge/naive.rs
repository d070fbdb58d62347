//! The model that a method must beat: independent draws from the histogram of each kind of job.

use devs_core::{Result, Time};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::measures::Scheme;
use crate::evidence::exits::{UNKNOWN, VANISHED};
use crate::evidence::sample_path::Visit;
use crate::explore::base::{Base, Run, settled_on_entry};
use crate::thresholds::judge::NAIVE_SAMPLE;

pub(super) struct Naive<'a> {
    scheme: &'a Scheme<'a>,
    /// The jobs of each group, and last those of all, for a group that has none.
    samples: Vec<Vec<&'a Visit>>,
}

impl<'a> Naive<'a> {
    pub(super) fn new(scheme: &'a Scheme<'a>, stretches: &[&'a [Visit]]) -> Self {
        let stride = stretches.iter().map(|jobs| jobs.len()).sum::<usize>() / NAIVE_SAMPLE + 1;
        let mut samples = vec![Vec::new(); scheme.groups + 1];
        for job in stretches
            .iter()
            .flat_map(|jobs| jobs.iter().step_by(stride))
            .filter(|job| job.exit != UNKNOWN)
        {
            for group in [scheme.group(job), scheme.groups] {
                samples[group].push(job);
            }
        }
        Self { scheme, samples }
    }
}

impl Base for Naive<'_> {
    fn start(&self, seed: u64) -> Result<Box<dyn Run + '_>> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Ok(settled_on_entry(move |now, job, pass| {
            let drawn = [self.scheme.group(job), self.scheme.groups]
                .into_iter()
                .find_map(|group| self.samples[group].choose(&mut random));
            let Some(drawn) = drawn else { return (now, VANISHED) };
            let shifted = |time: Time| now + (time - drawn.arrival).min(Time::MAX);
            if let Some((path, index)) =
                self.scheme.survey.and_then(|survey| survey.observed_job(drawn.row))
            {
                path.stays(index)
                    .filter_map(|stay| Some((stay.until, stay.next?)))
                    .for_each(|(time, next)| pass(shifted(time), next - 1));
            }
            (shifted(drawn.departure), drawn.exit)
        }))
    }
}
