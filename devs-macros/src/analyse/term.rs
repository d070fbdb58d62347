//! The places, values and assumptions that the analysis speaks of.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::ToTokens;

/// Some of the user's tokens, compared by their text.
#[derive(Clone, Debug)]
pub(crate) struct Code(Rc<(String, TokenStream)>);

impl Code {
    pub(super) fn new(tokens: impl ToTokens) -> Self {
        let tokens = tokens.into_token_stream();
        Self(Rc::new((tokens.to_string(), tokens)))
    }

    /// A field's name, which is the same with and without `r#`.
    pub(super) fn field(name: impl ToTokens) -> Self {
        let tokens = name.into_token_stream();
        Self(Rc::new((tokens.to_string().trim_start_matches("r#").to_owned(), tokens)))
    }

    pub(super) fn text(&self) -> &str {
        &self.0.0
    }
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.0.1.to_tokens(tokens);
    }
}

impl Ord for Code {
    fn cmp(&self, other: &Self) -> Ordering {
        self.text().cmp(other.text())
    }
}

impl PartialOrd for Code {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.text() == other.text()
    }
}

impl Eq for Code {}

/// An argument of an action. It has one value throughout.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Argument {
    pub(crate) name: String,
    pub(crate) ty: Code,
}

/// A way from `self` to a part of the model.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place(pub(crate) Vec<Access>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Access {
    Field(Code),
    At(Index),
    // The rest are aspects of a place, and come last.
    Length,
    IsSome,
    /// Whether the collection has this member.
    Exists,
    /// What a pattern can see.
    Shape,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Index {
    Literal(i128),
    Argument(Argument),
    Unknown,
}

impl Place {
    pub(super) fn with(&self, step: Access) -> Self {
        Self(self.0.iter().cloned().chain([step]).collect())
    }

    pub(super) fn first(&self, steps: usize) -> Self {
        Self(self.0[..steps].to_vec())
    }

    pub(super) fn is_exact(&self) -> bool {
        !self.0.contains(&Access::At(Index::Unknown))
    }

    /// The names of the fields on the way.
    pub(super) fn variable(&self) -> String {
        let fields = self.0.iter().filter_map(|step| match step {
            Access::Field(field) => Some(field.text()),
            _ => None,
        });
        fields.collect::<Vec<_>>().join(".")
    }
}

/// An expression without side effects.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    /// It may have any value, and another each time.
    Unknown,
    Integer(i128),
    Bool(bool),
    /// Another literal, or the path of a constant or a variant.
    Constant(Code),
    None,
    Some(Box<Term>),
    Argument(Argument),
    Read(Place),
    /// An operator. Of the comparisons only `==`, `<` and `<=` occur.
    Apply(Rc<str>, Vec<Term>),
    Matches(Box<Term>, Code),
    /// What a `Read` gives if only this many of the action's effects can have changed the place.
    Held(Place, usize),
    /// What a `Read` gives if a constant was assigned to the place.
    Stored(Place, Box<Term>),
}

impl Term {
    pub(super) fn apply<const N: usize>(operator: &str, operands: [Term; N]) -> Self {
        Self::Apply(operator.into(), operands.into())
    }

    pub(super) fn negated(self) -> Self {
        Self::apply("!", [self])
    }

    /// Visits this term and all within it.
    pub(super) fn each<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        match self {
            Self::Some(inner) | Self::Matches(inner, _) | Self::Stored(_, inner) => {
                inner.each(visit)
            }
            Self::Apply(_, operands) => operands.iter().for_each(|operand| operand.each(visit)),
            _ => {}
        }
    }

    pub(super) fn is_known(&self) -> bool {
        let mut is_known = true;
        self.each(&mut |term| is_known &= !matches!(term, Self::Unknown));
        is_known
    }

    /// Whether it can be written down outside the action.
    pub(super) fn is_constant(&self) -> bool {
        match self {
            Self::Integer(_) | Self::Bool(_) | Self::Constant(_) | Self::None => true,
            Self::Some(inner) | Self::Stored(_, inner) => inner.is_constant(),
            _ => false,
        }
    }

    /// Whether it has one type, whatever it is assigned to. `!0` and `0.1 + 0.2` do not.
    pub(super) fn is_typed(&self) -> bool {
        match self {
            Self::Integer(_) | Self::Constant(_) | Self::None => false,
            Self::Some(inner) => inner.is_typed(),
            Self::Apply(operator, operands) => match &**operator {
                "==" | "<" | "<=" => true,
                "<<" | ">>" => operands[0].is_typed(),
                _ => operator.starts_with("as ") || operands.iter().any(Self::is_typed),
            },
            _ => true,
        }
    }

    /// The name of a constant such as `MAX_JOBS`.
    pub(super) fn as_limit(&self) -> Option<&Code> {
        let Self::Constant(code) = self.unstored() else { return None };
        let last = code.text().rsplit(':').next()?.trim();
        (last.starts_with(char::is_uppercase) && !last.contains(char::is_lowercase)).then_some(code)
    }

    /// The name of a constant that may be a `static`, which cannot belong to a type.
    pub(super) fn as_static(&self) -> Option<&Code> {
        let is_type = |owner: &str| owner.trim().starts_with(char::is_uppercase);
        self.as_limit().filter(|code| !code.text().rsplit("::").nth(1).is_some_and(is_type))
    }

    pub(super) fn unstored(&self) -> &Self {
        if let Self::Stored(_, value) = self { value.unstored() } else { self }
    }

    pub(super) fn reads(&self) -> BTreeSet<&Place> {
        let mut places = BTreeSet::new();
        self.each(&mut |term| {
            if let Self::Read(place) = term {
                places.insert(place);
            }
        });
        places
    }
}

/// Something that only rustc can confirm.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Assumption {
    /// The subject's type is in the class.
    Is(Class, Subject),
    /// This comparison or match of constants has this outcome.
    Gives(Term, bool),
    /// The place cannot be equal to both constants.
    Differ(Place, Term, Term),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Place(Place),
    Type(Code),
    Constant(Code),
}

/// The classes of `devs_core`'s probes, with `Direct` for what is no `Pointer`. A proof tries to do
/// without them in this order, which has those first that are least likely to apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Unsigned,
    Integer,
    Value,
    Collection,
    Stack,
    Deque,
    Optional,
    Index,
    Indexed,
    Direct,
    Unshared,
}

/// Grants the assumptions that it is allowed to, and remembers which.
pub(super) struct Oracle<'a> {
    is_allowed: &'a dyn Fn(&Assumption) -> bool,
    pub(super) granted: BTreeSet<Assumption>,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(is_allowed: &'a dyn Fn(&Assumption) -> bool) -> Self {
        Self { is_allowed, granted: BTreeSet::new() }
    }

    pub(super) fn grants(&mut self, assumption: Assumption) -> bool {
        (self.is_allowed)(&assumption) && {
            self.granted.insert(assumption);
            true
        }
    }

    pub(super) fn place_is(&mut self, place: Place, class: Class) -> bool {
        self.grants(Assumption::Is(class, Subject::Place(place)))
    }

    pub(super) fn argument_is(&mut self, argument: &Argument, class: Class) -> bool {
        self.grants(Assumption::Is(class, Subject::Type(argument.ty.clone())))
    }

    pub(super) fn constant_is(&mut self, constant: &Code, class: Class) -> bool {
        self.grants(Assumption::Is(class, Subject::Constant(constant.clone())))
    }

    /// Whether reading the place runs none of the user's code, and gives a value that only a write
    /// through the model can change.
    pub(super) fn is_plain(&mut self, place: &Place) -> bool {
        let is_aspect = !matches!(place.0.last(), Some(Access::Field(_) | Access::At(_)));
        (is_aspect || self.place_is(place.clone(), Class::Value))
            && place.0.iter().enumerate().all(|(at, step)| {
                let class = match step {
                    Access::Field(_) | Access::Shape => Class::Direct,
                    Access::At(Index::Argument(key)) if !self.argument_is(key, Class::Index) => {
                        return false;
                    }
                    Access::At(_) => Class::Indexed,
                    Access::Length => Class::Collection,
                    Access::IsSome => Class::Optional,
                    Access::Exists => return true,
                };
                self.place_is(place.first(at), class)
            })
    }
}
