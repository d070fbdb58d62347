use super::*;

fn cube<W>(dimension: u32) -> Hypercube<Talker, W> {
    Hypercube::new(dimension, Talker::once).unwrap()
}

#[test]
fn neighbours_differ_in_one_bit() {
    let expected =
        [[1, 2, 4], [0, 3, 5], [0, 3, 6], [1, 2, 7], [0, 5, 6], [1, 4, 7], [2, 4, 7], [3, 5, 6]];
    assert_eq!(heard(&run(cube::<Gossip>(3), &[]).0), expected);
}

#[test]
fn influencees_are_the_lowest_bits() {
    let (group, _) = run(cube::<Gossip>(3).influencees(1), &[]);
    assert_eq!(heard(&group), [[1], [0], [3], [2], [5], [4], [7], [6]]);
    let (group, _) = run(cube::<Gossip>(2).influencees(0), &[]);
    assert_eq!(heard(&group), [[0_u32; 0]; 4]);
}

#[test]
fn a_label_is_a_dimension() {
    #[derive(Wiring)]
    #[devs(member = Talker)]
    #[couple(member.say -> neighbor[1].hear)]
    struct Across;

    assert_eq!(heard(&run(cube::<Across>(2), &[]).0), [[2], [3], [0], [1]]);
}

#[test]
fn the_outside_is_coupled_to_all_or_to_the_origin() {
    let (group, said) = run(cube::<()>(1), &[(2, 9)]);
    assert_eq!((heard(&group), said), (vec![vec![9], vec![9]], vec![(1, 0), (1, 1)]));
    let (group, said) = run(cube::<()>(1).origin_only(), &[(2, 9)]);
    assert_eq!((heard(&group), said), (vec![vec![9], vec![]], vec![(1, 0)]));
}

#[test]
fn impossible_sizes_are_refused() {
    assert!(refusal(Simulator::new(cube::<()>(2).influencees(3))).contains("have 3 influencees"));
    for dimension in [29, 64, u32::MAX] {
        let error = <Hypercube<_>>::new(dimension, Talker::once).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}
