//! The incidence graph of a Condition Specification.

use std::collections::BTreeSet;

use syn::{Expr, Pat};

use super::action::{Action, action};
use super::prove::Question;
use super::read::{Scope, unwrapped};
use super::state::{Relation, State};
use super::term::{Access, Argument, Code, Index, Oracle, Term};
use super::{Claim, Facts, Findings, MAX_ATTEMPTS, Needs, Proof, Rule, variables};
use crate::check::name;
use crate::parse::world_view::{Cluster, Role, WorldView};

/// A cluster in the terms of the analysis.
pub(super) struct Meaning {
    pub(super) action: Action,
    /// Its condition, for the arguments of its action.
    pub(super) own: Option<Term>,
    /// Its condition, for any arguments.
    pub(super) any: Option<Term>,
    /// The variable of `some` in `any`, if the cluster has no alarm.
    variable: Option<Argument>,
    /// The argument that names the member which the action is about.
    member: Option<Argument>,
    /// The variants in its alarm's pattern. They are none if that is not plain to see.
    pub(super) alarms: Vec<String>,
}

pub(super) fn clusters(model: &WorldView) -> Vec<Meaning> {
    model.clusters.iter().map(|cluster| meaning(model, cluster)).collect()
}

fn meaning(model: &WorldView, cluster: &Cluster) -> Meaning {
    // The prefix makes the arguments of `any` different terms from those of `own`: an action on one
    // member must be checked against the condition of every member.
    let (own, any) = (scope(model, cluster, ""), scope(model, cluster, "any "));
    let variable = |scope: &Scope| {
        let (variable, _) =
            cluster.when.as_ref()?.some.as_ref().filter(|_| cluster.alarm.is_none())?;
        let Term::Argument(argument) = scope.names.get(&name(variable))? else { return None };
        Some(argument.clone())
    };
    // A `mut` parameter may no longer have the value that the condition saw.
    let mut body = own.clone();
    cluster
        .named(&[Role::Value])
        .filter(|(_, own)| own.is_mut)
        .for_each(|(own, _)| body.shadow(own));
    let action = action(&cluster.function, body);
    let first_key =
        action.effects.iter().flat_map(|effect| &effect.place().0).find_map(|step| match step {
            Access::At(Index::Argument(key)) => Some(key.clone()),
            _ => None,
        });
    Meaning {
        own: condition(cluster, &own),
        any: condition(cluster, &any),
        variable: variable(&any),
        member: variable(&own).or(first_key),
        alarms: cluster.alarm.as_ref().and_then(variants).unwrap_or_default(),
        action,
    }
}

fn scope<'a>(model: &'a WorldView, cluster: &Cluster, prefix: &str) -> Scope<'a> {
    let mut scope = Scope::new(model);
    scope.shadow(&cluster.alarm);
    scope.shadow(&cluster.function.sig.inputs);
    for (own, parameter) in cluster.named(&[Role::Value]) {
        let argument =
            Argument { name: format!("{prefix}{}", name(own)), ty: Code::new(&parameter.ty) };
        scope.names.insert(name(own), Term::Argument(argument));
    }
    scope
}

fn condition(cluster: &Cluster, scope: &Scope) -> Option<Term> {
    let when = cluster.when.as_ref()?;
    let condition = scope.term(&when.condition);
    let Some((variable, collection)) = &when.some else { return Some(condition) };
    let collection = match unwrapped(collection) {
        Expr::Reference(reference) => &reference.expr,
        other => other,
    };
    let exists = match (scope.place(collection), scope.names.get(&name(variable))) {
        (Some(place), Some(Term::Argument(key)))
            if place.is_exact() && !mentions(&place.0, key) =>
        {
            Term::Read(place.with(Access::At(Index::Argument(key.clone()))).with(Access::Exists))
        }
        _ => Term::Unknown,
    };
    Some(Term::apply("&&", [exists, condition]))
}

/// In the collection, the name of the variable still means the alarm's argument.
fn mentions(steps: &[Access], key: &Argument) -> bool {
    steps.iter().any(|step| matches!(step, Access::At(Index::Argument(own)) if own == key))
}

fn variants(pattern: &Pat) -> Option<Vec<String>> {
    let last = |path: &syn::Path| path.segments.last().map(|last| name(&last.ident));
    let variant = match pattern {
        Pat::Or(or) => {
            return Some(or.cases.iter().map(variants).collect::<Option<Vec<_>>>()?.concat());
        }
        Pat::Path(path) => last(&path.path),
        Pat::TupleStruct(variant) => last(&variant.path),
        Pat::Struct(variant) => last(&variant.path),
        Pat::Ident(plain) if plain.subpat.is_none() => Some(name(&plain.ident)),
        _ => None,
    };
    // A name in lower case is a binding, which matches any alarm.
    variant.filter(|variant| variant.starts_with(char::is_uppercase)).map(|variant| vec![variant])
}

pub(super) fn findings(model: &WorldView, meanings: &[Meaning]) -> Findings {
    let (slots, mut proofs, mut attempts) = (model.slots(), Vec::new(), 0..MAX_ATTEMPTS);
    let mut clusters: Vec<Facts> =
        (0..meanings.len()).map(|at| facts(model, meanings, at)).collect();
    for (from, source) in meanings.iter().enumerate() {
        // The first state is the user's, and nothing follows the last.
        if model.clusters[from].start.is_some() || model.clusters[from].stop.is_some() {
            continue;
        }
        for (slot, &to) in slots.iter().enumerate() {
            match is_untouched(source, &meanings[to]).filter(|_| from != to) {
                Some(needs) => {
                    clusters[from].untouched |= 1 << slot;
                    clusters[from].writes_need.extend(needs);
                }
                // Past the budget the edge is kept, which is always safe.
                None if attempts.next().is_none() => {}
                None => {
                    let claims = claims(model, meanings, from, to).into_iter();
                    proofs.extend(claims.map(|(claim, (rule, needs))| Proof {
                        from,
                        slot,
                        claim,
                        rule,
                        needs,
                    }));
                }
            }
        }
        if proofs.iter().any(|proof| proof.from == from && proof.claim == Claim::OneMember) {
            clusters[from].member = source.member.as_ref().map(|member| member.name.clone());
        }
    }
    Findings { clusters, proofs, sequels: Vec::new() }
}

fn facts(model: &WorldView, meanings: &[Meaning], at: usize) -> Facts {
    let Meaning { action, own, alarms, .. } = &meanings[at];
    let is_handled = |alarm: &String| meanings.iter().any(|other| other.alarms.contains(alarm));
    // A name that no pattern has may be a variable or a function, and so stand for any alarm.
    let may_set_any = action.may_set_any_alarm || !action.alarms.iter().all(is_handled);
    let is_scheduled = |&to: &usize| {
        let handled = &meanings[to].alarms;
        let is_set = handled.iter().any(|alarm| action.alarms.contains(alarm));
        let may_be_set = handled.is_empty() && !action.alarms.is_empty();
        model.clusters[to].alarm.is_some() && (may_set_any || is_set || may_be_set)
    };
    let mut oracle = Oracle::new(&|_| true);
    let tested = own.as_ref().map(Term::reads).unwrap_or_default();
    if let Some(own) = own {
        let mut state = State::new(oracle, &[], None);
        // Evaluated only to collect the assumptions that reading the condition needs.
        state.value(own, 0);
        oracle = state.oracle;
    }
    let alarm = |name: &String| format!("alarm {name}");
    let read = tested.into_iter().chain(&action.reads).map(|place| place.variable());
    let written = action.effects.iter().map(|effect| effect.place().variable());
    let read: BTreeSet<String> = read.chain(alarms.iter().map(alarm)).collect();
    Facts {
        schedules: (0..meanings.len()).filter(is_scheduled).collect(),
        reads_need: oracle.granted,
        variables: variables(&read, &written.chain(action.alarms.iter().map(alarm)).collect()),
        ..Facts::default()
    }
}

/// Data flow: the assumptions under which the action writes nothing that the condition reads.
fn is_untouched(source: &Meaning, target: &Meaning) -> Option<Needs> {
    let condition = target.any.as_ref().filter(|condition| condition.is_known())?;
    let mut state = State::new(Oracle::new(&|_| true), &[], None);
    let is_untouched = condition.reads().into_iter().all(|read| {
        source
            .action
            .effects
            .iter()
            .all(|effect| state.relation(effect.place(), read) == Relation::Apart)
    });
    is_untouched.then_some(state.oracle.granted)
}

fn claims(
    model: &WorldView,
    meanings: &[Meaning],
    from: usize,
    to: usize,
) -> Vec<(Claim, (Rule, Needs))> {
    let (source, target) = (&meanings[from], &meanings[to]);
    let Some(any) = &target.any else { return Vec::new() };
    let (effects, own) = (&source.action.effects[..], source.own.as_ref());
    let is_false = Question { own, ..Question::new(effects, any) };
    let stays_false = Question { false_before: Some(any), ..is_false };
    let mut claims: Vec<_> =
        is_false.prove().map(|proof| (Claim::False, proof)).into_iter().collect();
    if claims.iter().any(|(_, (rule, _))| *rule == Rule::R1) {
        return claims;
    }
    // A cluster's own condition was not false before.
    if from != to
        && let Some(proof) = stays_false.prove()
    {
        claims.push((Claim::StaysFalse, proof));
    } else if let (Some(member), Some(variable)) = (&source.member, &target.variable)
        && member.ty == variable.ty
        && let Some(others) =
            (Question { distinct: Some([member, variable]), ..stays_false }).prove()
    {
        // The condition stays false for all other members. If it does for the action's own member
        // too, the two proofs together cover the whole collection.
        let mut scope = scope(model, &model.clusters[to], "any ");
        let is_variable = |term: &&mut Term| matches!(term, Term::Argument(own) if own == variable);
        scope
            .names
            .values_mut()
            .filter(is_variable)
            .for_each(|term| *term = Term::Argument(member.clone()));
        let same = condition(&model.clusters[to], &scope).unwrap_or(Term::Unknown);
        let false_before = Some(&same).filter(|_| from != to);
        if let Some((rule, needs)) =
            (Question { false_before, true_after: &same, ..is_false }).prove()
        {
            claims.push((Claim::StaysFalse, (rule, &needs | &others.1)));
        }
        claims.push((Claim::OneMember, others));
    }
    claims
}
