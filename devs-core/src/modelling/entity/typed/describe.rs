//! What generated code builds the items of a type with.

use std::ops::{Bound, RangeBounds};

use crate::kernel::model::Model;
use crate::kernel::model::component::PortTypes;
use crate::kernel::port::Ports;
use crate::modelling::entity::coupling::Written;
use crate::modelling::entity::item::{ASPECT, PARTS};
use crate::modelling::entity::origin::{Inheritance, Making, RustModel};
use crate::modelling::entity::topology::COUNT;
use crate::modelling::entity::{Item, Topology, Variable};
use crate::support::aside::Aside;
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
    let mut item = Item::entity(model, model).with_ports(M::Inputs::NAMES, M::Outputs::NAMES);
    // The parent, which knows that it is an entity, says how it is made.
    let (spelled, making) = (model.to_owned(), Making::Init(""));
    item.origin.rust = Some(RustModel { spelled, ports: PortTypes::of::<M>, making });
    item
}

/// A component or an alternative that has an `init`.
pub fn fixed<M>(
    name: &str,
    ports: fn() -> PortTypes,
    spelled: Option<&str>,
    init: &'static str,
) -> Item {
    let [inputs, outputs] =
        ports().ports.map(|side| side.iter().map(|port| port.0).collect::<Vec<_>>());
    let mut item = Item::entity(name, short_name_of::<M>()).with_ports(&inputs, &outputs);
    let spelled = spelled.unwrap_or(&item.model).to_owned();
    item.origin.rust = Some(RustModel { spelled, ports, making: Making::Init(init) });
    Item { fixed: true, ..item }
}

/// One that is an entity.
///
/// # Errors
/// If its structure cannot be made.
pub fn part(describe: fn() -> Result<Item>, name: &str, spelled: Option<&str>) -> Result<Item> {
    let mut item = describe()?.named(name);
    if let Some(rust) = &mut item.origin.rust {
        rust.making = Making::Entity(describe);
        spelled.inspect(|spelled| rust.spelled = (*spelled).to_owned());
    }
    Ok(item)
}

/// The aspect of a coupled struct. Each coupling comes with the function of its translation.
pub fn parts(components: Vec<Item>, couplings: &[(&str, &'static str)], selects: bool) -> Item {
    let couplings =
        couplings.iter().map(|(text, function)| Written::typed(text, function)).collect();
    let mut aspect = Item { couplings, ..Item::aspect(PARTS, components) };
    aspect.origin.selects = selects;
    aspect
}

/// Notes a field that copies a variable.
pub fn inheriting(mut item: Item, inheritance: Inheritance) -> Item {
    item.origin.inherits.push(inheritance);
    item
}

/// Notes which structure the type was generated from.
pub fn synthesized(mut item: Item, source: &'static str) -> Item {
    item.origin.synthesized = Some(source);
    item
}

/// Gives `item` all that its only component has.
pub fn absorb(mut item: Item, only: Item) -> Item {
    item.variables.extend(only.variables);
    item.constraints.extend(only.constraints);
    item.origin.inherits.extend(only.origin.0.inherits);
    Item { children: only.children, ..item }
}

/// The one aspect of `entity`, under the entity's name and with its variables and constraints.
pub fn as_aspect(mut entity: Item) -> Item {
    let mut aspect = entity.children.pop().unwrap_or_else(|| Item::aspect(PARTS, []));
    aspect.variables.splice(..0, entity.variables);
    aspect.constraints.extend(entity.constraints);
    aspect.origin.inherits = entity.origin.0.inherits;
    aspect.named(entity.name)
}

/// A lumped population, which has the `count` of the group that it stands for.
pub fn population<M: Model>() -> Item {
    let variables = Topology::Broadcast.variables().into_iter();
    variables.filter(|variable| variable.name == COUNT).fold(entity::<M>(), Item::attach)
}

/// The variable for a field.
pub fn variable<T, N>(
    field: Field<T, N>,
    name: &str,
    help: &str,
    default: Option<T>,
    spelled: Option<&'static str>,
) -> Variable {
    let default = default.as_ref().map(field.to_value);
    Variable {
        default,
        rust_type: Aside(spelled),
        ..Variable::new(name, field.domain).with_help(help)
    }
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
pub struct Set(pub(in crate::modelling::entity) Variable);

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
    item.widen(path);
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
