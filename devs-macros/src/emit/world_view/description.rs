//! The findings as tables, and their assumptions as questions to rustc.

use std::collections::BTreeSet;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::Type;

use crate::analyse::{
    Access, Assumption, Class, Facts, Findings, Index, Needs, Place, Proof, Sequel, Subject, Term,
};
use crate::check::name;
use crate::parse::world_view::{Cluster, WorldView};

pub(super) fn describe(model: &WorldView, findings: &Findings) -> TokenStream {
    let of_clusters =
        findings.clusters.iter().flat_map(|facts| [&facts.writes_need, &facts.reads_need]);
    let needs = of_clusters.chain(findings.proofs.iter().map(|proof| &proof.needs));
    let needs = needs.chain(findings.sequels.iter().map(|sequel| &sequel.needs));
    // Each distinct assumption is put to rustc once. Findings refer to it by its index in this
    // sorted list.
    let assumptions: Vec<&Assumption> =
        needs.flatten().collect::<BTreeSet<_>>().into_iter().collect();
    let numbered = |needs: &Needs| {
        let numbers = needs.iter().map(|need| assumptions.partition_point(|other| *other < need));
        quote!(&[#(#numbers),*])
    };
    let cluster = |(cluster, facts): (&Cluster, &Facts)| {
        let Facts { schedules, untouched, variables, .. } = facts;
        let (writes_need, reads_need) = (numbered(&facts.writes_need), numbered(&facts.reads_need));
        let name = name(cluster.name());
        let (starts, stops, is_tested) =
            (cluster.start.is_some(), cluster.stop.is_some(), cluster.when.is_some());
        quote!(__w::Cluster {
            name: #name,
            starts: #starts,
            stops: #stops,
            is_tested: #is_tested,
            schedules: &[#(#schedules),*],
            untouched: #untouched,
            writes_need: #writes_need,
            reads_need: #reads_need,
            variables: [#(#variables),*],
        })
    };
    let proof = |Proof { from, slot, claim, rule, needs }: &Proof| {
        let [claim, rule] =
            [format!("{claim:?}"), format!("{rule:?}")].map(|word| format_ident!("{word}"));
        let needs = numbered(needs);
        quote!(__w::Proof {
            from: #from,
            slot: #slot,
            claim: __w::Claim::#claim,
            rule: __devs::world_view::Rule::#rule,
            needs: #needs,
        })
    };
    let sequels = findings.sequels.iter().map(|Sequel { event, from, slot, needs }| {
        let needs = numbered(needs);
        quote!(__w::Sequel { event: #event, from: #from, slot: #slot, needs: #needs })
    });
    let clusters = model.clusters.iter().zip(&findings.clusters).map(cluster);
    let (proofs, slots) = (findings.proofs.iter().map(proof), model.slots());
    let questions = assumptions.iter().map(|assumption| question(assumption));
    let title = match &*model.item.self_ty {
        Type::Path(path) => path.path.segments.last().map(|last| name(&last.ident)),
        _ => None,
    };
    let title = title.unwrap_or_else(|| model.item.self_ty.to_token_stream().to_string());
    quote!(__w::Description {
        name: #title,
        clusters: &[#(#clusters),*],
        slots: &[#(#slots),*],
        proofs: &[#(#proofs),*],
        sequels: &[#(#sequels),*],
        holds: ::core::convert::From::from([#(#questions),*]),
    })
}

fn question(assumption: &Assumption) -> TokenStream {
    match assumption {
        Assumption::Is(class, subject) => {
            let (negation, class) = match class {
                Class::Direct => (quote!(!), format_ident!("Pointer")),
                _ => (quote!(), format_ident!("{}", format!("{class:?}"))),
            };
            let probe = match subject {
                Subject::Place(place) => probe(place, quote!(__w::#class)),
                Subject::Type(ty) => quote!(__w::probe_type::<#ty, _>(__w::#class)),
                Subject::Constant(name) => quote!(__w::probe_value(&#name, __w::#class)),
            };
            quote!(#negation #probe.holds())
        }
        // The user may have written `a > b`, for types that have no `b < a`.
        Assumption::Gives(Term::Apply(operator, sides), outcome) if &**operator != "==" => {
            let ([left, right], or_equal) =
                ([&sides[0], &sides[1]].map(constant), &**operator == "<=");
            quote!(__w::Sides(&#left, &#right).is_less(#or_equal) == ::core::option::Option::Some(#outcome))
        }
        Assumption::Gives(test, outcome) => {
            let test = constant(test);
            quote!((#test) == #outcome)
        }
        Assumption::Differ(place, one, other) => {
            let (probe, one, other) = (probe(place, quote!(())), constant(one), constant(other));
            quote!(#probe.pair(&#one, &#other).holds())
        }
    }
}

fn probe(place: &Place, class: TokenStream) -> TokenStream {
    let steps = place.0.iter().map(|step| match step {
        Access::Field(field) => quote!(.#field),
        Access::At(Index::Literal(position)) => {
            let position = Literal::i128_unsuffixed(*position);
            quote!([#position])
        }
        Access::At(Index::Argument(key)) => {
            let ty = &key.ty;
            quote!([__w::any::<#ty>()])
        }
        _ => unreachable!("assumptions are about whole places with known indices"),
    });
    quote!(__w::probe(|__model: &Self| &(*__model) #(#steps)*, #class))
}

fn constant(term: &Term) -> TokenStream {
    match term {
        Term::Integer(number) => Literal::i128_unsuffixed(*number).into_token_stream(),
        Term::Bool(flag) => quote!(#flag),
        Term::Constant(code) => quote!(#code),
        Term::None => quote!(None),
        Term::Some(inner) => {
            let inner = constant(inner);
            quote!(Some(#inner))
        }
        Term::Stored(place, value) => {
            let (probe, value) = (probe(place, quote!(())), constant(value));
            quote!(#probe.stored(#value))
        }
        Term::Matches(value, pattern) => {
            let value = constant(value);
            quote!(::core::matches!(#value, #pattern))
        }
        Term::Apply(_, sides) => {
            let (left, right) = (constant(&sides[0]), constant(&sides[1]));
            quote!(#left == #right)
        }
        _ => unreachable!("only constants are put to rustc"),
    }
}
