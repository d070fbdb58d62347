use std::fmt;
use std::sync::Arc;

use rand_distr::Distribution;

use crate::kernel::model::Context;
use crate::support::error::Result;
use crate::support::time::{IntoTime, Time};

/// Gives a block a value of type `T` for each job of type `J`.
///
/// | `T` | Stands for | Rules |
/// |---|---|---|
/// | [`Time`] | A service time, a delay or a patience | Any distribution of `f64`, a fixed `Time`, [`ByJob`] |
/// | `i64` | A priority | [`ByJob`]; `()` gives all jobs 0 |
/// | `usize` | A route | [`ByJob`]; `()` gives all jobs 0 |
///
/// A closure cannot be saved. For a model that is to be checkpointed, implement this trait on a
/// type of your own that derives serde's traits.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not give a `{T}` for a job of type `{J}`",
    note = "write a function of the job as `ByJob::new(|job, cx| ..)`, and a fixed time as `Time::new(1.5)?`"
)]
pub trait Rule<J, T>: 'static {
    /// The value for this job. The context is the block's, with its random stream.
    ///
    /// # Errors
    /// An error ends the run, and is given the block's path and the time.
    fn apply(&mut self, job: &J, cx: &mut Context) -> Result<T>;
}

#[diagnostic::do_not_recommend]
impl<J, D: Distribution<f64> + 'static> Rule<J, Time> for D {
    #[inline(always)]
    fn apply(&mut self, _: &J, cx: &mut Context) -> Result<Time> {
        Ok(cx.sample(&*self).into_time()?)
    }
}

impl<J> Rule<J, Time> for Time {
    #[inline]
    fn apply(&mut self, _: &J, _: &mut Context) -> Result<Time> {
        Ok(*self)
    }
}

impl<J> Rule<J, i64> for () {
    fn apply(&mut self, _: &J, _: &mut Context) -> Result<i64> {
        Ok(0)
    }
}

impl<J> Rule<J, usize> for () {
    fn apply(&mut self, _: &J, _: &mut Context) -> Result<usize> {
        Ok(0)
    }
}

/// A [`Rule`] that is a function of the job. It gives a time as any [`IntoTime`], a priority as an
/// `i64` or a route as a `usize`.
///
/// ```
/// use devs_core::blocks::{ByJob, Queue};
///
/// let bytes_per_second = 1e6;
/// let link: Queue<String, ByJob<String>> =
///     Queue::new(ByJob::new(move |text: &String, _| text.len() as f64 / bytes_per_second));
/// ```
pub struct ByJob<J, T = f64>(Arc<Function<J, T>>);

type Function<J, T> = dyn Fn(&J, &mut Context) -> T + Send + Sync;

impl<J, T> ByJob<J, T> {
    /// The rule that calls `function` with the job and the block's context.
    pub fn new(function: impl Fn(&J, &mut Context) -> T + Send + Sync + 'static) -> Self {
        Self(Arc::new(function))
    }
}

impl<J: 'static, T: IntoTime + 'static> Rule<J, Time> for ByJob<J, T> {
    #[inline]
    fn apply(&mut self, job: &J, cx: &mut Context) -> Result<Time> {
        Ok((self.0)(job, cx).into_time()?)
    }
}

impl<J: 'static> Rule<J, i64> for ByJob<J, i64> {
    fn apply(&mut self, job: &J, cx: &mut Context) -> Result<i64> {
        Ok((self.0)(job, cx))
    }
}

impl<J: 'static> Rule<J, usize> for ByJob<J, usize> {
    fn apply(&mut self, job: &J, cx: &mut Context) -> Result<usize> {
        Ok((self.0)(job, cx))
    }
}

impl<J, T> Clone for ByJob<J, T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<J, T> fmt::Debug for ByJob<J, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ByJob")
    }
}
