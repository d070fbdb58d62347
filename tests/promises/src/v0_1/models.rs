use std::collections::VecDeque;

use devs_core::blocks::{Batch, Buffer, ByRoute, Delay, Processor, Queue, Routed, Router, Rule, Sink, Split};
use devs_core::frame::{Acceptor, Generator, Job, Transducer};
use devs_core::group::{Editor, Neighborhood};
use devs_core::prelude::*;
use devs_core::rand_distr::{Exp, Exp1, Gamma};
use devs_core::stats::{BatchMeans, Histogram, Level, Quantiles, Tally};
use devs_core::world_view::{Active, Agenda, Objects, Id, world_view};
use devs_core::Result;
use serde::{Deserialize, Serialize};

#[derive(Atomic, Clone, Debug, Default, Serialize, Deserialize)]
#[devs(input(job: Job), output(done: Job), keep(job = |job| job.serial % 2))]
pub struct Server {
    #[devs(keep = |queue| queue.len().min(2))]
    queue: VecDeque<Job>,
}

impl Behavior for Server {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let was_idle = self.queue.is_empty();
        self.queue.extend(&input.job);
        if was_idle { Next::after(cx.sample::<f64>(Exp1)) } else { Next::unchanged() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.send(self.queue[0]);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.queue.pop_front();
        if self.queue.is_empty() { Next::never() } else { Next::after(cx.sample::<f64>(Exp1)) }
    }
}

#[derive(Coupled, Clone, Serialize, Deserialize)]
#[devs(select(server, source))]
#[couple(source.job -> server.job, server.done -> sink.done)]
pub struct Shop<S = Server> {
    source: Generator,
    pub server: S,
    pub sink: Transducer,
}

pub fn shop<S>(rate: f64, server: S) -> Result<Shop<S>> {
    Ok(Shop { source: Generator::poisson(rate)?, server, sink: Transducer::new() })
}

#[derive(Atomic, Clone, Default, Serialize, Deserialize)]
#[devs(output(flash: ()))]
pub struct Lamp;

impl Behavior for Lamp {
    fn start(&mut self, cx: &mut Context) -> Next {
        Next::after(cx.rng().random_range(1..=3_u32))
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.flash.send(());
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.start(cx)
    }
}

pub type Lamps = Broadcast<Lamp>;

#[derive(Wiring)]
#[devs(member = Lamp, restructure(member.flash = renew))]
struct Renewal;

fn renew(_: &(), lamps: &mut Editor<'_, Lamp>) {
    if let Some(spent) = lamps.sender() {
        lamps.add(Lamp);
        lamps.remove(spent);
    }
}

#[derive(Wiring)]
#[devs(member = Server)]
#[couple(member.done -> filter(|job| job.serial % 5 == 9) -> neighbor.job)]
struct Apart;

#[derive(Wiring)]
#[devs(member = Server)]
#[couple(member.done -> neighbor.job)]
struct Onward;

#[derive(Wiring)]
#[devs(member = Lamp, controller = Sink<()>)]
#[couple(member.flash -> controller.job)]
struct Watched;

#[derive(Atomic, Clone, Serialize, Deserialize)]
#[devs(input(value: f64))]
struct Meter {
    tally: Tally,
    level: Level,
    quantiles: Quantiles,
    histogram: Histogram,
    batches: BatchMeans,
}

impl Behavior for Meter {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for value in input.value.iter().map(|created| cx.now().as_f64() - created) {
            self.tally.record(value);
            self.level.set(cx.now(), value);
            self.quantiles.record(value);
            self.histogram.record(value);
            self.batches.record(value);
        }
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("variance", self.tally.variance());
        measures.report("level", self.level.mean(measures.now()));
        measures.report("median", self.quantiles.quantile(0.5));
        measures.report("above", self.histogram.above() as f64);
        measures.report("batch_mean", self.batches.estimate().mean);
        measures.report_distribution("ages", &self.quantiles);
    }

    fn reset_measures(&mut self, now: Time) {
        self.tally.reset();
        self.level.reset(now);
        self.quantiles.reset();
        self.histogram.reset();
        self.batches.reset();
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Alarm {
    Washed(Id<bool>),
}

#[derive(Atomic, Clone, Default, Serialize, Deserialize)]
#[devs(input(car: Job), output(clean: ()))]
pub struct Wash {
    pub agenda: Agenda<Self, Alarm>,
    cars: Objects<bool>,
    busy: u32,
}

#[world_view(conditions)]
impl Wash {
    #[input(car)]
    fn arrive(&mut self) {
        self.cars.create(false);
    }

    #[when(some car in self.cars, !self.cars[car] && self.busy < 2)]
    fn begin(&mut self, car: Id<bool>, cx: &mut Context) {
        self.cars[car] = true;
        self.busy += 1;
        self.agenda.set(Alarm::Washed(car), cx.sample::<f64>(Exp1));
    }

    #[alarm(Alarm::Washed(car))]
    fn end(&mut self, car: Id<bool>) {
        self.cars.destroy(car);
        self.busy -= 1;
        self.agenda.outputs().clean.send(());
    }
}

#[derive(Atomic, Clone, Default, Serialize, Deserialize)]
#[devs(input(sack: ()), output(flour: ()))]
struct Mill {
    agenda: Agenda<Self>,
    grain: u32,
    stone: Active,
}

#[world_view(activity_scanning)]
impl Mill {
    #[start]
    fn begin(stone: &mut Active, cx: &Context) {
        stone.schedule(Next::now(), cx);
    }

    #[input(sack)]
    fn deliver(grain: &mut u32) {
        *grain += 1;
    }

    #[active]
    #[when(*grain > 0)]
    fn stone(grain: &mut u32, out: &mut Outputs<Self>) -> Next {
        *grain -= 1;
        out.flour.send(());
        Next::after(1.25)
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct OddFirst;

impl Rule<Job, i64> for OddFirst {
    fn apply(&mut self, job: &Job, _: &mut Context) -> Result<i64> {
        Ok(job.serial as i64 % 2)
    }
}

#[derive(Alternatives, Clone, Serialize, Deserialize)]
enum Stage {
    Plain(Server),
    Boxed(Box<Server>),
}

/// One of every model that the library has, so that its checkpoint holds each stored layout.
#[derive(Coupled, Clone, Serialize, Deserialize)]
#[devs(input(job: Job), unfed(buffer.pause, watched.job))]
#[couple(
    [self.job, random.job, steady.job, varying.job, recorded.job] -> [queue.job, wash.car],
    queue.done -> router.job,
    router.routed -> tills.job,
    tills.done -> map(Routed::route) -> router.left,
    tills.done -> map(|routed| *routed.job()) -> batch.job,
    batch.batch -> split.batch,
    split.job -> [delay.job, buffer.job],
    buffer.next -> processor.job,
    processor.done -> [buffer.ready, line.job, cube.job, cells.job, absent.job],
    [delay.done, line.done, cube.done, cells.done] -> [exit.done, acceptor.job],
    delay.done -> filter_map(|job| (job.serial > 2).then(|| job.created.as_f64())) -> meter.value,
    wash.clean -> mill.sack,
    [mill.flour, lamps.flash] -> sink.job,
)]
pub struct Everything {
    random: Generator<devs_core::frame::Jobs, Gamma<f64>>,
    steady: Generator,
    varying: Generator,
    recorded: Generator,
    queue: Queue<Job, Exp<f64>, OddFirst>,
    router: Router,
    tills: Broadcast<Queue<Routed>, ByRoute>,
    batch: Batch,
    split: Split,
    delay: Delay,
    buffer: Buffer,
    processor: Processor<Job, Time>,
    line: Network<Stage, Onward>,
    cube: Hypercube<Server, Apart>,
    cells: Cellular<Server, Apart>,
    absent: Option<Server>,
    lamps: Broadcast<Lamp, Renewal>,
    watched: Controlled<Sink<()>, Lamp, Watched>,
    wash: Wash,
    mill: Mill,
    meter: Meter,
    sink: Sink<()>,
    exit: Transducer,
    acceptor: Acceptor,
    #[devs(skip)]
    title: String,
}

pub fn everything() -> Result<Everything> {
    let law = Exp::new(1.0)?;
    Ok(Everything {
        random: Generator::with_gaps(Gamma::new(2.0, 1.0)?),
        steady: Generator::every(3)?.limit(30),
        varying: Generator::varying([(10, 0.1), (5, 0.9)])?,
        recorded: Generator::recorded([1, 49, 51, 90])?,
        queue: Queue::new(law).servers(2).capacity(6).lifo().priority(OddFirst).preemptive().patience(law),
        router: Router::shortest_queue(2)?,
        tills: Broadcast::new(vec![Queue::new(law); 2]),
        batch: Batch::of(3).timeout(2)?,
        split: Split::new(),
        delay: Delay::new(law),
        buffer: Buffer::new().capacity(3).preparation(0.1)?.transfer(0.5)?,
        processor: Processor::new(Time::new(1.5)?),
        line: Network::line([Stage::Plain(Server::default()), Stage::Boxed(Box::default())]),
        cube: Hypercube::new(1, |_| Server::default())?.origin_only(),
        cells: Cellular::wrapped(&[2, 1], Neighborhood::von_neumann(2), |_| Server::default())?,
        absent: None,
        lamps: Broadcast::new([Lamp, Lamp]),
        watched: Controlled::new(Sink::new(), [Lamp]),
        wash: Wash::default(),
        mill: Mill::default(),
        meter: Meter {
            tally: Tally::new(),
            level: Level::new(0.0),
            quantiles: Quantiles::new(),
            histogram: Histogram::new(0.0..5.0, 4)?,
            batches: BatchMeans::new(),
        },
        sink: Sink::new(),
        exit: Transducer::new(),
        acceptor: Acceptor::after(1_000_000),
        title: "everything".to_owned(),
    })
}
