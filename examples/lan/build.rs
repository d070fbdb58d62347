#[path = "src/family/mod.rs"]
#[expect(dead_code, reason = "only the program replays arrivals")]
mod family;
#[path = "src/lumping.rs"]
#[expect(dead_code, reason = "the programs fit further models as they run")]
mod lumping;
#[path = "src/model/mod.rs"]
mod model;

fn main() -> devs_core::Result<()> {
    lumping::phase(lumping::PHASE_STATIONS)?.build()?;
    lumping::population()?.build()?;
    lumping::csma_cd()?.build()?;
    Ok(())
}
