//! Named, typed settings of a model, with their defaults and what each allows. Needs the Cargo
//! feature `experiment` or `entity`.
//!
//! An experiment sets and sweeps them, and an entity structure attaches them to its entities.
//!
//! ```
//! use devs_core::parameters::{Parameter, Parameters, Value};
//!
//! #[derive(Parameter, Clone, Copy, Debug, Default, PartialEq)]
//! enum Routing {
//!     #[default]
//!     RoundRobin,
//!     ShortestQueue,
//! }
//!
//! #[derive(Parameters, Debug)]
//! struct Bank {
//!     /// Customers in each minute
//!     #[devs(default = 2.4, above = 0.0)]
//!     arrival_rate: f64,
//!     #[devs(default = 3, range = 1..=100)]
//!     tellers: usize,
//!     routing: Routing,
//!     seats: Option<u32>,
//! }
//!
//! let bank = Bank::from_values([("routing", Value::from("shortest_queue"))])?;
//! assert_eq!((bank.tellers, bank.routing, bank.seats), (3, Routing::ShortestQueue, None));
//!
//! let refusal = Bank::from_values([("tellers", Value::from(0))]).unwrap_err();
//! assert_eq!(refusal.to_string(), "`tellers` cannot be 0: it is a whole number from 1 to 100");
//! # Ok::<(), devs_core::Error>(())
//! ```

pub(crate) mod definition;
mod domain;
mod parameter;
mod stored;
mod value;

pub use definition::Definition;
/// Derives [`trait@Parameter`] for an enum, so that a choice can be set by name.
///
/// ```
/// use devs_core::parameters::{Parameter, Value};
///
/// #[derive(Parameter, Debug, PartialEq)]
/// enum Routing {
///     RoundRobin,
///     ShortestQueue,
/// }
///
/// assert_eq!(Routing::RoundRobin.to_value(), Value::from("round_robin"));
/// assert_eq!(Routing::from_value(&Value::from("shortest_queue")), Some(Routing::ShortestQueue));
/// ```
///
/// # Reference
pub use devs_macros::Parameter;
/// Derives [`trait@Parameters`] for a struct, so that an experiment can set and sweep its fields.
///
/// ```
/// use devs_core::parameters::{Parameters, Value};
///
/// #[derive(Parameters)]
/// struct Bank {
///     /// Customers per minute
///     #[devs(default = 2.4, above = 0.0)]
///     arrival_rate: f64,
///     #[devs(default = 3, range = 1..=100)]
///     tellers: usize,
/// }
///
/// let bank = Bank::from_values([("tellers", Value::from(5))])?;
/// assert_eq!((bank.arrival_rate, bank.tellers), (2.4, 5));
/// assert!(Bank::from_values([("tellers", Value::from(0))]).is_err());
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// # Reference
pub use devs_macros::Parameters;
pub use domain::Domain;
#[cfg(feature = "entity")]
pub(crate) use domain::Limits;
pub use parameter::Parameter;
pub use value::Value;

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::quoted;

/// A struct whose fields are parameters. Derive it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a struct of parameters",
    note = "give it `#[derive(Parameters)]`"
)]
pub trait Parameters: Sized {
    /// Each field's name, help, domain and default, in order.
    ///
    /// # Errors
    /// If a default is outside its field's range.
    fn definitions() -> Result<Vec<Definition>>;

    /// The struct with these values, and the default of every other field. Of two values for one
    /// name, the later counts.
    ///
    /// # Errors
    /// If a name is unknown or a value is not allowed. The message says what is.
    fn from_values(values: impl IntoIterator<Item = (impl AsRef<str>, Value)>) -> Result<Self> {
        let definitions = Self::definitions()?;
        let mut all: Vec<Value> = definitions.iter().map(|one| one.default().clone()).collect();
        for (name, value) in values {
            let index = position(&definitions, name.as_ref())?;
            all[index] = definitions[index].admit(value)?;
        }
        Self::__assemble(&mut all.iter())
    }

    #[doc(hidden)]
    fn __assemble(values: &mut std::slice::Iter<'_, Value>) -> Result<Self>;
}

impl Parameters for () {
    fn definitions() -> Result<Vec<Definition>> {
        Ok(Vec::new())
    }

    fn __assemble(_: &mut std::slice::Iter<'_, Value>) -> Result<Self> {
        Ok(())
    }
}

/// Where the parameter `name` is among `definitions`.
pub(crate) fn position(definitions: &[Definition], name: &str) -> Result<usize> {
    let exact = definitions.iter().position(|one| one.name() == name);
    exact.or_else(|| definitions.iter().position(|one| is_same_word(one.name(), name))).ok_or_else(
        || {
            let mut cause = format!("there is no parameter {}; ", quoted(name));
            cause += if definitions.is_empty() { "the model has none" } else { "there are:" };
            cause.extend(definitions.iter().map(|one| format!("\n  {one}")));
            Error::new(ErrorKind::Setting, cause)
        },
    )
}

/// Whether two names differ at most in case, underscores, hyphens and spaces.
pub(crate) fn is_same_word(a: &str, b: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars()
            .filter(|letter| !matches!(letter, '_' | '-' | ' '))
            .flat_map(char::to_lowercase)
    }
    letters(a).eq(letters(b))
}
