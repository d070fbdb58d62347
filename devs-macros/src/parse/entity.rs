//! The attributes of `#[derive(Entity)]`, which share `#[devs(..)]` with those of the model.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Data, DeriveInput, Expr, Fields, Ident, LitStr, Member, Meta, Token, Type};

use super::options::{once, value};
use super::parameters::{Parameter, doc_comment};
use super::{Coupling, Options, coupling, list, options};
use crate::errors::{Errors, closest};

const ON_TYPE: [&str; 4] = ["name", "aspects", "require", "synthesized"];
const ON_VARIANT: [&str; 3] = ["name", "init", "set"];
const ON_FIELD: [&str; 10] = [
    "variable", "default", "range", "above", "one_of", "inherit", "init", "set", "name", "flatten",
];
const OF_MODELS: [&str; 8] =
    ["input", "output", "like", "keep", "unfed", "select", "crate", "skip"];

pub(crate) struct Entity {
    pub(crate) options: Options,
    pub(crate) own: Attributes,
    pub(crate) body: Body,
}

pub(crate) enum Body {
    /// An atomic struct, or with couplings a coupled one.
    Struct(Vec<Part>, Option<Vec<Coupling>>),
    Alternatives(Vec<Part>),
    /// An atomic enum, which starts as its default.
    Phases,
}

/// A field or a variant.
pub(crate) struct Part {
    pub(crate) member: Member,
    pub(crate) model: Type,
    pub(crate) help: String,
    pub(crate) is_skipped: bool,
    pub(crate) own: Attributes,
}

/// All attributes of a type, a variant or a field. Each place allows some.
#[derive(Default)]
pub(crate) struct Attributes {
    /// The word of each attribute, as written.
    pub(crate) words: Vec<(&'static str, Ident)>,
    pub(crate) name: Option<LitStr>,
    /// What identifies the structure that the type was generated from.
    pub(crate) synthesized: Option<LitStr>,
    pub(crate) constraints: Vec<Expr>,
    pub(crate) init: Option<Expr>,
    /// The path after `inherit =`.
    pub(crate) source: Option<String>,
    pub(crate) default: Option<Expr>,
    pub(crate) limits: Vec<(Ident, Expr)>,
    pub(crate) sets: Vec<Set>,
}

/// `set(path, default = .., range = ..)`
pub(crate) struct Set {
    pub(crate) path: String,
    pub(crate) changes: Vec<(Ident, Expr)>,
}

impl Attributes {
    pub(crate) fn word(&self, keys: &[&str]) -> Option<&Ident> {
        self.words.iter().find(|(key, _)| keys.contains(key)).map(|(_, word)| word)
    }

    /// Whether the field holds the value of a variable, its own or an inherited one.
    pub(crate) fn is_value(&self) -> bool {
        self.word(&ON_FIELD[..6]).is_some()
    }

    fn read(
        &mut self,
        input: ParseStream,
        keys: &[&'static str],
        errors: &mut Errors,
    ) -> syn::Result<()> {
        let (key, word) = list::keyword(input, keys, "attribute", errors)?;
        self.words.push((key, word.clone()));
        match key {
            "name" => once(&mut self.name, &word, value(input)?),
            "synthesized" => once(&mut self.synthesized, &word, value(input)?),
            "init" => once(&mut self.init, &word, value(input)?),
            "default" => once(&mut self.default, &word, value(input)?),
            "range" | "above" | "one_of" => {
                value(input).map(|limit| self.limits.push((Ident::new(key, word.span()), limit)))
            }
            "require" => list::parenthesized(input, errors, |input, _| {
                input.parse().map(|constraint| self.constraints.push(constraint))
            }),
            "inherit" if input.parse::<Option<Token![=]>>()?.is_some() => {
                once(&mut self.source, &word, path(input)?)
            }
            "set" => set(input, errors).map(|set| self.sets.push(set)),
            _ => Ok(()),
        }
    }
}

impl Part {
    pub(crate) fn as_parameter(&self, name: &Ident) -> Parameter {
        Parameter {
            name: name.clone(),
            value: self.model.clone(),
            help: self.help.clone(),
            default: self.own.default.clone(),
            limits: self.own.limits.clone(),
        }
    }
}

/// `a.b.c`
fn path(input: ParseStream) -> syn::Result<String> {
    let names =
        Punctuated::<Ident, Token![.]>::parse_separated_nonempty_with(input, Ident::parse_any)?;
    Ok(names.iter().map(|name| name.unraw().to_string()).collect::<Vec<_>>().join("."))
}

fn set(input: ParseStream, errors: &mut Errors) -> syn::Result<Set> {
    let mut set = Set { path: String::new(), changes: Vec::new() };
    list::parenthesized(input, errors, |input, errors| {
        if set.path.is_empty() {
            set.path = path(input)?;
            let hint = "name the variable first, as in `set(count, default = 3)`";
            return if input.peek(Token![=]) { Err(input.error(hint)) } else { Ok(()) };
        }
        let (key, word) = list::keyword(input, &ON_FIELD[1..5], "attribute", errors)?;
        value(input).map(|value| set.changes.push((Ident::new(key, word.span()), value)))
    })?;
    Ok(set)
}

pub(crate) fn entity(item: &DeriveInput, errors: &mut Errors) -> Option<Entity> {
    let mut item = item.clone();
    let own = take(&mut item.attrs, &ON_TYPE, errors);
    // The model's own derive reports the mistakes in what is left.
    let unreported = &mut Errors::default();
    let options = options::parse(&item.attrs, &OF_MODELS[..7], unreported);
    let holds_one =
        |fields: &Fields| matches!(fields, Fields::Unnamed(it) if it.unnamed.len() == 1);
    let body = match &mut item.data {
        Data::Struct(data) => {
            let members: Vec<Member> = data.fields.members().collect();
            let parts = members.into_iter().zip(&mut data.fields).map(|(member, field)| {
                let own = take(&mut field.attrs, &ON_FIELD, errors);
                let (help, is_skipped) =
                    (doc_comment(&field.attrs), super::is_skipped(field, unreported));
                Part { member, model: field.ty.clone(), help, is_skipped, own }
            });
            let parts = parts.collect();
            let is_coupled = item.attrs.iter().any(|attribute| attribute.path().is_ident("couple"));
            Body::Struct(parts, is_coupled.then(|| coupling::parse(&item.attrs, unreported)))
        }
        Data::Enum(data) if data.variants.is_empty() => return None,
        Data::Enum(data) if data.variants.iter().all(|variant| holds_one(&variant.fields)) => {
            let parts = data.variants.iter_mut().filter_map(|variant| {
                let (member, model) =
                    (variant.ident.clone().into(), variant.fields.iter().next()?.ty.clone());
                let own = take(&mut variant.attrs, &ON_VARIANT, errors);
                Some(Part { member, model, help: String::new(), is_skipped: false, own })
            });
            Body::Alternatives(parts.collect())
        }
        Data::Enum(data) => {
            for variant in &mut data.variants {
                for (_, word) in take(&mut variant.attrs, &ON_VARIANT, errors).words {
                    errors.at(
                        word,
                        "this is for an enum of alternatives, each of which holds one model",
                    );
                }
            }
            Body::Phases
        }
        Data::Union(_) => return None,
    };
    Some(Entity { options, own, body })
}

/// The item as a model's derive should see it, and whether anything was taken out. In a
/// coupled model, a variable is no component.
pub(crate) fn strip(item: &DeriveInput, is_coupled: bool) -> (DeriveInput, bool) {
    let (mut item, unreported) = (item.clone(), &mut Errors::default());
    let mut taken = take(&mut item.attrs, &ON_TYPE, unreported).words.len();
    match &mut item.data {
        Data::Struct(data) => {
            for field in &mut data.fields {
                let own = take(&mut field.attrs, &ON_FIELD, unreported);
                field.attrs.extend(
                    (is_coupled && own.is_value()).then(|| syn::parse_quote!(#[devs(skip)])),
                );
                taken += own.words.len();
            }
        }
        Data::Enum(data) => {
            for variant in &mut data.variants {
                taken += take(&mut variant.attrs, &ON_VARIANT, unreported).words.len();
            }
        }
        Data::Union(_) => {}
    }
    (item, taken > 0)
}

/// Takes the entries that start with one of `keys` out of every `#[devs(..)]`.
fn take(attributes: &mut Vec<Attribute>, keys: &[&'static str], errors: &mut Errors) -> Attributes {
    let (mut own, known) = (Attributes::default(), [keys, &OF_MODELS].concat());
    attributes.retain_mut(|attribute| {
        let Meta::List(list) = &mut attribute.meta else { return true };
        if !list.path.is_ident("devs") {
            return true;
        }
        let (mut others, before) = (TokenStream::new(), own.words.len());
        let sort = |input: ParseStream| {
            list::each(input, errors, |input, errors| {
                let word = input.fork().call(Ident::parse_any).map(|word| word.to_string());
                let meant = word.ok().and_then(|word| closest(&word, &known));
                if meant.is_some_and(|key| keys.contains(&key)) {
                    own.read(input, keys, errors)
                } else {
                    copy_entry(input, &mut others)
                }
            });
            Ok(())
        };
        if sort.parse2(list.tokens.clone()).is_err() || own.words.len() == before {
            return true;
        }
        list.tokens = others;
        !list.tokens.is_empty()
    });
    own
}

/// A type or a closure after `=` may hold commas of its own.
fn copy_entry(input: ParseStream, copy: &mut TokenStream) -> syn::Result<()> {
    let ends = |input: ParseStream| input.is_empty() || input.peek(Token![,]);
    while !ends(input) {
        let is_assignment = input.peek(Token![=]);
        input.parse::<TokenTree>()?.to_tokens(copy);
        let parses = |parse: fn(ParseStream) -> bool| {
            let fork = input.fork();
            is_assignment && parse(&fork) && ends(&fork)
        };
        if parses(|fork| Type::parse(fork).is_ok()) {
            Type::parse(input)?.to_tokens(copy);
        } else if parses(|fork| Expr::parse(fork).is_ok()) {
            Expr::parse(input)?.to_tokens(copy);
        }
    }
    <Token![,]>::default().to_tokens(copy);
    Ok(())
}
