//! Leads arrows straight through each layer and bends them only between layers, so that none
//! crosses a node or another's label.

use std::collections::BTreeMap;

use super::layout::{Link, Pair, place};

/// How far a loop stands out from its node.
const LOOP_REACH: f64 = 22.0;
pub(super) const HEAD_LENGTH: f64 = 8.0;

pub(super) struct Drawing {
    pub(super) centres: Vec<Pair>,
    pub(super) routes: Vec<Route>,
}

#[derive(Default)]
pub(super) struct Route {
    /// A start, and then the two control points and the end of each cubic curve.
    pub(super) curve: Vec<Pair>,
    /// The point of the arrow's head, which starts where the curve ends.
    pub(super) tip: Pair,
    pub(super) label: Option<Pair>,
}

/// Places nodes of these sizes and routes the links, loops included.
pub(super) fn route(sizes: &[Pair], links: &[Link]) -> Drawing {
    let is_loop = |link: &Link| link.ends[0] == link.ends[1];
    // A node's room holds its loops, and as much on the other side, so that it stays centred.
    let mut rooms = sizes.to_vec();
    let mut reaches = Vec::new();
    for link in links.iter().filter(|link| is_loop(link)) {
        let (room, size) = (&mut rooms[link.ends[0]], sizes[link.ends[0]]);
        reaches.push((room.across - size.across) / 2.0 + LOOP_REACH);
        room.across += 2.0 * (LOOP_REACH + link.label.across);
        room.along = room.along.max(link.label.along);
    }
    let others = links.iter().filter(|link| !is_loop(link));
    let others: Vec<Link> = others.map(|link| Link { ..*link }).collect();
    let layout = place(&rooms, &others);

    let mut layers = Layers::default();
    layout.centres.iter().zip(&rooms).for_each(|(centre, room)| layers.add(*centre, *room));
    for ((_, label), link) in layout.courses.iter().zip(&others) {
        label.iter().for_each(|centre| layers.add(*centre, link.label));
    }
    let course = |(link, (between, _)): (&Link, &(Vec<Pair>, _))| {
        let [from, to] = link.ends.map(|node| layout.centres[node]);
        let between = between.iter().copied().filter(|point| layers.half_depth(*point) > 0.0);
        [from].into_iter().chain(between).chain([to]).collect()
    };
    let mut courses: Vec<Vec<Pair>> = others.iter().zip(&layout.courses).map(course).collect();
    spread_ends(&mut courses, &others, sizes);

    let mut straight = courses.iter().zip(&layout.courses);
    let mut reaches = reaches.into_iter();
    let route = |link: &Link| {
        let [from, to] = link.ends;
        if is_loop(link) {
            return Some(around(layout.centres[from], sizes[from], reaches.next()?, link.label));
        }
        let (course, (_, label)) = straight.next()?;
        Some(Route { label: *label, ..through(course, [sizes[from], sizes[to]], &layers) })
    };
    Drawing { routes: links.iter().filter_map(route).collect(), centres: layout.centres }
}

/// The depth of each layer, by the place of its middle.
#[derive(Default)]
struct Layers(BTreeMap<i64, f64>);

impl Layers {
    fn add(&mut self, centre: Pair, size: Pair) {
        let depth = self.0.entry(centre.along as i64).or_default();
        *depth = depth.max(size.along);
    }

    fn half_depth(&self, point: Pair) -> f64 {
        let key = point.along as i64;
        self.0.range(key - 1..=key + 1).map(|(_, depth)| depth / 2.0).fold(0.0, f64::max)
    }
}

/// Gives each arrow its own place on a node's side, in the order in which they lead away.
fn spread_ends(courses: &mut [Vec<Pair>], links: &[Link], sizes: &[Pair]) {
    let mut sides = BTreeMap::<(usize, bool), Vec<(f64, usize, usize)>>::new();
    for (number, (course, link)) in courses.iter().zip(links).enumerate() {
        let last = course.len() - 1;
        for (node, end, next) in [(link.ends[0], 0, 1), (link.ends[1], last, last - 1)] {
            let side = (node, course[next].along > course[end].along);
            sides.entry(side).or_default().push((course[next].across, number, end));
        }
    }
    for ((node, _), mut ends) in sides {
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let spacing = sizes[node].across / (ends.len() + 1) as f64;
        for (place, (_, number, end)) in ends.into_iter().enumerate() {
            courses[number][end].across += (place + 1) as f64 * spacing - sizes[node].across / 2.0;
        }
    }
}

fn through(course: &[Pair], [from, to]: [Pair; 2], layers: &Layers) -> Route {
    let (first, last) = (course[0], course[course.len() - 1]);
    let direction = (last.along - first.along).signum();
    let moved = |point: Pair, by: f64| Pair { along: point.along + direction * by, ..point };
    let mut stops = vec![moved(first, from.along / 2.0), moved(first, layers.half_depth(first))];
    for point in &course[1..course.len() - 1] {
        stops.extend([-1.0, 1.0].map(|side| moved(*point, side * layers.half_depth(*point))));
    }
    let head = to.along / 2.0 + HEAD_LENGTH;
    stops.extend([moved(last, -layers.half_depth(last).max(head)), moved(last, -head)]);
    let bend = |stops: &[Pair]| {
        let along = stops[0].along.midpoint(stops[1].along);
        [Pair { along, ..stops[0] }, Pair { along, ..stops[1] }, stops[1]]
    };
    let curve = [stops[0]].into_iter().chain(stops.windows(2).flat_map(bend)).collect();
    Route { curve, tip: moved(last, -to.along / 2.0), label: None }
}

fn around(centre: Pair, size: Pair, reach: f64, label: Pair) -> Route {
    let at = |along: f64, out: f64| Pair {
        along: centre.along + along,
        across: centre.across + size.across / 2.0 + out,
    };
    let half = (size.along / 4.0).min(12.0);
    Route {
        curve: vec![
            at(-half, 0.0),
            at(-half, 1.15 * reach),
            at(half, 1.15 * reach),
            at(half, HEAD_LENGTH),
        ],
        tip: at(half, 0.0),
        label: (label.across > 0.0).then(|| at(0.0, reach + label.across / 2.0)),
    }
}
