//! Ports that are declared apart from the model that has them.

use crate::kernel::port::Ports;
use crate::kernel::port::set::ClassVisitor;

/// The ports of a set of processes, or of a continuous model. Derive it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not declare ports",
    note = "give it `#[derive(Interface)]`, with `#[devs(input(..), output(..))]` or `#[devs(like = Model)]`"
)]
pub trait Interface: 'static {
    /// The input bags.
    type Inputs: Ports;
    /// The output bags.
    type Outputs: Ports;

    #[doc(hidden)]
    fn __classify_input(input: &Self::Inputs, visitor: &mut impl ClassVisitor);

    #[doc(hidden)]
    fn __classify_output(output: &Self::Outputs, visitor: &mut impl ClassVisitor);
}

/// What `#[derive(Atomic)]` would write for `$model<$parameter>`, which has the ports of its
/// parameter. The derive takes ports only from a declaration or from a model.
macro_rules! atomic_with_interface {
    ($model:ident<$parameter:ident: $bound:path>) => {
        const _: () = {
            use $crate::__private::*;
            use $crate::{Model, Result, Time, Watcher};

            #[diagnostic::do_not_recommend]
            impl<$parameter: $bound> Model for $model<$parameter> {
                type Inputs = $parameter::Inputs;
                type Outputs = $parameter::Outputs;
            }

            impl<$parameter: $bound> Stepping for $model<$parameter> {
                type __Inputs = $parameter::Inputs;
                type __Outputs = $parameter::Outputs;
                type __Companion = Clock;

                fn __start(&mut self, start: Start<'_>) -> Result<Clock> {
                    self.start_clock(start)
                }

                #[inline(always)]
                fn __next(clock: &Clock) -> Time {
                    clock.next()
                }

                #[inline]
                fn __output<W: Watcher>(
                    &mut self,
                    _: &mut Clock,
                    output: &mut $parameter::Outputs,
                    _: &mut Step<W>,
                ) -> Result<()> {
                    self.send_output(output)
                }

                #[inline]
                fn __transition<W: Watcher>(
                    &mut self,
                    clock: &mut Clock,
                    fired: bool,
                    input: &$parameter::Inputs,
                    step: &mut Step<W>,
                ) -> Result<()> {
                    self.advance(clock, fired, input, step)
                }

                fn __reach<W: Watcher>(
                    &mut self,
                    clock: &mut Self::__Companion,
                    _: &[Segment],
                    change: &mut Change<'_>,
                    step: &mut Step<W>,
                ) -> Result<()> {
                    self.undergo(clock, change, step)
                }

                fn __reset_measures(&mut self, now: Time) -> Result<()> {
                    self.forget_measures(now)
                }
            }

            impl<$parameter: $bound> Reflection for $model<$parameter> {
                const __IS_ATOMIC: bool = true;

                fn __shape<'a>(&'a self, clock: Option<&'a Clock>) -> Shape<'a> {
                    self.atomic_shape(clock)
                }

                fn __state(&self) -> Option<String> {
                    Some(debug_text(self))
                }
            }

            impl<$parameter: $bound> Abstraction for $model<$parameter> {
                type __Member = Self;

                fn __classify_input(input: &$parameter::Inputs, visitor: &mut impl ClassVisitor) {
                    $parameter::__classify_input(input, visitor);
                }

                fn __classify_output(
                    output: &$parameter::Outputs,
                    visitor: &mut impl ClassVisitor,
                ) {
                    $parameter::__classify_output(output, visitor);
                }
            }
        };
    };
}
pub(super) use atomic_with_interface;
