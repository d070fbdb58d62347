use super::*;

#[test]
fn an_absent_component_drops_its_input() {
    let model = |second| Series { first: Add::<1>(0), second };
    assert_eq!(passed(model(Some(Box::new(Relay::new(1.0)))), &[1]), [(1.0, 2)]);
    assert_eq!(passed(model(None), &[1]), []);
}

#[test]
fn an_atomic_model_may_be_an_enum_or_a_unit_struct() {
    #[derive(Atomic)]
    #[devs(like = Relay)]
    enum Countdown {
        Idle,
        Counting { left: u32 },
        Done(u32),
    }

    impl Behavior for Countdown {
        fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
            *self = Self::Counting { left: input.value.iter().sum() };
            Next::after(1)
        }

        fn output(&self, out: &mut Outputs<Self>) {
            if let Self::Counting { left } | Self::Done(left) = self {
                out.passed.send(*left);
            }
        }

        fn internal(&mut self, _: &mut Context) -> Next {
            *self = match *self {
                Self::Counting { left: 1 } => Self::Done(99),
                Self::Counting { left } => Self::Counting { left: left - 1 },
                _ => Self::Idle,
            };
            if matches!(self, Self::Idle) { Next::never() } else { Next::after(1) }
        }
    }

    #[derive(Atomic)]
    #[devs(like = Relay)]
    struct Deaf;

    impl Behavior for Deaf {}

    assert_eq!(passed(Countdown::Idle, &[2]), [(1.0, 2), (2.0, 1), (3.0, 99)]);
    assert_eq!(passed(Deaf, &[2]), []);
}

#[test]
fn skipped_fields_and_unfed_ports_are_left_alone() {
    #[derive(Coupled)]
    #[devs(input(value: u32), output(passed: u32, alarm: ()), unfed(self.alarm, spare.value))]
    #[couple(self.value -> main.value, [main.passed, spare.passed] -> self.passed)]
    struct Plant<N> {
        #[devs(skip)]
        note: N,
        main: Add<1>,
        spare: Add<2>,
    }

    let mut sim = Simulator::new(Plant { note: "north", main: Add(0), spare: Add(0) }).unwrap();
    sim.inject(0, |input| input.value.send(1)).unwrap();
    sim.run().unwrap();
    assert!(sim.outputs().passed.iter().eq(&[2]) && sim.outputs().alarm.is_empty());
    assert_eq!(sim.model().note, "north");
    assert!(sim.component::<Relay>("note").unwrap_err().to_string().ends_with("main, spare"));
}

#[test]
fn a_coupled_model_may_be_empty() {
    #[derive(Coupled)]
    #[devs(like = Relay, unfed(self.passed))]
    struct Nothing {}

    assert_eq!(passed(Nothing {}, &[1]), []);
}

#[test]
fn translations_are_paths_closures_or_associated_functions() {
    mod units {
        pub(super) fn doubled<T: Copy + std::ops::Add<Output = T>>(value: &T) -> T {
            *value + *value
        }
    }

    fn above(limit: u32) -> impl Fn(&u32) -> bool {
        move |value| *value > limit
    }

    #[derive(Coupled)]
    #[devs(like = Relay)]
    #[couple(self.value -> filter(above(1)) -> relay.value)]
    #[couple(relay.passed -> map(units::doubled::<u32>) -> [number.item, self.passed])]
    #[couple(
        number.held -> map(ToString::to_string) -> text.item,
        text.held -> filter_map(|text: &String| -> Option<u32> { format!("{text}0").parse().ok() }) -> last.item,
        last.held -> map(Self::successor) -> self.passed,
    )]
    struct Translating {
        relay: Relay,
        number: Hold<u32>,
        text: Hold<String>,
        last: Hold<u32>,
    }

    impl Translating {
        fn successor(value: &u32) -> u32 {
            value + 1
        }
    }

    let relay = Relay::new(1.0);
    let model = Translating { relay, number: Hold(None), text: Hold(None), last: Hold(None) };
    assert_eq!(passed(model, &[1, 2]), [(1.0, 4), (4.0, 41)]);
}

#[test]
fn select_may_read_the_model() {
    #[derive(Coupled)]
    #[devs(like = Relay, select = Self::favourite)]
    #[couple(self.value -> [a.value, b.value], [a.passed, b.passed] -> self.passed)]
    struct Race {
        a: Add<1>,
        b: Add<2>,
        #[devs(skip)]
        favourite: &'static str,
    }

    impl Race {
        fn favourite(&self, _due: &[&'static str]) -> &'static str {
            self.favourite
        }
    }

    let winner = |favourite| {
        let race = Race { a: Add(0), b: Add(0), favourite };
        let mut sim = Simulator::with_settings(race, Settings::new().classic())?;
        sim.inject(0, |input| input.value.send(0))?;
        sim.run_steps(2).map(|_| sim.outputs().passed.first().copied())
    };
    assert_eq!([winner("a"), winner("b")], [Ok(Some(1)), Ok(Some(2))]);
    assert!(winner("c").unwrap_err().to_string().ends_with("chose `c`, but those due are a, b"));
}
