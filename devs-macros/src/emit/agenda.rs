//! The phases of a large coupled model, which visit only the components on its agenda.

use proc_macro2::TokenStream;
use quote::quote;

use super::part::Part;
use crate::check::CoupledPlan;
use crate::parse::{Coupled, Select};

/// Up to this many, looking at every component is faster than keeping an agenda.
const MOST_WITHOUT_AGENDA: usize = 16;

pub(super) fn has_agenda(parts: &[Part]) -> bool {
    parts.len() > MOST_WITHOUT_AGENDA
}

pub(super) fn output_phase(model: &Coupled, plan: &CoupledPlan<'_>, parts: &[Part]) -> TokenStream {
    let keep_one = if let Some(Select::Function(select)) = &model.options.select {
        let names = parts.iter().map(|part| &part.name);
        quote!(keep_by_function(&*self, &[#(#names),*], #select)?)
    } else {
        let ranks = (0..parts.len()).map(|index| {
            plan.priority.iter().position(|first| *first == index).unwrap_or(usize::MAX)
        });
        quote!(keep_by_rank(&[#(#ranks),*]))
    };
    let outputs = dispatch(parts, |part @ Part { model, slot, name, .. }| {
        part.try_call("output_field", quote!(&mut #model, &mut #slot, #name, true, __step))
    });
    quote! {
        __companion.agenda.begin();
        if __step.is_classic() {
            __companion.agenda.#keep_one;
        }
        for __position in 0..__companion.agenda.fire() {
            let __index = __companion.agenda.at(__position);
            #outputs
            Self::__route(__companion, __p::Routing::Output(&mut *__output, ::core::option::Option::Some(__index)));
        }
        ::core::result::Result::Ok(())
    }
}

pub(super) fn transition_phase(parts: &[Part]) -> TokenStream {
    let transitions = dispatch(parts, |part @ Part { model, slot, name, .. }| {
        part.try_call("transition_field", quote!(&mut #model, &mut #slot, #name, __step))
    });
    quote! {
            if !__devs::Ports::is_empty(__input) {
    Self::__route(__companion, __p::Routing::Input(__input));
    }
            for __position in 0..__companion.agenda.sort() {
                let __index = __companion.agenda.at(__position);
                let __next = #transitions;
                __companion.agenda.set(__index, __next);
            }
            __companion.next = __companion.agenda.end();
            ::core::result::Result::Ok(())
        }
}

/// Puts the component on the agenda if anything has reached it.
pub(super) fn touch(index: usize, part @ Part { slot, .. }: &Part) -> TokenStream {
    let has_input = part.call("has_input", quote!(&#slot));
    quote!(if #has_input { __companion.agenda.touch(#index); })
}

fn dispatch(parts: &[Part], call: impl Fn(&Part) -> TokenStream) -> TokenStream {
    let (indices, calls) = (0..parts.len(), parts.iter().map(call));
    quote! {
        match __index {
            #(#indices => #calls,)*
            _ => ::core::unreachable!(),
        }
    }
}
