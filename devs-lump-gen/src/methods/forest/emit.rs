//! The tables of `tree`, `shared` and `ranked` as Rust.

use devs_core::__private::v2::{NO_LANE, Node};
use proc_macro2::Literal;
use syn::Ident;

use super::{JobTables, Kind, is_of_a_log};
use crate::evidence::Frame;
use crate::evidence::exits::Exit;
use crate::literals::{frame, packed, table};
use crate::methods::{Emitted, Family};
use crate::survey::{Feature, Known, Origin};

pub(super) fn emit(tables: &JobTables, observed: &Frame, given: Option<&Ident>) -> Emitted {
    let items = items(tables, observed, given);
    if !is_of_a_log(observed.ports.0[0].first().map(|input| input.1.as_str())) {
        return Emitted {
            version: if tables.ranked.is_some() { "v4" } else { "v2" },
            items,
            root: ("TABLES", "Jobs"),
        };
    }
    let JobTables { class_shares, required, .. } = tables;
    let logged = format!(
        "v3::Logged {{ tables: &TABLES, classes: &{class_shares:?}, required: &{required:?} }}"
    );
    let (kind, value) = if tables.describe().fields.is_empty() {
        ("v3::Logged", logged)
    } else {
        ("v3::WithFields", format!("v3::WithFields({logged})"))
    };
    let items =
        format!("    pub(super) static LOGGED: {kind}<'static> =\n        {value};\n\n{items}");
    Emitted { version: "v2", items, root: ("LOGGED", kind) }
}

fn items(tables: &JobTables, observed: &Frame, given: Option<&Ident>) -> String {
    let JobTables { band, usual_gap, .. } = tables;
    let given = given.map_or("|hooks| hooks".to_owned(), |function| format!("super::{function}"));
    let (timing, of_timing) = if let Some(ranked) = &tables.ranked {
        ("Ranked(&RANKED)".to_owned(), super::ranked::items(ranked))
    } else if tables.factors.is_empty() {
        let lane =
            |lane: &u8| if *lane == NO_LANE { "NO_LANE".to_owned() } else { lane.to_string() };
        let lanes = tables
            .lanes
            .chunks(tables.servers.len())
            .map(|row| row.iter().map(lane).collect::<Vec<_>>().join(", "));
        let JobTables { servers, batches, queues, delays, kind_weights, .. } = tables;
        let on_entry = format!(
            "OnEntry {{ lanes: LANES, servers: &{servers:?}, batches: &{batches:?}, queues: &{queues:?} }}"
        );
        (
            if !kind_weights.is_empty() {
                format!("Weighted(&{kind_weights:?}, &Timing::{on_entry})")
            } else if delays.is_empty() {
                on_entry
            } else {
                format!("Delayed(&{delays:?}, &Timing::{on_entry})")
            },
            table("A row for each kind, with its lane at each exit.", "LANES: &[u8]", lanes),
        )
    } else {
        let factor = |(from, speeds): &(Vec<u32>, Vec<f64>)| {
            let rows: String =
                packed(speeds, tables.kinds.len().max(8 / tables.kinds.len() * tables.kinds.len()))
                    .map(|row| format!("            {row},\n"))
                    .collect();
            format!("Factor {{ from: &{from:?}, speeds: &[\n{rows}        ] }}")
        };
        (
            "Shared(FACTORS)".to_owned(),
            table(
                "By the number of all jobs inside, and then by that of each kind.",
                "FACTORS: &[Factor<'static>]",
                tables.factors.iter().map(factor),
            ),
        )
    };
    let kind = |Kind { name, rates, exit_tree, time_tree }: &Kind| {
        format!(
            "Kind {{ name: {}, rates: {rates:?}, exit_tree: {exit_tree}, time_tree: {time_tree} }}",
            Literal::string(name)
        )
    };
    let exit = |Exit { port, examples, .. }: &Exit| {
        let examples: String = examples
            .iter()
            .map(|text| format!("            {},\n", Literal::string(text)))
            .collect();
        if examples.is_empty() {
            format!("Exit::Port({port})")
        } else {
            format!("Exit::Response({port}, &[\n{examples}        ])")
        }
    };
    [
        "    #[allow(unused_imports)]\n    use self::{After::*, Batching::*, Node::*, Variable::*};\n"
            .to_owned(),
        frame(&Frame { rates: Vec::new(), ..observed.clone() }),
        format!(
            "    pub(super) static TABLES: Jobs<'static> = Jobs {{
        frame: FRAME,
        given: Given(&{given}),
        features: FEATURES,
        kinds: KINDS,
        exits: EXITS,
        timing: Timing::{timing},
        band: {band:?},
        usual_gap: {usual_gap:?},
        nodes: NODES,
        weights: WEIGHTS,
        values: VALUES,
    }};
"
        ),
        table(
            "What is read of a job. `Field(n)` in a tree is the n-th of these.",
            "FEATURES: &[Feature<'static>]",
            tables.features.iter().map(feature),
        ),
        table(
            "The kinds of job, with the nodes at which their trees start.",
            "KINDS: &[Kind<'static>]",
            tables.kinds.iter().map(kind),
        ),
        table(
            "The ways to leave.",
            "EXITS: &[Exit<'static>]",
            ["Exit::Vanish".to_owned()].into_iter().chain(tables.exits.iter().map(exit)),
        ),
        of_timing,
        table(
            "The trees. Below a question comes the side that is not above, and then the other.",
            "NODES: &[Node]",
            indented(&tables.nodes),
        ),
        table("An exit and its weight.", "WEIGHTS: &[(u8, u32)]", packed(&tables.weights, 8)),
        table(
            "Times or works, in billionths of a unit.",
            "VALUES: &[i64]",
            packed(&tables.values, 8),
        ),
    ]
    .join("\n")
}

fn feature(Feature { origin, known }: &Feature) -> String {
    let text = |path: &String| Literal::string(path);
    let source = match origin {
        Origin::Port | Origin::Map | Origin::Phase(_) => format!("{origin:?}"),
        Origin::Field(path) => format!("Field({})", text(path)),
        Origin::Stamp(path, scale) => format!("Stamp({}, {scale:?})", text(path)),
        Origin::Remainder(path, divisor) => format!("Remainder({}, {divisor})", text(path)),
        Origin::Quotient(path, divisor) => format!("Quotient({}, {divisor})", text(path)),
        Origin::Same(first, second, divisor) => {
            format!("Same({}, {}, {divisor})", text(first), text(second))
        }
        Origin::Difference(first, second) => {
            format!("Difference({}, {})", text(first), text(second))
        }
        Origin::Elapsed(path) => format!("Elapsed({})", text(path)),
        Origin::Recency(path) => format!("Recency({})", text(path)),
        Origin::Level(port, path) => format!("Level({port}, {})", text(path)),
    };
    let values = match known {
        Known::Labels(labels) => {
            let pairs: Vec<String> = labels
                .iter()
                .map(|(text, code)| format!("({}, {code})", Literal::string(text)))
                .collect();
            format!("Labels(&[{}])", pairs.join(", "))
        }
        Known::Codes(codes) => format!("Codes(&{codes:?})"),
        Known::Other(values) => format!("{values:?}"),
    };
    format!("Feature {{ source: Source::{source}, values: Values::{values} }}")
}

/// Each node as deep as it is in its tree.
fn indented(nodes: &[Node]) -> impl Iterator<Item = String> {
    let mut depths = vec![0; nodes.len()];
    nodes.iter().enumerate().map(move |(index, node)| {
        if let Node::Above(.., above) = node {
            (depths[index + 1], depths[*above as usize]) = (depths[index] + 1, depths[index] + 1);
        }
        format!("{:depth$}{node:?}", "", depth = depths[index])
    })
}
