use std::cmp::Ordering;
use std::fmt;
use std::ops::{Bound, RangeBounds};

use super::{Value, is_same_word};

/// The values that a parameter allows. `Display` says so in words.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[must_use]
pub struct Domain {
    kind: Kind,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    optional: bool,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Integers(Range),
    Floats(Range),
    Text,
    OneOf(Vec<Value>),
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Range {
    low: Bound<Value>,
    high: Bound<Value>,
}

#[cfg(feature = "entity")]
#[derive(Clone, Copy)]
pub(crate) enum Limits<'a> {
    Integers([&'a Bound<Value>; 2]),
    Floats([&'a Bound<Value>; 2]),
    Text,
    OneOf(&'a [Value]),
}

const UNBOUNDED: Range = Range { low: Bound::Unbounded, high: Bound::Unbounded };

impl Domain {
    /// All whole numbers.
    pub fn integers() -> Self {
        Self { kind: Kind::Integers(UNBOUNDED), optional: false }
    }

    /// All finite numbers.
    pub fn floats() -> Self {
        Self { kind: Kind::Floats(UNBOUNDED), optional: false }
    }

    /// Any text.
    pub fn text() -> Self {
        Self { kind: Kind::Text, optional: false }
    }

    /// These values and no others. Text matches whatever its case, underscores and hyphens.
    pub fn one_of(values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let mut seen = std::collections::HashSet::new();
        let values = values.into_iter().map(Into::into);
        let distinct = values.filter(|value| seen.insert(format!("{value:?}")));
        Self { kind: Kind::OneOf(distinct.collect()), optional: false }
    }

    /// Also allows [`Value::None`].
    pub fn or_none(self) -> Self {
        Self { optional: true, ..self }
    }

    /// Allows only the numbers that are in `range` too.
    pub fn within<T: Clone + Into<Value>>(mut self, range: impl RangeBounds<T>) -> Self {
        let bound = |bound: Bound<&T>| bound.cloned().map(Into::into);
        let limits = Range { low: bound(range.start_bound()), high: bound(range.end_bound()) };
        match &mut self.kind {
            Kind::Integers(range) | Kind::Floats(range) => range.narrow(limits),
            Kind::OneOf(values) => values.retain(|value| limits.holds(value)),
            Kind::Text => {}
        }
        self
    }

    /// `value` in this domain's own form, if it is allowed: 3 becomes 3.0 among floats, and text is
    /// read as a person would type a value.
    pub fn admit(&self, value: &Value) -> Option<Value> {
        let read = match value {
            Value::Text(text) => read(text.trim()),
            other => other.clone(),
        };
        let own = match (&self.kind, &read) {
            (Kind::Text, Value::None) if self.optional => None,
            (Kind::Text, _) => (*value != Value::None).then(|| Value::Text(value.to_string())),
            (Kind::Integers(range), _) => {
                whole(&read).map(Value::Integer).filter(|n| range.holds(n))
            }
            (Kind::Floats(range), _) => {
                let finite = read.as_f64().filter(|number| number.is_finite());
                finite.map(Value::Float).filter(|number| range.holds(number))
            }
            (Kind::OneOf(values), _) => {
                let is_it = |one: &&Value| match (one, value) {
                    (Value::Text(one), Value::Text(text)) => is_same_word(one, text),
                    _ => **one == read || compare(one, &read) == Some(Ordering::Equal),
                };
                values
                    .iter()
                    .find(|one| *one == value)
                    .or_else(|| values.iter().find(is_it))
                    .cloned()
            }
        };
        own.or((self.optional && read == Value::None).then_some(Value::None))
    }

    /// The number of values, or `None` if they cannot be listed.
    pub fn count(&self) -> Option<u128> {
        let count = match &self.kind {
            Kind::Integers(range) => match range.whole_ends()? {
                (low, high) if low > high => 0,
                (low, high) => high.abs_diff(low).checked_add(1)?,
            },
            Kind::OneOf(values) => values.len() as u128,
            Kind::Floats(_) | Kind::Text => return None,
        };
        count.checked_add(self.optional.into())
    }

    /// The value at `index` in the list of all. [`Value::None`] comes last.
    pub fn nth(&self, index: u128) -> Option<Value> {
        let last = self.count()?.checked_sub(1).filter(|last| index <= *last)?;
        match &self.kind {
            _ if self.optional && index == last => Some(Value::None),
            Kind::Integers(range) => {
                range.whole_ends()?.0.checked_add_unsigned(index).map(Value::Integer)
            }
            Kind::OneOf(values) => values.get(index as usize).cloned(),
            Kind::Floats(_) | Kind::Text => None,
        }
    }

    /// What limits it, and whether it also allows `none`.
    #[cfg(feature = "entity")]
    pub(crate) fn limits(&self) -> (Limits<'_>, bool) {
        let limits = match &self.kind {
            Kind::Integers(Range { low, high }) => Limits::Integers([low, high]),
            Kind::Floats(Range { low, high }) => Limits::Floats([low, high]),
            Kind::Text => Limits::Text,
            Kind::OneOf(values) => Limits::OneOf(values),
        };
        (limits, self.optional)
    }

    /// Allows only those of `values` that it allowed before.
    pub(super) fn only(self, values: impl Iterator<Item = Value>) -> Self {
        let values = values.filter_map(|value| self.admit(&value));
        Self { optional: self.optional, ..Self::one_of(values) }
    }
}

impl Range {
    fn holds(&self, value: &Value) -> bool {
        is_inside(value, &self.low, Ordering::Greater)
            && is_inside(value, &self.high, Ordering::Less)
    }

    fn narrow(&mut self, limits: Range) {
        let ends = [
            (&mut self.low, limits.low, Ordering::Greater),
            (&mut self.high, limits.high, Ordering::Less),
        ];
        for (own, limit, inward) in ends {
            if let Bound::Included(value) | Bound::Excluded(value) = &limit
                && value.as_f64().is_some_and(f64::is_finite)
                && is_inside(value, own, inward)
            {
                *own = limit;
            }
        }
    }

    /// The least and the greatest whole number inside.
    fn whole_ends(&self) -> Option<(i128, i128)> {
        let end = |bound: &Bound<Value>, inward: i128| {
            let (Bound::Included(value) | Bound::Excluded(value)) = bound else { return None };
            let near = whole(value).or(value.as_f64().map(|number| number.round() as i128))?;
            let is_in = is_inside(&Value::Integer(near), bound, inward.cmp(&0));
            Some(if is_in { near } else { near.saturating_add(inward) })
        };
        end(&self.low, 1).zip(end(&self.high, -1))
    }
}

fn is_inside(value: &Value, bound: &Bound<Value>, inward: Ordering) -> bool {
    match bound {
        Bound::Included(end) => compare(value, end).is_some_and(|order| order != inward.reverse()),
        Bound::Excluded(end) => compare(value, end) == Some(inward),
        Bound::Unbounded => true,
    }
}

fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
        _ => a.as_f64()?.partial_cmp(&b.as_f64()?),
    }
}

fn whole(value: &Value) -> Option<i128> {
    const EXACT_UP_TO: f64 = (1_u64 << 53) as f64;
    match value {
        Value::Integer(number) => Some(*number),
        Value::Float(number) if number.fract() == 0.0 && number.abs() <= EXACT_UP_TO => {
            Some(*number as i128)
        }
        _ => None,
    }
}

/// What `text` says, if it is not taken as mere text.
fn read(text: &str) -> Value {
    let digits = text.replace('_', "");
    match text.to_ascii_lowercase().as_str() {
        "none" => Value::None,
        "true" => Value::Bool(true),
        "false" => Value::Bool(false),
        _ => (digits.parse().map(Value::Integer))
            .or_else(|_| digits.parse().map(Value::Float))
            .unwrap_or_else(|_| text.into()),
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Integers(range) => write!(f, "a whole number{range}"),
            Kind::Floats(range) => write!(f, "a number{range}"),
            Kind::Text => f.write_str("text"),
            Kind::OneOf(values) => {
                let words: Vec<String> = values.iter().map(Value::to_string).collect();
                write!(f, "one of {}", words.join(", "))
            }
        }?;
        f.write_str(if self.optional { ", or none" } else { "" })
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The ends of the wide types would only clutter a message.
        let told = |bound: &Bound<Value>| match bound {
            Bound::Included(end) if end.as_f64().is_some_and(|end| end.abs() > 9e18) => {
                Bound::Unbounded
            }
            _ => bound.clone(),
        };
        let words = |bound, [included, excluded]: [&str; 2]| match bound {
            Bound::Included(end) => Some(format!(" {included} {end}")),
            Bound::Excluded(end) => Some(format!(" {excluded} {end}")),
            Bound::Unbounded => None,
        };
        match (told(&self.low), told(&self.high)) {
            (Bound::Included(low), Bound::Included(high)) => write!(f, " from {low} to {high}"),
            (low, high) => {
                let ends =
                    [words(low, ["of at least", "above"]), words(high, ["of at most", "below"])];
                f.write_str(&ends.into_iter().flatten().collect::<Vec<_>>().join(" and"))
            }
        }
    }
}
