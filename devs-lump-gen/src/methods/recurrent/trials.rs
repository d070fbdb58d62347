//! Compares a model without jobs with its base, both running free under the same policies.

use devs_core::__private::jobs::key_of;
use devs_core::__private::v4::{Filling, Recurrent};
use devs_core::Result;
use devs_core::stats::Tally;

use crate::diagnostics::{Warning, WarningKind};
use crate::evidence::Evidence;
use crate::explore::base::Base;
use crate::explore::policies::{Controls, Policy, Track};
use crate::methods::Runs;
use crate::noise::{Batched, Paired, Standing};
use crate::thresholds::judge::BATCHES;
use crate::thresholds::recurrent::*;

/// A run is also judged in so many parts, which shows the shape of its curve.
const PARTS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Messages,
    Total,
    Peak,
    Part(usize),
}

/// A measure with its output, its field and its name.
type Named = (Measure, u32, u64, String);
/// A policy with its steps, and the seeds of the policy and of the base.
type Plan = ((Policy, usize), [u64; 2]);

pub(super) struct Trials<'a> {
    controls: &'a Controls<'a>,
    measures: Vec<Named>,
    /// Each with its name, and the measures of each run of the base.
    all: Vec<(&'static str, Plan, Vec<Vec<f64>>)>,
}

/// How many times as much the totals of a model's runs scatter as the base's.
pub(super) struct Spread(Option<f64>);

impl<'a> Trials<'a> {
    pub(super) fn new(
        evidence: &Evidence,
        (controls, cell): (&'a Controls<'a>, &Recurrent),
        [steps, observed]: [usize; 2],
        run_base: impl Fn(&[Plan]) -> Vec<Result<Track, String>>,
    ) -> Self {
        let mut measures = Vec::new();
        for channel in cell.channels.iter() {
            let name = &evidence.ports.0[1][channel.port as usize].0;
            measures.push((
                Measure::Messages,
                channel.port,
                0,
                format!("the number of messages at `{name}`"),
            ));
            for (path, _) in channel
                .fields
                .iter()
                .filter(|(_, it)| matches!(it, Filling::Drawn(_) | Filling::Total(_)))
            {
                let (key, name) =
                    (key_of(path), evidence.field_name((1, channel.port), key_of(path)));
                let parts = (0..PARTS).map(|part| {
                    (
                        Measure::Part(part),
                        format!("the total of {name} in part {} of {PARTS}", part + 1),
                    )
                });
                let all = [
                    (Measure::Total, format!("the total of {name}")),
                    (Measure::Peak, format!("the peak of {name}")),
                ];
                measures.extend(
                    all.into_iter()
                        .chain(parts)
                        .map(|(measure, words)| (measure, channel.port, key, words)),
                );
            }
        }
        let has_inputs = !controls.senses.is_empty();
        let policies = [
            Some(("the observed inputs", Policy::Observed(1), observed.min(LONG_TRIAL * steps))),
            has_inputs.then_some(("inputs held at random", Policy::Held, steps)),
            has_inputs.then_some((
                "inputs that follow an output",
                Policy::Feedback { is_rising: true, is_integral: false },
                steps,
            )),
            Some(("a longer run", Policy::Wandering, LONG_TRIAL * steps)),
        ];
        let mut trials = Self { controls, measures, all: Vec::new() };
        // No explored run has these seeds.
        for ((name, policy, steps), seed) in
            policies.into_iter().flatten().zip((1..).map(|number: u64| number << 32))
        {
            let plans: Vec<Plan> = (0..REPLICATIONS[0] as u64)
                .map(|run| ((policy, steps), [seed, seed + run]))
                .collect();
            let runs = run_base(&plans)
                .into_iter()
                .flatten()
                .map(|track| trials.measure(&track))
                .collect();
            trials.all.push((name, plans[0], runs));
        }
        trials
    }

    fn measure(&self, track: &Track) -> Vec<f64> {
        let value = |(measure, port, key, _): &Named| {
            let span = match measure {
                Measure::Part(part) => {
                    [*part, part + 1].map(|edge| self.controls.time_of(track.steps * edge / PARTS))
                }
                _ => [self.controls.start, self.controls.time_of(track.steps)],
            };
            let own = track
                .signals
                .iter()
                .filter(|note| note.port == *port && (span[0]..span[1]).contains(&note.time));
            // Sizes are summed, since a total near zero would have no relative error.
            let sizes = own.map(|note| note.get(*key).abs());
            match measure {
                Measure::Messages => sizes.count() as f64,
                Measure::Peak => sizes.fold(0.0, f64::max),
                _ => sizes.sum(),
            }
        };
        self.measures.iter().map(value).collect()
    }

    pub(super) fn compare(&self, model: &dyn Base) -> Result<(Runs, Spread)> {
        let (mut all, mut ratios) = (Vec::new(), Tally::new());
        for (name, (policy, [seed, _]), of_base) in &self.all {
            let run = |run: usize| {
                Ok(self.measure(&self.controls.run(model, *policy, [*seed, run as u64])?))
            };
            let own =
                (0..REPLICATIONS[0] * REPLICATIONS[1]).map(run).collect::<Result<Vec<_>>>()?;
            let tally = |runs: &[Vec<f64>], index: usize, batch: Option<usize>| -> Tally {
                runs.iter()
                    .skip(batch.unwrap_or(0))
                    .step_by(batch.map_or(1, |_| BATCHES))
                    .map(|run| run[index])
                    .collect()
            };
            let pair = |(index, (measure, .., words)): (usize, &Named)| {
                if *measure == Measure::Total {
                    let [base, own] =
                        [of_base, &own].map(|runs| tally(runs, index, None).variance());
                    ratios.extend(Some((own / base).ln() / 2.0).filter(|it| it.is_finite()));
                }
                // A part may be near zero, so it counts as a share of the mean part.
                let total = self.measures[..=index]
                    .iter()
                    .rposition(|it| it.0 == Measure::Total)
                    .filter(|_| matches!(measure, Measure::Part(_)));
                let unit = total
                    .map(|total| tally(of_base, total, None).mean() / PARTS as f64)
                    .filter(|unit| *unit > 0.0)
                    .unwrap_or(1.0);
                Paired {
                    names: [words.clone(), words.clone()],
                    standing: match measure {
                        Measure::Total | Measure::Peak | Measure::Messages => Standing::Headline,
                        Measure::Part(_) => Standing::Points,
                    },
                    is_time: *measure != Measure::Messages,
                    sides: [of_base, &own].map(|runs| {
                        Batched::from_fn(|batch| tally(runs, index, batch).mean() / unit)
                    }),
                }
            };
            all.push(((*name).to_owned(), self.measures.iter().enumerate().map(pair).collect()));
        }
        Ok((all, Spread((ratios.count() > 0).then(|| ratios.mean().exp()))))
    }
}

impl Spread {
    pub(super) fn excess(&self) -> Option<f64> {
        self.0.filter(|ratio| *ratio > 1.0)
    }

    pub(super) fn handicap(&self) -> f64 {
        self.0.map_or(0.0, |ratio| SPREAD_WEIGHT * ratio.ln().abs().min(2.0))
    }

    pub(super) fn note(&self) -> Option<String> {
        self.0.map(|ratio| {
            format!("the totals of its runs scatter {ratio:.2} times as much as the base's")
        })
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        let cause = self
            .note()
            .filter(|_| self.0.is_some_and(|ratio| ratio.ln().abs() > SPREAD_FACTOR.ln()))?;
        Some(
            WarningKind::Spread.with(
                cause,
                "Use it for means over runs, and not for the chance of an extreme run",
            ),
        )
    }
}
