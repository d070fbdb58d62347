//! What is known after two actions in a row, of which the first answers an alarm or an input.
//!
//! No condition is true before such an event. So if one job arrives and `waiting > 0 && idle > 0`
//! turns true, it is false again after one service has begun, which neither action shows alone.

use std::collections::BTreeSet;

use super::conditions::Meaning;
use super::prove::Question;
use super::{Claim, Findings, MAX_ATTEMPTS, Sequel};
use crate::parse::world_view::{Cluster, WorldView};

pub(super) fn sequels(model: &WorldView, meanings: &[Meaning], findings: &Findings) -> Vec<Sequel> {
    let slots = model.slots();
    let pairs = |weakest: Claim| -> BTreeSet<(usize, usize)> {
        let proofs = findings.proofs.iter().filter(|proof| proof.claim >= weakest);
        proofs.map(|proof| (proof.from, proof.slot)).collect()
    };
    let (pruned, falsified) = (pairs(Claim::StaysFalse), pairs(Claim::False));
    let has_edge = |from: usize, slot: usize| {
        findings.clusters[from].untouched >> slot & 1 == 0 && !pruned.contains(&(from, slot))
    };
    let is_event = |cluster: &Cluster| {
        cluster.when.is_none() && cluster.start.is_none() && cluster.stop.is_none()
    };
    let (mut sequels, mut attempts) = (Vec::new(), 0..MAX_ATTEMPTS);
    for event in (0..meanings.len()).filter(|&event| is_event(&model.clusters[event])) {
        for (rank, &from) in slots.iter().enumerate() {
            let Cluster { alarm, stop, when, .. } = &model.clusters[from];
            let has_arguments =
                alarm.is_some() || when.as_ref().is_some_and(|when| when.some.is_some());
            if has_arguments || stop.is_some() || !has_edge(event, rank) {
                continue;
            }
            let [first, second] = [event, from].map(|at| &meanings[at].action.effects[..]);
            let effects = [first, second].concat();
            for (slot, &to) in slots.iter().enumerate() {
                // Slots are tested in order, so those before `rank` were dismissed before it acted.
                let may_be_pending = has_edge(from, slot) || (slot > rank && has_edge(event, slot));
                if let Some(any) = &meanings[to].any
                    && may_be_pending
                    && !falsified.contains(&(from, slot))
                    && attempts.next().is_some()
                {
                    let question = Question {
                        own: meanings[from].own.as_ref(),
                        event: Some(first.len()),
                        false_before: Some(any),
                        ..Question::new(&effects, any)
                    };
                    let needs = question.refute(&|_| true).map(|needs| question.with_fewer(needs));
                    sequels.extend(needs.map(|needs| Sequel { event, from, slot, needs }));
                }
            }
        }
    }
    sequels
}
