use super::*;

#[derive(Wiring)]
#[devs(controller = Talker, member = Talker)]
#[devs(address(hear = |value| (*value < 900).then_some(*value as usize / 100)))]
#[couple(controller.say -> member.hear, member.say -> map(|value| value + 10) -> controller.hear)]
struct Orders;

fn team(orders: &[(u32, u32)]) -> Controlled<Talker, Talker, Orders> {
    Controlled::new(Talker::saying(orders), (0..2).map(Talker::once))
}

#[test]
fn only_the_controller_meets_the_outside() {
    let (team, said) = run(team(&[(2, 100), (3, 900)]), &[(1, 7)]);
    assert_eq!(team.controller().heard, [(1, vec![10, 11, 7])]);
    assert_eq!(heard(team.members()), [vec![900], vec![100, 900]]);
    assert_eq!(said, [(2, 100), (3, 900)]);
}

#[test]
fn in_classic_devs_the_controller_goes_first() {
    let mut sim = Simulator::with_settings(team(&[(1, 900)]), Settings::new().classic()).unwrap();
    sim.step().unwrap();
    assert_eq!(heard(sim.model().members()), [[900], [900]]);
    assert_eq!(sim.model().controller().heard, []);
    sim.run().unwrap();
    assert_eq!(sim.model().controller().heard, [(1, vec![10]), (1, vec![11])]);
    assert_eq!(sim.component::<Talker>("members[1]").unwrap().heard, [(1, vec![900])]);
}

#[test]
fn an_order_to_nobody_is_an_error() {
    assert_eq!(
        refusal(try_run(team(&[(2, 500)]), Settings::new(), &[])),
        "`members` at time 2: a message at `hear` is addressed to member 5, which is not there"
    );
}
