//! Whether the attributes and signatures of a world view make sense.

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ReceiverKind;

use super::name;
use crate::errors::Errors;
use crate::parse::world_view::{Cluster, Role, View, WorldView, refers_to};

/// One bit for each in a word.
const MAX_SLOTS: usize = 64;

pub(crate) fn world_view(model: &WorldView, errors: &mut Errors) {
    if let Some((path, _)) = &model.item.trait_ {
        errors.at(path, "a world view goes on the model's own `impl`, and writes its `Behavior`");
    }
    // What could not be read would seem to be missing.
    if errors.count() > 0 {
        return;
    }
    let Some(view) = model.view else {
        let message = "say which world view: `conditions`, `activity_scanning` or `next_event`";
        return errors.push(syn::Error::new(Span::call_site(), message));
    };
    if let Some(proper) = model.proper.as_ref().filter(|_| view != View::NextEvent) {
        errors.at(proper, "only a `next_event` model can be proper: a condition activates at once");
    }
    if let Some(&extra) = model.slots().get(MAX_SLOTS) {
        let message = format!("a model has at most {MAX_SLOTS} conditions or active components");
        errors.at(model.clusters[extra].name(), message);
    }
    for again in model.clusters.iter().filter_map(|cluster| cluster.start.as_ref()).skip(1) {
        errors.at(again, "a model has one `start`");
    }
    let mut ports = BTreeSet::new();
    for port in model.clusters.iter().filter_map(|cluster| cluster.input.as_ref()) {
        if !ports.insert(name(port)) {
            errors.at(port, format_args!("the input `{port}` already has an action"));
        }
    }
    for cluster in &model.clusters {
        let checked = any_action(cluster).and_then(|()| match view {
            View::Conditions => action_cluster(cluster),
            _ => component(cluster, view, model),
        });
        checked.unwrap_or_else(|error| errors.push(error));
    }
}

/// Every name in the tokens.
pub(crate) fn words(tokens: impl ToTokens) -> BTreeSet<String> {
    fn add(tokens: TokenStream, words: &mut BTreeSet<String>) {
        for tree in tokens {
            match tree {
                TokenTree::Ident(ident) => _ = words.insert(name(&ident)),
                TokenTree::Group(group) => add(group.stream(), words),
                _ => {}
            }
        }
    }
    let mut words = BTreeSet::new();
    add(tokens.into_token_stream(), &mut words);
    words
}

fn refuse(tokens: impl ToTokens, message: impl std::fmt::Display) -> syn::Result<()> {
    Err(syn::Error::new_spanned(tokens, message))
}

fn any_action(cluster: &Cluster) -> syn::Result<()> {
    let Cluster { function, start, active, alarm, input, when, .. } = cluster;
    let is_scheduled = alarm.is_some() || active.is_some() || when.is_some();
    if [start.is_some(), input.is_some(), is_scheduled].iter().filter(|&&has| has).count() > 1 {
        return refuse(cluster.name(), "`start` and `input` go with no other trigger");
    }
    if let Some(cfg) = function.attrs.iter().find(|attribute| attribute.path().is_ident("cfg")) {
        return refuse(cfg, "an action cannot be left out with `cfg`");
    }
    if !function.sig.generics.params.is_empty() || function.sig.asyncness.is_some() {
        return refuse(cluster.name(), "an action is neither generic nor `async`");
    }
    let mut messages = cluster.parameters.iter().filter(|own| own.role == Role::Value);
    match messages.nth(1) {
        Some(second) if input.is_some() => {
            refuse(&second.ty, "an input gives one message at a time")
        }
        _ => Ok(()),
    }
}

fn action_cluster(cluster: &Cluster) -> syn::Result<()> {
    let Cluster { start, stop, active, alarm, input, when, .. } = cluster;
    if let Some(active) = active {
        return refuse(active, "`active` is for `next_event` and `activity_scanning` models");
    }
    if stop.is_some() && (start.is_some() || (alarm.is_none() && input.is_none() && when.is_none()))
    {
        return refuse(stop, "say when the model stops, with `when`, `alarm` or `input`");
    }
    let receiver = cluster.function.sig.receiver().map(|receiver| &receiver.kind);
    if !matches!(receiver, Some(ReceiverKind::Reference(..))) {
        return refuse(cluster.name(), "an action takes `&mut self`");
    }
    let variable = when.as_ref().and_then(|when| when.some.as_ref()).map(|(variable, _)| variable);
    let mut bound = words(alarm);
    bound.extend(variable.map(name));
    for parameter in cluster.parameters.iter().filter(|own| own.role != Role::Context) {
        if parameter.role != Role::Value {
            return refuse(
                &parameter.ty,
                "besides `self` and the `Context`, an action takes values",
            );
        }
        let is_bound = parameter.name.as_ref().is_some_and(|own| bound.contains(&name(own)));
        if !is_bound && input.is_none() {
            let message = "nothing gives this argument: name it as in the `alarm` or after `some`";
            return refuse(&parameter.ty, message);
        }
    }
    match variable {
        Some(variable) if !cluster.named(&[Role::Value]).any(|(own, _)| own == variable) => {
            refuse(variable, format_args!("`{}` needs a parameter `{variable}`", cluster.name()))
        }
        _ => Ok(()),
    }
}

fn component(cluster: &Cluster, view: View, model: &WorldView) -> syn::Result<()> {
    let Cluster { stop, active, alarm, input, when, .. } = cluster;
    if stop.is_some() || alarm.is_some() || when.as_ref().is_some_and(|when| when.some.is_some()) {
        return refuse(cluster.name(), "`alarm`, `stop` and `some` are for `conditions` models");
    }
    if let Some(receiver) = cluster.function.sig.receiver() {
        let message = "declare the components instead of `self`: `name: &mut Type` for an \
                       influencee, `name: &Type` for an influencer";
        return refuse(receiver, message);
    }
    if let Some(when) = when {
        if view == View::NextEvent {
            return refuse(&when.condition, "a condition needs an `activity_scanning` model");
        }
        if active.is_none() {
            return refuse(cluster.name(), "a condition belongs to an `#[active]` component");
        }
    }
    for parameter in &cluster.parameters {
        match (parameter.role, &parameter.name) {
            (Role::Context | Role::Outputs, _) => {}
            (Role::Value, _) if input.is_some() => {}
            (Role::Value, _) | (_, None) => {
                return refuse(
                    &parameter.ty,
                    "a component is declared as `field: &Type` or `field: &mut Type`",
                );
            }
            (_, Some(field)) if field == "agenda" => {
                return refuse(field, "the agenda is no component");
            }
            (_, Some(field)) => {
                let acts = |other: &Cluster| other.active.is_some() && other.name() == field;
                if refers_to(&parameter.ty, "Active") && !model.clusters.iter().any(acts) {
                    return refuse(
                        field,
                        format_args!("`{field}` is active, but has no `#[active] fn {field}`"),
                    );
                }
            }
        }
    }
    Ok(())
}
