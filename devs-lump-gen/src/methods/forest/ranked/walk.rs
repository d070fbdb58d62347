//! Takes the machine's line through what the base did, to see what each job met and how much work it got done.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use devs_core::__private::jobs::{Load, Pace, Ranks};
use devs_core::__private::v4::Ranked;
use devs_core::Time;

use crate::evidence::exits::VANISHED;
use crate::evidence::sample_path::{SamplePath, Stay};
use crate::methods::forest::plain_layout;
use crate::methods::forest::samples::Entrance;
use crate::survey::Survey;
use crate::thresholds::ranked::{ROWS_IN_A_CROWD, SAMPLED_TOGETHER};

/// What a walk tells.
trait Follower {
    /// A usable job has entered under a number, with these features.
    fn enter(&mut self, number: u32, features: &[f64]);
    /// Whether it wants to know the speeds until the next event.
    fn is_watching(&self) -> bool;
    /// So many ticks pass at the speeds that the line has.
    fn pass(&mut self, ranks: &Ranks, ticks: u64);
    /// A usable job has ended a stage, and got this much work done in it.
    fn end(&mut self, number: u32, work: Work, leaves: bool);
}

/// What a job did in one stage.
pub(super) struct Work {
    /// Its index in its path.
    pub(super) job: u32,
    pub(super) stage: u8,
    /// That of its milestone, or its own.
    pub(super) exit: u8,
    pub(super) ticks: f64,
}

fn walk(
    survey: &Survey,
    path: &SamplePath,
    (ranked, pace): (&Ranked, &Pace),
    follower: &mut impl Follower,
) {
    let (layout, mut ranks) = (plain_layout(survey), Ranks::new(pace, Time::ZERO));
    let mut load = Load::new(&layout);
    let mut entrance = Entrance::new(survey, path, &layout, &mut load);
    // The end of each stay, with its job's index, its number in the line, its stage and the next.
    let mut ends = BinaryHeap::<Reverse<(Time, usize, u32, u8, Option<u8>)>>::new();
    let entry =
        |Stay { stage, until, next, .. }, job, number| Reverse((until, job, number, stage, next));
    let (mut now, mut next_job, mut unfinished) = (Time::ZERO, 0, path.usable.len());
    while unfinished > 0 {
        let (arrival, end) = (
            path.visits.get(next_job).map_or(Time::INFINITY, |job| job.arrival),
            ends.peek().map_or(Time::INFINITY, |end| end.0.0),
        );
        let event = arrival.min(end).min(entrance.next_change());
        if !arrival.min(end).is_finite() {
            return;
        }
        while now < event {
            let until = if follower.is_watching() && !ends.is_empty() {
                let until = ranks.set_speeds(pace).min(event);
                follower.pass(&ranks, (until - now).ticks());
                until
            } else {
                event
            };
            ranks.advance(until);
            now = until;
        }
        if end <= now
            && let Some(Reverse((_, job, number, stage, next))) = ends.pop()
        {
            let ticks = -ranks.end_stage(number, next, pace);
            ends.extend(next.map(|next| entry(path.stay(job, next, now), job, number)));
            if path.usable.contains(&job) {
                let exit = next
                    .map_or(path.visits[job].exit, |next| ranked.milestones[usize::from(next) - 1]);
                follower.end(number, Work { job: job as u32, stage, exit, ticks }, next.is_none());
                unfinished -= usize::from(next.is_none());
            }
        } else if entrance.next_change() <= now {
            entrance.set_levels(now, &mut load);
            ranks.set_levels(load.features(&layout), pace);
        } else {
            entrance.admit(&path.visits[next_job], &mut load);
            let number = ranks.follow(
                survey.kind(&path.visits[next_job]) as u8,
                load.features(&layout),
                pace,
            );
            ends.push(entry(path.stay(next_job, 0, now), next_job, number));
            if path.usable.contains(&next_job) {
                follower.enter(number, load.features(&layout));
            }
            next_job += 1;
        }
    }
}

/// The work of each usable job in each stage, without the part that its features explain.
pub(super) fn works(survey: &Survey, path: &SamplePath, tables: (&Ranked, &Pace)) -> Vec<Work> {
    struct Works<'a>(&'a Pace, Vec<Vec<f64>>, Vec<Work>);
    impl Follower for Works<'_> {
        fn enter(&mut self, number: u32, features: &[f64]) {
            self.1.resize(self.1.len().max(number as usize + 1), Vec::new());
            features.clone_into(&mut self.1[number as usize]);
        }

        fn is_watching(&self) -> bool {
            true
        }

        fn pass(&mut self, _: &Ranks, _: u64) {}

        fn end(&mut self, number: u32, work: Work, _: bool) {
            self.2.push(Work {
                ticks: work.ticks.max(0.0) / self.0.scale(work.stage, &self.1[number as usize]),
                ..work
            });
        }
    }
    let mut works = Works(tables.1, Vec::new(), Vec::new());
    walk(survey, path, tables, &mut works);
    works.2
}

/// A sample of the stays in one stage, each as *rows*: stretches of time in which nothing changed.
#[derive(Clone, Default)]
pub(super) struct Sheet {
    pub(super) stays: Vec<Sampled>,
    /// The ticks of each row.
    pub(super) spans: Vec<f32>,
    /// For each quantity, the range that each row was in.
    pub(super) ranges: Vec<Vec<u8>>,
}

#[derive(Clone)]
pub(super) struct Sampled {
    pub(super) rows: std::ops::Range<usize>,
    pub(super) kind: u8,
    pub(super) exit: u8,
    pub(super) is_observed: bool,
    pub(super) features: Vec<f64>,
}

/// Samples about `budget` rows of the paths, each with whether it was observed. A job that meets many events
/// is taken less often, so overload does not take all.
pub(super) fn sheets(
    survey: &Survey,
    paths: &[(&SamplePath, bool)],
    tables: (&Ranked, &Pace),
    budget: usize,
) -> Vec<Sheet> {
    let jobs: usize = paths.iter().map(|(path, _)| path.usable.len()).sum();
    let quantities = tables.0.speeds.len();
    let mut sampler = Sampler {
        survey,
        pace: tables.1,
        path: None,
        sheets: vec![
            Sheet { ranges: vec![Vec::new(); quantities], ..Sheet::default() };
            tables.0.milestones.len() + 1
        ],
        open: Vec::new(),
        credit: (0.0, budget as f64 / jobs as f64),
        wanted: 0,
        thinning: (
            0,
            0,
            if super::is_crowded(survey) {
                survey.workloads[survey.central].occupancy.mean as usize / ROWS_IN_A_CROWD
            } else {
                1
            },
        ),
    };
    for &(path, is_observed) in paths {
        sampler.path = Some((path, is_observed));
        walk(survey, path, tables, &mut sampler);
        sampler.open.clear();
    }
    sampler.sheets
}

struct Sampler<'a> {
    survey: &'a Survey,
    pace: &'a Pace,
    path: Option<(&'a SamplePath, bool)>,
    sheets: Vec<Sheet>,
    open: Vec<Open>,
    /// The rows that may be taken now, and what each job adds to them.
    credit: (f64, f64),
    /// The jobs that are left of a block. Those of a block share the cost of measuring the line.
    wanted: usize,
    /// The events so far, the ticks since the last row, and the events in a row.
    thinning: (usize, u64, usize),
}

/// A sampled job that is inside, with the rows of its present stay.
struct Open {
    number: u32,
    features: Vec<f64>,
    spans: Vec<f32>,
    ranges: Vec<u8>,
}

impl Follower for Sampler<'_> {
    fn enter(&mut self, number: u32, features: &[f64]) {
        self.credit.0 += self.credit.1;
        if self.wanted == 0 && self.credit.0 >= 0.0 {
            self.wanted = SAMPLED_TOGETHER;
        }
        if self.wanted > 0 {
            // A stay costs as much to keep as a few rows.
            (self.wanted, self.credit.0) = (self.wanted - 1, self.credit.0 - 8.0);
            self.open.push(Open {
                number,
                features: features.to_vec(),
                spans: Vec::new(),
                ranges: Vec::new(),
            });
        }
    }

    fn is_watching(&self) -> bool {
        !self.open.is_empty()
    }

    fn pass(&mut self, ranks: &Ranks, ticks: u64) {
        let (events, skipped, stride) = &mut self.thinning;
        (*events, *skipped) = (*events + 1, *skipped + ticks);
        if !events.is_multiple_of(*stride) {
            return;
        }
        let ticks = std::mem::take(skipped);
        for job in &mut self.open {
            job.spans.push(ticks as f32);
            ranks.ranges_of(job.number, self.pace, &mut job.ranges);
        }
        self.credit.0 -= self.open.len() as f64;
    }

    fn end(&mut self, number: u32, Work { job, stage, exit, .. }: Work, leaves: bool) {
        let (Some(index), Some((path, is_observed))) =
            (self.open.iter().position(|open| open.number == number), self.path)
        else {
            return;
        };
        let (Open { features, spans, ranges, .. }, sheet) =
            (&mut self.open[index], &mut self.sheets[usize::from(stage)]);
        if !spans.is_empty() && exit != VANISHED {
            let (rows, width) =
                (sheet.spans.len()..sheet.spans.len() + spans.len(), sheet.ranges.len());
            sheet.spans.append(spans);
            sheet
                .ranges
                .iter_mut()
                .enumerate()
                .for_each(|(quantity, own)| own.extend(ranges[quantity..].iter().step_by(width)));
            let kind = self.survey.kind(&path.visits[job as usize]) as u8;
            sheet.stays.push(Sampled { rows, kind, exit, is_observed, features: features.clone() });
        }
        spans.clear();
        ranges.clear();
        if leaves {
            self.open.swap_remove(index);
        }
    }
}
