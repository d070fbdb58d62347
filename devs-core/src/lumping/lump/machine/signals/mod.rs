//! The rules of `recurrent`: how messages get from the ports to a [`Stepper`] and back.

mod cell;
mod senses;
mod stepper;

use std::any::Any;
use std::fmt::Debug;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub use cell::{Shape, logistic, tanh};
pub use senses::Sensed;
pub use stepper::Stepper;

use super::monitor::Alarms;
use super::{RuleContext, Rules, Source, unsound};
use crate::kernel::model::Model;
use crate::kernel::port::set::{self, BagVisitor};
use crate::kernel::port::stored::{LoadVisitor, StoreVisitor};
use crate::kernel::port::{Bag, Message, Ports, StorablePorts};
use crate::lumping::lump::fields::{Picker, key_of};
use crate::lumping::lump::hooks::Hooks;
use crate::lumping::lump::trace::messages;
use crate::lumping::lump::v4::{Channel, Recurrent, Signals};
use crate::lumping::lump::{Method, v1};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::Time;

/// The rules of `recurrent` for the base model `B`.
pub type BySteps<B> = Stepping<<B as Model>::Outputs>;

/// [`Signals`], ready to send by the ports `O`.
#[derive(Debug, Default)]
pub struct SignalTables<O> {
    cell: Recurrent,
    hooks: Hooks,
    /// The key of each sense's field.
    keys: Vec<u64>,
    /// The example of each channel, as a tree in which numbers can be replaced.
    examples: Vec<Value>,
    /// Sends such a tree by an output, if it fits the output's type.
    send: Option<fn(&mut O, usize, &Value) -> bool>,
}

impl<O: StorablePorts> Source<SignalTables<O>> for Signals<'_> {
    fn frame(&self) -> v1::Frame<'_> {
        self.frame
    }

    fn prepare(&self) -> Result<SignalTables<O>> {
        self.cell.check([self.frame.inputs.len(), O::NAMES.len()])?;
        let example = |channel: &Channel| {
            let mut tree = AsTree(None);
            messages::decode::<O>(&channel.example)?.__store(&mut tree);
            let has_fields =
                |tree: &mut Value| channel.fields.iter().all(|(path, _)| replace(tree, path, 0.0));
            tree.0
                .filter(|tree| has_fields(&mut tree.clone()))
                .ok_or_else(|| unsound("a message lacks a field"))
        };
        Ok(SignalTables {
            cell: self.cell.clone(),
            hooks: Hooks::default().with_ports::<O, O>(),
            keys: self.cell.senses.iter().map(|sense| key_of(&sense.field)).collect(),
            examples: self.cell.channels.iter().map(example).collect::<Result<_>>()?,
            send: Some(|ports, port, tree| {
                let mut send = FromTree { port, tree, fits: false };
                ports.__load(&mut send);
                send.fits
            }),
        })
    }
}

/// Replaces the number at a path, and tells whether there is one. An integer stays one.
fn replace(tree: &mut Value, path: &str, value: f64) -> bool {
    let place =
        path.split('.').filter(|name| !name.is_empty()).try_fold(tree, |tree, name| match tree {
            Value::Array(items) => items.get_mut(name.parse::<usize>().ok()?),
            _ => tree.get_mut(name),
        });
    let Some(place) = place.filter(|place| place.is_number()) else { return false };
    *place = match place.is_f64() {
        true if value.is_finite() => value.into(),
        true => 0.0.into(),
        false if value < 0.0 => (value.round() as i64).into(),
        false => (value.round() as u64).into(),
    };
    true
}

struct AsTree(Option<Value>);

impl StoreVisitor for AsTree {
    fn bag<T: Message + Serialize>(&mut self, _: usize, bag: &Bag<T>) {
        self.0 = self.0.take().or_else(|| serde_json::to_value(bag.first()?).ok());
    }
}

struct FromTree<'a> {
    port: usize,
    tree: &'a Value,
    fits: bool,
}

impl LoadVisitor for FromTree<'_> {
    fn bag<T: Message + DeserializeOwned>(&mut self, port: usize, bag: &mut Bag<T>) {
        if port == self.port {
            self.fits = T::deserialize(self.tree).map(|message| bag.send(message)).is_ok();
        }
    }
}

/// The state of a model whose outputs are `O`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Stepping<O: Ports> {
    stepper: Stepper,
    /// What is sent next.
    #[serde(skip)]
    ready: O,
    #[serde(skip)]
    trees: Vec<Value>,
    #[serde(skip)]
    fields: Vec<f64>,
}

impl<O: Ports> Stepping<O> {
    /// Makes the messages of the next event, and gives its time.
    fn make_ready(&mut self, tables: &SignalTables<O>) -> Result<Time> {
        self.ready.__clear();
        if self.trees.is_empty() {
            self.trees.clone_from(&tables.examples);
        }
        for index in self.stepper.sending() {
            let (Channel { port, fields, .. }, tree) =
                (&tables.cell.channels[index], &mut self.trees[index]);
            for (path, filling) in fields.iter() {
                replace(tree, path, self.stepper.value(index, *filling));
            }
            if !tables.send.is_some_and(|send| send(&mut self.ready, *port as usize, tree)) {
                let cause = format!(
                    "the lumped model drew {tree}, which is no message of `{}`",
                    O::NAMES[*port as usize]
                );
                return Err(Error::new(ErrorKind::Unseen, cause));
            }
        }
        Ok(self.stepper.next())
    }
}

impl<B: Model> Rules<B> for Stepping<B::Outputs> {
    type Tables = SignalTables<B::Outputs>;

    fn method(_: &Self::Tables) -> Method {
        Method::Recurrent
    }

    fn start(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        self.stepper = Stepper::new(&tables.cell, step.now);
        self.make_ready(tables)
    }

    fn output(&self, _: &Self::Tables, out: &mut B::Outputs) {
        set::append(out, &self.ready);
    }

    fn internal(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        self.stepper.pass(&tables.cell, step.random);
        self.make_ready(tables)
    }

    fn external(
        &mut self,
        tables: &Self::Tables,
        input: &B::Inputs,
        _: Time,
        step: &mut RuleContext,
    ) -> Result<Time> {
        input.__visit(&mut Take { rules: self, tables, now: step.now });
        Ok(self.stepper.next())
    }

    fn states(tables: &Self::Tables) -> usize {
        tables.cell.size as usize
    }

    fn check_frame(&self, tables: &Self::Tables, alarms: &mut Alarms) {
        self.stepper.check_frame(&tables.cell, B::Inputs::NAMES, alarms);
    }

    fn kept(&self) -> Vec<u32> {
        Vec::new()
    }

    fn revive(&mut self, tables: &Self::Tables) -> bool {
        self.stepper.fits(&tables.cell) && self.make_ready(tables).is_ok()
    }
}

struct Take<'a, O: Ports> {
    rules: &'a mut Stepping<O>,
    tables: &'a SignalTables<O>,
    now: Time,
}

impl<O: Ports> Take<'_, O> {
    fn take(&mut self, port: usize, message: (&dyn Any, &dyn Debug)) {
        let (Stepping { stepper, fields, .. }, SignalTables { cell, hooks, keys, .. }) =
            (&mut *self.rules, self.tables);
        fields.clear();
        fields.resize(keys.len(), f64::NAN);
        hooks.pick_any(message, &mut Picker { keys, values: fields });
        stepper.take(cell, (self.now, port), |sense| fields[sense]);
    }
}

impl<O: Ports> BagVisitor for Take<'_, O> {
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        bag.iter().for_each(|message| self.take(port, (message, message)));
    }
}
