//! A graph as SVG. Its text is in a font of fixed width, so sizes are known without a browser.

use super::layout::{Link, Pair};
use super::route::{Drawing, HEAD_LENGTH, Route, route};
use super::{Arrow, Node, Shape};
use crate::studies::report::text::{columns, escape, shorten, wrap};

const PAGE_WIDTH: f64 = 1080.0;
/// A wider drawing shrinks this far, and then scrolls.
const LEAST_SCALE: f64 = 0.7;
const MARGIN: f64 = 10.0;
/// The width of a letter and the height of a line.
const NAME_FONT: [f64; 2] = [7.9, 17.0];
const SMALL_FONT: [f64; 2] = [6.7, 14.0];
const ROOM_FOR_ARROW: f64 = 9.0;

/// Lines of text: a name, and small print below it.
struct Words {
    name: Vec<String>,
    small: Vec<String>,
}

impl Words {
    fn lines(&self) -> impl Iterator<Item = (&String, [f64; 2], &'static str)> {
        let name = self.name.iter().map(|line| (line, NAME_FONT, " class=\"name\""));
        name.chain(self.small.iter().map(|line| (line, SMALL_FONT, "")))
    }

    fn size(&self) -> [f64; 2] {
        self.lines().fold([0.0; 2], |[width, height], (line, font, _)| {
            [width.max((columns(line) as f64 * font[0]).ceil()), height + font[1]]
        })
    }

    fn svg(&self, [x, y]: [f64; 2]) -> String {
        let mut bottom = y - self.size()[1] / 2.0;
        let text = |(line, font, class): (&String, [f64; 2], &str)| {
            bottom += font[1];
            format!("<text{class} x=\"{x:.1}\" y=\"{:.1}\">{}</text>", bottom - 4.0, escape(line))
        };
        self.lines().map(text).collect()
    }
}

/// A layout in one direction. Points and sizes that are arrays are x and y.
struct Sheet {
    is_sideways: bool,
    sizes: Vec<[f64; 2]>,
    drawing: Drawing,
}

impl Sheet {
    fn new(is_sideways: bool, names: &[Words], labels: &[Words], arrows: &[&Arrow]) -> Self {
        let pair = |[x, y]: [f64; 2]| {
            if is_sideways { Pair { along: x, across: y } } else { Pair { along: y, across: x } }
        };
        let size = |(node, words): (usize, &Words)| {
            let degree = |end: usize| arrows.iter().filter(|arrow| arrow.ends[end] == node).count();
            let mut size = [words.size()[0] + 24.0, words.size()[1] + 14.0];
            let side = &mut size[usize::from(is_sideways)];
            *side = side.max(ROOM_FOR_ARROW * (degree(0).max(degree(1)) + 1) as f64);
            size
        };
        let sizes: Vec<[f64; 2]> = names.iter().enumerate().map(size).collect();
        let link = |(arrow, words): (&&Arrow, &Words)| Link {
            ends: arrow.ends,
            label: pair(words.size()),
        };
        let links: Vec<Link> = arrows.iter().zip(labels).map(link).collect();
        let drawing = route(&sizes.iter().copied().map(pair).collect::<Vec<_>>(), &links);
        Self { is_sideways, sizes, drawing }
    }

    fn point(&self, Pair { along, across }: Pair) -> [f64; 2] {
        if self.is_sideways { [along, across] } else { [across, along] }
    }

    /// Left, top, width and height of all that is drawn.
    fn bounds(&self, labels: &[Words]) -> [f64; 4] {
        let Drawing { centres, routes } = &self.drawing;
        let nodes = centres.iter().copied().zip(self.sizes.iter().copied());
        let curves = routes.iter().flat_map(|route| &route.curve).map(|point| (*point, [0.0; 2]));
        let labels = routes
            .iter()
            .zip(labels)
            .filter_map(|(route, words)| Some((route.label?, words.size())));
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for (centre, size) in nodes.chain(curves).chain(labels) {
            for (axis, middle) in self.point(centre).into_iter().enumerate() {
                low[axis] = low[axis].min(middle - size[axis] / 2.0 - MARGIN);
                high[axis] = high[axis].max(middle + size[axis] / 2.0 + MARGIN);
            }
        }
        [low[0], low[1], high[0] - low[0], high[1] - low[1]]
    }

    fn arrow(&self, route: &Route) -> String {
        let spell = |[x, y]: [f64; 2]| format!("{x:.1},{y:.1} ");
        let points: Vec<[f64; 2]> = route.curve.iter().map(|point| self.point(*point)).collect();
        let ([x, y], tip) = (points[points.len() - 1], self.point(route.tip));
        let [dx, dy] = [tip[0] - x, tip[1] - y].map(|length| 3.5 * length / HEAD_LENGTH);
        format!(
            "<path d=\"M{}C{}\"/><polygon points=\"{}\"/>",
            spell(points[0]),
            points[1..].iter().copied().map(spell).collect::<String>(),
            [tip, [x - dy, y + dx], [x + dy, y - dx]].map(spell).concat(),
        )
    }
}

pub(super) fn svg(title: &str, nodes: &[Node], arrows: &[&Arrow]) -> String {
    let name =
        |node: &Node| Words { name: wrap(&node.label, 28, 3), small: wrap(&node.detail, 32, 6) };
    let label = |arrow: &&Arrow| Words { name: Vec::new(), small: wrap(&arrow.label, 26, 5) };
    let (names, labels): (Vec<_>, Vec<_>) =
        (nodes.iter().map(name).collect(), arrows.iter().map(label).collect());
    let mut sheet = Sheet::new(true, &names, &labels, arrows);
    if 0.85 * sheet.bounds(&labels)[2] > PAGE_WIDTH {
        let downwards = Sheet::new(false, &names, &labels, arrows);
        if downwards.bounds(&labels)[2] < sheet.bounds(&labels)[2] {
            sheet = downwards;
        }
    }

    let [left, top, width, height] = sheet.bounds(&labels);
    let mut svg = format!(
        "<div class=\"canvas\"><svg viewBox=\"{left:.0} {top:.0} {width:.0} {height:.0}\" \
         style=\"max-width:{width:.0}px;min-width:{:.0}px\" role=\"img\" aria-label=\"{}\">\n",
        LEAST_SCALE * width,
        escape(title),
    );
    let mut group = |kind: &str, mark: super::Mark, tip: &str, shapes: String| {
        let (mark, tip) = (mark.class(), escape(&shorten(tip.trim(), 2_000)));
        svg += &format!("<g class=\"{kind} {mark}\"><title>{tip}</title>{shapes}</g>\n");
    };
    for (arrow, route) in arrows.iter().zip(&sheet.drawing.routes) {
        let [from, to] = arrow.ends.map(|node| shorten(&nodes[node].label, 100));
        group("edge", arrow.mark, &format!("{from} → {to}"), sheet.arrow(route));
    }
    for ((arrow, route), words) in arrows.iter().zip(&sheet.drawing.routes).zip(&labels) {
        if let Some(centre) = route.label.map(|centre| sheet.point(centre)) {
            let ground = rectangle(centre, [words.size()[0] + 4.0, words.size()[1]], 3.0);
            group("label", arrow.mark, &arrow.label, ground + &words.svg(centre));
        }
    }
    for (number, (node, words)) in nodes.iter().zip(&names).enumerate() {
        let (centre, size) = (sheet.point(sheet.drawing.centres[number]), sheet.sizes[number]);
        let outline = match node.shape {
            Shape::Box => rectangle(centre, size, 4.0),
            Shape::Round => rectangle(centre, size, 15.0),
            Shape::Stack => [3.0, 0.0, -3.0]
                .map(|by| {
                    rectangle([centre[0] + by, centre[1] + by], size.map(|side| side - 6.0), 4.0)
                })
                .concat(),
        };
        let centre =
            centre.map(|middle| middle - if node.shape == Shape::Stack { 3.0 } else { 0.0 });
        let tip = format!("{} {}", node.label, node.detail);
        group("node", node.mark, &tip, outline + &words.svg(centre));
    }
    svg + "</svg></div>"
}

fn rectangle([x, y]: [f64; 2], [width, height]: [f64; 2], radius: f64) -> String {
    let (x, y) = (x - width / 2.0, y - height / 2.0);
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>"
    )
}
