//! What a plot shows.

pub(super) mod axis;
mod draw;

use std::fmt::Display;

use super::text::{columns, cut_note, escape, note, shorten};
use crate::support::stats::Estimate;

const WIDTH: u32 = 1080;
const HALF_WIDTH: u32 = 520;
const MAX_SERIES: usize = 16;
const MAX_CATEGORIES: usize = 40;
/// Okabe and Ito's colours, which the colour-blind can tell apart, with the pale ones darkened.
const COLORS: [u32; 8] =
    [0x0072b2, 0xd55e00, 0x009e73, 0xb8609a, 0xc98a00, 0x3fa3dc, 0x444444, 0x7a5cc7];

/// Lines or estimates on two axes.
///
/// The first 16 series are shown. A value that is not finite, or not positive on a logarithmic
/// axis, leaves a gap.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    title: String,
    x: Scale,
    y: Scale,
    categories: Vec<String>,
    series: Vec<Series>,
    markers: Vec<(f64, String)>,
}

#[derive(Clone, Debug, Default)]
struct Scale {
    label: String,
    is_log: bool,
}

/// The points of one line, in the order in which they are joined.
///
/// Up to 40 are drawn as dots with bars for their intervals, and more as a line in a band.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    name: String,
    points: Vec<(f64, Estimate)>,
    look: Look,
    marker: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Look {
    /// Dots if they are few.
    Usual,
    /// Never dots.
    Line,
    /// A broad line, which still shows when another lies on it.
    Broad,
    /// A line with a tint below it.
    Area,
    /// Only the intervals, broad and pale, behind a plot of categories.
    Zone,
}

impl Series {
    /// Pairs of x and y. An empty name stays out of the legend.
    pub fn new(name: impl Display, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::estimates(name, points.into_iter().map(|(x, y)| (x, Estimate::new(y, None))))
    }

    /// Pairs of x and an estimate of y, which is drawn with its interval.
    pub fn estimates(
        name: impl Display,
        points: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        Self {
            name: name.to_string(),
            points: points.into_iter().collect(),
            look: Look::Usual,
            marker: None,
        }
    }

    /// Draws an upright line in its colour at this x.
    #[cfg(feature = "experiment")]
    pub(crate) fn marker(mut self, x: Option<f64>) -> Self {
        self.marker = x;
        self
    }

    pub(crate) fn look(mut self, look: Look) -> Self {
        self.look = look;
        self
    }
}

impl Plot {
    /// A plot of nothing yet.
    pub fn new(title: impl Display) -> Self {
        Self {
            title: title.to_string(),
            x: Scale::default(),
            y: Scale::default(),
            categories: Vec::new(),
            series: Vec::new(),
            markers: Vec::new(),
        }
    }

    /// Says what x is.
    pub fn x_label(mut self, label: impl Display) -> Self {
        self.x.label = label.to_string();
        self
    }

    /// Says what y is.
    pub fn y_label(mut self, label: impl Display) -> Self {
        self.y.label = label.to_string();
        self
    }

    /// Makes the axis of x logarithmic.
    pub fn log_x(mut self) -> Self {
        self.x.is_log = true;
        self
    }

    /// Makes the axis of y logarithmic.
    pub fn log_y(mut self) -> Self {
        self.y.is_log = true;
        self
    }

    /// Lets x = 0, 1, 2 and so on stand for these names. Each of the first 40 gets a row, y runs
    /// across, and points are not joined.
    pub fn categories(mut self, names: impl IntoIterator<Item = impl Display>) -> Self {
        self.categories = names.into_iter().map(|name| name.to_string()).collect();
        self
    }

    /// Adds a series.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Draws a labelled upright line at `x`, such as the end of a warm-up. With categories, it
    /// stands at this value of y.
    pub fn marker(mut self, x: f64, label: impl Display) -> Self {
        self.markers.push((x, label.to_string()));
        self
    }

    /// The series that are shown, each with its colour and whether it is dashed.
    fn styled(&self) -> impl Iterator<Item = (&Series, u32, bool)> {
        self.series.iter().take(MAX_SERIES).scan(0, |used, series| {
            if series.look == Look::Zone {
                return Some((series, 0xbfe3cb, false));
            }
            *used += 1;
            Some((series, COLORS[(*used - 1) % COLORS.len()], *used > COLORS.len()))
        })
    }

    fn html(&self, width: u32) -> String {
        let entry = |(series, color, is_dashed): (&Series, u32, bool)| {
            let class = if is_dashed { "dashed" } else { "solid" };
            let name = escape(&shorten(&series.name, 80));
            format!("<span><i class=\"{class}\" style=\"--line:#{color:06x}\"></i>{name}</span>")
        };
        let named = self.styled().filter(|(series, ..)| !series.name.is_empty());
        format!(
            "<figure class=\"plot\"><figcaption>{}</figcaption><div class=\"legend\">{}</div>\n{}{}{}</figure>",
            escape(&self.title),
            named.map(entry).collect::<String>(),
            draw::svg(self, width).unwrap_or_else(|| note("There are no values to plot.")),
            cut_note(MAX_SERIES, self.series.len(), "series"),
            cut_note(MAX_CATEGORIES, self.categories.len(), "rows"),
        )
    }
}

/// Two in a row, or each across the page if it is alone or long names need the room.
pub(super) fn side_by_side(plots: &[Plot]) -> String {
    let mut names = plots.iter().flat_map(|plot| plot.categories.iter().take(MAX_CATEGORIES));
    let is_wide = plots.len() == 1 || names.any(|name| columns(name) > name_columns(HALF_WIDTH));
    let (class, width) = if is_wide { ("plots wide", WIDTH) } else { ("plots", HALF_WIDTH) };
    let figures: String = plots.iter().map(|plot| plot.html(width)).collect();
    format!("<div class=\"{class}\">{figures}</div>")
}

/// The room for a category's name.
fn name_columns(width: u32) -> usize {
    width as usize / 16
}
