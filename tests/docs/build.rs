//! Writes a module for each page of the manual, so that a new page cannot be forgotten.

use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../../docs");
    let mut modules = Vec::new();
    for entry in fs::read_dir("../../docs")? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        if let Some(page) = file.strip_suffix(".md") {
            let name = page.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
            let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../../docs/\", {file:?})");
            modules.push(format!("#[doc = include_str!({path})]\nmod page_{name} {{}}\n"));
        }
    }
    modules.sort();
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("pages.rs"), modules.concat())?)
}
