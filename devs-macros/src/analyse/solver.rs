//! Refutes formulas over flags and linear inequalities of integers. In doubt it refutes nothing.

/// How many cases, and how many inequalities in one case, are looked at before giving up.
const MAX_CASES: usize = 512;
const MAX_INEQUALITIES: usize = 128;

/// A constant, and then a factor for each variable.
#[derive(Clone, Debug)]
pub(super) struct Sum(Vec<i128>);

#[derive(Debug)]
pub(super) enum Formula {
    Flag(usize, bool),
    AtMostZero(Sum),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    pub(super) fn constant(value: bool) -> Self {
        // An empty conjunction is true, and an empty disjunction is false.
        if value { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }

    /// Whether it is sure to be false, whatever its flags and variables are.
    pub(super) fn is_impossible(&self) -> bool {
        let mut cases = MAX_CASES;
        Case::default().refutes(self, &mut cases)
    }
}

impl Sum {
    pub(super) fn constant(value: i128) -> Self {
        Self(vec![value])
    }

    pub(super) fn variable(index: usize) -> Self {
        let mut factors = vec![0; index + 2];
        factors[index + 1] = 1;
        Self(factors)
    }

    /// `self + factor * other`, unless that overflows.
    pub(super) fn plus(&self, factor: i128, other: &Self) -> Option<Self> {
        let mut sum = self.0.clone();
        sum.resize(sum.len().max(other.0.len()), 0);
        for (own, other) in sum.iter_mut().zip(&other.0) {
            *own = own.checked_add(other.checked_mul(factor)?)?;
        }
        Some(Self(sum))
    }

    /// `self <= other + slack`.
    pub(super) fn at_most(&self, other: &Self, slack: i128) -> Formula {
        let excess = self.plus(-1, other).and_then(|sum| sum.plus(-1, &Self::constant(slack)));
        // On overflow the constraint is dropped, which can only prevent a refutation.
        excess.map_or(Formula::constant(true), Formula::AtMostZero)
    }

    fn factor(&self, position: usize) -> i128 {
        self.0.get(position).copied().unwrap_or(0)
    }
}

/// What is taken to be true in one branch of the search.
#[derive(Clone, Default)]
struct Case<'a> {
    flags: Vec<(usize, bool)>,
    inequalities: Vec<&'a Sum>,
    choices: Vec<&'a [Formula]>,
}

impl<'a> Case<'a> {
    fn refutes(mut self, formula: &'a Formula, cases: &mut usize) -> bool {
        let Some(left) = cases.checked_sub(1) else { return false };
        *cases = left;
        let known = self.inequalities.len();
        if !self.admits(formula)
            || (self.inequalities.len() > known && contradict(&self.inequalities))
        {
            return true;
        }
        // Disjunctions are split last, and each option must be refuted. With none left to split,
        // the case may be satisfiable.
        self.choices
            .pop()
            .is_some_and(|options| options.iter().all(|option| self.clone().refutes(option, cases)))
    }

    fn admits(&mut self, formula: &'a Formula) -> bool {
        match formula {
            Formula::Flag(flag, value) if self.flags.contains(&(*flag, !value)) => return false,
            Formula::Flag(flag, value) => self.flags.push((*flag, *value)),
            Formula::AtMostZero(sum) => self.inequalities.push(sum),
            Formula::All(parts) => return parts.iter().all(|part| self.admits(part)),
            Formula::Any(options) if options.is_empty() => return false,
            Formula::Any(options) => self.choices.push(options),
        }
        true
    }
}

/// Fourier-Motzkin elimination: whether the sums cannot all be at most zero.
fn contradict(inequalities: &[&Sum]) -> bool {
    let mut sums: Vec<Sum> = inequalities.iter().map(|&sum| sum.clone()).collect();
    for position in 1..sums.iter().map(|sum| sum.0.len()).max().unwrap_or(0) {
        let bounds: Vec<Sum> = sums.extract_if(.., |sum| sum.factor(position) != 0).collect();
        for upper in bounds.iter().filter(|sum| sum.factor(position) > 0) {
            for lower in bounds.iter().filter(|sum| sum.factor(position) < 0) {
                // Leaving an inequality out can only hide a contradiction.
                if sums.len() < MAX_INEQUALITIES {
                    let scaled = lower
                        .factor(position)
                        .checked_neg()
                        .and_then(|by| Sum::constant(0).plus(by, upper));
                    sums.extend(
                        scaled.and_then(|scaled| scaled.plus(upper.factor(position), lower)),
                    );
                }
            }
        }
    }
    // Only constants are left. The elimination is over the rationals, so it can miss a
    // contradiction among integers but never invents one.
    sums.iter().any(|sum| sum.factor(0) > 0)
}
