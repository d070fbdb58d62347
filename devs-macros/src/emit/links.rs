//! The code of single couplings, for coupled models and wirings alike.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Ident;

use super::{name_hash, near};
use crate::check::name;
use crate::parse::{Coupling, Translation};

/// The checked ends of the couplings in one function. rustc checks them as part of that function,
/// so each port is looked up once, and a mistake is reported once.
#[derive(Default)]
pub(super) struct Ends {
    labels: BTreeSet<String>,
    variables: BTreeMap<(&'static str, String, String), Ident>,
    statements: TokenStream,
    defined: Vec<Ident>,
}

/// The variables for a coupling's ends.
pub(super) struct Link<'a> {
    from: Ident,
    pub(super) to: Ident,
    coupling: &'a Coupling,
}

impl Ends {
    /// Checks a coupling between two sets of bags, given as expressions.
    pub(super) fn link<'a>(
        &mut self,
        coupling: &'a Coupling,
        from: &TokenStream,
        to: &TokenStream,
    ) -> Link<'a> {
        let source = self.source(&coupling.from.component, &coupling.from.port, from);
        let found = self.look_up("in", &coupling.to.component, &coupling.to.port, to);
        let span = near(coupling.to.port.span());
        // The target is checked only if the source passed, so a reversed coupling gives one error
        // and not one at each end.
        let found = self.define(span, quote!(__p::then(#source, #found)));
        Link {
            from: source,
            to: self.define(span, quote_spanned!(span=> __p::target(#found))),
            coupling,
        }
    }

    /// Checks that messages can be taken from a port.
    pub(super) fn source(&mut self, owner: &Ident, port: &Ident, set: &TokenStream) -> Ident {
        let found = self.look_up("out", owner, port, set);
        self.cached(("source", owner, port), |span| quote_spanned!(span=> __p::source(#found)))
    }

    /// Checks that messages can be put in a port.
    pub(super) fn target(&mut self, owner: &Ident, port: &Ident, set: &TokenStream) -> Ident {
        let found = self.look_up("in", owner, port, set);
        self.cached(("target", owner, port), |span| quote_spanned!(span=> __p::target(#found)))
    }

    fn look_up(
        &mut self,
        side: &'static str,
        owner: &Ident,
        port: &Ident,
        set: &TokenStream,
    ) -> Ident {
        self.labels.insert(name(port));
        self.cached((side, owner, port), |span| {
            // Raw, since a port may be named after a keyword.
            let label = Ident::new_raw(&name(port), span);
            quote_spanned!(span=> #set.__port::<__ports::#label, _>())
        })
    }

    /// The variable for this key, placed at this mention of the port.
    fn cached(
        &mut self,
        (role, owner, port): (&'static str, &Ident, &Ident),
        value: impl FnOnce(Span) -> TokenStream,
    ) -> Ident {
        let (key, span) = ((role, name(owner), name(port)), near(port.span()));
        let mut variable = match self.variables.get(&key) {
            Some(variable) => variable.clone(),
            None => self.define(span, value(span)),
        };
        self.variables.insert(key, variable.clone());
        variable.set_span(span);
        variable
    }

    /// Adds checks that rustc makes but that need no machine code, even in a debug build.
    pub(super) fn never_run(&mut self, checks: impl FnOnce(&mut Self) -> TokenStream) {
        let earlier = std::mem::take(&mut self.statements);
        let last = checks(self);
        let statements = &self.statements;
        self.statements = quote!(#earlier if false { #statements #last });
    }

    pub(super) fn define(&mut self, span: Span, value: TokenStream) -> Ident {
        let variable = format_ident!("__end{}", self.defined.len(), span = span);
        self.defined.push(variable.clone());
        self.statements.extend(quote!(#variable = #value;));
        variable
    }
}

impl ToTokens for Ends {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let labels: Vec<Ident> =
            self.labels.iter().map(|label| Ident::new_raw(label, Span::call_site())).collect();
        let hashes = self.labels.iter().map(|label| name_hash(label));
        // Each `let` opens a scope inside the last, and some thousands overflow rustc's stack.
        let (variables, statements) = (&self.defined, &self.statements);
        tokens.extend(quote! {
            mod __ports {
                #(pub(super) enum #labels {})*
            }
            #(impl __p::Label for __ports::#labels {
                type Name = __p::Name<#hashes>;
            })*
            let (#(#variables,)*);
            #statements
        });
    }
}

impl Link<'_> {
    /// Carries the messages from the set `from` to the set `to`. Both are place expressions. With
    /// `last`, nothing reads the source afterwards, so its messages may be moved.
    pub(super) fn carry(&self, from: &TokenStream, to: &TokenStream, last: bool) -> TokenStream {
        let (source, target) = (&self.from, &self.to);
        let (messages, how) = match &self.coupling.translation {
            Some(Translation { kind, function }) => {
                (quote!(__p::#kind(__p::bag(#source, &#from), #function)), "deliver")
            }
            None if last => (quote!(__p::bag_mut(#source, &mut #from)), "hand_over"),
            None => (quote!(__p::bag(#source, &#from)), "copy"),
        };
        let span = near(self.coupling.to.port.span());
        let how = Ident::new(how, span);
        // The pair is bound first, so that both message types are inferred before `Fits` is
        // checked.
        quote_spanned! {span=> {
            let __pair = (#messages, __p::bag_mut(#target, &mut #to));
            __p::#how(__pair);
        }}
    }
}

/// The description of a coupling, between the components with these names.
pub(super) fn wire(coupling: &Coupling, from: &str, to: &str) -> TokenStream {
    let (from_port, to_port) = (name(&coupling.from.port), name(&coupling.to.port));
    let translation =
        optional(coupling.translation.as_ref().map(|translation| translation.kind.to_string()));
    let function = coupling.translation.as_ref().map(|translation| &translation.function);
    quote!(__p::Wire { from: (#from, #from_port), to: (#to, #to_port), translation: #translation, function: ::core::stringify!(#function) })
}

/// An expression for a set of bags of this type, where none is at hand. It is optimised away, as
/// a call to its destructor might not be.
pub(super) fn empty_set(set: TokenStream) -> TokenStream {
    quote!(::core::mem::ManuallyDrop::new(<#set as ::core::default::Default>::default()))
}

pub(super) fn optional(value: Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}
