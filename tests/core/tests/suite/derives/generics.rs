use devs_core::group::Neighborhood;

use super::*;

#[derive(Wiring)]
#[devs(member = Relay)]
#[couple(member.passed -> neighbor.value)]
struct Onward;

#[test]
fn a_default_says_which_ports_a_parameter_has() {
    let plain: Series = Series { first: Relay::new(1.0), second: Relay::new(2.0) };
    assert_eq!(passed(plain.clone(), &[5]), [(3.0, 5)]);
    assert_eq!(passed(Series { first: Add::<2>(0), second: plain }, &[5]), [(3.0, 7)]);
}

#[test]
fn bounds_may_be_inline_in_a_where_clause_or_behind_a_trait() {
    trait Stage: Like<Relay> {}
    impl Stage for Relay {}

    #[derive(Coupled)]
    #[devs(like = Relay)]
    #[couple(self.value -> [a.value, b.value, c.value], [a.passed, b.passed, c.passed] -> self.passed)]
    struct Three<A: Like<Relay>, B, C: Stage = Relay>
    where
        B: Like<Relay> + Clone,
    {
        a: A,
        b: B,
        c: C,
    }

    let model = Three { a: Add::<1>(0), b: Add::<2>(0), c: Relay::new(1.0) };
    assert_eq!(passed(model, &[5]), [(0.0, 6), (0.0, 7), (1.0, 5)]);
}

#[test]
fn a_default_reaches_into_boxes_options_and_groups_and_past_other_bounds() {
    #[derive(Wiring)]
    #[devs(controller = Relay, member = Relay)]
    #[couple(controller.passed -> member.value)]
    struct Downward;

    #[derive(Coupled)]
    #[devs(like = Relay)]
    #[couple(
        self.value -> boxed.value,
        boxed.passed -> line.value,
        line.passed -> cells.value,
        cells.passed -> team.value,
        team.passed -> self.passed,
    )]
    struct Wrapped<A = Relay, B = Relay, C: Clone = Relay, D = Relay, E = Relay> {
        boxed: Option<Box<A>>,
        line: Network<B, Onward>,
        cells: Cellular<C>,
        team: Controlled<D, E, Downward>,
    }

    let model = Wrapped {
        boxed: Some(Box::new(Add::<1>(0))),
        line: Network::line(vec![Add::<10>(0); 3]),
        cells: Cellular::bounded(&[1], Neighborhood::von_neumann(1), |_| Add::<100>(0)).unwrap(),
        team: Controlled::new(Add::<1000>(0), [Add::<0>(0)]),
    };
    assert_eq!(passed(model, &[0]), [(0.0, 1131)]);
}

#[test]
fn messages_may_be_generic_in_models_and_wirings() {
    #[derive(Wiring)]
    #[devs(member = Hold<T>)]
    #[couple(member.held -> neighbor.item)]
    struct Along<T: Message>(std::marker::PhantomData<T>);

    #[derive(Coupled)]
    #[devs(like = Hold<T>)]
    #[couple(
        self.item -> map(|item| vec![item.clone(); 2]) -> packed.item,
        packed.held -> filter_map(|items| items.last().cloned()) -> line.item,
        line.held -> last.item,
        last.held -> self.held,
    )]
    struct Pipe<T: Message, S: Like<Hold<T>>> {
        packed: Hold<Vec<T>>,
        line: Network<Hold<T>, Along<T>>,
        last: S,
    }

    let pipe =
        Pipe { packed: Hold(None), line: Network::line(vec![Hold(None); 2]), last: Hold(None) };
    assert_eq!(held(pipe, "text"), (4.0, "text"));
}

#[test]
fn ports_may_mention_type_and_const_parameters() {
    #[derive(Coupled)]
    #[devs(input(one: T), output(many: [T; N]))]
    #[couple(self.one -> hold.item, hold.held -> map(Self::repeat) -> self.many)]
    struct Repeat<T, const N: usize = 3> {
        hold: Hold<T>,
    }

    impl<T: Clone, const N: usize> Repeat<T, N> {
        fn repeat(item: &T) -> [T; N] {
            std::array::from_fn(|_| item.clone())
        }
    }

    let mut sim = Simulator::new(Repeat::<char> { hold: Hold(None) }).unwrap();
    sim.inject(0, |input| input.one.send('a')).unwrap();
    sim.run().unwrap();
    assert_eq!(sim.outputs().many.first(), Some(&['a'; 3]));
}

#[test]
fn a_wiring_may_have_a_const_parameter() {
    #[derive(Wiring)]
    #[devs(member = Relay)]
    #[couple(member.passed -> map(|value| value * K) -> neighbor.value)]
    struct Times<const K: u32>;

    assert_eq!(passed(Network::<_, Times<3>>::line(vec![Add::<0>(0); 3]), &[1]), [(0.0, 9)]);
}

#[test]
fn a_port_may_carry_an_associated_type_or_a_borrow() {
    #[derive(Coupled)]
    #[devs(input(item: I::Item), output(label: &'a str))]
    #[couple(self.item -> hold.item, hold.held -> map(|_| "done") -> self.label)]
    struct Labeller<'a, I: Iterator> {
        hold: Hold<I::Item>,
        #[devs(skip)]
        name: &'a str,
    }

    let model = Labeller::<std::ops::Range<u8>> { hold: Hold(None), name: "first" };
    let mut sim = Simulator::new(model).unwrap();
    sim.inject(0, |input| input.item.send(1)).unwrap();
    sim.run().unwrap();
    assert_eq!((sim.model().name, sim.outputs().label.first()), ("first", Some(&"done")));
}
