//! Next-event and activity-scanning models, against the definitions in Zeigler (1979).

use std::cell::Cell;
use std::collections::VecDeque;

use devs_core::ErrorKind;
use devs_core::prelude::*;
use devs_core::world_view::{Active, Agenda, Analysis, Rule, ScanSettings, WorldView, world_view};
use serde::{Deserialize, Serialize};

use super::{all_settings, edge, ran};

/// A random function of its arguments.
fn roll(seed: u64, words: &[u64], values: u64) -> u64 {
    let mix = |state: u64, word: &u64| {
        (state.rotate_left(29) ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    (words.iter().chain(&[0]).fold(seed, mix) >> 32) % values
}

/// A time left: `Some(0)` is at once and `None` is never.
type Sigma = Option<u64>;

/// Random conditions and actions, which both the model and the reference use.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Laws {
    seed: u64,
    log: Vec<(u64, usize, u64)>,
}

fn holds(seed: u64, who: u64, influencers: &[u64]) -> bool {
    roll(seed + who, influencers, 3) > 0
}

impl Laws {
    /// Changes the influencees, and gives a new time left to the component and maybe to another.
    fn act(
        &mut self,
        now: u64,
        who: usize,
        read: u64,
        influencees: &mut [&mut u64],
    ) -> (Sigma, Option<Sigma>) {
        self.log.push((now, who, read));
        let dice =
            |salt: u64, values| roll(self.seed, &[self.log.len() as u64, read, salt], values);
        for (salt, state) in (2..).zip(influencees) {
            **state = (**state + dice(salt, 3)) % 4;
        }
        let sigma = |salt| Some(dice(salt, 40)).filter(|face| *face > 0).map(|face| face % 3);
        (sigma(0), (dice(9, 2) == 0).then(|| sigma(1)))
    }
}

fn next(sigma: Sigma) -> Next {
    sigma.map_or(Next::never(), Next::after)
}

/// The influencers and the influencees of the active components 0 to 3. Those of 4 and 5 are passive.
/// Each action also reads its first influencer, and may schedule the last of its influencees.
const INFLUENCERS: [&[usize]; 4] = [&[4], &[5, 1], &[0, 4], &[]];
const INFLUENCEES: [&[usize]; 4] = [&[0, 5, 1], &[1, 4, 2], &[2, 3], &[4, 5, 0]];

#[derive(Atomic, Default, Serialize, Deserialize)]
struct Net {
    agenda: Agenda<Self>,
    seed: u64,
    laws: Laws,
    a: Active<u64>,
    b: Active<u64>,
    c: Active<u64>,
    d: Active<u64>,
    p: u64,
    q: u64,
}

fn act(
    laws: &mut Laws,
    who: usize,
    read: u64,
    [first, second]: [&mut u64; 2],
    last: &mut Active<u64>,
    cx: &Context,
) -> Next {
    let now = cx.now().as_f64() as u64;
    let (own, other) = match who {
        2 => laws.act(now, who, read, &mut [first, last]),
        _ => laws.act(now, who, read, &mut [first, second, last]),
    };
    last.schedule(other.map_or(Next::unchanged(), next), cx);
    next(own)
}

#[world_view(activity_scanning)]
impl Net {
    #[start]
    fn begin(
        a: &mut Active<u64>,
        b: &mut Active<u64>,
        c: &mut Active<u64>,
        d: &mut Active<u64>,
        cx: &Context,
    ) {
        for (delay, component) in [(0, a), (1, b), (0, c), (1, d)] {
            component.schedule(Next::after(delay), cx);
        }
    }

    #[active]
    #[when(holds(*seed, 0, &[*p]))]
    fn a(
        seed: &u64,
        laws: &mut Laws,
        p: &u64,
        a: &mut u64,
        q: &mut u64,
        b: &mut Active<u64>,
        cx: &Context,
    ) -> Next {
        act(laws, 0, *p, [a, q], b, cx)
    }

    #[active]
    #[when(holds(*seed, 1, &[*q, *b]))]
    fn b(
        seed: &u64,
        laws: &mut Laws,
        q: &u64,
        b: &mut u64,
        p: &mut u64,
        c: &mut Active<u64>,
        cx: &Context,
    ) -> Next {
        act(laws, 1, *q, [b, p], c, cx)
    }

    #[active]
    #[when(holds(*seed, 2, &[*a, *p]))]
    fn c(
        seed: &u64,
        laws: &mut Laws,
        a: &u64,
        p: &u64,
        c: &mut u64,
        d: &mut Active<u64>,
        cx: &Context,
    ) -> Next {
        act(laws, 2, *a, [c, &mut 0], d, cx)
    }

    #[active]
    fn d(laws: &mut Laws, p: &mut u64, q: &mut u64, a: &mut Active<u64>, cx: &Context) -> Next {
        act(laws, 3, 0, [p, q], a, cx)
    }
}

fn net(seed: u64, settings: ScanSettings) -> Simulator<Net> {
    let laws = Laws { seed, log: Vec::new() };
    Simulator::new(Net { agenda: Agenda::with_settings(settings), seed, laws, ..Net::default() })
        .unwrap()
}

/// Section 10 of the report: every condition of every due component, after every action.
fn plain_scan(seed: u64, end: u64) -> Vec<(u64, usize, u64)> {
    let (mut laws, mut now) = (Laws { seed, log: Vec::new() }, 0);
    let (mut states, mut sigmas) = ([0; 6], [Some(0), Some(1), Some(0), Some(1)]);
    while now <= end {
        let seen = |who: usize| INFLUENCERS[who].iter().map(|&at| states[at]).collect::<Vec<u64>>();
        let can_act = |&who: &usize| {
            sigmas[who] == Some(0) && (who == 3 || holds(seed, who as u64, &seen(who)))
        };
        let Some(who) = (0..4).find(can_act) else {
            let Some(step) = sigmas.iter().flatten().filter(|sigma| **sigma > 0).min().copied()
            else {
                break;
            };
            now += step;
            sigmas = sigmas.map(|sigma| sigma.map(|sigma| sigma.saturating_sub(step)));
            continue;
        };
        let read = seen(who).first().copied().unwrap_or(0);
        let mut changed: Vec<u64> = INFLUENCEES[who].iter().map(|&at| states[at]).collect();
        let (own, other) = laws.act(now, who, read, &mut changed.iter_mut().collect::<Vec<_>>());
        INFLUENCEES[who].iter().zip(changed).for_each(|(&at, state)| states[at] = state);
        let last = (who + 1) % 4;
        (sigmas[who], sigmas[last]) = (own, other.unwrap_or(sigmas[last]));
    }
    laws.log
}

#[test]
fn waking_only_due_affectees_gives_the_trajectory_of_the_plain_scan() {
    let (mut actions, mut tests) = (0, [0; 6]);
    for seed in 0..200 {
        let expected = plain_scan(seed, 60);
        actions += expected.len();
        for (settings, tests) in all_settings().zip(&mut tests) {
            let mut sim = net(seed, settings);
            sim.run_to(60).unwrap();
            assert_eq!(sim.model().laws.log, expected, "seed {seed}");
            *tests += sim.model().scan_counts().tests;
        }
    }
    assert!(actions > 10_000 && tests[4] < tests[0], "{actions} actions and {tests:?} tests");
}

#[test]
fn the_affectees_are_those_with_an_influencer_among_the_influencees() {
    let names = ["a", "b", "c", "d"];
    for (from, to) in (0..4).flat_map(|from| (0..3).map(move |to| (from, to))) {
        let is_affectee = INFLUENCERS[to].iter().any(|own| INFLUENCEES[from].contains(own));
        assert_eq!(
            edge::<Net>(names[from], names[to]).pruned_by,
            (!is_affectee).then_some(Rule::DataFlow)
        );
    }
}

#[test]
fn components_that_are_due_stay_so_in_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..10 {
        let mut sim = net(seed, ScanSettings::new());
        sim.run_to(5).unwrap();
        sim.save(folder.path().join("net")).unwrap();
        let mut resumed = Simulator::<Net>::resume(folder.path().join("net")).unwrap();
        resumed.run_to(60).unwrap();
        assert_eq!(resumed.model().laws.log, plain_scan(seed, 60));
    }
}

#[derive(Atomic, Default)]
struct Latch {
    agenda: Agenda<Self>,
    flag: Cell<bool>,
    setter: Active,
    waiter: Active<bool>,
}

#[world_view(activity_scanning)]
impl Latch {
    #[start]
    fn begin(setter: &mut Active, waiter: &mut Active<bool>, cx: &Context) {
        setter.schedule(Next::after(1), cx);
        waiter.schedule(Next::now(), cx);
    }

    #[active]
    fn setter(flag: &Cell<bool>) -> Next {
        flag.set(true);
        Next::never()
    }

    #[active]
    #[when(flag.get())]
    fn waiter(flag: &Cell<bool>, waiter: &mut bool) -> Next {
        *waiter = true;
        Next::never()
    }
}

#[test]
fn an_influencer_with_a_cell_is_tested_after_every_action() {
    assert!(*ran(Latch::default()).model().waiter);
}

/// Each job is the time that it takes. The door hands it to the server after `handover`.
#[derive(Atomic, Default)]
#[devs(input(job: u32), output(done: u32))]
struct Counter {
    agenda: Agenda<Self>,
    handover: f64,
    queue: VecDeque<u32>,
    door: Active<Vec<u32>>,
    server: Active<Option<u32>>,
}

#[world_view(next_event, proper)]
impl Counter {
    #[input(job)]
    fn knock(job: u32, door: &mut Active<Vec<u32>>, cx: &Context) {
        door.push(job);
        door.schedule(Next::now(), cx);
    }

    #[active]
    fn door(
        door: &mut Vec<u32>,
        handover: &f64,
        queue: &mut VecDeque<u32>,
        server: &mut Active<Option<u32>>,
        cx: &Context,
    ) -> Next {
        queue.extend(door.drain(..));
        if !server.remaining(cx).is_finite() {
            server.schedule(Next::after(*handover), cx);
        }
        Next::never()
    }

    #[active]
    fn server(
        server: &mut Option<u32>,
        queue: &mut VecDeque<u32>,
        out: &mut Outputs<Self>,
    ) -> Next {
        out.done.extend(std::mem::replace(server, queue.pop_front()));
        server.map_or(Next::never(), Next::after)
    }
}

fn served(handover: f64, jobs: &[(u32, u32)]) -> devs_core::Result<Vec<f64>> {
    let (mut sim, mut times) =
        (Simulator::new(Counter { handover, ..Counter::default() })?, Vec::new());
    for &(time, job) in jobs {
        sim.inject(time, |input| input.job.send(job))?;
    }
    sim.run_receiving(99, |now, out| times.extend(out.done.iter().map(|_| now.as_f64())))?;
    Ok(times)
}

#[test]
fn a_next_event_model_has_ports_and_tests_nothing() {
    assert_eq!(served(0.5, &[(1, 4), (2, 3), (20, 1)]), Ok(vec![5.5, 8.5, 21.5]));
    let edges: Vec<_> =
        Counter::graph().edges(Analysis::None).map(|edge| (edge.from, edge.to)).collect();
    assert_eq!(
        edges,
        [("knock", "door"), ("door", "door"), ("door", "server"), ("server", "server")]
    );
}

#[test]
fn a_proper_model_refuses_an_immediate_activation() {
    for (handover, job, words) in [
        (0.0, 4, "time 1: in `door`: `server` is activated at once"),
        (1.0, 0, "time 2: in `server`: `server` is activated at once"),
    ] {
        let error = served(handover, &[(1, job)]).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    assert_eq!(served(-1.0, &[(1, 4)]).unwrap_err().kind(), ErrorKind::InvalidTime);
}
