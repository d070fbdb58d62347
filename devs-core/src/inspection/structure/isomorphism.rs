//! Sorts the components of two structures into isomorphism classes, from the leaves up.

use std::any::TypeId;
use std::collections::HashMap;

use super::graph::{Graph, Profile};
use super::matching::matches;
use super::{Component, Kind, Port, Structure};
use crate::support::error::{Error, ErrorKind, Result};

/// How many looks at a component or a coupling [`Structure::difference`] may spend on pairings that
/// fail. It takes very regular models to come near it.
pub const MAX_SEARCH_STEPS: u64 = 5_000_000;

/// What a model must share with its partner, apart from its inside.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Outside<'a> {
    pub(super) nature: Nature,
    /// The inputs and the outputs, sorted.
    pub(super) ports: [Vec<&'a Port>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Nature {
    Atomic(TypeId),
    Composite,
    Absent,
}

impl<'a> Outside<'a> {
    pub(super) fn of(model: Component<'a>) -> Self {
        let nature = match model.kind() {
            Kind::Atomic => Nature::Atomic(model.model_type().id),
            Kind::Coupled | Kind::Group(_) => Nature::Composite,
            Kind::Absent => Nature::Absent,
        };
        let mut ports = [model.inputs(), model.outputs()].map(Vec::from_iter);
        ports.iter_mut().for_each(|ports| ports.sort_unstable());
        Self { nature, ports }
    }
}

/// A number for each part of each structure. Two parts have the same if they are isomorphic.
pub(super) fn classify(structures: [&Structure; 2], budget: u64) -> Result<[Vec<usize>; 2]> {
    let mut classifier = Classifier { budget, ..Classifier::default() };
    let mut classes = structures.map(|structure| vec![0; structure.parts.len()]);
    for (structure, classes) in structures.into_iter().zip(&mut classes) {
        for model in (0..classes.len()).rev().map(|index| structure.at(index)) {
            let class = classifier.class(Outside::of(model), Graph::of(model, classes));
            classes[model.index] = class.ok_or_else(|| undecided(model, budget))?;
        }
    }
    Ok(classes)
}

/// The inside of a model, and its class.
type Example = (Graph, usize);

#[derive(Default)]
struct Classifier<'a> {
    /// Models that are equal even in their numbering need no search.
    seen: HashMap<(Outside<'a>, Graph), usize>,
    /// One example of each class, filed under what is quick to compare.
    examples: HashMap<(Outside<'a>, Vec<Profile>), Vec<Example>>,
    budget: u64,
}

impl<'a> Classifier<'a> {
    fn class(&mut self, outside: Outside<'a>, inside: Graph) -> Option<usize> {
        let key = (outside, inside.contracted());
        if let Some(class) = self.seen.get(&key) {
            return Some(*class);
        }
        let mut profiles = key.1.profiles();
        profiles.sort_unstable();
        let examples = self.examples.entry((key.0.clone(), profiles)).or_default();
        let mut found = None;
        for (example, class) in examples.iter() {
            if matches(example, &key.1, &mut self.budget)? {
                found = Some(*class);
                break;
            }
        }
        let class = found.unwrap_or_else(|| {
            examples.push((key.1.clone(), self.seen.len()));
            self.seen.len()
        });
        self.seen.insert(key, class);
        Some(class)
    }
}

fn undecided(model: Component<'_>, budget: u64) -> Error {
    let cause = format!(
        "cannot tell whether the models are isomorphic: no pairing of these {} components was \
         found or ruled out in {budget} steps",
        model.components().len()
    );
    model.upwards().fold(Error::new(ErrorKind::Limit, cause), Error::within)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modelling::group::Neighborhood;
    use crate::prelude::*;

    #[derive(Atomic, Clone)]
    #[devs(input(hear: ()), output(say: ()))]
    struct Cell;

    impl Behavior for Cell {}

    #[derive(Wiring)]
    #[devs(member = Cell)]
    #[couple(member.say -> neighbor.hear)]
    struct Talk;

    #[test]
    fn a_search_past_its_budget_is_an_error_and_not_an_answer() {
        let [square, oblong] = [[8, 8], [4, 16]].map(|extent| {
            let torus =
                Cellular::<_, Talk>::wrapped(&extent, Neighborhood::von_neumann(2), |_| Cell);
            Structure::of(&torus.unwrap()).unwrap()
        });
        let [first, second] = classify([&square, &oblong], MAX_SEARCH_STEPS).unwrap();
        assert_ne!(first[0], second[0]);
        let error = classify([&square, &oblong], 1_000).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.to_string().contains("these 64 components"), "{error}");
    }
}
