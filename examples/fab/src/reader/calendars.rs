//! `downcal.txt`, `pmcal.txt` and `attach.txt`.

use devs_core::Result;

use super::Reader;
use super::names::Names;
use super::table::{Row, Table};
use crate::model::{Calendar, Cause, Distribution, WaferMaintenance};

/// An outage that is not yet attached to any tool.
#[derive(Clone, Copy)]
struct Outage {
    counts_wafers: bool,
    gap: Distribution,
    duration: Distribution,
}

/// The rows of one file.
struct Outages {
    names: Names,
    outages: Vec<Outage>,
}

impl Outages {
    fn read(table: &Table, name: &str, outage: fn(Row) -> Result<Outage>) -> Result<Self> {
        let mut names = Names::default();
        let rows = table.rows().map(|row| names.define(row, name).and_then(|_| outage(row)));
        Ok(Self { outages: rows.collect::<Result<_>>()?, names })
    }

    fn find(&self, row: Row, what: &str) -> Result<Outage> {
        Ok(self.outages[self.names.find(row, "CALNAME", what)?])
    }
}

impl Reader<'_> {
    pub(super) fn read_calendars(&mut self) -> Result<()> {
        let columns = ["DOWNCALNAME", "MTTFDIST", "MTTF", "MTTRDIST", "MTTR"];
        let table = self.table("downcal.txt", &columns)?;
        let breakdowns = Outages::read(&table, "DOWNCALNAME", breakdown)?;
        let table = self.table("pmcal.txt", &["PMCALNAME", "MTBPM", "MTTRDIST", "MTTR"])?;
        let maintenances = Outages::read(&table, "PMCALNAME", maintenance)?;

        let table = self.table("attach.txt", &["CALNAME", "CALTYPE", "RESTYPE", "RESNAME"])?;
        table.require_all_or_none(&["FOADIST", "FOA", "FOAUNITS"])?;
        for row in table.rows() {
            let cause =
                row.one_of("CALTYPE", &[("down", Cause::Breakdown), ("pm", Cause::Maintenance)])?;
            let Outage { counts_wafers, gap, duration } = match cause {
                Cause::Breakdown => breakdowns.find(row, "a calendar in downcal.txt")?,
                Cause::Maintenance => maintenances.find(row, "a calendar in pmcal.txt")?,
            };
            let first = match row.get("FOA") {
                None => gap,
                Some(_) if counts_wafers => wafers(row, "FOADIST", "FOA", "FOAUNITS")?,
                Some(_) => row.random_time("FOADIST", "FOA", "FOAUNITS")?,
            };
            for group in self.attached_groups(row)? {
                let group = &mut self.data.groups[group];
                if counts_wafers {
                    group.wafer_maintenance.push(WaferMaintenance { first, gap, duration });
                } else {
                    group.calendars.push(Calendar { cause, first, gap, duration });
                }
            }
        }
        Ok(())
    }

    fn attached_groups(&self, row: Row) -> Result<Vec<usize>> {
        let is_area = row.one_of("RESTYPE", &[("stnfam", false), ("stngrp", true)])?;
        if !is_area {
            return Ok(vec![self.groups.find(row, "RESNAME", "a tool group")?]);
        }
        let area = self.areas.find(row, "RESNAME", "any tool group's STNGRP")?;
        Ok((0..self.groups.len()).filter(|&group| self.group_areas[group] == Some(area)).collect())
    }
}

fn breakdown(row: Row) -> Result<Outage> {
    row.allow_only("DOWNCALTYPE", &["mttf_by_cal"])?;
    let gap = row.gap("MTTFDIST", "MTTF", "MTTFUNITS")?;
    Ok(Outage { counts_wafers: false, gap, duration: duration(row)? })
}

fn maintenance(row: Row) -> Result<Outage> {
    let counts_wafers =
        row.one_of("PMCALTYPE", &[("mtbpm_by_cal", false), ("mtbpm_by_pieces", true)])?;
    let gap = if counts_wafers {
        wafers(row, "MTBPMDIST", "MTBPM", "MTBPMUNITS")?
    } else {
        row.gap("MTBPMDIST", "MTBPM", "MTBPMUNITS")?
    };
    if counts_wafers && gap.mean() < 1.0 {
        return Err(row.bad("MTBPM", "but must be at least one wafer"));
    }
    Ok(Outage { counts_wafers, gap, duration: duration(row)? })
}

fn duration(row: Row) -> Result<Distribution> {
    row.random_time("MTTRDIST", "MTTR", "MTTRUNITS")
}

fn wafers(row: Row, law: &str, mean: &str, units: &str) -> Result<Distribution> {
    row.allow_only(units, &["pieces"])?;
    row.distribution(law, mean)
}
