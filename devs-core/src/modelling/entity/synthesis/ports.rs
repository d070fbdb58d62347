//! The ports of the models in a plan, whose message types follow from the couplings.

use std::any::TypeId;

use super::names::{declared, rust_type};
use crate::kernel::model::component::PortTypes;

#[derive(Clone)]
pub(super) struct Port {
    /// In the structure, and in Rust.
    pub(super) name: String,
    pub(super) identifier: String,
    pub(super) message: Message,
}

/// The inputs and the outputs of a model. Only models with one `identity` can stand in for each other.
#[derive(Clone)]
pub(super) struct Ports {
    pub(super) sides: [Vec<Port>; 2],
    pub(super) identity: Identity,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Identity {
    Known(TypeId),
    /// The generated type with this index declares them.
    Generated(usize),
}

/// A type that may not be known yet.
#[derive(Clone, Copy)]
pub(super) struct Message(usize);

/// For each message type, another that it is the same as, or else its name if that is known.
#[derive(Default)]
pub(super) struct Messages(Vec<Result<usize, Option<String>>>);

impl Messages {
    pub(super) fn add(&mut self, name: Option<String>) -> Message {
        self.0.push(Err(name));
        Message(self.0.len() - 1)
    }

    fn root(&self, Message(mut index): Message) -> (usize, Option<&str>) {
        loop {
            match &self.0[index] {
                Ok(other) => index = *other,
                Err(name) => return (index, name.as_deref()),
            }
        }
    }

    /// A port that no message can reach carries `()`.
    pub(super) fn name(&self, message: Message) -> &str {
        self.root(message).1.unwrap_or("()")
    }

    /// Makes the two one type, or gives the two that they are.
    pub(super) fn unite(&mut self, a: Message, b: Message) -> Result<(), [String; 2]> {
        match (self.root(a), self.root(b)) {
            ((_, Some(a)), (_, Some(b))) if a != b => {
                return Err([a, b].map(|it| it.replace("devs::", "devs_core::")));
            }
            ((a, None), (b, _)) | ((b, _), (a, None)) if a != b => self.0[a] = Ok(b),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn ports_of(&mut self, types: &PortTypes) -> Ports {
        let mut port = |(name, message): &(&str, &str)| Port {
            name: (*name).to_owned(),
            identifier: declared(name),
            message: self.add(Some(rust_type(message))),
        };
        let sides = types.ports.each_ref().map(|side| side.iter().map(&mut port).collect());
        Ports { sides, identity: Identity::Known(types.identity) }
    }
}

impl Ports {
    pub(super) fn get(&self, is_output: bool, name: &str) -> Option<&Port> {
        self.sides[usize::from(is_output)].iter().find(|port| port.name == name)
    }

    pub(super) fn len(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }
}
