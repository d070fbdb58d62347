use super::*;

/// The hundreds are the address, and 900 and up is for all.
#[derive(Wiring)]
#[devs(member = Talker, address(hear = |value| (*value < 900).then_some(*value as usize / 100)))]
#[couple(member.say -> neighbor.hear)]
struct Mail;

#[test]
fn without_a_wiring_members_hear_only_the_outside() {
    let (group, said) = run(<Broadcast<_>>::new((0..3).map(Talker::once)), &[(2, 7)]);
    assert_eq!(heard(&group), [[7], [7], [7]]);
    assert_eq!(said, [(1, 0), (1, 1), (1, 2)]);
}

#[test]
fn each_member_hears_all_others_and_then_the_outside_in_one_bag() {
    let (group, _) = run(Broadcast::<_, Gossip>::new((0..3).map(Talker::once)), &[(1, 7)]);
    let bags: Vec<_> = group.iter().map(|talker| talker.heard.clone()).collect();
    assert_eq!(bags, [[(1, vec![1, 2, 7])], [(1, vec![0, 2, 7])], [(1, vec![0, 1, 7])]]);
}

#[test]
fn an_addressed_message_reaches_one_member() {
    let members = [Talker::saying(&[(1, 201), (2, 902)]), Talker::default(), Talker::default()];
    let (group, _) = run(Broadcast::<_, Mail>::new(members), &[(3, 103), (4, 904)]);
    assert_eq!(heard(&group), [vec![904], vec![902, 103, 904], vec![201, 902, 904]]);
}

#[test]
fn addressed_messages_pass_the_inlets_and_precede_those_for_all() {
    let group = Broadcast::<_, Mail>::new(vec![Talker::default(); 2]).inlets([0]);
    let (group, _) = run(group, &[(1, 900), (1, 1), (1, 101)]);
    assert_eq!(heard(&group), [vec![1, 900], vec![101]]);
}

#[test]
fn a_bad_address_is_an_error() {
    let pair = |first| Broadcast::<_, Mail>::new([first, Talker::default()]);
    let absent = "at time 1: a message at `hear` is addressed to member 2, which is not there";
    assert_eq!(refusal(try_run(pair(Talker::default()), Settings::new(), &[(1, 200)])), absent);
    assert_eq!(
        refusal(try_run(pair(Talker::once(200)), Settings::new(), &[])),
        format!("`[0]` {absent}")
    );
}

#[test]
fn a_member_cannot_address_itself() {
    for settings in [Settings::new(), Settings::new().classic()] {
        let group = Broadcast::<_, Mail>::new([Talker::default(), Talker::once(100)]);
        assert_eq!(
            refusal(try_run(group, settings, &[])),
            "`[1]` at time 1: a message at `hear` is addressed to its own sender, member 1"
        );
    }
}

#[test]
fn a_label_is_refused() {
    #[derive(Wiring)]
    #[devs(member = Talker)]
    #[couple(member.say -> neighbor[1].hear)]
    struct Second;

    assert_eq!(
        refusal(Simulator::new(Broadcast::<_, Second>::new([Talker::default()]))),
        "at time 0: the wiring names `neighbor[1]`, but the labels of this broadcast group are below 1"
    );
}

#[test]
fn an_empty_group_is_passive_and_drops_its_input() {
    let (group, said) = run(Broadcast::<Talker, Gossip>::new([]), &[(1, 1)]);
    assert!(group.is_empty() && said.is_empty());
}

#[test]
fn an_inlet_or_outlet_must_be_a_member() {
    let pair = || <Broadcast<_>>::new(vec![Talker::default(); 2]);
    assert!(refusal(Simulator::new(pair().inlets([2]))).contains("the inlet 2 is not among the 2"));
    assert!(refusal(Simulator::new(pair().outlets([5]))).contains("the outlet 5 is not among"));
}
