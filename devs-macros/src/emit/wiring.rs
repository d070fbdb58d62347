use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{DeriveInput, Expr, Generics, Ident, Type, parse_quote};

use super::links::{Ends, empty_set, optional, wire};
use super::{Blamed, near, scope, static_generics};
use crate::check::{WiringPlan, name};
use crate::parse::{Coupling, Wiring};

/// A member or a controller: the type that the impl is for, and the types of its bags.
struct Party {
    model: TokenStream,
    inputs: TokenStream,
    outputs: TokenStream,
}

impl Party {
    /// With a `parameter`, the impl is for any model with the ports of `base`.
    fn new(base: &Type, parameter: Option<Ident>, generics: &mut Generics) -> Self {
        let Blamed { span, model, .. } = Blamed::new(base);
        let (inputs, outputs) = (
            quote_spanned!(span=> <#model as __devs::Model>::Inputs),
            quote_spanned!(span=> <#model as __devs::Model>::Outputs),
        );
        let Some(parameter) = parameter else { return Self { model, inputs, outputs } };
        generics.params.push(parse_quote!(#parameter: __devs::Like<#base>));
        Self { model: quote!(#parameter), inputs, outputs }
    }
}

pub(crate) fn wiring(item: &DeriveInput, wiring: &Wiring, plan: &WiringPlan<'_>) -> TokenStream {
    let ident = &item.ident;
    let (_, arguments, _) = item.generics.split_for_impl();
    let mut generics = static_generics(item);
    // A function that adds members makes them of one type.
    let edits = !plan.editing_inputs.is_empty() || !plan.editing_outputs.is_empty();
    let member =
        Party::new(&wiring.member, (!edits).then(|| format_ident!("__Member")), &mut generics);
    let Party { model, inputs, outputs } = &member;
    let (parameters, _, bounds) = generics.split_for_impl();

    let wires = plan.links.iter().map(|link| wire(link, "member", "neighbor"));
    let labels = plan.links.iter().map(|link| optional(link.to.label.as_ref()));
    let names =
        |ports: &[(&Ident, &Expr)]| ports.iter().map(|(port, _)| name(port)).collect::<Vec<_>>();
    let (addressed, editing) = (names(&plan.addresses), names(&plan.editing_inputs));
    let addresses = plan.addresses.iter().map(|(_, function)| function);
    let has_editing_outputs = !plan.editing_outputs.is_empty();
    let always_inline = super::always_inline();
    let select = optional(plan.select);
    let link = carry(&plan.links);
    let special_inputs = show(
        &[("addressed", &plan.addresses), ("editing", &plan.editing_inputs)],
        inputs,
        Ends::target,
    );
    let editing_outputs = show(&[("editing", &plan.editing_outputs)], outputs, Ends::source);
    let control = wiring
        .options
        .controller
        .as_ref()
        .map(|controller| control(item, controller, &member, generics.clone(), plan));
    let items = quote! {
        #[automatically_derived]
        impl #parameters __devs::group::Wiring<#model> for #ident #arguments #bounds {
            const __LINKS: &'static [__p::Wire] = &[#(#wires),*];
            const __LABELS: &'static [::core::option::Option<::core::primitive::usize>] = &[#(#labels),*];
            const __ADDRESSED: &'static [&'static ::core::primitive::str] = &[#(#addressed),*];
            const __ADDRESSES: &'static [&'static ::core::primitive::str] = &[#(::core::stringify!(#addresses)),*];
            const __EDITING_INPUTS: &'static [&'static ::core::primitive::str] = &[#(#editing),*];
            const __HAS_EDITING_OUTPUTS: ::core::primitive::bool = #has_editing_outputs;
            const __SELECT: ::core::option::Option<__p::SelectMember> = #select;

            #always_inline
            fn __link(__output: &#outputs, __label: ::core::primitive::usize, __input: &mut #inputs) {
                #link
            }

            #always_inline
            fn __special_inputs(__visitor: &mut impl __p::SpecialInputs<#model>) {
                #special_inputs
            }

            #[inline]
            fn __editing_outputs(__visitor: &mut impl __p::EditingPorts<#model, #outputs>) {
                #editing_outputs
            }
        }

        #control
    };
    scope(&wiring.options, items)
}

fn control(
    item: &DeriveInput,
    controller: &Type,
    member: &Party,
    mut generics: Generics,
    plan: &WiringPlan<'_>,
) -> TokenStream {
    let (ident, (_, arguments, _)) = (&item.ident, item.generics.split_for_impl());
    let Party { model, inputs, outputs } =
        Party::new(controller, Some(format_ident!("__Controller")), &mut generics);
    let Party { model: member, inputs: member_inputs, outputs: member_outputs } = member;
    let (parameters, _, bounds) = generics.split_for_impl();
    let commands = plan.commands.iter().map(|coupling| wire(coupling, "controller", "members"));
    let reports = plan.reports.iter().map(|coupling| wire(coupling, "members", "controller"));
    let (command, report) = (carry(&plan.commands), carry(&plan.reports));
    quote! {
        #[automatically_derived]
        impl #parameters __devs::group::Control<#model, #member> for #ident #arguments #bounds {
            const __CONTROL_WIRES: &'static [__p::Wire] = &[#(#commands,)* #(#reports,)*];

            #[inline]
            fn __command(__output: &#outputs, __input: &mut #member_inputs) {
                #command
            }

            #[inline]
            fn __report(__output: &#member_outputs, __input: &mut #inputs) {
                #report
            }
        }
    }
}

/// Carries messages from `__output` to `__input`.
fn carry(couplings: &[&Coupling]) -> TokenStream {
    let mut ends = Ends::default();
    // Messages are never moved here: the same output may go on to other members, or out of the
    // group.
    let statement = |coupling: &&Coupling| {
        let code = ends.link(coupling, &quote!(__output), &quote!(__input)).carry(
            &quote!(*__output),
            &quote!(*__input),
            false,
        );
        match &coupling.to.label {
            Some(label) => quote!(if __label == #label { #code }),
            None => code,
        }
    };
    let statements: TokenStream = couplings.iter().map(statement).collect();
    quote!(#ends #statements)
}

type PortFunctions<'a> = Vec<(&'a Ident, &'a Expr)>;

/// Calls a method of `__visitor` with each port and its function.
fn show(
    lists: &[(&str, &PortFunctions<'_>)],
    set: &TokenStream,
    check: fn(&mut Ends, &Ident, &Ident, &TokenStream) -> Ident,
) -> TokenStream {
    let (mut ends, mut calls) = (Ends::default(), TokenStream::new());
    for (method, ports) in lists {
        for (port, function) in *ports {
            let (span, end) = (
                near(function.span()),
                check(&mut ends, &format_ident!("member"), port, &empty_set(set.clone())),
            );
            let method = Ident::new(method, span);
            calls.extend(quote_spanned!(span=> __visitor.#method(#end, #function);));
        }
    }
    quote!(#ends #calls)
}
