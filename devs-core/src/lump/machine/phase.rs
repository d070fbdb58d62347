use serde::{Deserialize, Serialize};

use super::Rules;
use super::automaton::{Automaton, Cursor};
use super::class_cache::ClassCache;
use super::monitor::Monitor;
use crate::error::Result;
use crate::lump::Method;
use crate::lump::message_class::MappedInput;
use crate::model::{Context, Model};
use crate::time::Time;

/// The rules of `phase`: one automaton.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Phase {
    cursor: Cursor,
    #[serde(skip)]
    causes: ClassCache,
}

impl<B: Model> Rules<B> for Phase {
    const METHOD: Method = Method::Phase;
    type Tables = Automaton<B::Outputs>;

    fn start(
        &mut self,
        tables: &Self::Tables,
        monitor: &mut Monitor,
        cx: &mut Context,
    ) -> Result<Time> {
        self.cursor = tables.start(monitor, cx)?;
        Ok(self.cursor.next)
    }

    #[inline]
    fn output(&self, tables: &Self::Tables, out: &mut B::Outputs) {
        tables.output(&self.cursor, out);
    }

    #[inline]
    fn internal(
        &mut self,
        tables: &Self::Tables,
        monitor: &mut Monitor,
        cx: &mut Context,
    ) -> Result<Time> {
        tables.internal(&mut self.cursor, monitor, cx)?;
        Ok(self.cursor.next)
    }

    #[inline]
    fn external(
        &mut self,
        tables: &Self::Tables,
        monitor: &mut Monitor,
        input: &B::Inputs,
        cx: &mut Context,
    ) -> Result<Time> {
        let input = MappedInput::<B>(input);
        let cause = tables.cause(&input, &mut self.causes);
        tables.external(&mut self.cursor, (&input, cause), cx.elapsed(), monitor, cx)?;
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
