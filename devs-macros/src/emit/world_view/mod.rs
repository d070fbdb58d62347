//! The `Behavior` of a model with a world view. What differs between the views is in [`Parts`].

mod components;
mod conditions;
mod description;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Attribute, FnArg, Ident, ImplItem, ItemImpl, Pat, parse_quote};

use super::{always_inline, scope};
use crate::analyse::{Claim, Findings};
use crate::check::name;
use crate::check::world_view::words;
use crate::parse::world_view::{Cluster, View, WorldView};

/// In all of this code the `Context` is `__cx`, and `?` gives the transition's error.
struct Parts {
    /// For each cluster: runs its action, whose arguments are in scope, and follows its edges.
    actions: Vec<TokenStream>,
    /// For each slot.
    tests: Vec<Test>,
    /// Begins an internal transition.
    on_time: TokenStream,
    /// When the next internal transition is due.
    next: TokenStream,
}

struct Test {
    /// A function that contains the user's condition.
    finder: TokenStream,
    /// Whether it is true, for the members with the keys `__keys`.
    holds: TokenStream,
    /// Tests it, runs the action if it is true, and gives whether it did.
    attempt: TokenStream,
}

pub(crate) fn world_view(model: &WorldView, findings: &Findings) -> TokenStream {
    let Parts { actions, tests, on_time, next } = match model.view {
        Some(View::Conditions) => conditions::parts(model, findings),
        _ => components::parts(model),
    };
    let clusters = || model.clusters.iter().zip(&actions);
    let start = clusters().filter(|(cluster, _)| cluster.start.is_some()).map(|(_, action)| action);
    let (ports, receive): (Vec<_>, Vec<_>) =
        clusters().filter_map(|(cluster, action)| Some((cluster.input.as_ref()?, action))).unzip();
    let bags: Vec<Ident> = (0..ports.len()).map(|port| format_ident!("__port{port}")).collect();
    // rustc names any port that has no action, but only if the pattern seems to be the user's own.
    let each_port =
        quote_spanned!(model.item.impl_token.span=> __devs::Inputs::<Self> { #(#ports: #bags),* });
    let slots: Vec<u32> = (0..tests.len() as u32).collect();
    // A set of slots is a bit mask. The check stage allows at most 64 of them.
    let all_slots: u64 = slots.iter().map(|slot| 1 << slot).sum();
    let (finders, holds, attempts) = (
        tests.iter().map(|test| &test.finder),
        tests.iter().map(|test| &test.holds),
        tests.iter().map(|test| &test.attempt),
    );
    let narrows = findings.proofs.iter().any(|proof| proof.claim == Claim::OneMember);
    let has_sequels = !findings.sequels.is_empty();
    let (describe, measures) = (description::describe(model, findings), measures(model, all_slots));
    let (ty, inline) = (&model.item.self_ty, always_inline());
    let (parameters, _, bounds) = model.item.generics.split_for_impl();
    // `__settle` starts again from the first slot after every action, so the order of the slots is
    // their priority.
    let items = quote! {
        use __p::world_view as __w;
        use __w::Otherwise as _;

        #[automatically_derived]
        #[allow(unused_variables, irrefutable_let_patterns, unreachable_code, clippy::clone_on_copy)]
        impl #parameters #ty #bounds {
            #(#finders)*

            fn __on_start(&mut self, __cx: &mut __devs::Context) -> __devs::Result<()> {
                #(#start)*
                __w::start(self, #all_slots)?;
                __w::settle_apart(self, __cx)
            }

            #inline
            fn __on_time(&mut self, __cx: &mut __devs::Context) -> __devs::Result<()> {
                #on_time
                <Self as __devs::world_view::WorldView>::__settle(self, __cx)
            }

            #[inline]
            fn __on_input(&mut self, __input: &__devs::Inputs<Self>, __cx: &mut __devs::Context) -> __devs::Result<()> {
                let #each_port = __input;
                #(for __message in #bags {
                    if !self.agenda.__scan.has_ended() {
                        #receive
                        __w::settle_apart(self, __cx)?;
                    }
                })*
                ::core::result::Result::Ok(())
            }
        }

        #[automatically_derived]
        impl #parameters __devs::Behavior for #ty #bounds {
            fn start(&mut self, __cx: &mut __devs::Context) -> __devs::Next {
                self.agenda.__enter(__cx);
                let __outcome = self.__on_start(__cx);
                self.agenda.__answer(__outcome, #next)
            }

            #[inline]
            fn output(&self, __output: &mut __devs::Outputs<Self>) {
                self.agenda.__output(__output);
            }

            #inline
            fn internal(&mut self, __cx: &mut __devs::Context) -> __devs::Next {
                self.agenda.__enter_internal(__cx);
                let __outcome = self.__on_time(__cx);
                self.agenda.__answer(__outcome, #next)
            }

            #[inline]
            fn external(&mut self, __input: &__devs::Inputs<Self>, __cx: &mut __devs::Context) -> __devs::Next {
                self.agenda.__enter(__cx);
                let __outcome = self.__on_input(__input, __cx);
                self.agenda.__answer(__outcome, #next)
            }

            #[inline(never)]
            fn confluent(&mut self, __input: &__devs::Inputs<Self>, __cx: &mut __devs::Context) -> __devs::Next {
                let __first = <Self as __devs::Behavior>::internal(self, __cx);
                __cx.chain(__first, |__cx| <Self as __devs::Behavior>::external(self, __input, __cx))
            }

            #measures
        }

        #[automatically_derived]
        #[allow(unused, clippy::all)]
        impl #parameters __devs::world_view::WorldView for #ty #bounds {
            const __NARROWS: ::core::primitive::bool = #narrows;
            const __HAS_SEQUELS: ::core::primitive::bool = #has_sequels;

            fn scan_counts(&self) -> __devs::world_view::ScanCounts {
                self.agenda.__scan.counts()
            }

            fn __describe() -> __w::Description {
                #describe
            }

            #inline
            fn __scan(&mut self) -> &mut __w::Scan {
                &mut self.agenda.__scan
            }

            fn __holds(&self, __slot: ::core::primitive::u32, __keys: __w::Keys) -> ::core::primitive::bool {
                match __slot {
                    #(#slots => #holds,)*
                    _ => false,
                }
            }

            #inline
            fn __settle(&mut self, __cx: &mut __devs::Context) -> __devs::Result<()> {
                let mut __actions = 0;
                while self.agenda.__scan.has_pending() {
                    #(if self.agenda.__scan.is_pending(#slots) && { #attempts } {
                        __w::count_action(self, #slots, &mut __actions)?;
                        continue;
                    })*
                    break;
                }
                ::core::result::Result::Ok(())
            }
        }
    };
    let (item, generated) = (own_impl(model), scope(&model.options, items));
    quote!(#item #generated)
}

/// After a mistake: enough for the rest of the crate to compile.
pub(crate) fn stub(model: &WorldView) -> TokenStream {
    let (item, ty) = (own_impl(model), &model.item.self_ty);
    let (parameters, _, bounds) = model.item.generics.split_for_impl();
    let behavior = quote! {
        impl #parameters __devs::Behavior for #ty #bounds {}

        impl #parameters __devs::world_view::WorldView for #ty #bounds {
            fn scan_counts(&self) -> __devs::world_view::ScanCounts { __p::world_view::any() }
            fn __describe() -> __p::world_view::Description { __p::world_view::any() }
            fn __scan(&mut self) -> &mut __p::world_view::Scan { __p::world_view::any() }
            fn __holds(&self, _: u32, _: __p::world_view::Keys) -> bool { false }
            fn __settle(&mut self, _: &mut __devs::Context) -> __devs::Result<()> { __p::world_view::any() }
        }
    };
    let behavior = scope(&model.options, behavior);
    match model.item.trait_ {
        None => quote!(#[allow(unused)] #item #behavior),
        Some(_) => item.into_token_stream(),
    }
}

/// The user's `impl`. Its actions are inlined, and a parameter that the condition names counts as
/// used.
fn own_impl(model: &WorldView) -> ItemImpl {
    let mut item = model.item.clone();
    for item in &mut item.items {
        let ImplItem::Fn(function) = item else { continue };
        let cluster = model.clusters.iter().find(|cluster| *cluster.name() == function.sig.ident);
        let has_own_say =
            |own: &Attribute| own.path().is_ident("inline") || own.path().is_ident("cold");
        if cluster.is_some() && !function.attrs.iter().any(has_own_say) {
            let inline = always_inline();
            function.attrs.push(parse_quote!(#inline));
        }
        let named = words(cluster.and_then(|cluster| Some(&cluster.when.as_ref()?.condition)));
        for argument in &mut function.sig.inputs {
            if let FnArg::Typed(typed) = argument
                && matches!(&*typed.pat, Pat::Ident(plain) if named.contains(&name(&plain.ident)))
            {
                typed.attrs.push(parse_quote!(#[allow(unused_variables)]));
            }
        }
    }
    item
}

/// Hands on the two functions of `Behavior` that are the user's to write.
fn measures(model: &WorldView, all_slots: u64) -> TokenStream {
    let own = |wanted: &str| {
        model.functions().map(|own| &own.sig.ident).find(|own| *own == wanted).into_iter()
    };
    let (measure, reset) = (own("measure"), own("reset_measures"));
    quote! {
        #(fn measure(&self, __measures: &mut __devs::Measures) {
            Self::#measure(self, __measures);
        })*

        #(fn reset_measures(&mut self, __now: __devs::Time) {
            Self::#reset(self, __now);
            self.agenda.__scan.retest(#all_slots);
        })*
    }
}

fn finder_name(cluster: &Cluster) -> Ident {
    format_ident!("__when_{}", name(cluster.name()))
}
