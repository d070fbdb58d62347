//! A structure as JSON: a flat list of items, parents first, so that nothing has to recurse.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{handwritten, read_text, unknown_version, write_text};
use crate::modelling::entity::coupling::Written;
use crate::modelling::entity::item::PortNames;
use crate::modelling::entity::origin::{Origin, Place};
use crate::modelling::entity::sort::plain_named;
use crate::modelling::entity::{
    EntityStructure, Item, ItemKind, MAX_LEVELS, Variable, axioms, too_large,
};
use crate::support::aside::Aside;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::problem;

/// Version 2 added the ports and the types.
pub(super) const VERSION: u64 = 2;
/// A longer line is not searched for each row.
const LONGEST_LINE: usize = 10_000;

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
    /// The Rust types of the variables that have a plain one.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    types: BTreeMap<String, String>,
}

impl EntityStructure {
    /// Reads the JSON that [`EntityStructure::write`] wrote, or the TOML that a person did.
    ///
    /// # Errors
    /// If it cannot be read, is of another kind or a newer version, or breaks an axiom.
    pub fn read(file: impl AsRef<Path>) -> Result<Self> {
        let file = file.as_ref();
        let (text, shared) = (read_text(file)?, Arc::from(file));
        let read =
            if text.trim_start().starts_with('{') { Self::from_json } else { handwritten::read };
        read(&text, &shared).map_err(|error| {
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
            couplings: item.couplings().map(str::to_owned).collect(),
            types: item.variables.iter().filter_map(plain_type).collect(),
        };
        let rows: Vec<Row> = self.root.descendants().map(row).collect();
        let contents = Contents { version: Some(VERSION), items: Some(rows) };
        Ok(serde_json::to_string_pretty(&contents).map_err(malformed)? + "\n")
    }

    fn from_json(text: &str, file: &Arc<Path>) -> Result<Self> {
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
        let (mut trail, mut lines) = (Vec::<Item>::new(), (1..).zip(text.lines()).peekable());
        // Rows come in the order of the text, so one pass over that finds their lines.
        let mut find = |wanted: &str| {
            let quoted = serde_json::Value::from(wanted).to_string();
            let is_after =
                |(_, line): &(usize, &str)| line.len() < LONGEST_LINE && !line.contains(&quoted);
            while lines.next_if(is_after).is_some() {}
            lines.peek().map(|(line, _)| Place { file: Arc::clone(file), line: *line })
        };
        for row in contents.items.unwrap_or_default() {
            let Row {
                depth,
                kind,
                name,
                model,
                fixed,
                mut variables,
                constraints,
                couplings,
                types,
                ..
            } = row;
            for variable in &mut variables {
                *variable.rust_type =
                    types.get(&variable.name).and_then(|name| plain_named(name)).map(|it| it.0);
            }
            let origin = Aside(Origin { place: find(&name), ..Origin::default() });
            let couplings = couplings
                .into_iter()
                .map(|text| {
                    let place = find(&text);
                    Written::new(text, place)
                })
                .collect();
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
                origin,
            });
        }
        close(&mut trail, 1);
        let root = trail.pop().ok_or_else(|| malformed("there are no `items`"))?;
        // The constraints of a structure that was cut may name what is no longer there.
        axioms::check(&root)?;
        Ok(Self { root: root.into() })
    }
}

fn plain_type(variable: &Variable) -> Option<(String, String)> {
    Some((variable.name.clone(), plain_named((*variable.rust_type)?)?.0.to_owned()))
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
