//! Makes up the log of a help desk, from laws that the tests know and the fitting does not.

use std::fmt::Write;
use std::path::PathBuf;

use devs_core::rand::rngs::Xoshiro256PlusPlus;
use devs_core::rand::{RngExt, SeedableRng};
use devs_core::rand_distr::Exp1;

/// A call comes every 10 minutes on average, and one in four is urgent. Nobody waits. An urgent
/// call takes 10 minutes and is escalated three times in ten; a routine one 40, and once in ten.
pub fn write_log() -> Result<PathBuf, Box<dyn std::error::Error>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let (mut log, mut opened) = ("Opened,Closed,Category,Status\n".to_owned(), 1_700_000_000.0);
    for _ in 0..20_000 {
        let (category, minutes, escalated) =
            if random.random_bool(0.25) { ("urgent", 10.0, 0.3) } else { ("routine", 40.0, 0.1) };
        opened += 60.0 * 10.0 * random.sample::<f64, _>(Exp1);
        let closed = opened + 60.0 * minutes * random.sample::<f64, _>(Exp1);
        let status = if random.random_bool(escalated) { "Escalated" } else { "Solved" };
        writeln!(log, "{opened:.0},{closed:.0},{category},{status}")?;
    }
    let file = PathBuf::from(std::env::var("OUT_DIR")?).join("desk.csv");
    std::fs::write(&file, log)?;
    Ok(file)
}
