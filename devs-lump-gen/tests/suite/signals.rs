//! Components without jobs, against the steady states of their equations.

use devs_core::lump::AlarmKind;
use devs_core::prelude::*;
use devs_core::rand_distr::StandardNormal;
use devs_core::stats::Tally;
use devs_lump_gen::{Lump, Method};
use serde::{Deserialize, Serialize};

use crate::parts::{assert_near, assert_says, seeded};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Reading {
    at: Time,
    litres: f64,
    buckets_so_far: u32,
    unit: String,
}

#[derive(Clone, Debug)]
struct Bucket {
    litres: f64,
}

/// In each step it loses a fifth, and gains the inflow and the buckets. So it settles at five times those.
#[derive(Atomic, Clone, Default)]
#[devs(input(inflow: f64, bucket: Bucket), output(reading: Reading))]
struct Tank {
    inflow: f64,
    poured: (u32, f64),
    next: Reading,
}

impl Behavior for Tank {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.internal(cx)
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.inflow = input.inflow.iter().last().copied().unwrap_or(self.inflow);
        input
            .bucket
            .iter()
            .for_each(|bucket| self.poured = (self.poured.0 + 1, self.poured.1 + bucket.litres));
        Next::unchanged()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.reading.send(self.next.clone());
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        let gained = self.inflow
            + std::mem::take(&mut self.poured.1)
            + 0.3 * cx.sample::<f64>(StandardNormal);
        let (at, litres) = (cx.now() + Time::new(2).unwrap(), 0.8 * self.next.litres + gained);
        self.next = Reading { at, litres, buckets_so_far: self.poured.0, unit: "l".to_owned() };
        Next::at(at)
    }
}

/// Each inflow holds for 50, and a bucket of 1 to 3 litres comes after each `gap`.
fn fed<M: Like<Tank>>(model: M, inflows: &[f64], gap: f64) -> Simulator<M> {
    let mut simulator = seeded(model, 1);
    for (shift, inflow) in inflows.iter().cycle().take(8).enumerate() {
        simulator.inject(50.0 * shift as f64, |input| input.inflow.send(*inflow)).unwrap();
    }
    for number in 0..(400.0 / gap) as u32 {
        let bucket = Bucket { litres: f64::from(1 + number % 3) };
        simulator.inject(gap * f64::from(number) + 0.1, |input| input.bucket.send(bucket)).unwrap();
    }
    simulator
}

#[test]
fn levels_and_events_become_readings_with_their_stamps_and_totals() {
    let fitted = Lump::new("Twin")
        .explore(30_000)
        .observe::<Tank>(fed(Tank::default(), &[2.0, 10.0], 2.0), "", 400)
        .fit()
        .unwrap();
    assert_eq!(fitted.report().method(), Method::Recurrent);
    assert_says(
        fitted.report(),
        &[
            "`inflow` is a level",
            "`bucket` takes events",
            "`reading` is a signal that comes every 2",
        ],
    );
    let run = |inflow: f64, gap: f64, end: u32| {
        let (mut simulator, mut readings) =
            (fed(fitted.model::<Tank>().unwrap(), &[inflow], gap), Vec::new());
        simulator
            .run_receiving(end, |now, out| {
                readings.extend(out.reading.iter().map(|it| (now, it.clone())))
            })
            .unwrap();
        (
            readings,
            simulator.lumping()[0].1.alarms.iter().map(|alarm| alarm.kind).collect::<Vec<_>>(),
        )
    };
    for (inflow, gap) in [(3.3, 2.0), (7.0, 1.0)] {
        let (readings, alarms) = run(inflow, gap, 400);
        assert_eq!((readings.len(), alarms), (200, Vec::new()));
        assert!(readings.iter().all(|(now, it)| it.at == *now && it.unit == "l"));
        assert!(readings.is_sorted_by_key(|(_, it)| it.buckets_so_far));
        assert_near(readings[199].1.buckets_so_far.into(), 400.0 / gap, 0.1);
        let litres: Tally = readings[30..].iter().map(|(_, it)| it.litres).collect();
        assert_near(litres.mean(), 5.0 * (inflow + 4.0 / gap), 0.03);
    }
    assert!(run(12.0, 2.0, 400).1.contains(&AlarmKind::Level));
    assert!(run(5.0, 2.0, 4_000).1.contains(&AlarmKind::Horizon));

    // As many litres as observed, in buckets of a new size, and in full ones only. Then hardly any buckets.
    for (litres, gap, kind) in [
        (4.0, 4.0, AlarmKind::FieldDistribution),
        (3.0, 3.0, AlarmKind::FieldDistribution),
        (2.0, 50.0, AlarmKind::Rate),
    ] {
        let mut simulator = fed(fitted.model::<Tank>().unwrap(), &[5.0], 500.0);
        for number in 0..(400.0 / gap) as u32 {
            simulator
                .inject(gap * f64::from(number) + 0.1, |input| input.bucket.send(Bucket { litres }))
                .unwrap();
        }
        simulator.run_to(402).unwrap();
        let alarms = &simulator.lumping()[0].1.alarms;
        assert!(alarms.iter().map(|alarm| alarm.kind).eq([kind]), "{alarms:?}");
    }
}

#[test]
fn a_level_that_is_no_bare_number_is_known_only_as_it_was_observed() {
    #[derive(Atomic, Clone, Default)]
    #[devs(input(mode: (bool, u8)), output(watts: f64))]
    struct Heater(f64, f64);
    impl Behavior for Heater {
        fn start(&mut self, _: &mut Context) -> Next {
            Next::after(1)
        }

        fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
            input
                .mode
                .iter()
                .for_each(|(is_on, power)| self.0 = f64::from(u8::from(*is_on) * power));
            Next::unchanged()
        }

        fn output(&self, out: &mut Outputs<Self>) {
            out.watts.send(self.0 + self.1);
        }

        fn internal(&mut self, cx: &mut Context) -> Next {
            self.1 = cx.rng().random();
            Next::after(1)
        }
    }
    let mut observed = seeded(Heater::default(), 0);
    observed.inject(0, |input| input.mode.send((false, 5))).unwrap();
    observed.inject(12, |input| input.mode.send((true, 15))).unwrap();
    let fitted = Lump::new("Twin").explore(1).observe::<Heater>(observed, "", 25).fit().unwrap();
    for (mode, is_known) in
        [((false, 5), true), ((true, 15), true), ((false, 15), false), ((true, 10), false)]
    {
        let mut simulator = seeded(fitted.model::<Heater>().unwrap(), 1);
        simulator.inject(0, |input| input.mode.send(mode)).unwrap();
        simulator.run_to(20).unwrap();
        assert_eq!(
            simulator.lumping()[0].1.alarms.iter().all(|it| it.kind != AlarmKind::Level),
            is_known,
            "{mode:?}"
        );
    }
}
