use std::marker::PhantomData;

use rand::RngExt;

use super::{Queue, Rule, bad_setting, capped};
use crate::kernel::model::{Behavior, Context, Inputs, Next, Outputs};
use crate::kernel::port::Message;
use crate::modelling::frame::Job;
use crate::modelling::frame::Stamped;
use crate::modelling::group::MAX_MEMBERS;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::Time;

/// Gives each job that enters at `job` a route, counted from 0, and at once sends it on `routed`.
///
/// Couple `routed` to a group with the wiring [`ByRoute`], or to single components through
/// [`Routed::on`]. The input `left` takes the route of each job that has left its destination. Only
/// [`shortest_queue`](Self::shortest_queue) needs it; otherwise list it as `unfed`.
///
/// ```
/// use devs_core::blocks::{Router, Sink};
/// use devs_core::frame::Generator;
/// use devs_core::prelude::*;
///
/// #[derive(Coupled)]
/// #[devs(unfed(router.left))]
/// #[couple(
///     source.job -> router.job,
///     router.routed -> filter_map(|job| job.on(0)) -> first.job,
///     router.routed -> filter_map(|job| job.on(1)) -> second.job,
/// )]
/// struct Fork {
///     source: Generator,
///     router: Router,
///     first: Sink,
///     second: Sink,
/// }
///
/// let (source, router) = (Generator::every(1)?, Router::round_robin(2)?);
/// let mut sim = Simulator::new(Fork { source, router, first: Sink::new(), second: Sink::new() })?;
/// sim.run_to(5)?;
/// assert_eq!((sim.model().first.count(), sim.model().second.count()), (3, 2));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(job: J, left: usize), output(routed: Routed<J>), keep(left, routed = Routed::route))]
pub struct Router<J = Job, R: Rule<J, usize> = ()> {
    #[devs(keep = Policy::kept)]
    policy: Policy<R>,
    #[devs(keep = |leaving| leaving.first().map(Routed::route))]
    leaving: Vec<Routed<J>>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Policy<R> {
    /// The running sums of the probabilities, of which the last is 1.
    Chance(Vec<f64>),
    InTurn {
        #[cfg_attr(
            feature = "serde",
            serde(deserialize_with = "crate::support::serde_checks::not_zero")
        )]
        routes: usize,
        next: usize,
    },
    /// The jobs on each route.
    Shortest(
        #[cfg_attr(
            feature = "serde",
            serde(deserialize_with = "crate::support::serde_checks::not_empty")
        )]
        Vec<usize>,
    ),
    Rule(R),
}

impl<R> Policy<R> {
    fn kept(&self) -> Vec<usize> {
        match self {
            Self::InTurn { next, .. } => vec![*next],
            Self::Shortest(jobs) => jobs.iter().copied().map(capped).collect(),
            Self::Chance(_) | Self::Rule(_) => Vec::new(),
        }
    }
}

impl<J: Message> Router<J> {
    /// Draws each route with a probability in proportion to its weight.
    ///
    /// # Errors
    /// If a weight is negative or not finite, or none is above zero.
    pub fn by_probability(weights: impl IntoIterator<Item = f64>) -> Result<Self> {
        let (mut sums, mut total) = (Vec::new(), 0.0);
        for (route, weight) in weights.into_iter().enumerate() {
            total += weight;
            if weight < 0.0 || !total.is_finite() {
                return Err(bad_setting(format_args!(
                    "route {route} cannot have the weight {weight}"
                )));
            }
            sums.push(total);
        }
        if total == 0.0 {
            return Err(bad_setting("a router needs a route with a weight above zero"));
        }
        sums.iter_mut().for_each(|sum| *sum /= total);
        Ok(Self::with(Policy::Chance(sums)))
    }

    /// Takes the routes in turn, from route 0.
    ///
    /// # Errors
    /// If there is no route, or more than a group can have members.
    pub fn round_robin(routes: usize) -> Result<Self> {
        Ok(Self::with(Policy::InTurn { routes: checked(routes)?, next: 0 }))
    }

    /// Takes the route with the fewest jobs that have not been reported at `left`, and draws among
    /// equals. A choice looks at every route.
    ///
    /// # Errors
    /// If there is no route, or more than a group can have members.
    pub fn shortest_queue(routes: usize) -> Result<Self> {
        Ok(Self::with(Policy::Shortest(vec![0; checked(routes)?])))
    }
}

fn checked(routes: usize) -> Result<usize> {
    if (1..=MAX_MEMBERS).contains(&routes) {
        Ok(routes)
    } else {
        Err(bad_setting(format_args!("a router has 1 to {MAX_MEMBERS} routes, not {routes}")))
    }
}

impl<J: Message, R: Rule<J, usize>> Router<J, R> {
    /// Takes the route that the rule gives.
    pub fn by_rule(rule: R) -> Self {
        Self::with(Policy::Rule(rule))
    }

    fn with(policy: Policy<R>) -> Self {
        Self { policy, leaving: Vec::new() }
    }

    fn choose(&mut self, job: &J, cx: &mut Context) -> Result<usize> {
        Ok(match &mut self.policy {
            Policy::Chance(sums) => {
                let draw: f64 = cx.rng().random();
                sums.partition_point(|sum| *sum <= draw)
            }
            Policy::InTurn { routes, next } => std::mem::replace(next, (*next + 1) % *routes),
            Policy::Shortest(jobs) => join_shortest(jobs, cx),
            Policy::Rule(rule) => rule.apply(job, cx)?,
        })
    }
}

fn join_shortest(jobs: &mut [usize], cx: &mut Context) -> usize {
    let fewest = jobs.iter().min();
    let shortest = || (0..jobs.len()).filter(|route| Some(&jobs[*route]) == fewest);
    let draw = cx.rng().random_range(0..shortest().count().max(1) as u64);
    let route = shortest().nth(draw as usize).unwrap_or_default();
    jobs[route] += 1;
    route
}

impl<J: Message, R: Rule<J, usize>> Behavior for Router<J, R> {
    fn output(&self, out: &mut Outputs<Self>) {
        out.routed.extend(self.leaving.iter().cloned());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.leaving.clear();
        Next::never()
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        if let Policy::Shortest(jobs) = &mut self.policy {
            for route in &input.left {
                match jobs.get_mut(*route) {
                    Some(jobs @ 1..) => *jobs -= 1,
                    _ => return no_job_on(*route).into(),
                }
            }
        }
        for job in &input.job {
            match self.choose(job, cx) {
                Ok(route) => self.leaving.push(Routed::new(route, job.clone())),
                Err(error) => return error.into(),
            }
        }
        if self.leaving.is_empty() { Next::never() } else { Next::now() }
    }
}

#[cold]
fn no_job_on(route: usize) -> Error {
    let cause = format_args!("`left` reports a job of route {route}, but none is on that route");
    Error::new(ErrorKind::Model, cause)
}

/// A job with the route that a [`Router`] gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Routed<J = Job> {
    route: usize,
    job: J,
}

impl<J> Routed<J> {
    /// The job on this route.
    pub fn new(route: usize, job: J) -> Self {
        Self { route, job }
    }

    /// The route.
    pub fn route(&self) -> usize {
        self.route
    }

    /// The job.
    pub fn job(&self) -> &J {
        &self.job
    }

    /// The job, if it is on this route: `router.routed -> filter_map(|job| job.on(1)) -> b.job`.
    pub fn on(&self, route: usize) -> Option<J>
    where
        J: Clone,
    {
        (self.route == route).then(|| self.job.clone())
    }
}

impl<J: Stamped> Stamped for Routed<J> {
    #[inline]
    fn created(&self) -> Time {
        self.job.created()
    }
}

/// The wiring of a group of [`Queue`]s, or of models with their ports, that gives each [`Routed`]
/// job to the member whose index is its route.
#[derive(crate::Wiring, Debug)]
#[devs(member = Queue<Routed<J>>, address(job = Routed::route))]
pub struct ByRoute<J: Message = Job>(PhantomData<fn(J)>);
