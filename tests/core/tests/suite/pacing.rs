//! Runs against the wall clock. A busy machine can only be late, so all bounds are lower ones.

use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use devs_core::prelude::*;
use devs_core::{ErrorKind, Pacer, Stop};

use crate::parts::{Noise, Recorder, Relay, Ticker, ticks, time};

const UNIT: Duration = Duration::from_millis(5);

#[test]
fn no_event_comes_early_with_or_without_an_injector() {
    for keep_injector in [true, false] {
        let (pacer, injector) = Pacer::new(UNIT);
        let _kept = keep_injector.then_some(injector);
        let mut sim = Simulator::new(Ticker::new(2.0, 3)).unwrap();
        let (began, mut times) = (Instant::now(), Vec::new());
        let stop = pacer.run(&mut sim, 9, |now, _| {
            assert!(began.elapsed() >= UNIT.mul_f64(now.as_f64()));
            times.push(now.as_f64());
        });
        assert!(began.elapsed() >= 9 * UNIT);
        assert_eq!((stop, sim.now(), times), (Ok(Stop::Time), time(9.0), vec![2.0, 4.0, 6.0]));
    }
}

#[test]
fn a_model_too_slow_for_the_pace_skips_nothing() {
    let (pacer, _injector) = Pacer::new(Duration::from_nanos(1));
    let (mut sim, mut sent) = (Simulator::new(Noise::default()).unwrap(), Vec::new());
    for end in [200, 500] {
        pacer
            .run(&mut sim, end, |now, out| sent.extend(out.tick.iter().map(|n| (now, *n))))
            .unwrap();
    }
    assert_eq!(sent, ticks(&mut Simulator::new(Noise::default()).unwrap(), 500.0));
}

#[test]
fn input_from_another_thread_arrives_at_the_wall_clocks_time() {
    let (pacer, injector) = Pacer::<Relay>::new(UNIT);
    let (answer, answers) = mpsc::channel();
    let caller = thread::spawn(move || {
        injector.inject(|input| input.value.send(1)).unwrap();
        let first: (Time, u32) = answers.recv().unwrap();
        thread::sleep(4 * UNIT);
        injector.inject(|input| input.value.send(2)).unwrap();
        [first, answers.recv().unwrap()]
    });
    let mut sim = Simulator::new(Relay::new(1.0)).unwrap();
    let stop = pacer.run(&mut sim, Time::INFINITY, |now, out| {
        out.passed.iter().for_each(|value| answer.send((now, *value)).unwrap());
    });
    let [first, second] = caller.join().unwrap();
    assert_eq!((stop, first.1, second.1), (Ok(Stop::Passive), 1, 2));
    assert!(first.0 >= time(1.0) && second.0 >= first.0 + time(4.999));
}

#[test]
fn input_from_many_threads_arrives_once_and_in_each_threads_order() {
    let (pacer, injector) = Pacer::<Recorder>::new(UNIT);
    for sender in 0..4 {
        let injector = injector.clone();
        thread::spawn(move || {
            (0..50).try_for_each(|n| injector.inject(|input| input.value.send(100 * sender + n)))
        });
    }
    drop(injector);
    let mut sim = Simulator::new(Recorder::default()).unwrap();
    assert_eq!(pacer.run(&mut sim, Time::INFINITY, |_, _| {}), Ok(Stop::Passive));
    let mut values: Vec<u32> = sim.model().bags.iter().flat_map(|bag| bag.1.clone()).collect();
    values.sort_by_key(|value| value / 100);
    assert_eq!(values, Vec::from_iter((0..400).filter(|value| value % 100 < 50)));
}

#[derive(Atomic)]
struct StopsAtOnce;

impl Behavior for StopsAtOnce {
    fn start(&mut self, cx: &mut Context) -> Next {
        cx.stop();
        Next::never()
    }
}

#[test]
fn a_pending_stop_is_reported_by_a_passive_model() {
    let (pacer, _) = Pacer::new(UNIT);
    let mut sim = Simulator::new(StopsAtOnce).unwrap();
    assert_eq!(pacer.run(&mut sim, Time::INFINITY, |_, _| {}), Ok(Stop::Requested));
}

#[test]
fn mistakes_are_errors() {
    let mut sim = Simulator::new(Recorder::default()).unwrap();
    let error = Pacer::new(Duration::ZERO).0.run(&mut sim, 1, |_, _| {}).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Setting);

    let (pacer, injector) = Pacer::<Recorder>::new(UNIT);
    injector.inject(|input| input.value.send(1)).unwrap();
    sim.run_to(5).unwrap();
    for end in [4.0, f64::NAN] {
        assert_eq!(pacer.run(&mut sim, end, |_, _| {}).unwrap_err().kind(), ErrorKind::InvalidTime);
    }
    assert_eq!(sim.next_time(), Time::INFINITY, "a refused run takes no input");
    drop(pacer);
    assert!(injector.inject(|input| input.value.send(2)).is_err());
}
