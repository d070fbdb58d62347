//! `tool.txt.1l` and `fromto.txt`.

use devs_core::Result;

use super::Reader;
use super::table::Row;
use crate::model::{Dispatch, FabData, Order, ToolGroup, Transport};

impl Reader<'_> {
    pub(super) fn read_tools(&mut self) -> Result<()> {
        let setup_groups = self.read_setup_groups()?;
        let files = ["tool.txt.1l", "tool.txt"];
        let file = files.into_iter().find(|it| self.folder.join(it).exists()).unwrap_or(files[0]);
        let table = self.table(file, &["STNFAM", "STNQTY"])?;
        table.require_all_or_none(&["LTIME", "LTUNITS"])?;
        table.require_all_or_none(&["ULTIME", "ULTUNITS"])?;
        table.require_rows()?;
        let mut all_tools = 0;
        for row in table.rows() {
            self.groups.define(row, "STNFAM")?;
            row.allow_only("BATCHCRITF", &["crit_sameroutestep"])?;
            row.allow_only("BATCHPER", &["piece"])?;
            let tools = row.count("STNQTY", 1..=FabData::MAX_TOOLS)?;
            all_tools += tools;
            if all_tools > FabData::MAX_TOOLS {
                return Err(row.error(format!("the fab has over {} tools", FabData::MAX_TOOLS)));
            }
            let setup_group = row.optional("SETUPGRP", |column| {
                setup_groups.names.find(row, column, "a group in setupgrp.txt")
            })?;
            self.group_areas.push(row.get("STNGRP").map(|area| self.areas.index(area)));
            self.data.groups.push(ToolGroup {
                name: row.text("STNFAM")?.to_owned(),
                tools,
                location: self.locations.index(row.get("STNFAMLOC").unwrap_or("")),
                load_time: row.optional_time("LTIME", "LTUNITS")?.unwrap_or(0.0),
                unload_time: row.optional_time("ULTIME", "ULTUNITS")?.unwrap_or(0.0),
                dispatch: dispatch(row)?,
                minimum_runs: setup_group
                    .map_or_else(Vec::new, |group| setup_groups.minimum_runs[group].clone()),
                ..ToolGroup::default()
            });
        }
        Ok(())
    }

    pub(super) fn read_transports(&mut self) -> Result<()> {
        let columns = ["FROMLOC", "TOLOC", "DDIST", "DTIME", "DUNITS"];
        for row in self.table("fromto.txt", &columns)?.rows() {
            let location = |column| self.locations.find(row, column, "any tool group's STNFAMLOC");
            let (from, to) = (location("FROMLOC")?, location("TOLOC")?);
            if self.data.transports.iter().any(|known| (known.from, known.to) == (from, to)) {
                return Err(row.error("an earlier row has the same move"));
            }
            let time = row.random_time("DDIST", "DTIME", "DUNITS")?;
            self.data.transports.push(Transport { from, to, time });
        }
        Ok(())
    }
}

fn dispatch(row: Row) -> Result<Dispatch> {
    let Some(ranks) = row.get("FWLRANK") else { return Ok(Dispatch::default()) };
    let mut ranks = ranks.split(';').map(str::trim).filter(|rank| !rank.is_empty()).peekable();
    let mut next_is = |name: &str| ranks.next_if(|rank| rank.eq_ignore_ascii_case(name)).is_some();
    let (by_priority, by_least_setup) = (next_is("rank_HP"), next_is("rank_RSETUP"));
    let order = if next_is("rank_CR") { Order::CriticalRatio } else { Order::Fifo };
    next_is("rank_FIFO");
    if ranks.next().is_some() {
        let cause = "but may only have rank_HP, rank_RSETUP, rank_CR and rank_FIFO, in this order";
        return Err(row.bad("FWLRANK", cause));
    }
    Ok(Dispatch { by_priority, by_least_setup, order })
}
