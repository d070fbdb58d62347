#[path = "src/lumping.rs"]
mod lumping;
#[path = "src/model/mod.rs"]
mod model;

fn main() -> devs_core::Result<()> {
    lumping::phase(lumping::PHASE_STATIONS)?.build()?;
    lumping::population()?.build()?;
    Ok(())
}
