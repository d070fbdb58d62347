//! Structs of parameters, and the enums that a parameter can be.

use syn::{Attribute, Data, DeriveInput, Expr, ExprLit, Field, Fields, Ident, Lit, Meta, Type};

use super::{Options, list, options};
use crate::errors::Errors;

pub(crate) struct Parameters {
    pub(crate) options: Options,
    pub(crate) fields: Vec<Parameter>,
}

/// A field, with what its attributes say.
pub(crate) struct Parameter {
    pub(crate) name: Ident,
    pub(crate) value: Type,
    pub(crate) help: String,
    pub(crate) default: Option<Expr>,
    /// `range`, `above` or `one_of`, each with its value.
    pub(crate) limits: Vec<(Ident, Expr)>,
}

pub(crate) struct Variants {
    pub(crate) options: Options,
    pub(crate) names: Vec<Ident>,
}

pub(crate) fn parameters(item: &DeriveInput, errors: &mut Errors) -> Option<Parameters> {
    let options = options::parse(&item.attrs, &["crate"], errors);
    match &item.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => {
            let fields = data.fields.iter().filter_map(|field| parameter(field, errors)).collect();
            Some(Parameters { options, fields })
        }
        _ => {
            let message =
                "`Parameters` is for a struct with named fields; an enum derives `Parameter`";
            errors.at(&item.ident, message);
            None
        }
    }
}

pub(crate) fn parameter(field: &Field, errors: &mut Errors) -> Option<Parameter> {
    let (mut default, mut limits) = (None, Vec::new());
    list::in_attributes(&field.attrs, "devs", errors, |input, errors| {
        let known = ["default", "range", "above", "one_of"];
        let (key, word) = list::keyword(input, &known, "attribute", errors)?;
        let value = options::value(input)?;
        if key == "default" {
            return options::once(&mut default, &word, value);
        }
        limits.push((Ident::new(key, word.span()), value));
        Ok(())
    });
    let (name, value) = (field.ident.clone()?, field.ty.clone());
    Some(Parameter { name, value, help: doc_comment(&field.attrs), default, limits })
}

pub(crate) fn variants(item: &DeriveInput, errors: &mut Errors) -> Option<Variants> {
    let options = options::parse(&item.attrs, &["crate"], errors);
    match &item.data {
        Data::Enum(data) if data.variants.iter().all(|variant| variant.fields.is_empty()) => {
            let names = data.variants.iter().map(|variant| variant.ident.clone()).collect();
            Some(Variants { options, names })
        }
        _ => {
            let message =
                "`Parameter` is for an enum without fields; a struct derives `Parameters`";
            errors.at(&item.ident, message);
            None
        }
    }
}

pub(super) fn doc_comment(attributes: &[Attribute]) -> String {
    let lines = attributes.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) => Some(line.value()),
            _ => None,
        },
        _ => None,
    });
    lines.collect::<Vec<_>>().join(" ").split_whitespace().collect::<Vec<_>>().join(" ")
}
