//! What each field and variant of an entity is, and the axioms that names alone decide.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{DeriveInput, Expr, ExprLit, Ident, Lit, Member};

use super::{constraint, name};
use crate::emit::parameters::snake_case;
use crate::errors::Errors;
use crate::parse::entity::{Body, Entity, Part};

pub(crate) struct EntityPlan<'a> {
    pub(crate) parts: Vec<Planned<'a>>,
    /// The name of a specialisation.
    pub(crate) choice: String,
    pub(crate) has_aspects: bool,
    pub(crate) constraints: Vec<String>,
}

pub(crate) struct Planned<'a> {
    pub(crate) part: &'a Part,
    /// What a pruning calls it.
    pub(crate) name: String,
    pub(crate) role: Role<'a>,
    /// Whether it is an item of the structure: a component or an alternative.
    pub(crate) is_model: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Role<'a> {
    Variable(&'a Ident),
    Inherited(&'a Ident),
    Entity,
    Init(&'a Expr),
    /// State, which starts as its default.
    State,
    /// Left out after a mistake.
    Refused,
}

pub(crate) fn entity<'a>(
    item: &DeriveInput,
    entity: &'a Entity,
    errors: &mut Errors,
) -> EntityPlan<'a> {
    let own = &entity.own;
    let has_aspects = own.word(&["aspects"]).is_some();
    let parts: Vec<Planned<'a>> = match &entity.body {
        Body::Struct(fields, couplings) => {
            fields.iter().map(|part| field(item, part, couplings.is_some(), errors)).collect()
        }
        Body::Alternatives(variants) => alternatives(item, variants, has_aspects, errors),
        Body::Phases => Vec::new(),
    };
    let is_choice = matches!(entity.body, Body::Alternatives(_));
    if let Some(word) = own.word(&["name", "aspects"]).filter(|_| !is_choice) {
        errors.at(word, format_args!("`{word}` is for an enum of alternatives"));
    } else if let Some(word) = own.word(&["name"]).filter(|_| has_aspects) {
        errors.at(word, "the choice between aspects is always named `aspect`");
    }
    let is_open =
        |it: &&Planned<'_>| matches!(it.role, Role::Variable(_) | Role::Entity | Role::Refused);
    let names: Vec<&str> = parts.iter().filter(is_open).map(|it| &*it.name).collect();
    let flattened = parts.iter().find_map(|it| it.part.own.word(&["flatten"]));
    if let Some(word) = flattened.filter(|_| parts.iter().filter(|it| it.is_model).count() != 1) {
        errors.at(word, "`flatten` is for the only component of a coupled model");
    }
    let starts = (!is_choice && flattened.is_none()).then_some(&names[..]);
    let constraints = own.constraints.iter().filter_map(|constraint| match constraint {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => constraint::text(constraint, starts).map_err(|error| errors.push(error)).ok(),
    });
    let constraints = constraints.collect();
    let choice = own.name.as_ref().map_or_else(|| snake_case(&name(&item.ident)), |it| it.value());
    EntityPlan { parts, choice, has_aspects, constraints }
}

fn field<'a>(
    item: &DeriveInput,
    part: &'a Part,
    is_coupled: bool,
    errors: &mut Errors,
) -> Planned<'a> {
    let own = &part.own;
    let is_model = is_coupled && !part.is_skipped && !own.is_value();
    let (role, barred, reason): (_, &[&str], _) = match (&part.member, &own.init) {
        (Member::Unnamed(_), _) if own.is_value() => {
            errors.at(&own.words[0].1, "a variable needs a field with a name");
            (Role::Refused, &[], "")
        }
        (Member::Named(ident), _) if own.word(&["inherit"]).is_some() => {
            let barred = &["variable", "range", "above", "one_of", "init", "set"];
            (Role::Inherited(ident), barred, "an inherited variable takes only a `default`")
        }
        (Member::Named(ident), _) if own.is_value() => {
            (Role::Variable(ident), &["init", "set"], "a variable takes its value from the pruning")
        }
        (_, Some(init)) => {
            (Role::Init(init), &["set", "flatten"], "what has an `init` has no variables")
        }
        _ if is_model => (entity_role(item, part, errors), &[], ""),
        _ => (Role::State, &["set"], "only a component has variables to set"),
    };
    if let Some(word) = own.word(barred) {
        errors.at(word, format_args!("`{word}` does not go here: {reason}"));
    }
    let name = match (&own.name, &part.member) {
        (Some(text), _) => text.value(),
        (None, Member::Named(ident)) => name(ident),
        (None, Member::Unnamed(index)) => index.index.to_string(),
    };
    Planned { part, name, role, is_model }
}

fn alternatives<'a>(
    item: &DeriveInput,
    variants: &'a [Part],
    has_aspects: bool,
    errors: &mut Errors,
) -> Vec<Planned<'a>> {
    let mut seen = BTreeSet::new();
    let plan = |part: &'a Part| {
        let (written, place) = match (&part.own.name, &part.member) {
            (Some(text), _) => (text.value(), text.to_token_stream()),
            (None, member) => {
                let ident = member.to_token_stream();
                (snake_case(ident.to_string().trim_start_matches("r#")), ident)
            }
        };
        if written.is_empty()
            || !written.chars().all(|it| it.is_alphanumeric() || "_-+&@".contains(it))
        {
            errors.at(&place, "a name has only letters, digits and `_-+&@`");
        } else if !seen.insert(written.clone()) {
            errors.at(
                &place,
                format_args!("against the axiom of valid brothers, two are named `{written}`"),
            );
        }
        if let Some(word) = part.own.word(&["init"]).filter(|_| has_aspects) {
            errors.at(word, "an aspect is made from its components, and takes no `init`");
        } else if let Some(word) = part.own.word(&["set"]).filter(|_| part.own.init.is_some()) {
            errors.at(word, "`set` does not go here: what has an `init` has no variables");
        }
        let role =
            part.own.init.as_ref().map_or_else(|| entity_role(item, part, errors), Role::Init);
        Planned { part, name: written, role, is_model: true }
    };
    variants.iter().map(plan).collect()
}

/// rustc finds the longer circles. With parameters, a type may hold another instance of itself.
fn entity_role<'a>(item: &DeriveInput, part: &Part, errors: &mut Errors) -> Role<'a> {
    let is_own =
        |word: &Ident| word == "Self" || (*word == item.ident && item.generics.params.is_empty());
    if !mentions(part.model.to_token_stream(), &is_own) {
        return Role::Entity;
    }
    let message = format!("against the axiom of strict hierarchy, `{}` holds itself", item.ident);
    errors.at(&part.model, message);
    Role::Refused
}

/// Whether `test` holds for a word that does not follow a path's `::`.
pub(crate) fn mentions(tokens: TokenStream, test: &dyn Fn(&Ident) -> bool) -> bool {
    let mut follows_path = false;
    tokens.into_iter().any(|tree| {
        let is_colon = matches!(&tree, TokenTree::Punct(punct) if punct.as_char() == ':');
        match (std::mem::replace(&mut follows_path, is_colon), tree) {
            (false, TokenTree::Ident(word)) => test(&word),
            (_, TokenTree::Group(group)) => mentions(group.stream(), test),
            _ => false,
        }
    })
}
