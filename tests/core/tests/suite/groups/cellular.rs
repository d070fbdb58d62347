use std::collections::BTreeSet;

use devs_core::group::Neighborhood;

use super::*;

/// Cells that each say their own index.
fn numbered<W>(extent: &[usize], wrapped: bool, pattern: Neighborhood) -> Cellular<Talker, W> {
    let mut indices = 0..;
    let build = if wrapped { Cellular::wrapped } else { Cellular::bounded };
    build(extent, pattern, |_: &[i64]| Talker::once(indices.next().unwrap())).unwrap()
}

fn gossip(extent: &[usize], wrapped: bool, pattern: Neighborhood) -> Vec<Vec<u32>> {
    heard(&run(numbered::<Gossip>(extent, wrapped, pattern), &[]).0)
}

#[test]
fn a_row_ends_or_wraps() {
    let right = || Neighborhood::new([[1]]);
    assert_eq!(gossip(&[3], false, right()), [vec![], vec![0], vec![1]]);
    assert_eq!(gossip(&[3], true, right()), [[2], [0], [1]]);
}

#[test]
fn a_tiny_wrapped_space_has_double_neighbours_but_no_loops() {
    assert_eq!(gossip(&[2], true, Neighborhood::von_neumann(1)), [[1, 1], [0, 0]]);
    assert_eq!(gossip(&[1], true, Neighborhood::von_neumann(1)), [[0_u32; 0]]);
}

#[test]
fn cells_in_three_dimensions_have_the_known_neighbours() {
    let faces = gossip(&[3, 3, 3], false, Neighborhood::von_neumann(3));
    assert_eq!(faces[13], [4, 10, 12, 14, 16, 22]);
    assert_eq!(faces[0], [1, 3, 9]);
    let moore = |wrapped| gossip(&[3, 3, 3], wrapped, Neighborhood::moore(3).unwrap());
    let counts: Vec<_> = moore(false).iter().map(Vec::len).collect();
    assert_eq!([counts[0], counts[1], counts[4], counts[13]], [7, 11, 17, 26]);
    assert!(moore(true).iter().all(|heard| heard.len() == 26));
}

#[test]
fn each_neighbour_can_have_its_own_pair_of_ports() {
    #[derive(Atomic, Clone)]
    #[devs(input(from_above: i64, from_left: i64), output(down: i64, right: i64))]
    struct Square {
        number: i64,
        got: [Option<i64>; 2],
    }

    impl Behavior for Square {
        fn start(&mut self, _: &mut Context) -> Next {
            Next::now()
        }

        fn output(&self, out: &mut Outputs<Self>) {
            out.down.send(self.number);
            out.right.send(-self.number);
        }

        fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
            self.got = [&input.from_above, &input.from_left].map(|bag| bag.first().copied());
            Next::never()
        }
    }

    #[derive(Wiring)]
    #[devs(member = Square)]
    #[couple(member.down -> neighbor[1].from_above, member.right -> neighbor[3].from_left)]
    struct Sides;

    let square = |at: &[i64]| Square { number: 11 + 10 * at[0] + at[1], got: [None; 2] };
    let space = Cellular::<_, Sides>::bounded(&[2, 3], Neighborhood::von_neumann(2), square);
    let mut sim = Simulator::new(space.unwrap()).unwrap();
    sim.run().unwrap();
    let got = |at: [i64; 2]| sim.model().cell(&at).unwrap().got;
    assert_eq!([got([0, 0]), got([0, 1])], [[None, None], [None, Some(-11)]]);
    assert_eq!([got([1, 0]), got([1, 2])], [[Some(11), None], [Some(13), Some(-22)]]);

    let too_few =
        Cellular::<_, Sides>::bounded(&[2, 3], Neighborhood::new([[1, 0], [0, 1]]), square);
    assert!(refusal(Simulator::new(too_few.unwrap())).contains("names `neighbor[3]`"));
}

/// A cell of Conway's Life. Living cells tell their neighbours at each whole time.
#[derive(Atomic, Clone)]
#[devs(input(neighbor: ()), output(alive: ()))]
struct Life(bool);

impl Life {
    fn next_generation(&mut self, neighbors: usize) -> Next {
        self.0 = neighbors == 3 || self.0 && neighbors == 2;
        if self.0 { Next::after(1) } else { Next::never() }
    }
}

impl Behavior for Life {
    fn start(&mut self, _: &mut Context) -> Next {
        if self.0 { Next::after(1) } else { Next::never() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.alive.send(());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.next_generation(0)
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.next_generation(input.neighbor.len())
    }

    fn confluent(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.external(input, cx)
    }
}

#[derive(Wiring)]
#[devs(member = Life)]
#[couple(member.alive -> neighbor.neighbor)]
struct Around;

const GLIDER: [[i64; 2]; 5] = [[0, 1], [1, 2], [2, 0], [2, 1], [2, 2]];

fn glider(moved: i64) -> BTreeSet<Vec<i64>> {
    GLIDER.iter().map(|at| at.map(|at| at + moved).to_vec()).collect()
}

fn glider_after(
    generations: u32,
    space: Result<Cellular<Life, Around>, Error>,
) -> BTreeSet<Vec<i64>> {
    let mut space = space.unwrap();
    GLIDER.iter().for_each(|at| space.place(at, Life(true)).unwrap());
    let mut sim = Simulator::new(space).unwrap();
    sim.run_to(generations).unwrap();
    sim.model().cells().filter(|(_, cell)| cell.0).map(|(at, _)| at).collect()
}

#[test]
fn a_glider_moves_one_cell_in_four_generations() {
    let moore = || Neighborhood::moore(2).unwrap();
    let torus = || Cellular::wrapped(&[8, 8], moore(), |_| Life(false));
    assert_eq!(glider_after(4, torus()), glider(1));
    assert_eq!(glider_after(32, torus()), glider(0));
    assert_eq!(glider_after(400, Cellular::growing(moore(), Life(false))), glider(100));
    let block = BTreeSet::from([[6, 6], [6, 7], [7, 6], [7, 7]].map(Vec::from));
    assert_eq!(glider_after(40, Cellular::bounded(&[8, 8], moore(), |_| Life(false))), block);
}

#[test]
fn a_cell_is_born_only_when_a_message_reaches_it() {
    #[derive(Wiring)]
    #[devs(member = Talker)]
    #[couple(member.say -> filter(|value| *value > 0) -> neighbor[0].hear)]
    struct Leftwards;

    let mut space =
        Cellular::<_, Leftwards>::growing(Neighborhood::von_neumann(1), Talker::default()).unwrap();
    space.place(&[0], Talker::saying(&[(1, 0), (2, 5), (3, 6)])).unwrap();
    let (space, _) = run(space, &[]);
    assert!(space.cells().map(|(at, _)| at).eq([[0], [-1]]));
    assert_eq!(space.cell(&[-1]).unwrap().heard, [(2, vec![5]), (3, vec![6])]);
}

#[test]
fn a_cells_random_stream_follows_its_position_and_not_its_birth() {
    use crate::parts::{Noise, ticks};

    let drawn_at_origin = |order: [i64; 2]| {
        let pattern = Neighborhood::von_neumann(1);
        let mut space = <Cellular<_>>::growing(pattern, Noise::default()).unwrap();
        order.iter().for_each(|at| space.place(&[*at], Noise::default()).unwrap());
        let origin = space.index_of(&[0]);
        ticks(&mut Simulator::new(space.outlets(origin)).unwrap(), 20.0)
    };
    assert!(!drawn_at_origin([0, 5]).is_empty());
    assert_eq!(drawn_at_origin([0, 5]), drawn_at_origin([5, 0]));
}

fn numbers(space: &Cellular<Talker>) -> Vec<u32> {
    space.iter().map(|cell| cell.lines[0].1).collect()
}

#[test]
fn a_region_is_copied_whole_even_onto_itself() {
    let mut space = numbered(&[3, 3], false, Neighborhood::von_neumann(2));
    space.copy_region(&[0, 0], &[2, 2], &[1, 1]).unwrap();
    assert_eq!(numbers(&space), [0, 1, 2, 3, 0, 1, 6, 3, 4]);
    assert_eq!(
        refusal(space.copy_region(&[0, 0], &[2, 2], &[1, 2])),
        "the position [1, 3] is outside the cell space"
    );
    assert!(refusal(space.copy_region(&[0], &[2, 2], &[1, 1])).contains("needs 2 coordinates"));
    assert_eq!(numbers(&space), [0, 1, 2, 3, 0, 1, 6, 3, 4]);
}

#[test]
fn a_copied_region_wraps_or_makes_the_space_grow() {
    let mut ring = numbered(&[4], true, Neighborhood::von_neumann(1));
    ring.copy_region(&[1], &[2], &[3]).unwrap();
    assert_eq!(numbers(&ring), [2, 1, 2, 1]);

    let mut space = Cellular::growing(Neighborhood::von_neumann(1), Talker::default()).unwrap();
    space.place(&[1], Talker::once(7)).unwrap();
    space.copy_region(&[0], &[3], &[-10]).unwrap();
    assert!(space.cells().map(|(at, _)| at).eq([[1], [-9]]));
    assert_eq!(numbers(&space), [7, 7]);
}

#[test]
fn bad_patterns_and_sizes_are_refused() {
    let space =
        |extent: &[usize], pattern| <Cellular<_>>::bounded(extent, pattern, |_| Life(false));
    let refused = |offsets: &[&[i64]]| refusal(space(&[2, 2], Neighborhood::new(offsets)));
    assert_eq!(refused(&[&[0, 0]]), "the offset [0, 0] couples a cell to itself");
    assert_eq!(refused(&[&[0, 1], &[0, 1]]), "the offset [0, 1] is given twice");
    assert_eq!(refused(&[&[1]]), "the offset [1] does not have the space's 2 dimensions");
    let empty = <Cellular<_>>::growing(Neighborhood::von_neumann(0), Life(false));
    assert!(refusal(empty).contains("at least one offset"));

    let too_large = [
        space(&[usize::MAX, 2], Neighborhood::von_neumann(2)).err(),
        space(&[8; 8], Neighborhood::moore(8).unwrap()).err(),
        Neighborhood::moore(11).err(),
    ];
    assert_eq!(too_large.map(|error| error.map(|error| error.kind())), [Some(ErrorKind::Limit); 3]);
}
