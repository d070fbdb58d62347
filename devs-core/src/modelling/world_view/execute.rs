//! Direct execution: after an action, test its successors until none holds.

use super::WorldView;
use super::description::Description;
use super::scan::ALL_KEYS;
use super::successors::Successors;
use crate::kernel::model::Context;
use crate::support::digest;
use crate::support::error::{Error, ErrorKind, Result};

/// Makes every slot pending, since nothing is known about a model's first state.
pub fn start<M: WorldView>(model: &mut M, slots: u64) -> Result<()> {
    let scan = model.__scan();
    scan.retest(slots);
    scan.fault.take().map_or(Ok(()), Err)
}

/// Counts an action of the cluster in this slot among those that follow from one event.
#[inline]
pub fn count_action<M: WorldView>(model: &mut M, slot: u32, actions: &mut u64) -> Result<()> {
    *actions += 1;
    if *actions > model.__scan().settings.zero_delay_limit {
        return Err(endless(M::__describe, slot, *actions));
    }
    Ok(())
}

/// Runs actions until no condition holds, where speed matters less than the size of the code.
#[inline(never)]
pub fn settle_apart<M: WorldView>(model: &mut M, cx: &mut Context) -> Result<()> {
    model.__settle(cx)
}

/// Follows the edges of the cluster whose action has just run, for the member with this key.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn acted<M: WorldView>(model: &mut M, cluster: usize, key: Option<u64>) -> Result<()> {
    let scan = model.__scan();
    if cluster >= scan.routine.len() {
        return acted_in_full(model, cluster, key);
    }
    scan.follow::<M>(cluster, key);
    Ok(())
}

#[cold]
#[inline(never)]
fn acted_in_full<M: WorldView>(model: &mut M, cluster: usize, key: Option<u64>) -> Result<()> {
    let scan = model.__scan();
    if let Some(fault) = scan.fault.take() {
        return Err(blame(M::__describe().clusters[cluster].name, &fault));
    }
    if scan.routine.is_empty() {
        scan.routine = std::mem::take(&mut scan.aside);
    }
    if scan.routine.is_empty() {
        scan.routine = Successors::table(&M::__describe(), scan.settings.analysis);
    }
    if let Some(digest) = &mut scan.counts.digest {
        *digest = digest::mix(digest::mix(*digest, cluster as u64), scan.now.ticks());
    }
    if !scan.has_ended {
        scan.follow::<M>(cluster, key);
    }
    if scan.settings.is_checked || scan.settings.keeps_digest {
        scan.leave_routine();
    }
    if scan.settings.is_checked && !scan.has_ended { check(model, cluster) } else { Ok(()) }
}

/// Tests what is taken to be false, up to the action that comes next. Conditions that rank after
/// that one may rely on its having run.
fn check<M: WorldView>(model: &mut M, cluster: usize) -> Result<()> {
    let scan = model.__scan();
    let (pending, narrow, focus) = (scan.pending, scan.narrow, scan.focus);
    let Some(slot) = (0..u64::BITS).find(|slot| model.__holds(*slot, ALL_KEYS)) else {
        return Ok(());
    };
    let is_missed = if narrow >> slot & 1 == 1 {
        model.__holds(slot, 0..focus) || !model.__holds(slot, focus..focus.saturating_add(1))
    } else {
        pending >> slot & 1 == 0
    };
    if is_missed { Err(missed(&M::__describe(), cluster, slot)) } else { Ok(()) }
}

fn blame(action: &str, fault: &Error) -> Error {
    Error::new(fault.kind(), format_args!("in `{action}`: {fault}"))
}

fn in_slot(description: &Description, slot: u32) -> &'static str {
    description.clusters[description.slots[slot as usize]].name
}

#[cold]
fn missed(description: &Description, cluster: usize, slot: u32) -> Error {
    let (from, to) = (description.clusters[cluster].name, in_slot(description, slot));
    let cause = format!(
        "the condition of `{to}` holds after `{from}`, although the edge between them was pruned; \
         it depends on something that the analysis takes to be fixed"
    );
    Error::new(ErrorKind::Model, cause)
}

#[cold]
fn endless(describe: fn() -> Description, slot: u32, actions: u64) -> Error {
    let cause = format!(
        "a cycle of zero delays keeps the clock from moving: `{}` still fired after {actions} \
         actions. If the cascade does end, raise `ScanSettings::zero_delay_limit`",
        in_slot(&describe(), slot),
    );
    Error::new(ErrorKind::ZeroDelayCycle, cause)
}
