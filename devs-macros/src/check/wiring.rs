use std::collections::BTreeSet;

use syn::{Expr, Ident};

use super::{Seen, name};
use crate::errors::Errors;
use crate::parse::{Coupling, Endpoint, Select, Wiring};

#[derive(Default)]
pub(crate) struct WiringPlan<'a> {
    /// From a member to its neighbours.
    pub(crate) links: Vec<&'a Coupling>,
    /// From the controller to the members.
    pub(crate) commands: Vec<&'a Coupling>,
    /// From the members to the controller.
    pub(crate) reports: Vec<&'a Coupling>,
    pub(crate) addresses: Vec<(&'a Ident, &'a Expr)>,
    pub(crate) editing_inputs: Vec<(&'a Ident, &'a Expr)>,
    pub(crate) editing_outputs: Vec<(&'a Ident, &'a Expr)>,
    pub(crate) select: Option<&'a Expr>,
}

pub(crate) fn wiring<'a>(wiring: &'a Wiring, errors: &mut Errors) -> WiringPlan<'a> {
    let (mut plan, mut seen) = (WiringPlan::default(), Seen::default());
    let has_controller = wiring.options.controller.is_some();
    for coupling in &wiring.couplings {
        if ![&coupling.from, &coupling.to]
            .map(|end| is_party(end, has_controller, errors))
            .iter()
            .all(|known| *known)
        {
            continue;
        }
        let list = match (
            name(&coupling.from.component).as_str(),
            name(&coupling.to.component).as_str(),
        ) {
            ("member", "neighbor") => &mut plan.links,
            ("controller", "member") => &mut plan.commands,
            ("member", "controller") => &mut plan.reports,
            _ => {
                let allowed =
                    "`member -> neighbor`, `controller -> member` or `member -> controller`";
                errors.at(coupling, format_args!("a coupling in a group goes {allowed}"));
                continue;
            }
        };
        list.extend(seen.is_first(coupling, errors).then_some(coupling));
    }
    for list in [&mut plan.links, &mut plan.commands, &mut plan.reports] {
        list.sort_by_cached_key(|coupling| (coupling.from.text(), coupling.to.text()));
    }
    special_ports(wiring, &mut plan, errors);
    match &wiring.options.select {
        Some(Select::Function(function)) => plan.select = Some(function),
        Some(Select::Priority(order)) => {
            errors.at(
                quote::quote!(#(#order)*),
                "members have no names to order; write `select = function`",
            );
        }
        None => {}
    }
    plan
}

fn is_party(end: &Endpoint, has_controller: bool, errors: &mut Errors) -> bool {
    let party = name(&end.component);
    match (party.as_str(), &end.label) {
        ("controller", _) if !has_controller => {
            errors.at(&end.component, "say what the controller is: `#[devs(controller = Model)]`");
        }
        ("neighbor", _) | ("member" | "controller", None) => return true,
        ("member" | "controller", Some(label)) => errors.at(label, "only `neighbor` takes a label"),
        _ => {
            let parties = "`member`, `neighbor` and `controller`";
            errors.at(
                &end.component,
                format_args!("a group has no component `{party}`; a wiring couples {parties}"),
            );
        }
    }
    false
}

fn special_ports<'a>(wiring: &'a Wiring, plan: &mut WiringPlan<'a>, errors: &mut Errors) {
    let mut taken = BTreeSet::new();
    let mut is_free = |port: &Ident, errors: &mut Errors| {
        let is_free = taken.insert(name(port));
        if !is_free {
            errors.at(port, format_args!("the port `{}` already has a function", name(port)));
        }
        is_free
    };
    for (port, function) in &wiring.options.addresses {
        plan.addresses.extend(is_free(port, errors).then_some((port, function)));
    }
    for (end, function) in &wiring.options.restructure {
        let list = match name(&end.component).as_str() {
            "self" => &mut plan.editing_inputs,
            "member" => &mut plan.editing_outputs,
            _ => {
                errors.at(&end.component, "write `member.port` for a member's output, or `self.port` for the group's input");
                continue;
            }
        };
        list.extend(is_free(&end.port, errors).then_some((&end.port, function)));
    }
}
