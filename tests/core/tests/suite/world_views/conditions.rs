//! What a Condition Specification means, and that it is an ordinary model.

use std::collections::VecDeque;

use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::world_view::{Agenda, Id, Objects, ScanSettings, WorldView, world_view};
use devs_core::{ErrorKind, Stop};
use serde::{Deserialize, Serialize};

use super::all_settings;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Done;

#[derive(Atomic, Clone, Debug, Default, Serialize, Deserialize)]
#[devs(input(job: Job), output(done: Job))]
struct Server {
    agenda: Agenda<Self, Done>,
    services: VecDeque<u32>,
    queue: VecDeque<Job>,
    serving: Option<Job>,
    served: u32,
}

#[world_view(conditions)]
impl Server {
    #[input(job)]
    fn arrive(&mut self, job: Job) {
        self.queue.push_back(job);
    }

    #[when(self.serving.is_none() && !self.queue.is_empty())]
    fn begin(&mut self) {
        self.serving = self.queue.pop_front();
        self.agenda.set(Done, self.services.pop_front().unwrap_or(1));
    }

    #[alarm(Done)]
    fn end(&mut self) {
        self.served += 1;
        self.agenda.outputs().done.extend(self.serving.take());
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("served", f64::from(self.served));
    }

    fn reset_measures(&mut self, _: Time) {
        self.served = 0;
    }
}

#[derive(Coupled, Clone, Serialize, Deserialize)]
#[devs(output(done: Job))]
#[couple(source.job -> server.job, server.done -> [sink.done, self.done])]
struct Shop {
    source: Generator,
    server: Server,
    sink: Transducer,
}

fn shop(settings: Settings) -> Simulator<Shop> {
    let source = Generator::recorded([1, 2, 3, 5, 7, 8, 10, 11]).unwrap();
    let server = Server { services: [1, 4, 4, 2, 10, 20, 2, 1].into(), ..Server::default() };
    Simulator::with_settings(Shop { source, server, sink: Transducer::new() }, settings).unwrap()
}

const DEPARTURES: [f64; 8] = [2.0, 6.0, 10.0, 12.0, 22.0, 42.0, 44.0, 45.0];

fn departures(sim: &mut Simulator<Shop>) -> Vec<f64> {
    let mut times = Vec::new();
    sim.run_receiving(99, |now, out| times.extend(out.done.iter().map(|_| now.as_f64()))).unwrap();
    times
}

#[test]
fn a_coupled_server_gives_the_known_departures() {
    for settings in [Settings::new(), Settings::new().classic()] {
        assert_eq!(departures(&mut shop(settings)), DEPARTURES);
    }
}

#[test]
fn measures_are_reported_and_reset() {
    let mut sim = shop(Settings::new());
    sim.run_to(11).unwrap();
    assert_eq!(sim.measures().get("served"), Some(3.0));
    sim.reset_measures().unwrap();
    assert_eq!(departures(&mut sim), DEPARTURES[3..]);
    assert_eq!(sim.measures().get("served"), Some(5.0));
}

#[test]
fn a_run_resumes_from_every_step() {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut sim, mut sending) = (folder.path().join("shop"), shop(Settings::new()), 0);
    while sim.step().unwrap().is_some() {
        sending += u32::from(sim.model().server.agenda.is_sending());
        sim.save(&file).unwrap();
        let (mut resumed, mut fork) = (Simulator::<Shop>::resume(&file).unwrap(), sim.clone());
        assert_eq!(departures(&mut resumed), departures(&mut fork));
        assert_eq!(resumed.model().server.scan_counts(), fork.model().server.scan_counts());
    }
    assert_eq!(sending, 8);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Alarm {
    Ripe(Id<Cheese>),
    Close,
}

#[derive(Clone, Serialize, Deserialize)]
struct Cheese {
    name: char,
    is_mouldy: bool,
}

/// A cheese ripens for ten units, and is sold once it is ripe and there is an order.
#[derive(Atomic, Clone, Default, Serialize, Deserialize)]
#[devs(input(make: char, order: (), spoil: char), output(news: String))]
struct Dairy {
    agenda: Agenda<Self, Alarm>,
    cheeses: Objects<Cheese>,
    orders: u32,
}

#[world_view(conditions)]
impl Dairy {
    #[start]
    fn open(&mut self) {
        self.agenda.set(Alarm::Close, 50);
    }

    #[input(make)]
    fn make(&mut self, name: char) {
        let cheese = self.cheeses.create(Cheese { name, is_mouldy: false });
        self.agenda.set(Alarm::Ripe(cheese), 10);
    }

    #[input(order)]
    fn order(&mut self) {
        self.orders += 1;
    }

    #[input(spoil)]
    fn spoil(&mut self, name: char) {
        let found = self.cheeses.iter().find(|(_, cheese)| cheese.name == name).map(|(id, _)| id);
        found.into_iter().for_each(|id| self.cheeses[id].is_mouldy = true);
    }

    #[alarm(Alarm::Ripe(cheese))]
    #[when(self.orders > 0)]
    fn sell(&mut self, cheese: Id<Cheese>) {
        self.orders -= 1;
        self.tell("sold", cheese);
    }

    #[when(some cheese in self.cheeses, self.cheeses[cheese].is_mouldy)]
    fn discard(&mut self, cheese: Id<Cheese>) {
        self.agenda.cancel(Alarm::Ripe(cheese));
        self.tell("lost", cheese);
    }

    #[stop]
    #[alarm(Alarm::Close)]
    fn close(&mut self) {
        let left = self.cheeses.len();
        self.agenda.outputs().news.send(format!("{left} left"));
    }

    fn tell(&mut self, what: &str, cheese: Id<Cheese>) {
        let news = self.cheeses.destroy(cheese).map(|cheese| format!("{what} {}", cheese.name));
        self.agenda.outputs().news.extend(news);
    }
}

fn dairy(settings: ScanSettings) -> Simulator<Dairy> {
    let mut sim =
        Simulator::new(Dairy { agenda: Agenda::with_settings(settings), ..Dairy::default() })
            .unwrap();
    sim.inject(0, |input| input.make.extend("abcde".chars())).unwrap();
    sim.inject(45, |input| input.make.send('f')).unwrap();
    // One spoils while its alarm is set, and one while its alarm waits.
    for (time, name) in [(5, 'a'), (20, 'c')] {
        sim.inject(time, |input| input.spoil.send(name)).unwrap();
    }
    for time in [3, 30, 31, 32, 60] {
        sim.inject(time, |input| input.order.send(())).unwrap();
    }
    sim
}

fn news(sim: &mut Simulator<Dairy>) -> Vec<String> {
    let mut all = Vec::new();
    let stop = sim.run_receiving(99, |now, out| {
        all.extend(out.news.iter().map(|news| format!("{now} {news}")))
    });
    assert_eq!((stop, sim.now().as_f64()), (Ok(Stop::Requested), 50.0));
    all
}

const NEWS: [&str; 6] =
    ["5 lost a", "10 sold b", "20 lost c", "30 sold d", "31 sold e", "50 1 left"];

#[test]
fn an_alarm_waits_for_its_condition_until_it_is_cancelled() {
    for settings in all_settings() {
        let mut sim = dairy(settings);
        assert_eq!(news(&mut sim), NEWS);
        // The model has ended: its alarm at 55 and the order at 60 come to nothing.
        assert_eq!(sim.run(), Ok(Stop::Passive));
        assert_eq!((sim.model().orders, sim.model().cheeses.len()), (1, 1));
    }
}

#[test]
fn set_and_waiting_alarms_are_saved() {
    let folder = tempfile::tempdir().unwrap();
    for (time, past) in [(7, 1), (15, 2)] {
        let mut sim = dairy(ScanSettings::new().digest());
        sim.run_to(time).unwrap();
        sim.save(folder.path().join("dairy")).unwrap();
        let mut resumed = Simulator::<Dairy>::resume(folder.path().join("dairy")).unwrap();
        assert_eq!(news(&mut resumed), NEWS[past..]);
        news(&mut sim);
        assert_eq!(resumed.model().scan_counts(), sim.model().scan_counts());
    }
}

#[derive(Atomic)]
struct Rally {
    agenda: Agenda<Self>,
    is_left: bool,
    strokes: u32,
    length: u32,
}

#[world_view(conditions)]
impl Rally {
    #[when(self.is_left)]
    fn ping(&mut self) {
        self.is_left = false;
        self.strokes += 1;
    }

    #[when(!self.is_left)]
    fn pong(&mut self) {
        self.is_left = true;
    }

    #[stop]
    #[when(self.strokes == self.length)]
    fn finish(&mut self) {}
}

#[test]
fn a_termination_comes_first_and_an_endless_cascade_is_an_error() {
    let rally = |length| {
        let agenda = Agenda::with_settings(ScanSettings::new().zero_delay_limit(100));
        Simulator::new(Rally { agenda, is_left: true, strokes: 0, length })
    };
    let mut sim = rally(40).unwrap();
    assert_eq!(
        (sim.run(), sim.model().strokes, sim.model().is_left),
        (Ok(Stop::Requested), 40, false)
    );
    let error = rally(60).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ZeroDelayCycle);
    assert!(error.to_string().contains("`ping` still fired after 101 actions"), "{error}");
}
