//! `#[devs(..)]` on a type.

use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Expr, Ident, Path, Token, Type, token};

use super::coupling::Endpoint;
use super::list;
use crate::errors::Errors;

pub(crate) struct Port {
    pub(crate) name: Ident,
    pub(crate) message: Type,
}

/// A port and the function that maps its messages; without one they are kept whole.
pub(crate) struct PortMap {
    pub(crate) port: Ident,
    pub(crate) function: Option<Expr>,
}

pub(crate) enum Select {
    Priority(Vec<Ident>),
    Function(Box<Expr>),
}

/// Every option of every derive. Each derive says which of them it allows.
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) core: Option<Path>,
    pub(crate) inputs: Vec<Port>,
    pub(crate) outputs: Vec<Port>,
    pub(crate) like: Option<Type>,
    pub(crate) maps: Vec<PortMap>,
    pub(crate) unfed: Vec<Endpoint>,
    pub(crate) select: Option<Select>,
    pub(crate) member: Option<Type>,
    pub(crate) controller: Option<Type>,
    pub(crate) addresses: Vec<(Ident, Expr)>,
    pub(crate) restructure: Vec<(Endpoint, Expr)>,
}

pub(super) fn parse(
    attributes: &[Attribute],
    allowed: &[&'static str],
    errors: &mut Errors,
) -> Options {
    let mut options = Options::default();
    list::in_attributes(attributes, "devs", errors, |input, errors| {
        let (key, word) = list::keyword(input, allowed, "attribute", errors)?;
        match key {
            "crate" => once(&mut options.core, &word, value(input)?),
            "like" => once(&mut options.like, &word, value(input)?),
            "member" => once(&mut options.member, &word, value(input)?),
            "controller" => once(&mut options.controller, &word, value(input)?),
            "select" => once(&mut options.select, &word, select(input, errors)?),
            "input" => entries(input, errors, &mut options.inputs, port),
            "output" => entries(input, errors, &mut options.outputs, port),
            "unfed" => entries(input, errors, &mut options.unfed, Endpoint::parse),
            "keep" => entries(input, errors, &mut options.maps, |input| {
                Ok(PortMap { port: input.parse()?, function: optional_value(input)? })
            }),
            "address" => entries(input, errors, &mut options.addresses, assignment),
            _ => entries(input, errors, &mut options.restructure, assignment),
        }
    });
    options
}

pub(super) fn optional_value<T: Parse>(input: ParseStream) -> syn::Result<Option<T>> {
    input.peek(Token![=]).then(|| value(input)).transpose()
}

pub(super) fn once<T>(slot: &mut Option<T>, key: &Ident, value: T) -> syn::Result<()> {
    if slot.is_some() {
        return Err(syn::Error::new(key.span(), format!("`{key}` is given twice")));
    }
    *slot = Some(value);
    Ok(())
}

pub(super) fn value<T: Parse>(input: ParseStream) -> syn::Result<T> {
    input.parse::<Token![=]>()?;
    input.parse()
}

fn assignment<K: Parse>(input: ParseStream) -> syn::Result<(K, Expr)> {
    Ok((input.parse()?, value(input)?))
}

fn entries<T>(
    input: ParseStream,
    errors: &mut Errors,
    entries: &mut Vec<T>,
    entry: impl Fn(ParseStream) -> syn::Result<T>,
) -> syn::Result<()> {
    list::parenthesized(input, errors, |input, _| entry(input).map(|entry| entries.push(entry)))
}

fn port(input: ParseStream) -> syn::Result<Port> {
    let name: Ident = input.parse()?;
    if !input.peek(Token![:]) {
        return Err(syn::Error::new(
            name.span(),
            format!("a port needs a message type: `{name}: Type`"),
        ));
    }
    input.parse::<Token![:]>()?;
    Ok(Port { name, message: input.parse()? })
}

fn select(input: ParseStream, errors: &mut Errors) -> syn::Result<Select> {
    if !input.peek(token::Paren) {
        return value(input).map(Select::Function);
    }
    let mut order = Vec::new();
    entries(input, errors, &mut order, Ident::parse)?;
    Ok(Select::Priority(order))
}
