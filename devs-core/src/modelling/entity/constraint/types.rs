//! Finds the slips that would otherwise make a constraint hold always or never.

use std::collections::BTreeMap;

use super::{Operator, Term, parse};
use crate::modelling::entity::sort::Sort;
use crate::modelling::entity::{Item, listed};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::{Domain, Value};

/// Checks the paths, types and names of alternatives in every constraint at or below `root`.
pub(in crate::modelling::entity) fn check_below(root: &Item) -> Result<()> {
    let mut items = root.descendants();
    items.try_for_each(|(_, item)| item.constraints().try_for_each(|text| check_on(item, text)))
}

/// Checks one constraint as if it were attached to `item`.
pub(in crate::modelling::entity) fn check_on(item: &Item, text: &str) -> Result<()> {
    check(item, text).map_err(|cause| {
        let owner = item.model().unwrap_or(&item.name);
        let cause = format_args!("in the constraint `{text}` of `{owner}`: {cause}");
        Error::new(ErrorKind::Structure, cause)
    })
}

/// For each constraint and each path in it, the number of choices and variables that it reaches.
pub(in crate::modelling::entity) fn reach(root: &Item) -> BTreeMap<(String, String), usize> {
    let mut reach = BTreeMap::new();
    for (_, item) in root.descendants() {
        for text in &item.constraints {
            _ = parse(text, &mut |path| {
                *reach.entry((text.clone(), path.to_owned())).or_default() +=
                    item.domains_at(path).len();
                0
            });
        }
    }
    reach
}

/// A path, and its domain wherever it occurs.
type Key = (String, Vec<Domain>);

fn check(item: &Item, text: &str) -> Result<(), String> {
    let mut keys: Vec<Key> = Vec::new();
    let term = parse(text, &mut |path| {
        keys.push((path.to_owned(), item.domains_at(path)));
        keys.len() - 1
    })?;
    if let Some((path, _)) = keys.iter().find(|(_, domains)| domains.is_empty()) {
        return Err(format!("there is no choice or variable `{path}`; {}", item.hint_for(path)));
    }
    expect(Sort::Bool, &term, &keys)
}

fn expect(wanted: Sort, term: &Term, keys: &[Key]) -> Result<(), String> {
    match (sort_of(term, keys)?, term) {
        (sort, _) if sort == wanted => Ok(()),
        (sort, Term::Key(key)) => Err(format!("`{}` is {sort}, not {wanted}", keys[*key].0)),
        (sort, _) => Err(format!("expected {wanted}, but found {sort}")),
    }
}

fn sort_of(term: &Term, keys: &[Key]) -> Result<Sort, String> {
    use Operator::*;
    let (operator, sides) = match term {
        Term::None => return Err("`none` can only be compared with `==` or `!=`".to_owned()),
        Term::Bool(_) => return Ok(Sort::Bool),
        Term::Integer(_) | Term::Float(_) => return Ok(Sort::Number),
        Term::Text(_) => return Ok(Sort::Text),
        Term::Key(key) => return Ok(Sort::of(&keys[*key].1[0])),
        Term::Not(inner) => return expect(Sort::Bool, inner, keys).map(|()| Sort::Bool),
        Term::Binary(operator, sides) => (operator, sides),
    };
    let (takes, gives) = match operator {
        Equal | Unequal if sides.contains(&Term::None) => return Ok(Sort::Bool),
        Equal | Unequal => {
            check_alternative(sides, keys)?;
            return expect(sort_of(&sides[1], keys)?, &sides[0], keys).map(|()| Sort::Bool);
        }
        Or | And => (Sort::Bool, Sort::Bool),
        Less | AtMost | Greater | AtLeast => (Sort::Number, Sort::Bool),
        Add | Subtract | Multiply | Divide | Remainder => (Sort::Number, Sort::Number),
    };
    sides.iter().try_for_each(|side| expect(takes, side, keys)).map(|()| gives)
}

fn check_alternative(sides: &[Term; 2], keys: &[Key]) -> Result<(), String> {
    if let [Term::Key(key), Term::Text(text)] | [Term::Text(text), Term::Key(key)] = sides {
        let ((path, domains), value) = (&keys[*key], Value::Text(text.to_string()));
        if domains.iter().all(|domain| domain.admit(&value).as_ref() != Some(&value)) {
            let allowed = listed(domains.iter().map(ToString::to_string), " or ");
            return Err(format!("`{path}` is never `{text}`; it is {allowed}"));
        }
    }
    Ok(())
}
