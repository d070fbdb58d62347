//! An experiment whose queue is lumped for its number of servers, by the build script.

use devs_core::blocks::Queue;
use devs_core::experiment::Experiment;
use devs_core::frame::{Generator, Transducer};
use devs_core::lump::Lumpable;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;

#[derive(Coupled, Clone)]
#[couple(door.job -> tellers.job, tellers.done -> exit.done)]
pub(crate) struct Bank<T = Lumpable<Queue>> {
    door: Generator,
    pub(crate) tellers: T,
    exit: Transducer,
}

#[derive(Parameters)]
struct Staff {
    #[devs(default = 2)]
    servers: usize,
}

pub(crate) fn bank<T>(tellers: T) -> devs_core::Result<Bank<T>> {
    Ok(Bank { door: Generator::poisson(1.0)?, tellers, exit: Transducer::new() })
}

pub(crate) fn experiment() -> devs_core::Result<Experiment> {
    let build =
        |staff: &Staff| bank(Lumpable::from(Queue::new(Exp::new(1.0)?).servers(staff.servers)));
    Experiment::new::<Staff, Bank>(build)?.until(3_000)
}

pub(crate) fn tellers(bank: &mut Bank) -> &mut Lumpable<Queue> {
    &mut bank.tellers
}
