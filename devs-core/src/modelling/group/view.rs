//! A group's couplings, spelt out for drawing and comparing.

use super::Group;
use super::topology::Topology;
use super::wiring::Wiring;
use crate::kernel::model::Model;
use crate::kernel::model::node::{GroupEnd, GroupView, Wire};
use crate::kernel::port::Ports;
use crate::support::error::Result;

impl<M: Model, T: Topology<M>, W: Wiring<M>> GroupView for Group<M, T, W> {
    fn kind(&self) -> &'static str {
        T::KIND
    }

    fn is_symmetric(&self) -> bool {
        T::COMPLETE && self.roster.is_uniform()
    }

    fn check(&self) -> Result<()> {
        Group::check(self)
    }

    fn may_grow(&self) -> bool {
        !W::__EDITING_INPUTS.is_empty()
            || W::__HAS_EDITING_OUTPUTS
            || self.indexed().any(|(member, _)| self.topology.unborn_neighbor(member, 0).is_some())
    }

    fn complete_wires(&self) -> &'static [Wire] {
        if T::COMPLETE { W::__LINKS } else { &[] }
    }

    fn wires(&self, visit: &mut dyn FnMut(GroupEnd, GroupEnd, Option<&'static str>)) {
        for (member, _) in self.indexed() {
            for port in M::Inputs::NAMES.iter().filter(|port| !W::__EDITING_INPUTS.contains(port)) {
                let addressed = W::__ADDRESSED.contains(port);
                if addressed || self.roster.inlets.contains(member) {
                    visit((None, port), (Some(member), port), addressed.then_some("address"));
                }
            }
            self.topology.neighbors(member, |label, neighbor| {
                for (wire, only) in W::__LINKS.iter().zip(W::__LABELS) {
                    if only.is_none_or(|only| only == label) {
                        visit(
                            (Some(member), wire.from.1),
                            (Some(neighbor), wire.to.1),
                            wire.translation,
                        );
                    }
                }
            });
            if self.roster.outlets.contains(member) {
                M::Outputs::NAMES
                    .iter()
                    .for_each(|port| visit((Some(member), port), (None, port), None));
            }
        }
    }
}
