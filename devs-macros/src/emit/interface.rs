//! The ports of a set of processes, or of a continuous model.

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

use super::ports::{PortItems, Ports, ports};
use super::{scope, static_generics};
use crate::parse::Options;

pub(crate) fn interface(item: &DeriveInput, options: &Options) -> TokenStream {
    let (ident, mut generics) = (&item.ident, static_generics(item));
    let Ports { definitions, model_items } = ports(item, options, &mut generics);
    let PortItems { types: [inputs, outputs], maps: [input_map, output_map] } = model_items;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let items = quote! {
        #definitions

        #[automatically_derived]
        impl #parameters __p::Interface for #ident #arguments #bounds {
            type Inputs = #inputs;
            type Outputs = #outputs;

            #[inline]
            fn __classify_input(__ports: &Self::Inputs, __visitor: &mut impl __p::ClassVisitor) {
                #input_map
            }

            #[inline]
            fn __classify_output(__ports: &Self::Outputs, __visitor: &mut impl __p::ClassVisitor) {
                #output_map
            }
        }
    };
    scope(options, items)
}
