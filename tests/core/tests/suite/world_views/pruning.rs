//! What the analysis does find, and what that saves.

use std::collections::VecDeque;

use devs_core::prelude::*;
use devs_core::rand::RngExt;
use devs_core::world_view::{Agenda, Analysis, Rule, ScanSettings, WorldView, world_view};

use super::{LEVELS, all_settings, edge, ran};

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Off,
    On,
}

const LIMIT: u32 = 9;

#[derive(Atomic, Default)]
#[devs(input(set: (), add: u32, push: (), note: ()))]
struct Rules<T: Default + 'static> {
    agenda: Agenda<Self>,
    x: u32,
    level: f64,
    name: String,
    mode: Mode,
    queue: VecDeque<T>,
    notes: u32,
}

#[world_view(conditions)]
impl<T: Default + 'static> Rules<T> {
    #[input(set)]
    fn set(&mut self) {
        self.x = 2;
        self.level += 1.0;
    }

    #[input(add)]
    fn add(&mut self, more: u32) {
        self.x += more;
        self.x += 1;
    }

    #[input(push)]
    fn push(&mut self) {
        self.queue.push_back(T::default());
    }

    #[input(note)]
    fn note(&mut self) {
        self.notes += 1;
    }

    #[when(self.x == 1 && self.level > 0.5 && self.name == "a")]
    fn one(&mut self) {
        self.x = 0;
    }

    #[when(self.x == 0 && self.mode == Mode::On)]
    fn zero(&mut self) {
        self.mode = Mode::Off;
    }

    #[when(self.is_drained() && self.x < LIMIT && matches!(self.mode, Mode::On))]
    fn drained(&mut self) {
        self.mode = Mode::Off;
    }

    #[when(self.mode == Mode::Off && self.x > 20)]
    fn fall(&mut self) {
        self.x = self.notes;
    }

    fn is_drained(&self) -> bool {
        self.queue.is_empty()
    }
}

#[test]
fn each_rule_prunes_its_kind_of_edge() {
    let rule = |from, to| edge::<Rules<String>>(from, to).pruned_by;
    // The first two are the paper's own examples.
    assert_eq!(rule("set", "one"), Some(Rule::R1));
    assert_eq!(rule("add", "zero"), Some(Rule::R2));
    assert_eq!(rule("add", "drained"), Some(Rule::R2));
    assert_eq!(rule("push", "drained"), Some(Rule::R2));
    assert_eq!(rule("zero", "drained"), Some(Rule::R1));
    assert_eq!(rule("fall", "zero"), Some(Rule::R3));
    assert_eq!(rule("note", "zero"), Some(Rule::DataFlow));
    assert_eq!(rule("note", "drained"), Some(Rule::DataFlow));
    for (from, to) in [("add", "one"), ("one", "zero"), ("fall", "fall"), ("add", "fall")] {
        assert_eq!(rule(from, to), None, "{from} -> {to}");
    }
}

#[derive(Clone)]
enum Alarm {
    Arrive,
    Finish(usize),
}

#[derive(Clone, Default)]
struct Desk {
    waiting: u32,
    is_busy: bool,
}

/// Customers join a desk at random, and now and then move to another. Every served one needs a
/// stamp from one of two clerks. Whole delays make ties common.
#[derive(Atomic)]
struct Hall {
    agenda: Agenda<Self, Alarm>,
    desks: Vec<Desk>,
    unstamped: u32,
    stamps: u32,
    log: Vec<(Time, usize)>,
}

#[world_view(conditions)]
impl Hall {
    #[start]
    fn open(&mut self) {
        self.agenda.set(Alarm::Arrive, 0);
    }

    #[alarm(Alarm::Arrive)]
    fn arrive(&mut self, cx: &mut Context) {
        for _ in 0..cx.rng().random_range(0..4) {
            let desk = cx.rng().random_range(0..self.desks.len());
            self.desks[desk].waiting += 1;
        }
        self.stamps += 1;
        self.agenda.set(Alarm::Arrive, cx.rng().random_range(0..3));
    }

    #[when(self.unstamped > 0 && self.stamps > 0)]
    fn stamp(&mut self, cx: &Context) {
        self.unstamped -= 1;
        self.stamps -= 1;
        self.log.push((cx.now(), usize::MAX));
    }

    #[when(some i in self.desks, self.desks[i].waiting > 2)]
    fn jockey(&mut self, i: usize, cx: &mut Context) {
        self.desks[i].waiting -= 2;
        let other = cx.rng().random_range(0..self.desks.len());
        self.desks[other].waiting += 1;
    }

    #[when(some i in self.desks, self.desks[i].waiting > 0 && !self.desks[i].is_busy)]
    fn serve(&mut self, i: usize, cx: &mut Context) {
        self.desks[i].waiting -= 1;
        self.desks[i].is_busy = true;
        self.log.push((cx.now(), i));
        self.agenda.set(Alarm::Finish(i), cx.rng().random_range(0..4));
    }

    #[alarm(Alarm::Finish(i))]
    fn finish(&mut self, i: usize) {
        self.desks[i].is_busy = false;
        self.unstamped += 1;
    }
}

#[test]
fn every_level_gives_the_same_run_with_fewer_tests() {
    for seed in 0..20 {
        let run = |settings| {
            let (agenda, desks) =
                (Agenda::with_settings(settings), vec![Desk::default(); 1 + seed as usize % 4]);
            let hall = Hall { agenda, desks, unstamped: 0, stamps: 0, log: Vec::new() };
            let mut sim = Simulator::with_settings(hall, Settings::new().seed(seed)).unwrap();
            sim.run_to(200).unwrap();
            (sim.model().scan_counts(), sim.finish().unwrap().log)
        };
        let runs: Vec<_> = all_settings().map(run).collect();
        assert!(runs[0].1.len() > 100);
        for (pair, first) in runs.chunks(2).zip(std::iter::repeat(&runs[1])) {
            assert_eq!((&pair[0].1, &pair[1].1), (&first.1, &first.1));
            assert_eq!(
                (pair[1].0.digest, pair[0].0.true_tests),
                (first.0.digest, first.0.true_tests)
            );
            assert_eq!(pair[0].0.tests, pair[1].0.tests, "the check's own tests are not counted");
        }
        assert!(runs[0].0.tests > runs[2].0.tests && runs[2].0.tests > runs[4].0.tests);
    }
}

#[derive(Clone)]
struct Wake(usize);

thread_local!(static LOOKS: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });

/// Counts how often it is compared.
#[derive(Clone, Copy)]
struct Watched(bool);

impl PartialEq for Watched {
    fn eq(&self, other: &Self) -> bool {
        LOOKS.set(LOOKS.get() + 1);
        self.0 == other.0
    }
}

const AWAKE: Watched = Watched(true);
const ASLEEP: Watched = Watched(false);

#[derive(Atomic)]
struct Dormitory {
    agenda: Agenda<Self, Wake>,
    beds: Vec<Watched>,
}

#[world_view(conditions)]
impl Dormitory {
    #[start]
    fn night(&mut self) {
        (0..self.beds.len()).for_each(|bed| self.agenda.set(Wake(bed), bed + 1));
    }

    #[alarm(Wake(bed))]
    fn wake(&mut self, bed: usize) {
        self.beds[bed] = AWAKE;
    }

    #[when(some bed in self.beds, self.beds[bed] == AWAKE)]
    fn doze(&mut self, bed: usize) {
        self.beds[bed] = ASLEEP;
    }
}

#[test]
fn an_action_on_one_member_has_only_that_member_tested() {
    let [none, _, full] = LEVELS.map(|level| {
        LOOKS.set(0);
        let agenda = Agenda::with_settings(ScanSettings::new().analysis(level));
        let sim = ran(Dormitory { agenda, beds: vec![ASLEEP; 200] });
        assert_eq!(sim.model().scan_counts().true_tests, 200);
        LOOKS.get()
    });
    // All beds at the start, and then one for each alarm.
    assert!(full < 2 * 200 + 10 && none > 200 * 200, "{full} and {none}");
}

#[test]
fn the_graph_is_counted_and_drawn() {
    let graph = Dormitory::graph();
    assert_eq!(graph.clusters().collect::<Vec<_>>(), ["night", "wake", "doze"]);
    assert_eq!(LEVELS.map(|level| graph.edges(level).count()), [4, 4, 3]);
    // `wake` reads its alarm and writes the beds; `doze` reads and writes the beds.
    assert_eq!(graph.complexity(Analysis::None), (2.5 * 2.0 + 2.0 * 3.0) / 3.0);
    assert_eq!(graph.complexity(Analysis::Full), (2.5 * 2.0 + 2.0 * 2.0) / 3.0);
    let dot = graph.dot();
    for line in [
        "\"night\" -> \"wake\" [style=dashed];",
        "\"wake\" -> \"doze\";",
        "\"doze\" -> \"doze\" [style=dotted, color=gray60, label=\"R1\"];",
    ] {
        assert!(dot.contains(line), "{dot}");
    }
}
