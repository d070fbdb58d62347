#![forbid(unsafe_code)]
#![deny(warnings)]

#[path = "src/from_logs/logs.rs"]
mod logs;
#[path = "src/lumping.rs"]
mod lumping;
#[path = "src/models.rs"]
mod models;
#[path = "src/from_logs/office.rs"]
mod office;
#[path = "src/from_program/lump.rs"]
mod program;
#[path = "src/study.rs"]
mod study;

use std::path::{Path, PathBuf};

use devs_core::lump::{Method, Observer};
use models::Server;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if !Path::new(lumping::STORED_TRACE).exists() {
        let observer = Observer::<Server>::new("", lumping::STORED_TRACE).only_for(Method::Flow);
        let mut simulator = models::fed::<Server, _>(Server::default(), 2)?.watch(observer)?;
        simulator.run_to(models::END)?;
        simulator.finish()?;
    }
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets it"));
    // `build` would have Cargo repeat their warnings, which are meant, in every build.
    for (name, lump) in logs::lumps(&folder).into_iter().chain(office::lumps(&folder)) {
        lump.fit()?.write(folder.join(format!("{name}.rs")))?;
    }
    program::build(&folder)?;
    let fits = devs_lump_gen::Distributions::of((1..=100).map(f64::from))?;
    for (function, name) in [("named", "gamma"), ("empirical", "empirical")] {
        let fit = fits.ranked().iter().find(|fit| fit.name() == name).expect("it can be fitted");
        fit.write(function, folder.join(format!("{function}.rs")))?;
    }
    let tellers = devs_lump_gen::Study::new("StudiedTellers")
        .range("servers", 2..=4)
        .measure("sojourn_mean", 0.04);
    tellers
        .with(|lump| lump.base("devs_core::blocks::Queue"))
        .build(&study::experiment()?, study::tellers)?;
    Ok(lumping::NAMES.into_iter().try_for_each(|name| lumping::lump(name)?.build().map(drop))?)
}
