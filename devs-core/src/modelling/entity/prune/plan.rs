//! A structure as a program that only jumps forward: each run through it is one design.

use std::collections::HashMap;

use crate::modelling::entity::constraint::{self, Term};
use crate::modelling::entity::item::{ASPECT, join};
use crate::modelling::entity::{Item, ItemKind, bad_setting};
use crate::support::error::Result;
use crate::support::parameters::{Domain, Value};
use crate::support::text::quoted;

#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    steps: Vec<PlanNode>,
    keys: Vec<Key>,
    numbers: HashMap<String, usize>,
    /// Each constraint, in words.
    rules: Vec<String>,
}

#[derive(Clone, Debug)]
struct Key {
    /// The steps that decide it, in rising order.
    positions: Vec<usize>,
}

#[derive(Clone, Debug)]
enum PlanNode {
    Decide(Box<Decision>),
    Require(usize, Term),
    Jump(usize),
}

/// A choice or a variable, in one place of the structure.
#[derive(Clone, Debug)]
pub(super) struct Decision {
    pub(super) path: String,
    pub(super) help: String,
    pub(super) domain: Domain,
    pub(super) default: Option<Value>,
    key: usize,
    /// Where each alternative starts. A variable has none.
    branches: HashMap<String, usize>,
}

/// How far a design has come. Designs with equal cursors can go on in the same ways.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cursor {
    pub(super) position: usize,
    /// What is left of each constraint that is still undecided.
    pending: Vec<(usize, Term)>,
}

impl Decision {
    pub(super) fn is_choice(&self) -> bool {
        !self.branches.is_empty()
    }
}

impl Cursor {
    /// Whether what follows depends on the value that `decision` gets.
    pub(super) fn depends_on(&self, decision: &Decision) -> bool {
        let names_it = |(_, term): &(usize, Term)| term.any_key(&mut |key| key == decision.key);
        decision.is_choice() || self.pending.iter().any(names_it)
    }

    /// A measure of the work that one step from here takes.
    pub(super) fn weight(&self) -> usize {
        1 + self.pending.iter().map(|(_, term)| term.size()).sum::<usize>()
    }
}

impl Plan {
    pub(super) fn of(root: &Item) -> Self {
        let mut plan = Self::default();
        plan.item(root, "");
        plan
    }

    pub(super) fn start(&self) -> Cursor {
        self.settle(0, Vec::new())
    }

    /// The decision at a cursor's position, or `None` if its design is complete.
    pub(super) fn decision(&self, position: usize) -> Option<&Decision> {
        if let PlanNode::Decide(decision) = self.steps.get(position)? {
            Some(decision)
        } else {
            None
        }
    }

    /// The cursor after its decision, or the constraint that the value violates. `None` stands for
    /// a variable's value that is not known, and violates nothing.
    pub(super) fn after(&self, cursor: &Cursor, value: Option<&Value>) -> Result<Cursor, &str> {
        let (Some(decision), Some(value)) = (self.decision(cursor.position), value) else {
            return Ok(self.settle(cursor.position + 1, cursor.pending.clone()));
        };
        let (known, mut pending) = (Term::of(value), Vec::new());
        for (rule, term) in &cursor.pending {
            match term.given(decision.key, &known) {
                Term::Bool(false) => return Err(&self.rules[*rule]),
                left => pending.push((*rule, left)),
            }
        }
        let branch = if let Value::Text(name) = value { decision.branches.get(name) } else { None };
        Ok(self.settle(branch.copied().unwrap_or(cursor.position + 1), pending))
    }

    #[cfg(feature = "experiment")]
    pub(super) fn decisions(&self) -> impl Iterator<Item = &Decision> {
        (0..self.steps.len()).filter_map(|position| self.decision(position))
    }

    /// Every decision with this path.
    pub(super) fn decisions_at(&self, root: &Item, path: &str) -> Result<Vec<&Decision>> {
        let positions =
            self.numbers.get(path).into_iter().flat_map(|key| &self.keys[*key].positions);
        let decisions: Vec<_> = positions.filter_map(|position| self.decision(*position)).collect();
        if !decisions.is_empty() {
            return Ok(decisions);
        }
        let hint = match crate::modelling::entity::store::reference(path) {
            Some(_) => "`Folder::resolve` puts in the saved pruning that it refers to".to_owned(),
            None => root.hint_for(path),
        };
        Err(bad_setting(format_args!("there is no choice or variable {}; {hint}", quoted(path))))
    }

    /// Goes on to the next decision, and forgets the constraints that nothing ahead can violate.
    fn settle(&self, mut position: usize, mut pending: Vec<(usize, Term)>) -> Cursor {
        loop {
            match self.steps.get(position) {
                Some(PlanNode::Jump(target)) => position = *target,
                Some(PlanNode::Require(rule, term)) => {
                    pending.push((*rule, term.clone()));
                    position += 1;
                }
                Some(PlanNode::Decide(_)) | None => break,
            }
        }
        let mut is_ahead = |key: usize| self.keys[key].positions.last() >= Some(&position);
        pending.retain(|(_, term)| term.any_key(&mut is_ahead));
        Cursor { position, pending }
    }

    fn item(&mut self, item: &Item, path: &str) {
        for text in &item.constraints {
            // The axioms have seen that it parses.
            if let Ok(term) = constraint::parse(text, &mut |name| self.key(&join(path, name))) {
                self.steps.push(PlanNode::Require(self.rules.len(), term));
                let owner = if path.is_empty() { item.model().unwrap_or(&item.name) } else { path };
                self.rules.push(format!("`{owner}` requires `{text}`"));
            }
        }
        for variable in &item.variables {
            let default = variable.default.as_ref().and_then(|value| variable.domain.admit(value));
            self.decide(
                join(path, &variable.name),
                &variable.help,
                variable.domain.clone(),
                default,
            );
        }
        let choice = item.choice();
        for child in &item.children {
            let is_chosen = item.kind == ItemKind::Specialization || child.is_aspect();
            if choice.is_none() || !is_chosen {
                self.item(child, &item.path_of(child, path));
            }
        }
        if let Some((name, alternatives)) = choice {
            self.choose(name, &alternatives, path);
        }
    }

    fn choose(&mut self, name: &str, alternatives: &[&Item], path: &str) {
        let position = self.steps.len();
        let help = if name == ASPECT { "How the entity is decomposed" } else { "" };
        let domain = Domain::one_of(alternatives.iter().map(|item| item.name()));
        self.decide(join(path, name), help, domain, None);
        let (mut branches, mut exits) = (HashMap::new(), Vec::new());
        for alternative in alternatives {
            branches.insert(alternative.name.clone(), self.steps.len());
            self.item(alternative, path);
            exits.push(self.steps.len());
            self.steps.push(PlanNode::Jump(usize::MAX));
        }
        let end = self.steps.len();
        exits.into_iter().for_each(|exit| self.steps[exit] = PlanNode::Jump(end));
        if let PlanNode::Decide(decision) = &mut self.steps[position] {
            decision.branches = branches;
        }
    }

    fn decide(&mut self, path: String, help: &str, domain: Domain, default: Option<Value>) {
        let (key, help, branches) = (self.key(&path), help.to_owned(), HashMap::new());
        self.keys[key].positions.push(self.steps.len());
        self.steps.push(PlanNode::Decide(Box::new(Decision {
            path,
            help,
            domain,
            default,
            key,
            branches,
        })));
    }

    fn key(&mut self, path: &str) -> usize {
        *self.numbers.entry(path.to_owned()).or_insert_with(|| {
            self.keys.push(Key { positions: Vec::new() });
            self.keys.len() - 1
        })
    }
}
