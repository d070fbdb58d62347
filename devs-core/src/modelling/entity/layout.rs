//! The variables of a multiple aspect, and the groups that their values stand for.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::item::join;
use super::{Pruning, Variable, bad_setting};
use crate::modelling::group::topology::Topology as Neighbors;
use crate::modelling::group::{Broadcast, Cellular, Cube, Edges, Everyone, Grid, Group};
use crate::modelling::group::{Hypercube, MAX_MEMBERS, Neighborhood, Network};
use crate::support::error::Result;
use crate::support::parameters::{Domain, Parameter, Value};

pub(super) const COUNT: &str = "count";
pub(super) const ORIGIN_ONLY: &str = "origin_only";

/// How the members of a multiple aspect are coupled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Topology {
    /// A [`Broadcast`], with the variables `count` and `origin_only`.
    Broadcast,
    /// A [`Hypercube`], with `dimension` and `origin_only`.
    Hypercube,
    /// A [`Cellular`] plane, with `rows`, `columns`, `wrapped`, `neighborhood` and `origin_only`.
    Cellular,
    /// A [`Network`], with `count` and a `layout` of `line` or `ring`.
    Network,
}

impl Topology {
    pub(super) fn variables(self) -> Vec<Variable> {
        let size = |name| Variable::new(name, Domain::integers().within(1..=MAX_MEMBERS));
        let flag = |name| Variable::new(name, bool::domain()).with_default(false);
        let either = |name, words: [&str; 2]| {
            Variable::new(name, Domain::one_of(words)).with_default(words[0])
        };
        let origin_only = flag(ORIGIN_ONLY).with_help("Couples only member 0 to the outside");
        match self {
            Self::Broadcast => vec![size(COUNT), origin_only],
            Self::Hypercube => {
                let dimensions = Domain::integers().within(0..=MAX_MEMBERS.ilog2());
                vec![Variable::new("dimension", dimensions), origin_only]
            }
            Self::Cellular => {
                let neighborhood = either("neighborhood", ["von_neumann", "moore"]);
                vec![size("rows"), size("columns"), flag("wrapped"), neighborhood, origin_only]
            }
            Self::Network => vec![size(COUNT), either("layout", ["line", "ring"])],
        }
    }
}

impl fmt::Display for Topology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Broadcast => "broadcast",
            Self::Hypercube => "hypercube",
            Self::Cellular => "cellular",
            Self::Network => "network",
        })
    }
}

/// The values of a multiple aspect's variables.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    topology: Topology,
    /// All but a cell space have one row.
    extent: [usize; 2],
    /// Whether a cell space is wrapped, or a network is a ring.
    closed: bool,
    moore: bool,
    origin_only: bool,
}

impl Layout {
    fn row(topology: Topology, members: usize) -> Self {
        Self { topology, extent: [1, members], closed: false, moore: false, origin_only: false }
    }

    /// The layout of the multiple entity at `path`.
    pub(super) fn read(topology: Topology, pruning: &Pruning, path: &str) -> Result<Self> {
        let is = |name, value: Value| pruning.get(&join(path, name)) == Some(&value);
        let size = |name| {
            let path = join(path, name);
            let size = pruning.get(&path).and_then(u32::from_value);
            size.ok_or_else(|| bad_setting(format_args!("`{path}` must be a size")))
        };
        let extent = match topology {
            Topology::Broadcast | Topology::Network => [1, size(COUNT)? as usize],
            Topology::Hypercube => [1, 2_usize.saturating_pow(size("dimension")?)],
            Topology::Cellular => [size("rows")? as usize, size("columns")? as usize],
        };
        Ok(Self {
            topology,
            extent,
            closed: is("wrapped", true.into()) || is("layout", "ring".into()),
            moore: is("neighborhood", "moore".into()),
            origin_only: is(ORIGIN_ONLY, true.into()),
        })
    }

    /// In the order of [`Topology::variables`].
    pub(super) fn values(&self) -> Vec<Value> {
        let Self { extent: [rows, columns], closed, moore, origin_only, .. } = *self;
        match self.topology {
            Topology::Broadcast => vec![columns.into(), origin_only.into()],
            Topology::Hypercube => vec![columns.trailing_zeros().into(), origin_only.into()],
            Topology::Cellular => {
                let pattern = if moore { "moore" } else { "von_neumann" };
                vec![rows.into(), columns.into(), closed.into(), pattern.into(), origin_only.into()]
            }
            Topology::Network => vec![columns.into(), if closed { "ring" } else { "line" }.into()],
        }
    }

    pub(super) fn members(&self) -> usize {
        self.extent[0].saturating_mul(self.extent[1])
    }

    pub(super) fn is_inlet(&self, member: usize) -> bool {
        self.doors().is_none_or(|[inlet, _]| member == inlet)
    }

    pub(super) fn is_outlet(&self, member: usize) -> bool {
        self.doors().is_none_or(|[_, outlet]| member == outlet)
    }

    fn doors(&self) -> Option<[usize; 2]> {
        match self.topology {
            Topology::Network => (!self.closed).then(|| [0, self.members().saturating_sub(1)]),
            _ => self.origin_only.then_some([0, 0]),
        }
    }

    /// Gives the label and the index of each neighbour of a member, as the engine would.
    pub(super) fn neighbors(&self) -> Result<Box<NeighborsOf>> {
        fn of<T: Arrangement<()>>(layout: &Layout) -> Result<Box<NeighborsOf>> {
            let group: Group<(), T> = layout.group(&())?;
            Ok(Box::new(move |member| {
                let others = (0..group.len()).filter(|other| *other != member);
                let mut found =
                    if T::COMPLETE { others.map(|it| (0, it)).collect() } else { vec![] };
                group.topology().neighbors(member, |label, other| found.push((label, other)));
                found
            }))
        }
        match self.topology {
            Topology::Broadcast => of::<Everyone>(self),
            Topology::Hypercube => of::<Cube>(self),
            Topology::Cellular => of::<Grid<()>>(self),
            Topology::Network => of::<Edges>(self),
        }
    }

    pub(super) fn group<M, T: Arrangement<M>, W>(&self, member: &M) -> Result<Group<M, T, W>> {
        let group = T::arrange(self, member)?;
        Ok(if self.origin_only { group.origin_only() } else { group })
    }

    /// The layout of a group, if variables can describe it.
    pub(super) fn of<M, T: Arrangement<M>, W>(group: &Group<M, T, W>) -> Option<Self> {
        let (layout, doors) = (T::layout(group)?, group.doors()?);
        let layout = Self { origin_only: doors.is_some(), ..layout };
        let has_gaps = group.indexed().zip(0..).any(|((index, _), expected)| index != expected);
        (layout.doors() == doors && !has_gaps).then_some(layout)
    }

    fn pattern(moore: bool) -> Result<Neighborhood> {
        if moore { Neighborhood::moore(2) } else { Ok(Neighborhood::von_neumann(2)) }
    }
}

type NeighborsOf = dyn Fn(usize) -> Vec<(usize, usize)>;

/// A group's topology, to and from a [`Layout`]. Neither way concerns inlets and outlets.
pub trait Arrangement<M>: Neighbors<M> + Sized {
    const TOPOLOGY: Topology;
    const ALIAS: &'static str;

    fn arrange<W>(layout: &Layout, member: &M) -> Result<Group<M, Self, W>>;
    fn layout<W>(group: &Group<M, Self, W>) -> Option<Layout>;
}

impl<M: Clone> Arrangement<M> for Everyone {
    const TOPOLOGY: Topology = Topology::Broadcast;
    const ALIAS: &'static str = "Broadcast";

    fn arrange<W>(layout: &Layout, member: &M) -> Result<Broadcast<M, W>> {
        Ok(Broadcast::new(vec![member.clone(); layout.members()]))
    }

    fn layout<W>(group: &Broadcast<M, W>) -> Option<Layout> {
        Some(Layout::row(Topology::Broadcast, group.len()))
    }
}

impl<M: Clone> Arrangement<M> for Cube {
    const TOPOLOGY: Topology = Topology::Hypercube;
    const ALIAS: &'static str = "Hypercube";

    fn arrange<W>(layout: &Layout, member: &M) -> Result<Hypercube<M, W>> {
        Hypercube::new(layout.members().trailing_zeros(), |_| member.clone())
    }

    fn layout<W>(group: &Hypercube<M, W>) -> Option<Layout> {
        let mut influencees = 0;
        Neighbors::<M>::neighbors(group.topology(), 0, |_, _| influencees += 1);
        (1 << influencees == group.len()).then(|| Layout::row(Topology::Hypercube, group.len()))
    }
}

impl<M: Clone + 'static> Arrangement<M> for Grid<M> {
    const TOPOLOGY: Topology = Topology::Cellular;
    const ALIAS: &'static str = "Cellular";

    fn arrange<W>(layout: &Layout, member: &M) -> Result<Cellular<M, W>> {
        let space = if layout.closed { Cellular::wrapped } else { Cellular::bounded };
        space(&layout.extent, Layout::pattern(layout.moore)?, |_: &[i64]| member.clone())
    }

    fn layout<W>(group: &Cellular<M, W>) -> Option<Layout> {
        let (extent, closed, pattern) = group.topology().as_box()?;
        let is_it = |moore: &bool| Layout::pattern(*moore).is_ok_and(|known| known == *pattern);
        let (extent, moore) = (extent.try_into().ok()?, [false, true].into_iter().find(is_it)?);
        Some(Layout { extent, closed, moore, ..Layout::row(Topology::Cellular, 0) })
    }
}

impl<M: Clone> Arrangement<M> for Edges {
    const TOPOLOGY: Topology = Topology::Network;
    const ALIAS: &'static str = "Network";

    fn arrange<W>(layout: &Layout, member: &M) -> Result<Network<M, W>> {
        let members = vec![member.clone(); layout.members()];
        Ok(if layout.closed { Network::ring(members) } else { Network::line(members) })
    }

    fn layout<W>(group: &Network<M, W>) -> Option<Layout> {
        let closed = group.doors()?.is_none();
        let layout = Layout { closed, ..Layout::row(Topology::Network, group.len()) };
        let plain: Network<()> = Self::arrange(&layout, &()).ok()?;
        plain.edges().eq(group.edges()).then_some(layout)
    }
}
