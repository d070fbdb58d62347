//! The fab against outside values and cases worked by hand, its reader, and its command.

mod command;
mod files;
mod folder;
#[path = "../../../../tests/support/program.rs"]
mod program;
mod rules;
mod scenarios;
mod testbed;
mod transfer;

fn fab(words: &str) -> program::Program {
    program::Program::new(env!("CARGO_BIN_EXE_fab"), words)
}
