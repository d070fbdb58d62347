//! A coupled model: its companion, which has a slot for each component, and the two phases.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{DeriveInput, Generics, Ident, parse_quote};

use super::agenda::{self, has_agenda};
use super::fire::fire;
use super::links::wire;
use super::part::Part;
use super::ports::{Ports, ports};
use super::protocol::{Protocol, phases, reach_fn};
use super::routing::routing;
use super::{Blamed, companion_name, scope, static_generics};
use crate::check::{CoupledPlan, name};
use crate::parse::{Coupled, Select};

pub(crate) fn coupled(item: &DeriveInput, model: &Coupled, plan: &CoupledPlan<'_>) -> TokenStream {
    let ident = &item.ident;
    let mut generics = static_generics(item);
    for (parameter, base) in &plan.implied_bounds {
        generics.make_where_clause().predicates.push(parse_quote!(#parameter: __devs::Like<#base>));
    }
    for parameter in &plan.portless {
        generics.make_where_clause().predicates.push(parse_quote!(#parameter: __devs::Model));
    }
    let Ports { definitions, model_items } = ports(item, &model.options, &mut generics);
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let parts: Vec<Part> = model
        .components
        .iter()
        .enumerate()
        .map(|(index, component)| Part::new(item, index, component))
        .collect();
    let companion = format_ident!("__{}", companion_name(item, "Coordinator"));
    let companion_items = companion_items(item, &companion, &generics, &parts);
    let fire = fire(plan, &parts);
    let routing = routing(item, model, plan, &parts);
    let always_inline = super::always_inline();
    let phases = if has_agenda(&parts) {
        phases(
            quote!(#[inline]),
            agenda::output_phase(model, plan, &parts),
            agenda::transition_phase(&parts),
        )
    } else {
        phases(quote!(#[inline]), output_phase(model, plan, &parts), transition_phase(&parts))
    };
    let reach = reach(&parts);
    let start = start(&companion, &parts);
    let children = parts.iter().map(|part @ Part { model, name, slot, .. }| {
        let companion = quote! {
            match __companion {
                ::core::option::Option::Some(__companion) => ::core::option::Option::Some(&#slot.companion),
                ::core::option::Option::None => ::core::option::Option::None,
            }
        };
        let node = part.call("node", quote!(&#model, #companion));
        quote!(__visit(__p::Segment::Field(#name), #node);)
    });
    let resets = parts.iter().map(|part @ Part { model, name, .. }| {
        part.try_call("reset_field", quote!(&mut #model, #name, __now))
    });
    let wires = plan.routes.iter().map(|route| {
        wire(
            route.coupling,
            &name(&route.coupling.from.component),
            &name(&route.coupling.to.component),
        )
    });
    let protocol = Protocol {
        stepping: quote! {
            type __Companion = #companion #arguments;

            fn __start(&mut self, mut __start: __p::Start<'_>) -> __devs::Result<Self::__Companion> {
                #start
            }

            #[inline(always)]
            fn __next(__companion: &Self::__Companion) -> __devs::Time {
                __companion.next
            }

            #phases
            #fire
            #reach

            fn __reset_measures(&mut self, __now: __devs::Time) -> __devs::Result<()> {
                #(#resets;)*
                ::core::result::Result::Ok(())
            }
        },
        reflection: quote! {
            fn __shape<'__a>(&'__a self, _: ::core::option::Option<&'__a Self::__Companion>) -> __p::Shape<'__a> {
                __p::Shape::Coupled { wires: &[#(#wires),*], exposes: ::core::option::Option::None }
            }

            fn __children<'__a>(
                &'__a self,
                __companion: ::core::option::Option<&'__a Self::__Companion>,
                __visit: &mut dyn ::core::ops::FnMut(__p::Segment, __p::Node<'__a>),
            ) {
                #(#children)*
            }
        },
        abstraction: TokenStream::new(),
    };
    let impls = protocol.impls(ident, &generics, model_items);
    // All routing is in one function, so that rustc checks each coupling once. It is inlined into
    // callers that pass a constant `Routing`, which leaves only the couplings that they need.
    let items = quote! {
        #definitions
        #companion_items

        impl #parameters #ident #arguments #bounds {
            #always_inline
            fn __route(
                __companion: &mut #companion #arguments,
                __phase: __p::Routing<'_, <Self as __devs::Model>::Inputs, <Self as __devs::Model>::Outputs>,
            ) {
                #routing
            }
        }

        #impls
    };
    scope(&model.options, items)
}

fn companion_items(
    item: &DeriveInput,
    companion: &Ident,
    generics: &Generics,
    parts: &[Part],
) -> TokenStream {
    let ident = &item.ident;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let fields = parts.iter().map(|Part { field, blamed: Blamed { span, as_component, .. }, .. }| {
        quote_spanned!(*span=> #field: __p::Slot<#as_component::Companion, #as_component::In, #as_component::Out>)
    });
    // `Clone` is written out because a derive would require it of the generic components, and not
    // just of their companions.
    let clones = parts.iter().map(|part @ Part { field, slot, .. }| {
        let clone = part.call("clone_field", quote!(&#slot));
        quote!(#field: #clone)
    });
    let agenda = has_agenda(parts).then(|| quote!(agenda: __p::Agenda,));
    let agenda_clone =
        has_agenda(parts).then(|| quote!(agenda: ::core::clone::Clone::clone(&self.agenda),));
    quote! {
        pub struct #companion #parameters #bounds {
            #(#fields,)*
            #agenda
            next: __devs::Time,
            model: ::core::marker::PhantomData<fn() -> #ident #arguments>,
        }

        impl #parameters ::core::clone::Clone for #companion #arguments #bounds {
            fn clone(&self) -> Self {
                let __companion = self;
                Self { #(#clones,)* #agenda_clone next: self.next, model: self.model }
            }
        }
    }
}

/// The companion is put together in a closure, whose large frame is thus not on the stack while
/// the components start.
fn start(companion: &Ident, parts: &[Part]) -> TokenStream {
    let started = |part: &Part| format_ident!("__{}", part.field, span = part.blamed.span);
    let starts = parts.iter().map(|part @ Part { model, name, .. }| {
        let call = part.try_call("start_field", quote!(&mut #model, #name, &mut __start));
        let started = started(part);
        quote_spanned!(part.blamed.span=> let #started = #call;)
    });
    let fields = parts.iter().map(|part @ Part { field, .. }| {
        let started = started(part);
        quote_spanned!(part.blamed.span=> #field: *#started)
    });
    let agenda = has_agenda(parts).then(|| quote!(agenda: __p::Agenda::new(&[]),));
    let reschedule = reschedule(parts);
    quote! {
        #(#starts)*
        let __assemble = move || -> __devs::Result<Self::__Companion> {
            let mut __companion: Self::__Companion = #companion {
                #(#fields,)*
                #agenda
                next: __devs::Time::INFINITY,
                model: ::core::marker::PhantomData,
            };
            #reschedule
            ::core::result::Result::Ok(__companion)
        };
        __p::apart(__assemble)
    }
}

/// Works out from all components when the model is due.
fn reschedule(parts: &[Part]) -> TokenStream {
    let next = parts.iter().map(Part::next);
    if has_agenda(parts) {
        quote! {
            __companion.agenda = __p::Agenda::new(&[#(#next),*]);
            __companion.next = __companion.agenda.next();
        }
    } else {
        quote! {
            __companion.next = __devs::Time::INFINITY;
            #(__companion.next = __p::earlier(__companion.next, #next);)*
        }
    }
}

fn reach(parts: &[Part]) -> TokenStream {
    let reaches = parts.iter().map(|part @ Part { model, slot, name, .. }| {
        part.try_call(
            "reach_field",
            quote!(&mut #model, &mut #slot, #name, __path, __change, __step),
        )
    });
    let reschedule = reschedule(parts);
    reach_fn(quote!(#(#reaches;)* #reschedule ::core::result::Result::Ok(())))
}

fn output_phase(model: &Coupled, plan: &CoupledPlan<'_>, parts: &[Part]) -> TokenStream {
    let (next, priority) = (parts.iter().map(Part::next), &plan.priority);
    let choose = match &model.options.select {
        Some(Select::Function(select)) => {
            let names = parts.iter().map(|part| &part.name);
            quote!(__p::Choice::by_function(&*self, [#(#names),*], &[#(#next),*], __step.now(), #select)?)
        }
        _ => quote!(__p::Choice::by_priority(&[#(#priority),*], &[#(#next),*], __step.now())),
    };
    // Routing follows all outputs and goes by field order, which fixes the order in each bag.
    let outputs = parts.iter().enumerate().map(|(index, part @ Part { model, slot, name, .. })| {
        part.try_call(
            "output_field",
            quote!(&mut #model, &mut #slot, #name, __choice.allows(#index), __step),
        )
    });
    quote! {
        let __choice = if __step.is_classic() { #choose } else { __p::Choice::ALL };
        #(#outputs;)*
        Self::__route(__companion, __p::Routing::Output(__output, ::core::option::Option::None));
        ::core::result::Result::Ok(())
    }
}

fn transition_phase(parts: &[Part]) -> TokenStream {
    // Every component is visited: `transition_field` skips an idle one, but still returns its next
    // time for the minimum.
    let transitions = parts.iter().map(|part @ Part { model, slot, name, .. }| {
        part.try_call("transition_field", quote!(&mut #model, &mut #slot, #name, __step))
    });
    quote! {
        Self::__route(__companion, __p::Routing::Input(__input));
        let __next = __devs::Time::INFINITY;
        #(let __next = __p::earlier(__next, #transitions);)*
        __companion.next = __next;
        ::core::result::Result::Ok(())
    }
}
