//! A structure as JSON: a flat list of items, parents first, so that nothing has to recurse.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{read_text, unknown_version, write_text};
use crate::modelling::entity::item::PortNames;
use crate::modelling::entity::{
    EntityStructure, Item, ItemKind, MAX_LEVELS, Variable, axioms, too_large,
};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::problem;

/// Version 2 added the ports.
const VERSION: u64 = 2;

#[derive(Serialize, Deserialize)]
struct Contents<I> {
    #[serde(rename = "devs-structure")]
    version: Option<u64>,
    items: Option<I>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    depth: usize,
    kind: ItemKind,
    name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    model: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    fixed: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    inputs: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    outputs: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    variables: Vec<Variable>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    couplings: Vec<String>,
}

impl EntityStructure {
    /// Reads a file that [`EntityStructure::write`] wrote.
    ///
    /// # Errors
    /// If it cannot be read, is of another kind or a newer version, or breaks an axiom.
    pub fn read(file: impl AsRef<Path>) -> Result<Self> {
        let file = file.as_ref();
        Self::from_json(&read_text(file)?).map_err(|error| {
            let kind =
                if error.kind() == ErrorKind::Limit { error.kind() } else { ErrorKind::Format };
            problem(kind, file, error)
        })
    }

    /// Writes the structure as JSON.
    ///
    /// # Errors
    /// If the file cannot be written. Any old one is then as it was.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<()> {
        write_text(file.as_ref(), &self.to_json()?)
    }

    pub(super) fn to_json(&self) -> Result<String> {
        let row = |(depth, item): (usize, &Item)| Row {
            depth,
            kind: item.kind,
            name: item.name.clone(),
            model: item.model.clone(),
            fixed: item.fixed,
            inputs: item.ports.0.as_ref().map(|ports| ports[0].clone()),
            outputs: item.ports.0.as_ref().map(|ports| ports[1].clone()),
            variables: item.variables.clone(),
            constraints: item.constraints.clone(),
            couplings: item.couplings.clone(),
        };
        let rows: Vec<Row> = self.root.descendants().map(row).collect();
        let contents = Contents { version: Some(VERSION), items: Some(rows) };
        Ok(serde_json::to_string_pretty(&contents).map_err(malformed)? + "\n")
    }

    fn from_json(text: &str) -> Result<Self> {
        let header: Contents<serde::de::IgnoredAny> = serde_json::from_str(text)
            .map_err(|error| malformed(format_args!("this is not an entity structure: {error}")))?;
        match header.version {
            Some(1..=VERSION) => {}
            Some(other) => return Err(malformed(unknown_version(other, VERSION))),
            None => {
                return Err(malformed(
                    "this is not an entity structure: it has no `devs-structure`",
                ));
            }
        }
        let contents: Contents<Vec<Row>> = serde_json::from_str(text).map_err(malformed)?;
        let mut trail: Vec<Item> = Vec::new();
        for row in contents.items.unwrap_or_default() {
            let Row { depth, kind, name, model, fixed, variables, constraints, couplings, .. } =
                row;
            let ports = (row.inputs.is_some() || row.outputs.is_some())
                .then(|| [row.inputs, row.outputs].map(Option::unwrap_or_default).into());
            if depth >= MAX_LEVELS {
                return Err(too_large());
            } else if depth > trail.len() || (depth == 0) != trail.is_empty() {
                return Err(malformed(format_args!(
                    "the item {name:?} has no parent at depth {depth}"
                )));
            }
            close(&mut trail, depth);
            let children = Vec::new();
            trail.push(Item {
                kind,
                name,
                model,
                fixed,
                ports: PortNames(ports),
                variables,
                constraints,
                couplings,
                children,
            });
        }
        close(&mut trail, 1);
        let root = trail.pop().ok_or_else(|| malformed("there are no `items`"))?;
        // The constraints of a structure that was cut may name what is no longer there.
        axioms::check(&root)?;
        Ok(Self { root: root.into() })
    }
}

/// Hands each item past the first `keep` to its parent.
fn close(trail: &mut Vec<Item>, keep: usize) {
    while trail.len() > keep.max(1) {
        let (child, parent) = (trail.pop(), trail.len() - 1);
        trail[parent].children.extend(child);
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Format, cause)
}
