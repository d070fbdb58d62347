//! What a term is worth part-way through an action, in terms of the state before it.

use super::action::Effect;
use super::term::{Access, Argument, Class, Index, Oracle, Place, Term};

/// How many values one question may trace back through assignments.
const MAX_READS: usize = 256;

/// How a place that is written lies to one that is read.
#[derive(PartialEq)]
pub(super) enum Relation {
    Apart,
    /// It is the place that is read, or the one whose aspect is read.
    Same,
    Overlapping,
}

pub(super) struct State<'a> {
    pub(super) oracle: Oracle<'a>,
    effects: &'a [Effect],
    /// Two keys that are known to differ.
    distinct: Option<[&'a Argument; 2]>,
    reads: usize,
}

impl<'a> State<'a> {
    pub(super) fn new(
        oracle: Oracle<'a>,
        effects: &'a [Effect],
        distinct: Option<[&'a Argument; 2]>,
    ) -> Self {
        Self { oracle, effects, distinct, reads: 0 }
    }

    /// The term's value after the first `done` effects.
    pub(super) fn value(&mut self, term: &Term, done: usize) -> Term {
        match term {
            Term::Read(place) if self.oracle.is_plain(place) => self.read(place, done),
            Term::Read(_) => Term::Unknown,
            Term::Argument(argument) if !self.oracle.argument_is(argument, Class::Value) => {
                Term::Unknown
            }
            Term::Constant(_)
                if term
                    .as_static()
                    .is_some_and(|own| !self.oracle.constant_is(own, Class::Value)) =>
            {
                Term::Unknown
            }
            Term::Some(inner) => Term::Some(Box::new(self.value(inner, done))),
            Term::Matches(inner, pattern) => {
                Term::Matches(Box::new(self.value(inner, done)), pattern.clone())
            }
            Term::Apply(operator, operands) => {
                let operands = operands.iter().map(|operand| self.value(operand, done)).collect();
                Term::Apply(operator.clone(), operands)
            }
            _ => term.clone(),
        }
    }

    fn read(&mut self, place: &Place, done: usize) -> Term {
        self.reads += 1;
        // Backwards, to the last effect that may have written the place.
        for (at, effect) in self.effects[..done].iter().enumerate().rev() {
            let relation = self.relation(effect.place(), place);
            let value = match effect {
                _ if relation == Relation::Apart => continue,
                Effect::Call(receiver, method) if self.only_looks(receiver, method) => continue,
                _ if relation == Relation::Overlapping || self.reads > MAX_READS => Term::Unknown,
                Effect::Assign(target, value) => self.assigned(target, value, place, at),
                Effect::Call(receiver, method) => self.called(receiver, method, place, at),
                Effect::Change(_) => Term::Unknown,
            };
            // An unknown value gets a name for this write, as in static single assignment. Two
            // reads after the same write are then still equal.
            return if value.is_known() { value } else { Term::Held(place.clone(), at + 1) };
        }
        Term::Held(place.clone(), 0)
    }

    fn assigned(&mut self, target: &Place, value: &Term, place: &Place, at: usize) -> Term {
        match (place.0.get(target.0.len()), value) {
            (Some(Access::IsSome), Term::Some(_)) => Term::Bool(true),
            (Some(Access::IsSome), Term::None) => Term::Bool(false),
            (None | Some(Access::Shape), _) => match self.value(value, at) {
                // A literal's type depends on where it is stored, so the place is kept with it.
                value if value.is_constant() => Term::Stored(target.clone(), Box::new(value)),
                value if value.is_typed() => value,
                _ => Term::Unknown,
            },
            _ => Term::Unknown,
        }
    }

    fn only_looks(&mut self, receiver: &Place, method: &str) -> bool {
        let class = match method {
            "len" | "is_empty" => Class::Collection,
            "front" | "back" => Class::Deque,
            "is_some" | "is_none" => Class::Optional,
            "min" | "max" => Class::Integer,
            _ => return false,
        };
        self.oracle.place_is(receiver.clone(), class)
    }

    fn called(&mut self, receiver: &Place, method: &str, place: &Place, at: usize) -> Term {
        let (class, operator) = match (place.0.last(), method) {
            (Some(Access::IsSome), "take") => return Term::Bool(false),
            (Some(Access::Length), "push") => (Class::Stack, "+"),
            (Some(Access::Length), "pop") => (Class::Stack, "pop"),
            (Some(Access::Length), "push_back" | "push_front") => (Class::Deque, "+"),
            (Some(Access::Length), "pop_back" | "pop_front") => (Class::Deque, "pop"),
            _ => return Term::Unknown,
        };
        if !self.oracle.place_is(receiver.clone(), class) {
            return Term::Unknown;
        }
        Term::apply(operator, [self.read(place, at), Term::Integer(1)])
    }

    /// `read` must be plain, so that fields of different names and members of different keys are
    /// different things.
    pub(super) fn relation(&mut self, written: &Place, read: &Place) -> Relation {
        let mut is_exact = true;
        for steps in written.0.iter().zip(&read.0) {
            match steps {
                (Access::Field(one), Access::Field(other)) if one == other => {}
                (Access::Field(_), Access::Field(_)) | (_, Access::Exists) => {
                    return Relation::Apart;
                }
                // Another kind of index, such as a range, can lead anywhere.
                (Access::At(Index::Unknown), _) => return Relation::Overlapping,
                (Access::At(Index::Argument(key)), _)
                    if !self.oracle.argument_is(key, Class::Index) =>
                {
                    return Relation::Overlapping;
                }
                // Writing to a member cannot change the collection's length.
                (Access::At(_), Access::Length) => return Relation::Apart,
                (Access::At(one), Access::At(other)) if self.differ(one, other) => {
                    return Relation::Apart;
                }
                // The keys may be equal or not. A later step can still show that the places are
                // apart.
                (Access::At(one), Access::At(other)) => is_exact &= one == other,
                _ => return Relation::Overlapping,
            }
        }
        match read.0.get(written.0.len()..) {
            Some([] | [Access::Length | Access::IsSome | Access::Shape]) if is_exact => {
                Relation::Same
            }
            _ => Relation::Overlapping,
        }
    }

    fn differ(&self, one: &Index, other: &Index) -> bool {
        match (one, other) {
            (Index::Literal(one), Index::Literal(other)) => one != other,
            (Index::Argument(one), Index::Argument(other)) => self.distinct == Some([one, other]),
            _ => false,
        }
    }
}
