//! All designs of a structure: counted, listed and sampled without being stored.

use std::collections::{BTreeSet, HashMap, HashSet};

use rand::RngExt;

use super::graph::Graph;
use super::plan::{Decision, Plan};
use super::{check_entity, not_allowed};
use crate::modelling::entity::{EntityStructure, Pruning, bad_setting, listed};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::{Domain, Value};
use crate::support::random::RandomStream;
use crate::support::text::quoted;

/// The most values and operators of constraints that counting may go through.
const BUDGET: u128 = 1 << 24;

/// Which designs of a structure are wanted.
///
/// Unless it is told otherwise, each choice takes all its alternatives, a variable with a default
/// keeps that, and any other takes all its values.
#[derive(Clone, Debug)]
#[must_use]
pub struct Family {
    structure: EntityStructure,
    settings: Vec<(String, Vec<Value>)>,
    entities: Vec<String>,
}

impl EntityStructure {
    /// All designs that can be pruned from this structure.
    pub fn family(&self) -> Family {
        Family { structure: self.clone(), settings: Vec::new(), entities: Vec::new() }
    }
}

impl Family {
    /// Gives a choice or a variable one value, in the designs that have it. The others stay.
    pub fn set(self, path: impl Into<String>, value: impl Into<Value>) -> Self {
        self.sweep(path, [value])
    }

    /// Lets a choice or a variable take each of these values, in the designs that have it.
    pub fn sweep(
        mut self,
        path: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Self {
        let path = path.into();
        if let Some(root) = self.structure.root.widened([&*path].into_iter()) {
            self.structure.root = root.into();
        }
        self.settings.retain(|(earlier, _)| *earlier != path);
        self.settings.push((path, values.into_iter().map(Into::into).collect()));
        self
    }

    /// Sets all that a pruning has, which need not be complete.
    pub fn within(mut self, pruning: &Pruning) -> Self {
        self.entities.extend(pruning.entity.clone());
        pruning.iter().fold(self, |family, (path, value)| family.set(path, value.clone()))
    }

    /// The structure that the designs are pruned from.
    pub fn structure(&self) -> &EntityStructure {
        &self.structure
    }

    /// Works out which designs satisfy the constraints.
    ///
    /// # Errors
    /// If a path or a value that was set is nowhere allowed, a variable has neither a default nor
    /// values that can be listed, there are 2<sup>128</sup> - 1 designs or more, or the constraints
    /// tie too many values together.
    pub fn designs(&self) -> Result<Designs> {
        let plan = self.plan()?;
        let graph = Graph::build(&plan, plan.start(), BUDGET, &|it| self.values(it).map(Some))?;
        if graph.count() == u128::MAX {
            let cause =
                "the family has too many designs to number in 128 bits; fix some of its values";
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        let varied = graph.tried.iter().filter(|(_, tried)| tried.count() > Some(1));
        let varied = varied.filter_map(|(position, _)| plan.decision(*position));
        let varied = varied.map(|it| (it.path.clone(), label(it))).collect();
        let swept = self.settings.iter().map(|(path, _)| path.clone()).collect();
        Ok(Designs { structure: self.structure.clone(), plan, graph, varied, swept })
    }

    /// The structure's plan, if all that was set is allowed somewhere in it.
    fn plan(&self) -> Result<Plan> {
        let root = self.structure.root();
        self.entities.iter().try_for_each(|entity| check_entity(root, entity))?;
        let plan = Plan::of(root);
        for (path, values) in &self.settings {
            let decisions = plan.decisions_at(root, path)?;
            let is_refused =
                |value: &&Value| decisions.iter().all(|it| it.domain.admit(value).is_none());
            if values.is_empty() {
                return Err(bad_setting(format_args!("the sweep of `{path}` has no values")));
            } else if let Some(value) = values.iter().find(is_refused) {
                let allowed = listed(decisions.iter().map(|it| it.domain.to_string()), " or ");
                return Err(not_allowed(path, value, format_args!("it is {allowed}")));
            }
        }
        Ok(plan)
    }

    fn values(&self, Decision { path, domain, default, .. }: &Decision) -> Result<Domain> {
        match (self.settings.iter().find(|(set, _)| set == path), default) {
            (Some((_, values)), _) => {
                let mut seen = HashSet::new();
                let admitted = values.iter().filter_map(|value| domain.admit(value));
                Ok(Domain::one_of(admitted.filter(|value| seen.insert(value.to_string()))))
            }
            (None, Some(default)) => Ok(Domain::one_of([default.clone()])),
            (None, None) if domain.count().is_some() => Ok(domain.clone()),
            (None, None) => Err(bad_setting(format_args!(
                "`{path}` has no default, and is {domain}, which cannot be listed: set or sweep it"
            ))),
        }
    }
}

/// What the runner asks of a family.
#[cfg(feature = "experiment")]
impl Family {
    /// Refuses what [`Family::designs`] would before it starts to count.
    pub(crate) fn check(&self) -> Result<()> {
        self.plan().map(drop)
    }

    pub(crate) fn has(&self, path: &str) -> bool {
        let root = &self.structure.root;
        !root.domains_at(path).is_empty() || root.widened([path].into_iter()).is_some()
    }

    /// All that was given a single value.
    pub(crate) fn fixed(&self) -> Pruning {
        let single = self.settings.iter().filter(|(_, values)| values.len() == 1);
        single.map(|(path, values)| (path, values[0].clone())).collect()
    }

    /// A line for each different choice and variable.
    pub(crate) fn describe(&self) -> String {
        let (plan, mut seen) = (Plan::of(&self.structure.root), HashSet::new());
        let line = |Decision { path, domain, default, help, .. }: &Decision| {
            let default = default.as_ref().map(|it| format!(" (default {it})")).unwrap_or_default();
            format!("{path}: {domain}{default}{}{help}", if help.is_empty() { "" } else { ". " })
        };
        let lines = plan.decisions().map(line).filter(|line| seen.insert(line.clone()));
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// The valid designs of a [`Family`], numbered with the last decision changing fastest.
#[derive(Clone, Debug)]
pub struct Designs {
    structure: EntityStructure,
    plan: Plan,
    graph: Graph,
    /// The paths that take several values, each with its label in a name.
    varied: HashMap<String, String>,
    /// The paths that were set or swept.
    swept: HashSet<String>,
}

impl Designs {
    /// How many there are.
    pub fn count(&self) -> u128 {
        self.graph.count()
    }

    /// The complete pruning with this index.
    pub fn get(&self, index: u128) -> Option<Pruning> {
        (index < self.count()).then(|| {
            let mut pruning = Pruning::of(&self.structure);
            for (position, value) in self.graph.nth(index) {
                if let Some(decision) = self.plan.decision(position) {
                    pruning.insert(decision.path.clone(), value);
                }
            }
            pruning
        })
    }

    /// Each in turn, made only when it is asked for.
    pub fn iter(&self) -> impl Iterator<Item = Pruning> {
        (0..).map_while(|index| self.get(index))
    }

    /// This many different designs, or all if there are no more, in their order. Every such set is
    /// equally likely, and a seed always gives the same.
    pub fn sample(&self, amount: usize, seed: u64) -> impl Iterator<Item = Pruning> {
        let (count, mut random) = (self.count(), RandomStream::from_key(seed));
        let mut drawn = BTreeSet::new();
        // Floyd's algorithm.
        for last in count.saturating_sub(amount as u128)..count {
            if !drawn.insert(random.random_range(0..=last)) {
                drawn.insert(last);
            }
        }
        drawn.into_iter().filter_map(|index| self.get(index))
    }

    /// What tells a design from the others, such as `csma/p-persistent/p=0.1`: the values of the
    /// choices and variables that vary in this family. A `/` in a value is written `%2F`.
    pub fn name(&self, design: &Pruning) -> String {
        let word = |(path, value): (&str, &Value)| {
            let escaped = value.to_string().replace('%', "%25").replace('/', "%2F");
            Some(format!("{}{escaped}", self.varied.get(path)?))
        };
        let words: Vec<String> = design.iter().filter_map(word).collect();
        if words.is_empty() { self.structure.root.model.clone() } else { words.join("/") }
    }

    /// The design with this [name](Designs::name), whatever its case, underscores and hyphens.
    ///
    /// # Errors
    /// If there is none. The message says what could stand where the name goes astray.
    pub fn named(&self, name: &str) -> Result<Pruning> {
        self.search(name, false, 1).map(|mut designs| designs.remove(0))
    }

    /// The first designs with this name, in which the words of swept paths may be left out.
    #[cfg(feature = "experiment")]
    pub(crate) fn all_named(&self, name: &str, most: usize) -> Result<Vec<Pruning>> {
        self.search(name, true, most)
    }

    /// Goes through the decisions depth first. It gives at least one design, or the first fault.
    fn search(&self, name: &str, may_omit: bool, most: usize) -> Result<Vec<Pruning>> {
        let words: Vec<&str> =
            name.split('/').filter(|_| name != self.structure.root.model).collect();
        let (mut found, mut fault) = (Vec::new(), None);
        let mut pending = vec![(self.plan.start(), Pruning::of(&self.structure), &words[..])];
        while let Some((cursor, design, words)) = pending.pop().filter(|_| found.len() < most) {
            let Some(decision @ Decision { path, .. }) = self.plan.decision(cursor.position) else {
                match words {
                    [] => found.push(design),
                    _ => {
                        _ = fault.get_or_insert(format!("`{}` is a whole name", self.name(&design)))
                    }
                }
                continue;
            };
            let (tried, label) = (&self.graph.tried[&cursor.position], label(decision));
            let (is_varied, is_swept) = (self.varied.contains_key(path), self.swept.contains(path));
            let text = words
                .first()
                .filter(|_| is_varied || is_swept)
                .and_then(|it| it.strip_prefix(&label));
            let given =
                text.and_then(|it| tried.admit(&it.replace("%2F", "/").replace("%25", "%").into()));
            let (values, words) = match given {
                Some(value) => (vec![value], &words[1..]),
                None if !is_varied || (may_omit && is_swept) => {
                    ((0..).map_while(|index| tried.nth(index)).collect(), words)
                }
                None => {
                    fault.get_or_insert(format!("its `{path}` must be {tried}"));
                    continue;
                }
            };
            // Each copy but the last is a clone, so a name without gaps costs none.
            let copies = std::iter::repeat_n(design, values.len());
            for (value, design) in values.into_iter().rev().zip(copies) {
                match self.plan.after(&cursor, Some(&value)) {
                    Ok(next) => pending.push((next, design.set(path, value), words)),
                    Err(rule) => _ = fault.get_or_insert(rule.to_owned()),
                }
            }
        }
        match fault.filter(|_| found.is_empty()) {
            Some(cause) => {
                Err(bad_setting(format_args!("there is no design {}: {cause}", quoted(name))))
            }
            None => Ok(found),
        }
    }
}

/// What comes before a value in the name of a design.
fn label(decision: &Decision) -> String {
    let name = decision.path.rsplit('.').next().filter(|_| !decision.is_choice());
    name.map(|name| format!("{name}=")).unwrap_or_default()
}
