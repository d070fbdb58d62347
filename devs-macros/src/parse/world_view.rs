//! `#[world_view(..)]`, and the attributes on the functions of its `impl`.

use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Expr, FnArg, Ident, ImplItem, ImplItemFn, ItemImpl, Pat, Token, Type};

use super::{Options, list, options};
use crate::errors::Errors;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum View {
    NextEvent,
    ActivityScanning,
    Conditions,
}

pub(crate) struct WorldView {
    /// `None` after a mistake.
    pub(crate) view: Option<View>,
    pub(crate) proper: Option<Ident>,
    pub(crate) options: Options,
    /// The `impl`, without our attributes.
    pub(crate) item: ItemImpl,
    pub(crate) clusters: Vec<Cluster>,
}

/// A function with one of our attributes: an action, and what sets it off.
pub(crate) struct Cluster {
    pub(crate) function: ImplItemFn,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) start: Option<Ident>,
    pub(crate) stop: Option<Ident>,
    pub(crate) active: Option<Ident>,
    pub(crate) alarm: Option<Pat>,
    pub(crate) input: Option<Ident>,
    pub(crate) when: Option<When>,
}

pub(crate) struct When {
    /// The variable and the collection of `some variable in collection`.
    pub(crate) some: Option<(Ident, Expr)>,
    pub(crate) condition: Expr,
}

pub(crate) struct Parameter {
    /// `None` for a pattern that is not a plain name.
    pub(crate) name: Option<Ident>,
    pub(crate) is_mut: bool,
    pub(crate) ty: Type,
    pub(crate) role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Context,
    Outputs,
    Value,
    Shared,
    Exclusive,
}

impl WorldView {
    /// The clusters that the scan selects from, by rank: terminations, then the rest as written.
    pub(crate) fn slots(&self) -> Vec<usize> {
        let is_scanned = |cluster: &Cluster| cluster.when.is_some() || cluster.active.is_some();
        let mut slots: Vec<usize> =
            (0..self.clusters.len()).filter(|&at| is_scanned(&self.clusters[at])).collect();
        slots.sort_by_key(|&at| self.clusters[at].stop.is_none());
        slots
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = &ImplItemFn> {
        self.item.items.iter().filter_map(|item| match item {
            ImplItem::Fn(function) => Some(function),
            _ => None,
        })
    }
}

impl Cluster {
    pub(crate) fn name(&self) -> &Ident {
        &self.function.sig.ident
    }

    /// The named parameters that have one of these roles.
    pub(crate) fn named(&self, roles: &[Role]) -> impl Iterator<Item = (&Ident, &Parameter)> {
        let chosen = self.parameters.iter().filter(|parameter| roles.contains(&parameter.role));
        chosen.filter_map(|parameter| Some((parameter.name.as_ref()?, parameter)))
    }
}

pub(crate) fn world_view(words: TokenStream, mut item: ItemImpl, errors: &mut Errors) -> WorldView {
    let (mut view, mut proper, mut options) = (None, None, Options::default());
    let known = ["conditions", "activity_scanning", "next_event", "proper", "crate"];
    let mut entry = |input: ParseStream, errors: &mut Errors| {
        let (key, word) = list::keyword(input, &known, "option", errors)?;
        let chosen = match key {
            "proper" => return options::once(&mut proper, &word, word.clone()),
            "crate" => return options::once(&mut options.core, &word, options::value(input)?),
            "conditions" => View::Conditions,
            "activity_scanning" => View::ActivityScanning,
            _ => View::NextEvent,
        };
        match view.replace(chosen) {
            Some(_) => Err(syn::Error::new(word.span(), "a model has one world view")),
            None => Ok(()),
        }
    };
    let entries = |input: ParseStream| {
        list::each(input, errors, &mut entry);
        Ok(())
    };
    entries.parse2(words).unwrap_or_else(|error| errors.push(error));
    let mut clusters = Vec::new();
    for item in &mut item.items {
        if let ImplItem::Fn(function) = item {
            clusters.extend(cluster(function, errors));
        }
    }
    WorldView { view, proper, options, item, clusters }
}

fn cluster(function: &mut ImplItemFn, errors: &mut Errors) -> Option<Cluster> {
    const OURS: [&str; 6] = ["start", "stop", "active", "alarm", "input", "when"];
    let is_ours = |attribute: &mut Attribute| OURS.iter().any(|our| attribute.path().is_ident(our));
    let attributes: Vec<Attribute> = function.attrs.extract_if(.., is_ours).collect();
    if attributes.is_empty() {
        return None;
    }
    let mut cluster = Cluster {
        function: function.clone(),
        parameters: parameters(function),
        start: None,
        stop: None,
        active: None,
        alarm: None,
        input: None,
        when: None,
    };
    for attribute in attributes {
        note(&attribute, &mut cluster).unwrap_or_else(|error| errors.push(error));
    }
    Some(cluster)
}

fn note(attribute: &Attribute, cluster: &mut Cluster) -> syn::Result<()> {
    let word = attribute.path().require_ident()?;
    let flag = match word.to_string().as_str() {
        "alarm" => {
            let pattern = attribute.parse_args_with(Pat::parse_multi)?;
            return options::once(&mut cluster.alarm, word, pattern);
        }
        "input" => return options::once(&mut cluster.input, word, attribute.parse_args()?),
        "when" => return options::once(&mut cluster.when, word, attribute.parse_args_with(when)?),
        "start" => &mut cluster.start,
        "stop" => &mut cluster.stop,
        _ => &mut cluster.active,
    };
    attribute.meta.require_path_only()?;
    options::once(flag, word, word.clone())
}

fn when(input: ParseStream) -> syn::Result<When> {
    let mut some = None;
    if input.cursor().ident().is_some_and(|(word, _)| word == "some") && input.peek3(Token![in]) {
        let (_, variable, _): (Ident, _, Token![in]) =
            (input.parse()?, input.parse()?, input.parse()?);
        some = Some((variable, input.parse()?));
        input.parse::<Token![,]>()?;
    }
    let condition = input.parse()?;
    input.parse::<Option<Token![,]>>()?;
    Ok(When { some, condition })
}

/// The parameters after `self`.
pub(crate) fn parameters(function: &ImplItemFn) -> Vec<Parameter> {
    let parameter = |argument: &FnArg| {
        let FnArg::Typed(typed) = argument else { return None };
        let (name, is_mut) = match &*typed.pat {
            Pat::Ident(plain) if plain.by_ref.is_none() && plain.subpat.is_none() => {
                (Some(plain.ident.clone()), plain.mutability.is_some())
            }
            _ => (None, false),
        };
        let role = match ungrouped(&typed.ty) {
            Type::Reference(_) if refers_to(&typed.ty, "Context") => Role::Context,
            Type::Reference(_) if refers_to(&typed.ty, "Outputs") => Role::Outputs,
            Type::Reference(reference) if reference.mutability.is_some() => Role::Exclusive,
            Type::Reference(reference) if reference.lifetime.is_none() => Role::Shared,
            _ => Role::Value,
        };
        Some(Parameter { name, is_mut, ty: (*typed.ty).clone(), role })
    };
    function.sig.inputs.iter().filter_map(parameter).collect()
}

/// Whether this is a reference to a type of that name.
pub(crate) fn refers_to(ty: &Type, name: &str) -> bool {
    let Type::Reference(reference) = ungrouped(ty) else { return false };
    let Type::Path(path) = ungrouped(&reference.elem) else { return false };
    path.path.segments.last().is_some_and(|last| last.ident == name)
}

fn ungrouped(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => ungrouped(&group.elem),
        _ => ty,
    }
}
