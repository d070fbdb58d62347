#![allow(dead_code, reason = "the program uses the rest of these modules")]

#[path = "src/element.rs"]
mod element;
#[path = "src/frame.rs"]
mod frame;

use devs_core::entity::{EntityStructure, Synthesis};
use element::Element;
use frame::Problem;

fn main() -> devs_core::Result<()> {
    let base = devs_core::model_base! {
        Element,
        fn passed_on = Problem::passed_on,
        fn first = |_: &Problem| 0_usize,
    };
    let structure = EntityStructure::read("overflow.toml")?;
    Synthesis::new("Overflow", &structure, &base).like::<Element>().derive("Clone").build()
}
