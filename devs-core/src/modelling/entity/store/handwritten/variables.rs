//! Variables as a person writes them: `clerks = 2`, or `speed = { default = 2.0, above = 0 }`.

use std::ops::Bound;

use super::table::Entry;
use crate::modelling::entity::sort::plain_named;
use crate::modelling::entity::{Item, Variable};
use crate::support::error::Result;
use crate::support::parameters::{Domain, Parameter, Value};

const KEYS: [&str; 7] = ["default", "min", "max", "above", "one_of", "type", "help"];

/// Attaches the variable to `entity`, unless it is one that its group has: that it narrows.
pub(super) fn attach(entry: &Entry<'_>, entity: &mut Item, group: Option<&mut Item>) -> Result<()> {
    let entries = if entry.is_table() { entry.table(&KEYS)? } else { Vec::new() };
    let get = |key: &str| entries.iter().find(|it| it.key == key);
    let value = |key| get(key).map(Entry::value).transpose();
    let default = if entry.is_table() { value("default")? } else { Some(entry.value()?) };
    let [min, max, above] = ["min", "max", "above"].map(|key| match value(key)? {
        Some(value) if value.as_f64().is_none() => {
            Err(entry.refuse(format_args!("`{key}` must be a number")))
        }
        value => Ok(value),
    });
    let (min, max, above) = (min?, max?, above?);
    let listed =
        get("one_of").map(|list| list.items().iter().map(Entry::value).collect::<Result<Vec<_>>>());
    let listed = listed.transpose()?;
    let of_group = group.and_then(|group| {
        group.attach_optional(entry.key);
        group.variables.iter_mut().find(|variable| variable.name == entry.key)
    });

    let given: Vec<&Value> = [&default, &min, &max, &above]
        .into_iter()
        .flatten()
        .chain(listed.iter().flatten())
        .collect();
    let mut variable = match (&of_group, get("type")) {
        (Some(variable), _) => (*variable).clone(),
        (None, Some(name)) => {
            let known = plain_named(name.text()?);
            let (rust, domain) =
                known.ok_or_else(|| name.refuse("a type is a Rust number type, bool or String"))?;
            let mut variable = Variable::new(entry.key, domain);
            *variable.rust_type = Some(rust);
            variable
        }
        (None, None) => Variable::new(
            entry.key,
            match given.first() {
                _ if given.iter().any(|it| matches!(it, Value::Float(_))) => Domain::floats(),
                Some(Value::Bool(_)) => bool::domain(),
                Some(Value::Integer(_)) => Domain::integers(),
                Some(_) => Domain::text(),
                None => return Err(entry.refuse("give a `default`, limits or a `type`")),
            },
        ),
    };
    if variable.default == Some(Value::None) && default.is_none() && !given.is_empty() {
        return Err(
            entry.refuse("its usual default, none, is outside these limits; give a `default`")
        );
    }
    let included = |value: Option<Value>| value.map_or(Bound::Unbounded, Bound::Included);
    let domain = variable.domain.within((included(min), included(max)));
    variable.domain =
        domain.within((above.map_or(Bound::Unbounded, Bound::Excluded), Bound::Unbounded));
    if let Some(listed) = listed {
        let admit = |value: &Value| {
            let domain = &variable.domain;
            domain
                .admit(value)
                .ok_or_else(|| entry.refuse(format_args!("it cannot be {value}: it is {domain}")))
        };
        variable.domain = Domain::one_of(listed.iter().map(admit).collect::<Result<Vec<_>>>()?);
    }
    variable = default.into_iter().fold(variable, Variable::with_default);
    variable =
        get("help").map(Entry::text).transpose()?.into_iter().fold(variable, Variable::with_help);
    variable.check().map_err(|cause| entry.refuse(cause))?;
    match of_group {
        Some(slot) => *slot = variable,
        None => entity.variables.push(variable),
    }
    Ok(())
}
