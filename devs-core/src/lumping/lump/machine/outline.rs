//! Sums up a lumped model's tables. They have been checked by then, so their indices are sound.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::rows::{ExitRow, TransitionRow};
use crate::kernel::model::lumping::{Cell, Move, Outline, State};
use crate::lumping::lump::v1;
use crate::support::time::Time;

const MAX_STATES: usize = 100;

/// An input that leaves the state as it was is no visit, or broadcasts would outweigh all else.
fn is_visit(tables: &v1::Automaton<'_>, transition: &TransitionRow) -> bool {
    let &TransitionRow { from, cause, to, schedule, .. } = transition;
    let holds_anew =
        || schedule == v1::HOLD && samples(tables, transition).iter().any(|(hold, _)| *hold > 0);
    from != to || cause < v1::FIRST_INPUT || holds_anew()
}

fn samples<'a>(tables: &v1::Automaton<'a>, transition: &TransitionRow) -> &'a [(u64, u32)] {
    &tables.samples[transition.first_sample as usize..][..transition.samples as usize]
}

fn mean_time(ticks: impl ExactSizeIterator<Item = u64>) -> f64 {
    let count = ticks.len() as f64;
    ticks.map(|ticks| Time::from_ticks(ticks).as_f64()).sum::<f64>() / count
}

pub(super) fn of_automaton(tables: &v1::Automaton<'_>) -> Outline {
    let rows = TransitionRow::all(tables);
    let mut visits = vec![0_u128; tables.states.len()];
    for TransitionRow { weight, to, .. } in rows.iter().filter(|one| is_visit(tables, one)) {
        visits[*to as usize] += u128::from(*weight);
    }
    let mut order: Vec<usize> = (0..visits.len()).collect();
    order.sort_by_key(|state| Reverse(visits[*state]));
    order.truncate(MAX_STATES);
    let mut ranks = vec![None; visits.len()];
    order.iter().enumerate().for_each(|(rank, state)| ranks[*state] = Some(rank));

    let (mut holds, mut are_first) = (vec![[0.0; 2]; order.len()], vec![false; order.len()]);
    for transition @ &TransitionRow { cause, weight, to, schedule, .. } in &rows {
        let Some(rank) = ranks[to as usize] else { continue };
        are_first[rank] |= cause == v1::START;
        if schedule == v1::HOLD {
            let hold = mean_time(samples(tables, transition).iter().map(|sample| sample.0));
            holds[rank] = [holds[rank][0] + weight as f64 * hold, holds[rank][1] + weight as f64];
        }
    }
    let all_visits = visits.iter().sum::<u128>().max(1) as f64;
    let state = |(rank, state): (usize, &usize)| State {
        name: tables.states[*state].to_owned(),
        share: visits[*state] as f64 / all_visits,
        is_first: are_first[rank],
        hold: (holds[rank][1] > 0.0).then(|| holds[rank][0] / holds[rank][1]),
    };
    Outline::Automaton {
        states: order.iter().enumerate().map(state).collect(),
        steps: steps(tables, &rows, &ranks, all_visits),
    }
}

fn steps(
    tables: &v1::Automaton<'_>,
    rows: &[TransitionRow],
    ranks: &[Option<usize>],
    all_visits: f64,
) -> Vec<Move> {
    let mut steps = Vec::new();
    for row in rows.chunk_by(|a, b| (a.from, a.cause) == (b.from, b.cause)) {
        let cause = row[0].cause;
        let Some(from) = ranks[row[0].from as usize].filter(|_| cause != v1::START) else {
            continue;
        };
        let mut targets = BTreeMap::<usize, (f64, BTreeSet<u32>)>::new();
        for transition in row.iter().filter(|one| is_visit(tables, one)) {
            let Some(to) = ranks[transition.to as usize] else { continue };
            let (weight, outputs) = targets.entry(to).or_default();
            *weight += transition.weight as f64;
            if cause == v1::INTERNAL {
                outputs.extend(samples(tables, transition).iter().map(|sample| sample.1));
            }
        }
        let total: f64 = row.iter().map(|transition| transition.weight as f64).sum();
        let input = cause.checked_sub(v1::FIRST_INPUT).map(|class| tables.inputs[class as usize]);
        for (to, (weight, outputs)) in targets {
            let lines = outputs.iter().flat_map(|output| tables.outputs[*output as usize].lines());
            let ports: BTreeSet<&str> = lines.filter_map(|line| line.split(' ').next()).collect();
            let sends = ports.into_iter().map(str::to_owned).collect();
            let (input, chance) = (input.map(str::to_owned), weight / total);
            steps.push(Move { ends: [from, to], input, sends, share: weight / all_visits, chance });
        }
    }
    steps.sort_by(|a, b| b.share.total_cmp(&a.share));
    steps
}

pub(super) fn of_passage(tables: &v1::Passage<'_>) -> Outline {
    let cell = |exits: &[ExitRow]| {
        let departures =
            exits.iter().fold(0_u64, |sum, exit| sum.saturating_add(exit.weight.max(1)));
        let share = |exit: &ExitRow| exit.weight.max(1) as f64 / departures as f64;
        let times =
            |exit: &ExitRow| &tables.times[exit.first_time as usize..][..exit.times as usize];
        let port = |exit: &ExitRow| tables.frame.outputs[exit.port as usize].0.to_owned();
        Cell {
            inside: exits[0].inside,
            departures,
            mean: exits
                .iter()
                .map(|exit| share(exit) * mean_time(times(exit).iter().copied()))
                .sum(),
            exits: exits.iter().map(|exit| (port(exit), share(exit))).collect(),
        }
    };
    let class = |exits: &[ExitRow]| {
        let name =
            exits[0].class.checked_sub(1).map_or("any job", |class| tables.classes[class as usize]);
        (name.to_owned(), exits.chunk_by(|a, b| a.inside == b.inside).map(cell).collect())
    };
    Outline::Sojourn(ExitRow::all(tables).chunk_by(|a, b| a.class == b.class).map(class).collect())
}
