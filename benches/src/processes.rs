//! The M/M/1 queue of [`mm1`](crate::mm1), written as processes in two ways.

use std::cell::Cell;
use std::rc::Rc;

use devs_core::process::*;
use devs_core::rand::RngExt;
use devs_core::{RandomStream, Time};

use crate::mm1::{gaps, services};

/// The jobs that have left, and the sum of their times in the system. It is the benchmark's own, so
/// that the counts are exact and can be compared with the other contenders'.
pub type Totals = Rc<Cell<(u64, Time)>>;

fn count(totals: &Totals, arrival: Time) {
    let (jobs, time) = totals.get();
    totals.set((jobs + 1, time + (now() - arrival)));
}

/// A source and a server, with a store between them. They draw from these two streams.
pub fn with_store(jobs: u64, streams: [RandomStream; 2], totals: Totals) -> Processes {
    async fn server(queue: Store<Time>, mut stream: RandomStream, totals: Totals) -> Outcome {
        let services = services();
        loop {
            let arrival = queue.get().await?;
            hold(stream.sample(services)).await?;
            count(&totals, arrival);
        }
    }
    async fn source(
        jobs: u64,
        [mut stream, of_server]: [RandomStream; 2],
        totals: Totals,
    ) -> Outcome {
        let (queue, gaps) = (Store::new("queue"), gaps());
        spawn(server(queue, of_server, totals));
        for _ in 0..jobs {
            hold(stream.sample(gaps)).await?;
            queue.put(now()).await?;
        }
        Ok(())
    }
    Processes::new(move || source(jobs, streams.clone(), totals.clone()))
}

/// A process for each customer, and a resource.
pub fn with_customers(jobs: u64, streams: [RandomStream; 2], totals: Totals) -> Processes {
    async fn customer(server: Resource, service: f64, totals: Totals) -> Outcome {
        let arrival = now();
        let _server = server.request().await?;
        hold(service).await?;
        count(&totals, arrival);
        Ok(())
    }
    async fn source(
        jobs: u64,
        [mut stream, mut of_server]: [RandomStream; 2],
        totals: Totals,
    ) -> Outcome {
        let (server, gaps, services) = (Resource::new("server", 1), gaps(), services());
        for _ in 0..jobs {
            hold(stream.sample(gaps)).await?;
            spawn(customer(server, of_server.sample(services), totals.clone()));
        }
        Ok(())
    }
    Processes::new(move || source(jobs, streams.clone(), totals.clone()))
}
