//! All four derives where generated code can take nothing for granted: `devs-core` has another
//! name, there is no prelude, names are raw or shadowed, and every warning is an error.

#![no_implicit_prelude]
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, unreachable_pub, missing_debug_implementations)]
#![deny(unused_qualifications, unused_results, elided_lifetimes_in_paths, clippy::pedantic)]

/// Takes over every name that careless generated code might rely on.
macro_rules! shadow_everything {
    () => {
        shadow_everything!(types: Option Result Ok Err Some None Box Vec Default Clone Debug Sized
            Model Ports Bag Time PhantomData bool usize str u64);
        shadow_everything!(modules: core std devs_core member neighbor controller first out);
    };
    (types: $($name:ident)*) => {
        $(#[allow(dead_code, non_camel_case_types)] struct $name;)*
    };
    (modules: $($name:ident)*) => {
        $(mod $name {})*
    };
}

pub mod models;
