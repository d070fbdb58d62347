//! A line of servers and its lumped twin, each in `generator -> line -> transducer`.

mod model;

use devs_core::validation::Validation;
use model::{Line, line, shop};

devs_core::include_lumped!(LumpedLine);

fn main() -> devs_core::Result<()> {
    let (base, lumped) = (shop(line())?, shop(LumpedLine::new())?);
    let comparison = Validation::until(20_000)?.warm_up(500)?.compare(&base, &lumped)?;
    println!("{}\n\n{comparison}", LumpedLine::REPORT);
    comparison.assert_valid();
    Ok(())
}
