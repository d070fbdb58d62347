//! The hooks through which event logs and observers see a run.

use super::Model;
use super::node::Node;
use super::step::Step;
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

/// A transition of one model, seen just before or just after it.
#[derive(Debug)]
pub struct Event<'a, M: Model> {
    pub(crate) model: &'a M,
    pub(crate) companion: &'a M::__Companion,
    pub(crate) fired: bool,
    pub(crate) input: &'a M::Inputs,
    pub(crate) now: Time,
}

/// Something that watches a run without changing it: an event log, an observer, or a pair of
/// watchers.
///
/// The watcher is a type parameter of the simulator, so an unwatched run, whose watcher is `()`,
/// is compiled without any hook. Only this crate implements the trait.
pub trait Watcher: Sealed + Sized {
    #[doc(hidden)]
    const __ON: bool = true;

    /// The step, if nothing watches it.
    #[doc(hidden)]
    #[inline(always)]
    fn __unwatched(_step: &mut Step<Self>) -> Option<&mut Step<()>> {
        None
    }

    /// Called once, when watching begins.
    #[doc(hidden)]
    fn __attach(&mut self, _root: Node<'_>, _now: Time, _classic: bool) -> Result<()> {
        Ok(())
    }

    #[doc(hidden)]
    #[inline(always)]
    fn __enter(&mut self, _segment: Segment) {}

    #[doc(hidden)]
    #[inline(always)]
    fn __leave(&mut self) {}

    #[doc(hidden)]
    #[inline(always)]
    fn __sent<M: Model>(&mut self, _model: &M, _output: &M::Outputs, _now: Time) -> Result<()> {
        Ok(())
    }

    #[doc(hidden)]
    #[inline(always)]
    fn __before<M: Model>(&mut self, _event: &Event<'_, M>) -> Result<()> {
        Ok(())
    }

    #[doc(hidden)]
    #[inline(always)]
    fn __after<M: Model>(&mut self, _event: &Event<'_, M>) -> Result<()> {
        Ok(())
    }

    /// Whether what it records stays true if a model is changed between steps.
    #[doc(hidden)]
    const __TAKES_CHANGES: bool = false;

    /// An atomic model was changed between steps, by `input` unless that is empty.
    #[doc(hidden)]
    fn __changed<M: Model>(
        &mut self,
        _model: &M,
        _input: &M::Inputs,
        _now: Time,
        _next: Time,
    ) -> Result<()> {
        Ok(())
    }

    #[doc(hidden)]
    fn __finish(&mut self, _now: Time) -> Result<()> {
        Ok(())
    }
}

pub trait Sealed {}

impl Sealed for () {}

impl Watcher for () {
    const __ON: bool = false;
    const __TAKES_CHANGES: bool = true;

    #[inline(always)]
    fn __unwatched(step: &mut Step<()>) -> Option<&mut Step<()>> {
        Some(step)
    }
}

/// Implements `Watcher` for a holder of watchers by calling `$each` with a hook.
macro_rules! forward_hooks {
    ($each:ident) => {
        fn __attach(&mut self, root: Node<'_>, now: Time, classic: bool) -> Result<()> {
            $each!(self, __attach(root, now, classic)?);
            Ok(())
        }

        #[inline]
        fn __enter(&mut self, segment: Segment) {
            $each!(self, __enter(segment));
        }

        #[inline]
        fn __leave(&mut self) {
            $each!(self, __leave());
        }

        #[inline]
        fn __sent<M: Model>(&mut self, model: &M, output: &M::Outputs, now: Time) -> Result<()> {
            $each!(self, __sent(model, output, now)?);
            Ok(())
        }

        #[inline]
        fn __before<M: Model>(&mut self, event: &Event<'_, M>) -> Result<()> {
            $each!(self, __before(event)?);
            Ok(())
        }

        #[inline]
        fn __after<M: Model>(&mut self, event: &Event<'_, M>) -> Result<()> {
            $each!(self, __after(event)?);
            Ok(())
        }

        fn __changed<M: Model>(
            &mut self,
            model: &M,
            input: &M::Inputs,
            now: Time,
            next: Time,
        ) -> Result<()> {
            $each!(self, __changed(model, input, now, next)?);
            Ok(())
        }

        fn __finish(&mut self, now: Time) -> Result<()> {
            $each!(self, __finish(now)?);
            Ok(())
        }
    };
}

macro_rules! both {
    ($pair:ident, $($hook:tt)*) => {{
        $pair.0.$($hook)*;
        $pair.1.$($hook)*;
    }};
}

macro_rules! if_present {
    ($option:ident, $($hook:tt)*) => {
        if let Some(watcher) = $option {
            watcher.$($hook)*;
        }
    };
}

impl<A: Watcher, B: Watcher> Sealed for (A, B) {}

impl<A: Watcher, B: Watcher> Watcher for (A, B) {
    const __TAKES_CHANGES: bool = A::__TAKES_CHANGES && B::__TAKES_CHANGES;

    forward_hooks!(both);
}

impl<W: Watcher> Sealed for Option<W> {}

impl<W: Watcher> Watcher for Option<W> {
    const __TAKES_CHANGES: bool = W::__TAKES_CHANGES;

    forward_hooks!(if_present);
}
