//! `part.txt` and the route files that it names.

use devs_core::Result;

use super::names::Names;
use super::table::Row;
use super::{MAX_WAFERS, Reader};
use crate::model::{Basis, Rework, Route, Step};

const COLUMNS: [&str; 6] = ["STEP", "STNFAM", "PDIST", "PTIME", "PTUNITS", "PTPER"];
const OPTIONAL_COLUMNS: [&[&str]; 5] = [
    &["BATCHMN", "BATCHMX"],
    &["SETUP", "STIME", "STUNITS"],
    &["BatchInterval", "BatchIntUnits"],
    &["PartInterval", "PartIntUnits"],
    &["RWKSTEP", "REWORK"],
];

/// Rework that multiplies a step's visits by more than this all but never ends.
const MAX_VISITS: f64 = 1000.0;

impl Reader<'_> {
    pub(super) fn read_routes(&mut self) -> Result<()> {
        let parts = self.table("part.txt", &["PART", "ROUTEFILE"])?;
        parts.require_rows()?;
        for part in parts.rows() {
            self.parts.define(part, "PART")?;
            let route = self.read_route(part)?;
            self.data.routes.push(route);
        }
        Ok(())
    }

    fn read_route(&mut self, part: Row) -> Result<Route> {
        let file = part.text("ROUTEFILE")?;
        if !self.folder.join(file).is_file() {
            return Err(part.bad("ROUTEFILE", "which is not a file in the folder"));
        }
        let table = self.table(file, &COLUMNS)?;
        OPTIONAL_COLUMNS.iter().try_for_each(|columns| table.require_all_or_none(columns))?;
        table.require_rows()?;

        // A file may hold several routes, and a route's name need only stand in its first row.
        let (wanted, mut current) = (part.get("ROUTE"), None);
        let rows = table.rows().filter(|row| {
            current = row.get("ROUTE").or(current);
            wanted.is_none() || current.is_none() || current == wanted
        });
        let rows: Vec<_> = rows.collect();
        if rows.is_empty() {
            return Err(part.bad("ROUTE", format!("which has no steps in {file}")));
        }
        let mut names = Names::default();
        let steps = rows.iter().map(|row| self.step(*row, &mut names)).collect::<Result<_>>()?;
        let route = Route { product: part.text("PART")?.to_owned(), steps };
        match route.visits().iter().rposition(|visits| *visits > MAX_VISITS) {
            Some(step) => Err(rows[step]
                .error(format!("with REWORK, a lot would make this step over {MAX_VISITS} times"))),
            None => Ok(route),
        }
    }

    fn step(&mut self, row: Row, names: &mut Names) -> Result<Step> {
        names.define(row, "STEP")?;
        row.allow_only("WHEN", &["need"])?;
        row.allow_only("RWKTYPE", &["lot"])?;
        let chance = |column| row.optional(column, |it| Ok(row.number(it, 0.0..=100.0)? / 100.0));
        let rework = match chance("REWORK")? {
            Some(1.0) => return Err(row.bad("REWORK", "so that no lot would get past")),
            Some(chance) if chance > 0.0 => {
                let back_to = names.find(row, "RWKSTEP", "this step or an earlier one")?;
                Some(Rework { chance, back_to })
            }
            _ => None,
        };
        Ok(Step {
            group: self.groups.find(row, "STNFAM", "a tool group")?,
            time: row.random_time("PDIST", "PTIME", "PTUNITS")?,
            basis: basis(row)?,
            lot_interval: row.optional_time("BatchInterval", "BatchIntUnits")?,
            setup: row.get("SETUP").map(|name| self.setup(name)),
            setup_time: row.optional_time("STIME", "STUNITS")?.unwrap_or(0.0),
            chance: chance("StepPercent")?.unwrap_or(1.0),
            rework,
        })
    }
}

fn basis(row: Row) -> Result<Basis> {
    #[derive(Clone, Copy)]
    enum Per {
        Lot,
        Piece,
        Batch,
    }
    let words = [("per_lot", Per::Lot), ("per_piece", Per::Piece), ("per_batch", Per::Batch)];
    let interval = row.optional_time("PartInterval", "PartIntUnits")?;
    match row.one_of("PTPER", &words)? {
        Per::Piece => Ok(Basis::Wafer { interval }),
        _ if interval.is_some() => Err(row.bad("PTPER", "but a PartInterval needs per_piece")),
        Per::Lot => Ok(Basis::Lot),
        Per::Batch => {
            let max = row.count("BATCHMX", 1..=MAX_WAFERS)?;
            let min = row.optional("BATCHMN", |column| row.count(column, 0..=max))?;
            Ok(Basis::Batch { min: min.unwrap_or(0), max })
        }
    }
}
