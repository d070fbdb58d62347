//! The tables of `recurrent` as Rust.

use devs_core::__private::v4::{Channel, Recurrent, Sense};
use proc_macro2::Literal;

use crate::evidence::Frame;
use crate::literals::{frame, packed, table};

pub(super) fn items(cell: &Recurrent, observed: &Frame) -> String {
    let Recurrent {
        first,
        period,
        shortest,
        longest,
        senses,
        draws,
        channels,
        is_fed,
        size,
        weights,
    } = cell;
    let sense = |Sense { port, field, summary, centre, scale, range, singles }: &Sense| {
        let field = Literal::string(field);
        format!(
            "Sense {{ port: {port}, field: Borrowed({field}), summary: Summary::{summary:?}, centre: {centre:?}, scale: {scale:?}, range: {range:?}, singles: {singles:?} }}"
        )
    };
    let channel = |(number, Channel { port, pace, example, .. }): (usize, &Channel)| {
        format!(
            "Channel {{ port: {port}, pace: Pace::{pace:?}, example: Borrowed({}), fields: Borrowed(FIELDS_{number}) }}",
            Literal::string(example)
        )
    };
    let fields = |(number, channel): (usize, &Channel)| {
        let rows = channel.fields.iter().map(|(path, filling)| {
            format!("(Borrowed({}), Filling::{filling:?})", Literal::string(path))
        });
        table(
            "What varies in the messages of a channel.",
            &format!("FIELDS_{number}: &[(Text, Filling)]"),
            rows,
        )
    };
    let head = format!(
        "    pub(super) static TABLES: Signals<'static> = Signals {{ frame: FRAME, cell: &CELL }};

    static CELL: Recurrent = Recurrent {{
        first: {first},
        period: {period},
        shortest: {shortest},
        longest: {longest},
        senses: Borrowed(SENSES),
        draws: Borrowed(DRAWS),
        channels: Borrowed(CHANNELS),
        is_fed: {is_fed},
        size: {size},
        weights: Borrowed(WEIGHTS),
    }};
"
    );
    let lists = [
        frame(&Frame { rates: Vec::new(), ..observed.clone() }),
        head,
        table("What the cell reads of the inputs.", "SENSES: &[Sense]", senses.iter().map(sense)),
        table(
            "The numbers that it draws.",
            "DRAWS: &[Draw]",
            draws.iter().map(|draw| format!("{draw:?}")),
        ),
        table(
            "The outputs that it sends by.",
            "CHANNELS: &[Channel]",
            channels.iter().enumerate().map(channel),
        ),
    ];
    let weights = table(
        "The weights of its gates, and then of its outputs.",
        "WEIGHTS: &[f32]",
        packed(weights, 10),
    );
    lists
        .into_iter()
        .chain(channels.iter().enumerate().map(fields))
        .chain([weights])
        .collect::<Vec<_>>()
        .join("\n")
}
