//! The fields of a generated struct: its variables, its components, and the copies of outer variables
//! that an `init` needs.

use super::super::names::{Taken, free_words, identifier};
use super::super::{literals, refused};
use super::{Plan, Use};
use crate::modelling::entity::origin::{Inheritance, Making, Origin};
use crate::modelling::entity::{Item, Variable};
use crate::support::error::Result;

/// A field or a variant.
pub(in super::super) struct Field {
    /// In a pruning, and in Rust.
    pub(in super::super) name: String,
    pub(in super::super) identifier: String,
    pub(in super::super) rust: String,
    pub(in super::super) help: String,
    pub(in super::super) attributes: Vec<String>,
    pub(in super::super) is_component: bool,
}

impl Field {
    pub(super) fn component(
        name: &str,
        identifier: String,
        made: &Use,
        init: Option<String>,
    ) -> Self {
        let set = |(path, set): &(String, String)| {
            let path: Vec<String> = path.split('.').map(super::super::names::declared).collect();
            format!("set({}{}{set})", path.join("."), if set.is_empty() { "" } else { ", " })
        };
        let attributes =
            made.sets.iter().map(set).chain(init.map(|init| format!("init = {init}"))).collect();
        Self {
            name: name.to_owned(),
            identifier,
            rust: made.rust.clone(),
            help: String::new(),
            attributes,
            is_component: true,
        }
    }

    fn value(name: &str, identifier: String, rust: String, attributes: String) -> Self {
        Self {
            name: name.to_owned(),
            identifier,
            rust,
            help: String::new(),
            attributes: vec![attributes],
            is_component: false,
        }
    }
}

impl Plan<'_> {
    /// Also gives the generated types that they name. With `is_flat`, the one part has no path of its own.
    pub(super) fn fields(
        &self,
        owners: &[&Item],
        parts: Vec<(String, Use)>,
        is_flat: bool,
    ) -> (Vec<Field>, Vec<usize>) {
        let (mut taken, mut fields, mut uses) = (Taken::default(), Vec::new(), Vec::new());
        for variable in owners.iter().flat_map(|it| &it.variables) {
            let (own, rust) =
                (taken.take(&identifier(&variable.name)), literals::field_type(variable));
            let field = Field::value(&variable.name, own, rust, literals::of_field(variable));
            fields.push(Field { help: variable.help.clone(), ..field });
        }
        let identifiers: Vec<String> =
            parts.iter().map(|(name, _)| taken.take(&identifier(name))).collect();
        let mut components = Vec::new();
        for ((name, made), own) in parts.into_iter().zip(identifiers) {
            let init = made.init.as_ref().map(|init| self.bind(init, &mut fields, &mut taken));
            let mut field =
                Field::component(if is_flat { &own } else { &name }, own.clone(), &made, init);
            field.attributes.extend((is_flat && made.init.is_none()).then(|| "flatten".to_owned()));
            components.push(field);
            uses.extend(made.uses);
        }
        fields.extend(components);
        (fields, uses)
    }

    /// The variable in scope that an `init` calls so, after any renaming by edits.
    fn variable(&self, word: &str, origin: &Origin) -> Option<&Variable> {
        let name = origin
            .renamed
            .iter()
            .fold(word, |name, (old, new)| if name == old { new } else { name });
        self.scope.iter().rev().find(|it| it.name == name || identifier(&it.name) == name)
    }

    pub(super) fn uses_scope(&self, (init, origin): &(String, Origin)) -> bool {
        free_words(init).any(|word| self.variable(word, origin).is_some())
    }

    /// The expression, with each variable that it uses under the name that it expects.
    fn bind(
        &self,
        (init, origin): &(String, Origin),
        fields: &mut Vec<Field>,
        taken: &mut Taken,
    ) -> String {
        let mut bindings = Vec::new();
        for word in free_words(init) {
            let (name, rust, attributes) = match (
                origin.inherits.iter().find(|it| it.field == word),
                self.variable(word, origin),
            ) {
                (Some(Inheritance { source, rust_type, default, .. }), _) => {
                    let default = default.map(|it| format!(", default = {it}")).unwrap_or_default();
                    (word, (*rust_type).to_owned(), format!("inherit = {source}{default}"))
                }
                (None, Some(variable)) => {
                    (&*variable.name, literals::field_type(variable), "inherit".to_owned())
                }
                (None, None) => continue,
            };
            let index = fields.iter().position(|it| it.name == name).unwrap_or_else(|| {
                fields.push(Field::value(name, taken.take(&identifier(name)), rust, attributes));
                fields.len() - 1
            });
            let binding = format!("let {word} = {}.clone(); ", fields[index].identifier);
            if fields[index].identifier != word && !bindings.contains(&binding) {
                bindings.push(binding);
            }
        }
        if bindings.is_empty() {
            init.clone()
        } else {
            format!("{{ {}{init} }}", bindings.concat())
        }
    }
}

/// Refuses a type that would inherit from outside itself by a name which an edit has moved: it might
/// get another value, or its default, without a word.
pub(super) fn check_inheritance(item: &Item, own: Option<&Item>, making: Making) -> Result<()> {
    fn from_outside(item: &Item, known: &mut Vec<String>, sources: &mut Vec<&'static str>) {
        let outer = known.len();
        let inside = item.children.iter().filter(|it| it.is_aspect()).chain([item]);
        for owner in inside {
            known.extend(owner.variables.iter().map(|it| it.name.clone()));
            known.extend(
                owner.children.iter().filter(|_| owner.is_aspect()).map(|it| it.name.clone()),
            );
        }
        let is_outside =
            |source: &&str| !known.iter().any(|name| source.split('.').next() == Some(name));
        sources.extend(item.origin.inherits.iter().map(|it| it.source).filter(is_outside));
        item.children.iter().for_each(|child| from_outside(child, known, sources));
        known.truncate(outer);
    }
    let mut sources = Vec::new();
    own.inspect(|own| from_outside(own, &mut Vec::new(), &mut sources));
    if let Making::Init(init) = making {
        let Origin { inherits, renamed, .. } = &*item.origin;
        let words = free_words(init).filter(|word| renamed.iter().all(|(old, _)| old != word));
        sources.extend(
            words.map(|word| {
                inherits.iter().find(|it| it.field == word).map_or(word, |it| it.source)
            }),
        );
    }
    let has_moved = |source: &&str| {
        let (first, is_path) =
            source.split_once('.').map_or((*source, false), |(first, _)| (first, true));
        item.origin
            .moved
            .iter()
            .any(|(name, is_component)| name == first && *is_component == is_path)
    };
    sources.into_iter().find(has_moved).map_or(Ok(()), |source| {
        Err(refused(item, None, format_args!("the model inherits `{source}`, and an edit has moved or renamed a variable of that name")))
    })
}
