//! Clusters that can never fire, or never stop firing. An error cannot wait for rustc's answers, so
//! it assumes only that fields and constants are what they look like.

use std::collections::BTreeSet;

use super::Findings;
use super::action::Effect;
use super::conditions::Meaning;
use super::prove::Question;
use super::term::{Assumption, Class, Subject, Term};
use crate::errors::{Errors, listed};
use crate::parse::world_view::WorldView;

pub(super) fn diagnose(
    model: &WorldView,
    meanings: &[Meaning],
    findings: &Findings,
    errors: &mut Errors,
) {
    for (cluster, meaning) in model.clusters.iter().zip(meanings) {
        let (Some(when), Some(own), name) = (&cluster.when, &meaning.own, cluster.name()) else {
            continue;
        };
        let is_repeated = cluster.alarm.is_none() && cluster.stop.is_none();
        // A cell can change through `&`. No probe can rule that out in time for an error, so
        // whatever is lent counts as changed.
        let lent = meaning.action.lent.iter().cloned().map(Effect::Change);
        let effects: Vec<Effect> = meaning.action.effects.iter().cloned().chain(lent).collect();
        if is_impossible(&[], own, own) {
            errors.at(
                &when.condition,
                format_args!("`{name}` can never fire: its condition cannot be true"),
            );
        } else if is_repeated && is_impossible(&effects, own, &own.clone().negated()) {
            let message = format!(
                "`{name}` would fire for ever: its action cannot make this condition false"
            );
            errors.at(&when.condition, message);
        }
    }
    unset_alarms(model, findings, errors);
}

/// Whether `after` cannot be true after the effects if `before` was true before them, whatever the
/// types.
fn is_impossible(effects: &[Effect], before: &Term, after: &Term) -> bool {
    // No float is compared with an integer literal, and for floats `!(a < b)` is not `b <= a`.
    let mut integers = BTreeSet::new();
    before.each(&mut |term| {
        if let Term::Apply(_, operands) = term
            && operands.iter().any(|operand| matches!(operand, Term::Integer(_)))
        {
            integers.extend(term.reads().into_iter().filter(|_| is_arithmetic(term)));
        }
    });
    let is_sure = |assumption: &Assumption| match assumption {
        Assumption::Is(Class::Integer, Subject::Place(place)) => integers.contains(place),
        Assumption::Is(class, _) => {
            !matches!(class, Class::Unsigned | Class::Integer | Class::Stack | Class::Deque)
        }
        // A name is equal to itself, but two names may be one value.
        Assumption::Gives(test, outcome) => *outcome && matches!(test, Term::Apply(..)),
        Assumption::Differ(_, one, other) => [one, other].into_iter().all(is_variant),
    };
    let question = Question { own: Some(before), ..Question::new(effects, after) };
    question.refute(&is_sure).is_some()
}

fn is_arithmetic(term: &Term) -> bool {
    match term {
        Term::Apply(operator, operands) => {
            matches!(&**operator, "==" | "<" | "<=" | "+" | "-")
                && operands.iter().all(is_arithmetic)
        }
        _ => matches!(term, Term::Integer(_) | Term::Read(_)),
    }
}

/// By its name, `Status::Idle` is a variant, and `IDLE` may be another name for one.
fn is_variant(term: &Term) -> bool {
    let Term::Constant(code) = term else { return false };
    code.text().rsplit_once("::").is_some_and(|(_, last)| last.contains(char::is_lowercase))
}

fn unset_alarms(model: &WorldView, findings: &Findings, errors: &mut Errors) {
    let all = 0..model.clusters.len();
    let reach = |reached: &mut BTreeSet<usize>, from: usize| {
        let mut open = vec![from];
        while let Some(at) = open.pop() {
            if reached.insert(at) && model.clusters[at].stop.is_none() {
                open.extend(&findings.clusters[at].schedules);
            }
        }
    };
    let setters = |to: usize| {
        all.clone().filter(move |&from| findings.clusters[from].schedules.contains(&to))
    };
    // Clusters without an alarm are the roots: they can run without being scheduled.
    let mut reached = BTreeSet::new();
    all.clone()
        .filter(|&at| model.clusters[at].alarm.is_none())
        .for_each(|at| reach(&mut reached, at));
    // What follows from a cluster that was reported is no mistake of its own.
    let mut suspects: Vec<usize> = all.clone().collect();
    suspects.sort_by_key(|&at| setters(at).any(|from| from != at));
    for at in suspects {
        if !reached.contains(&at) {
            let (cluster, setters) = (&model.clusters[at], setters(at));
            let names: Vec<_> = setters.map(|from| model.clusters[from].name()).collect();
            let cause = match names.is_empty() {
                true => "nothing sets this alarm".to_owned(),
                false => format!(
                    "nothing sets this alarm for the first time (only {} sets it)",
                    listed(names)
                ),
            };
            errors.at(&cluster.alarm, format_args!("`{}` can never fire: {cause}", cluster.name()));
            reach(&mut reached, at);
        }
    }
}
