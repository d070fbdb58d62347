//! Every finding about random specifications is tried on random states.

mod random;

use std::collections::BTreeMap;

use quote::{ToTokens, quote};
use random::{Random, State, Text};

use super::*;

struct Cluster {
    has_key: bool,
    /// Without one, it is an alarm.
    condition: Option<Text<bool>>,
    action: Text<bool>,
}

impl Cluster {
    fn new(random: &mut Random) -> Self {
        random.has_key =
            random.kinds.iter().any(|kind| matches!(kind, 1 | 4 | 6)) && random.below(4) > 0;
        let condition = (random.below(4) > 0).then(|| random.condition(2));
        Self { has_key: random.has_key, condition, action: random.statements(1) }
    }

    fn source(&self, number: usize) -> String {
        let trigger = match (&self.condition, self.has_key) {
            (Some(condition), true) => format!("when(some i in self.v, {})", condition.text),
            (Some(condition), false) => format!("when({})", condition.text),
            (None, _) => format!("alarm(Alarm::N{number}(i))"),
        };
        let key = if self.has_key { ", i: usize" } else { "" };
        format!("#[{trigger}] fn c{number}(&mut self{key}) {{ {} }}\n", self.action.text)
    }

    /// The keys for which it can fire.
    fn keys(&self, state: &State) -> Option<Vec<usize>> {
        let keys = 0..if self.has_key { state.members } else { 1 };
        let Some(condition) = &self.condition else { return Some(keys.collect()) };
        let outcomes: Option<Vec<bool>> =
            keys.clone().map(|key| condition.run(&mut state.clone(), key)).collect();
        Some(keys.zip(outcomes?).filter_map(|(key, holds)| holds.then_some(key)).collect())
    }
}

/// What rustc would say, given the types in `random`.
fn holds(assumption: &Assumption) -> bool {
    fn value(term: &Term) -> i128 {
        match term.unstored() {
            Term::Constant(name) => ["S :: B", "S :: C", "THREE"]
                .iter()
                .position(|own| *own == name.text())
                .map_or(0, |at| at as i128 + 1),
            Term::Integer(number) => *number,
            Term::Bool(flag) => i128::from(*flag),
            Term::Some(inner) => value(inner),
            Term::None => -1,
            Term::Matches(inner, _) => i128::from(value(inner) != 1),
            Term::Apply(operator, sides) => {
                let order = value(&sides[0]).cmp(&value(&sides[1]));
                i128::from(operator.contains(['<', '=', '>'][(order as i8 + 1) as usize]))
            }
            other => panic!("{other:?} is no constant"),
        }
    }
    match assumption {
        Assumption::Is(Class::Unsigned, Subject::Place(place)) => {
            ["a", "b", "v.x"].contains(&&*place.variable())
        }
        Assumption::Is(Class::Integer, Subject::Place(place)) => {
            ["a", "b", "c", "v.x"].contains(&&*place.variable())
        }
        Assumption::Is(..) => true,
        Assumption::Gives(test, outcome) => value(test) == i128::from(*outcome),
        Assumption::Differ(_, one, other) => value(one) != value(other),
    }
}

fn analysed(functions: &str) -> (crate::parse::world_view::WorldView, Findings, String) {
    let mut errors = Errors::default();
    let item = syn::parse_str(&format!("impl M {{ {functions} }}")).unwrap();
    let model = crate::parse::world_view::world_view(quote!(conditions), item, &mut errors);
    crate::check::world_view::world_view(&model, &mut errors);
    assert_eq!(errors.count(), 0, "{}", errors.to_token_stream());
    let findings = world_view(&model, &mut errors);
    (model, findings, errors.to_token_stream().to_string())
}

#[test]
fn no_state_contradicts_a_finding() {
    let specifications =
        std::env::var("SPECIFICATIONS").map_or(600, |count| count.parse().unwrap());
    let mut random = Random { seed: 1, has_key: false, kinds: [0; 2] };
    let mut tried = BTreeMap::<String, u32>::new();
    for _ in 0..specifications {
        random.kinds = [random.below(8), random.below(8)];
        let clusters: Vec<Cluster> = (0..4).map(|_| Cluster::new(&mut random)).collect();
        let source: String =
            clusters.iter().enumerate().map(|(at, cluster)| cluster.source(at)).collect();
        let (model, findings, errors) = analysed(&source);
        let slots = model.slots();
        for (from, cluster) in clusters.iter().enumerate() {
            let proofs = findings
                .proofs
                .iter()
                .filter(|proof| proof.from == from && proof.needs.iter().all(holds));
            let mut claims: Vec<_> =
                proofs.map(|proof| (slots[proof.slot], proof.claim, Some(proof.rule))).collect();
            let untouched =
                (0..slots.len()).filter(|slot| findings.clusters[from].untouched >> slot & 1 == 1);
            claims.extend(untouched.map(|slot| (slots[slot], Claim::StaysFalse, None)));
            let [is_dead, is_endless] = ["can never fire: its", "would fire for ever"]
                // The diagnostics take `w` for an integer, since it is compared with integer literals.
                .map(|words| {
                    errors.contains(&format!("`c{from}` {words}")) && !source.contains("self.w")
                });
            for _ in 0..100 {
                let before = random.state();
                for key in cluster.keys(&before).unwrap_or_default() {
                    let context = || format!("c{from}({key}) in {before:?} of\n{source}");
                    assert!(!is_dead, "{}", context());
                    let mut after = before.clone();
                    if cluster.action.run(&mut after, key).is_none() {
                        continue;
                    }
                    assert!(
                        !is_endless || cluster.keys(&after).is_none_or(|keys| keys.contains(&key)),
                        "{}",
                        context()
                    );
                    for sequel in findings
                        .sequels
                        .iter()
                        .filter(|own| own.event == from && own.needs.iter().all(holds))
                    {
                        let (second, target, mut last) =
                            (&clusters[sequel.from], &clusters[slots[sequel.slot]], after.clone());
                        if [second, target].iter().all(|own| own.keys(&before) == Some(Vec::new()))
                            && second.keys(&after) == Some(vec![0])
                            && second.action.run(&mut last, 0).is_some()
                        {
                            let is_false = target.keys(&last).is_none_or(|keys| keys.is_empty());
                            assert!(
                                is_false,
                                "slot {} holds after c{} after {}",
                                sequel.slot,
                                sequel.from,
                                context()
                            );
                            *tried.entry("Sequel".to_owned()).or_default() += 1;
                        }
                    }
                    for &(to, claim, rule) in &claims {
                        let (Some(was), Some(is)) =
                            (clusters[to].keys(&before), clusters[to].keys(&after))
                        else {
                            continue;
                        };
                        let was_false = was.is_empty() || (from == to && was == [key]);
                        if claim == Claim::False || was_false {
                            let is_kept =
                                is.is_empty() || (claim == Claim::OneMember && is == [key]);
                            assert!(
                                is_kept,
                                "{claim:?} of c{to} by {rule:?} fails after {}",
                                context()
                            );
                            *tried.entry(format!("{claim:?} {rule:?}")).or_default() += 1;
                        }
                    }
                }
            }
        }
    }
    let kinds = [
        "False Some(R1)",
        "False Some(R2)",
        "False Some(R3)",
        "StaysFalse None",
        "StaysFalse Some(R2)",
        "StaysFalse Some(R3)",
        "OneMember Some(R2)",
        "Sequel",
    ];
    for kind in kinds {
        assert!(
            tried.get(kind).is_some_and(|count| *count > 100),
            "too few of {kind} in {tried:?}"
        );
    }
}

#[test]
fn an_action_that_doubles_its_terms_is_analysed_promptly() {
    let body = "self.a = self.a + self.a;".repeat(300);
    let (_, findings, _) = analysed(&format!(
        "#[when(self.a == 1)] fn grow(&mut self) {{ {body} self.grow(); self.grow(); }}"
    ));
    assert!(findings.proofs.is_empty());
    let (_, _, errors) = analysed(&format!("#[when(self.a == 1)] fn grow(&mut self) {{ {body} }}"));
    assert_eq!(errors, "");
}

#[test]
fn half_typed_attributes_still_give_a_behavior() {
    let when = quote!(some i in self.v, self.v[i].x > 0 && matches!(self.s, S::A));
    for cut in crate::tests::prefixes(&when) {
        let item = quote!(impl M { #[when(#cut)] fn act(&mut self, i: usize) { self.s = S::B; } });
        let code = crate::expand_world_view(quote!(conditions), item);
        assert!(code.to_string().contains("Behavior for M"), "no behaviour for {cut}");
        syn::parse2::<syn::File>(code)
            .unwrap_or_else(|error| panic!("{error} in the code for {cut}"));
    }
}

#[test]
#[ignore = "a measurement: the largest model, in which every action touches every condition"]
fn the_rules_are_tried_on_a_bounded_number_of_edges() {
    let cluster = |n| {
        format!(
            "#[alarm(Alarm::N{n})] fn event{n}(&mut self) {{ self.a += 1; self.x{n} += 1; }}
             #[when(self.a > 0 && self.x{n} > 0 && self.b + self.x{n} < self.c)]
             fn act{n}(&mut self) {{ self.a -= 1; self.b += 1; }}"
        )
    };
    let (_, findings, _) = analysed(&(0..64).map(cluster).collect::<String>());
    assert!((1..=2 * MAX_ATTEMPTS).contains(&findings.proofs.len()));
}
