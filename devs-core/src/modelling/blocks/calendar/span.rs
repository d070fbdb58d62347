//! A time that is fixed or drawn, without its type.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use rand_distr::Distribution;

use crate::support::error::Result;
use crate::support::random::RandomStream;
use crate::support::time::Time;

/// A fixed [`Time`], or any distribution of `f64`. Only those implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a time nor a distribution of times",
    note = "write a fixed time as `Time::new(1.5)?`"
)]
pub trait TimeSpan: Send + Sync + 'static {
    #[doc(hidden)]
    fn __draw(&self, stream: &mut RandomStream) -> Result<Time>;
}

#[diagnostic::do_not_recommend]
impl<D: Distribution<f64> + Send + Sync + 'static> TimeSpan for D {
    fn __draw(&self, stream: &mut RandomStream) -> Result<Time> {
        Ok(Time::new(self.sample(stream))?)
    }
}

impl TimeSpan for Time {
    fn __draw(&self, _: &mut RandomStream) -> Result<Time> {
        Ok(*self)
    }
}

/// It keeps the value itself too, so that a checkpoint can store the usual ones.
#[derive(Clone)]
pub(super) struct Span {
    draws: Arc<dyn TimeSpan>,
    #[cfg_attr(not(feature = "serde"), expect(dead_code))]
    value: Arc<dyn Any + Send + Sync>,
}

impl Span {
    pub(super) fn new(span: impl TimeSpan) -> Self {
        let span = Arc::new(span);
        Self { draws: span.clone(), value: span }
    }

    pub(super) fn draw(&self, stream: &mut RandomStream) -> Result<Time> {
        self.draws.__draw(stream)
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

macro_rules! stored {
    ($($(#[$feature:meta])? $variant:ident($type:ty),)*) => {
        #[cfg(feature = "serde")]
        #[derive(serde::Serialize, serde::Deserialize)]
        enum Stored { $($(#[$feature])? $variant($type),)* }

        #[cfg(feature = "serde")]
        impl serde::Serialize for Span {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $($(#[$feature])?
                if let Some(span) = self.value.downcast_ref::<$type>() {
                    return Stored::$variant(*span).serialize(serializer);
                })*
                Err(serde::ser::Error::custom(
                    "a calendar's breakdowns can be stored only with a `Time`, `Exp`, `Gamma`, `LogNormal`, `Uniform` or `Weibull`",
                ))
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for Span {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Ok(match Stored::deserialize(deserializer)? { $($(#[$feature])? Stored::$variant(span) => Self::new(span),)* })
            }
        }
    };
}

stored! {
    Fixed(Time),
    #[cfg(feature = "checkpoint")] Exp(rand_distr::Exp<f64>),
    #[cfg(feature = "checkpoint")] Gamma(rand_distr::Gamma<f64>),
    #[cfg(feature = "checkpoint")] LogNormal(rand_distr::LogNormal<f64>),
    #[cfg(feature = "checkpoint")] Uniform(rand_distr::Uniform<f64>),
    #[cfg(feature = "checkpoint")] Weibull(rand_distr::Weibull<f64>),
}
