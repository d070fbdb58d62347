//! Speed by rank: jobs stand in one line, and each advances at a speed that depends on its place in it, as in
//! Kelly's general queue (1979). The generator fits the speeds on this very code.

mod pace;
mod rear;
mod speeds;

use serde::{Deserialize, Serialize};

pub use pace::Pace;

use super::super::monitor::number;
use super::Held;
use crate::lumping::lump::v4::Quantity;
use crate::support::time::Time;
use pace::{Carried, KEY_SLOTS};
use rear::Rear;
use speeds::Scratch;

/// The most stages of a job.
pub const MAX_STAGES: usize = 6;
/// The most weights, keys and own features that speeds may depend on.
pub const MAX_CARRIED: usize = 10;

/// For each stage: the exit that ends it, and its work in ticks.
pub(super) type Route = [(u8, f32); MAX_STAGES];

/// The jobs inside a model of `ranked`, which it knows by numbers of its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ranks {
    /// The front of the line, in order.
    places: Vec<Place>,
    rear: Rear,
    jobs: Vec<Job>,
    free: Vec<u32>,
    /// The jobs in each line.
    counts: Vec<u32>,
    /// For each scale that is a sum over the jobs inside or a level, its value.
    totals: Vec<f64>,
    admitted: u64,
    start: Time,
    last: Time,
    /// The next event, and the job whose stage ends in it.
    next: (Time, Option<u32>),
    /// It goes round evenly, for the levels between two that are known.
    chance: f64,
    #[serde(skip)]
    scratch: Scratch,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Place {
    /// The work that is left in its stage.
    left: f64,
    speed: f32,
    job: u32,
    /// The priority, and below it the serial number.
    order: u64,
    carried: [f32; MAX_CARRIED],
    line: u8,
    stage: u8,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Job {
    held: Held,
    route: Route,
    /// As it was when its stage began.
    place: Place,
}

impl Ranks {
    /// An empty line.
    pub fn new(pace: &Pace, now: Time) -> Self {
        let unset = |scale: &pace::Scale| {
            if matches!(scale.quantity, Quantity::Level(_)) { f64::NAN } else { 0.0 }
        };
        Self {
            places: Vec::new(),
            rear: Rear::new(pace.lines),
            jobs: Vec::new(),
            free: Vec::new(),
            counts: vec![0; pace.lines],
            totals: pace.scales.iter().map(unset).collect(),
            admitted: 0,
            start: now,
            last: now,
            next: (Time::INFINITY, None),
            chance: 0.5,
            scratch: Scratch::default(),
        }
    }

    /// Whether a stored line can run on these tables.
    pub(super) fn fits(&self, pace: &Pace, is_known: impl Fn(&Held) -> bool) -> bool {
        let is_in_range = |(carried, value): (&Carried, &f32)| !matches!(carried, Carried::Range(_, scale) if *value as u8 as usize > pace.scales[*scale].cuts.len());
        let is_sound = |place: &Place| {
            (place.job as usize) < self.jobs.len()
                && usize::from(place.line) < pace.lines
                && usize::from(place.line) / pace.kinds == usize::from(place.stage)
                && pace.carried.iter().zip(&place.carried).all(is_in_range)
        };
        let has_exits = |job: &Job| {
            job.route.iter().all(|(exit, _)| is_known(&Held { exit: *exit, ..job.held }))
        };
        (self.counts.len(), self.totals.len()) == (pace.lines, pace.scales.len())
            && self.places.iter().all(is_sound)
            && self.jobs.iter().all(|job| is_sound(&job.place) && has_exits(job))
            && self.free.iter().chain(&self.next.1).all(|job| (*job as usize) < self.jobs.len())
            && self.rear.fits(pace.lines, self.jobs.len())
    }

    /// Lets the jobs work until `now`, at the speeds that they have.
    #[inline]
    pub fn advance(&mut self, now: Time) {
        let ticks = (now - std::mem::replace(&mut self.last, now)).ticks() as f64;
        self.places.iter_mut().for_each(|place| place.left -= f64::from(place.speed) * ticks);
        if self.rear.count > 0 {
            self.rear.lines.iter_mut().for_each(|line| line.clock += line.speed * ticks);
        }
    }

    /// For the generator: lets in a job without work, so that [`Ranks::end_stage`] tells how much it has done.
    pub fn follow(&mut self, kind: u8, features: &[f64], pace: &Pace) -> u32 {
        self.admit(Held { kind, ..Held::default() }, Route::default(), features, pace)
    }

    pub(super) fn admit(&mut self, held: Held, route: Route, features: &[f64], pace: &Pace) -> u32 {
        let job = self.free.pop().unwrap_or_else(|| {
            self.jobs.push(Job::default());
            self.jobs.len() as u32 - 1
        });
        let order = u64::from(pace.priorities[usize::from(held.kind)]) << 56
            | self.admitted & (u64::MAX >> 8);
        let mut place =
            Place { left: route[0].1.into(), job, order, line: held.kind, ..Place::default() };
        for (value, carried) in place.carried.iter_mut().zip(&pace.carried) {
            *value = match *carried {
                Carried::Weight(feature) => (features[feature] as f32).max(0.0),
                Carried::Key(feature) => {
                    (features[feature] as i64).rem_euclid(KEY_SLOTS as i64) as f32
                }
                Carried::Range(feature, scale) => {
                    pace.scales[scale].range(features[feature]).into()
                }
            };
        }
        (self.jobs[job as usize], self.admitted) =
            (Job { held, route, place }, self.admitted.wrapping_add(1));
        self.begin_stage(place, pace);
        job
    }

    fn begin_stage(&mut self, place: Place, pace: &Pace) {
        self.count(&place, 1, pace);
        if !pace.has_places[usize::from(place.stage)] {
            return self.rear.push(place.job, (None, place.line.into()), place.left);
        }
        let ahead = self.places.partition_point(|other| other.order < place.order);
        self.places.insert(ahead, place);
        if self.places.len() > pace.front
            && let Some(last) = self.places.pop()
        {
            self.rear.push(last.job, (Some(last.order), last.line.into()), last.left);
        }
    }

    /// Ends a job's stage, and gives the work that it had left there. It goes on to `next`, or else leaves.
    pub fn end_stage(&mut self, job: u32, next: Option<u8>, pace: &Pace) -> f64 {
        let (place, index) = (self.jobs[job as usize].place, self.place_of(job));
        self.count(&place, -1, pace);
        let left = match index {
            Some(index) => self.places.remove(index).left,
            None => self.rear.remove(job, place.line.into()),
        };
        if let Some(first) = index.and(self.rear.first()) {
            let place = self.jobs[first as usize].place;
            self.places.push(Place { left: self.rear.remove(first, place.line.into()), ..place });
        }
        if let Some(stage) = next {
            let Job { held, route, place: own } = &mut self.jobs[job as usize];
            let (line, work) = (stage * pace.kinds as u8 + held.kind, route[usize::from(stage)].1);
            let place = Place { left: work.into(), line, stage, ..place };
            *own = place;
            self.begin_stage(place, pace);
        } else {
            self.free.push(job);
        }
        left
    }

    #[inline]
    fn place_of(&self, job: u32) -> Option<usize> {
        let order = self.jobs[job as usize].place.order;
        self.places.binary_search_by_key(&order, |place| place.order).ok()
    }

    fn count(&mut self, place: &Place, change: i32, pace: &Pace) {
        let count = &mut self.counts[usize::from(place.line)];
        *count = count.saturating_add_signed(change);
        for (scale, total) in pace.scales.iter().zip(&mut self.totals) {
            if let Quantity::Inside(stage, _) = scale.quantity
                && stage.is_none_or(|stage| stage == place.stage)
            {
                *total += f64::from(change)
                    * scale.column.map_or(1.0, |column| place.carried[column].into());
            }
        }
    }

    /// Takes the levels from among the features.
    pub fn set_levels(&mut self, features: &[f64], pace: &Pace) {
        for (scale, total) in pace.scales.iter().zip(&mut self.totals) {
            if let Quantity::Level(feature) = scale.quantity {
                *total = features[usize::from(feature)];
            }
        }
    }

    /// Works out the speeds after a change, and gives the time at which the clock changes them.
    pub fn set_speeds(&mut self, pace: &Pace) -> Time {
        let front = self.places.len();
        if self.rear.first().is_some() {
            // A job without weight or key stands for each line of the rear.
            let no_key = |carried: &Carried| {
                if matches!(carried, Carried::Key(_)) { KEY_SLOTS as f32 } else { 0.0 }
            };
            let carried = std::array::from_fn(|index| pace.carried.get(index).map_or(0.0, no_key));
            let of_line = |line: usize| Place {
                line: line as u8,
                stage: (line / pace.kinds) as u8,
                carried,
                ..Place::default()
            };
            self.places.extend((0..pace.lines).map(of_line));
        }
        // The golden ratio spreads the multiples most evenly.
        self.chance += if self.chance < 0.381_966_011_250_105 {
            0.618_033_988_749_895
        } else {
            -0.381_966_011_250_105
        };
        let change = self.measure(pace);
        self.multiply(pace);
        for place in self.places.drain(front..) {
            self.scratch.of_line[usize::from(place.line)] = place.speed;
        }
        // With more jobs than were ever seen, the total rate stays what it was then.
        let room = pace.most_inside.saturating_sub(front).max(1);
        let share = if self.rear.count > room { room as f64 / self.rear.count as f64 } else { 1.0 };
        for (line, speed) in self.rear.lines.iter_mut().zip(&self.scratch.of_line) {
            line.speed = f64::from(*speed) * share;
        }
        change
    }

    /// For the generator: appends the range that a job is in on each scale.
    pub fn ranges_of(&self, job: u32, pace: &Pace, ranges: &mut Vec<u8>) {
        let line = usize::from(self.jobs[job as usize].place.line);
        let place = self.place_of(job).unwrap_or(self.places.len() + line);
        let each = pace.scales.iter().zip(&self.scratch.ranges);
        ranges.extend(each.map(|(scale, own)| {
            own[if scale.quantity.is_of_job() { place } else { line.min(own.len() - 1) }]
        }));
    }

    /// Works out the speeds after a change, and the next event.
    pub(super) fn reschedule(&mut self, pace: &Pace) {
        if self.places.is_empty() && self.rear.count == 0 {
            return self.next = (Time::INFINITY, None);
        }
        let change = self.set_speeds(pace);
        let (mut first, mut least) = (0, f64::INFINITY);
        let mut offer = |(job, wait): (u32, f64)| {
            if wait < least {
                (first, least) = (job, wait);
            }
        };
        self.places
            .iter()
            .for_each(|place| offer((place.job, place.left / f64::from(place.speed))));
        if self.rear.count > 0 {
            self.rear.waits().for_each(offer);
        }
        let due = self.last + Time::from_ticks((least + 0.5) as u64);
        // A job that would never finish waits for a change.
        self.next = if due <= change.min(Time::MAX) { (due, Some(first)) } else { (change, None) };
    }

    #[inline]
    pub(super) fn next(&self) -> Time {
        self.next.0
    }

    /// The job whose stage ends next, with the exit that it takes.
    #[inline]
    pub(super) fn finishing(&self) -> Option<Held> {
        let Job { held, route, place } = &self.jobs[self.next.1? as usize];
        Some(Held { exit: route[usize::from(place.stage)].0, ..*held })
    }

    /// Makes the next event happen, and gives the job that leaves in it.
    pub(super) fn release(&mut self, now: Time, pace: &Pace) -> Option<Held> {
        self.advance(now);
        let left = self.finishing().zip(self.next.1).and_then(|(held, job)| {
            let next = pace.after(self.jobs[job as usize].place.stage, held.exit);
            self.end_stage(job, next, pace);
            next.is_none().then_some(held)
        });
        self.reschedule(pace);
        left
    }

    /// Why the tables no longer tell how the base has worn, if so.
    pub(super) fn beyond_horizon(&self, pace: &Pace) -> Option<String> {
        pace.scales.iter().find_map(|scale| {
            let (what, value) = match scale.quantity {
                Quantity::Age => ("time", (self.last - self.start).as_f64()),
                Quantity::Admitted => ("number of jobs", self.admitted as f64),
                _ => return None,
            };
            // The ranges are equally wide, and the last is taken to be so too.
            let known = scale.cuts.last()? + scale.cuts.first()?;
            (value > known + scale.cuts[0]).then(|| {
                let [value, known] = [value, known].map(number);
                format!("the base changes with the {what} since its start, which was {value}, and was observed up to {known}")
            })
        })
    }
}
