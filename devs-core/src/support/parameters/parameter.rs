use std::marker::PhantomData;
use std::path::PathBuf;

use super::definition::Field;
use super::{Domain, Value};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::Time;

/// A type that a parameter can have: a number, `bool`, [`Time`], `String`, `PathBuf`, an `Option`
/// of one, or an enum without fields that derives it.
#[diagnostic::on_unimplemented(
    message = "a parameter cannot be a `{Self}`",
    note = "it can be a number, `bool`, `Time`, `String`, `PathBuf`, an `Option` of one, or an enum with `#[derive(Parameter)]`"
)]
pub trait Parameter: Sized {
    /// All values of the type.
    fn domain() -> Domain;

    /// This one as a [`Value`].
    fn to_value(&self) -> Value;

    /// The reverse of [`Parameter::to_value`], for a value that [`Domain::admit`] gave.
    fn from_value(value: &Value) -> Option<Self>;

    // A derive reaches a field's type only through these, so that a wrong one gives one error.

    #[doc(hidden)]
    fn __field<N>() -> Field<Self, N> {
        Field { domain: Self::domain(), to_value: Self::to_value, inner: PhantomData }
    }

    #[doc(hidden)]
    fn __take(name: &str, value: Option<&Value>) -> Result<Self> {
        value.and_then(Self::from_value).ok_or_else(|| {
            let value = value.unwrap_or(&Value::None);
            Error::new(ErrorKind::Setting, format_args!("`{name}` cannot be {value}"))
        })
    }
}

macro_rules! parameter {
    ($type:ty, $domain:expr, |$own:ident| $to:expr, $pattern:pat => $from:expr) => {
        impl Parameter for $type {
            fn domain() -> Domain {
                $domain
            }

            fn to_value(&self) -> Value {
                let $own = self;
                $to
            }

            fn from_value(value: &Value) -> Option<Self> {
                if let $pattern = value { $from } else { None }
            }
        }
    };
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        parameter!($type, Domain::integers().within(Self::MIN..=Self::MAX),
            |own| Value::Integer(*own as i128), Value::Integer(number) => (*number).try_into().ok());
    )*};
}

integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
parameter!(f64, Domain::floats(), |own| Value::Float(*own), Value::Float(number) => Some(*number));
// By way of text, so that 0.1 stays 0.1 and does not become 0.10000000149.
parameter!(f32, Domain::floats().within(Self::MIN..=Self::MAX),
    |own| Value::Float(own.to_string().parse().unwrap_or(f64::NAN)),
    Value::Float(number) => Some(*number as f32));
parameter!(Time, Domain::floats().within(0..=Time::MAX.ticks() / Time::TICKS_PER_UNIT),
    |own| Value::Float(own.as_f64()), Value::Float(number) => Time::new(*number).ok());
parameter!(bool, Domain::one_of([false, true]), |own| Value::Bool(*own), Value::Bool(flag) => Some(*flag));
parameter!(String, Domain::text(), |own| Value::Text(own.clone()), Value::Text(text) => Some(text.clone()));
parameter!(PathBuf, Domain::text(), |own| Value::Text(own.display().to_string()),
    Value::Text(text) => Some(text.into()));

impl<T: Parameter> Parameter for Option<T> {
    fn domain() -> Domain {
        T::domain().or_none()
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::None, T::to_value)
    }

    fn from_value(value: &Value) -> Option<Self> {
        if *value == Value::None { Some(None) } else { T::from_value(value).map(Some) }
    }
}

impl<T: Parameter> From<T> for Value {
    fn from(value: T) -> Self {
        value.to_value()
    }
}
