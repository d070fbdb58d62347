//! `order.txt`.

use devs_core::Result;

use super::names::Names;
use super::table::Row;
use super::{MAX_WAFERS, Reader};
use crate::model::{Basis, LotType, Order};

const MAX_LOT_TYPES: usize = 1000;
const MAX_LOTS_PER_RELEASE: u32 = 10_000;

impl Reader<'_> {
    pub(super) fn read_orders(&mut self) -> Result<()> {
        let columns = ["LOT", "PART", "PRIOR", "PIECES", "RDIST", "REPEAT", "RUNITS"];
        let table = self.table("order.txt", &columns)?;
        table.require_rows()?;
        // Spreadsheets rewrite dates in many ways, so they are read only where they matter.
        let needs_dates =
            self.data.groups.iter().any(|group| group.dispatch.order == Order::CriticalRatio);
        let mut names = Names::default();
        for row in table.rows() {
            if names.define(row, "LOT")? == MAX_LOT_TYPES {
                return Err(row.error(format!("there are over {MAX_LOT_TYPES} types of lot")));
            }
            let route = self.parts.find(row, "PART", "a part in part.txt")?;
            let lots = row.optional("LOTSPERRPT", |it| row.count(it, 1..=MAX_LOTS_PER_RELEASE))?;
            self.data.lot_types.push(LotType {
                name: row.text("LOT")?.to_owned(),
                route,
                priority: row.count("PRIOR", 0..=u32::MAX)?,
                wafers: self.wafers(row, route)?,
                gap: Some(row.gap("RDIST", "REPEAT", "RUNITS")?),
                lots_per_release: lots.unwrap_or(1),
                time_allowed: if needs_dates { time_allowed(row)? } else { 0.0 },
            });
        }
        Ok(())
    }

    fn wafers(&self, row: Row, route: usize) -> Result<u32> {
        let wafers = row.count("PIECES", 1..=MAX_WAFERS)?;
        for step in &self.data.routes[route].steps {
            if let Basis::Batch { max, .. } = step.basis
                && wafers > max
            {
                return Err(row.bad("PIECES", format!("but its route has a BATCHMX of {max}")));
            }
        }
        Ok(wafers)
    }
}

fn time_allowed(row: Row) -> Result<f64> {
    let days = row.date("DUE")? - row.date("START")?;
    if days < 0.0 { Err(row.bad("DUE", "which is before START")) } else { Ok(days) }
}
