//! The gauges of a frame as Rust.

use devs_core::__private::v4::{Gauge, Gauges, Settings, Statistic};
use proc_macro2::Literal;
use syn::Ident;

use crate::literals::table;

/// The function that reads the jobs for them. It stands beside the lumped type, where its base is in scope.
pub(super) fn readers(model: &Ident, base: &str, core: &str, given: Option<&Ident>) -> String {
    let (name, hooks) = (
        quote::format_ident!("readers_of_{}", model),
        given.map_or("hooks".to_owned(), |given| format!("{given}(hooks)")),
    );
    format!(
        "
#[allow(non_snake_case)]
fn {name}(hooks: {core}::__private::v2::Hooks) -> {core}::__private::v2::Hooks {{
    {hooks}.with_ports::<{core}::Inputs<{base}>, {core}::Outputs<{base}>>()
}}
"
    )
}

/// `WATCHED`, which wraps the item with this name and type.
pub(super) fn items(
    Gauges { other_ports, all, settings, in_phase }: &Gauges,
    model: &Ident,
    (root, kind): (&str, &str),
    core: &str,
) -> String {
    let gauge = |Gauge { name, field, statistic, range, deviation }: &Gauge| {
        let field = field.as_ref().map_or("None".to_owned(), |path| {
            format!("Some(v4::Borrowed({}))", Literal::string(path))
        });
        let statistic = match statistic {
            Statistic::OneOf(values) => format!("OneOf(v4::Borrowed(&{values:?}))"),
            other => format!("{other:?}"),
        };
        let name = Literal::string(name);
        format!(
            "v4::Gauge {{ name: v4::Borrowed({name}), field: {field}, statistic: v4::Statistic::{statistic}, range: {range:?}, deviation: {deviation:?} }}"
        )
    };
    let mut fields = String::new();
    let level = |Settings { port, fields: paths, values }: &Settings| {
        let paths = paths.iter().map(|path| format!("v4::Borrowed({})", Literal::string(path)));
        fields += &table("The fields of a level.", &format!("LEVEL_{port}: &[v4::Text]"), paths);
        format!(
            "v4::Settings {{ port: {port}, fields: v4::Borrowed(LEVEL_{port}), values: v4::Borrowed(&{values:?}) }}"
        )
    };
    let settings = table(
        "The messages that levels are known at.",
        "SETTINGS: &[v4::Settings]",
        settings.iter().map(level),
    );
    let (all, readers) = (
        table(
            "What a run compares with the runs that the model was found valid in.",
            "ALL_GAUGES: &[v4::Gauge]",
            all.iter().map(gauge),
        ),
        quote::format_ident!("readers_of_{}", model),
    );
    format!(
        "    use {core}::__private::v4;

    pub(super) static WATCHED: v4::Watched<'static, {kind}<'static>> =
        v4::Watched(&{root}, &GAUGES, v4::Given(&super::{readers}));

    static GAUGES: v4::Gauges = v4::Gauges {{
        other_ports: v4::Borrowed(&{other_ports:?}),
        all: v4::Borrowed(ALL_GAUGES),
        settings: v4::Borrowed(SETTINGS),
        in_phase: {in_phase:?},
    }};

{all}
{settings}{fields}
"
    )
}
