//! The action clusters of a Condition Specification.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Ident;
use syn::spanned::Spanned;

use super::{Parts, Test, finder_name};
use crate::analyse::Findings;
use crate::check::name;
use crate::emit::near;
use crate::parse::world_view::{Cluster, Role, When, WorldView};

pub(super) fn parts(model: &WorldView, findings: &Findings) -> Parts {
    let clusters = model.clusters.iter().enumerate();
    let actions: Vec<TokenStream> = clusters
        .clone()
        .map(|(index, cluster)| action(index, cluster, findings.clusters[index].member.as_deref()))
        .collect();
    let slots = model.slots();
    let tests = (0..).zip(&slots).filter_map(|(slot, &index)| {
        let cluster = &model.clusters[index];
        Some(test(slot, cluster, cluster.when.as_ref()?, &actions[index]))
    });
    let arms = clusters.filter_map(|(index, cluster)| {
        let pattern = cluster.alarm.as_ref()?;
        Some(match (0_u32..).zip(&slots).find(|(_, own)| **own == index) {
            // An alarm with a condition does not act yet. It waits in its slot for the scan.
            Some((slot, _)) => quote!(#pattern => self.agenda.__wait(#slot, __alarm),),
            None => {
                let action = &actions[index];
                quote!(#pattern => { #action })
            }
        })
    });
    let has_waits = slots.iter().any(|&index| model.clusters[index].alarm.is_some());
    let alarm =
        if has_waits { quote!(::core::clone::Clone::clone(&__alarm)) } else { quote!(__alarm) };
    let on_time = quote! {
        if let ::core::option::Option::Some(__alarm) = self.agenda.__ring() {
            // So that rustc names any alarm that has no action, or two.
            #[deny(unreachable_patterns)]
            match #alarm {
                #(#arms)*
            }
        }
    };
    Parts { tests: tests.collect(), on_time, next: quote!(self.agenda.__next_alarm()), actions }
}

fn action(index: usize, cluster: &Cluster, member: Option<&str>) -> TokenStream {
    let function = cluster.name();
    let value =
        |own: &Option<Ident>| if cluster.input.is_some() { quote!(__value) } else { quote!(#own) };
    let arguments = cluster.parameters.iter().map(|parameter| match parameter.role {
        Role::Context => quote!(__cx),
        _ => value(&parameter.name),
    });
    let message = cluster
        .input
        .as_ref()
        .map(|_| quote!(let __value = ::core::clone::Clone::clone(__message);));
    let key = match cluster.named(&[Role::Value]).find(|(own, _)| Some(&*name(own)) == member) {
        Some((_, parameter)) => {
            let (ty, value) = (&parameter.ty, value(&parameter.name));
            quote!(__w::probe_type::<#ty, _>(()).key(&#value))
        }
        None => quote!(::core::option::Option::None),
    };
    let end = cluster.stop.as_ref().map(|_| quote!(self.agenda.__end(__cx);));
    let call =
        quote_spanned!(near(function.span())=> let () = Self::#function(self, #(#arguments),*););
    quote! {
        #message
        let __key = #key;
        #call
        #end
        __w::acted(self, #index, __key)?;
    }
}

fn test(slot: u32, cluster: &Cluster, when: &When, action: &TokenStream) -> Test {
    let (names, types): (Vec<_>, Vec<_>) =
        cluster.named(&[Role::Value]).map(|(own, parameter)| (own, &parameter.ty)).unzip();
    // The condition sees the `self` of the user's function, which a `macro_rules` may have made.
    let this = cluster.function.sig.receiver().map(|receiver| &receiver.self_token);
    let (finder, condition) = (finder_name(cluster), &when.condition);
    let mut search = quote! {
        let __holds: ::core::primitive::bool = #condition;
        if __holds {
            return ::core::option::Option::Some((__position, #(#names,)*));
        }
    };
    if let Some((variable, collection)) = &when.some {
        let keys = quote!(::core::clone::Clone::clone(&__keys));
        let members =
            quote_spanned!(near(collection.span())=> __w::Members::members(&#collection, #keys));
        search = quote!(for #variable in #members { #search });
    }
    search = match &cluster.alarm {
        Some(pattern) => quote! {
            for (__position, __alarm) in #this.agenda.__waiting(#slot) {
                if let #pattern = ::core::clone::Clone::clone(__alarm) { #search }
            }
        },
        None => quote!(let __position = 0; #search),
    };
    // A slot stays pending after its action, as the condition may be true again. It is dismissed
    // here when a search finds nothing, or was narrowed to a single member.
    let (keys, before, after) = match (&when.some, &cluster.alarm) {
        (Some(_), None) => (
            quote!(self.agenda.__scan.keys(#slot)),
            quote!(self.agenda.__scan.dismiss_members(#slot, __found.is_some());),
            None,
        ),
        (_, alarm) => (
            quote!(__w::ALL_KEYS),
            quote!(if __found.is_none() { self.agenda.__scan.dismiss(#slot); }),
            alarm.as_ref().map(|_| quote!(self.agenda.__stop_waiting(__position);)),
        ),
    };
    Test {
        finder: quote! {
            #[inline]
            fn #finder(&#this, __keys: __w::Keys) -> ::core::option::Option<(::core::primitive::usize, #(#types,)*)> {
                #search
                ::core::option::Option::None
            }
        },
        holds: quote!(self.#finder(__keys).is_some()),
        attempt: quote! {
            let __found = self.#finder(#keys);
            self.agenda.__scan.count(__found.is_some());
            #before
            if let ::core::option::Option::Some((__position, #(#names,)*)) = __found {
                #after
                #action
                true
            } else {
                false
            }
        },
    }
}
