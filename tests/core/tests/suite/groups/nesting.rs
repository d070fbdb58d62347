use devs_core::group::Neighborhood;

use super::*;

#[test]
fn a_ring_of_broadcasts_carries_each_groups_talk_to_the_next() {
    let pair = |first| Broadcast::<_, Gossip>::new([first, first + 1].map(Talker::once));
    let (ring, said) = run(Network::<_, Gossip>::ring([0, 10, 20].map(pair)), &[]);
    let all: Vec<_> = ring.iter().map(heard).collect();
    assert_eq!(
        all,
        [[[1, 20, 21], [0, 20, 21]], [[11, 0, 1], [10, 0, 1]], [[21, 10, 11], [20, 10, 11]]]
    );
    assert_eq!(said, [0, 1, 10, 11, 20, 21].map(|value| (1, value)));
}

#[test]
fn every_kind_nests_in_a_derived_model() {
    #[derive(Wiring)]
    #[devs(controller = Talker, member = Talker)]
    #[couple(controller.say -> member.hear, member.say -> controller.hear)]
    struct BothWays;

    #[derive(Coupled)]
    #[devs(like = Talker)]
    #[couple(self.hear -> team.hear, team.say -> self.say)]
    struct Site {
        team: Controlled<Talker, Hypercube<Cellular<Talker, Gossip>, Gossip>, BothWays>,
    }

    let row = |corner: usize| {
        let cell = |at: &[i64]| Talker::once(10 * corner + at[0] as usize);
        Cellular::bounded(&[2], Neighborhood::new([[1]]), cell).unwrap().inlets([0]).outlets([1])
    };
    let cube = Hypercube::new(1, row).unwrap().origin_only();
    let site = Site { team: Controlled::new(Talker::saying(&[(2, 99)]), [cube]) };
    let mut sim = Simulator::new(site).unwrap();
    sim.run().unwrap();
    let heard_at = |path| sim.component::<Talker>(path).unwrap().heard.clone();
    assert_eq!(heard_at("team.controller"), [(1, vec![1])]);
    assert_eq!(heard_at("team.members[0][0][0]"), [(1, vec![11]), (2, vec![99])]);
    assert_eq!(heard_at("team.members[0][0][1]"), [(1, vec![0])]);
    assert_eq!(heard_at("team.members[0][1][0]"), [(1, vec![1])]);
    assert_eq!(heard_at("team.members[0][1][1]"), [(1, vec![10])]);
}
