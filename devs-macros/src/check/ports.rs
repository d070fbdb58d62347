use std::collections::BTreeSet;

use super::name;
use crate::errors::{Errors, listed};
use crate::parse::Options;

/// Checks a model's own ports and their maps.
pub(crate) fn ports(options: &mut Options, errors: &mut Errors) {
    if let Some(like) = &options.like
        && options.inputs.len() + options.outputs.len() + options.maps.len() > 0
    {
        errors.at(like, "`like` takes the ports and their maps from another model, so none can be declared here");
        options.like = None;
    }
    let mut declared = BTreeSet::new();
    for ports in [&mut options.inputs, &mut options.outputs] {
        let mut on_this_side = BTreeSet::new();
        // A name on both sides stays on both, so that the code that uses it still compiles.
        ports.retain(|port| {
            let name = name(&port.name);
            if !declared.insert(name.clone()) {
                errors.at(&port.name, format_args!("there is already a port named `{name}`"));
            }
            on_this_side.insert(name)
        });
    }
    let mut mapped = BTreeSet::new();
    options.maps.retain(|map| {
        let name = name(&map.port);
        if !declared.contains(&name) {
            errors.at(
                &map.port,
                format_args!("there is no port `{name}`; the ports are: {}", listed(&declared)),
            );
        } else if mapped.contains(&name) {
            errors.at(&map.port, format_args!("the port `{name}` already has a map"));
        }
        declared.contains(&name) && mapped.insert(name)
    });
}
