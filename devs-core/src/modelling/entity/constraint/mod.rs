//! Constraints: conditions on choices and variables, worked out as their values become known.
//!
//! A comparison with a path that the design does not have is neither true nor false, as with NULL
//! in SQL. Only a constraint that comes out false is violated.

mod parse;
mod types;

use std::cmp::Ordering;
use std::sync::Arc;

pub(super) use parse::parse;
pub(super) use types::{check_below, check_on, reach};

use crate::support::parameters::Value;

/// What is left of a constraint. Equal terms put the same demands on the rest of a design.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    /// An optional variable without a value.
    None,
    Bool(bool),
    Integer(i128),
    /// The bits of an `f64`.
    Float(u64),
    Text(Arc<str>),
    /// A choice or a variable, by the number that the caller of [`parse`] gave its path.
    Key(usize),
    Not(Arc<Term>),
    Binary(Operator, Arc<[Term; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Term {
    pub(super) fn of(value: &Value) -> Self {
        match value {
            Value::None => Self::None,
            Value::Bool(value) => Self::Bool(*value),
            Value::Integer(value) => Self::Integer(*value),
            Value::Float(value) => Self::Float(value.to_bits()),
            Value::Text(value) => Self::Text(value.as_str().into()),
        }
    }

    /// The term once `key` has this value, with all worked out that can be.
    pub(super) fn given(&self, key: usize, value: &Self) -> Self {
        match self {
            Self::Key(own) if *own == key => value.clone(),
            Self::Not(inner) => match inner.given(key, value) {
                Self::Bool(holds) => Self::Bool(!holds),
                inner => Self::Not(Arc::new(inner)),
            },
            Self::Binary(operator, sides) => {
                operator.apply(sides[0].given(key, value), sides[1].given(key, value))
            }
            _ => self.clone(),
        }
    }

    /// Whether `test` holds for a key in the term.
    pub(super) fn any_key(&self, test: &mut impl FnMut(usize) -> bool) -> bool {
        match self {
            Self::Key(key) => test(*key),
            Self::Not(inner) => inner.any_key(test),
            Self::Binary(_, sides) => sides.iter().any(|side| side.any_key(test)),
            _ => false,
        }
    }

    /// The number of values and operators.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::Not(inner) => 1 + inner.size(),
            Self::Binary(_, sides) => 1 + sides[0].size() + sides[1].size(),
            _ => 1,
        }
    }

    fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(value) => Some(value as f64),
            Self::Float(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    fn is_known(&self) -> bool {
        !matches!(self, Self::Key(_) | Self::Not(_) | Self::Binary(..))
    }

    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::None, Self::None) => Some(Ordering::Equal),
            (Self::Bool(a), Self::Bool(b)) => Some(a.cmp(b)),
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            _ => self.number()?.partial_cmp(&other.number()?),
        }
    }
}

impl Operator {
    fn apply(self, left: Term, right: Term) -> Term {
        match (self, left, right) {
            (Self::Or | Self::And, Term::Bool(known), other)
            | (Self::Or | Self::And, other, Term::Bool(known)) => {
                if known == (self == Self::Or) {
                    Term::Bool(known)
                } else {
                    other
                }
            }
            (_, left, right) if left.is_known() && right.is_known() => self.work_out(&left, &right),
            (_, left, right) => Term::Binary(self, Arc::new([left, right])),
        }
    }

    fn work_out(self, left: &Term, right: &Term) -> Term {
        let is = |test: fn(Ordering) -> bool| left.compare(right).is_some_and(test);
        let number = |whole: fn(i128, i128) -> Option<i128>, real: fn(f64, f64) -> f64| {
            if let (Term::Integer(a), Term::Integer(b)) = (left, right)
                && let Some(exact) = whole(*a, *b)
            {
                return Term::Integer(exact);
            }
            let [a, b] = [left, right].map(|side| side.number().unwrap_or(f64::NAN));
            Term::Float(real(a, b).to_bits())
        };
        match self {
            Self::Or | Self::And => Term::Bool(false),
            Self::Equal => Term::Bool(is(Ordering::is_eq)),
            Self::Unequal => Term::Bool(!is(Ordering::is_eq)),
            Self::Less => Term::Bool(is(Ordering::is_lt)),
            Self::AtMost => Term::Bool(is(Ordering::is_le)),
            Self::Greater => Term::Bool(is(Ordering::is_gt)),
            Self::AtLeast => Term::Bool(is(Ordering::is_ge)),
            Self::Add => number(i128::checked_add, |a, b| a + b),
            Self::Subtract => number(i128::checked_sub, |a, b| a - b),
            Self::Multiply => number(i128::checked_mul, |a, b| a * b),
            Self::Divide => number(|_, _| None, |a, b| a / b),
            Self::Remainder => number(i128::checked_rem, |a, b| a % b),
        }
    }
}
