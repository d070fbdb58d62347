//! Small fabs in the testbed's format.

use std::path::Path;

use devs_core::prelude::*;
use fab::model::{Fab, FabData, Lot, MINUTE};
use tempfile::TempDir;

pub const LOT: u16 = 0;
pub const HOT: u16 = 1;
/// A regular lot of the second product.
pub const OTHER: u16 = 2;

pub const STEP: &str = "STEP|STNFAM|PDIST|PTIME|PTUNITS|PTPER";

/// Two products, each with one step of ten minutes on the same tool. Lots have ten wafers.
const FILES: [(&str, &str); 11] = [
    ("tool.txt.1l", "STNFAM|STNQTY|STNGRP|STNFAMLOC\nT|1.0|Area|Fab"),
    ("part.txt", "PART|ROUTEFILE\na|a.txt\nb|b.txt"),
    ("a.txt", "STEP|STNFAM|PDIST|PTIME|PTUNITS|PTPER\n1|T|constant|10|min|per_lot"),
    ("b.txt", "STEP|STNFAM|PDIST|PTIME|PTUNITS|PTPER\n1|T|constant|600|sec|per_lot"),
    (
        "order.txt",
        "LOT|PART|PRIOR|PIECES|RDIST|REPEAT|RUNITS|START|DUE
         Lot_a|a|10|10|constant|1|hr|02/28/20 23:00:00|03/01/20 01:00:00
         Hot_a|a|20|10|constant|1|day|01/01/18 00:00:00|01/02/18 00:00:00
         Löt_b|b|10|10|constant|2|hr|2018-12-31 23:30|1/1/2019 0:30",
    ),
    ("setup.txt", "CURSETUP|NEWSETUP|STIME|STUNITS"),
    ("setupgrp.txt", "SETUPGRP|SETUP|MINRUN"),
    ("fromto.txt", "FROMLOC|TOLOC|DDIST|DTIME|DTIME2|DUNITS"),
    ("downcal.txt", "DOWNCALNAME|MTTFDIST|MTTF|MTTFUNITS|MTTRDIST|MTTR|MTTRUNITS"),
    ("pmcal.txt", "PMCALNAME|PMCALTYPE|MTBPM|MTBPMUNITS|MTTRDIST|MTTR|MTTRUNITS"),
    ("attach.txt", "CALNAME|CALTYPE|RESTYPE|RESNAME|FOADIST|FOA|FOAUNITS"),
];

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        let empty = Self(TempDir::new().unwrap());
        FILES.iter().fold(empty, |folder, (file, text)| folder.with(file, text))
    }

    /// Replaces a file. A `|` stands for a tab.
    pub fn with(self, file: &str, text: &str) -> Self {
        std::fs::write(self.path().join(file), text.replace('|', "\t")).unwrap();
        self
    }

    pub fn adding(self, file: &str, rows: &str) -> Self {
        let text = std::fs::read_to_string(self.path().join(file)).unwrap();
        self.with(file, &format!("{text}\n{rows}"))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn read(&self) -> FabData {
        fab::read(self.path()).unwrap()
    }

    /// Sends in a lot of each type at each minute, and gives the minute at which each leaves.
    pub fn exits(&self, arrivals: &[(u32, u16)]) -> Vec<u32> {
        let mut sim = Simulator::new(Fab::new(&self.read())).unwrap();
        let mut lots = Vec::new();
        for (serial, &(minute, lot_type)) in (0..).zip(arrivals) {
            let released = Time::new(f64::from(minute) * MINUTE).unwrap();
            let lot = Lot { serial, lot_type, priority: 0, released };
            sim.inject(released, |input| input.lot.send(lot)).unwrap();
            lots.push(lot);
        }
        let mut exits = vec![u32::MAX; lots.len()];
        while sim.next_time() < Time::from_units(100) {
            sim.step().unwrap();
            for lot in sim.outputs().done.iter() {
                assert_eq!(*lot, lots[lot.serial as usize]);
                exits[lot.serial as usize] = (sim.now().as_f64() / MINUTE).round() as u32;
            }
        }
        exits
    }
}
