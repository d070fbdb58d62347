//! The constant tables of a generated model.

use devs_core::__private::{ExitRow, TransitionRow, v1};
use proc_macro2::Literal;
use syn::Ident;

use crate::fit::arrivals::ArrivalTables;
use crate::fit::automaton::AutomatonTables;
use crate::fit::sojourn::SojournTables;
use crate::names::{constant, gist};
use crate::observe::Frame;

pub(super) fn frame(frame: &Frame) -> String {
    let [inputs, outputs] = frame.ports.0.each_ref().map(|ports| {
        let pair = |(name, message): &(String, String)| {
            format!("({}, {})", Literal::string(name), Literal::string(message))
        };
        ports.iter().map(pair).collect::<Vec<_>>().join(", ")
    });
    format!(
        "    pub(super) const FRAME: Frame<'static> = Frame {{
        inputs: &[{inputs}],
        outputs: &[{outputs}],
        rates: &{:?},
    }};
",
        frame.rates
    )
}

pub(super) fn automaton(tables: &AutomatonTables) -> String {
    let AutomatonTables { states, inputs, outputs, samples, .. } = tables;
    let state_names: Vec<Ident> =
        states.iter().enumerate().map(|(index, name)| constant("S", index, &gist(name))).collect();
    let input_names: Vec<Ident> =
        inputs.iter().enumerate().map(|(index, name)| constant("ON", index, name)).collect();
    let transitions = tables.transitions.iter().map(
        |&TransitionRow {
             from,
             cause,
             below,
             weight,
             to,
             schedule,
             first_sample: first,
             samples: count,
         }| {
            let (from, to) = (&state_names[from as usize], &state_names[to as usize]);
            let cause = match cause {
                v1::START => "START".to_owned(),
                v1::INTERNAL => "INTERNAL".to_owned(),
                input => input_names[(input - v1::FIRST_INPUT) as usize].to_string(),
            };
            let below = if below == v1::ALWAYS { "ALWAYS".to_owned() } else { below.to_string() };
            let schedule = match schedule {
                v1::PASSIVATE => "PASSIVATE",
                v1::HOLD => "HOLD",
                _ => "CONTINUE",
            };
            format!("({from}, {cause}, {below}, {weight}, {to}, {schedule}, {first}, {count})")
        },
    );
    let columns = "From, cause, end of the interval of elapsed time, weight, to, schedule, first sample, samples.";
    [
        "    pub(super) static TABLES: Automaton<'static> = Automaton {
        frame: FRAME,
        states: STATES,
        inputs: INPUTS,
        transitions: TRANSITIONS,
        samples: SAMPLES,
        outputs: OUTPUTS,
    };
"
        .to_owned(),
        numbered(&state_names, 0),
        texts("What each of those states is.", "STATES", states),
        numbered(&input_names, v1::FIRST_INPUT),
        texts("What each of those inputs is.", "INPUTS", inputs),
        table(columns, "TRANSITIONS: &[Transition]", transitions),
        table(
            "A hold in billionths of a unit, and what is sent before it.",
            "SAMPLES: &[(u64, u32)]",
            packed(samples, 4),
        ),
        texts("Ports with their messages.", "OUTPUTS", outputs),
    ]
    .join("\n")
}

pub(super) fn sojourn(tables: &SojournTables) -> String {
    let SojournTables { classes, restarts, most_inside, times, .. } = tables;
    let class_names: Vec<Ident> =
        classes.iter().enumerate().map(|(index, name)| constant("CLASS", index, name)).collect();
    let exits = tables.exits.iter().map(
        |&ExitRow { class, inside, port, weight, first_time: first, times: count }| {
            let class = class
                .checked_sub(v1::ANY_JOB + 1)
                .map_or("ANY_JOB".to_owned(), |index| class_names[index as usize].to_string());
            format!("({class}, {inside}, {port}, {weight}, {first}, {count})")
        },
    );
    [
        format!(
            "    pub(super) static TABLES: Passage<'static> = Passage {{
        frame: FRAME,
        classes: CLASSES,
        restarts: {restarts},
        most_inside: {most_inside},
        exits: EXITS,
        times: TIMES,
    }};
"
        ),
        numbered(&class_names, v1::ANY_JOB + 1),
        texts("What each of those classes is.", "CLASSES", classes),
        table(
            "Class, from this many jobs inside on, output, weight, first time, times.",
            "EXITS: &[Exit]",
            exits,
        ),
        table("In billionths of a unit.", "TIMES: &[u64]", packed(times, 6)),
    ]
    .join("\n")
}

pub(super) fn arrivals(ArrivalTables { gaps, ports, mean_run }: &ArrivalTables) -> String {
    let mean_run = if *mean_run == v1::ONCE { "ONCE".to_owned() } else { mean_run.to_string() };
    [
        format!(
            "    pub(super) static TABLES: Arrivals<'static> = Arrivals {{
        gaps: GAPS,
        ports: PORTS,
        mean_run: {mean_run},
    }};
"
        ),
        table(
            "The time before each job, in billionths of a unit.",
            "GAPS: &[u64]",
            packed(gaps, 6),
        ),
        table("The output of each job, if there are several.", "PORTS: &[u8]", packed(ports, 24)),
    ]
    .join("\n")
}

fn numbered(names: &[Ident], first: u32) -> String {
    names
        .iter()
        .zip(first..)
        .map(|(name, number)| format!("    const {name}: u32 = {number};\n"))
        .collect()
}

fn texts(meaning: &str, name: &str, texts: &[String]) -> String {
    table(
        meaning,
        &format!("{name}: &[&str]"),
        texts.iter().map(|text| Literal::string(text).to_string()),
    )
}

/// Rows of several numbers, or of several pairs of them.
pub(super) fn packed<T: std::fmt::Debug>(
    numbers: &[T],
    per_row: usize,
) -> impl Iterator<Item = String> {
    numbers.chunks(per_row).map(|row| format!("{row:?}").trim_matches(['[', ']']).to_owned())
}

pub(super) fn table(
    meaning: &str,
    declaration: &str,
    rows: impl Iterator<Item = String>,
) -> String {
    let rows: String = rows.map(|row| format!("        {row},\n")).collect();
    format!("    /// {meaning}\n    static {declaration} = &[\n{rows}    ];\n")
}
