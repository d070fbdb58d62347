//! Rules R1 to R3 of Nance, Overstreet and Page (1999), as one question with fewer or more premises:
//! can this condition be true after this action?

use super::action::Effect;
use super::logic::Logic;
use super::solver::Formula;
use super::state::State;
use super::term::{Argument, Assumption, Class, Oracle, Term};
use super::{Needs, Rule};

/// Whether all of these can be so in one run of an action.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub(super) effects: &'a [Effect],
    /// The action's own condition, which was true before it.
    pub(super) own: Option<&'a Term>,
    /// How many of the effects belong to an event before the action, which made `own` true.
    pub(super) event: Option<usize>,
    /// A condition that was false before it.
    pub(super) false_before: Option<&'a Term>,
    /// A condition that is true after it.
    pub(super) true_after: &'a Term,
    /// The action's key and the condition's, if they differ.
    pub(super) distinct: Option<[&'a Argument; 2]>,
}

impl<'a> Question<'a> {
    pub(super) fn new(effects: &'a [Effect], true_after: &'a Term) -> Self {
        Self { effects, own: None, event: None, false_before: None, true_after, distinct: None }
    }

    /// The assumptions under which the answer is no.
    pub(super) fn refute(&self, is_allowed: &dyn Fn(&Assumption) -> bool) -> Option<Needs> {
        let mut state = State::new(Oracle::new(is_allowed), self.effects, self.distinct);
        // Each premise is a condition, the number of effects done when it is read, and its outcome.
        let premises = [
            (self.own, self.event.unwrap_or(0), true),
            (self.event.and(self.own), 0, false),
            (self.false_before, 0, false),
            (Some(self.true_after), self.effects.len(), true),
        ];
        let premises =
            premises.map(|(term, done, outcome)| Some((state.value(term?, done), outcome)));
        let mut logic = Logic::new(state.oracle);
        let mut parts: Vec<Formula> = premises
            .iter()
            .flatten()
            .map(|(term, outcome)| logic.formula(term, *outcome))
            .collect();
        parts.append(&mut logic.axioms);
        Formula::All(parts).is_impossible().then_some(logic.oracle.granted)
    }

    /// The first rule that answers no, with as few doubtful assumptions as it can do with.
    pub(super) fn prove(self) -> Option<(Rule, Needs)> {
        // The strongest form comes first: if it fails, no rule applies. The proof is R3 only if it
        // fails without the action's own condition.
        let needs = self.refute(&|_| true)?;
        let without_own = Question { own: None, ..self };
        let (rule, question, needs) = match self.own.map(|_| without_own.refute(&|_| true)) {
            Some(None) => (Rule::R3, self, needs),
            Some(Some(needs)) => (Rule::R2, without_own, needs),
            None => (Rule::R2, self, needs),
        };
        let needs = question.with_fewer(needs);
        let is_by_assignment = rule == Rule::R2
            && self.false_before.is_none()
            && !needs.iter().any(|need| {
                matches!(need, Assumption::Is(Class::Unsigned | Class::Stack | Class::Deque, _))
            });
        Some((if is_by_assignment { Rule::R1 } else { rule }, needs))
    }

    /// A float or a `String` in one part of a condition must not spoil a proof about another.
    pub(super) fn with_fewer(&self, mut needs: Needs) -> Needs {
        let is_doubtful = |need: &&Assumption| match need {
            Assumption::Is(class, _) => *class <= Class::Optional,
            _ => true,
        };
        let doubtful: Vec<Assumption> = needs.iter().filter(is_doubtful).cloned().collect();
        // Greedy: drop one assumption at a time, and keep the smaller set if the proof survives.
        for spared in &doubtful {
            if needs.contains(spared)
                && let Some(fewer) = self.refute(&|need| need != spared && needs.contains(need))
            {
                needs = fewer;
            }
        }
        needs
    }
}
