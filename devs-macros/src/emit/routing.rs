//! The body of a coupled model's `__route`: all its checks of couplings, and all its routing.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{DeriveInput, Ident};

use super::agenda::{has_agenda, touch};
use super::links::{Ends, Link, empty_set};
use super::part::Part;
use super::{name_hash, near};
use crate::check::{CoupledPlan, Owner, Route, name};
use crate::parse::Coupled;

pub(super) fn routing(
    item: &DeriveInput,
    model: &Coupled,
    plan: &CoupledPlan<'_>,
    parts: &[Part],
) -> TokenStream {
    let sets = Sets { parts };
    let mut ends = Ends::default();
    let link = |route: &Route<'_>| (sets.sending(route.from), sets.receiving(route.to));
    let links: Vec<Link<'_>> = plan
        .routes
        .iter()
        .map(|route| {
            let (from, to) = link(route);
            ends.link(route.coupling, &from, &to)
        })
        .collect();

    ends.never_run(|ends| fed_checks(item, model, plan, &links, &sets, ends));

    let carry_from = |owner: Owner| {
        let routes: Vec<_> =
            plan.routes.iter().zip(&links).filter(|(route, _)| route.from == owner).collect();
        let carry = |(position, (route, link)): (usize, &(&Route<'_>, &Link<'_>))| {
            let port = name(&route.coupling.from.port);
            // Routes are sorted by sender and port, so only the next one can read this port again.
            // The last reader moves the messages, except from the parent's input, which is only
            // borrowed.
            let read_again = routes
                .get(position + 1)
                .is_some_and(|(next, _)| name(&next.coupling.from.port) == port);
            link.carry(
                &sets.sent(owner),
                &sets.received(route.to),
                owner != Owner::Parent && !read_again,
            )
        };
        let mut code: TokenStream = routes.iter().enumerate().map(carry).collect();
        if has_agenda(parts) {
            let receivers = routes.iter().filter_map(|(route, _)| match route.to {
                Owner::Component(index) => Some(index),
                Owner::Parent => None,
            });
            code.extend(
                receivers
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .map(|index| touch(index, &parts[index])),
            );
        }
        code
    };
    let from_parent = carry_from(Owner::Parent);
    let from_components = parts.iter().enumerate().map(|(index, part)| {
        let (slot, code) = (&part.slot, carry_from(Owner::Component(index)));
        (!code.is_empty()).then(|| match has_agenda(parts) {
            true => quote!(::core::option::Option::Some(#index) => { #code }),
            false => quote!(if __only.map_or(#slot.fired, |__only| __only == #index) { #code }),
        })
    });
    let from_components = match has_agenda(parts) {
        true => quote!(match __only { #(#from_components)* _ => {} }),
        false => quote!(#(#from_components)*),
    };
    quote! {
        #ends
        match __phase {
            __p::Routing::Output(__output, __only) => { #from_components }
            __p::Routing::Input(__input) => { #from_parent }
        }
    }
}

/// Checks that every input of a component, and every output of a `like` model, is fed.
fn fed_checks(
    item: &DeriveInput,
    model: &Coupled,
    plan: &CoupledPlan<'_>,
    links: &[Link<'_>],
    sets: &Sets<'_>,
    ends: &mut Ends,
) -> TokenStream {
    // An owner is checked for unfed ports only if all the couplings that mention it are sound.
    let mut mentions: Vec<(Owner, Ident)> = Vec::new();
    for (route, link) in plan.routes.iter().zip(links) {
        mentions.extend([(route.from, link.to.clone()), (route.to, link.to.clone())]);
    }
    for (owner, endpoint) in &plan.unfed {
        mentions.push((
            *owner,
            ends.target(&endpoint.component, &endpoint.port, &sets.receiving(*owner)),
        ));
    }
    let components = model
        .components
        .iter()
        .enumerate()
        .map(|(index, component)| (Owner::Component(index), &component.name));
    let parent = model.options.like.as_ref().map(|_| (Owner::Parent, &item.ident));
    let mut fed_checks = TokenStream::new();
    for (number, (owner, ident)) in components.chain(parent).enumerate() {
        if plan.excused_owners.contains(&owner) {
            continue;
        }
        // The marker implements `Feeds` for each port that is fed, and `__all_fed` requires that
        // for each port that exists. Only rustc knows both lists.
        let (span, marker) = (near(ident.span()), format_ident!("__Couplings{number}"));
        let mut checked = ends.define(span, quote!(__p::End::<#marker>::HERE));
        for (_, end) in mentions.iter().filter(|(mentioned, _)| *mentioned == owner) {
            checked = ends.define(span, quote!(__p::then(#end, #checked)));
        }
        let hashes = plan.fed_ports(owner).into_iter().map(|port| name_hash(&port));
        let set = sets.receiving(owner);
        fed_checks.extend(quote_spanned! {span=>
            enum #marker {}
            #(impl __p::Feeds<__p::Name<#hashes>> for #marker {})*
            #set.__all_fed(#checked);
        });
    }
    fed_checks
}

/// The bags on either side of a coupling: to check it with, and to carry its messages.
struct Sets<'a> {
    parts: &'a [Part],
}

impl Sets<'_> {
    fn sending(&self, owner: Owner) -> TokenStream {
        // Seen from inside, the parent's inputs send and its outputs receive. Only one of the two
        // is at hand in a phase, so the checks use an empty set of the same type.
        self.bags(owner, "output").unwrap_or_else(|| empty_set(quote!(__devs::Inputs<Self>)))
    }

    fn receiving(&self, owner: Owner) -> TokenStream {
        self.bags(owner, "input").unwrap_or_else(|| empty_set(quote!(__devs::Outputs<Self>)))
    }

    fn sent(&self, owner: Owner) -> TokenStream {
        self.bags(owner, "output").unwrap_or_else(|| quote!(*__input))
    }

    fn received(&self, owner: Owner) -> TokenStream {
        self.bags(owner, "input").unwrap_or_else(|| quote!(*__output))
    }

    fn bags(&self, owner: Owner, side: &str) -> Option<TokenStream> {
        let Owner::Component(index) = owner else { return None };
        let Part { slot, blamed, .. } = &self.parts[index];
        let side = Ident::new(side, blamed.span);
        Some(quote_spanned!(blamed.span=> #slot.#side))
    }
}
