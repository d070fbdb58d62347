//! The models. Their names are keywords wherever a keyword is allowed.

#![expect(non_camel_case_types, reason = "keywords are in lower case")]

use ::renamed::group::{Controlled, Editor, Network};
use ::renamed::{Behavior, Context, Inputs, Next, Outputs, diagnostic};

shadow_everything!();

/// Passes on the sum of its input, plus one, a unit later.
#[derive(::renamed::Atomic, ::core::fmt::Debug)]
#[devs(crate = ::renamed, input(r#in: u32), output(r#yield: u32, out: u32))]
#[devs(keep(r#in, r#yield = |value| *value > 0))]
pub struct r#struct {
    /// The sum.
    #[devs(keep)]
    pub r#type: u32,
    /// Whether input has come.
    pub phase: ::core::primitive::bool,
}

impl Behavior for r#struct {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context<'_>) -> Next {
        self.r#type = ::core::iter::Iterator::sum(input.r#in.iter());
        self.phase = true;
        Next::after(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.r#yield.send(self.r#type + 1);
    }
}

/// Sends 100 on its second port at time 1, which makes a group remove it.
#[derive(::renamed::Atomic, ::core::fmt::Debug)]
#[devs(crate = ::renamed, like = r#struct)]
pub enum r#enum {
    /// Its only phase.
    r#loop,
}

impl Behavior for r#enum {
    fn start(&mut self, _: &mut Context<'_>) -> Next {
        Next::after(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.out.send(100);
    }
}

/// Either of the above.
#[derive(::renamed::Alternatives, ::core::fmt::Debug)]
#[devs(crate = ::renamed)]
pub enum r#match {
    /// One that adds.
    r#if(r#struct),
    /// One that leaves.
    Some(r#enum),
}

/// Doubles what goes from member to member.
#[derive(::renamed::Wiring, ::core::fmt::Debug)]
#[devs(crate = ::renamed, member = r#match, restructure(member.out = Self::leave))]
#[devs(select = |due| due[0])]
#[couple(member.r#yield -> map(|value| value * 2) -> neighbor[0].r#in)]
pub struct r#for;

impl r#for {
    fn leave<T>(_: &T, group: &mut Editor<'_, r#match>) {
        if let ::core::option::Option::Some(sender) = group.sender() {
            group.remove(sender);
        }
    }
}

/// Gives the controller's output to its second member.
#[derive(::renamed::Wiring, ::core::fmt::Debug)]
#[devs(crate = ::renamed, controller = r#struct, member = r#struct, address(r#in = |_| 1))]
#[couple(controller.r#yield -> member.r#in, member.out -> controller.r#in)]
pub struct r#while;

/// One stage, then a network, then a controlled group.
#[derive(::renamed::Coupled, ::core::fmt::Debug)]
#[devs(crate = ::renamed, input(r#ref: u32), output(r#return: u32, bool: ()))]
#[devs(unfed(self.bool), select(r#mod, first))]
#[couple(
    self.r#ref -> filter(|value| *value > 0) -> first.r#in,
    first.r#yield -> r#mod.r#in,
    r#mod.r#yield -> filter_map(|value| value.checked_sub(1)) -> controller.r#in,
    [r#mod.out, controller.r#yield] -> self.r#return,
)]
pub struct r#fn<r#dyn = r#struct> {
    /// The stage.
    pub first: r#dyn,
    /// The network.
    pub r#mod: Network<r#match, r#for>,
    /// The controlled group.
    pub controller: Controlled<r#struct, r#struct, r#while>,
}

/// A model with generic messages and nothing inside.
#[derive(::renamed::Coupled, ::core::fmt::Debug)]
#[devs(crate = ::renamed, input(first: T))]
pub struct Hollow<T> {
    /// No component.
    #[devs(skip)]
    pub r#let: T,
}
