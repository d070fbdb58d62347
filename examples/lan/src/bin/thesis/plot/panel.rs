//! One chart with logarithmic axes, error bars, and a mark for each verdict.

use devs_core::validation::Verdict;
use plotters::prelude::*;

use super::{Area, Drawn, FONT};

pub struct Panel {
    pub title: String,
    pub x_name: &'static str,
    /// The ticks of the horizontal axis, in order.
    pub xs: Vec<usize>,
    pub unit: &'static str,
    pub series: Vec<Series>,
}

pub struct Series {
    name: &'static str,
    color: RGBColor,
    points: Vec<Point>,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: usize,
    pub low: f64,
    pub y: f64,
    pub high: f64,
    pub verdict: Verdict,
}

impl Point {
    /// A plain dot without a bar.
    pub fn new(x: usize, y: f64) -> Self {
        Self { x, low: y, y, high: y, verdict: Verdict::Valid }
    }
}

impl Series {
    pub fn new(name: &'static str, color: RGBColor, points: impl Iterator<Item = Point>) -> Self {
        Self { name, color, points: points.filter(|point| point.low > 0.0).collect() }
    }
}

impl Panel {
    pub fn draw(&self, area: &Area<'_>) -> Drawn {
        let xs: Vec<f64> = self.xs.iter().map(|x| *x as f64).collect();
        let (left, right) = (xs[0] / 1.3, xs[xs.len() - 1] * 1.4);
        let decades = self.decades();
        // The room above the last decade is for the legend.
        let span = decades[decades.len() - 1] / decades[0];
        let (bottom, top) = (decades[0], decades[0] * span.powf(1.25));
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, (FONT, 21))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(72)
            .build_cartesian_2d(
                (left..right).log_scale().with_key_points(xs),
                (bottom..top).log_scale().with_key_points(decades),
            )?;
        chart
            .configure_mesh()
            .x_desc(self.x_name)
            .y_desc(self.unit)
            .x_label_formatter(&f64::to_string)
            .y_label_formatter(&f64::to_string)
            .label_style((FONT, 16))
            .bold_line_style(BLACK.mix(0.12))
            .draw()?;
        for (Series { name, color, points }, number) in self.series.iter().zip(0..) {
            // Side by side, so that one series' bars do not hide another's.
            let place = |point: &Point, y| (point.x as f64 * 1.04_f64.powi(number), y);
            let line = color.stroke_width(2);
            let path: Vec<_> = points.iter().map(|point| place(point, point.y)).collect();
            chart
                .draw_series([PathElement::new(path, line)])?
                .label(*name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], line));
            let canvas = chart.plotting_area();
            for point in points {
                if point.low < point.high {
                    let ends = [point.low, point.high].map(|y| place(point, y));
                    canvas.draw(&PathElement::new(ends, color))?;
                    for end in ends {
                        let cap = PathElement::new([(-3, 0), (4, 0)], color);
                        canvas.draw(&(EmptyElement::at(end) + cap))?;
                    }
                }
                let centre = place(point, point.y);
                match point.verdict {
                    Verdict::Valid => canvas.draw(&Circle::new(centre, 4, color.filled()))?,
                    Verdict::NotValid => canvas.draw(&Cross::new(centre, 6, line))?,
                    _ => {
                        canvas.draw(&Circle::new(centre, 5, color.filled()))?;
                        canvas.draw(&Circle::new(centre, 3, WHITE.filled()))?;
                    }
                }
            }
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font((FONT, 16))
            .background_style(WHITE.mix(0.8))
            .draw()?;
        Ok(())
    }

    /// The powers of ten that enclose all points, at least two.
    fn decades(&self) -> Vec<f64> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let low = points().map(|point| point.low).reduce(f64::min).unwrap_or(1.0);
        let high = points().map(|point| point.high).fold(low, f64::max);
        let first = low.log10().floor() as i32;
        let last = (high.log10().ceil() as i32).max(first + 1);
        (first..=last).map(|exponent| 10_f64.powi(exponent)).collect()
    }
}
