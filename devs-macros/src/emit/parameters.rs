use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{DeriveInput, Expr, ExprLit, GenericArgument, Lit, PathArguments, Type};

use super::{near, relocated, scope};
use crate::check::name;
use crate::parse::parameters::{Parameter, Parameters, Variants};

pub(crate) fn parameters(item: &DeriveInput, parameters: &Parameters) -> TokenStream {
    let (ident, (generics, arguments, bounds)) = (&item.ident, item.generics.split_for_impl());
    let definitions = parameters.fields.iter().map(definition);
    let fields = parameters.fields.iter().map(|field| {
        let (ident, value) =
            (&field.name, take(field, quote!(::core::iter::Iterator::next(__values))));
        quote!(#ident: #value?)
    });
    let items = quote! {
        #[automatically_derived]
        impl #generics __devs::parameters::Parameters for #ident #arguments #bounds {
            fn definitions() -> __devs::Result<::std::vec::Vec<__devs::parameters::Definition>> {
                ::core::result::Result::Ok(::std::vec![#(#definitions?),*])
            }

            fn __assemble(__values: &mut ::core::slice::Iter<'_, __devs::parameters::Value>) -> __devs::Result<Self> {
                ::core::result::Result::Ok(Self { #(#fields),* })
            }
        }
    };
    scope(&parameters.options, items)
}

/// An expression of type `Result<Definition>`.
pub(super) fn definition(field: &Parameter) -> TokenStream {
    let (span, label, help) = (near(field.value.span()), name(&field.name), &field.help);
    let default = default(field)
        .unwrap_or_else(|| quote_spanned!(span=> ::core::default::Default::default()));
    let domain = domain(field);
    quote_spanned!(span=> #domain.define(#label, #help, #default))
}

/// The default that is written on the field, as a value of its type.
pub(super) fn default(field: &Parameter) -> Option<TokenStream> {
    field.default.as_ref().map(|default| match default {
        // Only a string is converted, to `String` or `PathBuf`. A number must infer its type from
        // the field, which `From` would prevent.
        Expr::Lit(ExprLit { lit: Lit::Str(_), .. }) => {
            quote!(::core::convert::From::from(#default))
        }
        _ => quote!(#default),
    })
}

/// The builder of a definition, with the limits that are written on the field.
pub(super) fn domain(field: &Parameter) -> TokenStream {
    let limits = field.limits.iter().map(|(key, value)| quote!(.#key(#value)));
    let inner = in_option(&field.value).unwrap_or(&field.value);
    let builder = call(field, quote!(__field::<#inner>()));
    quote_spanned!(near(field.value.span())=> #builder #(#limits)*)
}

/// An expression that makes a `Result` of the field's type from `value`, an `Option<&Value>`.
pub(super) fn take(field: &Parameter, value: TokenStream) -> TokenStream {
    let label = name(&field.name);
    call(field, quote!(__take(#label, #value)))
}

pub(super) fn call(Parameter { value, .. }: &Parameter, function: TokenStream) -> TokenStream {
    relocated(quote!(<#value as __devs::parameters::Parameter>::#function), near(value.span()))
}

fn in_option(value: &Type) -> Option<&Type> {
    let Type::Path(path) = value else { return None };
    let last = path.path.segments.last().filter(|last| last.ident == "Option")?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    if let GenericArgument::Type(inner) = arguments.args.first()? { Some(inner) } else { None }
}

pub(crate) fn variants(item: &DeriveInput, Variants { options, names }: &Variants) -> TokenStream {
    let ident = &item.ident;
    let words: Vec<String> = names.iter().map(|variant| snake_case(&name(variant))).collect();
    let items = quote! {
        use __devs::parameters::{Domain as __Domain, Value as __Value};

        #[automatically_derived]
        impl __devs::parameters::Parameter for #ident {
            fn domain() -> __Domain {
                __Domain::one_of([#(#words),*])
            }

            fn to_value(&self) -> __Value {
                ::core::convert::From::from(match *self { #(Self::#names {} => #words,)* })
            }

            fn from_value(__value: &__Value) -> ::core::option::Option<Self> {
                match __value {
                    #(__Value::Text(__text) if __text == #words => ::core::option::Option::Some(Self::#names {}),)*
                    _ => ::core::option::Option::None,
                }
            }
        }
    };
    scope(options, items)
}

/// `ShortestQueue` becomes `shortest_queue`, and `FIFO` becomes `fifo`.
pub(crate) fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut word = String::new();
    for (index, letter) in letters.iter().enumerate() {
        let before =
            index.checked_sub(1).map(|before| letters[before]).filter(|before| *before != '_');
        let ends_capitals = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        if letter.is_uppercase()
            && before.is_some_and(|before| !before.is_uppercase() || ends_capitals)
        {
            word.push('_');
        }
        word.extend(letter.to_lowercase());
    }
    word
}
