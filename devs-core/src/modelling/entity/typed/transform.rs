//! What generated code reads a pruning with, and writes one with.

use std::fmt::Display;

use super::Entity;
use crate::modelling::entity::item::{MEMBER, join};
use crate::modelling::entity::layout::Layout;
use crate::modelling::entity::topology::COUNT;
use crate::modelling::entity::{Pruning, Topology, bad_setting};
use crate::modelling::group::MAX_MEMBERS;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::{Domain, Parameter, Value};

/// A complete pruning, and the path of the entity that is being made.
#[derive(Debug)]
pub struct Reader<'a> {
    pruning: &'a Pruning,
    path: String,
    /// How often this entity will be copied, and the members of all groups so far.
    copies: usize,
    members: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(pruning: &'a Pruning) -> Self {
        Self { pruning, path: String::new(), copies: 1, members: 0 }
    }

    /// The value of a choice or a variable of this entity.
    pub fn value(&self, name: &str) -> Option<&Value> {
        self.pruning.get(&join(&self.path, name))
    }

    /// The value at `source` from this entity, or else from the nearest around it that has one.
    pub fn inherited<T: Parameter>(
        &self,
        name: &str,
        source: &str,
        otherwise: Option<T>,
    ) -> Result<T> {
        let found = around(&self.path, source).find_map(|path| self.pruning.get(&path));
        let path = join(&self.path, name);
        let Some(value) = found else {
            let cause = format!("no entity around it has a `{source}`, and it has no default");
            return otherwise.ok_or_else(|| at(&path, cause));
        };
        let own = T::domain().admit(value).as_ref().and_then(T::from_value);
        own.ok_or_else(|| at(&path, format_args!("it inherits {value}, but is {}", T::domain())))
    }

    /// The index of the alternative that was chosen.
    pub fn choice(&self, name: &str, alternatives: &[&str]) -> Result<usize> {
        let chosen = String::__take(name, self.value(name))?;
        let index = alternatives.iter().position(|alternative| *alternative == chosen);
        index.ok_or_else(|| at(&self.path, format_args!("there is no `{chosen}`")))
    }

    /// Makes a component.
    pub(super) fn part<E: Entity>(&mut self, name: &str) -> Result<E> {
        let inner = join(&self.path, name);
        let outer = std::mem::replace(&mut self.path, inner);
        let part = E::__build(self);
        self.path = outer;
        part
    }

    /// Runs the `init` of a field.
    pub fn init<T>(&self, name: &str, make: impl FnOnce() -> Result<T>) -> Result<T> {
        make().map_err(|error| {
            Error::new(error.kind(), format_args!("`{}`: {error}", join(&self.path, name)))
        })
    }

    /// The `count` of a lumped population.
    pub fn count(&self) -> Result<usize> {
        usize::__take(COUNT, self.value(COUNT))
    }

    /// The layout of this multiple entity, and the member that it has copies of.
    pub(super) fn multiple<M: Entity>(&mut self, topology: Topology) -> Result<(Layout, M)> {
        let layout = Layout::read(topology, self.pruning, &self.path)?;
        let outer = self.copies;
        self.copies = outer.saturating_mul(layout.members());
        self.members = self.members.saturating_add(self.copies);
        if self.members > MAX_MEMBERS {
            let cause =
                format!("the groups of a design can have at most {MAX_MEMBERS} members in all");
            return Err(Error::new(ErrorKind::Limit, at(&self.path, cause)));
        }
        if Vec::<M>::new().try_reserve_exact(self.copies).is_err() {
            let cause = format!("there is not enough memory for {} members", self.copies);
            return Err(Error::new(ErrorKind::Limit, at(&self.path, cause)));
        }
        let member = self.part(MEMBER)?;
        self.copies = outer;
        Ok((layout, member))
    }
}

/// The values of a model so far, and the path of the entity at hand.
#[derive(Debug, Default)]
pub struct Writer {
    values: Vec<(String, Value)>,
    path: String,
    /// Checked last, since a source may come later in the model.
    heirs: Vec<Heir>,
}

#[derive(Debug, PartialEq)]
struct Heir {
    path: String,
    name: &'static str,
    source: &'static str,
    domain: Domain,
    own: Value,
    default: Option<Value>,
}

impl Writer {
    /// Notes the value of a variable or a choice.
    pub fn value(&mut self, name: &str, value: Value) {
        self.values.push((join(&self.path, name), value));
    }

    /// Notes a field that must have the value that it would inherit.
    pub fn inherited<T: Parameter>(
        &mut self,
        name: &'static str,
        source: &'static str,
        own: &T,
        otherwise: Option<T>,
    ) {
        let (path, domain, own) = (self.path.clone(), T::domain(), own.to_value());
        let default = otherwise.as_ref().map(T::to_value);
        let heir = Heir { path, name, source, domain, own, default };
        if !self.heirs.contains(&heir) {
            self.heirs.push(heir);
        }
    }

    /// Notes all of a component.
    pub(super) fn part<E: Entity>(&mut self, name: &str, part: &E) -> Result<()> {
        let inner = join(&self.path, name);
        let outer = std::mem::replace(&mut self.path, inner);
        part.__record(self).map(|()| self.path = outer)
    }

    /// Notes the `count` of a lumped population.
    pub fn count(&mut self, count: usize) {
        self.value(COUNT, count.into());
    }

    /// Notes the first member, and checks that the others are of the same design.
    pub(super) fn members<'m, M: Entity>(
        &mut self,
        members: impl Iterator<Item = &'m M>,
    ) -> Result<()> {
        let (start, mut end) = (self.values.len(), None);
        for (index, member) in members.enumerate() {
            self.part(MEMBER, member)?;
            let end = *end.get_or_insert(self.values.len());
            if index > 0 && self.values[start..end] != self.values[end..] {
                return Err(self.refuse(format_args!(
                    "member {index} is of another design than member 0, but a multiple entity's are alike"
                )));
            }
            self.values.truncate(end);
        }
        Ok(())
    }

    pub(super) fn refuse(&self, cause: impl Display) -> Error {
        at(&self.path, cause)
    }

    pub(super) fn finish(self) -> Result<Pruning> {
        let pruning: Pruning = self.values.into_iter().collect();
        for Heir { path, name, source, domain, own, default } in self.heirs {
            let found = around(&path, source).find_map(|path| pruning.get(&path));
            if found.map_or(default, |value| domain.admit(value)) != Some(own) {
                let cause = format_args!("it differs from the `{source}` that it would inherit");
                return Err(at(&join(&path, name), cause));
            }
        }
        Ok(pruning)
    }
}

/// The paths that `name` would have in each entity from the one at `path` outwards.
fn around(path: &str, name: &str) -> impl Iterator<Item = String> {
    let ends = path.rmatch_indices('.').map(|(end, _)| end);
    [path.len()].into_iter().chain(ends).chain([0]).map(move |end| join(&path[..end], name))
}

fn at(path: &str, cause: impl Display) -> Error {
    if path.is_empty() {
        bad_setting(cause)
    } else {
        bad_setting(format_args!("`{path}`: {cause}"))
    }
}
