//! A plot as SVG.

use plotters::coord::cartesian::Cartesian2d;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Axis, position};
use super::{Look, MAX_CATEGORIES, Plot, Series, name_columns};
use crate::studies::report::text::{columns, escape, shorten};

/// Plotters rounds to whole units, so a pixel is several of them, or curves would be ragged.
const UNITS: u32 = 4;
const HEIGHT: u32 = 290;
const MARKER_LINES: usize = 3;
const MAX_DOTS: usize = 40;
/// With more points, a line is drawn thin.
const DENSE: usize = 450;
/// A longer line is thinned to the extremes of this many stretches.
const STRETCHES: usize = 1_000;
const SOFT: RGBColor = RGBColor(0x5b, 0x66, 0x75);
const RULE: RGBColor = RGBColor(0xe6, 0xea, 0xef);

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Axis, Axis>>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A point and the ends of its interval, as positions on the axes.
#[derive(Clone, Copy)]
struct Spot {
    x: f64,
    y: f64,
    low: f64,
    high: f64,
}

/// One series, in the pieces between its gaps.
struct Trace {
    pieces: Vec<Vec<Spot>>,
    look: Look,
    color: RGBColor,
    is_dashed: bool,
    marker: Option<f64>,
}

/// The drawing, unless there is nothing to draw.
pub(super) fn svg(plot: &Plot, width: u32) -> Option<String> {
    let names = &plot.categories[..plot.categories.len().min(MAX_CATEGORIES)];
    let trace = |(series, color, is_dashed): (&Series, u32, bool)| {
        let [_, red, green, blue] = color.to_be_bytes();
        let pieces = pieces(plot, series, names.len());
        Trace {
            pieces,
            look: series.look,
            marker: series.marker,
            color: RGBColor(red, green, blue),
            is_dashed,
        }
    };
    let traces: Vec<Trace> = plot.styled().map(trace).collect();
    let spots = || traces.iter().flat_map(|trace| trace.pieces.iter().flatten());
    spots().next()?;
    let mut xs: Vec<f64> = spots().map(|spot| spot.x).collect();
    let mut ys: Vec<f64> = spots().flat_map(|spot| [spot.low, spot.y, spot.high]).collect();
    let (across, scale) = if names.is_empty() { (&mut xs, &plot.x) } else { (&mut ys, &plot.y) };
    across.extend(plot.markers.iter().filter_map(|(value, _)| position(*value, scale.is_log)));
    let taken = names.iter().map(|name| columns(name).min(name_columns(width))).max().unwrap_or(6);
    let room = width as usize / 8 - taken - 4;
    let fits =
        |axis: &Axis| axis.ticks.iter().map(|(_, label)| columns(label) + 2).sum::<usize>() <= room;
    let mut axes =
        (2..=width / 130 + 3).rev().filter_map(|ticks| Axis::around(across, scale.is_log, ticks));
    let across = axes.find(fits).or_else(|| Axis::around(across, scale.is_log, 1))?;
    let (upwards, height) = if names.is_empty() {
        let mut upwards = Axis::around(&ys, plot.y.is_log, 6)?;
        // The markers' labels stand above the data.
        upwards.end +=
            (upwards.end - upwards.start) * 0.065 * plot.markers.len().min(MARKER_LINES) as f64;
        (upwards, HEIGHT)
    } else {
        let row = (9 * traces.len() as u32 + 8).max(28);
        (Axis::of_names(names, name_columns(width)), 60 + row * names.len() as u32)
    };
    let mut svg = String::new();
    draw(&mut svg, (width, height), [across, upwards], plot, &traces).ok()?;
    // The page sets the size, so the opening tag is ours.
    let (_, shapes) = svg.split_once('>')?;
    Some(format!(
        "<svg viewBox=\"0 0 {} {}\" role=\"img\" aria-label=\"{}\">{shapes}",
        width * UNITS,
        height * UNITS,
        escape(&plot.title)
    ))
}

fn pieces(plot: &Plot, series: &Series, rows: usize) -> Vec<Vec<Spot>> {
    let spot = |(x, estimate): &(f64, crate::support::stats::Estimate)| {
        let x = match rows {
            0 => position(*x, plot.x.is_log)?,
            _ => Some(*x).filter(|row| (0.0..rows as f64).contains(row))?,
        };
        let y = position(estimate.mean, plot.y.is_log)?;
        let half_width = estimate.half_width.unwrap_or(0.0).abs();
        // On a logarithmic axis, an interval that reaches zero is drawn a decade long.
        let end = |sign: f64| {
            position(estimate.mean + sign * half_width, plot.y.is_log).unwrap_or(y + sign)
        };
        Some(Spot { x, y, low: end(-1.0), high: end(1.0) })
    };
    let spots: Vec<Option<Spot>> = series.points.iter().map(spot).collect();
    let stretch = spots.len().div_ceil(STRETCHES);
    let spots =
        if stretch > 2 { spots.chunks(stretch).flat_map(extremes).collect() } else { spots };
    let pieces = spots.split(Option::is_none).filter(|piece| !piece.is_empty());
    pieces.map(|piece| piece.iter().flatten().copied().collect()).collect()
}

/// The lowest and the highest in their own order, so that thinning loses no spike.
fn extremes(stretch: &[Option<Spot>]) -> [Option<Spot>; 2] {
    let spots = || stretch.iter().flatten().enumerate();
    let lowest = spots().min_by(|a, b| a.1.low.total_cmp(&b.1.low));
    let mut both = [lowest, spots().max_by(|a, b| a.1.high.total_cmp(&b.1.high))];
    both.sort_by_key(|extreme| extreme.map(|(index, _)| index));
    both.map(|extreme| extreme.map(|(_, spot)| *spot))
}

fn font() -> TextStyle<'static> {
    // The backend divides a size by 1.24.
    ("sans-serif", 12.0 * 1.24 * f64::from(UNITS)).into_font().color(&SOFT)
}

fn draw(
    svg: &mut String,
    (width, height): (u32, u32),
    [across, upwards]: [Axis; 2],
    plot: &Plot,
    traces: &[Trace],
) -> Drawn {
    let has_rows = !plot.categories.is_empty();
    let (below, beside) = if has_rows { (&plot.y, "") } else { (&plot.x, plot.y.label.as_str()) };
    let widest = upwards.ticks.iter().map(|(_, label)| columns(label)).max().unwrap_or(0) as u32;
    let root = SVGBackend::with_string(svg, (width * UNITS, height * UNITS)).into_drawing_area();
    let mut chart = ChartBuilder::on(&root)
        .margin_top(8 * UNITS)
        .margin_right(24 * UNITS)
        .x_label_area_size(if below.label.is_empty() { 24 } else { 42 } * UNITS)
        .y_label_area_size((8 * widest + if beside.is_empty() { 12 } else { 32 }) * UNITS)
        .build_cartesian_2d(across.clone(), upwards.clone())?;
    chart
        .configure_mesh()
        .x_desc(shorten(&below.label, (width / 8 - widest - 4) as usize))
        .y_desc(shorten(beside, 32))
        .x_label_formatter(&|position| across.label(*position))
        .y_label_formatter(&|position| upwards.label(*position))
        .label_style(font())
        .set_all_tick_mark_size(4 * UNITS)
        .axis_style(SOFT.mix(0.5).stroke_width(UNITS))
        .bold_line_style(RULE.stroke_width(UNITS))
        .draw()?;
    let canvas = chart.plotting_area();
    let dotted = traces.iter().filter(|trace| trace.look != Look::Zone).count() as f64;
    let mut slot = 0.0;
    for trace in traces {
        if !has_rows {
            trace.draw_joined(canvas, upwards.start)?;
            trace.marker.map_or(Ok(()), |x| draw_upright(canvas, x, trace.color))?;
        } else if trace.look == Look::Zone {
            trace.draw_zones(canvas)?;
        } else {
            slot += 1.0;
            trace.draw_in_rows(canvas, 0.8 * ((slot - 0.5) / dotted - 0.5))?;
        }
    }
    for ((value, label), number) in plot.markers.iter().zip(0..) {
        // Each label has a line of its own, so that near markers can be read.
        let down = (number % MARKER_LINES) as i32 * 14 * UNITS as i32;
        let Some(x) = position(*value, below.is_log) else { continue };
        draw_upright(canvas, x, SOFT)?;
        let is_left = x - across.start < across.end - x;
        let (side, shift) = if is_left { (HPos::Left, 1) } else { (HPos::Right, -1) };
        let (style, offset) =
            (font().pos(Pos::new(side, VPos::Top)), (shift * 4 * UNITS as i32, down));
        canvas.draw(
            &(EmptyElement::at((x, upwards.end)) + Text::new(shorten(label, 28), offset, style)),
        )?;
    }
    root.present()
}

fn draw_upright(canvas: &Canvas<'_>, x: f64, color: RGBColor) -> Drawn {
    let (ys, dash) = (canvas.get_y_range(), 4 * UNITS);
    canvas.draw(&DashedPathElement::new(
        [(x, ys.start), (x, ys.end)],
        dash,
        dash,
        color.stroke_width(UNITS),
    ))
}

impl Trace {
    fn draw_joined(&self, canvas: &Canvas<'_>, floor: f64) -> Drawn {
        let spots: usize = self.pieces.iter().map(Vec::len).sum();
        let (are_few, is_dense) = (spots <= MAX_DOTS, spots > DENSE);
        let stroke = match self.look {
            Look::Broad => self.color.mix(0.6).stroke_width(9 * UNITS / 2),
            _ if is_dense => self.color.stroke_width(UNITS),
            _ => self.color.stroke_width(7 * UNITS / 4),
        };
        let tint = self.color.mix(0.16);
        for piece in &self.pieces {
            let has_dots = piece.len() == 1 || (are_few && self.look == Look::Usual);
            let is_area = self.look == Look::Area;
            if is_area || (!has_dots && piece.iter().any(|spot| spot.low < spot.high)) {
                let top = piece.iter().map(|spot| (spot.x, spot.high));
                let bottom =
                    piece.iter().map(|spot| (spot.x, if is_area { floor } else { spot.low }));
                canvas.draw(&Polygon::new(top.chain(bottom.rev()).collect::<Vec<_>>(), tint))?;
            }
            let path: Vec<_> = piece.iter().map(|spot| (spot.x, spot.y)).collect();
            if self.is_dashed {
                canvas.draw(&DashedPathElement::new(path, 4 * UNITS, 3 * UNITS, stroke))?;
            } else {
                canvas.draw(&PathElement::new(path, stroke))?;
            }
            for spot in piece.iter().filter(|_| has_dots) {
                self.draw_dot(canvas, [spot.low, spot.y, spot.high].map(|y| (spot.x, y)), (1, 0))?;
            }
        }
        Ok(())
    }

    fn draw_in_rows(&self, canvas: &Canvas<'_>, shift: f64) -> Drawn {
        self.pieces.iter().flatten().try_for_each(|spot| {
            self.draw_dot(
                canvas,
                [spot.low, spot.y, spot.high].map(|y| (y, spot.x + shift)),
                (0, 1),
            )
        })
    }

    fn draw_zones(&self, canvas: &Canvas<'_>) -> Drawn {
        self.pieces.iter().flatten().try_for_each(|spot| {
            let corners = [(spot.low, spot.x - 0.36), (spot.high, spot.x + 0.36)];
            canvas.draw(&Rectangle::new(corners, self.color.mix(0.6).filled()))
        })
    }

    /// A dot on its bar, whose caps lie in the direction `cap`.
    fn draw_dot(&self, canvas: &Canvas<'_>, bar: [(f64, f64); 3], cap: (i32, i32)) -> Drawn {
        let ([low, centre, high], stroke) = (bar, self.color.stroke_width(5 * UNITS / 4));
        if low != high {
            canvas.draw(&PathElement::new([low, high], stroke))?;
            let (x, y) = (cap.0 * 4 * UNITS as i32, cap.1 * 4 * UNITS as i32);
            for end in [low, high] {
                canvas.draw(
                    &(EmptyElement::at(end) + PathElement::new([(-x, -y), (x, y)], stroke)),
                )?;
            }
        }
        let fill = if self.is_dashed { stroke } else { self.color.filled() };
        canvas.draw(&Circle::new(centre, 13 * UNITS / 4, fill))
    }
}
