//! Checks an aspect's couplings where a mistake can still be traced to its line, and spells them as Rust.

use std::collections::{HashMap, HashSet};

use super::plan::Plan;
use super::ports::{Message, Port, Ports};
use super::refused;
use crate::modelling::entity::coupling::{ADDRESS, Coupling, End, OWN, Translation};
use crate::modelling::entity::item::MEMBER;
use crate::modelling::entity::origin::Place;
use crate::modelling::entity::{Item, listed};
use crate::support::error::Result;

/// What a coupling can name: its name in the structure and in Rust, and its ports.
pub(super) type Party<'a> = (&'a str, &'a str, &'a Ports);

/// The attributes of a coupled struct or of a wiring.
#[derive(Default)]
pub(super) struct Couplings {
    pub(super) lines: Vec<(String, Option<Place>)>,
    pub(super) unfed: Vec<String>,
    pub(super) addresses: Vec<String>,
}

/// A translation's kind, and its arguments.
type Step = (String, String);

impl Plan<'_> {
    /// `parties` include `self`, unless this is a group.
    pub(super) fn couplings(
        &mut self,
        entity: &Item,
        aspect: &Item,
        parties: &[Party<'_>],
    ) -> Result<Couplings> {
        let by_name: HashMap<&str, &Party<'_>> =
            parties.iter().map(|party| (party.0, party)).collect();
        let is_group = !by_name.contains_key(OWN);
        let (mut result, mut fed) = (Couplings::default(), HashSet::new());
        // The couplings between each pair of ports.
        let (mut routes, mut known) =
            (Vec::<([String; 2], Vec<Vec<Step>>, Option<Place>)>::new(), HashMap::new());
        for coupling @ Coupling { from, to, place, .. } in &Coupling::all_of(aspect) {
            let refuse = |cause: String| {
                refused(entity, place.as_ref(), format_args!("in `{coupling}`: {cause}"))
            };
            let end = |end: &End, is_source: bool| -> Result<(String, &Port)> {
                let (_, name, ports) = by_name[if is_group { MEMBER } else { &end.component }];
                let port = port(ports, end, is_source != (end.component == OWN)).map_err(refuse)?;
                Ok((
                    format!(
                        "{}.{}",
                        if is_group { &end.component } else { *name },
                        port.identifier
                    ),
                    port,
                ))
            };
            let ((source, sent), (target, taken)) = (end(from, true)?, end(to, false)?);
            let is_through = is_group && (from.component == OWN || to.component == OWN);
            let (steps, carried) =
                self.translations(coupling, sent.message, is_group).map_err(refuse)?;
            if from.component == to.component {
                return Err(refuse(format!("`{}` is coupled to itself", from.component)));
            } else if is_through {
                match &steps[..] {
                    _ if from.port != to.port
                        || ![from, to].iter().any(|it| it.component == MEMBER) =>
                    {
                        return Err(refuse(
                            "a group has the ports of its members, under the same names".to_owned(),
                        ));
                    }
                    [] => {}
                    [(kind, function)] if kind == ADDRESS && from.component == OWN => {
                        result.addresses.push(format!("{} = {function}", taken.identifier));
                    }
                    _ => {
                        return Err(refuse(
                            "only `address` can stand between a group and its members".to_owned(),
                        ));
                    }
                }
                continue;
            } else if is_group && (from.component != MEMBER || coupling.address().is_some()) {
                return Err(refuse(
                    "in a group, a coupling goes from `member` to `neighbor`, without `address`"
                        .to_owned(),
                ));
            }
            self.messages.unite(carried, taken.message).map_err(|[carried, taken]| {
                refuse(format!("the message types differ: the coupling carries `{carried}`, but `{to}` takes `{taken}`"))
            })?;
            fed.insert(to.to_string());
            let index = *known.entry([source.clone(), target.clone()]).or_insert(routes.len());
            match routes.get_mut(index) {
                Some((_, ways, _)) if aspect.origin.unfed.is_some() && ways.contains(&steps) => {
                    return Err(refuse("this coupling is written twice".to_owned()));
                }
                Some((_, ways, _)) => ways.push(steps),
                None => routes.push(([source, target], vec![steps], (**place).clone())),
            }
        }
        let line = |([from, to], ways, place): ([String; 2], Vec<_>, _)| {
            (format!("{from} -> {}{to}", spelled(&ways)), place)
        };
        result.lines = routes.into_iter().map(line).collect();
        if !is_group {
            result.unfed = unfed(entity, aspect, parties, &fed)?;
        }
        Ok(result)
    }

    /// Also gives the type that comes out.
    fn translations(
        &mut self,
        coupling: &Coupling,
        mut message: Message,
        is_group: bool,
    ) -> Result<(Vec<Step>, Message), String> {
        let mut steps = Vec::new();
        for translation @ Translation { text, function } in &coupling.translations {
            let (kind, name) = translation.parts();
            if !["map", "filter", "filter_map", "flat_map", ADDRESS].contains(&kind) {
                return Err(format!(
                    "`{text}` is no translation; write `map`, `filter`, `filter_map`, `flat_map` or `address`, with a function in brackets"
                ));
            }
            let (source, functions) = (coupling.from.to_string(), &self.synthesis.base.functions);
            let named = functions.iter().find(|it| it.name == name.unwrap_or(&source));
            let Some(rust) = function.rust.or(named.map(|it| it.rust)) else {
                let has = listed(functions.iter().map(|it| format!("`{}`", it.name)), ", ");
                return Err(match name {
                    Some(name) => format!("the model base has no function `{name}`; it has {has}"),
                    None => format!(
                        "`{kind}` names no function. Write `{kind}(name)`, or give the model base `fn \"{source}\" = ..`"
                    ),
                });
            };
            let types = named.filter(|_| function.rust.is_none()).map(|it| &it.types);
            if let Some([argument, _]) = types {
                let argument = self.messages.add(Some(argument.clone()));
                self.messages.unite(message, argument).map_err(|[carried, taken]| {
                    format!("the message types differ: the coupling carries `{carried}`, but the function takes `{taken}`")
                })?;
            }
            let result = types.map(|[_, result]| result.as_str());
            message = match kind {
                "filter" | ADDRESS => message,
                "map" => self.messages.add(result.map(str::to_owned)),
                _ => {
                    let inner = result.and_then(|it| {
                        it.strip_prefix("Option<").or(it.strip_prefix("Vec<"))?.strip_suffix('>')
                    });
                    self.messages.add(inner.map(str::to_owned))
                }
            };
            let arguments =
                match function.member {
                    _ if kind != ADDRESS || is_group => rust.to_owned(),
                    Some((member, gets_all)) => format!("{rust}, {member}, {gets_all}"),
                    None => return Err(
                        "`address` is for a group, or for one that `expand` has just written out"
                            .to_owned(),
                    ),
                };
            steps.push((kind.to_owned(), arguments));
        }
        Ok((steps, message))
    }
}

fn port<'a>(
    ports: &'a Ports,
    End { component, port }: &End,
    is_output: bool,
) -> Result<&'a Port, String> {
    ports.get(is_output, port).ok_or_else(|| {
        let [own, other] = if is_output { ["output", "input"] } else { ["input", "output"] };
        if ports.get(!is_output, port).is_some() {
            return format!("wrong direction: `{component}.{port}` is an {other}");
        }
        let has = listed(
            ports.sides[usize::from(is_output)].iter().map(|it| format!("`{}`", it.name)),
            ", ",
        );
        format!("`{component}` has no {own} `{port}`; it has {has}")
    })
}

/// What goes between the two ports. Rust has one coupling for a pair, and one translation in it.
fn spelled(ways: &[Vec<Step>]) -> String {
    let chain = |steps: &Vec<Step>| {
        steps.iter().fold("only(message)".to_owned(), |chain, (kind, arguments)| {
            format!("{chain}.{kind}({arguments})")
        })
    };
    match ways {
        [steps] if steps.is_empty() => String::new(),
        [steps] if steps.len() == 1 && steps[0].0 != ADDRESS => {
            format!("{}({}) -> ", steps[0].0, steps[0].1)
        }
        _ => {
            let all = ways.iter().map(chain).reduce(|all, next| format!("{all}.and({next})"));
            format!("flat_map(|message| {}) -> ", all.unwrap_or_default())
        }
    }
}

/// The ports that nothing feeds. A person must have listed them; an edit may leave any so.
fn unfed(
    entity: &Item,
    aspect: &Item,
    parties: &[Party<'_>],
    fed: &HashSet<String>,
) -> Result<Vec<String>> {
    let (mut unfed, mut names) = (Vec::new(), Vec::new());
    for (name, identifier, ports) in parties {
        for port in &ports.sides[usize::from(*name == OWN)] {
            let end = format!("{name}.{}", port.name);
            if !fed.contains(&end) {
                unfed.push(format!("{identifier}.{}", port.identifier));
                names.push(end);
            }
        }
    }
    let Some(allowed) = &aspect.origin.unfed else { return Ok(unfed) };
    let cause = match (
        names.iter().find(|it| !allowed.contains(it)),
        allowed.iter().find(|it| !names.contains(it)),
    ) {
        (Some(end), _) => {
            format!("nothing feeds `{end}`; if that is meant, write `unfed = [\"{end}\"]`")
        }
        (_, Some(end)) => format!("`{end}` is listed as unfed, but it is fed, or is no such port"),
        _ => return Ok(unfed),
    };
    Err(refused(entity, aspect.origin.place.as_ref(), cause))
}
