//! From terms to formulas: integer arithmetic where that can be assumed, and otherwise facts that
//! are equal only if they read the same.

use std::collections::BTreeMap;

use super::solver::{Formula, Sum};
use super::term::{Access, Assumption, Class, Oracle, Term};

pub(super) struct Logic<'a> {
    pub(super) oracle: Oracle<'a>,
    numbers: BTreeMap<Term, usize>,
    flags: BTreeMap<Term, usize>,
    /// What is true of the numbers and flags in any state.
    pub(super) axioms: Vec<Formula>,
}

impl<'a> Logic<'a> {
    pub(super) fn new(oracle: Oracle<'a>) -> Self {
        Self { oracle, numbers: BTreeMap::new(), flags: BTreeMap::new(), axioms: Vec::new() }
    }

    /// What follows from the term's having this outcome.
    pub(super) fn formula(&mut self, term: &Term, outcome: bool) -> Formula {
        match term.unstored() {
            Term::Bool(flag) => Formula::constant(*flag == outcome),
            Term::Apply(operator, operands) if &**operator == "!" => {
                self.formula(&operands[0], !outcome)
            }
            Term::Apply(operator, operands) if matches!(&**operator, "&&" | "||") => {
                let parts = operands.iter().map(|operand| self.formula(operand, outcome)).collect();
                // De Morgan's laws push negation down to the leaves, so a formula needs no `Not`.
                if (&**operator == "&&") == outcome {
                    Formula::All(parts)
                } else {
                    Formula::Any(parts)
                }
            }
            // Nothing follows from either outcome. A flag would be wrong, since two unknown terms
            // that look alike need not be equal.
            _ if !term.is_known() => Formula::constant(true),
            _ => match self.evaluated(term) {
                Some(flag) => Formula::constant(flag == outcome),
                None => self
                    .arithmetic(term, outcome)
                    .unwrap_or_else(|| Formula::Flag(self.flag(term), outcome)),
            },
        }
    }

    /// The outcome of a test on constants. It is guessed from their names, for rustc to confirm.
    fn evaluated(&mut self, term: &Term) -> Option<bool> {
        let is_stored = |term: &Term| matches!(term, Term::Stored(..));
        let guess = match term {
            Term::Matches(value, pattern) => match value.unstored() {
                _ if !is_stored(value) => return None,
                Term::Constant(name) => pattern.text().contains(name.text()),
                Term::Some(_) => pattern.text().contains("Some"),
                Term::None => pattern.text().contains("None"),
                _ => false,
            },
            Term::Apply(operator, sides)
                if sides.iter().all(Term::is_constant) && sides.iter().any(is_stored) =>
            {
                let [left, right] = &sides[..] else { return None };
                match (&**operator, left.unstored(), right.unstored()) {
                    (_, Term::Integer(_), Term::Integer(_)) => return None,
                    ("==" | "<=", left, right) => left == right,
                    ("<", ..) => false,
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.oracle.grants(Assumption::Gives(term.clone(), guess)).then_some(guess)
    }

    fn flag(&mut self, term: &Term) -> usize {
        if let Some(&flag) = self.flags.get(term) {
            return flag;
        }
        let flag = self.flags.len();
        // `x == A` and `x == B` exclude each other, provided that rustc confirms `A != B`.
        if let Some((held @ Term::Held(place, _), value)) = equated(term) {
            for (other, &rival) in &self.flags {
                if let Some((_, other)) = equated(other).filter(|(own, _)| *own == held)
                    && self.oracle.grants(Assumption::Differ(
                        place.clone(),
                        value.clone(),
                        other.clone(),
                    ))
                {
                    self.axioms.push(Formula::Any(vec![
                        Formula::Flag(flag, false),
                        Formula::Flag(rival, false),
                    ]));
                }
            }
        }
        self.flags.insert(term.clone(), flag);
        flag
    }

    fn arithmetic(&mut self, term: &Term, outcome: bool) -> Option<Formula> {
        let Term::Apply(operator, sides) = term else { return None };
        let [left, right] = &sides[..] else { return None };
        let is_comparison = matches!(&**operator, "==" | "<" | "<=");
        if !is_comparison
            || !sides.iter().all(|side| side.as_limit().is_some() || may_be_number(side))
        {
            return None;
        }
        if sides.iter().all(|side| side.as_limit().is_some()) {
            return None;
        }
        let (left, right) = (self.sum(left)?, self.sum(right)?);
        // Over the integers `a < b` is `a <= b - 1`, so the solver needs only one relation.
        Some(match (&**operator, outcome) {
            ("==", true) => Formula::All(vec![left.at_most(&right, 0), right.at_most(&left, 0)]),
            ("==", false) => Formula::Any(vec![left.at_most(&right, -1), right.at_most(&left, -1)]),
            ("<", true) => left.at_most(&right, -1),
            ("<", false) => right.at_most(&left, 0),
            (_, true) => left.at_most(&right, 0),
            (_, false) => right.at_most(&left, -1),
        })
    }

    /// The variable for a term, and whether it is new.
    fn number(&mut self, term: &Term) -> (Sum, bool) {
        let count = self.numbers.len();
        let variable = *self.numbers.entry(term.clone()).or_insert(count);
        (Sum::variable(variable), variable == count)
    }

    fn sum(&mut self, term: &Term) -> Option<Sum> {
        let is_unsigned = match term.unstored() {
            Term::Integer(number) => return Some(Sum::constant(*number)),
            Term::Apply(operator, operands) if &**operator == "pop" => {
                return self.popped(term, &operands[0]);
            }
            Term::Apply(operator, operands) => {
                let sign = if operator.starts_with('+') { 1 } else { -1 };
                return self.sum(&operands[0])?.plus(sign, &self.sum(&operands[1])?);
            }
            Term::Held(place, _) if place.0.last() == Some(&Access::Length) => true,
            Term::Held(place, _) if self.oracle.place_is(place.clone(), Class::Integer) => {
                self.oracle.place_is(place.clone(), Class::Unsigned)
            }
            Term::Argument(argument) if self.oracle.argument_is(argument, Class::Integer) => {
                self.oracle.argument_is(argument, Class::Unsigned)
            }
            limit if self.oracle.constant_is(limit.as_limit()?, Class::Integer) => {
                return Some(self.number(limit).0);
            }
            _ => return None,
        };
        let (sum, is_new) = self.number(term);
        // A length or an unsigned integer is at least zero. One axiom for each variable is enough.
        if is_new && is_unsigned {
            self.axioms.push(Sum::constant(0).at_most(&sum, 0));
        }
        Some(sum)
    }

    /// A length that is one less than `before`, unless that was zero.
    fn popped(&mut self, term: &Term, before: &Term) -> Option<Sum> {
        let (before, (after, _), zero) = (self.sum(before)?, self.number(term), Sum::constant(0));
        let is_less = Formula::Any(vec![after.at_most(&before, -1), after.at_most(&zero, 0)]);
        self.axioms.extend([zero.at_most(&after, 0), before.at_most(&after, 1), is_less]);
        Some(after)
    }
}

/// The two sides of `value == constant`.
fn equated(term: &Term) -> Option<(&Term, &Term)> {
    match term {
        Term::Apply(operator, sides) if &**operator == "==" && sides[1].is_constant() => {
            Some((&sides[0], &sides[1]))
        }
        _ => None,
    }
}

fn may_be_number(term: &Term) -> bool {
    match term.unstored() {
        Term::Integer(_) | Term::Argument(_) => true,
        Term::Held(place, _) => {
            matches!(place.0.last(), Some(Access::Field(_) | Access::At(_) | Access::Length))
        }
        Term::Apply(operator, operands) => {
            matches!(&**operator, "+" | "+=" | "-" | "-=" | "pop")
                && operands.iter().all(may_be_number)
        }
        _ => false,
    }
}
