//! Holds, elapsed time, and what goes into a fit.

use devs_core::frame::Job;
use devs_core::lump::Lumped;
use devs_core::prelude::*;
use devs_lump_gen::{Holds, Lump, Method};

use crate::parts::*;

/// By Little's law from counts alone, since `phase` sends observed jobs and not those that came.
fn mean_time_in_system(station: Lumped<Station>) -> f64 {
    let (mut inside, mut came, mut area, mut last) = (0.0, 0.0, 0.0, 0.0);
    let count = |now: Time, out: &Outputs<Shop<Lumped<Station>>>| {
        area += inside * (now.as_f64() - std::mem::replace(&mut last, now.as_f64()));
        inside += out.came.len() as f64 - out.done.len() as f64;
        came += out.came.len() as f64;
    };
    let mut sim = seeded(shop(0.5, station), 1);
    sim.run_receiving(60_000, count).unwrap();
    assert_eq!(sim.lumping()[0].1.unseen, 0);
    area / came
}

fn single_server(holds: Holds) -> Lumped<Station> {
    // The heavier load shows longer queues than the test will meet.
    let lump = in_shop(by(Method::Phase).holds(holds), 0.8, Station::single(), 40_000);
    lump.fit().unwrap().model().unwrap()
}

#[test]
fn holds_from_the_distribution_give_m_m_1() {
    assert_near(mean_time_in_system(single_server(Holds::Distribution)), 1.0 / (1.0 - 0.5), 0.08);
}

#[test]
fn mean_holds_give_m_d_1() {
    assert_near(mean_time_in_system(single_server(Holds::Mean)), 1.0 + 0.5 / (2.0 * 0.5), 0.08);
}

#[test]
fn intervals_let_the_answer_depend_on_the_elapsed_time() {
    // Beeps at a poke that follows the last within 2.
    let double_click = Device::new(|_, event, cx| match event {
        Event::Poke(_) if cx.elapsed() < Time::from_units(2) => Next::now(),
        _ => Next::never(),
    });
    let observed = pokes((1..=200).flat_map(|round| [6 * round - 1, 6 * round]));
    let answered = |intervals, gap: u32| {
        let lump = phase_of(double_click.clone(), &observed, 1_200.0).intervals(intervals);
        let lumped = lump.fit().unwrap().model::<Device>().unwrap();
        beep_times(lumped, &pokes((1..=2_000).map(|poke| gap * poke)), 10_000.0).len()
    };
    assert_eq!((answered(2, 1), answered(2, 5)), (2_000, 0));
    assert_near(answered(1, 1) as f64, 1_000.0, 0.1);
    assert_near(answered(1, 5) as f64, 1_000.0, 0.1);
}

#[test]
fn the_warm_up_is_left_out() {
    let station = Station::new(1, Work::SlowUntil(3.0, 500.0));
    // The jobs are too far apart to meet, so each takes exactly 3 or 1.
    let mut base = Simulator::new(station).unwrap();
    for round in 0..500 {
        base.inject(10 * round, |input| input.job.send(Job::new(round, Time::ZERO))).unwrap();
    }
    let longest_work = |lump: Lump| {
        let lumped =
            lump.observe::<Station>(base.clone(), "", 5_000).fit().unwrap().model::<Station>();
        let mut sim = Simulator::new(lumped.unwrap()).unwrap();
        let work = |_| {
            let now = sim.now();
            sim.inject(now, |input| input.job.send(Job::new(0, now))).unwrap();
            sim.run().unwrap();
            sim.now() - now
        };
        (0..300).map(work).max().unwrap().as_f64()
    };
    for method in [Method::Phase, Method::Flow, Method::Delay] {
        assert_eq!(longest_work(by(method)), 3.0, "{method}");
        assert_eq!(longest_work(by(method).warm_up(600).unwrap()), 1.0, "{method}");
    }
}

#[test]
fn several_traces_feed_one_model() {
    // A poke leads to a beep of 1 after 1, and a reset to a beep of 2 after 2.
    let device = Device::new(|device, event, _| {
        device.phase = match event {
            Event::Poke(_) => 1,
            Event::Reset => 2,
            _ => 0,
        };
        device.word = Some(device.phase.into());
        if device.phase == 0 { Next::never() } else { Next::after(device.phase) }
    });
    let only = |event| (0..50).map(|round| (f64::from(5 * round), event)).collect::<Script>();
    let first = || phase_of(device.clone(), &only(Event::Poke(0)), 250.0);
    let both = first().observe::<Device>(scripted(device.clone(), &only(Event::Reset)), "", 250);
    let sent = |lump: Lump| {
        let lumped = lump.fit().unwrap().model::<Device>().unwrap();
        beeps(&mut scripted(lumped, &[(0.0, Event::Reset), (5.0, Event::Poke(0))]), 9.0)
    };
    assert_eq!(sent(first()), [(6.0, 1)]);
    assert_eq!(sent(both), [(2.0, 2), (6.0, 1)]);
}

#[derive(Coupled, Clone)]
#[devs(like = Station)]
#[couple(self.job -> first.job, first.done -> second.job, second.done -> self.done)]
struct Tandem {
    first: Lumped<Station>,
    second: Station,
}

#[test]
fn a_model_that_holds_a_lumped_part_is_lumped_again() {
    let endless = |work| Station::new(usize::MAX, Work::Fixed(work));
    let first = in_shop(by(Method::Delay), 1.0, endless(2.0), 500).fit().unwrap().model().unwrap();
    let sim = seeded(shop(1.0, Tandem { first, second: endless(3.0) }), 0);
    let fitted = by(Method::Delay).observe::<Tandem>(sim, "station", 500).fit().unwrap();
    let lumped = fitted.model::<Station>().unwrap();
    assert_eq!(measured(shop(1.0, lumped), 500, "sojourn_mean"), 5.0);
}

#[test]
fn a_lumped_automaton_keeps_its_state_for_the_next_lumping() {
    let once = phase_of(Device::cycle([1.0, 2.0, 4.0]), &[], 200.0).fit().unwrap();
    let sim = scripted(once.model::<Device>().unwrap(), &[]);
    let twice = by(Method::Phase).observe::<Lumped<Device>>(sim, "", 200).fit().unwrap();
    assert_eq!(beep_times(twice.model::<Device>().unwrap(), &[], 10.0), [1.0, 3.0, 7.0, 8.0, 10.0]);
}
