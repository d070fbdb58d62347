//! Writes a fitted model as Rust source.
//!
//! Text from models and data gets into the source in three ways only: as a string literal, through
//! [`crate::names`], and in the header comment, whose lines the report keeps on one line each.
//! Tables are written row by row: parsing and formatting them would take a build script minutes.

mod gauges;
mod log_ports;
mod program;
#[cfg(feature = "study")]
pub(crate) mod study;

use devs_core::{Error, ErrorKind, Result};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::Ident;

use crate::code::Given;
use crate::fitted::Blueprint;
use crate::methods::Emitted;
use crate::report::FitReport;

/// What stands before the fingerprint of the observations, in the second line.
pub(crate) const FINGERPRINT: &str = "// Fingerprint: ";

/// How the last item starts, which is the module of the tables.
pub(crate) const TABLES: &str = "\nmod tables_of_";

pub(crate) fn source(
    Blueprint { names, frame, logged, program, given, tables, report, fingerprint, gauges }: &Blueprint,
) -> Result<String> {
    let (name, base, core) = names.parse()?;
    let (base, core) = (base.map(|base| formatted(quote!(#base))), formatted(quote!(#core)));
    let (method, report, description) =
        (report.method, FitReport::from(report.clone()).to_string(), tables.family().describe());
    let visibility = if names.public { "pub" } else { "pub(crate)" };
    let header: String = report.lines().map(|line| format!("// {line}\n")).collect();
    let (report, module) = (Literal::string(&report), format_ident!("tables_of_{}", name));
    let base = program.as_ref().map_or(base, |_| Some(format!("{module}::Base")));
    let is_generator = logged.is_some() && frame.ports.0[0].is_empty();
    let given = if description.takes_code { given_code(given, &name, &core)? } else { None };
    let Emitted { version, items: tables, root } =
        tables.family().emit(frame, given.as_ref().map(|(function, _)| function));
    let (mut readers, function) = (String::new(), given.as_ref().map(|(function, _)| function));
    let (root, wrappers) = match (logged, gauges.as_ref().zip(base.as_ref())) {
        (Some(logged), _) => log_ports::wrappers(logged, root, &core),
        (_, Some((own, base))) => {
            readers = gauges::readers(&name, base, &core, function);
            ("WATCHED", gauges::items(own, &name, root, &core))
        }
        _ => (root.0, String::new()),
    };
    // A parameter must not hide the type's own name.
    let parameter =
        [if is_generator { "F" } else { "J" }, "T"][usize::from(name == "F" || name == "J")];
    let (definer, signature, same_ports, own_base) = match (base, logged) {
        (Some(base), _) if !is_generator => {
            let same_ports = format!(
                r#"
const _: () = {{
    use {core}::__private::v1::same_ports;
    let inputs = <{core}::Inputs<{base}> as {core}::Ports>::NAMES;
    let outputs = <{core}::Outputs<{base}> as {core}::Ports>::NAMES;
    assert!(
        same_ports({module}::FRAME.inputs, inputs) && same_ports({module}::FRAME.outputs, outputs),
        "`{name}` was fitted on a model with other ports than its base has; observe it again"
    );
}};
"#
            );
            let own_base = program.iter().map(|it| program::base(it, &names.name, &core)).collect();
            ("lumped_model_v1", format!(": {method} of {base}"), same_ports, own_base)
        }
        (None, Some(logged)) if is_generator && logged.outputs.len() == 1 => {
            let signature = format!("<{parameter}> of {core}::frame::Generator<{parameter}>");
            ("lumped_generator_v1", signature, String::new(), String::new())
        }
        (None, Some(logged)) if is_generator => {
            let signature = format!("<{parameter}> of {module}::Base<{parameter}>");
            (
                "lumped_generator_v1",
                signature,
                String::new(),
                log_ports::of_generator(logged, &core),
            )
        }
        (None, Some(logged)) => {
            let bound = log_ports::job_bound(logged, !description.fields.is_empty(), &core);
            let signature =
                format!("<{parameter}: {bound}>: {method} of {module}::Base<{parameter}>");
            (
                "lumped_model_v1",
                signature,
                String::new(),
                log_ports::of_sojourn(logged, &bound, &core),
            )
        }
        _ => {
            let cause = "a generator from a log has no base; it has the ports of a `Generator`";
            return Err(Error::new(ErrorKind::Setting, cause));
        }
    };
    let given = given.map(|(_, source)| source).unwrap_or_default();
    let constants =
        logged.as_ref().map(|logged| log_ports::constants(logged, visibility)).unwrap_or_default();
    let [types, constructor] = [program::types, program::constructor].map(|source| {
        program.iter().map(|it| source(it, (&names.name, visibility), &core)).collect::<String>()
    });
    Ok(format!(
        r#"// @generated by devs-lump-gen. Do not edit.
{FINGERPRINT}{fingerprint:016x}
//
{header}
{core}::{definer}! {{
    /// A lumped model, made by the method `{method}`.
    {visibility} struct {name}{signature} = {module}::{root};
}}

#[allow(dead_code)]
impl {name} {{
    /// What the model was fitted on, and what the generator found.
    {visibility} const REPORT: &'static str = {report};
{constants}{constructor}}}
{types}{same_ports}{given}{readers}
#[allow(dead_code, non_snake_case, clippy::all, clippy::pedantic)]
mod {module} {{
    use {core}::__private::{version}::*;

{own_base}{wrappers}{tables}}}
"#
    ))
}

/// The name and the source of the function that adds the modeller's closures, if there are any. It
/// stands beside the lumped type, where the modeller's types are in scope.
fn given_code(given: &Given, model: &Ident, core: &str) -> Result<Option<(Ident, String)>> {
    let parse = |text: &str| {
        syn::parse_str::<syn::Expr>(text).map_err(|error| {
            Error::new(
                ErrorKind::Setting,
                format_args!("cannot copy {text:?} into the source: {error}"),
            )
        })
    };
    let mut calls = Vec::new();
    for (name, text) in &given.features {
        let closure = parse(text)?;
        calls.push(quote!(.feature(#name, #closure)));
    }
    for text in &given.responses {
        let closure = parse(text)?;
        calls.push(quote!(.respond(#closure)));
    }
    let wrapper = format!("{core}::lumped_code_v1!");
    let (function, core) = (format_ident!("code_of_{}", model), parse(core)?);
    let source = prettyplease::unparse(&syn::parse_quote! {
        #[allow(non_snake_case, unused_variables, clippy::all, clippy::pedantic)]
        fn #function(hooks: #core::__private::v2::Hooks) -> #core::__private::v2::Hooks {
            hooks #(#calls)*
        }
    });
    Ok((!calls.is_empty()).then(|| (function, format!("\n{wrapper} {{\n{source}}}\n"))))
}

/// A type or a path as rustfmt would space it, without any comment that came with it.
fn formatted(rust_type: TokenStream) -> String {
    let alias = prettyplease::unparse(&syn::parse_quote!(type T = #rust_type;));
    alias.trim_start_matches("type T =").trim().trim_end_matches(';').to_owned()
}
