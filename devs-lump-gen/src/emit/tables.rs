//! The constant tables of a generated model.

use devs_core::lump::v1;
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use syn::Ident;

use super::names::{constant, gist};
use crate::automaton::AutomatonTables;
use crate::evidence::Frame;
use crate::passage::PassageTables;

fn number(value: impl Into<u64>) -> Literal {
    Literal::u64_unsuffixed(value.into())
}

pub(super) fn frame(frame: &Frame) -> TokenStream {
    let [inputs, outputs] = frame
        .ports
        .0
        .each_ref()
        .map(|ports| ports.iter().map(|(name, message)| quote!((#name, #message))));
    let rates = frame.rates.iter().map(|(low, high)| {
        let [low, high] = [*low, *high].map(Literal::f64_unsuffixed);
        quote!((#low, #high))
    });
    quote! {
        pub(super) const FRAME: Frame<'static> = Frame { inputs: &[#(#inputs),*], outputs: &[#(#outputs),*], rates: &[#(#rates),*] };
    }
}

pub(super) fn automaton(tables: &AutomatonTables) -> TokenStream {
    let AutomatonTables { states, inputs, outputs, .. } = tables;
    let state_names: Vec<Ident> =
        states.iter().enumerate().map(|(index, name)| constant("S", index, &gist(name))).collect();
    let input_names: Vec<Ident> =
        inputs.iter().enumerate().map(|(index, name)| constant("ON", index, name)).collect();
    let (state_numbers, input_numbers) = ((0_u32..).map(number), (v1::FIRST_INPUT..).map(number));
    let transitions = tables.transitions.iter().map(
        |&(from, cause, below, weight, to, schedule, first, count)| {
            let (from, to) = (&state_names[from as usize], &state_names[to as usize]);
            let cause = match cause {
                v1::START => quote!(START),
                v1::INTERNAL => quote!(INTERNAL),
                input => input_names[(input - v1::FIRST_INPUT) as usize].to_token_stream(),
            };
            let below = if below == v1::ALWAYS {
                quote!(ALWAYS)
            } else {
                number(below).into_token_stream()
            };
            let schedule = match schedule {
                v1::PASSIVATE => quote!(PASSIVATE),
                v1::HOLD => quote!(HOLD),
                _ => quote!(CONTINUE),
            };
            let (weight, first, count) = (number(weight), number(first), number(count));
            quote!((#from, #cause, #below, #weight, #to, #schedule, #first, #count))
        },
    );
    let (holds, sent) = (
        tables.samples.iter().map(|sample| number(sample.0)),
        tables.samples.iter().map(|sample| number(sample.1)),
    );
    quote! {
        pub(super) static TABLES: Automaton<'static> =
            Automaton { frame: FRAME, states: STATES, inputs: INPUTS, transitions: TRANSITIONS, samples: SAMPLES, outputs: OUTPUTS };

        #(const #state_names: u32 = #state_numbers;)*
        /// What each of those states is.
        static STATES: &[&str] = &[#(#states),*];

        #(const #input_names: u32 = #input_numbers;)*
        /// What each of those inputs is.
        static INPUTS: &[&str] = &[#(#inputs),*];

        /// From, cause, end of the interval of elapsed time, weight, to, schedule, first sample, samples.
        static TRANSITIONS: &[Transition] = &[#(#transitions),*];

        /// A hold in billionths of a unit, and what is sent before it.
        static SAMPLES: &[(u64, u32)] = &[#((#holds, #sent)),*];

        /// Ports with their messages.
        static OUTPUTS: &[&str] = &[#(#outputs),*];
    }
}

pub(super) fn passage(tables: &PassageTables) -> TokenStream {
    let PassageTables { classes, restarts, .. } = tables;
    let class_names: Vec<Ident> =
        classes.iter().enumerate().map(|(index, name)| constant("CLASS", index, name)).collect();
    let (class_numbers, most_inside) =
        ((v1::ANY_JOB + 1..).map(number), number(tables.most_inside));
    let exits = tables.exits.iter().map(|&(class, inside, port, weight, first, count)| {
        let class = class
            .checked_sub(v1::ANY_JOB + 1)
            .map_or(quote!(ANY_JOB), |index| class_names[index as usize].to_token_stream());
        let (inside, port, weight, first, count) =
            (number(inside), number(port), number(weight), number(first), number(count));
        quote!((#class, #inside, #port, #weight, #first, #count))
    });
    let times = tables.times.iter().copied().map(number);
    quote! {
        pub(super) static TABLES: Passage<'static> =
            Passage { frame: FRAME, classes: CLASSES, restarts: #restarts, most_inside: #most_inside, exits: EXITS, times: TIMES };

        #(const #class_names: u32 = #class_numbers;)*
        /// What each of those classes is.
        static CLASSES: &[&str] = &[#(#classes),*];

        /// Class, from this many jobs inside on, output, weight, first time, times.
        static EXITS: &[Exit] = &[#(#exits),*];

        /// In billionths of a unit.
        static TIMES: &[u64] = &[#(#times),*];
    }
}
