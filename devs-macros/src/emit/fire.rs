//! A coupled model's step when it gets no input, with code of its own for each component that may
//! be the only one due.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::part::Part;
use super::protocol::fire_fn;
use crate::check::{CoupledPlan, Owner};

pub(super) fn fire(plan: &CoupledPlan<'_>, parts: &[Part]) -> Option<TokenStream> {
    if super::agenda::has_agenda(parts) {
        return None;
    }
    let influences: BTreeSet<(usize, usize)> = plan
        .routes
        .iter()
        .filter_map(|route| match (route.from, route.to) {
            (Owner::Component(from), Owner::Component(to)) => Some((from, to)),
            _ => None,
        })
        .collect();
    let (next, indices) = (parts.iter().map(Part::next).collect::<Vec<_>>(), 0..parts.len());
    // Without couplings between components, the general case is as fast.
    let alone = (0..parts.len()).filter(|_| !influences.is_empty()).map(|index| {
        let (due, fire) = (1_u32 << index, call(&parts[index], "fire_field"));
        let receivers = influences.iter().filter(|(from, _)| *from == index).map(|(_, to)| call(&parts[*to], "receive_field"));
        quote! {
            #due => {
                #fire;
                Self::__route(__companion, __p::Routing::Output(__output, ::core::option::Option::Some(#index)));
                #(#receivers;)*
            }
        }
    });
    let several = several(parts, &influences);
    // `__due` has a bit for each component that is due. A single bit selects an arm that knows the
    // sender and its possible receivers, and routes and advances only those.
    let body = quote! {
        let __due = 0_u32 #(| ((#next == __step.now()) as ::core::primitive::u32) << #indices)*;
        match __due {
            #(#alone)*
            _ => { #several }
        }
        __companion.next = __devs::Time::INFINITY;
        #(__companion.next = __p::earlier(__companion.next, #next);)*
        ::core::result::Result::Ok(())
    };
    Some(fire_fn(quote!(#[inline]), body))
}

/// A component that no sibling feeds can still take both phases at once.
fn several(parts: &[Part], influences: &BTreeSet<(usize, usize)>) -> TokenStream {
    let (mut outputs, mut transitions) = (TokenStream::new(), TokenStream::new());
    for (index, part @ Part { model, slot, name, .. }) in parts.iter().enumerate() {
        if influences.iter().any(|(_, to)| *to == index) {
            let output =
                part.try_call("output_field", quote!(&mut #model, &mut #slot, #name, true, __step));
            let transition = call(part, "transition_field");
            outputs.extend(quote!(#output;));
            transitions.extend(quote!(#transition;));
        } else {
            let (due, fire) = (1_u32 << index, call(part, "fire_field"));
            // `fired` tells `__route` to carry its output. No `transition_field` follows to clear
            // the flag, so that is done here.
            outputs.extend(quote!(if __due & #due != 0 { #slot.fired = true; #fire; }));
            transitions.extend(quote!(#slot.fired = false;));
        }
    }
    quote! {
        #outputs
        Self::__route(__companion, __p::Routing::Output(__output, ::core::option::Option::None));
        #transitions
    }
}

fn call(part @ Part { model, slot, name, .. }: &Part, function: &str) -> TokenStream {
    part.try_call(function, quote!(&mut #model, &mut #slot, #name, __step))
}
