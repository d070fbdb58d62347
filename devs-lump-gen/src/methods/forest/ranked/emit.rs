//! The tables of `ranked` as Rust.

use devs_core::__private::v4::{Axis, Quantity, Ranked, SpeedTable};

use crate::literals::{packed, table};

pub(in crate::methods::forest) fn items(
    Ranked { milestones, level_ports, priorities, later_trees, powers, front, speeds }: &Ranked,
) -> String {
    let mut axes = String::new();
    let of_table = |(number, SpeedTable { stage, by_kind, axes: own, values }): (
        usize,
        &SpeedTable,
    )| {
        let axis = |Axis { quantity, cuts }: &Axis| {
            format!(
                "Axis {{ quantity: Quantity::{}, cuts: Borrowed(&{cuts:?}) }}",
                spelled(*quantity)
            )
        };
        axes += &table(
            "What a table of speeds is over.",
            &format!("AXES_{number}: &[Axis]"),
            own.iter().map(axis),
        );
        let width = own.last().map_or(1, |axis| axis.cuts.len() + 1);
        let rows: String =
            packed(values, width).map(|row| format!("            {row},\n")).collect();
        format!(
            "SpeedTable {{ stage: {stage}, by_kind: {by_kind}, axes: Borrowed(AXES_{number}), values: Borrowed(&[\n{rows}        ]) }}"
        )
    };
    let speeds = table(
        "A job's speed is the product of these.",
        "SPEEDS: &[SpeedTable]",
        speeds.iter().enumerate().map(of_table),
    );
    format!(
        "    static RANKED: Ranked = Ranked {{
        milestones: Borrowed(&{milestones:?}),
        level_ports: Borrowed(&{level_ports:?}),
        priorities: Borrowed(&{priorities:?}),
        later_trees: Borrowed(&{later_trees:?}),
        powers: Borrowed(&{powers:?}),
        front: {front},
        speeds: Borrowed(SPEEDS),
    }};

{axes}
{speeds}"
    )
}

fn spelled(quantity: Quantity) -> String {
    match quantity {
        Quantity::Ahead(peers, weight) => format!("Ahead(Peers::{peers:?}, {weight:?})"),
        Quantity::Around(peers) => format!("Around(Peers::{peers:?})"),
        other => format!("{other:?}"),
    }
}
