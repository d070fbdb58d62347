//! A named value with what it allows: a variable of an entity, or a parameter of a model.

#![cfg_attr(
    not(feature = "entity"),
    allow(unreachable_pub, reason = "`entity` exports `Variable`")
)]

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Bound, RangeBounds};

use serde::{Deserialize, Serialize, Serializer};

use super::{Domain, Value};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::quoted;

/// A variable that is attached to an `Item` of an entity structure.
///
/// A pruning must give it a value unless it has a default, and a `Family` has a
/// design for each of its values unless it has one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Variable {
    pub(crate) name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) help: String,
    pub(crate) domain: Domain,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub(crate) default: Option<Value>,
    /// The type of its field, if that is known.
    #[cfg(feature = "entity")]
    #[serde(skip)]
    pub(crate) rust_type: crate::support::aside::Aside<Option<&'static str>>,
}

/// A default of `null` is [`Value::None`], and not the lack of a default.
fn present<'de, D: serde::Deserializer<'de>>(source: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(source).map(Some)
}

impl Variable {
    /// A variable without a default.
    pub fn new(name: impl Into<String>, domain: Domain) -> Self {
        Self {
            name: name.into(),
            help: String::new(),
            domain,
            default: None,
            #[cfg(feature = "entity")]
            rust_type: Default::default(),
        }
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

    pub(crate) fn check(&self) -> Result<(), String> {
        let Self { name, domain, .. } = self;
        match &self.default {
            _ if domain.count() == Some(0) => Err(format!("`{name}` allows no value")),
            Some(default) if domain.admit(default).is_none() => {
                Err(format!("the default of `{name}` cannot be {default}: it is {domain}"))
            }
            _ => Ok(()),
        }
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

/// One parameter: its name, what it allows, and its default. `Display` gives all in one line.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct Definition(Variable);

impl Serialize for Definition {
    /// Unlike a variable, it is stored with its help even if that is empty.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = serializer.serialize_struct("Definition", 4)?;
        fields.serialize_field("name", self.name())?;
        fields.serialize_field("help", self.help())?;
        fields.serialize_field("domain", self.domain())?;
        fields.serialize_field("default", self.default())?;
        fields.end()
    }
}

impl Definition {
    /// The parameter for a variable with a default.
    ///
    /// # Errors
    /// If the variable does not allow its default.
    pub(crate) fn new(variable: Variable) -> Result<Self> {
        variable.check().map_err(|cause| Error::new(ErrorKind::Setting, cause))?;
        Ok(Self(variable))
    }

    /// The name.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// What it is for: a field's doc comment.
    pub fn help(&self) -> &str {
        self.0.help()
    }

    /// What it allows.
    pub fn domain(&self) -> &Domain {
        self.0.domain()
    }

    /// Its value unless it is given one.
    pub fn default(&self) -> &Value {
        self.0.default().unwrap_or(&Value::None)
    }

    /// As [`Domain::admit`].
    ///
    /// # Errors
    /// If the value is not allowed. The message says what is.
    pub(crate) fn admit(&self, value: impl Into<Value>) -> Result<Value> {
        let value = value.into();
        self.domain().admit(&value).ok_or_else(|| {
            let shown = match &value {
                Value::Text(text) if text.parse::<f64>().is_err() => quoted(text),
                other => other.to_string(),
            };
            let cause = format!("`{}` cannot be {shown}: it is {}", self.name(), self.domain());
            Error::new(ErrorKind::Setting, cause)
        })
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Variable { name, help, domain, .. }, default) = (&self.0, self.default());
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
        let default = (self.to_value)(&default);
        Definition::new(Variable::new(name, self.domain).with_default(default).with_help(help))
    }
}
