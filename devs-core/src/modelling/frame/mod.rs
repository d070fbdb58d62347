//! The experimental frame as ordinary models: a [`Generator`] stimulates the model under study, a
//! [`Transducer`] measures what it does, and an [`Acceptor`] says when the run has gone far enough.
//! Queues, routers and the like are in [`blocks`](crate::blocks).
//!
//! ```
//! use devs_core::frame::{Acceptor, Generator, Transducer};
//! use devs_core::prelude::*;
//!
//! #[derive(Coupled)]
//! #[couple(generator.job -> [transducer.done, acceptor.job])]
//! struct Frame {
//!     generator: Generator,
//!     transducer: Transducer,
//!     acceptor: Acceptor,
//! }
//!
//! let mut sim = Simulator::new(Frame {
//!     generator: Generator::every(0.5)?,
//!     transducer: Transducer::new(),
//!     acceptor: Acceptor::after(10),
//! })?;
//! sim.run()?;
//! assert_eq!(sim.now(), Time::new(5)?);
//! assert_eq!(sim.measures().get("throughput"), Some(2.0));
//! # Ok::<(), devs_core::Error>(())
//! ```

mod acceptor;
mod generator;
mod job;
mod rates;
mod transducer;

pub use acceptor::Acceptor;
pub use generator::Generator;
pub use job::{Factory, Job, Jobs, Maker, Stamped};
pub use transducer::Transducer;
