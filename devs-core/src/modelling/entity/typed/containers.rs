//! Boxes, options and groups of entities.

use super::describe::{entity, named_entity, part, total};
use super::{Entity, Reader, Writer};
use crate::kernel::model::Model;
use crate::kernel::port::Ports;
use crate::modelling::entity::Item;
use crate::modelling::entity::coupling::{ADDRESS, Coupling, End, NEIGHBOR, OWN, Translation};
use crate::modelling::entity::item::{MEMBER, PARTS};
use crate::modelling::entity::layout::{Arrangement, Layout};
use crate::modelling::entity::topology::ORIGIN_ONLY;
use crate::modelling::group::{Broadcast, Control, Controlled, Group, Wiring};
use crate::support::error::Result;
use crate::support::path::short_name_of;

pub(in crate::modelling::entity) const PRESENCE: &str = "presence";
const PRESENT: &str = "present";
const ABSENT: &str = "absent";
const CONTROLLER: &str = "controller";
const MEMBERS: &str = "members";

#[diagnostic::do_not_recommend]
impl<E: Entity> Entity for Box<E> {
    const __NO_ENTITY_MAY_HOLD_ITSELF: usize = E::__NO_ENTITY_MAY_HOLD_ITSELF;
    const __IS_ASPECT: bool = E::__IS_ASPECT;

    fn __describe() -> Result<Item> {
        E::__describe()
    }

    fn __build(reader: &mut Reader<'_>) -> Result<Self> {
        E::__build(reader).map(Box::new)
    }

    fn __record(&self, writer: &mut Writer) -> Result<()> {
        E::__record(self, writer)
    }
}

/// A specialisation named `presence`, of `present` and `absent`.
#[diagnostic::do_not_recommend]
impl<E: Entity> Entity for Option<E> {
    const __NO_ENTITY_MAY_HOLD_ITSELF: usize = total(&[E::__NO_ENTITY_MAY_HOLD_ITSELF, 1]);

    fn __describe() -> Result<Item> {
        let absent = Item { fixed: true, ..Item::entity(ABSENT, "None") };
        let kinds = [part(E::__describe, PRESENT, None)?, absent];
        Ok(entity::<Self>().with(Item::specialization(PRESENCE, kinds)))
    }

    fn __build(reader: &mut Reader<'_>) -> Result<Self> {
        let is_present = reader.choice(PRESENCE, &[PRESENT, ABSENT])? == 0;
        is_present.then(|| E::__build(reader)).transpose()
    }

    fn __record(&self, writer: &mut Writer) -> Result<()> {
        writer.value(PRESENCE, if self.is_some() { PRESENT } else { ABSENT }.into());
        self.iter().try_for_each(|present| present.__record(writer))
    }
}

/// A multiple entity, with the variables of its [`Topology`](crate::entity::Topology).
#[diagnostic::do_not_recommend]
impl<M: Entity + Clone, T: Arrangement<M>, W: Wiring<M>> Entity for Group<M, T, W> {
    const __NO_ENTITY_MAY_HOLD_ITSELF: usize = total(&[M::__NO_ENTITY_MAY_HOLD_ITSELF]);
    const __IS_ASPECT: bool = true;

    fn __describe() -> Result<Item> {
        let mut couplings = through::<M>(MEMBER);
        couplings.retain(|it| {
            !(it.from.component == OWN && W::__EDITING_INPUTS.contains(&&*it.to.port))
        });
        for inward in couplings.iter_mut().filter(|it| it.from.component == OWN) {
            let index = W::__ADDRESSED.iter().position(|port| *port == inward.to.port);
            let address = |index: usize| Translation::new(ADDRESS, Some(W::__ADDRESSES[index]));
            inward.translations.extend(index.map(address));
        }
        for (wire, label) in W::__LINKS.iter().zip(W::__LABELS) {
            let mut link = Coupling::of_wire(wire);
            link.to.component = label.map_or(NEIGHBOR.to_owned(), |it| format!("{NEIGHBOR}[{it}]"));
            couplings.push(link);
        }
        let mut multiple = Item::multiple_aspect(T::TOPOLOGY, part(M::__describe, MEMBER, None)?);
        multiple.origin.selects = W::__SELECT.is_some();
        multiple.origin.restructures = W::__HAS_EDITING_OUTPUTS || !W::__EDITING_INPUTS.is_empty();
        let model = match (&multiple.children[0].model, &*short_name_of::<W>()) {
            (member, "()") => format!("{}<{member}>", T::ALIAS),
            (member, wiring) => format!("{}<{member}, {wiring}>", T::ALIAS),
        };
        Ok(named_entity::<Self>(&model).with(coupled(multiple, &couplings)))
    }

    fn __build(reader: &mut Reader<'_>) -> Result<Self> {
        let (layout, member) = reader.multiple(T::TOPOLOGY)?;
        layout.group(&member)
    }

    fn __record(&self, writer: &mut Writer) -> Result<()> {
        let layout = Layout::of(self).ok_or_else(|| {
            let kind = T::TOPOLOGY;
            writer
                .refuse(format_args!("the variables of a {kind} entity cannot describe this group"))
        })?;
        layout.values().into_iter().for_each(|(name, value)| writer.value(name, value));
        writer.members(self.iter().chain(T::template(self)))
    }
}

/// An aspect of `controller` and the multiple entity `members`.
#[diagnostic::do_not_recommend]
impl<C: Entity, M: Entity + Clone, W: Control<C, M>> Entity for Controlled<C, M, W> {
    const __NO_ENTITY_MAY_HOLD_ITSELF: usize =
        total(&[C::__NO_ENTITY_MAY_HOLD_ITSELF, Broadcast::<M, W>::__NO_ENTITY_MAY_HOLD_ITSELF]);
    const __IS_ASPECT: bool = true;

    fn __describe() -> Result<Item> {
        let mut members = part(Broadcast::<M, W>::__describe, MEMBERS, None)?;
        members.each_variable_at(ORIGIN_ONLY, &mut |variable| {
            variable.domain = crate::support::parameters::Domain::one_of([false]);
        });
        let mut couplings = through::<C>(CONTROLLER);
        couplings.extend(W::__CONTROL_WIRES.iter().map(Coupling::of_wire));
        let parts = Item::aspect(PARTS, [part(C::__describe, CONTROLLER, None)?, members]);
        Ok(entity::<Self>().with(coupled(parts, &couplings)))
    }

    fn __build(reader: &mut Reader<'_>) -> Result<Self> {
        let controller = reader.part(CONTROLLER)?;
        let members: Broadcast<M, W> = reader.part(MEMBERS)?;
        Ok(Self::new(controller, members.iter().cloned()))
    }

    fn __record(&self, writer: &mut Writer) -> Result<()> {
        writer.part(CONTROLLER, self.controller())?;
        writer.part(MEMBERS, self.members())
    }
}

/// Couples each port of a component to the parent's port of that name.
fn through<M: Model>(component: &str) -> Vec<Coupling> {
    let between = |from, to, port: &&str| Coupling::new(End::new(from, port), End::new(to, port));
    let inputs = M::Inputs::NAMES.iter().map(|port| between(OWN, component, port));
    inputs.chain(M::Outputs::NAMES.iter().map(|port| between(component, OWN, port))).collect()
}

fn coupled(aspect: Item, couplings: &[Coupling]) -> Item {
    Item { couplings: couplings.iter().map(Coupling::written).collect(), ..aspect }
}
