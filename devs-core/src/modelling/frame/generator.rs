use std::sync::Arc;

use rand_distr::{Distribution, Exp, Exp1};

use super::rates::{self, Rates};
use super::{Factory, Jobs};
use crate::kernel::model::{Behavior, Context, Next, Outputs};
use crate::support::error::Result;
use crate::support::time::{IntoTime, Time};

/// Of jobs that are drawn without a gap between them.
const MOST_IN_A_BAG: usize = 1 << 20;

/// Sends jobs on its output `job`. `F` makes them, and `D` is the distribution of the *gaps*, or
/// interarrival times.
///
/// The first job comes after one gap. Jobs with no gap between them leave in one bag.
///
/// Plain `Generator` is short for `Generator<Jobs, Exp<f64>>`. It is the type that
/// [`poisson`](Self::poisson), [`varying`](Self::varying), [`every`](Self::every) and
/// [`recorded`](Self::recorded) return. With [another distribution](Self::with_gaps) or
/// [your own jobs](Self::making), a field's type must name them:
///
/// ```
/// use devs_core::frame::{Generator, Jobs, Maker};
/// use devs_core::prelude::*;
/// use devs_core::rand_distr::Gamma;
///
/// let poisson: Generator = Generator::poisson(2.0)?;
/// let mut sim = Simulator::new(poisson)?;
/// sim.run_to(1000)?;
/// assert!((1800..2200).contains(&sim.model().sent()));
///
/// let erlang: Generator<Jobs, Gamma<f64>> = Generator::with_gaps(Gamma::new(2.0, 0.5)?);
/// let mut sim = Simulator::new(erlang)?;
/// sim.run_to(1000)?;
/// assert!((900..1100).contains(&sim.model().sent()));
///
/// let orders: Generator<Maker<String>> =
///     Generator::every(5)?.making(Maker::new(|serial, _| format!("order {serial}")));
/// let mut sim = Simulator::new(orders)?;
/// assert_eq!(sim.step()?, Some(Time::new(5)?));
/// assert_eq!(sim.outputs().job.first().unwrap(), "order 0");
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(output(job: F::Job))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "F: serde::Serialize, F::Job: serde::Serialize, D: serde::Serialize",
        deserialize = "F: serde::Deserialize<'de>, F::Job: serde::Deserialize<'de>, D: serde::Deserialize<'de>"
    ))
)]
pub struct Generator<F: Factory = Jobs, D: Distribution<f64> = Exp<f64>> {
    timing: Timing<D>,
    factory: F,
    limit: u64,
    sent: u64,
    /// Made ahead, since an output function has no random stream.
    upcoming: Option<F::Job>,
    /// The jobs that follow it after no time at all, and so leave in the same bag.
    #[cfg_attr(feature = "serde", serde(default))]
    tied: Vec<F::Job>,
    /// Whether a bag has reached [`MOST_IN_A_BAG`].
    #[cfg_attr(feature = "serde", serde(default))]
    was_full: bool,
    /// The gap after them. Drawn ahead, so that the choice of the next event never waits for a draw.
    gap: f64,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Timing<D> {
    Gaps(D),
    Every(Time),
    Planned(Arc<Plan>),
}

#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Plan {
    Recorded(Vec<Time>),
    Varying(Rates),
}

impl Generator {
    /// A Poisson stream of `rate` jobs in each unit of time.
    ///
    /// # Errors
    /// If the rate is not a finite number of at least zero.
    pub fn poisson(rate: f64) -> Result<Self> {
        Ok(Generator::with_gaps(Exp::new(rates::checked(rate)?)?))
    }

    /// A Poisson stream whose rate varies: each `(span, rate)` follows the one before, from time
    /// zero. After the last they start over, unless its span is infinite.
    ///
    /// ```
    /// use devs_core::frame::Generator;
    ///
    /// let daily = Generator::varying([(8, 0.0), (4, 30.0), (12, 5.0)])?;
    /// let surge = Generator::varying([(10.0, 100.0), (f64::INFINITY, 1.0)])?;
    /// # Ok::<(), devs_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a span is not a time, a rate is not a finite number of at least zero, the spans add up to
    /// nothing, or a step follows an infinite one.
    pub fn varying(steps: impl IntoIterator<Item = (impl IntoTime, f64)>) -> Result<Self> {
        Ok(Self::timed(Timing::Planned(Arc::new(Plan::Varying(Rates::new(steps)?)))))
    }

    /// One job every `period`.
    ///
    /// # Errors
    /// If the period is not a time.
    pub fn every(period: impl IntoTime) -> Result<Self> {
        Ok(Self::timed(Timing::Every(period.into_time()?)))
    }

    /// One job at each of these times, which may come in any order. For those of a real system, give
    /// it the `arrivals()` of a `records::Log`.
    ///
    /// # Errors
    /// If one of them is not a time.
    pub fn recorded(times: impl IntoIterator<Item = impl IntoTime>) -> Result<Self> {
        let mut times =
            times.into_iter().map(IntoTime::into_time).collect::<Result<Vec<_>, _>>()?;
        times.sort_unstable();
        Ok(Self::timed(Timing::Planned(Arc::new(Plan::Recorded(times)))))
    }
}

impl<D: Distribution<f64>> Generator<Jobs, D> {
    /// Jobs with gaps drawn from any distribution.
    pub fn with_gaps(gaps: D) -> Self {
        Self::timed(Timing::Gaps(gaps))
    }

    fn timed(timing: Timing<D>) -> Self {
        Self {
            timing,
            factory: Jobs,
            limit: u64::MAX,
            sent: 0,
            upcoming: None,
            tied: Vec::new(),
            was_full: false,
            gap: 0.0,
        }
    }

    /// Sends what `factory` makes in place of plain jobs.
    pub fn making<F: Factory>(self, factory: F) -> Generator<F, D> {
        Generator {
            timing: self.timing,
            factory,
            limit: self.limit,
            sent: self.sent,
            upcoming: None,
            tied: Vec::new(),
            was_full: false,
            gap: 0.0,
        }
    }
}

impl<F: Factory, D: Distribution<f64>> Generator<F, D> {
    /// Becomes passive after this many jobs.
    #[must_use]
    pub fn limit(mut self, jobs: u64) -> Self {
        self.limit = jobs;
        self
    }

    /// The number of jobs sent so far.
    pub fn sent(&self) -> u64 {
        self.sent
    }

    /// Draws the gaps from `gaps` from now on, for [`Simulator::modify`](crate::Simulator::modify). The
    /// job that is already scheduled keeps its time.
    pub fn set_gaps(&mut self, gaps: D, cx: &mut Context) -> Next {
        self.timing = Timing::Gaps(gaps);
        self.draw_gap(cx);
        if self.upcoming.is_some() { Next::unchanged() } else { self.prepare(cx) }
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &mut Context) -> Next {
        self.upcoming = None;
        // Each arm resolves its own answer, which the compiler then need not tell from the others.
        let now = cx.now();
        let due = match &self.timing {
            _ if self.sent >= self.limit => return Next::never(),
            Timing::Gaps(_) => Next::after(self.gap).resolve(now, now),
            Timing::Every(period) => Next::after(*period).resolve(now, now),
            Timing::Planned(plan) => match &**plan {
                Plan::Recorded(times) => {
                    Ok(*times.get(self.sent as usize).unwrap_or(&Time::INFINITY))
                }
                Plan::Varying(rates) => {
                    Next::after(rates.time_for(Exp1.sample(cx.rng()), now)).resolve(now, now)
                }
            },
        };
        let next = match due {
            Ok(due) => Next::at(due),
            Err(error) => return error.into(),
        };
        cx.ahead(
            next,
            #[inline(always)]
            |cx| {
                self.upcoming = Some(self.factory.make(self.sent, cx));
                self.draw_gap(cx);
                // Without a law of gaps, `gap` stays zero.
                if self.gap == 0.0 && self.is_tied(cx.now()) {
                    self.make_tied(cx);
                }
            },
        )
    }

    /// Whether the job after those that are made is due at their time too.
    #[inline]
    fn is_tied(&self, due: Time) -> bool {
        let serial = self.sent + 1 + self.tied.len() as u64;
        let has_no_gap = match &self.timing {
            Timing::Gaps(_) => self.gap == 0.0,
            Timing::Every(period) => *period == Time::ZERO,
            Timing::Planned(plan) => {
                return serial < self.limit
                    && matches!(&**plan, Plan::Recorded(times) if times.get(serial as usize) == Some(&due));
            }
        };
        // Endless jobs at one instant must come step by step, for the engine to see the cycle.
        has_no_gap && serial < self.limit && self.tied.len() < MOST_IN_A_BAG && !self.was_full
    }

    #[cold]
    fn make_tied(&mut self, cx: &mut Context) {
        while self.is_tied(cx.now()) {
            self.tied.push(self.factory.make(self.sent + 1 + self.tied.len() as u64, cx));
            self.draw_gap(cx);
        }
        self.was_full = self.tied.len() == MOST_IN_A_BAG;
    }

    #[inline(always)]
    fn draw_gap(&mut self, cx: &mut Context) {
        if let Timing::Gaps(gaps) = &self.timing {
            self.gap = gaps.sample(cx.rng());
        }
    }
}

impl<F: Factory, D: Distribution<f64> + 'static> Behavior for Generator<F, D> {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.draw_gap(cx);
        self.prepare(cx)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn output(&self, out: &mut Outputs<Self>) {
        out.job.extend(self.upcoming.clone());
        if !self.tied.is_empty() {
            out.job.extend(self.tied.iter().cloned());
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn internal(&mut self, cx: &mut Context) -> Next {
        self.sent += 1 + self.tied.len() as u64;
        self.tied.clear();
        self.prepare(cx)
    }
}
