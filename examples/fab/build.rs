//! Lumps the made-up fab.

#[path = "src/lumping.rs"]
mod lumping;
#[allow(dead_code, unused_imports)]
#[path = "src/model/mod.rs"]
mod model;

fn main() -> devs_core::Result<()> {
    // Linting needs the lumped type, but no good fit.
    let lump = match cfg!(clippy) {
        true => lumping::lump(&model::made_up(), 30.0)?.explore(0).tolerance(1.0),
        false => lumping::lump(&model::made_up(), 365.0)?,
    };
    lump.build().map(drop)
}
