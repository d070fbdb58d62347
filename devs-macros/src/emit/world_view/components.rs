//! The components of a next-event or activity-scanning model. Each is a field.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Ident;

use super::{Parts, Test, finder_name};
use crate::analyse::influencers;
use crate::check::name;
use crate::emit::near;
use crate::parse::world_view::{Cluster, Role, WorldView};

pub(super) fn parts(model: &WorldView) -> Parts {
    let indices = model.slots();
    let active: Vec<&Ident> = indices.iter().map(|&index| model.clusters[index].name()).collect();
    let slots = 0..active.len() as u32;
    let actions: Vec<TokenStream> = (model.clusters.iter().enumerate())
        .map(|(index, cluster)| action(index, cluster, &active, model.proper.is_some()))
        .collect();
    let tests = slots
        .clone()
        .zip(&indices)
        .map(|(slot, &index)| test(slot, &model.clusters[index], &active, &actions[index]));
    let fields: Vec<TokenStream> = active.iter().map(|component| field(component)).collect();
    Parts {
        tests: tests.collect(),
        on_time: quote!(#(__w::wake(&#fields, #slots, &mut self.agenda.__scan);)*),
        next: quote! {{
            let __next = __devs::Time::INFINITY;
            #(let __next = ::core::cmp::Ord::min(__next, __w::upcoming(&#fields, __cx.now()));)*
            __next
        }},
        actions,
    }
}

/// rustc shows every error about the component at its name, and so only once.
fn field(component: &Ident) -> TokenStream {
    quote_spanned!(near(component.span())=> self.#component)
}

fn action(index: usize, cluster: &Cluster, active: &[&Ident], is_proper: bool) -> TokenStream {
    let function = cluster.name();
    let arguments = cluster.parameters.iter().map(|parameter| {
        let (field, span) = (
            parameter.name.as_ref().map(field),
            near(parameter.name.as_ref().unwrap_or(function).span()),
        );
        match parameter.role {
            Role::Context => quote!(__cx),
            Role::Outputs => quote!(self.agenda.outputs()),
            Role::Value => quote!(::core::clone::Clone::clone(__message)),
            Role::Shared => quote_spanned!(span=> &#field),
            Role::Exclusive => quote_spanned!(span=> &mut #field),
        }
    });
    let call = quote_spanned!(near(function.span())=> Self::#function(#(#arguments),*));
    let own = field(function);
    let act = match cluster.active {
        Some(_) => quote! {
            let __next: __devs::Next = #call;
            __devs::world_view::Active::schedule(&mut #own, __next, __cx);
        },
        None => quote!(let () = #call;),
    };
    let is_influencee = |component: &Ident| {
        component == function || cluster.named(&[Role::Exclusive]).any(|(own, _)| own == component)
    };
    let admit = (0_u32..).zip(active).filter(|(_, component)| is_influencee(component)).map(
        |(slot, component)| {
            let (field, name) = (field(component), name(component));
            let proper = match is_proper && cluster.active.is_some() {
                true => quote!(::core::option::Option::Some(#name)),
                false => quote!(::core::option::Option::None),
            };
            quote!(__w::admit(&mut #field, #slot, #proper, &mut self.agenda.__scan);)
        },
    );
    quote! {
        #act
        #(#admit)*
        __w::acted(self, #index, ::core::option::Option::None)?;
    }
}

fn test(slot: u32, cluster: &Cluster, active: &[&Ident], action: &TokenStream) -> Test {
    let finder = finder_name(cluster);
    // A condition sees local states, and no time left.
    let bindings = influencers(cluster).map(|component| {
        let state = active.contains(&component).then(|| quote!(*));
        quote_spanned!(near(component.span())=> let #component = &#state __model.#component;)
    });
    let (condition, count) = match cluster.when.as_ref().map(|when| &when.condition) {
        Some(condition) => (quote!(#condition), quote!(self.agenda.__scan.count(__holds);)),
        None => (quote!(true), quote!()),
    };
    Test {
        finder: quote! {
            #[inline]
            fn #finder(__model: &Self) -> ::core::primitive::bool {
                #(#bindings)*
                #condition
            }
        },
        holds: quote!(self.agenda.__scan.is_due(#slot) && Self::#finder(self)),
        attempt: quote! {
            self.agenda.__scan.dismiss(#slot);
            self.agenda.__scan.is_due(#slot) && {
                let __holds = Self::#finder(self);
                #count
                if __holds {
                    self.agenda.__scan.take_turn(#slot);
                    #action
                }
                __holds
            }
        },
    }
}
