//! The checks that need only names. What is wrong is reported and left out.

#[cfg(feature = "entity")]
mod constraint;
mod coupled;
#[cfg(feature = "entity")]
pub(crate) mod entity;
mod parameters;
mod ports;
mod wiring;
#[cfg(feature = "world-views")]
pub(crate) mod world_view;

use std::collections::BTreeSet;

use syn::Ident;
use syn::ext::IdentExt;

pub(crate) use coupled::{CoupledPlan, Owner, Route, coupled};
pub(crate) use parameters::open_parameters;
pub(crate) use ports::ports;
pub(crate) use wiring::{WiringPlan, wiring};

use crate::errors::Errors;
use crate::parse::Coupling;

/// A name without its `r#`.
pub(crate) fn name(ident: &Ident) -> String {
    ident.unraw().to_string()
}

/// The couplings met so far.
#[derive(Default)]
struct Seen(BTreeSet<(String, String)>);

impl Seen {
    fn is_first(&mut self, coupling: &Coupling, errors: &mut Errors) -> bool {
        let (from, to) = (coupling.from.text(), coupling.to.text());
        let message = format!("the coupling `{from} -> {to}` is written twice");
        let is_first = self.0.insert((from, to));
        if !is_first {
            errors.at(coupling, message);
        }
        is_first
    }
}
