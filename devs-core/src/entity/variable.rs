//! Attached variables.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::parameters::{Domain, Value};

/// A variable that is attached to an [`Item`](super::Item).
///
/// A pruning must give it a value unless it has a default, and a [`Family`](super::Family) has a
/// design for each of its values unless it has one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Variable {
    pub(super) name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(super) help: String,
    pub(super) domain: Domain,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub(super) default: Option<Value>,
}

/// A default of `null` is [`Value::None`], and not the lack of a default.
fn present<'de, D: serde::Deserializer<'de>>(source: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(source).map(Some)
}

impl Variable {
    /// A variable without a default.
    pub fn new(name: impl Into<String>, domain: Domain) -> Self {
        Self { name: name.into(), help: String::new(), domain, default: None }
    }

    /// Gives it a default.
    pub fn with_default(self, default: impl Into<Value>) -> Self {
        let default = default.into();
        Self { default: Some(self.domain.admit(&default).unwrap_or(default)), ..self }
    }

    /// Says what it is for.
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it is for: a field's doc comment.
    pub fn help(&self) -> &str {
        &self.help
    }

    /// What it allows.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Its value unless a pruning gives one.
    pub fn default(&self) -> Option<&Value> {
        self.default.as_ref()
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let Self { name, domain, .. } = self;
        match &self.default {
            _ if domain.count() == Some(0) => Err(format!("`{name}` allows no value")),
            Some(default) if domain.admit(default).is_none() => {
                Err(format!("the default of `{name}` cannot be {default}: it is {domain}"))
            }
            _ => Ok(()),
        }
    }

    /// Whether the two have the same name and type.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.name == other.name && Sort::of(&self.domain) == Sort::of(&other.domain)
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, domain, .. } = self;
        match &self.default {
            Some(default) if domain.count() == Some(1) => write!(f, "{name} = {default}"),
            Some(default) => write!(f, "{name} = {default} ({domain})"),
            None => write!(f, "{name} ({domain})"),
        }
    }
}

/// The type of a variable, as far as a constraint cares.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Bool,
    Number,
    Text,
}

impl Sort {
    pub(super) fn of(domain: &Domain) -> Self {
        match domain.nth(0).or_else(|| domain.admit(&"any text".into())) {
            Some(Value::Bool(_)) => Self::Bool,
            Some(Value::Text(_)) => Self::Text,
            _ => Self::Number,
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "true or false",
            Self::Number => "a number",
            Self::Text => "text",
        })
    }
}
