//! A network whose edges take time, so that its members can run apart.

mod leap;
mod steps;

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

use super::topology::Topology;
use super::{Edge, Network, Wiring, ill_formed};
use crate::kernel::model::Model;
use crate::kernel::port::{Ports, set};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::{IntoTime, Time};

/// A [`Network`] in which each edge delays its messages, such as factories with roads between them.
///
/// No member can affect another sooner than the least delay, the *lookahead*. So for that long the
/// members run apart, each on whichever core is free. Results are the same, bit for bit, with any
/// number of threads. Needs the Cargo feature `parallel`.
///
/// ```
/// use devs_core::blocks::Delay;
/// use devs_core::group::DelayNetwork;
/// use devs_core::prelude::*;
///
/// type Depot = Delay<&'static str, Time>;
///
/// #[derive(Wiring)]
/// #[devs(member = Depot)]
/// #[couple(member.done -> neighbor.job)]
/// struct Road;
///
/// let depots = vec![Depot::new(Time::new(1)?); 3];
/// let roads = [((0, 1), 20), ((1, 2), 35)];
/// let network = DelayNetwork::<Depot, Road>::new(depots, roads)?.inlets([0]).outlets([2]);
/// let mut sim = Simulator::new(network)?;
/// sim.inject(0, |input| input.job.send("parcel"))?;
/// sim.run()?;
/// assert_eq!((sim.now(), sim.outputs().done.first()), (Time::new(58)?, Some(&"parcel")));
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// - The members run apart only if the network is the outermost model, in an unwatched `run`,
///   `run_to` or `run_receiving`. Otherwise they keep in step, on one thread.
/// - Messages that reach a member together come in the order of their senders' indices, and then
///   the network's own input. That input and the network's output are not delayed.
/// - A member's [`stop`](crate::Context::stop) takes effect one lookahead later.
/// - Its structure is fixed, and it runs in Parallel DEVS only.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "M: serde::Serialize, M::Inputs: crate::kernel::port::StorablePorts",
        deserialize = "M: serde::Deserialize<'de>, M::Inputs: crate::kernel::port::StorablePorts"
    ))
)]
pub struct DelayNetwork<M: Model, W = ()> {
    network: Network<M, W>,
    /// The delay of each member's edges, in the order in which the network has them.
    delays: Vec<Vec<Time>>,
    /// What is on its way to each member, by arrival and sender.
    inboxes: Vec<VecDeque<Parcel<M::Inputs>>>,
    /// When a member's request to stop takes effect.
    stops_at: Time,
    #[cfg_attr(feature = "serde", serde(skip))]
    least_work: Option<Duration>,
}

#[derive(Clone)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(bound = "I: crate::kernel::port::StorablePorts")
)]
struct Parcel<I> {
    arrival: Time,
    sender: usize,
    #[cfg_attr(feature = "serde", serde(with = "crate::kernel::port::stored::as_tuple"))]
    input: I,
}

impl<M: Model, W> DelayNetwork<M, W> {
    /// A network of these members, and of edges that each come with their delay.
    ///
    /// # Errors
    /// If a delay is not above zero and finite, and as for [`Network::new`].
    pub fn new(
        members: impl IntoIterator<Item = M>,
        edges: impl IntoIterator<Item = (impl Into<Edge>, impl IntoTime)>,
    ) -> Result<Self> {
        let timed = |(edge, delay): (Edge, Result<Time, _>)| match delay {
            Ok(delay) if is_usable(delay) => Ok((edge, delay)),
            Ok(delay) => Err(format!(
                "the edge {edge} has the delay {delay}, but each needs a finite one above zero; put members that act on each other at once into one member"
            )),
            Err(error) => Err(format!("the delay of the edge {edge}: {error}")),
        };
        let edges = edges.into_iter().map(|(edge, delay)| timed((edge.into(), delay.into_time())));
        let edges: Vec<(Edge, Time)> = edges
            .collect::<Result<_, _>>()
            .map_err(|cause| Error::new(ErrorKind::InvalidTime, cause))?;
        let network = Network::new(members, edges.iter().map(|(edge, _)| *edge))?;
        let mut delays = vec![Vec::new(); network.len()];
        edges.iter().for_each(|(edge, delay)| delays[edge.from].push(*delay));
        Ok(Self {
            inboxes: vec![VecDeque::new(); network.len()],
            network,
            delays,
            stops_at: Time::INFINITY,
            least_work: None,
        })
    }

    /// Lets only these members receive the network's input. An addressed message reaches any member.
    #[must_use]
    pub fn inlets(self, members: impl IntoIterator<Item = usize>) -> Self {
        Self { network: self.network.inlets(members), ..self }
    }

    /// Lets only these members' messages leave the network.
    #[must_use]
    pub fn outlets(self, members: impl IntoIterator<Item = usize>) -> Self {
        Self { network: self.network.outlets(members), ..self }
    }

    /// Shares a stretch of one lookahead only if it is expected to take this long. The default is
    /// 200 µs. A checkpoint does not hold this.
    #[must_use]
    pub fn least_work(self, time: Duration) -> Self {
        Self { least_work: Some(time), ..self }
    }

    /// The members, by index.
    pub fn members(&self) -> &[M] {
        &self.network.members
    }

    /// The least delay of an edge, or zero if there is no edge.
    pub fn lookahead(&self) -> Time {
        self.delays.iter().flatten().copied().min().unwrap_or(Time::ZERO)
    }
}

fn is_usable(delay: Time) -> bool {
    delay > Time::ZERO && delay.is_finite()
}

impl<M: Model, W: Wiring<M>> DelayNetwork<M, W> {
    fn check(&self, now: Time) -> Result<()> {
        self.network.check()?;
        if !W::__EDITING_INPUTS.is_empty() || W::__HAS_EDITING_OUTPUTS {
            return Err(ill_formed(
                "a `DelayNetwork` cannot change its structure; use a `Network`",
            ));
        }
        let mut degrees = vec![0; self.network.members.len()];
        self.network.edges().for_each(|(from, ..)| degrees[from] += 1);
        let is_in_order = |inbox: &VecDeque<Parcel<_>>| {
            std::iter::once(now).chain(inbox.iter().map(|parcel| parcel.arrival)).is_sorted()
                && inbox.iter().all(|parcel| !Ports::is_empty(&parcel.input))
        };
        let fits = self.delays.iter().map(Vec::len).eq(degrees)
            && self.delays.iter().flatten().all(|delay| is_usable(*delay))
            && self.inboxes.len() == self.delays.len()
            && self.inboxes.iter().all(is_in_order)
            && self.stops_at >= now;
        if fits {
            Ok(())
        } else {
            Err(ill_formed("the delays or the messages under way do not fit the network"))
        }
    }

    /// Puts what `sender` sent at `now` on its way, and tells `notify` of each member that now has an
    /// earlier first arrival.
    fn post(
        &mut self,
        sender: usize,
        sent: &M::Outputs,
        now: Time,
        mut notify: impl FnMut(usize, Time),
    ) {
        let mut delays = self.delays[sender].iter();
        Topology::<M>::neighbors(&self.network.topology, sender, |label, neighbor| {
            let (arrival, mut input) =
                (now + delays.next().copied().unwrap_or_default(), M::Inputs::default());
            W::__link(sent, label, &mut input);
            if !input.is_empty() {
                let inbox = &mut self.inboxes[neighbor];
                let position = inbox
                    .partition_point(|other| (other.arrival, other.sender) <= (arrival, sender));
                inbox.insert(position, Parcel { arrival, sender, input });
                if position == 0 {
                    notify(neighbor, arrival);
                }
            }
        });
    }
}

fn first_arrival<I>(inbox: &VecDeque<Parcel<I>>) -> Time {
    inbox.front().map_or(Time::INFINITY, |parcel| parcel.arrival)
}

/// Appends all that arrives `now` to `input`.
fn unpack<I: Ports>(inbox: &mut VecDeque<Parcel<I>>, now: Time, input: &mut I) {
    while let Some(parcel) = inbox.pop_front_if(|parcel| parcel.arrival == now) {
        set::append(input, &parcel.input);
    }
}

impl<M: Model + Clone, W> Clone for DelayNetwork<M, W> {
    fn clone(&self) -> Self {
        Self {
            network: self.network.clone(),
            delays: self.delays.clone(),
            inboxes: self.inboxes.clone(),
            ..*self
        }
    }
}

impl<M: Model + fmt::Debug, W> fmt::Debug for DelayNetwork<M, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.network.fmt(f)
    }
}
