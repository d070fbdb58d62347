//! Spaces that grow, and networks whose members come and go: on one thread and on several.

use std::time::Duration;

use devs_core::group::{Editor, Group, Neighborhood, Parallel};

use super::generate::{Couplings, Edge, lowest};
use super::models::Scripted;
use super::script::Script;
use super::simulator::{Coupling, Owner, Restructure};
use super::*;
use crate::parts::on_threads;

/// Newcomers can double with each step.
const STEPS: usize = 14;
const OFFSETS: [[i64; 2]; 3] = [[0, 1], [-1, 0], [1, -1]];

fn script(state: u64, first_hold: f64, log: &Log) -> Script {
    Script {
        id: 0,
        state,
        fuel: 5,
        first_hold,
        initial_elapsed: 0.0,
        has_own_confluent: false,
        log: log.clone(),
    }
}

#[derive(Wiring)]
#[devs(member = Scripted)]
#[couple(
    member.q -> neighbor[0].x,
    member.p -> filter(|value| value % 3 != 0) -> neighbor.x,
    member.q -> map(|value| value + 7) -> neighbor[1].y,
)]
struct Spreading;

#[derive(Wiring)]
#[devs(member = Scripted, restructure(member.q = Self::edit))]
#[couple(
    member.q -> neighbor[0].x,
    member.p -> filter(|value| value % 3 != 0) -> neighbor.x,
)]
struct Breeding;

impl Breeding {
    /// The sender gets a child, with an edge each way, or leaves.
    fn edit(value: &u32, group: &mut Editor<'_, Scripted>) {
        let sender = group.sender().unwrap();
        let Some(Scripted(Script { log, .. })) = group.member(sender).cloned() else { return };
        if value.is_multiple_of(2) {
            let child = group.add(Scripted(script(u64::from(*value), f64::from(value % 3), &log)));
            group.connect((sender, child));
            group.connect((child, sender));
        } else if value.is_multiple_of(5) {
            group.remove(sender);
        }
    }
}

fn couplings(members: impl IntoIterator<Item = usize>, edges: &[Edge]) -> Vec<Coupling> {
    let mut all = Couplings::default();
    for member in members {
        all.inlet(member);
        all.outlet(member);
    }
    edges.iter().enumerate().for_each(|(rank, edge)| all.labelled(rank, *edge));
    all.0
}

struct Space {
    positions: Vec<[i64; 2]>,
    template: Script,
}

impl Space {
    fn beside(&self, cell: usize, label: usize) -> [i64; 2] {
        [0, 1].map(|axis| self.positions[cell][axis] + OFFSETS[label][axis])
    }
}

impl Restructure for Space {
    fn before_delivery(
        &mut self,
        time: f64,
        mail: &[(Owner, Messages)],
        children: &mut Vec<Processor>,
        all: &mut Vec<Coupling>,
    ) {
        for (sender, messages) in mail {
            for label in 0..OFFSETS.len() {
                let gets_through = messages
                    .iter()
                    .any(|(port, value)| if *port == 'p' { value % 3 != 0 } else { label < 2 });
                let position = self.beside(sender.unwrap(), label);
                if gets_through && !self.positions.contains(&position) {
                    self.positions.push(position);
                    children.push(Processor::started_at(time, self.template.clone()));
                }
            }
        }
        let ends =
            (0..children.len()).flat_map(|from| (0..OFFSETS.len()).map(move |label| (from, label)));
        let edge = |(from, label)| {
            Some((
                from,
                self.positions.iter().position(|it| *it == self.beside(from, label))?,
                label as u32,
            ))
        };
        *all = couplings(0..children.len(), &ends.filter_map(edge).collect::<Vec<_>>());
    }
}

struct Family {
    members: BTreeSet<usize>,
    edges: Vec<Edge>,
    log: Log,
}

impl Restructure for Family {
    fn after_transitions(
        &mut self,
        time: f64,
        mail: &[(Owner, Messages)],
        children: &mut Vec<Processor>,
        all: &mut Vec<Coupling>,
    ) {
        let absent = || Processor::coupled(Vec::new(), Vec::new(), lowest);
        for (sender, messages) in mail {
            let sender = sender.unwrap();
            for (_, value) in messages.iter().filter(|(port, _)| *port == 'q') {
                if self.members.contains(&sender) && value.is_multiple_of(2) {
                    let child = (0..).find(|index| !self.members.contains(index)).unwrap();
                    children.resize_with(children.len().max(child + 1), absent);
                    children[child] = Processor::started_at(
                        time,
                        script(u64::from(*value), f64::from(value % 3), &self.log),
                    );
                    self.members.insert(child);
                    self.edges.extend([(sender, child, 0), (child, sender, 0)]);
                } else if value.is_multiple_of(5) && self.members.remove(&sender) {
                    children[sender] = absent();
                    self.edges.retain(|(from, to, _)| *from != sender && *to != sender);
                }
            }
        }
        *all = couplings(self.members.iter().copied(), &self.edges);
    }
}

/// Newcomers have no names, so the transitions of a step are compared as a multiset.
fn nameless(mut steps: Vec<Step>) -> Vec<Step> {
    steps
        .iter_mut()
        .for_each(|step| step.transitions.sort_by_cached_key(|record| format!("{record:?}")));
    steps
}

fn compare<T: Clone + Send, W>(
    group: Group<Scripted, T, W>,
    twin: Processor,
    log: &Log,
    inputs: &Injections,
    classic: bool,
) -> Result<(), TestCaseError>
where
    Group<Scripted, T, W>: Like<Node>,
    Parallel<Group<Scripted, T, W>>: Like<Node>,
{
    let expected = nameless(first_on_reference(STEPS, twin, log, inputs, classic));
    agree(&nameless(first_on_engine(STEPS, group.clone(), log, inputs, classic)), &expected)?;
    let shared = Parallel::new(group).least_work(Duration::ZERO);
    agree(
        &nameless(on_threads(3, || first_on_engine(STEPS, shared, log, inputs, classic))),
        &expected,
    )?;
    prop_assert!(!expected.is_empty());
    Ok(())
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn a_growing_space_agrees(states: [u64; 3], wakes: bool, inputs in injections(), classic: bool) {
        let log = Log::default();
        let template = script(states[0], if wakes { 2.0 } else { f64::INFINITY }, &log);
        let (positions, first) = (vec![[0, 0], [0, 2]], [1, 2].map(|index| script(states[index], 1.0, &log)));
        let mut space = Cellular::<_, Spreading>::growing(Neighborhood::new(OFFSETS), Scripted(template.clone())).unwrap();
        positions.iter().zip(&first).for_each(|(position, cell)| space.place(position, Scripted(cell.clone())).unwrap());
        let twin = Processor::coupled(first.map(Processor::atomic).into(), couplings(0..2, &[]), lowest);
        compare(space, twin.changing(Space { positions, template }), &log, &inputs, classic)?;
    }

    #[test]
    fn a_variable_structure_agrees(states: [u64; 4], inputs in injections(), classic: bool) {
        let log = Log::default();
        let (first, edges) = (states.map(|state| script(state, 1.0, &log)), vec![(0, 1, 0), (1, 2, 0), (3, 0, 0)]);
        let network = Network::<_, Breeding>::new(first.clone().map(Scripted), edges.clone()).unwrap();
        let twin = Processor::coupled(first.map(Processor::atomic).into(), couplings(0..4, &edges), lowest);
        let family = Family { members: (0..4).collect(), edges, log: log.clone() };
        compare(network, twin.changing(family), &log, &inputs, classic)?;
    }
}
