//! Lumps the made-up fab.

#[path = "src/lumping.rs"]
mod lumping;
#[allow(dead_code, unused_imports)]
#[path = "src/model/mod.rs"]
mod model;

fn main() -> devs_core::Result<()> {
    let lump = |days| lumping::lump(&model::made_up(), &[0.8, 0.9, 1.0], days);
    // Linting needs the lumped type but no good fit, and an unoptimised fab is slow to explore.
    let lump = match std::env::var("PROFILE").as_deref() {
        _ if cfg!(clippy) => lump(30.0)?.explore(0).tolerance(1.0),
        Ok("debug") => lump(200.0)?.explore(0),
        _ => lump(365.0)?,
    };
    lump.build().map(drop)
}
