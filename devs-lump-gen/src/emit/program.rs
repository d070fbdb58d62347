//! A model of a program has no base to take its types from, so its source declares them.

use devs_core::__private::jobs::label_value;
use proc_macro2::Literal;

use crate::evidence::interface::{Column, Interface, Setting, Values};

/// The type of its jobs, and an enum for each column of labels. They stand beside the model.
pub(super) fn types(
    interface: &Interface,
    (model, visibility): (&str, &str),
    core: &str,
) -> String {
    let field = |column: &Column| {
        let (own, title) = (column.rust_type(model), documented(&column.title));
        let own = if column.has_blanks { format!("::core::option::Option<{own}>") } else { own };
        format!("    #[doc = {title}]\n    {visibility} {}: {own},\n", column.name)
    };
    let fields: String = interface.fields.iter().map(field).collect();
    let labels = |column: &Column| {
        let Values::Labels(labels) = &column.values else { return None };
        let variant = |(text, variant): &(String, String)| {
            format!("        {variant} = {},\n", Literal::string(text))
        };
        let (variants, title) =
            (labels.iter().map(variant).collect::<String>(), documented(&column.title));
        Some(format!(
            "\n{core}::lumped_labels_v1! {{\n    #[doc = {title}]\n    {visibility} enum {} {{\n{variants}    }}\n}}\n",
            column.rust_type(model)
        ))
    };
    let columns = interface.fields.iter().chain(interface.inputs().map(|(_, column)| column));
    let enums: String = columns.filter_map(labels).collect();
    let serde = Literal::string(&format!("{core}::__private::v4::serde"));
    format!(
        "
/// A job of [`{model}`], with the columns of its sample.
#[derive(Clone, Debug, PartialEq, {core}::__private::Serialize, {core}::__private::Deserialize)]
#[serde(crate = {serde})]
{visibility} struct {model}Job {{
    /// Any number. The model hands it on.
    {visibility} id: u64,
    /// When it was made. The model hands it on, and a `Transducer` counts from it.
    {visibility} arrival: {core}::Time,
{fields}}}

impl {core}::frame::Stamped for {model}Job {{
    fn created(&self) -> {core}::Time {{
        self.arrival
    }}
}}
{enums}"
    )
}

/// A title as documentation, in which it can be no markup and no example.
fn documented(title: &str) -> Literal {
    let plain = |c: char| if c.is_alphanumeric() || " _-".contains(c) { c } else { '?' };
    Literal::string(&format!(
        " What the program calls `{}`.",
        title.chars().map(plain).collect::<String>()
    ))
}

/// The type that has the model's ports. It stands among the tables.
pub(super) fn base(interface: &Interface, model: &str, core: &str) -> String {
    let [inputs, outputs] = interface.ports(model).0.map(|ports| {
        let port = |(name, message): &(String, String)| match &message[..] {
            "i64" | "f64" => format!("{name}: {message}"),
            _ => format!("{name}: super::{message}"),
        };
        ports.iter().map(port).collect::<Vec<_>>().join(", ")
    });
    format!(
        "    /// Has the model's ports, and does nothing.
    #[derive({core}::Atomic)]
    #[devs(crate = {core}, input({inputs}), output({outputs}))]
    #[allow(unreachable_pub, missing_debug_implementations)]
    pub struct Base;

    impl {core}::Behavior for Base {{}}

"
    )
}

/// The function that makes a model with values of its settings, if it has any.
pub(super) fn constructor(
    interface: &Interface,
    (model, visibility): (&str, &str),
    core: &str,
) -> String {
    let (mut arguments, mut checks, mut sends) = (Vec::new(), String::new(), String::new());
    let mut rates = "f64::MAX".to_owned();
    for setting @ Setting { column, .. } in &interface.settings {
        let name = &column.name;
        let span = |[low, high]: [f64; 2]| match (column.label(low), &column.values) {
            (Some((_, variant)), _) => {
                (format!("{name} == {}::{variant}", column.rust_type(model)), variant.clone())
            }
            (_, Values::Whole) => (
                format!("({}..={}).contains(&{name})", low as i64, high as i64),
                format!("{low} to {high}"),
            ),
            _ => (format!("({low:?}..={high:?}).contains(&{name})"), format!("{low} to {high}")),
        };
        let (tests, words): (Vec<_>, Vec<_>) = setting.covered().map(span).unzip();
        let (test, words) = if tests.is_empty() {
            ("false".to_owned(), "no value".to_owned())
        } else {
            (tests.join(" || "), words.join(", "))
        };
        let cause = Literal::string(&format!(
            "the model does not cover {name}={{:?}}: it passed its trials for {words}"
        ));
        arguments.push(format!("{name}: {}", column.rust_type(model)));
        checks += &format!(
            "        if !({test}) {{\n            return Err({core}::Error::new({core}::ErrorKind::Setting, ::core::format_args!({cause}, {name})));\n        }}\n"
        );
        let (curve, at) = match &column.values {
            Values::Labels(labels) => {
                let point = |(index, (_, variant)): (usize, &(String, String))| {
                    (index as f64, setting.highest_rate(label_value(variant)))
                };
                (labels.iter().enumerate().map(point).collect(), format!("{name} as usize as f64"))
            }
            _ => {
                let point = |(at, _): &(f64, f64)| (*at, setting.highest_rate(*at));
                (setting.tried.iter().map(point).collect::<Vec<_>>(), format!("{name} as f64"))
            }
        };
        rates += &format!(".min({core}::__private::v4::interpolated(&{curve:?}, {at}))");
        sends += &format!("            job.{name}.send({name});\n");
    }
    if arguments.is_empty() {
        return String::new();
    }
    // No column has the name of the jobs' port, so it hides no argument.
    format!(
        "
    /// The model with these values of the program's settings, or an error if it passed no trials around them.
    #[allow(clippy::all, clippy::pedantic, trivial_numeric_casts)]
    {visibility} fn with_settings({}) -> {core}::Result<Self> {{
{checks}        Ok(Self(Self::machine().preset({rates}, |job| {{
{sends}        }})))
    }}
",
        arguments.join(", ")
    )
}
