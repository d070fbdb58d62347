//! A lumped model's states.

use crate::kernel::model::lumping::Lumping;
use crate::kernel::model::lumping::{Cell, Outline};
use crate::studies::report::plot::Look;
use crate::studies::report::text::{count, number, percent};
use crate::studies::report::{Plot, Report, Series, Table};

impl Report {
    /// Adds how a lumped model has fared, as [`Simulator::lumping`](crate::Simulator::lumping)
    /// gives it, and what its tables hold.
    ///
    /// For `phase` and `population` that is the graph of the most visited states. For `flow`
    /// and `delay`, whose state is the number of jobs inside, it is a plot against that number.
    pub fn lumping(self, lumping: &Lumping) -> Self {
        self.frame_warnings(lumping).states(lumping)
    }

    pub(super) fn frame_warnings(self, lumping: &Lumping) -> Self {
        let warnings = lumping.outside_frame.iter();
        warnings
            .map(|warning| format!("Outside the observed frame: {warning}"))
            .fold(self, Self::warning)
    }

    pub(super) fn states(self, lumping: &Lumping) -> Self {
        let report = self.facts(&[
            ("method", lumping.method.to_owned()),
            ("states", count(lumping.states)),
            ("transitions made", count(lumping.transitions)),
            ("met something unseen", count(lumping.unseen)),
        ]);
        match lumping.outline.as_deref() {
            Some(Outline::Automaton { states, steps }) => report.automaton(lumping, states, steps),
            Some(Outline::Sojourn(classes)) => report.passage(lumping.method == "flow", classes),
            None => report,
        }
    }

    fn passage(self, is_flow: bool, classes: &[(String, Vec<Cell>)]) -> Self {
        let (title, inside, quantity, meaning) = if is_flow {
            let meaning = "Jobs leave in turn, after a wait that depends on how many are inside.";
            ("Rate of departures", "jobs inside", "departures per unit of time", meaning)
        } else {
            let meaning = "Each job draws its time in system, given how many it finds inside.";
            ("Time in system", "jobs found inside", "mean time in system", meaning)
        };
        let value = |cell: &Cell| if is_flow { 1.0 / cell.mean } else { cell.mean };
        let last =
            classes.iter().flat_map(|(_, cells)| cells).map(|cell| cell.inside).max().unwrap_or(0);
        let end = last + 1 + last / 20;
        let series = |(class, cells): &(String, Vec<Cell>)| {
            let name = if classes.len() > 1 { class.as_str() } else { "" };
            let ends = cells.iter().skip(1).map(|next| next.inside).chain([end]);
            let stair =
                |(cell, end): (&Cell, u32)| [cell.inside, end].map(|x| (f64::from(x), value(cell)));
            Series::new(name, cells.iter().zip(ends).flat_map(stair)).look(Look::Line)
        };
        let plot =
            Plot::new(format_args!("{title} in each state")).x_label(inside).y_label(quantity);
        let values = || classes.iter().flat_map(|(_, cells)| cells).map(value);
        let (least, most) = (values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max));
        let plot = if classes.len() > 1 && least > 0.0 && most > 20.0 * least {
            plot.log_y()
        } else {
            plot
        };
        let mut table = Table::new(["class", inside, "departures seen", quantity, "leave by"]);
        for (class, cells) in classes {
            for (position, cell) in cells.iter().enumerate() {
                let range = match cells.get(position + 1).map(|next| next.inside - 1) {
                    Some(last) if last == cell.inside => last.to_string(),
                    Some(last) => format!("{} to {last}", cell.inside),
                    None => format!("{} or more", cell.inside),
                };
                let exits: Vec<String> = cell
                    .exits
                    .iter()
                    .map(|(port, share)| format!("{port} {}", percent(*share)))
                    .collect();
                let (departures, value) = (count(cell.departures), number(value(cell)));
                table = table.row([class.clone(), range, departures, value, exits.join(", ")]);
            }
        }
        self.plot(classes.iter().map(series).fold(plot, Plot::series))
            .note(format_args!(
                "{meaning} A state is a range of that number, and the last has no end."
            ))
            .table(table.folded("The states in full"))
    }
}
