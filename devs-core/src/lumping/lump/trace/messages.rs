//! The messages of one output event as text: a line for each, with the port's name, a space, and
//! the message in RON, with any line break escaped.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::kernel::port::stored::{LoadVisitor, StoreVisitor};
use crate::kernel::port::{Bag, Message, StorablePorts};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::text;

pub(crate) fn encode<P: StorablePorts>(ports: &P, text: &mut String) -> Result<()> {
    text.clear();
    let mut store = Store { names: P::NAMES, text, result: Ok(()) };
    ports.__store(&mut store);
    store.result
}

pub(crate) fn decode<P: StorablePorts>(text: &str) -> Result<P> {
    let (mut ports, mut load) = (P::default(), Load { names: P::NAMES, text, result: Ok(()) });
    ports.__load(&mut load);
    load.result.map(|()| ports)
}

struct Store<'a> {
    names: &'static [&'static str],
    text: &'a mut String,
    result: Result<()>,
}

impl StoreVisitor for Store<'_> {
    fn bag<T: Message + Serialize>(&mut self, port: usize, bag: &Bag<T>) {
        let name = self.names[port];
        for message in bag {
            if !self.text.is_empty() {
                self.text.push('\n');
            }
            self.text.extend([name, " "]);
            let start = self.text.len();
            if let Err(error) = text::encode(message, self.text) {
                self.result = Err(Error::new(
                    ErrorKind::Format,
                    format_args!("cannot store a message of `{name}`: {error}"),
                ));
            }
            // RON escapes a line break in a string, but not one that is a `char`.
            if self.text[start..].contains('\n') {
                let escaped = self.text.split_off(start).replace('\n', "\\n");
                self.text.push_str(&escaped);
            }
        }
    }
}

struct Load<'a> {
    names: &'static [&'static str],
    text: &'a str,
    result: Result<()>,
}

impl LoadVisitor for Load<'_> {
    fn bag<T: Message + DeserializeOwned>(&mut self, port: usize, bag: &mut Bag<T>) {
        let name = self.names[port];
        for stored in
            self.text.split('\n').filter_map(|line| line.strip_prefix(name)?.strip_prefix(' '))
        {
            match text::decode(stored) {
                Ok(message) => bag.send(message),
                Err(error) => {
                    let cause = format!(
                        "the observed message `{stored}` does not fit the type of `{name}` ({error}). If the type has changed, observe again; if it is tagged, untagged or flattened for serde, it may not be readable"
                    );
                    self.result = Err(Error::new(ErrorKind::Mismatch, cause));
                }
            }
        }
    }
}
