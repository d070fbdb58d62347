//! Pruning: from some values, or from answers, to one complete and valid design.

mod ask;
mod family;
mod graph;
mod plan;

use std::fmt::Display;

pub use family::{Designs, Family};

use super::item::join;
use super::{EntityStructure, Item, ItemKind, Pruning, bad_setting, listed};
use crate::support::error::{Error, Result};
use crate::support::parameters::{Domain, Value};
use crate::support::text::quoted;
use graph::Graph;
use plan::{Cursor, Decision, Plan};

/// Looking ahead tries the values of a variable that has at most this many.
const FEW_VALUES: u128 = 256;
/// The work that looking ahead may take for one decision. Past it, a value is taken to be possible.
const LOOK_AHEAD: u128 = 1 << 20;

impl EntityStructure {
    /// Checks a pruning and completes it with the defaults.
    ///
    /// # Errors
    /// If it lacks a choice or a variable without a default, has a path or a value that is not
    /// allowed, or violates a constraint. The message has the path, and what is allowed there.
    pub fn prune(&self, given: &Pruning) -> Result<Pruning> {
        self.complete(given, &mut |question| {
            let Decision { path, domain, default, .. } = question.decision;
            let only = || domain.nth(0).filter(|_| domain.count() == Some(1));
            default.clone().or_else(only).ok_or_else(|| {
                bad_setting(format_args!("`{path}` is not given: {}", question.allowed_in_words()))
            })
        })
    }

    /// The composition tree of one design: what is left of the structure when each choice is made
    /// and each variable has its value. A special entity takes the place of the general one.
    ///
    /// # Errors
    /// As for [`EntityStructure::prune`].
    pub fn pruned(&self, pruning: &Pruning) -> Result<Item> {
        let widened = self.root.widened(pruning.iter().map(|(path, _)| path));
        Ok(composition(widened.as_ref().unwrap_or(&self.root), "", &self.prune(pruning)?))
    }

    /// Goes through the decisions of a design, and calls `answer` for those that are not given.
    fn complete(
        &self,
        given: &Pruning,
        answer: &mut dyn FnMut(&Question<'_>) -> Result<Value>,
    ) -> Result<Pruning> {
        if let Some(root) = self.root.widened(given.iter().map(|(path, _)| path)) {
            return Self { root: root.into() }.complete(given, answer);
        }
        given.entity().into_iter().try_for_each(|entity| check_entity(&self.root, entity))?;
        let plan = Plan::of(&self.root);
        given.iter().try_for_each(|(path, _)| plan.decisions_at(&self.root, path).map(drop))?;
        if let Some((path, model)) = given.used.iter().find(|it| !self.root.may_hold(&it.0, &it.1))
        {
            let (path, model) = (quoted(&join(path, "use")), quoted(model));
            return Err(bad_setting(format_args!(
                "{path} names a pruning of {model}, but there is none here"
            )));
        }
        let (mut cursor, mut design) = (plan.start(), Pruning::of(self));
        let mut choices = Vec::new();
        while let Some(decision) = plan.decision(cursor.position) {
            let question = Question { plan: &plan, cursor: &cursor, decision };
            let value = given.get(&decision.path).cloned().map_or_else(|| answer(&question), Ok)?;
            let value = question.admit(&value)?;
            let is_default = given.get(&decision.path).is_none() && decision.default.is_some();
            cursor = question.after(&value).map_err(|error| match is_default {
                true => bad_setting(format_args!("{error} ({value} is its default)")),
                false => error,
            })?;
            choices.extend(decision.is_choice().then(|| (&decision.path, value.clone())));
            design.insert(decision.path.clone(), value);
        }
        let Some((stray, _)) = given.iter().find(|(path, _)| design.get(path).is_none()) else {
            return Ok(design);
        };
        let is_above =
            |path: &str| stray.starts_with(&path[..path.rfind('.').map_or(0, |dot| dot + 1)]);
        let above = choices.into_iter().filter(|(path, _)| is_above(path));
        let reason = listed(above.map(|(path, value)| format!("`{path}` is {value}")), " and ");
        Err(bad_setting(format_args!("`{stray}` is no part of a design in which {reason}")))
    }
}

/// One decision of a design that is being pruned.
struct Question<'a> {
    plan: &'a Plan,
    cursor: &'a Cursor,
    decision: &'a Decision,
}

impl Decision {
    /// The number of its values, if looking ahead tries them all.
    fn few_values(&self) -> Option<u128> {
        self.domain.count().filter(|count| *count <= FEW_VALUES || self.is_choice())
    }
}

impl Question<'_> {
    fn admit(&self, value: &Value) -> Result<Value> {
        let Decision { path, domain, .. } = self.decision;
        domain.admit(value).ok_or_else(|| not_allowed(path, value, self.allowed_in_words()))
    }

    fn after(&self, value: &Value) -> Result<Cursor> {
        self.plan.after(self.cursor, Some(value)).map_err(|rule| {
            let reason = match self.allowed(&Pruning::new()) {
                Some(_) => format!("{rule}; {}", self.allowed_in_words()),
                None => rule.to_owned(),
            };
            not_allowed(&self.decision.path, value, reason)
        })
    }

    /// The values with which the design can be completed, if they are few enough to try.
    fn allowed(&self, given: &Pruning) -> Option<Vec<Value>> {
        let domain = &self.decision.domain;
        let count = self.decision.few_values()?;
        let values = (0..count).filter_map(|index| domain.nth(index));
        Some(values.filter(|value| self.may_go_on(value, given, LOOK_AHEAD / count)).collect())
    }

    /// False only if no design has this value and those of `given`.
    fn may_go_on(&self, value: &Value, given: &Pruning, budget: u128) -> bool {
        let values = |decision @ Decision { path, domain, .. }: &Decision| {
            // A given value that is not allowed gets its own message when its turn comes.
            let given = given.get(path).and_then(|value| domain.admit(value));
            let all = || decision.few_values().map(|_| domain.clone());
            Ok(given.map(|value| Domain::one_of([value])).or_else(all))
        };
        self.plan.after(self.cursor, Some(value)).is_ok_and(|next| {
            Graph::build(self.plan, next, budget, &values).map_or(true, |graph| graph.count() > 0)
        })
    }

    fn allowed_in_words(&self) -> String {
        let domain = &self.decision.domain;
        match self.allowed(&Pruning::new()) {
            Some(values) if values.is_empty() => "the earlier values leave it none".to_owned(),
            Some(values) if domain.count() != Some(values.len() as u128) => {
                format!("here it is one of {}", listed(values.iter().map(Value::to_string), ", "))
            }
            _ => format!("it is {domain}"),
        }
    }
}

fn not_allowed(path: &str, value: &Value, reason: impl Display) -> Error {
    let shown = if let Value::Text(text) = value { quoted(text) } else { value.to_string() };
    bad_setting(format_args!("`{path}` cannot be {shown}: {reason}"))
}

fn check_entity(root: &Item, entity: &str) -> Result<()> {
    if entity == root.model {
        return Ok(());
    }
    Err(bad_setting(format_args!(
        "this is a pruning of {}, not of `{}`",
        quoted(entity),
        root.model
    )))
}

fn composition(item: &Item, path: &str, design: &Pruning) -> Item {
    let is_taken = |parent: &Item, child: &Item| match parent.choice() {
        Some((name, _)) if child.is_aspect() || child.is_entity() => {
            design.get(&join(path, name)) == Some(&child.name().into())
        }
        _ => true,
    };
    let mut pruned = Item {
        model: item.model.clone(),
        ports: item.ports.clone(),
        couplings: item.couplings.clone(),
        ..Item::new(item.kind, &item.name)
    };
    for mut variable in item.variables.iter().cloned() {
        variable.default = design.get(&join(path, &variable.name)).cloned();
        variable.domain = Domain::one_of(variable.default.clone());
        pruned.variables.push(variable);
    }
    for child in item.children.iter().filter(|child| is_taken(item, child)) {
        let mut child = composition(child, &item.path_of(child, path), design);
        if child.kind != ItemKind::Specialization {
            pruned.children.push(child);
        } else if let Some(special) = child.children.pop() {
            pruned.model = special.model;
            pruned.variables.extend(child.variables.into_iter().chain(special.variables));
            pruned.children.extend(special.children);
        }
    }
    pruned
}
