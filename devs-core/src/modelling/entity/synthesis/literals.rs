//! Variables and their values as attributes.

use std::ops::Bound;

use crate::modelling::entity::Variable;
use crate::modelling::entity::sort::plain_named;
use crate::support::parameters::{Limits, Value};

/// What `Into<Value>` turns into this value.
pub(super) fn of_value(value: &Value) -> String {
    match value {
        Value::None => "None::<bool>".to_owned(),
        Value::Integer(number) if i32::try_from(*number).is_err() => {
            format!("{number}_{}", if *number < 0 { "i64" } else { "u64" })
        }
        Value::Float(number) => format!("{number:?}"),
        Value::Text(text) => format!("{text:?}"),
        other => other.to_string(),
    }
}

/// The type of a variable's field. A whole number is a `usize`, unless it is said to go below zero.
pub(super) fn field_type(variable: &Variable) -> String {
    if let Some(known) = *variable.rust_type {
        return known.to_owned();
    }
    let (limits, is_optional) = variable.domain.limits();
    let ends = |[low, high]: [&Bound<Value>; 2]| {
        [low, high].into_iter().filter_map(|it| end(it).cloned()).collect()
    };
    let mut values: Vec<Value> = match limits {
        Limits::Integers(bounds) => ends(bounds),
        Limits::Floats(_) => vec![Value::Float(0.0)],
        Limits::Text => vec!["".into()],
        Limits::OneOf(values) => values.to_vec(),
    };
    if matches!(limits, Limits::Integers(_)) {
        values =
            values.iter().map(|it| Value::Integer(it.as_f64().unwrap_or(0.0) as i128)).collect();
    }
    values.extend(variable.default.clone());
    let any = |test: fn(&Value) -> bool| values.iter().any(test);
    let plain = match () {
        () if any(|it| matches!(it, Value::Text(_))) => "String",
        () if any(|it| matches!(it, Value::Bool(_))) => "bool",
        () if any(|it| matches!(it, Value::Float(_))) => "f64",
        () if any(|it| matches!(it, Value::Integer(..0))) => "i64",
        () => "usize",
    };
    if is_optional || any(|it| *it == Value::None) {
        format!("Option<{plain}>")
    } else {
        plain.to_owned()
    }
}

fn end(bound: &Bound<Value>) -> Option<&Value> {
    match bound {
        Bound::Included(value) | Bound::Excluded(value) => Some(value),
        Bound::Unbounded => None,
    }
}

/// The attributes of a variable's field.
pub(super) fn of_field(variable: &Variable) -> String {
    let rust_type = field_type(variable);
    let plain = plain_named(&rust_type).map(|(_, domain)| domain);
    let literal = |value: &Value| match plain.as_ref().and_then(|domain| domain.admit(value)) {
        Some(Value::Integer(number)) => number.to_string(),
        Some(own @ (Value::Float(_) | Value::Bool(_))) => of_value(&own),
        _ => format!("value({})", of_value(value)),
    };
    let natural = plain.as_ref().map(|domain| domain.limits().0);
    let attributes = attributes(variable, natural, &literal);
    if attributes.is_empty() { "variable".to_owned() } else { attributes }
}

/// The arguments of the `set` that turns `from` into `to`.
pub(super) fn of_set(from: &Variable, to: &Variable) -> String {
    let default = to.default.clone().filter(|_| to.default != from.default);
    attributes(&Variable { default, ..to.clone() }, Some(from.domain.limits().0), &of_value)
}

/// The default, and the limits that are not `natural` anyway.
fn attributes(
    variable: &Variable,
    natural: Option<Limits<'_>>,
    literal: &dyn Fn(&Value) -> String,
) -> String {
    let mut all =
        Vec::from_iter(variable.default.as_ref().map(|it| format!("default = {}", literal(it))));
    let limits = variable.domain.limits().0;
    match limits {
        Limits::Integers(bounds) | Limits::Floats(bounds) => {
            let known = match natural {
                Some(Limits::Integers(known) | Limits::Floats(known)) => known.map(Some),
                _ => [None; 2],
            };
            let [low, high] =
                [0, 1].map(|side| Some(bounds[side]).filter(|own| Some(*own) != known[side]));
            let spelled = |bound: Option<&Bound<Value>>| {
                let value = end(bound?)?;
                let is_float = matches!(limits, Limits::Floats(_));
                Some(literal(
                    &value.as_f64().filter(|_| is_float).map_or(value.clone(), Value::Float),
                ))
            };
            let (mut from, to) = (spelled(low), spelled(high));
            if matches!(low, Some(Bound::Excluded(_))) {
                all.extend(from.take().map(|low| format!("above = {low}")));
            }
            if from.is_some() || to.is_some() {
                let dots = if matches!(high, Some(Bound::Included(_))) { "..=" } else { ".." };
                all.push(format!(
                    "range = {}{dots}{}",
                    from.unwrap_or_default(),
                    to.unwrap_or_default()
                ));
            }
        }
        Limits::OneOf(values) if !matches!(natural, Some(Limits::OneOf(known)) if known == values) =>
        {
            let values: Vec<_> =
                values.iter().filter(|it| **it != Value::None).map(literal).collect();
            all.push(format!("one_of = [{}]", values.join(", ")));
        }
        Limits::OneOf(_) | Limits::Text => {}
    }
    all.join(", ")
}
