//! A coupling as text: `buffer.job -> map -> processor.job`.

use std::fmt;

use super::origin::Place;
use crate::kernel::model::node::Wire;
use crate::support::aside::Aside;

/// What an aspect's couplings call the entity that it decomposes.
pub(super) const OWN: &str = "self";
/// What a multiple aspect's couplings call the members that another influences.
pub(super) const NEIGHBOR: &str = "neighbor";
/// The translation of an input that goes to the member that its message names.
pub(super) const ADDRESS: &str = "address";

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Coupling {
    pub(super) from: End,
    pub(super) translations: Vec<Translation>,
    pub(super) to: End,
    pub(super) place: Aside<Option<Place>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Translation {
    /// Its kind, and perhaps the name of its function in brackets.
    pub(super) text: String,
    pub(super) function: Aside<Function>,
}

/// What is known of a translation beyond its text.
#[derive(Clone, Copy, Default)]
pub(super) struct Function {
    /// As it is written in a type.
    pub(super) rust: Option<&'static str>,
    /// For an address in a group that was expanded: the member, and whether it gets what is for all.
    pub(super) member: Option<(usize, bool)>,
}

/// A coupling as an item keeps it: as it was given, which need not be well-formed.
#[derive(Clone, PartialEq)]
pub(super) struct Written {
    pub(super) text: String,
    pub(super) place: Aside<Option<Place>>,
    functions: Aside<Vec<Function>>,
}

impl Written {
    pub(super) fn new(text: String, place: Option<Place>) -> Self {
        Self { text, place: Aside(place), functions: Aside::default() }
    }

    /// One of a type, with the function of its translation.
    pub(super) fn typed(text: &str, function: &'static str) -> Self {
        let functions = Aside(vec![Function { rust: Some(function), member: None }]);
        Self { functions, ..Self::new(text.to_owned(), None) }
    }

    pub(super) fn read(&self) -> Option<Coupling> {
        let mut coupling = Coupling::parse(&self.text)?;
        for (translation, function) in coupling.translations.iter_mut().zip(&*self.functions) {
            *translation.function = *function;
        }
        Some(Coupling { place: self.place.clone(), ..coupling })
    }
}

impl fmt::Debug for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl Translation {
    pub(super) fn new(text: &str, rust: Option<&'static str>) -> Self {
        Self { text: text.to_owned(), function: Aside(Function { rust, member: None }) }
    }

    /// Its kind, and the name of its function.
    pub(super) fn parts(&self) -> (&str, Option<&str>) {
        let named = self.text.strip_suffix(')').and_then(|text| text.split_once('('));
        named.map_or((&self.text, None), |(kind, name)| (kind.trim(), Some(name.trim())))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct End {
    pub(super) component: String,
    pub(super) port: String,
}

impl Coupling {
    pub(super) fn new(from: End, to: End) -> Self {
        Self { from, translations: Vec::new(), to, place: Aside::default() }
    }

    pub(super) fn of_wire(wire: &Wire) -> Self {
        let translation = wire.translation.map(|kind| Translation::new(kind, Some(wire.function)));
        Self {
            translations: translation.into_iter().collect(),
            ..Self::new(End::new(wire.from.0, wire.from.1), End::new(wire.to.0, wire.to.1))
        }
    }

    pub(super) fn written(&self) -> Written {
        let functions = Aside(self.translations.iter().map(|it| *it.function).collect());
        Written { text: self.to_string(), place: self.place.clone(), functions }
    }

    /// The translation by which it goes only to the member that its message names.
    pub(super) fn address(&self) -> Option<&Translation> {
        self.translations.last().filter(|last| last.parts().0 == ADDRESS)
    }

    fn parse(text: &str) -> Option<Self> {
        let end = |text: &str| {
            let (component, port) = text.split_once('.')?;
            (!component.is_empty() && !port.is_empty()).then(|| End::new(component, port))
        };
        match &text.split("->").map(str::trim).collect::<Vec<_>>()[..] {
            [from, translations @ .., to] => Some(Self {
                translations: translations
                    .iter()
                    .map(|text| Translation::new(text, None))
                    .collect(),
                ..Self::new(end(from)?, end(to)?)
            }),
            _ => None,
        }
    }

    /// The couplings of an item that has passed the axioms.
    pub(super) fn all_of(item: &super::Item) -> Vec<Self> {
        item.couplings.iter().filter_map(Written::read).collect()
    }

    /// This coupling and one that goes on from where it ends, as one.
    pub(super) fn then(&self, next: &Self) -> Self {
        let translations = [&self.translations[..], &next.translations].concat();
        Self { from: self.from.clone(), translations, ..next.clone() }
    }
}

impl End {
    pub(super) fn new(component: &str, port: &str) -> Self {
        Self { component: component.to_owned(), port: port.to_owned() }
    }

    /// If this end is `neighbor` or `neighbor[k]`, the label that it is limited to.
    pub(super) fn neighbor(&self) -> Option<Option<usize>> {
        match self.component.strip_prefix(NEIGHBOR)? {
            "" => Some(None),
            label => label.strip_prefix('[')?.strip_suffix(']')?.parse().ok().map(Some),
        }
    }
}

impl fmt::Display for Coupling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} -> ", self.from)?;
        self.translations.iter().try_for_each(|it| write!(f, "{} -> ", it.text))?;
        self.to.fmt(f)
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.component, self.port)
    }
}
