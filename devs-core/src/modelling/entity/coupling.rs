//! A coupling as text: `buffer.job -> map -> processor.job`.

use std::fmt;

use crate::kernel::model::node::Wire;

/// What an aspect's couplings call the entity that it decomposes.
pub(super) const OWN: &str = "self";
/// What a multiple aspect's couplings call the members that another influences.
pub(super) const NEIGHBOR: &str = "neighbor";
/// The translation of an input that goes to the member that its message names.
pub(super) const ADDRESS: &str = "address";

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Coupling {
    pub(super) from: End,
    pub(super) translations: Vec<String>,
    pub(super) to: End,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct End {
    pub(super) component: String,
    pub(super) port: String,
}

impl Coupling {
    pub(super) fn new(from: End, to: End) -> Self {
        Self { from, translations: Vec::new(), to }
    }

    pub(super) fn of_wire(wire: &Wire) -> Self {
        Self {
            from: End::new(wire.from.0, wire.from.1),
            translations: wire.translation.map(str::to_owned).into_iter().collect(),
            to: End::new(wire.to.0, wire.to.1),
        }
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let end = |text: &str| {
            let (component, port) = text.split_once('.')?;
            (!component.is_empty() && !port.is_empty()).then(|| End::new(component, port))
        };
        match &text.split("->").map(str::trim).collect::<Vec<_>>()[..] {
            [from, translations @ .., to] => Some(Self {
                from: end(from)?,
                translations: translations.iter().map(|&name| name.to_owned()).collect(),
                to: end(to)?,
            }),
            _ => None,
        }
    }

    /// The couplings of an item that has passed the axioms.
    pub(super) fn all_of(item: &super::Item) -> Vec<Self> {
        item.couplings().filter_map(Self::parse).collect()
    }

    /// This coupling and one that goes on from where it ends, as one.
    pub(super) fn then(&self, next: &Self) -> Self {
        let translations = [&self.translations[..], &next.translations].concat();
        Self { from: self.from.clone(), translations, to: next.to.clone() }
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
        write!(f, "{}.{} -> ", self.from.component, self.from.port)?;
        self.translations.iter().try_for_each(|name| write!(f, "{name} -> "))?;
        write!(f, "{}.{}", self.to.component, self.to.port)
    }
}
