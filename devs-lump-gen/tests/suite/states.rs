//! How many states a model gets: counting, merging and the budget.

use devs_core::ErrorKind;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use devs_lump_gen::{Lump, Method};

use crate::parts::*;

fn states(lump: Lump) -> usize {
    lump.fit().unwrap().report().states()
}

/// Goes round one phase for each mean, with exponential holds.
fn random_cycle<const N: usize>(means: [f64; N]) -> Device {
    Device::new(move |device, _, cx| {
        device.phase = (device.phase + 1) % N as u32;
        Next::after(means[device.phase as usize] * cx.sample::<f64>(Exp1))
    })
}

fn group_of(members: usize, device: Device) -> Lump {
    let group: Broadcast<Device> = Broadcast::new(vec![device; members]);
    by(Method::Phase).observe::<Broadcast<Device>>(scripted(group, &[]), "", 1_000)
}

#[test]
fn identical_members_are_counted() {
    // From 0 to 5 members are in the second phase. Listing them would take 32 states.
    assert_eq!(states(group_of(5, random_cycle([1.0, 1.0])).merge_states(None)), 6);
}

#[test]
fn states_that_behave_alike_are_merged() {
    let lump = || phase_of(Device::cycle([1.0, 2.0, 1.0, 2.0, 1.0, 2.0]), &[], 300.0);
    assert_eq!(states(lump().merge_states(None)), 6);
    let fitted = lump().fit().unwrap();
    assert_eq!(fitted.report().states(), 2);
    assert_eq!(beep_times(fitted.model::<Device>().unwrap(), &[], 7.0), [1.0, 3.0, 4.0, 6.0, 7.0]);
    assert_eq!(states(phase_of(random_cycle([1.0; 3]), &[], 3_000.0)), 1);
}

#[test]
fn states_that_differ_in_their_holds_or_their_future_stay_apart() {
    assert_eq!(states(phase_of(Device::cycle([1.0, 1.0, 1.0, 2.0]), &[], 300.0)), 4);
    assert_eq!(states(phase_of(random_cycle([1.0, 1.5]), &[], 3_000.0)), 2);
    let close = || phase_of(Device::cycle([1.0, 1.05]), &[], 300.0);
    assert_eq!((states(close()), states(close().merge_states(Some(0.1)))), (2, 1));
}

#[test]
fn states_that_differ_in_what_they_send_or_in_their_spread_stay_apart() {
    let two_words = Device::new(|device, _, _| {
        device.word = Some(device.phase.into());
        device.enter(1 - device.phase, &[1.0, 1.0])
    });
    assert_eq!(states(phase_of(two_words, &[], 300.0)), 2);
    let one_mean =
        Device::new(|device, _, cx| device.enter(1 - device.phase, &[1.0, cx.sample(Exp1)]));
    assert_eq!(states(phase_of(one_mean, &[], 3_000.0)), 2);
}

#[test]
fn past_the_budget_the_error_names_the_field() {
    let lump = in_shop(by(Method::Phase).max_states(20), 2.0, Station::single(), 200);
    assert_refused(lump.fit(), ErrorKind::Limit, &["budget of 20", "`station.inside`", "keep"]);
}

#[test]
fn past_the_budget_the_error_names_the_component() {
    let lump = group_of(12, random_cycle([1.0; 3])).max_states(30);
    assert_refused(lump.fit(), ErrorKind::Limit, &["budget of 30", "members of the model"]);

    #[derive(Coupled, Clone)]
    #[devs(like = Device)]
    #[couple(self.poke -> lamps.poke, self.reset -> lamps.reset, lamps.beep -> self.beep)]
    struct Hall {
        lamps: Broadcast<Device>,
    }
    let hall = Hall { lamps: Broadcast::new(vec![random_cycle([1.0; 3]); 12]) };
    let lump = by(Method::Phase).max_states(30).observe::<Hall>(scripted(hall, &[]), "", 100);
    assert_refused(lump.fit(), ErrorKind::Limit, &["members of `lamps`", "population"]);
}
