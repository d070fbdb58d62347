//! Comparing structures, against brute force and graphs whose answer is known.

use std::collections::BTreeSet;

use devs_core::group::Neighborhood;
use devs_core::prelude::*;
use devs_core::structure::Structure;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::parts::{Noise, Recorder, Relay, Ticker};
use crate::structure::{Onward, plant, relays};

fn compare(first: &impl Model, second: &impl Model) -> Option<String> {
    let (first, second) = (Structure::of(first).unwrap(), Structure::of(second).unwrap());
    let difference = first.difference(&second).unwrap();
    assert_eq!(difference.is_some(), second.difference(&first).unwrap().is_some());
    difference.map(|difference| difference.to_string())
}

#[derive(Coupled)]
#[couple(source.tick -> stage.value, stage.passed -> sink.value)]
struct Chain<S = Ticker, R = Relay> {
    source: S,
    stage: R,
    sink: Recorder,
}

fn chain<S: Like<Ticker>, R: Like<Relay>>(source: S, stage: R) -> Chain<S, R> {
    Chain { source, stage, sink: Recorder::default() }
}

#[derive(Coupled)]
#[couple(b.passed -> a.value, c.tick -> b.value)]
struct Renamed {
    a: Recorder,
    b: Box<Relay>,
    c: Ticker,
}

#[derive(Coupled)]
#[couple(source.tick -> [stage.value, sink.value])]
struct Bypassed {
    source: Ticker,
    stage: Relay,
    sink: Recorder,
}

fn ticker() -> Ticker {
    Ticker::new(1.0, 1)
}

fn network(
    members: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Network<Relay, Onward> {
    Network::new(relays(members), edges).unwrap()
}

#[test]
fn names_order_and_state_play_no_part() {
    let renamed = Renamed { a: Recorder::default(), b: Relay::new(9.0).into(), c: ticker() };
    assert_eq!(compare(&chain(ticker(), Relay::new(1.0)), &renamed), None);
}

#[test]
fn the_first_difference_is_named() {
    let plain = chain(ticker(), Relay::new(1.0));
    let bypassed = Bypassed { source: ticker(), stage: Relay::new(1.0), sink: Recorder::default() };
    let inside = |edges: [(usize, usize); 2]| chain(ticker(), network(3, edges));
    for (difference, expected) in [
        (
            compare(&plain, &chain(Noise::default(), Relay::new(1.0))),
            "`source`: the first is the atomic model `Ticker`, and the second is the atomic model `Noise`",
        ),
        (
            compare(&plain, &chain(ticker(), None::<Relay>)),
            "`stage`: the first is the atomic model `Relay`, and the second is absent",
        ),
        (
            compare(&bypassed, &plant(1)),
            "`Bypassed` and `Plant`: only the second has the input `order: u32`",
        ),
        (
            compare(&plant(2), &plant(3)),
            "`line`: the first has 2 components and the second 3; `[2]` (Relay) of the second has no counterpart",
        ),
        (
            compare(&bypassed, &plain),
            "`Bypassed` and `Chain`: the coupling `source.tick -> sink.value` of the first has no counterpart",
        ),
        (
            compare(&inside([(0, 1), (1, 2)]), &inside([(0, 1), (0, 2)])),
            "`stage`: `[0]` of the first has no counterpart with its couplings: `[0].passed -> self.passed`, `[0].passed -> [1].value`, `self.value -> [0].value`",
        ),
    ] {
        assert_eq!(difference.as_deref(), Some(expected));
    }
}

#[test]
fn a_port_of_another_message_type_is_named() {
    #[derive(Coupled)]
    #[devs(input(job: T))]
    struct Gate<T: Message> {
        #[devs(skip)]
        _held: Option<T>,
    }
    let difference = compare(&Gate::<u8> { _held: None }, &Gate::<bool> { _held: None }).unwrap();
    assert!(
        difference.ends_with("the input `job` carries `u8` in the first, and `bool` in the second")
    );
}

#[test]
fn the_kind_of_a_group_plays_no_part() {
    let torus = |extent: &[usize]| {
        let pattern = Neighborhood::von_neumann(2);
        Cellular::<_, Onward>::wrapped(extent, pattern, |_| Relay::new(1.0)).unwrap()
    };
    // The four-dimensional cube is the product of two cycles of four.
    let cube = Hypercube::<_, Onward>::new(4, |_| Relay::new(1.0)).unwrap();
    assert_eq!(compare(&cube, &torus(&[4, 4])), None);
    assert_eq!(compare(&torus(&[30, 40]), &torus(&[40, 30])), None);
    assert!(compare(&torus(&[6, 6]), &torus(&[4, 9])).unwrap().contains("no pairing"));

    let pairs = || (0..5).flat_map(|a| (0..5).map(move |b| (a, b))).filter(|(a, b)| a != b);
    let broadcast = Broadcast::<_, Onward>::new(relays(5));
    assert_eq!(compare(&broadcast, &network(5, pairs())), None);
    let difference = compare(&broadcast, &network(5, pairs().skip(1))).unwrap();
    assert!(difference.contains("only the first couples every member"), "{difference}");
}

#[test]
fn ten_thousand_members_are_compared_whatever_their_numbering() {
    const N: usize = 10_000;
    let of = |edges: Vec<(usize, usize)>| Structure::of(&network(N, edges).origin_only()).unwrap();
    let ring = |step| of((0..N).map(|from| (from, (from + step) % N)).collect());
    assert_eq!(ring(1).difference(&ring(7)), Ok(None));
    assert!(ring(1).difference(&ring(2)).unwrap().is_some());
    assert_eq!(of(vec![(1, 2)]).difference(&of(vec![(77, 5)])), Ok(None));
}

#[test]
fn one_ring_is_not_two() {
    let ring = |step| network(8, (0..8).map(|from| (from, (from + step) % 8)));
    let difference = compare(&ring(1), &ring(2)).unwrap();
    assert!(difference.contains("`[0]` of the first is one of 8 connected"), "{difference}");
}

#[test]
fn graphs_that_refinement_cannot_tell_apart_are_told_apart() {
    // The 4 x 4 rook's graph and the Shrikhande graph are both strongly regular (16, 6, 2, 2).
    let rook = [(0, 1), (0, 2), (0, 3), (1, 0), (2, 0), (3, 0)];
    let shrikhande = [(0, 1), (0, 3), (1, 0), (3, 0), (1, 1), (3, 3)];
    let beside_loners = |pieces: [[(usize, usize); 6]; 2]| {
        let edge =
            |at: usize, (x, y)| (20 + at, 20 + at / 16 * 16 + (at / 4 + x) % 4 * 4 + (at + y) % 4);
        network(52, (0..32).flat_map(|at| pieces[at / 16].map(|step| edge(at, step))))
    };
    let mixed = beside_loners([rook, shrikhande]);
    assert_eq!(compare(&mixed, &beside_loners([shrikhande, rook])), None);
    assert!(compare(&mixed, &beside_loners([rook, rook])).is_some());
}

#[derive(Alternatives)]
enum Member {
    Plain(Relay),
    Pair(Network<Relay, Onward>),
}

#[derive(Wiring)]
#[devs(member = Relay)]
#[couple(member.passed -> neighbor[0].value, member.passed -> map(|n| *n) -> neighbor[1].value)]
struct TwoWays;

/// Which members are pairs, and the labelled edges. Member `inlet` alone gets the group's input.
#[derive(Clone, Debug, PartialEq)]
struct Sketch {
    pairs: Vec<bool>,
    edges: BTreeSet<(usize, usize, u32)>,
    inlet: Option<usize>,
}

impl Sketch {
    fn renumbered(&self, to: &[usize]) -> Self {
        let mut pairs = self.pairs.clone();
        to.iter().zip(&self.pairs).for_each(|(new, pair)| pairs[*new] = *pair);
        let edges = self.edges.iter().map(|(a, b, label)| (to[*a], to[*b], *label)).collect();
        Self { pairs, edges, inlet: self.inlet.map(|inlet| to[inlet]) }
    }

    /// Tries every renumbering that starts with `to`.
    fn can_become(&self, other: &Self, to: &[usize]) -> bool {
        if to.len() == self.pairs.len() {
            return self.renumbered(to) == *other;
        }
        let mut free = (0..self.pairs.len()).filter(|new| !to.contains(new));
        free.any(|new| self.can_become(other, &[to, &[new]].concat()))
    }

    fn model(&self) -> Network<Member, TwoWays> {
        let member = |(at, pair): (usize, &bool)| match pair {
            true => Member::Pair(network(2, [(at % 2, 1 - at % 2)])),
            false => Member::Plain(Relay::new(1.0)),
        };
        let members = self.pairs.iter().enumerate().map(member);
        Network::new(members, self.edges.iter().copied()).unwrap().inlets(self.inlet)
    }
}

fn shuffle(size: usize) -> impl Strategy<Value = Vec<usize>> {
    Just(Vec::from_iter(0..size)).prop_shuffle()
}

/// The edges are unions of permutations, which makes for nearly regular graphs: the hard case.
fn sketch(size: usize, layers: usize, plain: bool) -> impl Strategy<Value = Sketch> {
    let rarely = move || prop::bool::weighted(if plain { 0.0 } else { 0.2 });
    let layers = prop::collection::vec((shuffle(size), rarely()), layers);
    (prop::collection::vec(rarely(), size), layers, rarely()).prop_map(|(pairs, layers, fed)| {
        let edges = layers.iter().flat_map(|(targets, label)| {
            targets.iter().enumerate().map(|(from, to)| (from, *to, u32::from(*label)))
        });
        Sketch { pairs, edges: edges.filter(|(a, b, _)| a != b).collect(), inlet: fed.then_some(0) }
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 400, ..ProptestConfig::default() })]

    #[test]
    fn agrees_with_brute_force(
        (first, second, to) in (1..7_usize, 1..5_usize, any::<bool>()).prop_flat_map(|(size, layers, plain)| {
            (sketch(size, layers, plain), sketch(size, layers, plain), shuffle(size))
        })
    ) {
        prop_assert_eq!(compare(&first.model(), &first.renumbered(&to).model()), None);
        let isomorphic = compare(&first.model(), &second.model()).is_none();
        prop_assert_eq!(isomorphic, first.can_become(&second, &[]));
    }
}

#[test]
fn there_are_218_directed_graphs_on_four_vertices() {
    // Sequence A000273 of the OEIS.
    let pairs: Vec<_> = (0..16).map(|n| (n / 4, n % 4)).filter(|(a, b)| a != b).collect();
    let mut classes = std::collections::BTreeMap::<_, Vec<Structure>>::new();
    for chosen in 0..1 << pairs.len() {
        let edges = || {
            pairs
                .iter()
                .enumerate()
                .filter(|(bit, _)| chosen >> bit & 1 == 1)
                .map(|(_, edge)| *edge)
        };
        // Every graph has a numbering with rising out-degrees.
        let degrees = [0, 1, 2, 3].map(|at| edges().filter(|edge| edge.0 == at).count());
        if !degrees.is_sorted() {
            continue;
        }
        let (graph, known) =
            (Structure::of(&network(4, edges())).unwrap(), classes.entry(degrees).or_default());
        if known.iter().all(|other| graph.difference(other).unwrap().is_some()) {
            known.push(graph);
        }
    }
    assert_eq!(classes.values().map(Vec::len).sum::<usize>(), 218);
}

#[test]
fn atomic_types_of_one_bare_name_are_not_isomorphic() {
    macro_rules! server {
        ($module:ident) => {
            mod $module {
                #[derive(devs_core::Atomic)]
                pub(super) struct Server;
                impl devs_core::Behavior for Server {}
            }
        };
    }
    server!(fast);
    server!(slow);
    let (fast, slow) =
        (Structure::of(&fast::Server).unwrap(), Structure::of(&slow::Server).unwrap());
    let difference = fast.difference(&slow).unwrap().unwrap().to_string();
    assert!(
        difference.contains("fast::Server") && difference.contains("slow::Server"),
        "{difference}"
    );
}
