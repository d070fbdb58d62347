//! Boxes, options and enums of models. They add nothing to a path.

use super::change::Change;
use super::component::AsComponent;
use super::node::Shape;
use super::step::{Start, Step};
use super::{Like, Model, Watcher};
use super::{Reflection, Stepping};
use crate::kernel::port::set::ClassVisitor;
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

/// Implements `Model` and `Abstraction` for a type that has the ports of `$inner`. `$own` are the
/// items of `Abstraction` other than the maps.
macro_rules! model_like {
    (impl[$($parameters:tt)*] $model:ty, like $inner:ty { $($own:tt)* }) => {
        #[diagnostic::do_not_recommend]
        impl<$($parameters)*> $crate::Model for $model {
            type Inputs = <$inner>::Inputs;
            type Outputs = <$inner>::Outputs;
        }

        impl<$($parameters)*> $crate::__private::Abstraction for $model {
            $($own)*

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn __classify_input(input: &Self::__Inputs, visitor: &mut impl ClassVisitor) {
                <$inner>::__classify_input(input, visitor);
            }

            #[inline]
            fn __classify_output(output: &Self::__Outputs, visitor: &mut impl ClassVisitor) {
                <$inner>::__classify_output(output, visitor);
            }
        }
    };
}
pub(crate) use model_like;

model_like!(impl[M: Model] Box<M>, like M {
    type __Member = Self;
});

impl<M: Model> Stepping for Box<M> {
    type __Inputs = M::Inputs;
    type __Outputs = M::Outputs;
    type __Companion = Box<M::__Companion>;

    fn __start(&mut self, start: Start<'_>) -> Result<Self::__Companion> {
        M::__start(self, start).map(Box::new)
    }

    #[inline]
    fn __next(companion: &Self::__Companion) -> Time {
        M::__next(companion)
    }

    #[inline]
    fn __output<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut M::Outputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        M::output_watched(self, companion, output, step)
    }

    #[inline]
    fn __transition<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        fired: bool,
        input: &M::Inputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        M::transition_watched(self, companion, fired, input, step)
    }

    #[inline]
    fn __fire(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut M::Outputs,
        step: &mut Step<()>,
    ) -> Result<()> {
        M::__fire(self, companion, output, step)
    }

    fn __reset_measures(&mut self, now: Time) -> Result<()> {
        M::__reset_measures(self, now)
    }

    fn __reach<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()> {
        M::__reach(self, companion, path, change, step)
    }
}

impl<M: Model> Reflection for Box<M> {
    fn __shape<'a>(&'a self, companion: Option<&'a Self::__Companion>) -> Shape<'a> {
        Shape::Wrapper(M::node(self, companion.map(|boxed| &**boxed)))
    }
}

model_like!(impl[M: Model] Option<M>, like M {
    type __Member = Self;
});

// `None` is a model that is always passive and drops its input.
impl<M: Model> Stepping for Option<M> {
    type __Inputs = M::Inputs;
    type __Outputs = M::Outputs;
    type __Companion = Option<M::__Companion>;

    fn __start(&mut self, start: Start<'_>) -> Result<Self::__Companion> {
        match self {
            Some(model) => model.__start(start).map(Some),
            None => Ok(None),
        }
    }

    #[inline]
    fn __next(companion: &Self::__Companion) -> Time {
        companion.as_ref().map_or(Time::INFINITY, M::__next)
    }

    #[inline]
    fn __output<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut M::Outputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        match (self, companion) {
            (Some(model), Some(companion)) => model.output_watched(companion, output, step),
            _ => Ok(()),
        }
    }

    #[inline]
    fn __transition<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        fired: bool,
        input: &M::Inputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        match (self, companion) {
            (Some(model), Some(companion)) => {
                model.transition_watched(companion, fired, input, step)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn __fire(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut M::Outputs,
        step: &mut Step<()>,
    ) -> Result<()> {
        match (self, companion) {
            (Some(model), Some(companion)) => model.__fire(companion, output, step),
            _ => Ok(()),
        }
    }

    fn __reset_measures(&mut self, now: Time) -> Result<()> {
        self.as_mut().map_or(Ok(()), |model| model.__reset_measures(now))
    }

    fn __reach<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()> {
        self.as_mut()
            .zip(companion.as_mut())
            .map_or(Ok(()), |(model, companion)| model.__reach(companion, path, change, step))
    }
}

impl<M: Model> Reflection for Option<M> {
    fn __shape<'a>(&'a self, companion: Option<&'a Self::__Companion>) -> Shape<'a> {
        match self {
            Some(model) => Shape::Wrapper(model.node(companion.and_then(Option::as_ref))),
            None => Shape::Absent,
        }
    }
}

/// What `#[derive(Alternatives)]` calls on a variant that must have the ports of `M`. As every call
/// goes through this trait, a variant with other ports gives one error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model with the ports of `{M}`",
    label = "all alternatives need the same ports",
    note = "declare its ports with `#[devs(like = {M})]`"
)]
#[expect(missing_docs, reason = "each function is the one of `Model` with that name")]
pub trait Alternative<M: Model> {
    type Companion;
    fn start(&mut self, start: Start<'_>) -> Result<Self::Companion>;
    fn fork(companion: &Self::Companion) -> Self::Companion;
    fn next(companion: &Self::Companion) -> Time;
    fn output<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        output: &mut M::Outputs,
        step: &mut Step<W>,
    ) -> Result<()>;
    fn transition<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        fired: bool,
        input: &M::Inputs,
        step: &mut Step<W>,
    ) -> Result<()>;
    fn fire(
        &mut self,
        companion: &mut Self::Companion,
        output: &mut M::Outputs,
        step: &mut Step<()>,
    ) -> Result<()>;
    fn reach<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()>;
    /// Without a companion in its signature, rustc would not see its error as the same as the others'.
    fn reset_measures(&mut self, companion: Option<&Self::Companion>, now: Time) -> Result<()>;
    fn shape<'a>(&'a self, companion: Option<&'a Self::Companion>) -> Shape<'a>;
}

#[diagnostic::do_not_recommend]
impl<M: Model, T: Like<M>> Alternative<M> for T {
    type Companion = T::__Companion;

    fn start(&mut self, start: Start<'_>) -> Result<Self::Companion> {
        self.__start(start)
    }

    fn fork(companion: &Self::Companion) -> Self::Companion {
        companion.clone()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next(companion: &Self::Companion) -> Time {
        T::__next(companion)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn output<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        output: &mut M::Outputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        self.output_watched(companion, output, step)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn transition<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        fired: bool,
        input: &M::Inputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        self.transition_watched(companion, fired, input, step)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fire(
        &mut self,
        companion: &mut Self::Companion,
        output: &mut M::Outputs,
        step: &mut Step<()>,
    ) -> Result<()> {
        self.__fire(companion, output, step)
    }

    fn reach<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()> {
        self.__reach(companion, path, change, step)
    }

    fn reset_measures(&mut self, _: Option<&Self::Companion>, now: Time) -> Result<()> {
        self.__reset_measures(now)
    }

    fn shape<'a>(&'a self, companion: Option<&'a Self::Companion>) -> Shape<'a> {
        Shape::Wrapper(self.node(companion))
    }
}
