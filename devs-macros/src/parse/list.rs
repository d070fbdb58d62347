//! Comma-separated lists that go on after a mistake.

use proc_macro2::TokenTree;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, Ident, Token};

use crate::errors::{Errors, closest, listed};

/// Parses every entry with `entry`. After a mistake it skips to the next comma.
pub(super) fn each(
    input: ParseStream,
    errors: &mut Errors,
    mut entry: impl FnMut(ParseStream, &mut Errors) -> syn::Result<()>,
) {
    while !input.is_empty() {
        let parsed = entry(input, errors);
        let ended = parsed.and_then(|()| {
            if input.is_empty() { Ok(()) } else { input.parse::<Token![,]>().map(drop) }
        });
        if let Err(error) = ended {
            errors.push(error);
            let is_comma =
                |tree: TokenTree| matches!(tree, TokenTree::Punct(punct) if punct.as_char() == ',');
            while input.parse().is_ok_and(|tree| !is_comma(tree)) {}
        }
    }
}

/// As [`each`], for a list in parentheses.
pub(super) fn parenthesized(
    input: ParseStream,
    errors: &mut Errors,
    entry: impl FnMut(ParseStream, &mut Errors) -> syn::Result<()>,
) -> syn::Result<()> {
    let content;
    syn::parenthesized!(content in input);
    each(&content, errors, entry);
    Ok(())
}

/// As [`each`], for the lists of all attributes with this name.
pub(super) fn in_attributes(
    attributes: &[Attribute],
    name: &str,
    errors: &mut Errors,
    mut entry: impl FnMut(ParseStream, &mut Errors) -> syn::Result<()>,
) {
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident(name)) {
        let parsed = attribute.parse_args_with(|input: ParseStream| {
            each(input, errors, &mut entry);
            Ok(())
        });
        parsed.unwrap_or_else(|error| errors.push(error));
    }
}

/// Parses one of the `known` words. A near miss is reported and then taken as meant, so that what
/// follows it does not turn into further errors.
pub(super) fn keyword(
    input: ParseStream,
    known: &[&'static str],
    what: &str,
    errors: &mut Errors,
) -> syn::Result<(&'static str, Ident)> {
    let word = input.call(Ident::parse_any)?;
    let typed = word.to_string();
    match closest(&typed, known) {
        Some(meant) if meant == typed => Ok((meant, word)),
        Some(meant) => {
            errors.at(&word, format_args!("unknown {what} `{typed}`; did you mean `{meant}`?"));
            Ok((meant, word))
        }
        None => {
            let message = format!("unknown {what} `{typed}`; here you can write {}", listed(known));
            Err(syn::Error::new(word.span(), message))
        }
    }
}
