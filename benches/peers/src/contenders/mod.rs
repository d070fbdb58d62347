//! The simulators, and which workloads each runs.

mod devs;
#[cfg(any(feature = "xdevs", feature = "xdevs-no-std"))]
mod float_models;
mod hand;
#[cfg(feature = "nexosim")]
mod nexosim;
#[cfg(any(feature = "nexosim", feature = "xdevs", feature = "xdevs-no-std"))]
mod totals;
#[cfg(feature = "xdevs")]
mod xdevs;
#[cfg(feature = "xdevs-no-std")]
mod xdevs_no_std;

use std::fmt;

use clap::ValueEnum;
use devs_benches::processes::{with_customers, with_store};

use crate::Result;
use crate::trial::Trial;
use crate::workload::{Task, Workload};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Contender {
    Devs,
    DevsProcesses,
    DevsCustomers,
    Hand,
    #[cfg(feature = "xdevs")]
    Xdevs,
    #[cfg(feature = "xdevs-no-std")]
    XdevsNoStd,
    #[cfg(feature = "nexosim")]
    Nexosim,
}

impl Contender {
    /// By how much the workload is cut short to take under a second, or `None` if it is not run.
    ///
    /// No peer runs the ring of 1,000,000, on which no target compares with one. Each contender's
    /// module gives the reasons for its other gaps.
    pub fn divisor(self, workload: Workload) -> Option<u64> {
        use Workload::{Mm1, Ring100, Ring10000, Ring1000000};
        match (self, workload) {
            (Self::Devs, _) | (Self::Hand, Mm1 | Ring100 | Ring10000 | Ring1000000) => Some(1),
            (Self::DevsProcesses | Self::DevsCustomers, Mm1) => Some(1),
            #[cfg(feature = "xdevs")]
            (Self::Xdevs, _) => match workload {
                Ring100 => Some(20),
                Ring10000 => Some(4_000),
                Ring1000000 => None,
                _ => Some(1),
            },
            #[cfg(feature = "xdevs-no-std")]
            (Self::XdevsNoStd, Mm1) => Some(1),
            #[cfg(feature = "xdevs-no-std")]
            (Self::XdevsNoStd, Ring100) => Some(8),
            #[cfg(feature = "nexosim")]
            (Self::Nexosim, Mm1 | Ring100 | Ring10000) => Some(20),
            _ => None,
        }
    }

    pub fn run(self, task: Task) -> Result<Trial> {
        match (self, task) {
            (Self::Devs, task) => devs::run(task),
            (Self::DevsProcesses, Task::Mm1 { jobs }) => devs::processes(with_store, jobs),
            (Self::DevsCustomers, Task::Mm1 { jobs }) => devs::processes(with_customers, jobs),
            (Self::Hand, Task::Mm1 { jobs }) => hand::mm1(jobs),
            (Self::Hand, Task::Ring { members, end }) => hand::ring(members, end),
            #[cfg(feature = "xdevs")]
            (Self::Xdevs, task) => xdevs::run(task),
            #[cfg(feature = "xdevs-no-std")]
            (Self::XdevsNoStd, Task::Mm1 { jobs }) => xdevs_no_std::mm1(jobs),
            #[cfg(feature = "xdevs-no-std")]
            (Self::XdevsNoStd, Task::Ring { members: 100, end }) => xdevs_no_std::ring100(end),
            #[cfg(feature = "nexosim")]
            (Self::Nexosim, Task::Mm1 { jobs }) => nexosim::mm1(jobs),
            #[cfg(feature = "nexosim")]
            (Self::Nexosim, Task::Ring { members, end }) => nexosim::ring(members, end),
            _ => Err(format!("{self} cannot run {task:?}").into()),
        }
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().expect("none is skipped").get_name())
    }
}
