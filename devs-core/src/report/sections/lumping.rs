//! A lumped model's states.

use crate::model::node::Lumping;
use crate::model::outline::{Cell, Outline, State, Step};
use crate::report::text::{count, number, percent};
use crate::report::{Edge, Graph, Mark, Node, Plot, Report, Series, Table};

const MAX_STATES: usize = 14;
const MAX_STEPS: usize = 36;

impl Report {
    /// Adds how a lumped model has fared, as [`Simulator::lumping`](crate::Simulator::lumping)
    /// gives it, and what its tables hold.
    ///
    /// For `phase` and `population` that is the graph of the 14 most visited states. For `flow`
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
            Some(Outline::Passage(classes)) => report.passage(lumping.method == "flow", classes),
            None => report,
        }
    }

    fn automaton(self, lumping: &Lumping, states: &[State], steps: &[Step]) -> Self {
        let drawn = &states[..states.len().min(MAX_STATES)];
        let among: Vec<&Step> =
            steps.iter().filter(|step| step.ends.iter().all(|end| *end < drawn.len())).collect();
        let whose = if lumping.method == "population" { "one member" } else { "the lumped model" };
        // The first state goes first, so that the layout starts from it.
        let mut order: Vec<(usize, &State)> = drawn.iter().enumerate().collect();
        order.sort_by_key(|(_, state)| !state.is_first);
        let graph = Graph::new(format_args!("State graph of {whose}"))
            .legend(Mark::Plain, "on an input (?)")
            .legend(Mark::Strong, "when the hold ends, with what is sent (!)")
            .nodes(order.into_iter().map(node))
            .edges(among.iter().copied().take(MAX_STEPS).map(edge));

        let mut notes = Vec::new();
        if drawn.len() < lumping.states {
            let (all, share) =
                (count(lumping.states), percent(drawn.iter().map(|state| state.share).sum()));
            notes.push(format!("These are the {MAX_STATES} most visited of {all} states, with {share} of the visits."));
        }
        if among.len() > MAX_STEPS {
            notes.push(format!(
                "The {MAX_STEPS} commonest of their {} transitions are drawn.",
                among.len()
            ));
        }
        notes.push("Visits are as observed. An input that changes nothing is left out.".to_owned());
        let row = |(rank, state): (usize, &State)| {
            let hold = if state.hold.is_nan() { String::new() } else { number(state.hold) };
            [key(rank), percent(state.share), hold, state.name.clone()]
        };
        let table = Table::new(["state", "visits", "mean hold", "what the state maps keep"])
            .rows(states.iter().enumerate().map(row))
            .folded(format_args!(
                "{} of the {} states in full",
                states.len(),
                count(lumping.states)
            ));
        self.graph(graph).note(notes.join(" ")).table(table)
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
        let series = |(class, cells): &(String, Vec<Cell>)| {
            let name = if classes.len() > 1 { class.as_str() } else { "" };
            Series::new(name, cells.iter().map(|cell| (f64::from(cell.inside), value(cell))))
        };
        let plot =
            Plot::new(format_args!("{title} in each state")).x_label(inside).y_label(quantity);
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
                "{meaning} A state is a range of that number, drawn where it starts."
            ))
            .table(table.folded("The states in full"))
    }
}

fn key(rank: usize) -> String {
    format!("S{}", rank + 1)
}

fn node((rank, state): (usize, &State)) -> Node {
    let first = if state.is_first { ", start" } else { "" };
    let label = format!("{}{first} · {}", key(rank), percent(state.share));
    Node::new(key(rank)).label(label).detail(parts(&state.name))
}

/// A state's name without its outermost brackets, and with a line for each part.
fn parts(name: &str) -> String {
    let inner = name.strip_prefix(['{', '[']).and_then(|rest| rest.strip_suffix(['}', ']']));
    let mut depth = 0_usize;
    let letter = |letter| {
        match letter {
            '{' | '[' | '(' => depth += 1,
            '}' | ']' | ')' => depth = depth.saturating_sub(1),
            ',' if depth == 0 => return '\n',
            _ => {}
        }
        letter
    };
    inner.unwrap_or(name).chars().map(letter).collect()
}

fn edge(step: &Step) -> Edge {
    let mut words: Vec<String> = step.input.iter().map(|input| format!("?{input}")).collect();
    words.extend(step.sends.iter().map(|port| format!("!{port}")));
    if step.chance < 1.0 {
        words.push(percent(step.chance));
    }
    let mark = if step.input.is_some() { Mark::Plain } else { Mark::Strong };
    Edge::new(key(step.ends[0]), key(step.ends[1])).label(words.join(" ")).mark(mark)
}
