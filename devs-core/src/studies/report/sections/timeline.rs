//! A Gantt chart of who held or waited for what.

use crate::inspection::timeline::{Lane, Span, Timeline};
use crate::studies::report::Report;
use crate::studies::report::plot::axis::round_ticks;
use crate::studies::report::text::{cut_note, escape, shorten};

/// Of a longer timeline, the start is drawn.
pub(crate) const MAX_DRAWN: usize = 400;
const MAX_GROUPS: usize = 24;
/// For one thing and one sort of span.
const MAX_LANES: usize = 12;
const LABEL_COLUMNS: usize = 26;
/// In pixels: where the bars begin and end, the whole width, and a lane's height.
const LEFT: f64 = 230.0;
const RIGHT: f64 = 1_050.0;
const WIDTH: f64 = 1_100.0;
const LANE: f64 = 11.0;

impl Report {
    /// Adds a section with a bar for each span of a timeline, up to the first 400. It adds nothing if
    /// there is none.
    pub fn timeline(self, timeline: &Timeline) -> Self {
        let [start, mut end] = timeline.ends;
        end = timeline
            .spans()
            .get(MAX_DRAWN)
            .map(|span| span.start)
            .filter(|cut| *cut > start)
            .unwrap_or(end);
        if timeline.spans().is_empty() {
            return timeline
                .cut()
                .into_iter()
                .fold(self, |report, cut| report.heading("Timeline").note(cut));
        }
        let x =
            |time: f64| LEFT + (RIGHT - LEFT) * (time - start.as_f64()) / (end - start).as_f64();
        let mut lanes = timeline.lanes();
        lanes.iter_mut().for_each(|lane| lane.spans.retain(|span| span.start < end));
        lanes.retain(|lane| !lane.spans.is_empty());
        let groups: Vec<&[Lane<'_>]> =
            lanes.chunk_by(|a, b| (a.what, a.is_waiting) == (b.what, b.is_waiting)).collect();
        let (mut bars, mut top, mut shown) = (String::new(), 4.0, 0);
        for group in groups.iter().take(MAX_GROUPS) {
            let (what, sort) = (
                shorten(group[0].what, LABEL_COLUMNS),
                if group[0].is_waiting { "waits" } else { "holds" },
            );
            bars += &format!(
                "<g class=\"{sort}\"><text x=\"2\" y=\"{}\">{} {sort}</text>",
                top + 10.0,
                escape(&what)
            );
            for lane in group.iter().take(MAX_LANES) {
                for Span { who, start, end: own_end, .. } in &lane.spans {
                    let (left, low) = (x(start.as_f64()), top + LANE - 1.0);
                    let right = x(end.min(*own_end).as_f64()).max(left + 1.0);
                    bars += &format!(
                        "<polygon points=\"{left:.1},{top} {right:.1},{top} {right:.1},{low} {left:.1},{low}\"><title>{} {sort} from {start} to {own_end}</title></polygon>",
                        escape(who)
                    );
                }
                (top, shown) = (top + LANE, shown + 1);
            }
            bars += "</g>\n";
            top += 8.0;
        }
        let tick = |(time, label): (f64, String)| {
            format!(
                "<line x1=\"{0:.1}\" x2=\"{0:.1}\" y1=\"0\" y2=\"{top}\"/><text class=\"tick\" x=\"{0:.1}\" y=\"{1}\">{2}</text>",
                x(time),
                top + 13.0,
                escape(&label)
            )
        };
        let ticks: String =
            round_ticks(start.as_f64(), end.as_f64(), 6, 0.0).into_iter().map(tick).collect();
        let title = format!("Who held or waited for what, from time {start} to {end}");
        self.heading("Timeline")
            .markup(format!(
                "<figure class=\"timeline\"><figcaption>{title}</figcaption>\
                 <svg role=\"img\" aria-label=\"{title}\" viewBox=\"0 0 {WIDTH} {}\">{ticks}\n{bars}</svg></figure>{}",
                top + 32.0,
                cut_note(shown, lanes.len(), "rows")
            ))
            .note("Point at a bar to see whose it is.")
    }
}
