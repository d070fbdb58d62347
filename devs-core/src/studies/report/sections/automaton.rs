//! The state graph of a `phase` or `population` model.

use crate::kernel::model::lumping::Lumping;
use crate::kernel::model::lumping::{Move, State};
use crate::studies::report::text::{columns, count, counted, number, percent};
use crate::studies::report::{Edge, Graph, Mark, Node, Report, Shape, Table};

/// With their names, and without.
const MAX_STATES: [usize; 2] = [12, 20];
/// A transition with a smaller share of the visits is drawn only as a state's main way in or out.
const RARE: f64 = 0.001;
const MAX_STEPS: usize = 30;
/// Longer names would crowd the graph, and are left to the table.
const MAX_NAME: usize = 60;

impl Report {
    pub(super) fn automaton(self, lumping: &Lumping, states: &[State], steps: &[Move]) -> Self {
        let is_short = |state: &State| columns(&brief(&state.name)) <= MAX_NAME;
        let has_names = states.iter().take(MAX_STATES[0]).all(is_short);
        let most = MAX_STATES[usize::from(!has_names)];
        let (drawn, others) = states.split_at(states.len().min(most));
        let (steps, left_out) = commonest(steps, drawn.len());
        // The first state goes first, so that the layout starts from it.
        let mut order: Vec<(usize, &State)> = drawn.iter().enumerate().collect();
        order.sort_by_key(|(_, state)| !state.is_first);
        let whose = if lumping.method == "population" { "one member" } else { "the lumped model" };
        let graph = Graph::new(format_args!("State graph of {whose}"))
            .legend(Mark::Plain, "on an input (?)")
            .legend(Mark::Strong, "when the hold ends, with what is sent (!)")
            .nodes(order.into_iter().map(|(rank, state)| node(rank, state, has_names)))
            .edges(steps.into_iter().map(edge));

        let mut note = "Each state has its share of the observed visits. ".to_owned();
        if !others.is_empty() {
            let (all, share) =
                (count(lumping.states), percent(drawn.iter().map(|state| state.share).sum()));
            note += &format!(
                "These are the {most} most visited of {all} states, with {share} of the visits. "
            );
        }
        note += "Not drawn: inputs that change nothing";
        if !others.is_empty() {
            note += ", transitions to and from the other states";
        }
        if left_out > 0 {
            note += &format!(", {}", counted(left_out, "rare transition"));
        }
        let report = self.graph(graph).note(note + ".");
        let summary = if states.len() < lumping.states {
            format!("The {} most visited states in full", states.len())
        } else {
            "All states in full".to_owned()
        };
        match (has_names, others) {
            (true, _) => report.table(table(states).folded(summary)),
            (false, []) => report.table(table(drawn)),
            (false, _) => report.table(table(drawn)).table(table(states).folded(summary)),
        }
    }
}

/// The steps to draw among the first `states`, and how many are left out.
fn commonest(steps: &[Move], states: usize) -> (Vec<&Move>, usize) {
    let among = || steps.iter().filter(|step| step.ends.iter().all(|end| *end < states));
    let (mut chosen, mut has_way) = (Vec::new(), vec![[false; 2]; states]);
    for step @ Move { ends: [from, to], share, .. } in among() {
        let is_main = from != to && !(has_way[*from][0] && has_way[*to][1]);
        if is_main {
            (has_way[*from][0], has_way[*to][1]) = (true, true);
        }
        if is_main || (*share >= RARE && chosen.len() < MAX_STEPS) {
            chosen.push(step);
        }
    }
    let left_out = among().count() - chosen.len();
    (chosen, left_out)
}

fn key(rank: usize) -> String {
    format!("S{}", rank + 1)
}

fn table(states: &[State]) -> Table {
    let row = |(rank, state): (usize, &State)| {
        let hold = state.hold.map(number).unwrap_or_default();
        [key(rank), percent(state.share), hold, state.name.clone()]
    };
    Table::new(["state", "visits", "mean hold", "what the state maps keep"])
        .rows(states.iter().enumerate().map(row))
}

fn node(rank: usize, state: &State, has_name: bool) -> Node {
    let (first, shape) =
        if state.is_first { (" · start", Shape::Round) } else { ("", Shape::Box) };
    let label = format!("{} · {}{first}", key(rank), percent(state.share));
    let detail = if has_name { brief(&state.name) } else { String::new() };
    Node::new(key(rank)).label(label).detail(detail).shape(shape)
}

/// A line for each part: `{a: active(phase=Busy, n=2), b: passive}` gives `a: Busy, n=2` and
/// `b: passive`. The arrows show whether the state is active.
fn brief(name: &str) -> String {
    let inner = name.strip_prefix(['{', '[']).and_then(|rest| rest.strip_suffix(['}', ']']));
    let mut depth = 0_usize;
    let ends_part = |letter| {
        match letter {
            '{' | '[' | '(' => depth += 1,
            '}' | ']' | ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        letter == ',' && depth == 0
    };
    let unwrapped = |part: &str| {
        let (field, kept) = part.strip_suffix(')')?.split_once('(')?;
        let field = field.strip_suffix("active").or(field.strip_suffix("passive"))?;
        Some(format!("{field}{}", kept.strip_prefix("phase=").unwrap_or(kept)))
    };
    let parts = inner.unwrap_or(name).split(ends_part).map(str::trim);
    parts.map(|part| unwrapped(part).unwrap_or(part.to_owned())).collect::<Vec<_>>().join("\n")
}

fn edge(step: &Move) -> Edge {
    let mut words: Vec<String> = step.input.iter().map(|input| format!("?{input}")).collect();
    words.extend(step.sends.iter().map(|port| format!("!{port}")));
    if step.chance < 1.0 {
        words.push(percent(step.chance));
    }
    let mark = if step.input.is_some() { Mark::Plain } else { Mark::Strong };
    Edge::new(key(step.ends[0]), key(step.ends[1])).label(words.join(" ")).mark(mark)
}
