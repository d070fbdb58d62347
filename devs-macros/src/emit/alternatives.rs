use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{DeriveInput, Type, parse_quote};

use super::ports::ports_of;
use super::protocol::{Protocol, phases};
use super::{Blamed, companion_name, scope, static_generics, without_self};
use crate::check::open_parameters;
use crate::parse::Alternatives;

pub(crate) fn alternatives(item: &DeriveInput, model: &Alternatives) -> TokenStream {
    let ident = &item.ident;
    let mut generics = static_generics(item);
    // A default such as `S = Server` implies the bound `S: Like<Server>`.
    for (parameter, _) in open_parameters(item, &model.variants) {
        if let (ident, Some((_, base))) = (&parameter.ident, &parameter.default) {
            generics.make_where_clause().predicates.push(parse_quote!(#ident: __devs::Like<#base>));
        }
    }
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let blame =
        |model: &Type| Blamed::new(&Type::Verbatim(without_self(model.to_token_stream(), item)));
    let base = blame(model.options.like.as_ref().unwrap_or(&model.variants[0].model));
    let companion = format_ident!("__{}", companion_name(item, "Companion"));
    let variants: Vec<_> = model.variants.iter().map(|variant| &variant.name).collect();
    let blamed: Vec<Blamed> = model.variants.iter().map(|variant| blame(&variant.model)).collect();
    // `<Variant as Alternative<Base>>::item`, for each variant.
    let each = |item: TokenStream| -> Vec<TokenStream> {
        let base = &base.model;
        let at = |Blamed { span, model, .. }: &Blamed| {
            let item = super::relocated(item.clone(), *span);
            quote_spanned!(*span=> <#model as __p::Alternative<#base>>::#item)
        };
        blamed.iter().map(at).collect()
    };
    let bind = |name: &str| -> Vec<syn::Ident> {
        blamed.iter().map(|blamed| syn::Ident::new(name, blamed.span)).collect()
    };
    let (inner_type, inner) = (each(quote!(Companion)), bind("__inner"));
    let (start, next, clone) = (
        each(quote!(start(__model, __start))),
        each(quote!(next(__inner))),
        each(quote!(fork(__inner))),
    );
    let shape = each(quote!(shape(__model, __inner)));
    let reset = each(quote!(reset_measures(__model, ::core::option::Option::None, __now)));
    // Variants that were reported as mistakes are left out. This arm keeps the matches exhaustive,
    // so that rustc adds no error of its own.
    let refused = model.incomplete.then(|| quote!(_ => ::core::unreachable!(),));
    let dispatch = |call: Vec<TokenStream>| {
        quote! {
            match (self, __companion) {
                #((Self::#variants(__model), #companion::#variants(#inner)) => #call,)*
                #[allow(unreachable_patterns)]
                _ => ::core::unreachable!("a running model cannot change its alternative"),
            }
        }
    };
    // What is left of a choice is then one test, and no call of its own.
    let always_inline = super::always_inline();
    let phases = phases(
        always_inline.clone(),
        dispatch(each(quote!(output(__model, __inner, __output, __step)))),
        dispatch(each(quote!(transition(__model, __inner, __fired, __input, __step)))),
    );
    let fire = dispatch(each(quote!(fire(__model, __inner, __output, __step))));
    let fire = super::protocol::fire_fn(always_inline.clone(), fire);
    let reach = dispatch(each(quote!(reach(__model, __inner, __path, __change, __step))));
    let reach = super::protocol::reach_fn(reach);
    let model_items = ports_of(&base);
    let protocol = Protocol {
        stepping: quote! {
            type __Companion = #companion #arguments;

            fn __start(&mut self, __start: __p::Start<'_>) -> __devs::Result<Self::__Companion> {
                match self {
                    #(Self::#variants(__model) => {
                        let __started = #start;
                        ::core::result::Result::map(__started, #companion::#variants)
                    },)*
                    #refused
                }
            }

            #always_inline
            fn __next(__companion: &Self::__Companion) -> __devs::Time {
                match __companion {
                    #(#companion::#variants(#inner) => #next,)*
                    #companion::__Never(__never, _) => match *__never {},
                }
            }

            #phases
            #fire
            #reach

            fn __reset_measures(&mut self, __now: __devs::Time) -> __devs::Result<()> {
                match self {
                    #(Self::#variants(__model) => #reset,)*
                    #refused
                }
            }
        },
        reflection: quote! {
            fn __shape<'__a>(&'__a self, __companion: ::core::option::Option<&'__a Self::__Companion>) -> __p::Shape<'__a> {
                match self {
                    #(Self::#variants(__model) => {
                        let #inner = match __companion {
                            ::core::option::Option::Some(#companion::#variants(#inner)) => ::core::option::Option::Some(#inner),
                            _ => ::core::option::Option::None,
                        };
                        #shape
                    })*
                    #refused
                }
            }
        },
        abstraction: TokenStream::new(),
    };
    let impls = protocol.impls(ident, &generics, model_items);
    // `__Never` uses every generic parameter, as an enum must, and cannot be constructed. `Clone`
    // is written out because a derive would require it of those parameters.
    let items = quote! {
        #[allow(clippy::large_enum_variant)]
        pub enum #companion #parameters #bounds {
            #(#variants(#inner_type),)*
            __Never(::core::convert::Infallible, ::core::marker::PhantomData<fn() -> #ident #arguments>),
        }

        impl #parameters ::core::clone::Clone for #companion #arguments #bounds {
            fn clone(&self) -> Self {
                match self {
                    #(Self::#variants(#inner) => Self::#variants(#clone),)*
                    Self::__Never(__never, _) => match *__never {},
                }
            }
        }

        #impls
    };
    scope(&model.options, items)
}
