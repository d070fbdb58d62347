use std::fmt;

use super::Variable;
use crate::support::parameters::{Domain, Value};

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

impl Variable {
    /// Whether the two have the same name and type.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.name == other.name && Sort::of(&self.domain) == Sort::of(&other.domain)
    }
}
