//! A model from a log has no base to take its ports from, so its source declares one.

use proc_macro2::Literal;

use crate::observe::job_log::Labels;

/// The trait that the model asks of its jobs.
pub(super) fn job_bound(labels: &Labels, reads_fields: bool, core: &str) -> String {
    let bound = match (labels.classes.is_empty(), reads_fields) {
        (true, false) => "Message",
        (false, false) => "lump::Classified",
        (true, true) => "__private::v3::Readable",
        (false, true) => "__private::v3::ReadableClassified",
    };
    format!("{core}::{bound}")
}

pub(super) fn of_sojourn(labels: &Labels, bound: &str, core: &str) -> String {
    let map = format!(", keep(job = {core}::__private::v1::class_of)");
    let map = if labels.classes.is_empty() { "" } else { &map };
    let ports = format!("input(job: P), output({}){map}", outputs(labels, "P"));
    base(core, &ports, bound)
}

pub(super) fn of_generator(labels: &Labels, core: &str) -> String {
    base(
        core,
        &format!("output({})", outputs(labels, "P::Job")),
        &format!("{core}::frame::Factory"),
    )
}

fn outputs(labels: &Labels, message: &str) -> String {
    labels
        .outputs
        .iter()
        .map(|(port, _)| format!("{port}: {message}"))
        .collect::<Vec<_>>()
        .join(", ")
}

fn base(core: &str, ports: &str, bound: &str) -> String {
    format!(
        "    /// Has the model's ports, and does nothing.
    #[derive({core}::Atomic)]
    #[devs(crate = {core}, {ports})]
    #[allow(unreachable_pub, missing_debug_implementations)]
    pub struct Base<P: {bound}>(::core::marker::PhantomData<P>);

    impl<P: {bound}> {core}::Behavior for Base<P> {{}}

"
    )
}

/// The items by which a program finds the log's own spellings.
pub(super) fn constants(labels: &Labels, visibility: &str) -> String {
    let classes: String = labels
        .classes
        .iter()
        .map(|class| format!("        {},\n", Literal::string(class)))
        .collect();
    let pair = |(port, value): &(String, Option<String>)| {
        Some(format!(
            "        ({}, {}),\n",
            Literal::string(port),
            Literal::string(value.as_ref()?)
        ))
    };
    let outputs: String = labels.outputs.iter().filter_map(pair).collect();
    format!(
        "    /// The classes that a job may name, as the log spells them.
    {visibility} const CLASSES: &'static [&'static str] = &[\n{classes}    ];
    /// Each output that stands for a value in the log, with that value.
    {visibility} const OUTPUTS: &'static [(&'static str, &'static str)] = &[\n{outputs}    ];
"
    )
}
