//! How a coupled model's generated code reaches one component.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{DeriveInput, Ident};

use super::{Blamed, relocated, without_self};
use crate::check::name;
use crate::parse::Component;

/// A component, as the generated code reaches it.
pub(super) struct Part {
    pub(super) blamed: Blamed,
    pub(super) name: String,
    /// `self.component`.
    pub(super) model: TokenStream,
    /// The companion's field for the component.
    pub(super) field: Ident,
    /// `__companion.field`.
    pub(super) slot: TokenStream,
}

impl Part {
    pub(super) fn new(
        item: &DeriveInput,
        index: usize,
        Component { name: ident, model }: &Component,
    ) -> Self {
        let blamed = Blamed::new(&syn::Type::Verbatim(without_self(model.to_token_stream(), item)));
        let field = format_ident!("slot{index}", span = blamed.span);
        let slot = quote_spanned!(blamed.span=> __companion.#field);
        Self { blamed, name: name(ident), model: quote!(self.#ident), field, slot }
    }

    /// `<Type as AsComponent>::function(arguments)`.
    pub(super) fn call(&self, function: &str, arguments: TokenStream) -> TokenStream {
        let (as_component, function) = (&self.blamed.as_component, format_ident!("{function}"));
        relocated(quote!(#as_component::#function(#arguments)), self.blamed.span)
    }

    pub(super) fn try_call(&self, function: &str, arguments: TokenStream) -> TokenStream {
        let call = self.call(function, arguments);
        quote_spanned!(self.blamed.span=> #call?)
    }

    pub(super) fn next(&self) -> TokenStream {
        let slot = &self.slot;
        self.call("next_of", quote!(&#slot))
    }
}
