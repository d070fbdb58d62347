//! The models by which the engine's speed is measured, beside those of the `devstone` example.
//!
//! | Command | Measures |
//! |---|---|
//! | `cargo bench -p devs-benches` | Each workload, with criterion |
//! | `cargo run --release --manifest-path benches/peers/Cargo.toml` | The same against other simulators |
//! | `benches/rebuild.sh` | The debug rebuild of a large derived model |

pub mod classes;
pub mod family;
pub mod mm1;
pub mod processes;
pub mod ratio;
pub mod ring;
