use std::fmt;
use std::marker::PhantomData;
use std::ops::{Bound, RangeBounds};

use super::{Domain, Value, quoted};
use crate::error::{Error, ErrorKind, Result};

/// One parameter: its name, what it allows, and its default. `Display` gives all in one line.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Definition {
    name: String,
    help: String,
    domain: Domain,
    default: Value,
}

impl Definition {
    /// A parameter without help.
    ///
    /// # Errors
    /// If `domain` does not allow the default.
    pub(crate) fn new(
        name: impl Into<String>,
        domain: Domain,
        default: impl Into<Value>,
    ) -> Result<Self> {
        let (name, default) = (name.into(), default.into());
        let Some(default) = domain.admit(&default) else {
            let cause = format!("the default of `{name}` cannot be {default}: it is {domain}");
            return Err(Error::new(ErrorKind::Setting, cause));
        };
        Ok(Self { name, help: String::new(), domain, default })
    }

    /// Says what the parameter is for.
    #[must_use]
    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }

    /// The name.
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

    /// Its value unless it is given one.
    pub fn default(&self) -> &Value {
        &self.default
    }

    /// As [`Domain::admit`].
    ///
    /// # Errors
    /// If the value is not allowed. The message says what is.
    pub(crate) fn admit(&self, value: impl Into<Value>) -> Result<Value> {
        let value = value.into();
        self.domain.admit(&value).ok_or_else(|| {
            let shown = match &value {
                Value::Text(text) if text.parse::<f64>().is_err() => quoted(text),
                other => other.to_string(),
            };
            let cause = format!("`{}` cannot be {shown}: it is {}", self.name, self.domain);
            Error::new(ErrorKind::Setting, cause)
        })
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, help, domain, default } = self;
        write!(f, "{name}: {domain} (default {default})")?;
        if help.is_empty() { Ok(()) } else { write!(f, ". {help}") }
    }
}

/// What a derive builds a field's definition with. `N` is the field's type `T`, or what is in it if
/// that is an `Option`.
#[derive(Debug)]
#[must_use]
pub struct Field<T, N> {
    pub(crate) domain: Domain,
    pub(crate) to_value: fn(&T) -> Value,
    pub(super) inner: PhantomData<N>,
}

impl<T: From<N>, N> Field<T, N> {
    pub fn range(self, range: impl RangeBounds<N>) -> Self
    where
        N: Clone,
    {
        let end = |bound: Bound<&N>| bound.map(|end| (self.to_value)(&end.clone().into()));
        let ends = (end(range.start_bound()), end(range.end_bound()));
        Self { domain: self.domain.within::<Value>(ends), ..self }
    }

    pub fn above(self, low: N) -> Self
    where
        N: Clone,
    {
        self.range((Bound::Excluded(low), Bound::Unbounded))
    }

    pub fn one_of(self, values: impl IntoIterator<Item = N>) -> Self {
        let values = values.into_iter().map(|value| (self.to_value)(&value.into()));
        Self { domain: self.domain.only(values), ..self }
    }

    pub fn define(self, name: &str, help: &str, default: T) -> Result<Definition> {
        Ok(Definition::new(name, self.domain, (self.to_value)(&default))?.with_help(help))
    }
}
