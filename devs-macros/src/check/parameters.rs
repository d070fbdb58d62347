//! Type parameters that stand for a component.

use syn::{
    DeriveInput, GenericArgument, Ident, PathArguments, Type, TypeParam, TypeParamBound,
    WherePredicate,
};

use crate::parse::Component;

/// The parameters whose ports no bound tells, each with the indices of the components that use it.
pub(crate) fn open_parameters<'a>(
    item: &'a DeriveInput,
    components: &[Component],
) -> Vec<(&'a TypeParam, Vec<usize>)> {
    let users = |parameter: &TypeParam| -> Vec<usize> {
        let uses = |index: &usize| stands_for(&components[*index].model, &parameter.ident);
        (0..components.len()).filter(uses).collect()
    };
    let open = item.generics.type_params().filter(|parameter| !has_ports(item, parameter));
    open.map(|parameter| (parameter, users(parameter)))
        .filter(|(_, users)| !users.is_empty())
        .collect()
}

fn has_ports(item: &DeriveInput, parameter: &TypeParam) -> bool {
    let predicates = item.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let in_where_clause = predicates.filter_map(|predicate| match predicate {
        WherePredicate::Type(bound) if stands_for(&bound.bounded_ty, &parameter.ident) => {
            Some(&bound.bounds)
        }
        _ => None,
    });
    parameter.bounds.iter().chain(in_where_clause.flatten()).any(may_tell_ports)
}

/// Any trait of the modeller's own may have `Like` as its supertrait.
fn may_tell_ports(bound: &TypeParamBound) -> bool {
    const SILENT: [&str; 6] = ["Clone", "Copy", "Debug", "Default", "Send", "Sync"];
    let TypeParamBound::Trait(bound) = bound else { return false };
    bound.path.segments.last().is_some_and(|last| SILENT.iter().all(|name| last.ident != name))
}

/// Whether `model` is the type parameter, or a box, option or group of it.
fn stands_for(model: &Type, parameter: &Ident) -> bool {
    match model {
        Type::Group(group) => stands_for(&group.elem, parameter),
        Type::Path(path) if path.path.is_ident(parameter) => true,
        Type::Path(path) => path.path.segments.last().is_some_and(|last| {
            let PathArguments::AngleBracketed(arguments) = &last.arguments else { return false };
            let models = match last.ident.to_string().as_str() {
                "Box" | "Option" | "Broadcast" | "Hypercube" | "Cellular" | "Network" => 1,
                "Controlled" => 2,
                _ => 0,
            };
            arguments.args.iter().take(models).any(|argument| {
                matches!(argument, GenericArgument::Type(inner) if stands_for(inner, parameter))
            })
        }),
        _ => false,
    }
}
