//! Changing a run between its steps.

use devs_core::blocks::Queue;
use devs_core::frame::{Generator, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use devs_core::{ErrorKind, EventFormat, EventLog};

use crate::parts::time;

/// Rings once, and notes the time and the time elapsed.
#[derive(Atomic, Clone, Debug, Default)]
struct Alarm {
    first: Option<u32>,
    rung: Vec<(f64, f64)>,
}

impl Behavior for Alarm {
    fn start(&mut self, _: &mut Context) -> Next {
        self.first.map_or_else(Next::never, Next::after)
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.rung.push((cx.now().as_f64(), cx.elapsed().as_f64()));
        Next::never()
    }
}

#[derive(Alternatives, Clone)]
enum Either {
    One(Box<Alarm>),
    Many(Broadcast<Alarm>),
}

#[derive(Coupled, Clone)]
struct House {
    hall: Either,
    rooms: Option<Either>,
}

fn house(settings: Settings) -> Simulator<House> {
    let alarm = |first| Alarm { first, rung: Vec::new() };
    let rooms = Either::Many(Broadcast::new([alarm(None), alarm(Some(10)), alarm(Some(20))]));
    let mut sim = Simulator::with_settings(
        House { hall: Either::One(Box::new(alarm(Some(30)))), rooms: Some(rooms) },
        settings,
    )
    .unwrap();
    sim.run_to(4).unwrap();
    sim
}

#[test]
fn a_change_reschedules_through_every_kind_of_parent() {
    for settings in [Settings::new(), Settings::new().classic()] {
        let mut sim = house(settings);
        let changes = [
            ("rooms[0]", Next::now()),
            ("rooms[1]", Next::now()),
            ("rooms[1]", Next::never()),
            ("rooms[2]", Next::unchanged()),
            ("hall", Next::after(2)),
        ];
        for (path, next) in changes {
            sim.modify(path, |_: &mut Alarm, _| next).unwrap();
        }
        assert_eq!(sim.next_time(), time(4.0));
        sim.run().unwrap();
        let rung = ["rooms[0]", "rooms[1]", "rooms[2]", "hall"]
            .map(|path| sim.component::<Alarm>(path).unwrap().rung.clone());
        assert_eq!(rung, [vec![(4.0, 0.0)], vec![], vec![(20.0, 20.0)], vec![(6.0, 2.0)]]);
    }
}

#[test]
fn a_wrong_path_leaves_the_run_and_a_bad_answer_ends_it() {
    let mut sim = house(Settings::new());
    for (path, cause) in
        [("cellar", "hall, rooms"), ("rooms", "not a `Alarm`"), ("rooms[*]", "one member")]
    {
        let error = sim.modify(path, |_: &mut Alarm, _| Next::never()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(sim.next_time(), time(10.0));
    let error = sim.modify("rooms[1]", |_: &mut Alarm, _| Next::at(1)).unwrap_err();
    assert_eq!((error.kind(), error.path().as_str()), (ErrorKind::InvalidTime, "rooms[1]"));
    assert_eq!((sim.run_steps(0).unwrap_err(), sim.run().unwrap_err()), (error.clone(), error));
}

#[test]
fn the_event_log_shows_a_change() {
    let mut text = Vec::new();
    let mut sim =
        house(Settings::new()).watch(EventLog::new(&mut text, EventFormat::Text)).unwrap();
    let change = |alarm: &mut Alarm, _: &mut Context| {
        alarm.first = None;
        Next::at(7)
    };
    sim.modify("rooms[2]", change).unwrap();
    sim.finish().unwrap();
    assert_eq!(
        String::from_utf8(text).unwrap(),
        "4 rooms[2] modified => Alarm { first: None, rung: [] }, next at 7\n"
    );
}

#[test]
fn a_branch_with_another_server_and_load_follows_erlangs_formula() {
    #[derive(Coupled, Clone)]
    #[couple(door.job -> desk.job, desk.done -> exit.done)]
    struct Office {
        door: Generator,
        desk: Queue,
        exit: Transducer,
    }
    let office = Office {
        door: Generator::poisson(0.9).unwrap(),
        desk: Queue::new(Exp::new(1.0).unwrap()),
        exit: Transducer::new(),
    };
    let mut sim = Simulator::new(office).unwrap();
    sim.run_to(500).unwrap();
    sim.modify("desk", |desk: &mut Queue, cx| desk.set_servers(2, cx)).unwrap();
    sim.modify("door", |door: &mut Generator, cx| door.set_gaps(Exp::new(1.0).unwrap(), cx))
        .unwrap();
    sim.reset_measures().unwrap();
    sim.run_to(60_000).unwrap();
    let measure = |name| sim.measures().get(name).unwrap();
    assert!(
        (measure("sojourn_mean") / (4.0 / 3.0) - 1.0).abs() < 0.04
            && (measure("utilization") - 0.5).abs() < 0.01
    );
}
