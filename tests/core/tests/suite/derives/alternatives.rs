use super::*;

#[test]
fn an_enum_behaves_as_its_variant_and_adds_nothing_to_a_path() {
    #[derive(Alternatives)]
    enum Stage {
        Slow(Relay),
        Sum(Add<1>),
        Both(Series<Relay, Add<1>>),
        Many(Broadcast<Add<2>>),
    }

    let both = || Stage::Both(Series { first: Relay::new(2.0), second: Add(0) });
    assert_eq!(passed(Stage::Slow(Relay::new(2.0)), &[1, 2]), [(2.0, 1), (2.0, 2)]);
    assert_eq!(passed(Stage::Sum(Add(0)), &[1, 2]), [(0.0, 4)]);
    assert_eq!(passed(both(), &[1, 2]), [(2.0, 4)]);
    assert_eq!(passed(Stage::Many(Broadcast::new([Add(0), Add(0)])), &[1]), [(0.0, 3); 2]);
    let sim = Simulator::new(Series { first: both(), second: both() }).unwrap();
    assert!(sim.component::<Add<1>>("first.second").is_ok());
}

#[test]
fn variants_may_be_type_parameters() {
    #[derive(Alternatives)]
    enum Either<A = Relay, B = Relay> {
        Left(A),
        Right(B),
    }

    #[derive(Alternatives)]
    #[devs(like = Hold<T>)]
    enum OneOrMany<T: Message, S>
    where
        S: Like<Hold<T>>,
    {
        One(S),
        Many(Broadcast<Hold<T>>),
    }

    assert_eq!(passed(Either::<Add<1>, Add<2>>::Left(Add(0)), &[0]), [(0.0, 1)]);
    assert_eq!(passed(Either::<Add<1>, Add<2>>::Right(Add(0)), &[0]), [(0.0, 2)]);
    assert_eq!(held(OneOrMany::One(Hold(None)), 'a'), (1.0, 'a'));
    assert_eq!(held(OneOrMany::<_, Hold<_>>::Many(Broadcast::new([Hold(None)])), 7), (1.0, 7));
}

#[derive(Alternatives, Clone)]
enum Tree<S: Like<Relay>> {
    Leaf(S),
    Fork(Box<Series<Self, Tree<S>>>),
}

#[test]
fn a_generic_enum_may_hold_itself() {
    let fork = |half: Tree<_>| Tree::Fork(Box::new(Series { first: half.clone(), second: half }));
    let tree = (0..5).fold(Tree::Leaf(Add::<1>(0)), |tree, _| fork(tree));
    assert_eq!(passed(tree, &[0]), [(0.0, 32)]);
}

#[test]
fn a_struct_may_hold_itself() {
    #[derive(Coupled)]
    #[devs(like = Relay)]
    #[couple(self.value -> head.value, head.passed -> [tail.value, self.passed], tail.passed -> self.passed)]
    struct List {
        head: Relay,
        tail: Option<Box<Self>>,
    }

    let list = |tail: Option<List>| List { head: Relay::new(1.0), tail: tail.map(Box::new) };
    assert_eq!(passed(list(Some(list(None))), &[4]), [(1.0, 4), (2.0, 4)]);
}

#[test]
fn variants_may_have_any_name() {
    #[derive(Alternatives)]
    enum Direction {
        Inputs(Add<1>),
        Outputs(Add<2>),
        Companion(Add<3>),
    }

    let all = [Direction::Inputs(Add(0)), Direction::Outputs(Add(0)), Direction::Companion(Add(0))];
    assert_eq!(passed(<Broadcast<_>>::new(all), &[0]), [(0.0, 1), (0.0, 2), (0.0, 3)]);
}
