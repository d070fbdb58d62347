//! Turns the saved models into source. `prove.py` made them, and needs the three simulators.

use std::path::Path;

fn main() -> devs_core::Result<()> {
    println!("cargo::rerun-if-changed=models");
    let folder = std::env::var_os("OUT_DIR").unwrap_or_default();
    for model in ["wifi_cell", "corridor", "clinic"] {
        let fitted = devs_lump_gen::Fitted::load(format!("models/{model}.lump"))?;
        fitted.write(Path::new(&folder).join(format!("{}.rs", fitted.name())))?;
    }
    Ok(())
}
