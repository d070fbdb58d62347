//! What each job found as it entered, and what became of it.

use devs_core::__private::jobs::{Layout, Load, MAX_KINDS, phase};
use devs_core::__private::v2::{After, Batching, NO_LANE, Variable};
use devs_core::Time;
use devs_core::stats::Tally;

use crate::evidence::events::Note;
use crate::evidence::exits::VANISHED;
use crate::evidence::sample_path::{Event, SamplePath, Visit};
use crate::parallel;
use crate::survey::cart::{Binned, Target, cuts_of};
use crate::survey::{Origin, Survey};
use crate::thresholds::forest::*;

#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) kind: u8,
    pub(crate) exit: u8,
    /// Whether it draws a time.
    pub(crate) is_timed: bool,
    /// The ticks to its departure from each moment of [`After`].
    pub(crate) after: [i64; 3],
}

/// The usable jobs of some paths, in order.
#[derive(Clone)]
pub(crate) struct Samples {
    pub(super) data: Binned,
    pub(crate) jobs: Vec<Sample>,
    pub(super) most_inside: usize,
    /// Whether the time trees are to be split by the offered load first.
    pub(super) is_by_load: bool,
}

impl Samples {
    /// For a model that does not know when the jobs inside will leave.
    pub(crate) fn new(survey: &Survey, paths: &[&SamplePath], layout: &Layout) -> Self {
        Self::of(survey, paths, layout, variables(layout, false))
    }

    /// The variables include the backlogs.
    pub(super) fn with_backlogs(survey: &Survey, paths: &[&SamplePath], layout: &Layout) -> Self {
        Self::of(survey, paths, layout, variables(layout, true))
    }

    fn of(
        survey: &Survey,
        paths: &[&SamplePath],
        layout: &Layout,
        variables: Vec<Variable>,
    ) -> Self {
        let addresses: Vec<_> =
            variables.iter().filter_map(|variable| layout.address(*variable)).collect();
        let stride = paths.iter().map(|path| path.usable.len()).sum::<usize>() / CUTS_PLACED_BY + 1;
        // Queues that follow the arrivals carry a model into overload by themselves, and what jobs do
        // there, such as overtaking by far, would only blur the leaves. The backlog of one server is no
        // job's own wait, so the leaves must learn that at every load.
        let observed =
            survey.workloads.iter().map(|workload| workload.occupancy.most).max().unwrap_or(0);
        let most = if layout.queues.is_empty() || !layout.weights.is_empty() {
            usize::MAX
        } else {
            observed - observed / BEYOND_QUEUES
        };
        let firsts = paths
            .iter()
            .scan(0, |seen, path| Some(std::mem::replace(seen, *seen + path.usable.len())));
        let sampled =
            parallel::map(&paths.iter().zip(firsts).collect::<Vec<_>>(), |&(path, mut seen)| {
                let mut rows = Vec::new();
                each_job(survey, path, layout, |load, _| {
                    if seen % stride == 0 && load.inside() <= most {
                        rows.extend(addresses.iter().map(|address| load.get(*address).max(0.0)));
                    }
                    seen += 1;
                });
                rows
            })
            .concat();
        let cuts = parallel::map(
            &variables.iter().enumerate().collect::<Vec<_>>(),
            |&(column, variable)| {
                let values =
                    || sampled.iter().skip(column).step_by(variables.len()).copied().collect();
                match variable {
                    Variable::Field(feature) => survey.features[usize::from(*feature)].cuts.clone(),
                    Variable::ExitTaken => {
                        (1..layout.servers.len()).map(|exit| exit as f64 - 0.5).collect()
                    }
                    Variable::Gap | Variable::ShortGap | Variable::LongGap => {
                        cuts_of(values(), GAP_CUTS)
                    }
                    _ => cuts_of(values(), LOAD_CUTS),
                }
            },
        );
        let mut all = Self {
            data: Binned::new(variables, cuts),
            jobs: Vec::new(),
            most_inside: 0,
            is_by_load: false,
        };
        let of_path = |path: &&SamplePath| {
            let (mut bins, mut jobs, mut most_inside) = (Vec::new(), Vec::new(), 0);
            each_job(survey, path, layout, |load, job| {
                if load.inside() <= most {
                    bins.extend(
                        all.data.bins_of(addresses.iter().map(|address| load.get(*address))),
                    );
                    jobs.push(job);
                }
                most_inside = most_inside.max(load.inside() + 1);
            });
            (bins, jobs, most_inside)
        };
        for (bins, jobs, most_inside) in parallel::map(paths, of_path) {
            all.data.bins.extend(bins);
            all.jobs.extend(jobs);
            all.most_inside = all.most_inside.max(most_inside);
        }
        all
    }

    /// For jobs that do not wait in turn. No time counts from one. The load then decides the tail, which
    /// is too faint in single jobs for a tree to ask about it by itself.
    pub(super) fn in_any_order(mut self) -> Self {
        self.jobs
            .iter_mut()
            .for_each(|job| job.after[After::Turn as usize] = job.after[After::Lane as usize]);
        Self { is_by_load: true, ..self }
    }

    /// Scales the times so that a kind's mean is the same whatever number of jobs was found inside.
    pub(crate) fn level_by_inside(&mut self) {
        let Some(column) =
            self.data.variables.iter().position(|variable| *variable == Variable::Inside)
        else {
            return;
        };
        let (mut all, mut by_bin) =
            (vec![Tally::new(); MAX_KINDS], vec![vec![Tally::new(); 1 << 8]; MAX_KINDS]);
        let bin = |item: u32| usize::from(self.data.row(item)[column]);
        for (job, item) in self.jobs.iter().zip(0..).filter(|(job, _)| job.after[0] > 0) {
            all[usize::from(job.kind)].record(job.after[0] as f64);
            by_bin[usize::from(job.kind)][bin(item)].record(job.after[0] as f64);
        }
        for (job, item) in self.jobs.iter_mut().zip(0..).filter(|(job, _)| job.after[0] > 0) {
            let (all, own) =
                (&all[usize::from(job.kind)], &by_bin[usize::from(job.kind)][bin(item)]);
            if own.count() >= FEWEST_IN_A_LEAF as u64 / 2 {
                job.after = [(all.mean() * job.after[0] as f64 / own.mean()) as i64; 3];
            }
        }
    }

    /// What the time trees are split by: the time from the turn, and whether that is zero. Large times
    /// are compressed, or the leaves would all go to overload.
    pub(super) fn time_targets(&self, kinds: usize) -> Vec<Target<2>> {
        let mut sizes = vec![Vec::new(); kinds];
        for job in self.jobs.iter().filter(|job| job.after[After::Turn as usize] != 0) {
            sizes[usize::from(job.kind)].push(job.after[After::Turn as usize].unsigned_abs());
        }
        let median = |sizes: &mut Vec<u64>| {
            let middle = sizes.len() / 2;
            if sizes.is_empty() { 1.0 } else { *sizes.select_nth_unstable(middle).1 as f64 }
        };
        let scales: Vec<f64> = sizes.iter_mut().map(median).collect();
        let target = |job: &Sample| {
            let time = job.after[After::Turn as usize];
            [
                (0, (2.0 * time as f64 / scales[usize::from(job.kind)]).asinh() as f32),
                (1, f32::from(time == 0)),
            ]
        };
        self.jobs.iter().map(target).collect()
    }
}

fn variables(layout: &Layout, knows_departures: bool) -> Vec<Variable> {
    let kinds = || (0..layout.kinds as u8).filter(|_| layout.kinds > 1);
    let fields = (0..layout.features).filter(|feature| layout.order_key != Some(*feature));
    let mut all: Vec<Variable> = fields.map(|feature| Variable::Field(feature as u8)).collect();
    all.extend([
        Variable::ExitTaken,
        Variable::Inside,
        Variable::Gap,
        Variable::ShortGap,
        Variable::LongGap,
    ]);
    all.extend(kinds().map(Variable::InsideOf));
    if knows_departures {
        all.extend([Variable::Wait, Variable::Backlog, Variable::Together]);
        all.extend((0..layout.queues.len() as u8).map(Variable::InQueue));
        all.extend(layout.weights.first().map(|_| Variable::OfferedLoad));
        all.extend(layout.queue_key.iter().flat_map(|_| [Variable::KindBefore, Variable::Idle]));
        all.extend(
            layout
                .batches
                .iter()
                .any(|batching| matches!(batching, Batching::AtLeast(2..)))
                .then_some(Variable::Gathered),
        );
        all.extend(
            (layout.order_key.is_some() || layout.lanes.iter().any(|lane| *lane != NO_LANE))
                .then_some(Variable::LaneBacklog),
        );
        all.extend(kinds().map(Variable::BacklogOf).chain(
            (1..layout.servers.len().min(MOST_EXITS_ASKED + 1) as u8).map(Variable::WaitAt),
        ));
    }
    all
}

/// Gives a [`Load`] the features of each job of a path in turn, as the machine reads them.
pub(super) struct Entrance<'a> {
    survey: &'a Survey,
    layout: &'a Layout,
    /// Those that have yet to be set.
    levels: &'a [Note],
}

impl<'a> Entrance<'a> {
    pub(super) fn new(
        survey: &'a Survey,
        path: &'a SamplePath,
        layout: &'a Layout,
        load: &mut Load,
    ) -> Self {
        load.features(layout).fill(f64::NAN);
        Self { survey, layout, levels: &path.levels }
    }

    /// When a level is next set.
    pub(super) fn next_change(&self) -> Time {
        self.levels.first().map_or(Time::INFINITY, |note| note.time)
    }

    pub(super) fn set_levels(&mut self, now: Time, load: &mut Load) {
        while let [note, later @ ..] = self.levels
            && note.time <= now
        {
            let values = self
                .survey
                .levels
                .iter()
                .filter_map(|level| Some((level.feature, level.read(note)?)));
            values.for_each(|(feature, value)| load.features(self.layout)[feature] = value);
            self.levels = later;
        }
    }

    #[inline]
    pub(super) fn admit(&mut self, job: &Visit, load: &mut Load) {
        self.set_levels(job.arrival, load);
        for (value, coded) in load.features(self.layout).iter_mut().zip(&self.survey.features) {
            match coded.feature.origin {
                Origin::Phase(period) => *value = phase(job.arrival, period),
                Origin::Level(..) => {}
                _ => *value = coded.values[job.row as usize],
            }
        }
        load.arrive(self.layout, job.arrival);
    }
}

/// Keeps a [`Load`] as the lumped model would have, had it drawn what really happened.
fn each_job(
    survey: &Survey,
    path: &SamplePath,
    layout: &Layout,
    mut visit: impl FnMut(&Load, Sample),
) {
    let (mut load, mut open) =
        (Load::new(layout), vec![Vec::<&Visit>::new(); layout.batches.len()]);
    let mut entrance = Entrance::new(survey, path, layout, &mut load);
    let ends_batch = batch_ends(survey, path, layout);
    path.events(|now, event| match event {
        Event::Arrival(index) if index < path.usable.end => {
            let job @ &Visit { departure, exit, .. } = &path.visits[index];
            let (kind, stays) = (survey.kind(job) as u8, exit != VANISHED);
            entrance.admit(job, &mut load);
            let lane = layout.lane(kind, exit);
            let (mut entry, mut is_timed) = (now, stays);
            if let Some(&Batching::Closing(size, patience)) =
                layout.batches.get(lane).filter(|_| stays)
            {
                open[lane].push(job);
                is_timed = ends_batch[index];
                if open[lane].len() < size as usize {
                    entry =
                        (open[lane][0].arrival + Time::from_ticks(patience)).clamp(now, departure);
                }
            }
            let turn = if is_timed { load.turn(layout, entry, kind, exit) } else { [departure; 3] };
            let joins = departure == turn[After::Lane as usize] && departure > now;
            let gathers = is_timed && load.gathers(layout, kind, exit, joins);
            // All that a job which gathers needs to draw is that it does not join.
            let after = if gathers {
                [1; 3]
            } else {
                turn.map(|from| departure.ticks().wrapping_sub(from.ticks()) as i64)
            };
            if index >= path.usable.start {
                visit(&load, Sample { kind, exit, is_timed, after });
            }
            if is_timed && !gathers {
                let earlier =
                    open.get_mut(lane).into_iter().flat_map(|jobs| jobs.drain(..).rev().skip(1));
                earlier.chain([job]).for_each(|job| {
                    load.schedule(layout, survey.kind(job) as u8, job.exit, departure)
                });
            }
            load.count(kind, f64::from(u8::from(stays)));
        }
        Event::Departure(index) if index < path.usable.end => {
            load.count(survey.kind(&path.visits[index]) as u8, -1.0)
        }
        _ => {}
    });
}

/// For each job, whether the next in its lane left at another time. Empty if no batch closes.
fn batch_ends(survey: &Survey, path: &SamplePath, layout: &Layout) -> Vec<bool> {
    if !layout.batches.iter().any(|batching| matches!(batching, Batching::Closing(..))) {
        return Vec::new();
    }
    let mut next = [Time::INFINITY; 1 << 8];
    let ends = |job: &Visit| {
        std::mem::replace(
            &mut next[usize::from(survey.lane_among(&layout.lanes, job))],
            job.departure,
        ) != job.departure
    };
    let mut ends: Vec<bool> = path.visits.iter().rev().map(ends).collect();
    ends.reverse();
    ends
}
