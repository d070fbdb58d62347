//! What generated code builds the items of a type with.

use std::ops::{Bound, RangeBounds};

use crate::kernel::model::Model;
use crate::kernel::port::Ports;
use crate::modelling::entity::item::{ASPECT, PARTS};
use crate::modelling::entity::layout::COUNT;
use crate::modelling::entity::{Item, Topology, Variable};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::definition::Field;
use crate::support::parameters::{Domain, Value};
use crate::support::path::short_name_of;

/// The name of the choice between an entity's aspects.
pub const ASPECT_CHOICE: &str = ASPECT;

/// The entity for the type `M`, with nothing below it yet.
pub fn entity<M: Model>() -> Item {
    named_entity::<M>(&short_name_of::<M>())
}

pub(super) fn named_entity<M: Model>(model: &str) -> Item {
    Item::entity(model, model).with_ports(M::Inputs::NAMES, M::Outputs::NAMES)
}

/// A component or an alternative that has an `init`.
pub fn fixed<M>(name: &str, [inputs, outputs]: [&[&str]; 2]) -> Item {
    Item { fixed: true, ..Item::entity(name, short_name_of::<M>()).with_ports(inputs, outputs) }
}

/// The aspect of a coupled struct.
pub fn parts(components: Vec<Item>, couplings: &[&str]) -> Item {
    couplings.iter().fold(Item::aspect(PARTS, components), |aspect, text| aspect.couple(*text))
}

/// The one aspect of `entity`, under the entity's name and with its variables and constraints.
pub fn as_aspect(mut entity: Item) -> Item {
    let mut aspect = entity.children.pop().unwrap_or_else(|| Item::aspect(PARTS, []));
    aspect.variables.splice(..0, entity.variables);
    aspect.constraints.extend(entity.constraints);
    aspect.named(entity.name)
}

/// A lumped population, which has the `count` of the group that it stands for.
pub fn population<M: Model>() -> Item {
    let variables = Topology::Broadcast.variables().into_iter();
    variables.filter(|variable| variable.name == COUNT).fold(entity::<M>(), Item::attach)
}

/// The variable for a field.
pub fn variable<T, N>(field: Field<T, N>, name: &str, help: &str, default: Option<T>) -> Variable {
    let default = default.as_ref().map(field.to_value);
    Variable { default, ..Variable::new(name, field.domain).with_help(help) }
}

/// The number of entities in one whose components or alternatives have these.
pub const fn total(mut parts: &[usize]) -> usize {
    let mut total = 1_usize;
    while let [first, rest @ ..] = parts {
        (total, parts) = (total.saturating_add(*first), rest);
    }
    total
}

/// Compiles only if a type with the attributes of an entity is one.
pub const fn has_derive<E: super::Entity>() {}

/// A field that is no variable and no component.
#[diagnostic::on_unimplemented(
    message = "nothing says how this `{Self}` starts",
    label = "has no `Default`",
    note = "give the field `#[devs(init = ..)]`, or make it a variable with `#[devs(default = ..)]`"
)]
pub trait State {
    /// Its default.
    fn initial() -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Default> State for T {
    fn initial() -> Self {
        Self::default()
    }
}

/// What `#[devs(set(path, ..))]` does to a variable.
#[derive(Debug)]
#[must_use]
pub struct Set(Variable);

#[expect(missing_docs, reason = "each function is the attribute with that name")]
impl Set {
    pub fn default(self, value: impl Into<Value>) -> Self {
        Self(self.0.with_default(value))
    }

    pub fn range<T: Clone + Into<Value>>(self, range: impl RangeBounds<T>) -> Self {
        Self(Variable { domain: self.0.domain.within(range), ..self.0 })
    }

    pub fn above<T: Clone + Into<Value>>(self, low: T) -> Self {
        self.range::<T>((Bound::Excluded(low), Bound::Unbounded))
    }

    pub fn one_of(self, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let values = values.into_iter().filter_map(|value| self.0.domain.admit(&value.into()));
        Self(Variable { domain: Domain::one_of(values.collect::<Vec<_>>()), ..self.0 })
    }
}

/// Changes each variable at `path` below `item`.
///
/// # Errors
/// If there is none.
pub fn set(mut item: Item, path: &str, change: &dyn Fn(Set) -> Set) -> Result<Item> {
    let mut is_found = false;
    item.each_variable_at(path, &mut |variable| {
        (*variable, is_found) = (change(Set(variable.clone())).0, true);
    });
    if is_found {
        return Ok(item);
    }
    let cause =
        format!("`{}`: `set` finds no variable `{path}`; {}", item.name, item.hint_for(path));
    Err(Error::new(ErrorKind::Structure, cause))
}
