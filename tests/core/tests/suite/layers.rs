//! The folders of `src` are layers, and none may import from a later one.

use std::fs;
use std::path::Path;

const LAYERS: [&str; 6] = ["support", "kernel", "inspection", "modelling", "lumping", "studies"];
/// These come from `devs-macros`, which is below all layers.
const DERIVES: [&str; 3] = ["Alternatives", "Atomic", "Wiring"];

/// What `source` names through the crate's root, or by climbing `depth` modules up to it, that a
/// file of this layer may not. Links in comments and paths in exported macros are free.
fn forbidden(source: &str, layer: usize, depth: usize) -> Vec<String> {
    let code = source.split("#[cfg(test)]\nmod tests").next().unwrap_or_default();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let climb = "super::".repeat(depth);
    let mut found = Vec::new();
    for line in lines.map(|line| line.replace("$crate", "").replace(&climb, "crate::")) {
        for path in line.split("crate::").skip(1) {
            let name = path.split(|c: char| !c.is_alphanumeric() && c != '_').next();
            if !name.is_some_and(|name| LAYERS[..=layer].contains(&name) || DERIVES.contains(&name))
            {
                found.push(line.trim().to_owned());
            }
        }
    }
    found
}

fn check(folder: &Path, layer: usize, depth: usize, found: &mut Vec<String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            check(&path, layer, depth + 1, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let depth = depth + usize::from(!path.ends_with("mod.rs"));
            let lines = forbidden(&fs::read_to_string(&path).unwrap(), layer, depth);
            found.extend(lines.iter().map(|line| format!("{}: {line}", path.display())));
        }
    }
}

#[test]
fn no_import_points_up_a_layer() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../devs-core/src");
    let mut found = Vec::new();
    for (layer, name) in LAYERS.iter().enumerate() {
        check(&source.join(name), layer, 1, &mut found);
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
    // Besides the layers there are only `lib.rs` and `private.rs`.
    assert_eq!(fs::read_dir(source).unwrap().count(), LAYERS.len() + 2);
}

#[test]
fn every_way_up_is_found() {
    let up = [
        "use crate::studies::report;",
        "crate::report::x()",
        "use crate::{a, b};",
        "super::super::lumping",
    ];
    assert_eq!(forbidden(&up.join("\n"), 1, 2).len(), up.len());
    assert!(forbidden("use crate::support::time;\n/// [`crate::report`]", 1, 2).is_empty());
}
