//! What the tables of a model from a log are wrapped in.

use crate::fit::Tables;
use crate::observe::job_log::Labels;

/// The name of the outermost table, and the source of those around `TABLES`.
pub(super) fn wrappers(tables: &Tables, labels: &Labels, core: &str) -> (&'static str, String) {
    let (mut root, mut source) = ("TABLES", String::new());
    let kind = match tables {
        Tables::Arrivals(_) => "Arrivals",
        Tables::Jobs(tables) => {
            let (classes, required) = (&tables.class_shares, &tables.required);
            let logged = format!(
                "v3::Logged {{ tables: &TABLES, classes: &{classes:?}, required: &{required:?} }}"
            );
            let (kind, value) = if tables.reads_fields() {
                ("v3::WithFields", format!("v3::WithFields({logged})"))
            } else {
                ("v3::Logged", logged)
            };
            source +=
                &format!("    pub(super) static LOGGED: {kind}<'static> =\n        {value};\n\n");
            root = "LOGGED";
            kind
        }
        _ => "Passage",
    };
    if let Some((hour, start, paces)) = labels.week.as_ref().map(|week| week.parts()) {
        let row =
            |day: &[u32]| format!("        {},\n", format!("{day:?}").trim_matches(['[', ']']));
        let days: String = paces.chunks(24).map(row).collect();
        source += &format!(
            "    /// The length of an hour, where in the week a run starts, and the pace of each hour from Monday on.
    pub(super) static CYCLIC: v3::Cyclic<{kind}<'static>> = v3::Cyclic(&{root}, v3::Week::new({hour}, {start}, &[\n{days}    ]));\n\n"
        );
        root = "CYCLIC";
    }
    if !source.is_empty() {
        source.insert_str(0, &format!("    use {core}::__private::v3;\n\n"));
    }
    (root, source)
}
