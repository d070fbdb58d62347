//! How long would callers wait if specialists took over what the help desk escalates? The calls and
//! the desk are known only by a log, from which `build.rs` makes their models.
//!
//! ```text
//! calls --routine, urgent--> desk --solved----------------------> exit
//!                                 --escalated--> specialists ---> exit
//! ```

use clap::Parser;
use devs_core::blocks::Queue;
use devs_core::frame::Stamped;
use devs_core::frame::{Job, Transducer};
use devs_core::lump::Classified;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use devs_core::validation::Validation;

devs_core::include_lumped!(Calls);
devs_core::include_lumped!(Desk);

#[derive(Clone, Copy, Debug)]
struct Ticket {
    opened: Time,
    category: &'static str,
}

impl Classified for Ticket {
    fn class(&self) -> Option<&str> {
        Some(self.category)
    }
}

#[derive(Coupled, Clone)]
#[couple(
    calls.routine -> map(ticket("routine")) -> desk.job,
    calls.urgent -> map(ticket("urgent")) -> desk.job,
    desk.escalated -> specialists.job,
    [desk.solved, specialists.done] -> exit.done,
)]
struct Support {
    calls: Calls,
    desk: Desk<Ticket>,
    specialists: Queue<Ticket>,
    exit: Transducer<Ticket>,
}

fn ticket(category: &'static str) -> impl Fn(&Job) -> Ticket {
    move |call| Ticket { opened: call.created, category }
}

impl Stamped for Ticket {
    fn created(&self) -> Time {
        self.opened
    }
}

/// Runs a help desk that was fitted on its log, with specialists behind it. Times are in minutes.
#[derive(Parser)]
struct Options {
    /// The number of specialists, who take 40 minutes for a call on average
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    specialists: u16,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Prints one JSON object in place of the table
    #[arg(long)]
    json: bool,
}

fn main() -> devs_core::Result<()> {
    let Options { specialists, seed, json } = Options::parse();
    let support = Support {
        calls: Calls::new(),
        desk: Desk::new(),
        specialists: Queue::new(Exp::new(1.0 / 40.0)?).servers(specialists.into()),
        exit: Transducer::new(),
    };
    let runs = Validation::until(100_000)?.seed(seed).run(&support)?;
    if json {
        println!("{}", serde_json::json!(runs));
    } else {
        println!("{}\n\n{runs}", Desk::REPORT);
    }
    Ok(())
}
