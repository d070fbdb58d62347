//! The trial of `phase` and `population`: each later transition is drawn from the state that the
//! base was in.

use std::cmp::Reverse;
use std::time::Instant;

use devs_core::__private::Tolerance;
use devs_core::rand_distr::{Binomial, Distribution};
use devs_core::validation::Runs;
use devs_core::{Result, Time};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Trial, seeds, too_little, within_tolerance};
use crate::FitReport;
use crate::fit::automaton;
use crate::judge::shares::{chance_factor, sampling_noise};
use crate::observe::Evidence;
use crate::options::Options;
use crate::wording::{abridged, one_line};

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
    let expected = foretelling.counts(|count, chance| count * chance);
    // Each output is judged by its own size, beyond what sampling noise explains.
    let allowed = |class: usize| {
        let judged = transitions as f64;
        let fitted_on = judged * options.split / (1.0 - options.split);
        let noise =
            sampling_noise((expected[class] / judged, fitted_on), (sent[class] / judged, judged));
        options.tolerance * sent[class] + chance_factor(sent.len()) * noise * judged
    };
    let is_missed = |class: usize| (expected[class] - sent[class]).abs() > allowed(class);
    let mut shown: Vec<_> = foretelling.outputs.iter().enumerate().map(name).collect();
    shown.retain(|(class, _)| sent[*class] > 0.0 || is_missed(*class));
    shown.sort_by_key(|(class, _)| Reverse((is_missed(*class), foretelling.outputs[*class].1)));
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
    let mut tolerances = within_tolerance(MEASURES, options);
    let own =
        |(class, measure)| Tolerance { measure, relative: None, absolute: Some(allowed(class)) };
    tolerances.extend(shown.into_iter().map(own));
    Ok(Trial { tolerances, base, lumped, setting, drift: None, recent: None })
}
