mod made_up;

use devs_lump_gen::records::Unit;
use devs_lump_gen::{Lump, Method};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A real project names its file here.
    let log = made_up::write_log()?;
    Lump::new("Desk").log(&log).model_unit(Unit::Minutes).build()?;
    Lump::new("Calls").log(&log).model_unit(Unit::Minutes).method(Method::Resample).build()?;
    Ok(())
}
