//! From an item and its attributes to a description that keeps the user's tokens.

mod coupling;
#[cfg(feature = "entity")]
pub(crate) mod entity;
mod list;
mod options;
#[cfg(feature = "parameters")]
pub(crate) mod parameters;
#[cfg(feature = "world-views")]
pub(crate) mod world_view;

use syn::{Attribute, Data, DeriveInput, Expr, Field, Fields, Ident, Member, Type};

pub(crate) use coupling::{Coupling, Endpoint, Translation};
pub(crate) use options::{Options, Port, Select};

use crate::errors::Errors;

pub(crate) struct Atomic {
    pub(crate) options: Options,
    pub(crate) kept: Vec<KeptField>,
}

/// A field of the state map, and the function that coarsens it.
pub(crate) struct KeptField {
    pub(crate) member: Member,
    pub(crate) function: Option<Expr>,
}

pub(crate) struct Coupled {
    pub(crate) options: Options,
    pub(crate) components: Vec<Component>,
    pub(crate) skipped: Vec<Ident>,
    pub(crate) couplings: Vec<Coupling>,
    /// Whether some part could not be read, so that what seems to be missing may not be.
    pub(crate) incomplete: bool,
}

/// A field of a coupled model, or a variant of an enum of alternatives.
pub(crate) struct Component {
    pub(crate) name: Ident,
    pub(crate) model: Type,
}

pub(crate) struct Alternatives {
    pub(crate) options: Options,
    pub(crate) variants: Vec<Component>,
    /// Whether a variant was refused, so that the generated matches need a catch-all.
    pub(crate) incomplete: bool,
}

pub(crate) struct Wiring {
    pub(crate) options: Options,
    pub(crate) member: Type,
    pub(crate) couplings: Vec<Coupling>,
}

pub(crate) fn atomic(item: &DeriveInput, errors: &mut Errors) -> Option<Atomic> {
    let options =
        options::parse(&item.attrs, &["input", "output", "like", "keep", "crate"], errors);
    for attribute in item.attrs.iter().filter(|attribute| attribute.path().is_ident("couple")) {
        errors
            .at(attribute, "an atomic model has no couplings; did you mean `#[derive(Coupled)]`?");
    }
    let kept = match &item.data {
        Data::Struct(data) => {
            let fields = data.fields.members().zip(&data.fields);
            fields.filter_map(|(member, field)| kept_field(member, field, errors)).collect()
        }
        Data::Enum(data) => {
            for variant in &data.variants {
                let attributes = variant
                    .attrs
                    .iter()
                    .chain(variant.fields.iter().flat_map(|field| &field.attrs));
                refuse(
                    attributes,
                    "the state map of an enum is its variant, so this has no effect",
                    errors,
                );
            }
            Vec::new()
        }
        Data::Union(_) => {
            errors.at(&item.ident, "an atomic model is a struct or an enum");
            return None;
        }
    };
    Some(Atomic { options, kept })
}

#[cfg(feature = "interface")]
pub(crate) fn interface(item: &DeriveInput, errors: &mut Errors) -> Options {
    options::parse(&item.attrs, &["input", "output", "like", "keep", "crate"], errors)
}

fn kept_field(member: Member, field: &Field, errors: &mut Errors) -> Option<KeptField> {
    let mut keep = None;
    list::in_attributes(&field.attrs, "devs", errors, |input, errors| {
        let (_, word) = list::keyword(input, &["keep"], "attribute", errors)?;
        options::once(&mut keep, &word, options::optional_value(input)?)
    });
    keep.map(|function| KeptField { member, function })
}

pub(crate) fn coupled(item: &DeriveInput, errors: &mut Errors) -> Coupled {
    let errors_before = errors.count();
    let allowed = ["input", "output", "like", "keep", "unfed", "select", "crate"];
    let options = options::parse(&item.attrs, &allowed, errors);
    let mut couplings = coupling::parse(&item.attrs, errors);
    let (mut components, mut skipped) = (Vec::new(), Vec::new());
    match &item.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => {
            for (field, name) in
                data.fields.iter().filter_map(|field| Some((field, field.ident.clone()?)))
            {
                if is_skipped(field, errors) {
                    skipped.push(name);
                } else {
                    components.push(Component { name, model: field.ty.clone() });
                }
            }
        }
        data => {
            let hint = if matches!(data, Data::Enum(_)) {
                "; an enum of models derives `Alternatives`"
            } else {
                ""
            };
            errors.at(
                &item.ident,
                format_args!("a coupled model is a struct with named fields{hint}"),
            );
            couplings.clear();
        }
    }
    Coupled { options, components, skipped, couplings, incomplete: errors.count() > errors_before }
}

fn is_skipped(field: &Field, errors: &mut Errors) -> bool {
    let mut skip = false;
    list::in_attributes(&field.attrs, "devs", errors, |input, errors| {
        list::keyword(input, &["skip"], "attribute", errors).map(|_| skip = true)
    });
    let couplings = field.attrs.iter().filter(|attribute| attribute.path().is_ident("couple"));
    couplings
        .for_each(|attribute| errors.at(attribute, "couplings go on the struct, not on a field"));
    skip
}

pub(crate) fn alternatives(item: &DeriveInput, errors: &mut Errors) -> Option<Alternatives> {
    let options = options::parse(&item.attrs, &["like", "crate"], errors);
    let variants = match &item.data {
        Data::Enum(data) if !data.variants.is_empty() => &data.variants,
        _ => {
            errors.at(&item.ident, "`Alternatives` is for an enum with at least one variant");
            return None;
        }
    };
    let mut components = Vec::new();
    for variant in variants {
        refuse(&variant.attrs, "an alternative takes no attributes", errors);
        match &variant.fields {
            Fields::Unnamed(fields) if fields.unnamed.len() == 1 => {
                components.push(Component {
                    name: variant.ident.clone(),
                    model: fields.unnamed[0].ty.clone(),
                });
            }
            _ => errors.at(
                &variant.ident,
                format_args!("an alternative holds one model: `{}(Model)`", variant.ident),
            ),
        }
    }
    let incomplete = components.len() < variants.len();
    (!components.is_empty()).then_some(Alternatives { options, variants: components, incomplete })
}

pub(crate) fn wiring(item: &DeriveInput, errors: &mut Errors) -> Option<Wiring> {
    let allowed = ["member", "controller", "address", "restructure", "select", "crate"];
    let mut options = options::parse(&item.attrs, &allowed, errors);
    let couplings = coupling::parse(&item.attrs, errors);
    if options.member.is_none() && errors.count() == 0 {
        errors.at(&item.ident, "say whose ports this wiring couples: `#[devs(member = Model)]`");
    }
    Some(Wiring { member: options.member.take()?, options, couplings })
}

fn refuse<'a>(
    attributes: impl IntoIterator<Item = &'a Attribute>,
    message: &str,
    errors: &mut Errors,
) {
    let ours = attributes.into_iter().filter(|attribute| attribute.path().is_ident("devs"));
    ours.for_each(|attribute| errors.at(attribute, message));
}
