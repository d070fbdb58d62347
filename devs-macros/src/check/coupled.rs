use std::collections::BTreeSet;

use syn::{DeriveInput, Ident, Type};

use super::{Seen, name, open_parameters};
use crate::errors::{Errors, listed};
use crate::parse::{Coupled, Coupling, Endpoint, Port, Select};

/// Whose port an endpoint is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Owner {
    Component(usize),
    /// The coupled model itself.
    Parent,
}

pub(crate) struct Route<'a> {
    pub(crate) from: Owner,
    pub(crate) to: Owner,
    pub(crate) coupling: &'a Coupling,
}

pub(crate) struct CoupledPlan<'a> {
    /// In the order of delivery, which does not depend on the order of declaration.
    pub(crate) routes: Vec<Route<'a>>,
    pub(crate) unfed: Vec<(Owner, &'a Endpoint)>,
    /// The ports that a refused coupling may have been meant to feed, and so need no second error.
    pub(crate) excused_ports: BTreeSet<String>,
    pub(crate) excused_owners: BTreeSet<Owner>,
    /// The components by falling priority in Classic DEVS.
    pub(crate) priority: Vec<usize>,
    /// Type parameters that stand for a component, each with the model whose ports it has.
    pub(crate) implied_bounds: Vec<(&'a Ident, &'a Type)>,
    /// Type parameters that stand for a component whose ports nothing tells.
    pub(crate) portless: Vec<&'a Ident>,
}

pub(crate) fn coupled<'a>(
    item: &'a DeriveInput,
    model: &'a Coupled,
    errors: &mut Errors,
) -> CoupledPlan<'a> {
    let mut checker = Checker { model_name: name(&item.ident), model, errors };
    let mut plan = CoupledPlan {
        routes: Vec::new(),
        unfed: Vec::new(),
        excused_ports: BTreeSet::new(),
        excused_owners: BTreeSet::new(),
        priority: checker.priority(),
        implied_bounds: Vec::new(),
        portless: Vec::new(),
    };
    let portless = checker.imply_bounds(item, &mut plan);
    plan.excused_owners.extend(&portless);
    if model.incomplete {
        plan.excused_owners
            .extend((0..model.components.len()).map(Owner::Component).chain([Owner::Parent]));
    }
    let mut seen = Seen::default();
    for coupling in &model.couplings {
        match checker
            .route(coupling)
            .filter(|route| !portless.contains(&route.from) && !portless.contains(&route.to))
        {
            Some(route) => {
                plan.routes.extend(seen.is_first(coupling, checker.errors).then_some(route))
            }
            None => {
                plan.excused_ports.extend([name(&coupling.from.port), name(&coupling.to.port)]);
                plan.excused_owners.extend(checker.find(&coupling.to));
            }
        }
    }
    plan.routes.sort_by_cached_key(|route| {
        (route.from, name(&route.coupling.from.port), route.to, name(&route.coupling.to.port))
    });
    checker.marked_unfed(&mut plan);
    checker.own_outputs_fed(&plan);
    plan
}

struct Checker<'a, 'e> {
    model_name: String,
    model: &'a Coupled,
    errors: &'e mut Errors,
}

impl<'a> Checker<'a, '_> {
    fn route(&mut self, coupling: &'a Coupling) -> Option<Route<'a>> {
        let (from, to) = (self.owner(&coupling.from), self.owner(&coupling.to));
        let (from, to) = (from?, to?);
        if from == to {
            let message = match from {
                Owner::Parent => format!(
                    "an input of `{}` cannot be wired straight to its output; put a component between them",
                    self.model_name
                ),
                Owner::Component(_) => format!(
                    "`{}` is coupled to itself; a model that should react to itself schedules an internal event",
                    name(&coupling.to.component)
                ),
            };
            self.errors.at(coupling, message);
            return None;
        }
        let options = &self.model.options;
        let sound = self.own_port(
            &coupling.from,
            &options.inputs,
            "an output, so a coupling cannot start there",
        ) && self.own_port(
            &coupling.to,
            &options.outputs,
            "an input, so a coupling cannot end there",
        );
        sound.then_some(Route { from, to, coupling })
    }

    fn find(&self, endpoint: &Endpoint) -> Option<Owner> {
        if endpoint.is_own() {
            Some(Owner::Parent)
        } else {
            self.index(&endpoint.component).map(Owner::Component)
        }
    }

    fn index(&self, component: &Ident) -> Option<usize> {
        let wanted = component.to_string();
        let wanted = wanted.trim_start_matches("r#");
        self.model
            .components
            .iter()
            .position(|known| known.name == wanted || name(&known.name) == wanted)
    }

    fn owner(&mut self, endpoint: &Endpoint) -> Option<Owner> {
        if let Some(label) = &endpoint.label {
            self.errors.at(label, "a coupling takes a group as a whole; reach one member with `address` in its wiring");
            return None;
        }
        self.find(endpoint).or_else(|| self.unknown_component(&endpoint.component))
    }

    fn unknown_component<T>(&mut self, component: &Ident) -> Option<T> {
        let unknown = name(component);
        let message = if self.model.skipped.iter().any(|skipped| name(skipped) == unknown) {
            format!("`{unknown}` is marked `skip`, so it is not a component")
        } else {
            let known = listed(self.model.components.iter().map(|component| name(&component.name)));
            format!(
                "`{}` has no component `{unknown}`; its components are: {known}",
                self.model_name
            )
        };
        self.errors.at(component, message);
        None
    }

    /// Checks a port of `self`, if the model declares its own. rustc checks all others.
    fn own_port(&mut self, endpoint: &Endpoint, expected: &[Port], otherwise: &str) -> bool {
        let options = &self.model.options;
        let port = name(&endpoint.port);
        let has = |ports: &[Port]| ports.iter().any(|known| name(&known.name) == port);
        if !endpoint.is_own() || options.like.is_some() || has(expected) {
            return true;
        }
        if has(&options.inputs) || has(&options.outputs) {
            self.errors
                .at(&endpoint.port, format_args!("wrong direction: `self.{port}` is {otherwise}"));
        } else if !self.model.incomplete {
            let names = |ports: &[Port]| listed(ports.iter().map(|port| name(&port.name)));
            let (model, inputs, outputs) =
                (&self.model_name, names(&options.inputs), names(&options.outputs));
            self.errors.at(
                &endpoint.port,
                format_args!(
                    "`{model}` has no port `{port}`; inputs: {inputs}; outputs: {outputs}"
                ),
            );
        }
        false
    }

    fn marked_unfed(&mut self, plan: &mut CoupledPlan<'a>) {
        for endpoint in &self.model.options.unfed {
            let outputs = &self.model.options.outputs;
            let owner = self.owner(endpoint).filter(|_| {
                self.own_port(endpoint, outputs, "an input, which is fed from outside")
            });
            match owner {
                None => {
                    plan.excused_ports.insert(name(&endpoint.port));
                    plan.excused_owners.extend(self.find(endpoint));
                }
                Some(_)
                    if plan
                        .routes
                        .iter()
                        .any(|route| route.coupling.to.text() == endpoint.text()) =>
                {
                    self.errors.at(
                        endpoint,
                        format_args!(
                            "`{}` is marked as unfed, but a coupling feeds it",
                            endpoint.text()
                        ),
                    );
                }
                Some(owner) => plan.unfed.push((owner, endpoint)),
            }
        }
    }

    fn own_outputs_fed(&mut self, plan: &CoupledPlan<'_>) {
        if plan.excused_owners.contains(&Owner::Parent) {
            return;
        }
        let fed = plan.fed_ports(Owner::Parent);
        for output in &self.model.options.outputs {
            let port = name(&output.name);
            if !fed.contains(&port) {
                let remedy = format!(
                    "couple something to `self.{port}`, or write `#[devs(unfed(self.{port}))]` if that is meant"
                );
                self.errors
                    .at(&output.name, format_args!("nothing feeds the output `{port}`; {remedy}"));
            }
        }
    }

    fn priority(&mut self) -> Vec<usize> {
        let mut order = Vec::new();
        if let Some(Select::Priority(named)) = &self.model.options.select {
            for component in named {
                match self.index(component).or_else(|| self.unknown_component(component)) {
                    Some(index) if order.contains(&index) => {
                        self.errors.at(
                            component,
                            format_args!("`{}` is in the order twice", name(component)),
                        );
                    }
                    index => order.extend(index),
                }
            }
        }
        let unnamed: Vec<usize> =
            (0..self.model.components.len()).filter(|index| !order.contains(index)).collect();
        order.extend(unnamed);
        order
    }

    /// Gives `S = Server` the bound `Like<Server>` if it has none, and returns the components whose
    /// ports cannot be known.
    fn imply_bounds(&mut self, item: &'a DeriveInput, plan: &mut CoupledPlan<'a>) -> Vec<Owner> {
        let mut portless = Vec::new();
        for (parameter, users) in open_parameters(item, &self.model.components) {
            let ident = &parameter.ident;
            match &parameter.default {
                Some((_, base)) => plan.implied_bounds.push((ident, base)),
                None => {
                    self.errors.at(ident, format_args!("say which ports `{ident}` has: `{ident}: Like<Model>` or `{ident} = Model`"));
                    plan.portless.push(ident);
                    portless.extend(users.into_iter().map(Owner::Component));
                }
            }
        }
        portless
    }
}

impl CoupledPlan<'_> {
    /// The ports of `owner` that need no complaint about being unfed.
    pub(crate) fn fed_ports(&self, owner: Owner) -> BTreeSet<String> {
        let targets = self
            .routes
            .iter()
            .map(|route| (route.to, &route.coupling.to))
            .chain(self.unfed.iter().copied());
        let fed = targets
            .filter(|(target, _)| *target == owner)
            .map(|(_, endpoint)| name(&endpoint.port));
        fed.chain(self.excused_ports.iter().cloned()).collect()
    }
}
