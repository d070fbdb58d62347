//! Models from logs whose column names and values try to become code.

#[cfg(test)]
mod logs;
#[cfg(test)]
#[allow(dead_code, reason = "`build.rs` uses the rest")]
mod office;
#[cfg(test)]
mod office_tests;
#[cfg(test)]
mod tests;

use devs_core::frame::Job;
use devs_core::include_lumped;
use devs_core::prelude::*;

/// Has the ports that a log without outcomes gives.
#[derive(Atomic, Debug)]
#[devs(input(job: Job), output(done: Job))]
pub struct Counter;

impl Behavior for Counter {}

include_lumped!(AwkwardDelay);
include_lumped!(AwkwardFlow);
include_lumped!(AwkwardReplay);
include_lumped!(J);
include_lumped!(LikeCounter);
include_lumped!(OfficeByClass);
include_lumped!(OfficeByPages);
include_lumped!(OfficeCalls);
include_lumped!(PlainResample);
