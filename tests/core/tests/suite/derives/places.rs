//! Models in macros, behind privacy, and beside names like those of generated types.

use super::*;

macro_rules! whole_series {
    ($name:ident<$parameter:ident = $stage:ty>, $input:ident -> $output:ident, $translate:expr) => {
        #[derive(Coupled)]
        #[devs(like = $crate::parts::Relay)]
        #[couple(
                                            self.value -> first.$input,
                                            first.$output -> map($translate) -> rest.$input,
                                            rest.$output -> map(|value| value + 1) -> self.passed,
                                        )]
        struct $name<$parameter = $stage> {
            first: $stage,
            rest: Box<$parameter>,
        }
    };
}

macro_rules! fan {
    ($name:ident { $($field:ident: $model:ty),* }) => {
        #[derive(Coupled)]
        #[devs(like = Relay, select($($field),*))]
        #[couple(self.value -> [$($field.value),*], $($field.passed -> self.passed),*)]
        struct $name { $($field: $model),* }
    };
}

macro_rules! with_derive {
    ($derive:ident, $item:item) => {
        #[derive($derive)]
        $item
    };
}

macro_rules! family {
    ($atomic:ident($port:ident: $message:ty), $choice:ident, $wiring:ident[$label:literal]) => {
        #[derive(Atomic)]
        #[devs(input($port: $message), keep($port = |message| *message > 0))]
        struct $atomic(#[devs(keep)] $message);

        impl Behavior for $atomic {
            fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
                self.0 += input.$port.iter().sum::<$message>();
                Next::never()
            }
        }

        #[derive(Alternatives)]
        enum $choice {
            Only($crate::parts::Relay),
        }

        #[derive(Wiring)]
        #[devs(member = $choice)]
        #[couple(member.passed -> neighbor[$label].value)]
        struct $wiring;
    };
}

#[test]
fn models_may_come_out_of_macro_rules() {
    whole_series!(Tenfold<S = Hold<u32>>, item -> held, |value| value * 10);
    assert_eq!(
        passed(Tenfold { first: Hold(None), rest: Box::new(Hold(None)) }, &[2]),
        [(2.0, 21)]
    );

    fan!(Fan { one: Add<1>, two: Add<2> });
    assert_eq!(passed(Fan { one: Add(0), two: Add(0) }, &[0]), [(0.0, 1), (0.0, 2)]);

    with_derive!(
        Coupled,
        #[devs(like = Relay)]
        #[couple(self.value -> inner.value, inner.passed -> filter(|v| *v > 1) -> self.passed)]
        struct Outer {
            inner: Relay,
        }
    );
    assert_eq!(passed(Outer { inner: Relay::new(1.0) }, &[1, 2]), [(1.0, 2)]);

    family!(Total(amount: i8), Choice, Forward[0]);
    let line = Network::<_, Forward>::line([1.0, 2.0].map(Relay::new).map(Choice::Only));
    assert_eq!(passed(line, &[1]), [(3.0, 1)]);
    let mut sim = Simulator::new(Total(1)).unwrap();
    sim.inject(0, |input| input.amount.extend([2, 3])).unwrap();
    assert_eq!(sim.run().map(|_| sim.model().0), Ok(6));
}

#[expect(unreachable_pub, reason = "the models must be `pub` while their messages are not")]
mod vault {
    use super::*;

    #[derive(Clone, Debug)]
    struct Secret(u32);

    #[derive(Atomic, Default)]
    #[devs(input(secret: Secret), output(told: Secret))]
    pub struct Keeper(u32);

    impl Behavior for Keeper {
        fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
            self.0 = input.secret.iter().map(|secret| secret.0).sum();
            Next::after(1)
        }

        fn output(&self, out: &mut Outputs<Self>) {
            out.told.send(Secret(self.0));
        }
    }

    #[derive(Wiring)]
    #[devs(member = Keeper)]
    #[couple(member.told -> neighbor.secret)]
    pub struct Whisper;

    #[derive(Coupled)]
    #[devs(input(value: u32), output(passed: u32))]
    #[couple(
        self.value -> map(|value| Secret(*value)) -> keepers.secret,
        keepers.told -> hidden.item,
        hidden.held -> map(|secret| secret.0) -> self.passed,
    )]
    pub struct Vault {
        keepers: Network<Keeper, Whisper>,
        hidden: Hold<Secret>,
    }

    pub fn vault() -> Vault {
        Vault { keepers: Network::line([Keeper(0), Keeper(0)]), hidden: Hold(None) }
    }
}

#[test]
fn a_public_model_may_have_private_messages_and_components() {
    let mut sim = Simulator::new(vault::vault()).unwrap();
    sim.inject(0, |input| input.value.send(8)).unwrap();
    sim.run().unwrap();
    assert_eq!((sim.now().as_f64(), sim.outputs().passed.first()), (3.0, Some(&8)));
}

#[test]
fn a_component_may_be_named_after_its_parent() {
    type FleetCoordinator = Add<1>;
    type PetCompanion = Add<2>;

    #[derive(Alternatives)]
    enum Pet {
        Friend(PetCompanion),
    }

    #[derive(Coupled)]
    #[devs(like = Relay)]
    #[couple(self.value -> model.value, model.passed -> next.value, next.passed -> self.passed)]
    struct Fleet {
        model: FleetCoordinator,
        next: Pet,
    }

    assert_eq!(passed(Fleet { model: Add(0), next: Pet::Friend(Add(0)) }, &[0]), [(0.0, 3)]);
}
