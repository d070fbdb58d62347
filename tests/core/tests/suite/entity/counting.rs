//! Families against known counts, and against writing out every design.

use std::collections::BTreeMap;

use devs_core::entity::{EntityStructure, Item, Pruning, Variable};
use devs_core::parameters::{Domain, Value};
use devs_core::rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::models::*;
use super::{assert_refused, count, structure, toml};

/// An entity with the variables `x0`, `x1` and so on, each from 1 to `most`.
fn numbers(variables: usize, most: u32, constraints: &[String]) -> EntityStructure {
    let variable = |index| Variable::new(format!("x{index}"), Domain::integers().within(1..=most));
    let root = (0..variables).map(variable).fold(Item::entity("Root", "Root"), Item::attach);
    EntityStructure::new(constraints.iter().fold(root, |root, text| root.require(text))).unwrap()
}

#[test]
fn families_have_the_sizes_that_combinatorics_gives() {
    assert_eq!(count(&structure::<Pair>()), PAIRS);
    assert_eq!(count(&structure::<Twice<Twice<Twice<Block>>>>()), BLOCKS.pow(8));

    // Colourings of a ring of 40 with 5 colours: (k - 1)^n + (k - 1).
    let ring: Vec<_> = (0..40).map(|i| format!("x{i} != x{}", (i + 1) % 40)).collect();
    assert_eq!(count(&numbers(40, 5, &ring)), 4_u128.pow(40) + 4);

    // 10 positive numbers with a sum of at most 40: C(40, 10).
    let sum = (0..10).map(|i| format!("x{i}")).collect::<Vec<_>>().join(" + ") + " <= 40";
    assert_eq!(count(&numbers(10, 40, &[sum])), 847_660_528);

    let apart =
        |(i, j)| format!("x{i} != x{j} && x{i} - x{j} != {0} && x{i} - x{j} != -{0}", j - i);
    let queens: Vec<_> = (0..8).flat_map(|j| (0..j).map(move |i| (i, j))).map(apart).collect();
    assert_eq!(count(&numbers(8, 8, &queens)), 92);
}

#[test]
fn a_family_of_billions_is_indexed_and_sampled_without_being_listed() {
    let structure = numbers(3, 2_000, &["x0 % 2 == 0".to_owned()]);
    let designs = structure.family().designs().unwrap();
    assert_eq!(designs.count(), 4_000_000_000);
    assert_eq!(designs.get(2_000 * 2_000 + 2_000 * 6 + 7), Some(toml("x0 = 4\nx1 = 7\nx2 = 8")));
    assert_eq!((designs.get(designs.count()), designs.iter().take(3).count()), (None, 3));
    let sample: Vec<Pruning> = designs.sample(50, 1).collect();
    assert!(sample.len() == 50 && sample.iter().all(|design| structure.prune(design).is_ok()));
    assert!(designs.sample(50, 1).eq(sample.clone()) && !designs.sample(50, 2).eq(sample));
}

#[test]
fn a_sample_is_even_over_designs_and_not_over_choices() {
    let designs = structure::<Stage>().family().designs().unwrap();
    let mut drawn = BTreeMap::<String, f64>::new();
    for seed in 0..2_000 {
        designs.sample(2, seed).for_each(|it| *drawn.entry(designs.name(&it)).or_default() += 1.0);
    }
    let chi_square: f64 = drawn.values().map(|seen| (seen - 500.0).powi(2) / 500.0).sum();
    // With 7 degrees of freedom, 24.3 is passed once in a thousand.
    assert!(drawn.len() == 8 && chi_square < 24.3, "{drawn:?}");
    assert!(designs.sample(99, 1).eq(designs.iter()));
}

#[test]
fn setting_and_sweeping_narrow_and_widen_a_family() {
    let family = structure::<Stage>().family().set("rounding", "up").sweep("by", [4, 2, 4]);
    let designs = family.clone().sweep("time", [0.5, 2.0]).designs().unwrap();
    let names: Vec<String> = designs.iter().map(|design| designs.name(&design)).collect();
    assert_eq!(
        names,
        ["slow/time=0.5", "slow/time=2", "dividing/by=4", "dividing/by=2", "dead-end"]
    );
    for (design, name) in designs.iter().zip(&names) {
        assert_eq!(designs.named(name).unwrap(), design);
    }
    assert_refused(designs.named("dividing/by=3"), "its `by` must be one of 4, 2");
    assert_refused(designs.named("dividing"), "its `by` must be");
    assert_refused(designs.named("DeadEnd/by=2"), "`dead-end` is a whole name");
    assert_eq!(family.clone().within(&toml("kind = 'dividing'")).designs().unwrap().count(), 2);
    assert_refused(
        family.clone().set("by", 5).designs(),
        "`by` cannot be 5: it is a whole number from 2 to 4",
    );
    assert_refused(family.set("bye", 2).designs(), "there is no choice or variable `bye`");
    assert_eq!(
        structure::<Pair>().family().set("first.kind", "dead-end").designs().unwrap().count(),
        0
    );
}

#[test]
fn what_cannot_be_counted_is_refused() {
    let open = Item::entity("Root", "Root").attach(Variable::new("rate", Domain::floats()));
    assert_refused(EntityStructure::new(open).unwrap().family().designs(), "`rate` has no default");
    assert_refused(numbers(5, 1 << 30, &[]).family().designs(), "128 bits");
    assert_refused(numbers(2, 1 << 30, &["x0 < x1".to_owned()]).family().designs(), "at `x0`");
}

type Design = BTreeMap<String, Value>;

/// A condition as text, and what it says of a design. `None` is "unknown".
type Condition = (String, Box<dyn Fn(&Design) -> Option<bool>>);

/// A random entity, and all its designs, found by taking products and filtering them.
fn random_entity(random: &mut Random, depth: u32, models: &mut u32) -> (Item, Vec<Design>) {
    *models += 1;
    let (mut item, own) = (Item::entity("e", format!("M{models}")), format!("v{depth}"));
    let mut designs = vec![Design::new()];
    let product = |left: &[Design], right: &[Design]| -> Vec<Design> {
        let both = |a: &Design, b: &Design| a.clone().into_iter().chain(b.clone()).collect();
        left.iter().flat_map(|a| right.iter().map(move |b| both(a, b))).collect()
    };
    if depth == 0 || random.random_bool(0.3) {
        let values: Vec<Design> =
            (1..=2).map(|n| Design::from([(own.clone(), n.into())])).collect();
        item = item.attach(Variable::new(&own, Domain::integers().within(1..=2)));
        designs = values;
    }
    if depth > 0 {
        let [(a, of_a), (b, of_b)] = [0; 2].map(|_| random_entity(random, depth - 1, models));
        let parts = [a.named("a"), b.named("b")];
        let below = if random.random_bool(0.4) && of_a.len() * of_b.len() < 200 {
            item = item.with(Item::aspect("parts", parts));
            let under = |name: &str, designs: Vec<Design>| -> Vec<Design> {
                let moved = |(path, value)| (format!("{name}.{path}"), value);
                designs.into_iter().map(|design| design.into_iter().map(moved).collect()).collect()
            };
            product(&under("a", of_a), &under("b", of_b))
        } else {
            let choice = format!("s{depth}");
            item = item.with(Item::specialization(&choice, parts));
            let chosen = |name: &str| [Design::from([(choice.clone(), name.into())])];
            [product(&chosen("a"), &of_a), product(&chosen("b"), &of_b)].concat()
        };
        designs = product(&designs, &below);
    }
    if depth > 0 && !designs.is_empty() && random.random_bool(0.6) {
        let (text, holds) = random_condition(random, &designs, 2);
        designs.retain(|design| holds(design) != Some(false));
        item = item.require(text);
    }
    (item, designs)
}

fn random_condition(random: &mut Random, designs: &[Design], depth: u32) -> Condition {
    if depth == 0 {
        let design = &designs[random.random_range(0..designs.len())];
        let (path, value) =
            design.clone().into_iter().nth(random.random_range(0..design.len())).unwrap();
        let shown =
            if let Value::Text(text) = &value { format!("{text:?}") } else { value.to_string() };
        return (
            format!("{path} == {shown}"),
            Box::new(move |it| it.get(&path).map(|it| *it == value)),
        );
    }
    let [(a, left), (b, right)] = [0; 2].map(|_| random_condition(random, designs, depth - 1));
    let or = |a: Option<bool>, b: Option<bool>| match (a, b) {
        (Some(true), _) | (_, Some(true)) => Some(true),
        _ => a.and(b),
    };
    let not = |a: Option<bool>| a.map(|a| !a);
    match random.random_range(0..4) {
        0 => (format!("({a}) || ({b})"), Box::new(move |it| or(left(it), right(it)))),
        1 => (format!("if {a} {{ {b} }}"), Box::new(move |it| or(not(left(it)), right(it)))),
        2 => (format!("!(({a}) && ({b}))"), Box::new(move |it| or(not(left(it)), not(right(it))))),
        _ => {
            (format!("({a}) && ({b})"), Box::new(move |it| not(or(not(left(it)), not(right(it))))))
        }
    }
}

#[test]
fn random_families_are_what_writing_out_and_filtering_gives() {
    let mut compared = 0;
    for seed in 0..150 {
        let (root, expected) = random_entity(&mut Random::seed_from_u64(seed), 3, &mut 0);
        let structure = EntityStructure::new(root).unwrap();
        let designs = structure.family().designs().unwrap();
        let as_map = |design: &Pruning| -> Design {
            design.iter().map(|(path, value)| (path.to_owned(), value.clone())).collect()
        };
        let listed: Vec<Pruning> = designs.iter().collect();
        assert_eq!(listed.iter().map(as_map).collect::<Vec<_>>(), expected, "{structure}");
        assert_eq!(designs.count(), expected.len() as u128);
        for design in designs.sample(3, seed) {
            assert_eq!(structure.prune(&design).unwrap(), design);
            assert_eq!(designs.named(&designs.name(&design)).unwrap(), design);
        }
        compared += expected.len();
    }
    assert!(compared > 3_000, "only {compared} designs");
}
