//! A run that is saved and resumed, or forked, goes on as if nothing had happened.

use std::path::Path;
use std::process::Command;

use devs_core::group::{Editor, Neighborhood};
use devs_core::prelude::*;
use devs_core::rand::RngExt;
use devs_core::{ErrorKind, Stop, StorablePorts};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::parts::{Noise, Recorder, Relay, Ticker, ticks, time};

/// Speaks after random whole delays, so that ties are common. Its state depends on all that it has
/// heard, on the order, and on its clock.
#[derive(Atomic, Clone, Default, Serialize, Deserialize)]
#[devs(input(hear: u32), output(say: u32))]
pub(crate) struct Gossip(u32);

impl Behavior for Gossip {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.0 = self.0.wrapping_add(cx.rng().random());
        Next::after(cx.rng().random_range(3..6))
    }

    fn initial_elapsed(&self) -> Time {
        time(2.0)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.say.send(self.0);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.0 ^= cx.rng().random::<u32>();
        Next::after(cx.rng().random_range(0..6))
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let clock = [cx.elapsed(), cx.remaining()].map(|span| span.as_f64() as u32);
        for heard in input.hear.iter().chain(&clock) {
            self.0 = self.0.wrapping_mul(31).wrapping_add(*heard);
        }
        Next::unchanged()
    }
}

#[derive(Wiring)]
#[devs(member = Gossip)]
#[couple(member.say -> neighbor.hear)]
pub(crate) struct Talk;

#[derive(Wiring)]
#[devs(member = Gossip, restructure(member.say = churn))]
#[couple(member.say -> neighbor.hear)]
pub(crate) struct Churn;

/// Any member but the first may leave, and any may bring in another.
fn churn(said: &u32, editor: &mut Editor<'_, Gossip>) {
    match (editor.sender(), said % 4) {
        (Some(sender @ 1..), 0) => editor.remove(sender),
        (_, 1) => {
            let newcomer = editor.add(Gossip(*said));
            editor.connect((0, newcomer));
            editor.connect((newcomer, 0));
        }
        _ => {}
    }
}

#[derive(Wiring)]
#[devs(controller = Gossip, member = Gossip)]
#[couple(controller.say -> member.hear, member.say -> controller.hear)]
struct Chair;

#[derive(Coupled, Clone, Serialize, Deserialize)]
#[devs(like = Gossip)]
#[couple(self.hear -> [square.hear, away.hear], noise.tick -> council.hear)]
#[couple(square.say -> cube.hear, [cube.say, council.say] -> self.say)]
struct Town {
    noise: Noise,
    square: Box<Broadcast<Network<Gossip, Talk>, Talk>>,
    away: Option<Gossip>,
    cube: Hypercube<Gossip, Talk>,
    council: Controlled<Gossip, Gossip, Chair>,
}

fn town() -> Town {
    Town {
        noise: Noise::default(),
        square: Box::new(Broadcast::new(vec![Network::ring(vec![Gossip(1); 3]); 2])),
        away: None,
        cube: Hypercube::new(2, |index| Gossip(index as u32)).unwrap(),
        council: Controlled::new(Gossip(0), vec![Gossip(2); 2]),
    }
}

pub(crate) fn colony() -> Cellular<Gossip, Talk> {
    let mut colony = Cellular::growing(Neighborhood::von_neumann(2), Gossip(0)).unwrap();
    colony.place(&[0, 0], Gossip(1)).unwrap();
    colony
}

pub(crate) fn club(members: usize) -> Network<Gossip, Churn> {
    Network::ring(vec![Gossip(0); members])
}

pub(crate) fn started<M: Like<Gossip>>(model: M, settings: Settings) -> Simulator<M> {
    let mut sim = Simulator::with_settings(model, settings).unwrap();
    for (at, value) in [(4.0, 1), (10.0, 2), (12.5, 3), (12.5, 4), (17.0, 5)] {
        sim.inject(at, |input| input.hear.send(value)).unwrap();
    }
    sim
}

/// All that the model says from now until time 20, and its state then.
fn rest_of<M: Like<Gossip> + Serialize>(mut sim: Simulator<M>) -> String {
    let mut said = Vec::new();
    sim.run_receiving(20, |now, out| said.push(format!("{now} {:?}", out.say))).unwrap();
    assert!(!said.is_empty());
    format!("{said:?} {} {}", sim.next_time(), ron::to_string(sim.model()).unwrap())
}

fn reloaded<M>(sim: &Simulator<M>) -> Simulator<M>
where
    M: Model<Inputs: StorablePorts> + Serialize + DeserializeOwned,
{
    let folder = tempfile::tempdir().unwrap();
    sim.save(folder.path().join("run")).unwrap();
    Simulator::resume(folder.path().join("run")).unwrap()
}

/// Saves after every few steps, which also stops in the middle of an instant.
fn resumes_anywhere<M: Like<Gossip> + Serialize + DeserializeOwned + Clone>(model: &M) {
    for settings in [Settings::new().seed(1), Settings::new().seed(2).replication(3).classic()] {
        let mut sim = started(model.clone(), settings);
        while sim.now() < time(11.0) {
            assert_eq!(rest_of(reloaded(&sim)), rest_of(sim.clone()), "at time {}", sim.now());
            sim.run_steps(5).unwrap();
        }
    }
}

#[test]
fn nested_groups_resume_after_any_step() {
    resumes_anywhere(&town());
}

#[test]
fn a_growing_cellular_model_resumes_and_goes_on_growing() {
    resumes_anywhere(&colony());
    let mut sim = started(colony(), Settings::new());
    sim.run_to(10).unwrap();
    let mut resumed = reloaded(&sim);
    resumed.run_to(20).unwrap();
    assert!(1 < sim.model().len() && sim.model().len() < resumed.model().len());
}

#[test]
fn a_network_resumes_with_members_removed_and_added() {
    resumes_anywhere(&club(12));
    let mut sim = started(club(40), Settings::new());
    let has_gap = |club: &Network<Gossip, Churn>| club.indexed().any(|(at, _)| at >= club.len());
    sim.run_until(has_gap).unwrap();
    assert!(has_gap(reloaded(&sim).model()));
    assert_eq!(rest_of(reloaded(&sim)), rest_of(sim));
}

#[test]
fn saved_at_10_and_resumed_in_a_new_process_equals_one_run() {
    const FOLDER: &str = "DEVS_TEST_RESUME_FROM";
    if let Some(folder) = std::env::var_os(FOLDER) {
        let folder = Path::new(&folder);
        let sim = Simulator::<Town>::resume(folder.join("run")).unwrap();
        return std::fs::write(folder.join("rest"), rest_of(sim)).unwrap();
    }
    let at_10 = || {
        let mut sim = started(town(), Settings::new().seed(7));
        sim.run_to(10).unwrap();
        sim
    };
    let folder = tempfile::tempdir().unwrap();
    at_10().save(folder.path().join("run")).unwrap();
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "checkpoint::saved_at_10_and_resumed_in_a_new_process_equals_one_run"])
        .env(FOLDER, folder.path())
        .output()
        .unwrap();
    assert!(child.status.success(), "{child:?}");
    assert_eq!(std::fs::read_to_string(folder.path().join("rest")).unwrap(), rest_of(at_10()));
}

#[test]
fn a_fork_draws_the_same_numbers_and_leaves_the_original_alone() {
    let whole = ticks(&mut Simulator::new(Noise::default()).unwrap(), 20.0);
    let mut sim = Simulator::new(Noise::default()).unwrap();
    let before = ticks(&mut sim, 10.0).len();
    assert!(0 < before && before < whole.len());
    assert_eq!(ticks(&mut sim.clone(), 20.0), whole[before..]);
    assert_eq!(ticks(&mut sim, 20.0), whole[before..]);

    let original = started(town(), Settings::new());
    let mut fork = original.clone();
    fork.inject(11, |input| input.hear.send(99)).unwrap();
    let untouched = rest_of(started(town(), Settings::new()));
    assert_ne!(rest_of(fork), untouched);
    assert_eq!(rest_of(original), untouched);
}

#[test]
fn inputs_still_to_come_arrive_once_and_in_order() {
    let mut sim = Simulator::new(Recorder::default()).unwrap();
    for (at, value) in [(1, 1), (5, 3), (3, 2), (5, 4)] {
        sim.inject(at, |input| input.value.send(value)).unwrap();
    }
    sim.run_to(2).unwrap();
    let mut sim = reloaded(&sim);
    assert_eq!(sim.now(), time(2.0));
    sim.run().unwrap();
    assert_eq!(sim.model().bags, [(1.0, vec![1]), (3.0, vec![2]), (5.0, vec![3, 4])]);
}

/// Asks for a stop as it starts, and holds any text.
#[derive(Atomic, Serialize, Deserialize)]
struct Hesitant(String);

impl Behavior for Hesitant {
    fn start(&mut self, cx: &mut Context) -> Next {
        cx.stop();
        Next::after(1)
    }
}

#[test]
fn a_pending_stop_is_kept() {
    let mut sim = reloaded(&Simulator::new(Hesitant(String::new())).unwrap());
    assert_eq!((sim.run(), sim.now()), (Ok(Stop::Requested), Time::ZERO));
    assert_eq!(reloaded(&sim).run(), Ok(Stop::Passive));
}

#[test]
fn a_state_of_several_blocks_is_kept() {
    let text = format!("\"\n{}", "€".repeat(800_000));
    assert!(reloaded(&Simulator::new(Hesitant(text.clone())).unwrap()).model().0 == text);
}

#[test]
fn a_failed_run_is_not_saved_and_the_old_file_stays() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    let mut sim = Simulator::new(Relay::new(-1.0)).unwrap();
    sim.save(&path).unwrap();
    sim.inject(1, |input| input.value.send(1)).unwrap();
    sim.run().unwrap_err();
    let error = sim.save(&path).unwrap_err().to_string();
    assert!(error.contains("cannot save a run that has failed: `Relay` at time 1"), "{error}");
    assert_eq!(Simulator::<Relay>::resume(&path).unwrap().now(), Time::ZERO);

    let sim = Simulator::new(Ticker::new(1.0, 1)).unwrap();
    assert_eq!(sim.save(folder.path().join("no/run")).unwrap_err().kind(), ErrorKind::Io);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn state_that_cannot_be_read_back_is_refused_and_the_old_file_stays() {
    #[derive(Serialize, Deserialize)]
    struct Work {
        left: i128,
    }

    #[derive(Atomic, Serialize, Deserialize)]
    #[serde(tag = "phase")]
    enum Tagged {
        Idle,
        Busy(Work),
    }

    impl Behavior for Tagged {}

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run");
    Simulator::new(Tagged::Idle).unwrap().save(&file).unwrap();
    let error = Simulator::new(Tagged::Busy(Work { left: 1 })).unwrap().save(&file).unwrap_err();
    assert!(error.to_string().contains("could not be resumed"), "{error}");
    assert!(matches!(Simulator::<Tagged>::resume(&file).unwrap().model(), Tagged::Idle));
}

#[test]
fn a_model_that_is_only_serialisable_can_still_be_saved() {
    #[derive(Atomic, Serialize)]
    struct Written;

    impl Behavior for Written {}

    let folder = tempfile::tempdir().unwrap();
    Simulator::new(Written).unwrap().save(folder.path().join("run")).unwrap();
    assert!(std::fs::read(folder.path().join("run")).unwrap().starts_with(b"DEVSCKPT"));
}
