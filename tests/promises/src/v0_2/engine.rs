use std::time::Duration;

use devs_core::blocks::{ByJob, Calendar, Delay, InService, Queue};
use devs_core::continuous::{Continuous, Dynamics, Interface, When};
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::group::{DelayNetwork, Parallel};
use devs_core::prelude::*;
use devs_core::profile::{Applies, Profile};
use devs_core::rand_distr::Exp;
use devs_core::report::Report;
use devs_core::stats::Empirical;
use devs_core::timeline::Timeline;
use serde::{Deserialize, Serialize};

use super::{Outcome, assert_golden, in_words, stored};

/// Each job adds a unit to a tank that drains.
#[derive(Interface, Clone, Debug, Serialize, Deserialize)]
#[devs(input(job: Job), output(low: ()))]
pub struct Tank {
    lows: u32,
}

impl Dynamics for Tank {
    type State = [f64; 1];
    type Event = ();

    fn derivatives(&self, _: f64, &[level]: &[f64; 1]) -> [f64; 1] {
        [-0.5 * level]
    }

    fn conditions(&self, _: f64, &[level]: &[f64; 1], when: &mut When<()>) {
        when.below(level, 0.5, ());
    }

    fn event(&mut self, (): (), _: &mut [f64; 1], out: &mut Self::Outputs, _: &mut Context) -> devs_core::Result<()> {
        self.lows += 1;
        out.low.send(());
        Ok(())
    }

    fn input(&mut self, input: &Self::Inputs, [level]: &mut [f64; 1], _: &mut Self::Outputs, _: &mut Context) -> devs_core::Result<()> {
        *level += input.job.len() as f64;
        Ok(())
    }

    fn measure(&self, _: &[f64; 1], measures: &mut Measures) {
        measures.report("lows", f64::from(self.lows));
    }
}

type Depot = Delay<Job, Time>;

#[derive(Wiring)]
#[devs(member = Depot)]
#[couple(member.done -> neighbor.job)]
pub struct Road;

#[derive(Coupled, Clone, Serialize, Deserialize)]
#[couple(doors.job -> desk.job, desk.done -> flat_map(|job| [*job, *job]) -> roads.job, roads.done -> [exit.done, tank.job])]
pub struct Town {
    doors: Parallel<Broadcast<Generator>>,
    desk: Queue<Job, Empirical>,
    roads: DelayNetwork<Depot, Road>,
    tank: Continuous<Tank>,
    exit: Transducer,
}

pub fn half_way() -> devs_core::Result<Simulator<Town>> {
    let calendar = Calendar::shifts([(8, 2), (4, 0)])?.at_shift_end(InService::Resume);
    let calendar = calendar.breakdowns(Time::new(20)?, Time::new(1)?, InService::Restart);
    let mut sim = Simulator::new(Town {
        doors: Parallel::new(Broadcast::new(vec![Generator::poisson(0.1)?; 3])).least_work(Duration::ZERO),
        desk: Queue::new(Empirical::new([0.5, 1.0, 3.0])?).calendar(calendar),
        roads: DelayNetwork::new(vec![Depot::new(Time::new(1)?); 2], [((0, 1), 2)])?.inlets([0]).outlets([1]),
        tank: Continuous::new(Tank { lows: 0 }, [1.0]).tolerances(1e-9, 1e-12).max_step(5),
        exit: Transducer::new(),
    })?;
    sim.run_to(50).map(|_| sim)
}

#[test]
fn a_checkpoint_goes_on_as_the_run_did() -> Outcome {
    for mut sim in [half_way()?, Simulator::resume(stored("engine.checkpoint"))?] {
        sim.run_to(200)?;
        assert_golden("engine", in_words(&sim.measures()));
        assert_eq!(sim.model().roads.lookahead(), Time::new(2)?);
    }
    Ok(())
}

#[test]
fn a_run_is_changed_profiled_and_drawn() -> Outcome {
    #[derive(Coupled, Clone)]
    #[couple(door.job -> desk.job)]
    struct Bank {
        door: Generator,
        desk: Queue,
    }
    let mut sim = Simulator::new(Bank { door: Generator::poisson(2.0)?, desk: Queue::new(Exp::new(1.0)?) })?;
    sim.run_to(20)?;
    sim.modify("desk", |desk: &mut Queue, cx| desk.set_servers(4, cx))?;
    sim.run_to(100)?;
    assert_golden("changed", in_words(&sim.measures()));

    let (profile, timeline) = (Profile::of(sim.clone(), 200)?, Timeline::of(sim, 110)?);
    assert_eq!(profile.component("desk").unwrap().applies, Applies::Jobs);
    assert!(timeline.spans().iter().all(|span| span.start < span.end) && timeline.trace().contains("traceEvents"));
    assert!(Report::new("Bank").profile(&profile).timeline(&timeline).html().contains("desk"));

    let class = ByJob::new(|number: &u32, _| *number as usize);
    let mut sim = Simulator::new(Queue::<u32, Time>::new(Time::new(2)?).by_class(["first", "second"], class))?;
    sim.inject(0, |input| input.job.extend([0, 1]))?;
    sim.run()?;
    assert_eq!(sim.measures().get("wait_mean.second"), Some(2.0));
    Ok(())
}
