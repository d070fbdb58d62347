use devs_core::ErrorKind;
use devs_core::lump::{Lumped, Unseen};
use devs_core::prelude::*;
use devs_core::rand::RngExt;
use devs_core::rand_distr::Exp1;
use devs_lump_gen::Method;

use crate::parts::*;

/// A poke is for the member that it names, and a reset is for all.
#[derive(Wiring)]
#[devs(member = Device, address(poke = |member| *member as usize))]
struct ByNumber;

type Crowd = Broadcast<Device, ByNumber>;

fn crowd(device: &Device, members: usize) -> Crowd {
    Broadcast::new(vec![device.clone(); members])
}

fn lumped(device: &Device, script: &[(f64, Event)], end: f64) -> Lumped<Crowd> {
    let sim = scripted(crowd(device, 4), script);
    let fitted = by(Method::Population).observe::<Crowd>(sim, "", end).fit().unwrap();
    fitted.model().unwrap().on_unseen(Unseen::Fail)
}

/// Each poke starts or prolongs its member's hold; a reset wakes all idle members.
fn sleeper() -> Device {
    Device::new(|device, event, cx| {
        let is_busy = cx.remaining().is_finite();
        match event {
            Event::Poke(_) => {
                (device.phase, device.word) = (1, Some(1));
                Next::after(7)
            }
            Event::Reset if is_busy => Next::unchanged(),
            Event::Reset => {
                (device.phase, device.word) = (2, Some(2));
                Next::after(2)
            }
            Event::Start | Event::End => Next::never(),
        }
    })
}

#[test]
fn members_that_start_active_all_run_at_any_size() {
    let lumped = lumped(&Device::cycle([1.0, 2.0]), &[], 100.0);
    assert_eq!(beep_times(lumped.clone(), &[], 1.0).len(), 4);
    for members in [0, 1, 3, 500] {
        let expected: Vec<f64> =
            [1.0, 3.0, 4.0].iter().flat_map(|time| vec![*time; members]).collect();
        assert_eq!(beep_times(lumped.clone().members(members), &[], 5.0), expected);
    }
}

#[test]
fn random_members_are_independent_and_their_rates_add_up() {
    let lumped =
        lumped(&Device::new(|_, _, cx| Next::after(2.0 * cx.sample::<f64>(Exp1))), &[], 5_000.0);
    let mut times = beep_times(lumped.members(200), &[], 200.0);
    times.dedup();
    assert_near(times.len() as f64, 200.0 * 200.0 / 2.0, 0.05);
}

#[test]
fn a_broadcast_wakes_the_whole_crowd_and_an_address_one_member() {
    let lumped = lumped(&sleeper(), &random_script(1, 400), 1_200.0).members(100);
    let script = [
        (0.0, Event::Poke(99)),
        (1.0, Event::Poke(42)),
        (2.0, Event::Reset),
        (3.0, Event::Poke(99)),
    ];
    let mut expected = vec![(4.0, 2); 98];
    expected.extend([(8.0, 1), (10.0, 1)]);
    assert_eq!(beeps(&mut scripted(lumped, &script), 20.0), expected);
}

#[test]
fn a_deterministic_group_is_reproduced_at_other_sizes() {
    for device in [sleeper(), Device::timer()] {
        let lumped = lumped(&device, &random_script(1, 400), 1_200.0);
        for members in [1, 2, 9, 40] {
            let (mut script, mut random) = (random_script(members.into(), 300), random(0));
            for (_, event) in script.iter_mut().filter(|(_, event)| *event != Event::Reset) {
                *event = Event::Poke(random.random_range(0..members));
            }
            let mut sent =
                beeps(&mut scripted(lumped.clone().members(members as usize), &script), 900.0);
            let mut expected =
                beeps(&mut scripted(crowd(&device, members as usize), &script), 900.0);
            // The order within one bag is not that of the members.
            for beeps in [&mut sent, &mut expected] {
                beeps.sort_by_key(|(time, word)| (*time as u32, *word));
            }
            assert!(!expected.is_empty());
            assert_eq!(sent, expected, "{members} members");
        }
    }
}

#[test]
fn a_missing_addressee_and_too_many_members_are_errors() {
    let lumped = lumped(&sleeper(), &random_script(1, 100), 300.0);
    let result = scripted(lumped.clone().members(3), &[(1.0, Event::Poke(3))]).run();
    assert_refused(result, ErrorKind::Structure, &["`poke`", "member 3"]);
    assert_refused(Simulator::new(lumped.members(usize::MAX)), ErrorKind::Limit, &["members"]);
}

#[test]
fn it_takes_a_group_whose_members_are_alike_and_apart() {
    #[derive(Wiring)]
    #[devs(member = Device)]
    #[couple(member.beep -> map(|_| 0) -> neighbor.poke)]
    struct Gossip;

    let group: Broadcast<Device, Gossip> = Broadcast::new(vec![Device::timer(); 3]);
    let lump = || by(Method::Population);
    let coupled = lump().observe::<Broadcast<Device, Gossip>>(scripted(group, &pokes([0])), "", 99);
    let unlike = lump().observe::<Crowd>(scripted(crowd(&sleeper(), 3).origin_only(), &[]), "", 99);
    let atomic = lump().observe::<Device>(scripted(sleeper(), &[]), "", 99);
    for lump in [coupled, unlike, atomic] {
        assert_refused(lump.fit(), ErrorKind::Setting, &["is not a `Broadcast` whose members"]);
    }
}
