//! Where a peer's models leave their counts when they stop, as its simulator does not give them back.

use std::cell::Cell;

use crate::workload::{self, Counts};

thread_local! {
    static TOTALS: Cell<Counts> = const { Cell::new([0; 4]) };
}

pub fn add(counts: Counts) {
    TOTALS.set(workload::add(TOTALS.get(), counts));
}

/// Drops the simulation, and gives all that its models have added.
pub fn take<S>(simulation: S) -> Counts {
    drop(simulation);
    TOTALS.take()
}
