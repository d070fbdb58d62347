//! The model: plots of land, and the sparks between them.

use devs_core::group::Neighborhood;
use devs_core::prelude::*;

/// What all plots have in common.
#[derive(Clone, Copy)]
pub(crate) struct Land {
    /// The share of plots that have trees.
    pub(crate) density: f64,
    /// How much faster fire moves eastwards, and slower westwards, as a share of its speed.
    pub(crate) wind: f64,
    /// A plot takes up to this share longer to catch fire.
    pub(crate) dampness: f64,
}

/// The way that a spark flies, in plots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spark {
    south: f64,
    east: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ground {
    Untouched,
    Bare,
    Kindling { slowness: f64 },
    Alight { since: Time },
}

#[derive(Atomic, Clone)]
#[devs(input(spark: Spark), output(flame: ()))]
pub(crate) struct Plot {
    land: Land,
    pub(crate) ground: Ground,
}

impl Behavior for Plot {
    fn start(&mut self, _: &mut Context) -> Next {
        if let Ground::Kindling { .. } = self.ground { Next::now() } else { Next::never() }
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        if self.ground == Ground::Untouched {
            let slowness = 1.0 + self.land.dampness * cx.rng().random::<f64>();
            let has_trees = cx.rng().random_bool(self.land.density);
            self.ground = if has_trees { Ground::Kindling { slowness } } else { Ground::Bare };
        }
        let Ground::Kindling { slowness } = self.ground else { return Next::unchanged() };
        let delays = input.spark.iter().map(|spark| slowness * self.land.crossing_time(*spark));
        let delay = delays.fold(f64::INFINITY, f64::min);
        if delay < cx.remaining().as_f64() { Next::after(delay) } else { Next::unchanged() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.flame.send(());
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.ground = Ground::Alight { since: cx.now() };
        Next::never()
    }
}

impl Land {
    fn crossing_time(self, Spark { south, east }: Spark) -> f64 {
        let distance = south.hypot(east);
        distance / (1.0 + self.wind * east / distance)
    }
}

/// Each neighbour is told which way the fire comes.
#[derive(Wiring)]
#[devs(member = Plot)]
#[couple(
    member.flame -> map(towards(-1, -1)) -> neighbor[0].spark,
    member.flame -> map(towards(-1, 0)) -> neighbor[1].spark,
    member.flame -> map(towards(-1, 1)) -> neighbor[2].spark,
    member.flame -> map(towards(0, -1)) -> neighbor[3].spark,
    member.flame -> map(towards(0, 1)) -> neighbor[4].spark,
    member.flame -> map(towards(1, -1)) -> neighbor[5].spark,
    member.flame -> map(towards(1, 0)) -> neighbor[6].spark,
    member.flame -> map(towards(1, 1)) -> neighbor[7].spark,
)]
pub(crate) struct Sparks;

fn towards(south: i8, east: i8) -> impl Fn(&()) -> Spark {
    move |()| Spark { south: south.into(), east: east.into() }
}

/// Positions are `[row, column]`.
pub(crate) type Forest = Cellular<Plot, Sparks>;

/// A forest whose only plot so far, at the origin, is about to burn.
pub(crate) fn forest(land: Land) -> devs_core::Result<Forest> {
    let untouched = Plot { land, ground: Ground::Untouched };
    let mut forest = Forest::growing(Neighborhood::moore(2)?, untouched)?;
    forest.place(&[0, 0], Plot { land, ground: Ground::Kindling { slowness: 1.0 } })?;
    Ok(forest)
}
