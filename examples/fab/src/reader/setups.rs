//! `setup.txt` and `setupgrp.txt`.

use devs_core::Result;

use super::Reader;
use super::names::Names;

/// The groups of setups, each with its setups' minimum runs.
#[derive(Default)]
pub(super) struct SetupGroups {
    pub names: Names,
    pub minimum_runs: Vec<Vec<(usize, u32)>>,
}

impl Reader<'_> {
    pub(super) fn read_setup_times(&mut self) -> Result<()> {
        for row in self.table("setup.txt", &["CURSETUP", "NEWSETUP", "STIME", "STUNITS"])?.rows() {
            let to = self.setup(row.text("NEWSETUP")?);
            let from = row.get("CURSETUP").map(|name| self.setup(name));
            let (setup, time) = (&mut self.data.setups[to], row.time("STIME", "STUNITS")?);
            match from {
                Some(from) if setup.time_from.iter().all(|(known, _)| *known != from) => {
                    setup.time_from.push((from, time));
                }
                None if setup.time.is_none() => setup.time = Some(time),
                _ => return Err(row.error("an earlier row has the same change of setup")),
            }
        }
        Ok(())
    }

    pub(super) fn read_setup_groups(&mut self) -> Result<SetupGroups> {
        let mut groups = SetupGroups::default();
        let mut current = None;
        for row in self.table("setupgrp.txt", &["SETUPGRP", "SETUP", "MINRUN"])?.rows() {
            // A group's name need only stand in its first row.
            current = row.get("SETUPGRP").map(|name| groups.names.index(name)).or(current);
            let group = current.ok_or_else(|| row.error("SETUPGRP is blank"))?;
            groups.minimum_runs.resize(groups.names.len(), Vec::new());
            let lots = row.optional("MINRUN", |column| row.count(column, 0..=u32::MAX))?;
            groups.minimum_runs[group].push((self.setup(row.text("SETUP")?), lots.unwrap_or(0)));
        }
        Ok(groups)
    }
}
