//! Choices become enums, whose variants must all have the very same ports.

use super::super::names::{Taken, camel_case};
use super::super::ports::{Port, Ports};
use super::super::refused;
use super::super::retrieve::{Found, Node};
use super::{At, Body, Field, Plan, Use, wanted};
use crate::modelling::entity::item::ASPECT;
use crate::modelling::entity::typed::containers::PRESENCE;
use crate::modelling::entity::{Item, ItemKind};
use crate::support::error::Result;

impl Plan<'_> {
    pub(super) fn specialization(
        &mut self,
        entity: &Item,
        choice: &Node,
        at: At<'_>,
    ) -> Result<Use> {
        let (name, outer) = (&choice.item.name, self.scope.len());
        self.scope.extend(choice.item.variables.iter().cloned());
        let (nodes, mut kinds) = (wanted(&choice.children, name, at), Vec::new());
        let is_none = |node: &Node| {
            node.item.fixed && node.item.model == "None" && matches!(node.found, Found::Nothing)
        };
        let made = match nodes[..] {
            [present, absent]
                if name == PRESENCE && present.item.name == "present" && is_none(absent) =>
            {
                let made = self.entity(present, at)?;
                let made = self.prunable(&present.item, made, at)?;
                Use { rust: format!("Option<{}>", made.rust), ..made }
            }
            _ => {
                for kind in nodes {
                    let made = self.entity(kind, at)?;
                    // A variant has no fields for its `init` to use.
                    let uses_scope = made.init.as_ref().is_some_and(|init| self.uses_scope(init));
                    kinds.push((
                        &kind.item,
                        if uses_scope { self.prunable(&kind.item, made, at)? } else { made },
                    ));
                }
                self.alternatives(entity, Some(name), kinds, at)?
            }
        };
        self.scope.truncate(outer);
        self.with_variables(entity, &[entity, &choice.item], made, at)
    }

    /// The same, as a type that a pruning alone can make.
    pub(super) fn prunable(&mut self, item: &Item, made: Use, at: At<'_>) -> Result<Use> {
        if made.init.is_none() {
            return Ok(made);
        }
        let name = self.name(&item.model, "Entity");
        self.wrap(name, item, &[], made, None, at)
    }

    pub(super) fn aspects(
        &mut self,
        Node { item: entity, children, .. }: &Node,
        at: At<'_>,
    ) -> Result<Use> {
        let mut aspects = Vec::<(&Item, Use)>::new();
        for aspect in wanted(children, ASPECT, at) {
            let made = if aspect.item.kind == ItemKind::Aspect {
                let name = self.name(&format!("{} {}", aspect.item.name, entity.model), "");
                self.coupled(name, entity, None, aspect, None, at)?
            } else {
                self.group(entity, None, aspect, at)?
            };
            aspects.push((&aspect.item, made));
        }
        self.alternatives(entity, None, aspects, at)
    }

    fn alternatives(
        &mut self,
        entity: &Item,
        choice: Option<&str>,
        mut all: Vec<(&Item, Use)>,
        at: At<'_>,
    ) -> Result<Use> {
        let mut sides: [Vec<Port>; 2] = Default::default();
        for (item, made) in &all {
            for (side, port) in [0, 1]
                .into_iter()
                .flat_map(|side| made.ports.sides[side].iter().map(move |it| (side, it)))
            {
                let Some(known) = sides[side].iter().find(|it| it.name == port.name) else {
                    sides[side].push(port.clone());
                    continue;
                };
                self.messages.unite(known.message, port.message).map_err(|[others, own]| {
                    let (port, name) = (&port.name, &item.name);
                    refused(entity, None, format_args!("the port `{port}` of `{name}` carries `{own}`, and that of an earlier alternative `{others}`"))
                })?;
            }
        }
        // The first with all the ports lends them. If none has, the first is given them.
        let count = sides[0].len() + sides[1].len();
        let lender = all.iter().position(|(_, made)| made.ports.len() == count);
        let mut lent: Option<(String, Ports)> =
            lender.map(|index| (all[index].1.rust.clone(), all[index].1.ports.clone()));
        for (item, made) in &mut all {
            if lent.as_ref().is_none_or(|(_, ports)| ports.identity != made.ports.identity) {
                if let Some(port) =
                    sides[0].iter().find(|port| made.ports.get(false, &port.name).is_none())
                {
                    let (name, model, port) = (&item.name, &entity.model, &port.name);
                    self.warnings.push(format!("the alternative `{name}` of `{model}` has no input `{port}`, so what comes there is lost"));
                }
                if let Some(port) =
                    sides[1].iter().find(|port| made.ports.get(true, &port.name).is_none())
                {
                    let (name, model, port) = (&item.name, &entity.model, &port.name);
                    self.warnings.push(format!("the alternative `{name}` of `{model}` has no output `{port}`, so nothing leaves there"));
                }
                let (like, ports) =
                    lent.clone().unwrap_or_else(|| (String::new(), self.own_ports(sides.clone())));
                let name = self.name(&format!("{} {}", item.name, entity.model), "");
                *made = self.wrap(name, entity, &[], made.clone(), Some((&like, &ports)), at)?;
                lent.get_or_insert_with(|| (made.rust.clone(), made.ports.clone()));
            }
        }
        let (ports, mut taken) = (all[0].1.ports.clone(), Taken::default());
        let uses = all.iter().flat_map(|(_, made)| made.uses.clone()).collect();
        let variant = |(item, made): (&Item, Use)| {
            let init = made.init.as_ref().map(|(init, _)| init.clone());
            Field::component(&item.name, taken.take(&camel_case(&item.name)), &made, init)
        };
        let body =
            Body::Alternatives(choice.map(str::to_owned), all.into_iter().map(variant).collect());
        let name = self.name(&entity.model, "Choice");
        Ok(self.define(name, entity, None, ports, body, uses))
    }
}
