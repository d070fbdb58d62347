//! The measures by which a model's jobs are compared with the base's.

use std::ops::Range;

use devs_core::__private::v2::NO_LANE;
use devs_core::stats::{Quantiles, Tally};

use crate::evidence::Evidence;
use crate::evidence::exits::{UNKNOWN, VANISHED};
use crate::evidence::sample_path::Visit;
use crate::noise::{Batched, Paired, Standing};
use crate::survey::Survey;
use crate::survey::order::overtakers;
use crate::thresholds::judge::{
    BATCHES, FEWEST_FOR_FAR_TAIL, FEWEST_TIMES, GAPS_IN_A_ROW, LEAST_BATCH, LOAD_DOWNSTREAM,
};
use crate::wording::{abridged, one_line};

/// A group is a kind of job where there is a survey of a base, and else a class.
#[derive(Clone, Copy, PartialEq)]
enum Subset {
    All,
    Group(usize),
    Exit(usize),
}

#[derive(Clone, Copy)]
enum Measure {
    Mean(Subset),
    Tail(Subset),
    FarTail(Subset),
    /// Of the jobs of a subset that take an exit.
    Share(Subset, usize),
    /// The share of the jobs that take the exit which they took when observed.
    SameExit,
    /// The share that overtake one which they should not.
    Overtaking,
    /// The mean number that leave together.
    Together,
    Downstream,
    /// Of a generator's gaps: 1 for a Poisson stream.
    Dispersion,
}

/// What is measured of some evidence.
pub(crate) struct Scheme<'a> {
    evidence: &'a Evidence,
    pub(super) survey: Option<&'a Survey>,
    pub(super) groups: usize,
    exits: usize,
    measures: Vec<Measure>,
    /// The output at which the times end, if that is a milestone.
    milestone: Option<&'a str>,
}

/// The measures of one stretch of jobs.
#[derive(Clone)]
pub(crate) struct Profile {
    /// Each with the number of jobs that it rests on.
    pub(crate) values: Vec<(Batched, u64)>,
    pub(crate) times: Quantiles,
}

impl Profile {
    /// That of several runs on the same arrivals.
    #[cfg(feature = "programs")]
    pub(crate) fn mean(runs: &[Self]) -> Self {
        let value = |index: usize| {
            let own = runs.iter().map(move |run| run.values[index]);
            (Batched::mean(own.clone().map(|it| it.0)), own.map(|it| it.1).sum())
        };
        let mut times = Quantiles::new();
        runs.iter().for_each(|run| times.merge(&run.times));
        Self { values: (0..runs[0].values.len()).map(value).collect(), times }
    }
}

/// The times of each group and then of each exit, and the count for each group and exit.
#[derive(Clone)]
struct Sums(Vec<(f64, Quantiles)>, Vec<u64>);

impl<'a> Scheme<'a> {
    /// With a survey, the jobs must be rows of it.
    pub(crate) fn new(evidence: &'a Evidence, survey: Option<&'a Survey>) -> Self {
        let (groups, exits) = survey
            .map_or((evidence.classes.len().max(1), evidence.exits.count()), |it| {
                (it.kinds.names.len(), it.exits.count())
            });
        let of_groups = || (0..groups).filter(|_| groups > 1).map(Subset::Group);
        let outputs = || (1..exits).filter(|_| survey.is_none() && exits > 2);
        let timed = [Subset::All].into_iter().chain(of_groups()).chain(outputs().map(Subset::Exit));
        let mut measures: Vec<_> =
            timed.flat_map(|subset| [Measure::Mean(subset), Measure::Tail(subset)]).collect();
        measures.extend(outputs().map(|exit| Measure::Share(Subset::All, exit)));
        if survey.is_some() || evidence.program.is_some() {
            measures.extend(of_groups().chain([Subset::All]).map(Measure::FarTail));
        }
        if survey.is_none() && evidence.program.is_some() {
            measures.push(Measure::Share(Subset::All, VANISHED.into()));
        } else if survey.is_some() {
            let shared = of_groups().chain((groups == 1).then_some(Subset::All));
            measures.extend(
                shared.flat_map(|subset| (0..exits).map(move |exit| Measure::Share(subset, exit))),
            );
            measures.extend([
                Measure::SameExit,
                Measure::Overtaking,
                Measure::Together,
                Measure::Downstream,
            ]);
        }
        measures.extend(evidence.is_generator().then_some(Measure::Dispersion));
        Self { evidence, survey, groups, exits, measures, milestone: None }
    }

    /// One for each milestone, which measures the jobs as if they left there.
    pub(crate) fn of_milestones(&self) -> Vec<Self> {
        let is_kept = |measure: &Measure| {
            matches!(
                measure,
                Measure::Mean(_) | Measure::Tail(_) | Measure::FarTail(_) | Measure::Share(_, 1)
            )
        };
        let of = |port: &u32| Self {
            measures: self.measures.iter().copied().filter(is_kept).collect(),
            milestone: Some(&self.evidence.ports.0[1][*port as usize].0),
            ..*self
        };
        self.evidence.milestones.iter().map(of).collect()
    }

    /// Only the mean and the 95th percentile of all jobs.
    pub(crate) fn headlines(&self) -> Self {
        Self { measures: self.measures[..2].to_vec(), ..*self }
    }

    #[inline]
    pub(super) fn group(&self, job: &Visit) -> usize {
        self.survey.map_or(job.class.into(), |survey| survey.kind(job))
    }

    /// Measures the jobs with these indices. `gap` is the base's mean time between arrivals. With
    /// `is_record`, only jobs whose features decide their exit are compared with it: the others would
    /// always agree in the base.
    pub(crate) fn profile(
        &self,
        range: Range<usize>,
        job: impl Fn(usize) -> Visit,
        gap: f64,
        is_record: bool,
    ) -> Profile {
        let batch = |number: usize| {
            let [from, to] =
                [number, number + 1].map(|edge| range.start + range.len() * edge / BATCHES);
            (from..to).map(&job).filter(|job| job.exit != UNKNOWN)
        };
        let sums: [Sums; BATCHES] = std::array::from_fn(|number| self.sums(batch(number)));
        let mut whole = self.sums([].into_iter());
        for Sums(times, counts) in &sums {
            whole.0.iter_mut().zip(times).for_each(|(all, own)| add(all, own));
            whole.1.iter_mut().zip(counts).for_each(|(all, own)| *all += own);
        }
        let value = |measure: &Measure| {
            let of_sums = |sums: &Sums| self.of_sums(*measure, sums);
            if let Some((whole, count)) = of_sums(&whole) {
                return (
                    Batched {
                        whole,
                        batches: sums
                            .each_ref()
                            .map(|sums| of_sums(sums).map_or(f64::NAN, |it| it.0)),
                    },
                    count,
                );
            }
            let of = |jobs: Vec<Visit>| self.of_sequence(*measure, &jobs, gap, is_record);
            let batches = std::array::from_fn(|number| of(batch(number).collect()));
            let whole = match measure {
                // It has the differences between batches too.
                Measure::Dispersion => of((0..BATCHES).flat_map(batch).collect()),
                _ => batches.into_iter().filter(|value| !value.is_nan()).collect::<Tally>().mean(),
            };
            (Batched { whole, batches }, range.len() as u64)
        };
        Profile {
            values: self.measures.iter().map(value).collect(),
            times: self.times(Subset::All, &whole).1,
        }
    }

    fn sums(&self, jobs: impl Iterator<Item = Visit>) -> Sums {
        let times_exits =
            self.measures.iter().any(|measure| matches!(measure, Measure::Mean(Subset::Exit(_))));
        let Sums(mut times, mut counts) = Sums(
            vec![Default::default(); self.groups + self.exits],
            vec![0; self.groups * self.exits],
        );
        // Only a survey and a program tell a job that vanished from one that is still inside.
        let counts_lost = self.survey.is_some() || self.evidence.program.is_some();
        for job in jobs.filter(|job| job.exit != VANISHED || counts_lost) {
            let (group, exit) = (self.group(&job), usize::from(job.exit));
            counts[group * self.exits + exit] += 1;
            let Some(time) = job.sojourn() else { continue };
            for index in [group].into_iter().chain(times_exits.then_some(self.groups + exit)) {
                times[index].0 += time;
                times[index].1.record(time);
            }
        }
        Sums(times, counts)
    }

    fn groups_of(&self, subset: Subset) -> Range<usize> {
        match subset {
            Subset::All => 0..self.groups,
            Subset::Group(group) => group..group + 1,
            Subset::Exit(exit) => self.groups + exit..self.groups + exit + 1,
        }
    }

    fn times(&self, subset: Subset, sums: &Sums) -> (f64, Quantiles) {
        let mut all = Default::default();
        sums.0[self.groups_of(subset)].iter().for_each(|own| add(&mut all, own));
        all
    }

    /// A measure that does not depend on the order of the jobs, and the number that it rests on.
    fn of_sums(&self, measure: Measure, sums: &Sums) -> Option<(f64, u64)> {
        Some(match measure {
            Measure::Mean(subset) | Measure::Tail(subset) => {
                let (sum, times) = self.times(subset, sums);
                let is_mean = matches!(measure, Measure::Mean(_));
                (
                    if is_mean { sum / times.count() as f64 } else { times.quantile(0.95) },
                    times.count(),
                )
            }
            Measure::FarTail(subset) => {
                let (_, times) = self.times(subset, sums);
                (times.quantile(0.99), times.count())
            }
            Measure::Share(subset, exit) => {
                let rows = || {
                    self.groups_of(subset).map(|group| &sums.1[group * self.exits..][..self.exits])
                };
                let all: u64 = rows().flatten().sum();
                (rows().map(|row| row[exit]).sum::<u64>() as f64 / all as f64, all)
            }
            _ => return None,
        })
    }

    fn of_sequence(&self, measure: Measure, jobs: &[Visit], gap: f64, is_record: bool) -> f64 {
        match (measure, self.survey) {
            (Measure::SameExit, Some(survey)) => {
                let compared = jobs
                    .iter()
                    .filter(|job| !is_record || survey.is_exit_certain[job.row as usize]);
                compared
                    .map(|job| f64::from(job.exit == survey.observed_exits[job.row as usize]))
                    .collect::<Tally>()
                    .mean()
            }
            (Measure::Overtaking, Some(survey)) => {
                let in_lane = overtakers(jobs, |index| {
                    Some(survey.lane(&jobs[index])).filter(|lane| *lane != NO_LANE).map(u64::from)
                });
                let by_key = survey.order_key().map_or(0, |key| {
                    overtakers(jobs, |index| {
                        Some(
                            survey.features[key].values[jobs[index].row as usize]
                                .to_bits()
                                .rotate_left(32),
                        )
                    })
                });
                (in_lane + by_key) as f64 / jobs.len() as f64
            }
            (Measure::Together, _) => {
                let left = departures(jobs);
                left.len() as f64 / left.chunk_by(|a, b| a == b).count() as f64
            }
            (Measure::Downstream, _) => time_in_queue(
                departures(jobs).iter().map(|(time, _)| time.as_f64()),
                LOAD_DOWNSTREAM * gap,
            ),
            _ => dispersion(&jobs.iter().filter_map(Visit::sojourn).collect::<Vec<_>>()),
        }
    }

    /// Each measure in the base, and as the mean of a model's runs.
    pub(crate) fn pair(&self, base: &Profile, runs: &[Profile]) -> Vec<Paired> {
        let pair = |(index, measure): (usize, &Measure)| {
            let (standing, fewest) = match measure {
                Measure::Mean(Subset::All) => (Standing::Headline, FEWEST_TIMES[0]),
                Measure::Tail(Subset::All) => (Standing::Headline, FEWEST_TIMES[2]),
                Measure::Tail(_) => (Standing::Detail, FEWEST_TIMES[2]),
                Measure::FarTail(_) => (Standing::FarTail, FEWEST_FOR_FAR_TAIL),
                Measure::Mean(_) | Measure::Together => (Standing::Detail, FEWEST_TIMES[1]),
                Measure::Share(..) => (Standing::Share, FEWEST_TIMES[1]),
                Measure::SameExit | Measure::Overtaking => (Standing::Points, FEWEST_TIMES[1]),
                Measure::Downstream => (Standing::Downstream, FEWEST_TIMES[1]),
                Measure::Dispersion => (Standing::Shown, FEWEST_TIMES[2]),
            };
            let (mut own, count) = base.values[index];
            if count < fewest {
                own.batches.fill(f64::NAN);
            }
            let sides = [own, Batched::mean(runs.iter().map(|run| run.values[index].0))];
            // A few jobs that leave at one tick of a clock are no batches. The queue behind shows what they do.
            let is_by_chance = matches!(measure, Measure::Together)
                && sides.iter().all(|side| side.whole < LEAST_BATCH)
                && !self.evidence.observations.iter().any(|it| it.matching.is_repacked);
            let standing = if is_by_chance { Standing::Shown } else { standing };
            Paired {
                names: self.names(*measure),
                standing,
                is_time: matches!(measure, Measure::Mean(_) | Measure::Tail(_)),
                sides,
            }
        };
        self.measures.iter().enumerate().map(pair).collect()
    }

    fn names(&self, measure: Measure) -> [String; 2] {
        let exits = self.survey.map_or(&self.evidence.exits, |survey| &survey.exits);
        let port = |exit: usize| {
            exits.get(exit).map_or("lost", |exit| &self.evidence.ports.0[1][exit.port as usize].0)
        };
        let of = |subset| match (subset, self.survey) {
            (Subset::All, _) => Default::default(),
            (Subset::Group(kind), Some(survey)) => {
                [0; 2].map(|_| format!(" of jobs with {}", survey.kinds.names[kind]))
            }
            (Subset::Group(class), None) => {
                [0; 2].map(|_| format!(" of {}", abridged(&self.evidence.classes[class])))
            }
            (Subset::Exit(exit), _) => {
                [format!(" by {}", port(exit)), format!(" of jobs that leave by `{}`", port(exit))]
            }
        };
        let [key, time] = if self.evidence.is_generator() {
            ["gap", "gap between jobs"].map(str::to_owned)
        } else if let Some(port) = self.milestone {
            [port.to_owned(), format!("time to `{port}`")]
        } else {
            ["sojourn", "time in system"].map(str::to_owned)
        };
        let fixed = |key: &str, words: &str| [key.to_owned(), words.to_owned()];
        let names = match measure {
            Measure::Mean(subset) => [
                format!("{key}_mean{}", of(subset)[0]),
                format!("the mean {time}{}", of(subset)[1]),
            ],
            Measure::Tail(subset) => [
                format!("{key}_p95{}", of(subset)[0]),
                format!("the 95th percentile of the {time}{}", of(subset)[1]),
            ],
            Measure::FarTail(subset) => [
                format!("{key}_p99{}", of(subset)[0]),
                format!("the 99th percentile of the {time}{}", of(subset)[1]),
            ],
            Measure::Share(subset, exit) => {
                let way = match exits.get(exit) {
                    _ if self.milestone.is_some() => format!("pass `{key}`"),
                    None => "vanish".to_owned(),
                    Some(way) if way.outcome.is_empty() => format!("leave by `{}`", port(exit)),
                    Some(way) => format!("end in {}", way.outcome),
                };
                [
                    format!("share_{}{}", port(exit), of(subset)[0]),
                    format!("the share{} that {way}", of(subset)[1]),
                ]
            }
            Measure::SameExit => fixed("same_exit", "the share of jobs that take the right exit"),
            Measure::Overtaking => fixed("overtaking", "the share of jobs out of order"),
            Measure::Together => fixed("together", "the number of jobs that leave together"),
            Measure::Downstream => fixed("downstream", "the time in a queue behind it"),
            Measure::Dispersion => fixed("dispersion", "the dispersion of the gaps"),
        };
        names.map(|name| one_line(&name))
    }
}

fn add(all: &mut (f64, Quantiles), own: &(f64, Quantiles)) {
    all.0 += own.0;
    all.1.merge(&own.1);
}

fn departures(jobs: &[Visit]) -> Vec<(devs_core::Time, u8)> {
    let left = jobs.iter().filter(|job| job.departure.is_finite() && job.exit != VANISHED);
    let mut left: Vec<_> = left.map(|job| (job.departure, job.exit)).collect();
    left.sort_unstable();
    left
}

/// The mean time in a queue with one server and a fixed time of service, by Lindley's recursion.
fn time_in_queue(arrivals: impl Iterator<Item = f64>, service: f64) -> f64 {
    let mut free = 0.0_f64;
    let time = |now: f64| {
        free = free.max(now) + service;
        free - now
    };
    arrivals.map(time).collect::<Tally>().mean()
}

/// The index of dispersion for intervals.
fn dispersion(gaps: &[f64]) -> f64 {
    let sums: Tally = gaps.chunks_exact(GAPS_IN_A_ROW).map(|row| row.iter().sum::<f64>()).collect();
    GAPS_IN_A_ROW as f64 * sums.variance() / sums.mean().powi(2)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn poisson_arrivals_have_the_known_dispersion_and_time_in_a_queue() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let gaps: Vec<f64> =
            (0..400_000).map(|_| random.sample(devs_core::rand_distr::Exp1)).collect();
        assert!((dispersion(&gaps) - 1.0).abs() < 0.03);
        assert_eq!(dispersion(&[2.0; 50]), 0.0);
        // Pollaczek and Khinchine, for M/D/1 at a load of 0.6: 0.6 + 0.36 / 0.8.
        let arrivals = gaps.iter().scan(0.0, |now, gap| Some(std::mem::replace(now, *now + gap)));
        assert!((time_in_queue(arrivals, 0.6) - 1.05).abs() < 0.02);
    }
}
