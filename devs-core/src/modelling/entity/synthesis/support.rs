//! What synthesised source calls.

use crate::modelling::group::wiring::Address;
use crate::support::parameters::{Parameter, Value};

/// A variable's value in a type that has no literal for it.
///
/// # Panics
/// If the type has changed since the source was generated, and lacks the value.
pub fn value<T: Parameter>(value: impl Into<Value>) -> T {
    let (value, domain) = (value.into(), T::domain());
    let own = domain.admit(&value).as_ref().and_then(T::from_value);
    own.unwrap_or_else(|| panic!("a generated variable cannot be {value}: it is {domain}"))
}

/// One step of a chain of translations.
#[derive(Debug)]
pub struct Messages<I>(I);

/// The start of such a chain.
pub fn only<A: Clone>(message: &A) -> Messages<std::iter::Once<A>> {
    Messages(std::iter::once(message.clone()))
}

#[expect(missing_docs, reason = "each function is the translation with that name")]
impl<A, I: Iterator<Item = A>> Messages<I> {
    pub fn map<B>(self, function: impl Fn(&A) -> B) -> Messages<impl Iterator<Item = B>> {
        Messages(self.0.map(move |message| function(&message)))
    }

    pub fn filter(self, function: impl Fn(&A) -> bool) -> Messages<impl Iterator<Item = A>> {
        Messages(self.0.filter(function))
    }

    pub fn filter_map<B>(
        self,
        function: impl Fn(&A) -> Option<B>,
    ) -> Messages<impl Iterator<Item = B>> {
        self.flat_map(function)
    }

    pub fn flat_map<B: IntoIterator>(
        self,
        function: impl Fn(&A) -> B,
    ) -> Messages<impl Iterator<Item = B::Item>> {
        Messages(self.0.flat_map(move |message| function(&message)))
    }

    /// Keeps those for this member of what was a group.
    pub fn address<B: Address>(
        self,
        function: impl Fn(&A) -> B,
        member: usize,
        gets_all: bool,
    ) -> Messages<impl Iterator<Item = A>> {
        self.filter(move |message| function(message).member().map_or(gets_all, |it| it == member))
    }

    /// Adds those that take another way between the same ports.
    pub fn and(
        self,
        other: Messages<impl Iterator<Item = A>>,
    ) -> Messages<impl Iterator<Item = A>> {
        Messages(self.0.chain(other.0))
    }
}

impl<I: Iterator> IntoIterator for Messages<I> {
    type Item = I::Item;
    type IntoIter = I;

    fn into_iter(self) -> I {
        self.0
    }
}
