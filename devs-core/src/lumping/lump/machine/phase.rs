use serde::{Deserialize, Serialize};

use super::automaton::{Automaton, Cursor};
use super::class_cache::ClassCache;
use super::{RuleContext, Rules};
use crate::kernel::model::Model;
use crate::lumping::lump::Method;
use crate::lumping::lump::message_class::{Mapped, MappedInput};
use crate::support::error::Result;
use crate::support::time::Time;

/// The rules of `phase`: one automaton.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Phase {
    cursor: Cursor,
    #[serde(skip)]
    causes: ClassCache,
}

impl<B: Model> Rules<B> for Phase {
    type Tables = Automaton<B::Outputs>;

    fn method(_: &Self::Tables) -> Method {
        Method::Phase
    }

    fn start(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        self.cursor = tables.start(step)?;
        Ok(self.cursor.next)
    }

    #[inline]
    fn output(&self, tables: &Self::Tables, out: &mut B::Outputs) {
        tables.output(&self.cursor, out);
    }

    #[inline]
    fn internal(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        tables.internal(&mut self.cursor, step)?;
        Ok(self.cursor.next)
    }

    #[inline]
    fn external(
        &mut self,
        tables: &Self::Tables,
        input: &B::Inputs,
        elapsed: Time,
        step: &mut RuleContext,
    ) -> Result<Time> {
        let input = MappedInput::<B>(input);
        let cause = tables.cause(&input, input.digest(), &mut self.causes);
        tables.external(&mut self.cursor, (&input, cause), elapsed, step)?;
        Ok(self.cursor.next)
    }

    fn states(tables: &Self::Tables) -> usize {
        tables.names.len()
    }

    fn kept(&self) -> Vec<u32> {
        vec![self.cursor.state]
    }

    fn revive(&mut self, tables: &Self::Tables) -> bool {
        tables.fits(&self.cursor)
    }
}
