//! A server and its lumped twin, each in `generator -> server -> transducer`.

mod model;

use devs_core::validation::Validation;
use model::{Server, shop};

devs_core::include_lumped!(LumpedServer);

fn main() -> devs_core::Result<()> {
    let (base, lumped) = (shop(Server::default())?, shop(LumpedServer::new())?);
    let comparison = Validation::until(200_000)?.compare(&base, &lumped)?;
    println!("{}\n\n{comparison}", LumpedServer::REPORT);
    comparison.assert_valid();
    Ok(())
}
