//! The affectees of Zeigler (1979): the components with an influencer among an action's influencees.
//!
//! An action is handed only the components that it declares, so its body needs no analysis.

use std::collections::BTreeSet;

use super::term::{Access, Assumption, Class, Code, Place, Subject};
use super::{Facts, Findings, variables};
use crate::check::name;
use crate::check::world_view::words;
use crate::parse::world_view::{Cluster, Role, WorldView, refers_to};

pub(super) fn findings(model: &WorldView) -> Findings {
    let slots = model.slots();
    let facts = |cluster: &Cluster| {
        let declared = |roles: &[Role]| -> BTreeSet<String> {
            cluster.named(roles).map(|(component, _)| name(component)).collect()
        };
        let influencees = declared(&[Role::Exclusive]);
        let is_scheduled = |&to: &usize| {
            let other = model.clusters[to].name();
            let mut schedulable =
                cluster.named(&[Role::Exclusive]).filter(|(_, own)| refers_to(&own.ty, "Active"));
            other == cluster.name() || schedulable.any(|(component, _)| component == other)
        };
        let untouched = slots.iter().enumerate().filter(|(_, to)| {
            let is_influencee = |component| influencees.contains(&name(component));
            cluster.start.is_none() && !influencers(&model.clusters[**to]).any(is_influencee)
        });
        let unshared = |component| {
            Assumption::Is(
                Class::Unshared,
                Subject::Place(Place(vec![Access::Field(Code::field(component))])),
            )
        };
        Facts {
            schedules: slots.iter().copied().filter(is_scheduled).collect(),
            untouched: untouched.map(|(slot, _)| 1 << slot).sum(),
            reads_need: influencers(cluster).map(unshared).collect(),
            variables: variables(&declared(&[Role::Shared, Role::Exclusive]), &influencees),
            ..Facts::default()
        }
    };
    Findings {
        clusters: model.clusters.iter().map(facts).collect(),
        proofs: Vec::new(),
        sequels: Vec::new(),
    }
}

/// The declared components that the condition names. It is given no others.
pub(crate) fn influencers(cluster: &Cluster) -> impl Iterator<Item = &syn::Ident> {
    let named = words(cluster.when.as_ref().map(|when| &when.condition));
    let declared = cluster.named(&[Role::Shared, Role::Exclusive]).map(|(component, _)| component);
    declared.filter(move |component| named.contains(&name(component)))
}
