//! Works out which types a structure needs.

mod alternatives;
mod fields;
mod reserved;

use std::collections::{HashMap, HashSet};

use super::couplings::{Couplings, Party};
use super::names::{Taken, camel_case, identifier};
use super::ports::{Identity, Messages, Port, Ports};
use super::retrieve::{Found, Node};
use super::{Synthesis, literals, refused, write};
use crate::modelling::entity::coupling::{Coupling, OWN};
use crate::modelling::entity::item::{ASPECT, MEMBER, join};
use crate::modelling::entity::origin::{Making, Origin, Place};
use crate::modelling::entity::{Item, ItemKind, Pruning, Topology, Variable};
use crate::support::error::Result;
pub(super) use fields::Field;

pub(super) struct Plan<'a> {
    pub(super) synthesis: &'a Synthesis,
    /// Each after those that it uses. The last is the root.
    pub(super) definitions: Vec<Definition>,
    pub(super) messages: Messages,
    pub(super) warnings: Vec<String>,
    names: Taken,
    /// What was made of each different entity.
    made: HashMap<String, Use>,
    /// The variables of the entities around the one at hand.
    scope: Vec<Variable>,
    /// The paths of a design that its types do not ask for.
    settled: Vec<String>,
}

pub(super) struct Definition {
    pub(super) name: String,
    pub(super) place: Option<Place>,
    /// The model whose ports it has, unless it declares them.
    pub(super) like: Option<String>,
    pub(super) ports: Option<Ports>,
    pub(super) body: Body,
    pub(super) constraints: Vec<String>,
    pub(super) is_cloned: bool,
    uses: Vec<usize>,
}

pub(super) enum Body {
    Coupled(Vec<Field>, Couplings),
    /// The name of the choice, unless it is between aspects.
    Alternatives(Option<String>, Vec<Field>),
    Wiring(String, Couplings),
    /// An atomic model that does nothing.
    Idle,
}

/// A type as a field or a variant has it.
#[derive(Clone)]
struct Use {
    rust: String,
    ports: Ports,
    /// The path and the arguments of each `set`.
    sets: Vec<(String, String)>,
    /// The expression that makes it, unless a pruning does, and what that remembers of its surroundings.
    init: Option<(String, Origin)>,
    /// The generated types that it names.
    uses: Vec<usize>,
}

/// Where a node is, and the design that is made, if just one is.
#[derive(Clone, Copy)]
struct At<'a> {
    path: &'a str,
    design: Option<&'a Pruning>,
}

/// Ports that a type is to have, with the model that declares them.
type Like<'a> = Option<(&'a str, &'a Ports)>;

impl<'a> Plan<'a> {
    pub(super) fn new(synthesis: &'a Synthesis, root: &Node, warnings: Vec<String>) -> Self {
        let (definitions, messages, made, scope, settled) = Default::default();
        let names = reserved::names(synthesis, root);
        Self { synthesis, definitions, messages, warnings, names, made, scope, settled }
    }

    /// Gives what the generated types need of the design.
    pub(super) fn root(&mut self, root: &Node, design: Option<Pruning>) -> Result<Option<Pruning>> {
        let Synthesis { name, like, .. } = self.synthesis;
        if !self.names.0.insert(name.clone()) {
            return Err(refused(
                &root.item,
                None,
                format_args!("`{name}` is a name that the source uses; give the model another"),
            ));
        }
        let like = like.as_ref().map(|(name, types)| (name, self.messages.ports_of(types)));
        self.key(root, At { path: "", design: design.as_ref() });
        let (like, at) = (
            like.as_ref().map(|(name, ports)| (name.as_str(), ports)),
            At { path: "", design: design.as_ref() },
        );
        match (&root.found, &root.children[..]) {
            (Found::Nothing, [only]) if only.item.kind == ItemKind::Aspect => {
                self.coupled(name.clone(), &root.item, Some(&root.item), only, like, at)?;
            }
            _ => {
                let inner = self.entity(root, at)?;
                self.wrap(name.clone(), &root.item, &[], inner, like, at)?;
            }
        }
        Ok(design.map(|design| self.without_settled(&design, 0)))
    }

    fn without_settled(&mut self, design: &Pruning, from: usize) -> Pruning {
        let settled: HashSet<String> = self.settled.drain(from..).collect();
        let kept = design.iter().filter(|(path, _)| !settled.contains(*path));
        kept.map(|(path, value)| (path, value.clone())).collect()
    }

    fn entity(&mut self, node: &Node, at: At<'_>) -> Result<Use> {
        let key = self.key(node, at);
        if let Some(known) = self.made.get(&key) {
            return Ok(known.clone());
        }
        let outer = self.scope.len();
        self.scope.extend(node.item.variables.iter().cloned());
        let made = self.new_entity(node, at)?;
        self.scope.truncate(outer);
        self.made.insert(key, made.clone());
        Ok(made)
    }

    /// All that the types for a node depend on. It notes which choices of the design they settle.
    fn key(&mut self, node: &Node, at: At<'_>) -> String {
        let Node { item, children, found } = node;
        let Item { kind, model, variables, constraints, couplings, origin, .. } = item;
        let mut key = format!(
            "{kind:?}{model:?}{variables:?}{constraints:?}{couplings:?}{:?}",
            origin.renamed
        );
        let children = match found {
            Found::Model { rust, sets, .. } => {
                return key + &format!("{rust:?}{sets:?}{:?}", origin.moved);
            }
            Found::Saved(design) => return key + &format!("{design:?}"),
            Found::Nothing if *kind == ItemKind::Specialization => wanted(children, &item.name, at),
            Found::Nothing if item.is_entity() && children.len() > 1 => {
                // A single aspect is no choice.
                self.settled.extend(at.design.map(|_| join(at.path, ASPECT)));
                wanted(children, ASPECT, at)
            }
            Found::Nothing => children.iter().collect(),
        };
        for child in children {
            let path = item.path_of(&child.item, at.path);
            key += &format!("({:?}{})", child.item.name, self.key(child, At { path: &path, ..at }));
        }
        key
    }

    fn new_entity(&mut self, node: &Node, at: At<'_>) -> Result<Use> {
        let Node { item, children, found } = node;
        let inner = match (found, &children[..]) {
            (Found::Model { rust, structure, sets }, _) => {
                fields::check_inheritance(item, structure.as_deref(), rust.making)?;
                let init = if let Making::Init(init) = rust.making {
                    Some((init.to_owned(), item.origin.0.clone()))
                } else {
                    None
                };
                let ports = self.messages.ports_of(&(rust.ports)());
                Use {
                    rust: rust.spelled.clone(),
                    ports,
                    sets: sets.clone(),
                    init,
                    uses: Vec::new(),
                }
            }
            (Found::Saved(design), _) => {
                let (scope, settled) = (std::mem::take(&mut self.scope), self.settled.len());
                let at = At { path: "", design: Some(design) };
                let mut made = self.entity(&children[0], at)?;
                if !made.sets.is_empty() || made.init.is_some() {
                    let name = self.name(&item.model, "");
                    made = self.wrap(name, item, &[], made, None, at)?;
                }
                self.scope = scope;
                let init = write::from_pruning(
                    &format!("<{}>", made.rust),
                    &self.without_settled(design, settled),
                    2,
                ) + "?";
                Use { init: Some((init, Origin::default())), ..made }
            }
            (_, []) if item.fixed && item.model == "None" => {
                let (name, ports) =
                    (self.name("Absent", ""), self.own_ports([Vec::new(), Vec::new()]));
                self.define(name, item, None, ports, Body::Idle, Vec::new())
            }
            (_, []) => {
                let (name, has) = (&item.name, self.synthesis.base.model_names());
                return Err(refused(
                    item,
                    None,
                    format_args!(
                        "the model base has no model for the leaf `{name}`; it holds {has}"
                    ),
                ));
            }
            (_, [only]) if only.item.kind == ItemKind::Aspect => {
                let name = self.name(&item.model, "");
                return self.coupled(name, item, Some(item), only, None, at);
            }
            (_, [only]) if only.item.is_aspect() => return self.group(item, Some(item), only, at),
            (_, [only]) => return self.specialization(item, only, at),
            _ if children.iter().all(|it| it.item.is_aspect()) => self.aspects(node, at)?,
            _ => {
                let cause = "a type cannot be two things at once. Beside an aspect or another specialisation, the kinds of a specialisation must be mere names";
                return Err(refused(item, None, cause));
            }
        };
        self.with_variables(item, &[item], inner, at)
    }

    /// `inner`, in a type that has the variables and constraints of `owners` if there are any.
    fn with_variables(
        &mut self,
        item: &Item,
        owners: &[&Item],
        inner: Use,
        at: At<'_>,
    ) -> Result<Use> {
        if owners
            .iter()
            .all(|it| it.variables.is_empty() && (it.constraints.is_empty() || at.design.is_some()))
        {
            return Ok(inner);
        }
        let name = self.name(&item.model, "Entity");
        self.wrap(name, item, owners, inner, None, at)
    }

    /// A struct with the paths of `inner`, and the variables of `owners` or other ports.
    fn wrap(
        &mut self,
        name: String,
        item: &Item,
        owners: &[&Item],
        inner: Use,
        like: Like<'_>,
        at: At<'_>,
    ) -> Result<Use> {
        let (rust, inside) = (inner.rust.clone(), inner.ports.clone());
        let (like, ports) = like.unwrap_or((&rust, &inside));
        let mut aspect = Item::aspect("", []);
        for is_output in [false, true] {
            for Port { name, .. } in &inside.sides[usize::from(is_output)] {
                let [from, to] = if is_output { ["model", OWN] } else { [OWN, "model"] };
                aspect = aspect.couple(format!("{from}.{name} -> {to}.{name}"));
            }
        }
        let (fields, uses) = self.fields(owners, vec![("model".to_owned(), inner)], true);
        let model = fields.iter().find(|it| it.is_component).map_or("model", |it| &it.identifier);
        let couplings =
            self.couplings(item, &aspect, &[(OWN, OWN, ports), ("model", model, &inside)])?;
        let like = Some(like).filter(|it| !it.is_empty()).map(str::to_owned);
        let made =
            self.define(name, item, like, ports.clone(), Body::Coupled(fields, couplings), uses);
        self.constrain(owners, at);
        Ok(made)
    }

    /// The struct for an aspect of `entity`. It has the variables of `owner` too.
    fn coupled(
        &mut self,
        name: String,
        entity: &Item,
        owner: Option<&Item>,
        aspect: &Node,
        like: Like<'_>,
        at: At<'_>,
    ) -> Result<Use> {
        let (owners, outer): (Vec<&Item>, _) =
            (owner.into_iter().chain([&aspect.item]).collect(), self.scope.len());
        self.note_losses(entity, &aspect.item)?;
        self.scope.extend(owners.iter().flat_map(|it| it.variables.clone()));
        let mut parts = Vec::new();
        for part in &aspect.children {
            let path = join(at.path, &part.item.name);
            parts.push((part.item.name.clone(), self.entity(part, At { path: &path, ..at })?));
        }
        let inner: Vec<Ports> = parts.iter().map(|(_, part)| part.ports.clone()).collect();
        let (fields, uses) = self.fields(&owners, parts, false);
        self.scope.truncate(outer);
        let ports =
            like.map_or_else(|| self.declare(entity, [&aspect.item]), |(_, ports)| ports.clone());
        let components = fields.iter().filter(|it| it.is_component).zip(&inner);
        let parties = components.map(|(field, ports)| (&*field.name, &*field.identifier, ports));
        let parties: Vec<Party<'_>> = parties.chain([(OWN, OWN, &ports)]).collect();
        let couplings = self.couplings(entity, &aspect.item, &parties)?;
        let like = like.map(|(name, _)| name.to_owned());
        let made = self.define(name, entity, like, ports, Body::Coupled(fields, couplings), uses);
        self.constrain(&owners, at);
        Ok(made)
    }

    fn group(
        &mut self,
        entity: &Item,
        owner: Option<&Item>,
        aspect: &Node,
        at: At<'_>,
    ) -> Result<Use> {
        let ItemKind::MultipleAspect(topology) = aspect.item.kind else {
            unreachable!("the callers have looked")
        };
        self.note_losses(entity, &aspect.item)?;
        let (path, outer) = (join(at.path, MEMBER), self.scope.len());
        self.scope.extend(aspect.item.variables.iter().cloned());
        let (inside, member) = (At { path: &path, ..at }, &aspect.children[0]);
        let made = self.entity(member, inside)?;
        let made = self.prunable(&member.item, made, inside)?;
        self.scope.truncate(outer);
        self.clone_all(&made.uses);
        let couplings = self.couplings(entity, &aspect.item, &[(MEMBER, MEMBER, &made.ports)])?;
        let mut arguments = made.rust.clone();
        if !couplings.lines.is_empty() || !couplings.addresses.is_empty() {
            let name = self.name(
                &format!(
                    "{} wiring",
                    if owner.is_some() { &entity.model } else { &aspect.item.name }
                ),
                "",
            );
            arguments += &format!(", {name}");
            let wiring = Body::Wiring(made.rust.clone(), couplings);
            self.define(name, entity, None, made.ports.clone(), wiring, Vec::new());
        }
        let mut sets: Vec<_> =
            made.sets.into_iter().map(|(path, set)| (join(MEMBER, &path), set)).collect();
        let mut rest =
            Item { constraints: aspect.item.constraints.clone(), ..Item::aspect("", []) };
        let (usual, optional) = (topology.variables(), topology.optional_variables());
        for variable in &aspect.item.variables {
            match usual.iter().chain(&optional).find(|it| it.name == variable.name) {
                Some(plain) if plain == variable && usual.contains(plain) => {}
                Some(plain) => {
                    sets.push((variable.name.clone(), literals::of_set(plain, variable)))
                }
                None => rest.variables.push(variable.clone()),
            }
        }
        let alias = match topology {
            Topology::Broadcast => "Broadcast",
            Topology::Hypercube => "Hypercube",
            Topology::Cellular => "Cellular",
            Topology::Network => "Network",
        };
        let group = Use { rust: format!("devs::group::{alias}<{arguments}>"), sets, ..made };
        self.with_variables(
            entity,
            &owner.into_iter().chain([&rest]).collect::<Vec<_>>(),
            group,
            at,
        )
    }

    /// The ports of the type that is defined next: those that the entity lists, or else that its aspects couple.
    fn declare<'i>(&mut self, entity: &Item, aspects: impl IntoIterator<Item = &'i Item>) -> Ports {
        let mut names = entity.ports.0.as_deref().cloned().unwrap_or_default();
        for coupling in aspects.into_iter().flat_map(Coupling::all_of) {
            for (side, end) in names.iter_mut().zip([coupling.from, coupling.to]) {
                if end.component == OWN && !side.contains(&end.port) {
                    side.push(end.port);
                }
            }
        }
        let known = entity.origin.rust.as_ref().map(|rust| self.messages.ports_of(&(rust.ports)()));
        let mut taken = Taken::default();
        let sides = [false, true].map(|is_output| {
            let port = |name: &String| {
                let typed = known.as_ref().and_then(|known| known.get(is_output, name));
                let message = typed.map_or_else(|| self.messages.add(None), |port| port.message);
                Port { name: name.clone(), identifier: taken.take(&identifier(name)), message }
            };
            names[usize::from(is_output)].iter().map(port).collect()
        });
        self.own_ports(sides)
    }

    fn own_ports(&self, sides: [Vec<Port>; 2]) -> Ports {
        Ports { sides, identity: Identity::Generated(self.definitions.len()) }
    }

    fn define(
        &mut self,
        name: String,
        item: &Item,
        like: Option<String>,
        ports: Ports,
        body: Body,
        uses: Vec<usize>,
    ) -> Use {
        let declares = like.is_none() && matches!(body, Body::Coupled(..));
        self.definitions.push(Definition {
            name: name.clone(),
            place: item.origin.place.clone(),
            like,
            ports: declares.then(|| ports.clone()),
            body,
            constraints: Vec::new(),
            is_cloned: false,
            uses,
        });
        Use {
            rust: name,
            ports,
            sets: Vec::new(),
            init: None,
            uses: vec![self.definitions.len() - 1],
        }
    }

    /// Gives the last type these constraints. One design has been checked against them already.
    fn constrain(&mut self, owners: &[&Item], at: At<'_>) {
        if let Some(last) = self.definitions.last_mut().filter(|_| at.design.is_none()) {
            last.constraints = owners.iter().flat_map(|it| it.constraints.clone()).collect();
        }
    }

    /// A free name for a type: the model's own, or else with `suffix`.
    fn name(&mut self, model: &str, suffix: &str) -> String {
        let name = camel_case(model);
        self.names.take(&if self.names.0.contains(&name) { name + suffix } else { name })
    }

    fn clone_all(&mut self, uses: &[usize]) {
        for index in uses {
            if !std::mem::replace(&mut self.definitions[*index].is_cloned, true) {
                self.clone_all(&self.definitions[*index].uses.clone());
            }
        }
    }

    /// A type can do more than its structure shows.
    fn note_losses(&mut self, entity: &Item, aspect: &Item) -> Result<()> {
        if aspect.origin.restructures {
            return Err(refused(
                entity,
                None,
                "the wiring changes the group's structure, which only its own type can do; leave the group unedited",
            ));
        }
        let warning = format!(
            "the generated `{}` lacks the `select` of its type, so Classic DEVS breaks ties otherwise",
            entity.model
        );
        self.warnings.extend(
            (aspect.origin.selects && !self.warnings.contains(&warning)).then_some(warning),
        );
        Ok(())
    }
}

/// The children that are wanted: all, or the one that the design chooses.
fn wanted<'n>(children: &'n [Node], choice: &str, at: At<'_>) -> Vec<&'n Node> {
    let chosen =
        at.design.and_then(|design| design.get(&join(at.path, choice))).map(ToString::to_string);
    children.iter().filter(|it| chosen.as_ref().is_none_or(|name| *name == it.item.name)).collect()
}
