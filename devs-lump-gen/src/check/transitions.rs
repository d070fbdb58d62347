//! The trial of `phase` and `population`: each later transition is drawn from the state that the
//! base was in.

use std::cmp::Reverse;
use std::time::Instant;

use devs_core::rand_distr::{Binomial, Distribution};
use devs_core::validation::Runs;
use devs_core::{Result, Time};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Trial, seeds, too_little};
use crate::evidence::Evidence;
use crate::lump::Options;
use crate::report::{abridged, one_line};
use crate::{FitReport, automaton};

const MEASURES: [&str; 2] = ["transitions_known", "outputs_matched"];
const OUTPUTS_SHOWN: usize = 10;

pub(super) fn trial(evidence: &Evidence, report: &FitReport, options: &Options) -> Result<Trial> {
    let mut evidence = evidence.clone();
    let observation = &mut evidence.observations[0];
    let earlier = (observation.end - observation.warm).ticks() as f64 * options.split;
    let split = observation.warm + Time::from_ticks(earlier as u64);
    observation.held_out = split;
    let foretelling = automaton::foretell(&evidence, report.method, options)?;
    let (transitions, unforeseen) = (foretelling.transitions, foretelling.unforeseen);
    if !foretelling.is_enough() {
        return Err(too_little(format_args!("only {transitions} transitions were held out")));
    }
    let sent: Vec<f64> = foretelling.outputs.iter().map(|(_, sent)| *sent as f64).collect();
    let name = |(class, (name, _)): (usize, &(String, u64))| {
        (class, format!("sent {}", one_line(&abridged(name))))
    };
    let mut shown: Vec<_> = foretelling
        .outputs
        .iter()
        .enumerate()
        .filter(|(_, (_, sent))| *sent > 0)
        .map(name)
        .collect();
    shown.sort_by_key(|(class, _)| Reverse(foretelling.outputs[*class].1));
    shown.truncate(OUTPUTS_SHOWN);
    let measures = |known: f64, counts: &[f64]| -> Vec<(&str, f64)> {
        let deciding = MEASURES.into_iter().zip([known, 1.0 - foretelling.error_of(counts)]);
        deciding.chain(shown.iter().map(|(class, name)| (name.as_str(), counts[*class]))).collect()
    };
    let (mut base, mut lumped) = (Runs::default(), Runs::default());
    for seed in seeds(options, transitions as usize) {
        let (began, mut random) = (Instant::now(), Xoshiro256PlusPlus::seed_from_u64(seed));
        let counts = foretelling.counts(|count, chance| {
            Binomial::new(count as u64, chance).map_or(count, |law| law.sample(&mut random) as f64)
        });
        lumped.__add(
            measures(1.0 - unforeseen as f64 / transitions as f64, &counts),
            began.elapsed().as_secs_f64(),
        );
        base.__add(measures(1.0, &sent), 0.0);
    }
    let totals = [transitions, unforeseen].map(|count| count * lumped.replications() as u64);
    lumped.__set_lumping(report.method.name(), report.states, totals, Vec::new());
    let setting = format!(
        "The base is the {transitions} transitions from time {split} on. Each was drawn as the earlier ones foretell it, \
         from the state that the base was in. That shows neither holds nor errors that build up; a validation does."
    );
    Ok(Trial { deciding: MEASURES.to_vec(), base, lumped, setting, drift: None })
}
