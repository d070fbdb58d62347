//! Fitted tables as something to drive, by the very rules that a lumped model runs on.

use devs_core::__private::jobs::{Forest, Station};
use devs_core::__private::v2::Hooks;
use devs_core::__private::{Replay, v1};
use devs_core::lump::Method;
use devs_core::{Result, Time};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::fit::sojourn::SojournTables;
use crate::fit::trees::JobTables;
use crate::observe::Evidence;
use crate::observe::drive::Subject;
use crate::observe::survey::Survey;

/// Makes an empty model with the random numbers of a seed.
pub(crate) type Maker<'a> = Box<dyn Fn(u64) -> Box<dyn Subject + 'a> + 'a>;

/// `classes` has that of each row, and `exit_of` gives the exit for a port.
pub(crate) fn of_sojourns<'a>(
    tables: &SojournTables,
    method: Method,
    evidence: &Evidence,
    classes: &'a [u16],
    exit_of: impl Fn(u32) -> u32,
) -> Result<Maker<'a>> {
    let replay = evidence.frame().lend(|frame| tables.lend(frame, |v1| Replay::new(v1, method)))?;
    let exits: Vec<u32> = (0..evidence.ports.0[1].len() as u32).map(exit_of).collect();
    Ok(Box::new(move |seed| {
        Box::new(Sojourns {
            replay: replay.with_seed(seed),
            classes,
            exits: exits.clone(),
            entered: 0,
        })
    }))
}

pub(crate) fn of_trees<'a>(tables: &JobTables, survey: &'a Survey) -> Result<Maker<'a>> {
    let forest = std::rc::Rc::new(tables.lend(NO_PORTS, &Hooks::default(), Forest::new)?);
    Ok(Box::new(move |seed| {
        let (station, random) = (Station::new(&forest), Xoshiro256PlusPlus::seed_from_u64(!seed));
        Box::new(Trees { forest: forest.clone(), station, survey, random, entered: 0 })
    }))
}

const NO_PORTS: v1::Frame<'static> = v1::Frame { inputs: &[], outputs: &[], rates: &[] };

struct Sojourns<'a> {
    replay: Replay,
    classes: &'a [u16],
    exits: Vec<u32>,
    entered: u32,
}

impl Subject for Sojourns<'_> {
    fn arrive(&mut self, now: Time, row: u32) -> Result<()> {
        self.replay.arrive(
            now,
            v1::ANY_JOB + 1 + u32::from(self.classes[row as usize]),
            self.entered,
        );
        self.entered += 1;
        Ok(())
    }

    fn advance(&mut self, until: Time, left: &mut Vec<(u32, u32)>) -> Result<Option<Time>> {
        let next = Some(self.replay.next_departure()).filter(|next| *next <= until.min(Time::MAX));
        next.inspect(|now| {
            self.replay.advance(*now, |_, _, job, port| left.push((job, self.exits[port as usize])))
        });
        Ok(next)
    }
}

struct Trees<'a> {
    forest: std::rc::Rc<Forest>,
    station: Station,
    survey: &'a Survey,
    random: Xoshiro256PlusPlus,
    entered: u32,
}

impl Subject for Trees<'_> {
    fn arrive(&mut self, now: Time, row: u32) -> Result<()> {
        // A very long observation has jobs whose fields were not kept. They go as earlier ones.
        let row = row as usize % self.survey.classes.len();
        self.station
            .features(&self.forest)
            .iter_mut()
            .zip(&self.survey.features)
            .for_each(|(value, coded)| *value = coded.values[row]);
        self.station.arrive(self.entered, now, &self.forest, &mut self.random);
        self.entered += 1;
        Ok(())
    }

    fn advance(&mut self, until: Time, left: &mut Vec<(u32, u32)>) -> Result<Option<Time>> {
        let next = Some(self.station.next_departure()).filter(|next| *next <= until.min(Time::MAX));
        next.inspect(|now| {
            self.station.release(*now, &self.forest, |job| left.push((job.slot, job.exit.into())))
        });
        Ok(next)
    }
}
