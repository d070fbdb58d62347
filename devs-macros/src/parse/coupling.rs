//! `#[couple(source -> translation -> target, ..)]`

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Expr, Ident, LitInt, Token, token};

use super::list;
use crate::errors::Errors;

/// `component.port`, or `component[label].port` in a wiring.
#[derive(Clone)]
pub(crate) struct Endpoint {
    pub(crate) component: Ident,
    pub(crate) label: Option<LitInt>,
    pub(crate) port: Ident,
}

#[derive(Clone)]
pub(crate) struct Translation {
    /// `map`, `filter`, `filter_map` or `flat_map`, with the span of what the user wrote.
    pub(crate) kind: Ident,
    pub(crate) function: Expr,
}

/// One pair of ports. Fan-in and fan-out give several.
pub(crate) struct Coupling {
    pub(crate) from: Endpoint,
    pub(crate) translation: Option<Translation>,
    pub(crate) to: Endpoint,
}

impl Endpoint {
    pub(crate) fn is_own(&self) -> bool {
        self.component == "self"
    }

    /// The endpoint as a modeller would write it.
    pub(crate) fn text(&self) -> String {
        let label = self
            .label
            .as_ref()
            .map(|label| format!("[{}]", label.base10_digits()))
            .unwrap_or_default();
        format!("{}{label}.{}", self.component.unraw(), self.port.unraw())
    }
}

impl Parse for Endpoint {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let expected = |error: syn::Error| {
            syn::Error::new(error.span(), "expected `component.port` or `self.port`")
        };
        let component = input.call(Ident::parse_any).map_err(expected)?;
        let label =
            if input.peek(token::Bracket) { Some(syn::parse2(bracketed(input)?)?) } else { None };
        input.parse::<Token![.]>().map_err(expected)?;
        Ok(Self { component, label, port: input.parse()? })
    }
}

impl ToTokens for Endpoint {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { component, port, .. } = self;
        tokens.extend(quote!(#component.#port));
    }
}

impl ToTokens for Coupling {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { from, to, .. } = self;
        tokens.extend(quote!(#from -> #to));
    }
}

pub(super) fn parse(attributes: &[Attribute], errors: &mut Errors) -> Vec<Coupling> {
    let mut couplings = Vec::new();
    list::in_attributes(attributes, "couple", errors, |input, errors| {
        let sources = endpoints(input, errors)?;
        input.parse::<Token![->]>()?;
        let translation = if input.peek(Ident) && input.peek2(token::Paren) {
            Some(translation(input, errors)?)
        } else {
            None
        };
        if input.peek(Ident) && input.peek2(token::Paren) {
            return Err(input.error("a coupling has one translation; `filter_map` does both"));
        }
        let targets = endpoints(input, errors)?;
        for from in &sources {
            let coupling = |to: &Endpoint| Coupling {
                from: from.clone(),
                translation: translation.clone(),
                to: to.clone(),
            };
            couplings.extend(targets.iter().map(coupling));
        }
        Ok(())
    });
    couplings
}

fn endpoints(input: ParseStream, errors: &mut Errors) -> syn::Result<Vec<Endpoint>> {
    if !input.peek(token::Bracket) {
        return Ok(vec![input.parse()?]);
    }
    let content;
    syn::bracketed!(content in input);
    if content.is_empty() {
        return Err(content.error("expected at least one `component.port`"));
    }
    let mut endpoints = Vec::new();
    list::each(&content, errors, |input, _| input.parse().map(|endpoint| endpoints.push(endpoint)));
    Ok(endpoints)
}

fn translation(input: ParseStream, errors: &mut Errors) -> syn::Result<Translation> {
    let (kind, word) =
        list::keyword(input, &["map", "filter", "filter_map", "flat_map"], "translation", errors)?;
    let content;
    syn::parenthesized!(content in input);
    let function = content.parse::<Expr>();
    let rest: TokenStream = content.parse()?;
    let function = function?;
    if !rest.is_empty() {
        return Err(syn::Error::new_spanned(rest, "a translation takes one function"));
    }
    input.parse::<Token![->]>()?;
    Ok(Translation { kind: Ident::new(kind, word.span()), function })
}

fn bracketed(input: ParseStream) -> syn::Result<TokenStream> {
    let content;
    syn::bracketed!(content in input);
    content.parse()
}
