//! Cases that other simulators have got wrong.

use devs_core::prelude::*;
use devs_core::stats::{Level, Tally};
use devs_core::{ErrorKind, Stop};

use crate::parts::{Noise, Recorder, Relay, Ticker, ticks, time};

/// Fires every five units, and notes each transition with the elapsed time and the time left.
#[derive(Atomic, Default)]
#[devs(input(poke: ()))]
struct Periodic {
    head_start: Time,
    seen: Vec<(&'static str, f64, f64, f64)>,
}

impl Periodic {
    fn note(&mut self, what: &'static str, cx: &Context) {
        self.seen.push((what, cx.now().as_f64(), cx.elapsed().as_f64(), cx.remaining().as_f64()));
    }
}

impl Behavior for Periodic {
    fn start(&mut self, _: &mut Context) -> Next {
        Next::after(5)
    }

    fn initial_elapsed(&self) -> Time {
        self.head_start
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.note("internal", cx);
        Next::after(5)
    }

    fn external(&mut self, _: &Inputs<Self>, cx: &mut Context) -> Next {
        self.note("external", cx);
        Next::unchanged()
    }
}

fn poked(model: Periodic, at: &[i32]) -> Simulator<Periodic> {
    let mut sim = Simulator::new(model).unwrap();
    at.iter().for_each(|at| sim.inject(*at, |input| input.poke.send(())).unwrap());
    sim
}

#[test]
fn a_confluent_transitions_external_half_sees_no_elapsed_time() {
    let mut sim = poked(Periodic::default(), &[5, 2]);
    assert_eq!(sim.run_steps(2), Ok(Stop::Steps));
    let expected =
        [("external", 2.0, 2.0, 3.0), ("internal", 5.0, 3.0, 0.0), ("external", 5.0, 0.0, 5.0)];
    assert_eq!(sim.model().seen, expected);
    assert_eq!(sim.next_time(), time(10.0));
}

#[test]
fn an_initial_elapsed_time_shortens_the_first_hold() {
    let mut sim = poked(Periodic { head_start: time(3.0), ..Periodic::default() }, &[1]);
    sim.run_to(2).unwrap();
    assert_eq!(sim.model().seen, [("external", 1.0, 4.0, 1.0), ("internal", 2.0, 1.0, 0.0)]);

    let error =
        Simulator::new(Periodic { head_start: time(6.0), ..Periodic::default() }).unwrap_err();
    assert_eq!(
        error.to_string(),
        "`Periodic` at time 0: the initial elapsed time 6 exceeds the first hold 5"
    );
}

#[derive(Coupled, Clone)]
#[couple([a.tick, b.tick] -> recorder.value)]
struct Pair<A = Ticker, B = Ticker> {
    a: A,
    b: B,
    recorder: Recorder,
}

fn pair<A: Like<Ticker>, B: Like<Ticker>>(a: A, b: B) -> Simulator<Pair<A, B>> {
    Simulator::new(Pair { a, b, recorder: Recorder::default() }).unwrap()
}

#[derive(Coupled, Clone)]
#[devs(like = Ticker)]
#[couple(inner.tick -> self.tick)]
struct Nest<T = Ticker> {
    inner: T,
}

#[test]
fn ten_tenths_end_together_with_one_unit() {
    let mut sim = pair(Ticker::new(0.1, 10), Ticker::new(1.0, 1));
    sim.run().unwrap();
    assert_eq!(sim.model().recorder.bags.len(), 10);
    assert_eq!(sim.model().recorder.bags[9], (1.0, vec![10, 1]));
}

#[test]
fn a_nested_one_shot_source_is_heard_once() {
    let mut sim = pair(Nest { inner: Ticker::new(1.5, 1) }, Ticker::new(1.0, 3));
    sim.run().unwrap();
    assert_eq!(
        sim.model().recorder.bags,
        [(1.0, vec![1]), (1.5, vec![1]), (2.0, vec![2]), (3.0, vec![3])]
    );
}

#[test]
fn a_message_goes_two_levels_up_and_two_down_in_one_step() {
    #[derive(Coupled)]
    #[devs(like = Recorder)]
    #[couple(self.value -> inner.value)]
    struct Down<T = Recorder> {
        inner: T,
    }

    #[derive(Coupled)]
    #[couple(up.tick -> down.value)]
    struct Top {
        down: Down<Down>,
        up: Nest<Nest>,
    }

    let down = Down { inner: Down { inner: Recorder::default() } };
    let mut sim =
        Simulator::new(Top { down, up: Nest { inner: Nest { inner: Ticker::new(2.0, 1) } } })
            .unwrap();
    assert_eq!(sim.step(), Ok(Some(time(2.0))));
    assert_eq!(sim.component::<Recorder>("down.inner.inner").unwrap().bags, [(2.0, vec![1])]);
    assert_eq!(sim.step(), Ok(None));
}

#[test]
fn two_senders_at_once_make_one_bag() {
    let mut sim = pair(Ticker::new(2.0, 1), Ticker::new(1.0, 2));
    sim.run().unwrap();
    assert_eq!(sim.model().recorder.bags, [(1.0, vec![1]), (2.0, vec![1, 2])]);
}

#[test]
fn nesting_and_the_order_of_couplings_do_not_show_at_the_boundary() {
    #[derive(Coupled)]
    #[devs(like = Ticker)]
    #[couple(a.tick -> relay.value, b.tick -> relay.value, relay.passed -> self.tick, b.tick -> self.tick)]
    struct Flat {
        a: Ticker,
        b: Ticker,
        relay: Relay,
    }

    #[derive(Coupled)]
    #[devs(like = Relay)]
    #[couple(inner.passed -> self.passed, self.value -> inner.value)]
    struct Boxed {
        inner: Box<Relay>,
    }

    #[derive(Coupled)]
    #[devs(like = Ticker)]
    #[couple(relay.passed -> self.tick, b.tick -> [self.tick, relay.value], a.tick -> relay.value)]
    struct Nested {
        a: Nest<Nest>,
        b: Nest,
        relay: Boxed,
    }

    let (a, b, relay) = (Ticker::new(2.0, 6), Ticker::new(3.0, 4), Relay::new(1.0));
    let flat = Flat { a: a.clone(), b: b.clone(), relay: relay.clone() };
    let nested = Nested {
        a: Nest { inner: Nest { inner: a } },
        b: Nest { inner: b },
        relay: Boxed { inner: Box::new(relay) },
    };
    let events = ticks(&mut Simulator::new(flat).unwrap(), 20.0);
    assert_eq!(events.len(), 4 + 6 + 4);
    assert_eq!(events, ticks(&mut Simulator::new(nested).unwrap(), 20.0));
}

#[test]
fn every_way_of_running_gives_one_trace() {
    let fresh = || pair(Ticker::new(0.5, 40), Nest { inner: Ticker::new(2.0, 10) });
    let mut whole = fresh();
    assert_eq!(whole.run(), Ok(Stop::Passive));
    assert_eq!(whole.model().recorder.bags.len(), 40);

    let mut runs = [fresh(), fresh(), fresh(), fresh(), fresh()];
    while runs[0].step().unwrap().is_some() {}
    assert_eq!(runs[1].run_to(20), Ok(Stop::Time));
    runs[2].run_to(10).and_then(|_| runs[2].run_to(20)).unwrap();
    while runs[3].run_steps(7) == Ok(Stop::Steps) {}
    assert_eq!(runs[4].run_until(|pair| pair.a.sent == 40), Ok(Stop::Condition));
    for run in runs {
        assert_eq!(
            (run.now(), &run.model().recorder.bags),
            (time(20.0), &whole.model().recorder.bags)
        );
    }
}

#[test]
fn all_events_at_the_stop_time_run_and_none_after_it() {
    #[derive(Coupled)]
    #[couple(ticker.tick -> first.value, first.passed -> second.value, second.passed -> recorder.value)]
    struct Cascade {
        ticker: Ticker,
        first: Relay,
        second: Relay,
        recorder: Recorder,
    }

    let (first, second) = (Relay::new(0.0), Relay::new(0.0));
    let mut sim = Simulator::new(Cascade {
        ticker: Ticker::new(1.0, 9),
        first,
        second,
        recorder: Recorder::default(),
    })
    .unwrap();
    sim.run_to(2).unwrap();
    assert_eq!(sim.model().recorder.bags, [(1.0, vec![1]), (2.0, vec![2])]);
    sim.run_to(2.999_999_999).unwrap();
    assert_eq!((sim.model().ticker.sent, sim.now()), (2, time(2.999_999_999)));
}

#[test]
fn injected_input_sees_the_time_since_the_start_and_cannot_go_back() {
    #[derive(Atomic, Default)]
    #[devs(like = Periodic)]
    struct Passive(Option<Time>);

    impl Behavior for Passive {
        fn external(&mut self, _: &Inputs<Self>, cx: &mut Context) -> Next {
            self.0 = Some(cx.elapsed());
            Next::never()
        }
    }

    let mut sim = Simulator::new(Passive::default()).unwrap();
    sim.run_to(3).unwrap();
    sim.inject(7, |input| input.poke.send(())).unwrap();
    sim.run().unwrap();
    assert_eq!(sim.model().0, Some(time(7.0)));
    let error = sim.inject(6, |input| input.poke.send(())).unwrap_err();
    assert_eq!(error.to_string(), "at time 7: cannot inject input at time 6, which is in the past");
    assert_eq!(sim.run_to(6).unwrap_err().kind(), ErrorKind::InvalidTime);
}

#[test]
fn an_invalid_delay_names_its_model_also_when_it_is_the_first() {
    #[derive(Coupled)]
    #[couple(source.tick -> relays.value)]
    struct Chain {
        source: Nest,
        relays: Broadcast<Relay>,
    }

    let chain = |period, delay| Chain {
        source: Nest { inner: Ticker::new(period, 1) },
        relays: Broadcast::new([Relay::new(1.0), Relay::new(delay)]),
    };
    let first = Simulator::new(chain(f64::NAN, 1.0)).unwrap_err();
    assert_eq!(first.to_string(), "`source.inner` (Ticker) at time 0: NaN is not a time");

    for (delay, cause) in [
        (-1.0, "-1 is negative"),
        (f64::NAN, "NaN"),
        (1e11, "past the latest"),
        (1.8e10, "past the latest"),
    ] {
        let mut sim = Simulator::new(chain(1e9, delay)).unwrap();
        let error = sim.run().unwrap_err();
        assert_eq!(
            (error.kind(), error.path(), error.time()),
            (ErrorKind::InvalidTime, "relays[1]".into(), Some(time(1e9)))
        );
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(sim.step(), Err(error));
    }
}

#[test]
fn a_cycle_of_zero_delays_names_its_components() {
    #[derive(Coupled)]
    #[couple([spark.tick, pong.passed] -> ping.value, ping.passed -> pong.value)]
    struct Loop {
        spark: Ticker,
        ping: Relay,
        pong: Relay,
    }

    let mut sim = Simulator::new(Loop {
        spark: Ticker::new(3.0, 2),
        ping: Relay::new(0.0),
        pong: Relay::new(0.0),
    })
    .unwrap();
    let error = sim.run().unwrap_err();
    assert_eq!((error.kind(), error.time()), (ErrorKind::ZeroDelayCycle, Some(time(3.0))));
    let text = error.to_string();
    assert!(
        text.contains("`ping`") && text.contains("`pong`") && !text.contains("spark"),
        "{text}"
    );
}

fn draws(settings: Settings) -> Vec<u32> {
    let mut sim = Simulator::with_settings(Noise::default(), settings).unwrap();
    ticks(&mut sim, 5000.0).into_iter().map(|(_, value)| value).take(4000).collect()
}

#[test]
fn swapping_seed_and_replication_gives_unrelated_streams() {
    let (a, b) = (
        draws(Settings::new().seed(1).replication(2)),
        draws(Settings::new().seed(2).replication(1)),
    );
    assert_eq!(a, draws(Settings::new().seed(1).replication(2)));
    assert!(a.iter().all(|value| !b.contains(value)));
    // Of 128,000 pairs of independent bits, 64,000 differ, give or take 179.
    let differing: u32 = a.iter().zip(&b).map(|(a, b)| (a ^ b).count_ones()).sum();
    assert!(differing.abs_diff(64_000) < 4 * 179, "{differing}");
}

#[test]
fn a_components_draws_do_not_depend_on_its_neighbours() {
    #[derive(Coupled)]
    #[devs(like = Ticker)]
    #[couple(inner.tick -> self.tick)]
    struct Crowded {
        before: Noise,
        inner: Option<Box<Noise>>,
    }

    let alone = ticks(&mut Simulator::new(Nest { inner: Noise::default() }).unwrap(), 50.0);
    let crowded = Crowded { before: Noise::default(), inner: Some(Box::default()) };
    assert!(alone.len() > 20);
    assert_eq!(alone, ticks(&mut Simulator::new(crowded).unwrap(), 50.0));
    assert_ne!(alone, ticks(&mut Simulator::new(Noise::default()).unwrap(), 50.0));
}

#[test]
fn a_level_starts_from_its_value_when_warm_up_ends() {
    let (mut queued, mut waits) = (Level::default(), Tally::new());
    for (at, jobs) in [(1.0, 1.0), (2.0, 9.0), (8.0, 3.0)] {
        queued.set(time(at), jobs);
        waits.record(100.0);
    }
    queued.reset(time(10.0));
    waits.reset();
    assert_eq!((queued.mean(time(10.0)), queued.mean(time(12.0)), waits.count()), (3.0, 3.0, 0));
    queued.set(time(12.0), 1.0);
    waits.record(2.0);
    assert_eq!((queued.mean(time(14.0)), waits.mean(), waits.max()), (2.0, 2.0, 2.0));
}
