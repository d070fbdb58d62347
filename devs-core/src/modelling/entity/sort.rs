use std::fmt;

use super::Variable;
use crate::support::parameters::{Domain, Parameter, Value};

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

/// The name and the values of the plain Rust type that is called so. A file can name only these.
pub(super) fn plain_named(name: &str) -> Option<(&'static str, Domain)> {
    macro_rules! among {
        ($($plain:ty),*) => {
            match name {
                $(stringify!($plain) => Some((stringify!($plain), <$plain>::domain())),)*
                _ => None,
            }
        };
    }
    among!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, f32, f64, bool, String)
}
