//! Finds the model for each entity, by the rules of Kim (1988), figure 6.12.

use std::collections::BTreeMap;

use super::{ModelBase, literals, refused};
use crate::modelling::entity::item::join;
use crate::modelling::entity::origin::{Making, RustModel};
use crate::modelling::entity::store::reference;
use crate::modelling::entity::topology::is_optional;
use crate::modelling::entity::typed::describe::{self, Set};
use crate::modelling::entity::{
    EntityStructure, Item, ItemKind, MAX_LEVELS, Pruning, SavedKind, Variable,
};
use crate::modelling::entity::{axioms, constraint, too_large};
use crate::support::error::Result;
use crate::support::parameters::{Domain, Limits};

/// An item, and what stands for it.
#[derive(Clone)]
pub(super) struct Node {
    /// Without its children. It has only the variables and constraints that its model lacks.
    pub(super) item: Item,
    pub(super) children: Vec<Node>,
    pub(super) found: Found,
}

#[derive(Clone)]
pub(super) enum Found {
    /// It is to be generated from its children. A leaf is missing.
    Nothing,
    /// A type, with its structure and the changes to its variables that led to that.
    Model { rust: RustModel, structure: Option<Box<Item>>, sets: Vec<(String, String)> },
    /// A saved design, of the structure that is its only child.
    Saved(Pruning),
}

pub(super) struct Retrieval<'a> {
    base: &'a ModelBase,
    depth: usize,
    pub(super) warnings: Vec<String>,
}

impl Node {
    /// The structure that prunings are of, with all that the base's models add.
    pub(super) fn whole(&self) -> Item {
        let mut item = self.item.clone();
        match &self.found {
            Found::Model { structure: Some(own), .. } => {
                return describe::absorb(item, (**own).clone());
            }
            Found::Nothing => item.children = self.children.iter().map(Self::whole).collect(),
            _ => {}
        }
        item
    }

    /// Checks a pruning, and completes it.
    pub(super) fn design(&self, pruning: &Pruning) -> Result<Pruning> {
        let mut pruning = pruning.clone();
        pruning.used.clear();
        EntityStructure { root: self.whole().into() }.prune(&pruning)
    }
}

impl<'a> Retrieval<'a> {
    pub(super) fn new(base: &'a ModelBase) -> Self {
        Self { base, depth: 0, warnings: Vec::new() }
    }

    pub(super) fn root(&mut self, root: &Item) -> Result<Node> {
        let mut root = root.clone();
        if root.aspects().next().is_some() {
            // Its source is what is asked for.
            root.origin.rust = None;
        }
        let node = self.node(&root)?;
        let whole = node.whole();
        axioms::check_size(&whole)?;
        constraint::check_below(&whole).map_err(|error| refused(&root, None, error))?;
        Ok(node)
    }

    fn node(&mut self, item: &Item) -> Result<Node> {
        let mut bare = Item::new(item.kind, &item.name);
        (bare.model, bare.ports, bare.origin) =
            (item.model.clone(), item.ports.clone(), item.origin.clone());
        (bare.variables, bare.constraints) = (item.variables.clone(), item.constraints.clone());
        (bare.couplings, bare.fixed) = (item.couplings.clone(), item.fixed);
        let mut node = Node { item: bare, children: Vec::new(), found: Found::Nothing };
        // A choice between saved prunings gives values, which `Folder::resolve` writes out.
        let mut children: Vec<&Item> = item
            .children
            .iter()
            .filter(|it| it.is_entity() || reference(&it.name).is_none())
            .collect();
        if item.is_entity() {
            let named = self.in_base(item);
            let has_own_model = |children: &[&Item]| named.is_some() || children.len() > 1;
            while let Some(index) =
                children.iter().position(|it| has_own_model(&children) && self.is_label(it))
            {
                let label = children.remove(index);
                node.item.variables.push(Variable::new(
                    &label.name,
                    Domain::one_of(label.children.iter().map(Item::name)),
                ));
            }
            if let Some(rust) = named.or(item.origin.rust.as_ref())
                && self.take(&mut node, &children, rust, named.is_some())?
            {
                return Ok(node);
            } else if children.is_empty() {
                return self.in_folder(node);
            }
        }
        for child in children {
            let mut child = self.node(child)?;
            // An `init` may use the fields of its parent that copy a variable.
            if item.is_entity() {
                child.item.origin.inherits.extend(&item.origin.inherits);
                let inherits = child.item.origin.inherits.clone();
                for leaf in child.children.iter_mut().filter(|it| it.item.fixed) {
                    leaf.item.origin.inherits.extend(&inherits);
                }
            }
            node.children.push(child);
        }
        Ok(node)
    }

    /// The entry for the entity's own name, or else for its model. A base name goes before a whole one.
    fn in_base(&mut self, item: &Item) -> Option<&'a RustModel> {
        let base = self.base;
        // A type is known by its exact name.
        let is_typed = item.origin.rust.is_some();
        names_of(item).into_iter().find_map(|name| {
            let short = base_name(name).filter(|_| !is_typed).and_then(|short| Some((short, base.model(short)?)));
            if let (Some((short, _)), Some(_)) = (short, base.model(name)) {
                self.warn(format!("`{name}` takes the model `{short}`, which goes before the base's own `{name}`; rename that to use it"));
            }
            short.map(|(_, model)| model).or(base.model(name))
        })
    }

    /// Whether this is a specialisation into names that have no models of their own.
    fn is_label(&mut self, item: &Item) -> bool {
        let mut is_bare = |kind: &Item| {
            kind.is_open_leaf() && kind.origin.rust.is_none() && self.in_base(kind).is_none()
        };
        item.kind == ItemKind::Specialization && item.children.iter().all(&mut is_bare)
    }

    /// Takes `rust` for the node, unless the structure has been edited to be something else.
    fn take(
        &mut self,
        node: &mut Node,
        children: &[&Item],
        rust: &RustModel,
        is_named: bool,
    ) -> Result<bool> {
        let Making::Entity(describe) = rust.making else {
            if !children.is_empty() {
                let model = &node.item.model;
                self.warn(format!("`{model}` is made as the model base says, so what the structure has below it is not used"));
            }
            node.found = Found::Model { rust: rust.clone(), structure: None, sets: Vec::new() };
            return Ok(true);
        };
        let (mut own, mut wanted, item) = (describe()?, Vec::new(), &mut node.item);
        if !children.is_empty() && !compare_all(children, &own, "", &mut wanted) {
            return Ok(false);
        }
        let mut added = Vec::new();
        for variable in &item.variables {
            own.widen(&variable.name);
            let mut is_known = false;
            own.each_variable_at(&variable.name, &mut |_| is_known = true);
            if is_known {
                wanted.push((variable.name.clone(), variable.clone()));
            } else if is_named && item.origin.place.is_some() && variable.default.is_some() {
                // In a file, this is most likely a slip of the pen.
                let (name, hint) = (&variable.name, own.hint_for(&variable.name));
                return Err(refused(
                    item,
                    None,
                    format_args!("the model has no variable `{name}`; {hint}"),
                ));
            } else {
                added.push(variable.clone());
            }
        }
        let mut sets = BTreeMap::new();
        for (path, variable) in &wanted {
            own.widen(path);
            let mut changes = Vec::new();
            own.each_variable_at(path, &mut |slot| {
                let narrowed = narrowed(slot, variable);
                changes.push((literals::of_set(slot, &narrowed), narrowed.check()));
                *slot = narrowed;
            });
            for (change, checked) in changes {
                checked.map_err(|cause| refused(item, None, cause))?;
                let is_needed =
                    !change.is_empty() || describe()?.widened([&**path].into_iter()).is_some();
                sets.extend(is_needed.then(|| (path.clone(), change)));
            }
        }
        item.variables = added;
        item.constraints.retain(|constraint| !own.constraints.contains(constraint));
        node.found = Found::Model {
            rust: rust.clone(),
            structure: Some(Box::new(own)),
            sets: sets.into_iter().collect(),
        };
        Ok(true)
    }

    /// Rule 7, and the merging of a saved structure.
    fn in_folder(&mut self, mut leaf: Node) -> Result<Node> {
        let Some(folder) = &self.base.folder else { return Ok(leaf) };
        self.depth += 1;
        if self.depth > MAX_LEVELS / 8 {
            return Err(too_large());
        }
        let (saved, names) = (folder.names(SavedKind::Pruning)?, names_of(&leaf.item));
        let candidates: Vec<&str> =
            names.into_iter().flat_map(|name| base_name(name).into_iter().chain([name])).collect();
        let name = candidates.into_iter().find(|name| saved.iter().any(|it| it == name));
        let pruning = name.map(|name| folder.load_pruning(name)).transpose()?;
        let model =
            pruning.as_ref().and_then(Pruning::entity).unwrap_or(&leaf.item.model).to_owned();
        let mut root = None;
        for name in folder.names(SavedKind::Structure)? {
            let structure = folder.load_structure(&name)?;
            if structure.root.model == model && root.replace(structure.root().clone()).is_some() {
                return Err(refused(
                    &leaf.item,
                    None,
                    format_args!("the folder has two structures of `{model}`"),
                ));
            }
        }
        match (pruning, root) {
            (Some(pruning), Some(root)) => leaf = self.saved(leaf, &pruning, &root)?,
            (Some(pruning), None) if self.base.model(&model).is_some() => {
                leaf = self.saved(leaf, &pruning, &Item::entity(&model, &model))?;
            }
            (None, Some(root)) if !root.children.is_empty() => {
                leaf = self.node(&root.named(&leaf.item.name))?
            }
            _ => {}
        }
        self.depth -= 1;
        Ok(leaf)
    }

    fn saved(&mut self, leaf: Node, pruning: &Pruning, root: &Item) -> Result<Node> {
        let root = self.node(root)?;
        let design = root.design(pruning).map_err(|error| refused(&leaf.item, None, error))?;
        Ok(Node { found: Found::Saved(design), children: vec![root], ..leaf })
    }

    fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// Its own name, its model, and its model without type arguments.
fn names_of(item: &Item) -> [&str; 3] {
    [&item.name, &item.model, item.model.split('<').next().unwrap_or_default()]
}

/// The name before an extension, which starts with a digit or `&`.
fn base_name(name: &str) -> Option<&str> {
    let start = name.find(|letter: char| letter.is_ascii_digit() || letter == '&')?;
    Some(name[..start].trim_end_matches(['_', '-'])).filter(|base| !base.is_empty())
}

/// `own`, with the default of `wanted`, and only the values that both allow.
fn narrowed(own: &Variable, wanted: &Variable) -> Variable {
    if own.domain == wanted.domain && own.default == wanted.default {
        return own.clone();
    }
    let set = Set(own.clone());
    let set = match wanted.domain.limits().0 {
        _ if own.domain == wanted.domain => set,
        Limits::Integers([low, high]) | Limits::Floats([low, high]) => {
            set.range((low.clone(), high.clone()))
        }
        Limits::OneOf(values) => set.one_of(values.iter().cloned()),
        Limits::Text => set,
    };
    wanted.default.clone().into_iter().fold(set, Set::default).0
}

fn compare_all(
    children: &[&Item],
    own: &Item,
    path: &str,
    wanted: &mut Vec<(String, Variable)>,
) -> bool {
    children.len() == own.children.len()
        && children
            .iter()
            .zip(&own.children)
            .all(|(child, theirs)| compare(child, theirs, &own.path_of(theirs, path), wanted))
}

/// Whether `item` is `own` but for ranges, defaults and cuts. It notes the variables that differ.
fn compare(item: &Item, own: &Item, path: &str, wanted: &mut Vec<(String, Variable)>) -> bool {
    let is_cut = item.is_open_leaf();
    for variable in item.variables.iter().filter(|it| !own.variables.contains(it)) {
        if !is_optional(own, &variable.name) && !own.variables.iter().any(|it| it.is_like(variable))
        {
            return false;
        }
        wanted.push((join(path, &variable.name), variable.clone()));
    }
    let children: Vec<_> =
        item.children.iter().filter(|it| it.is_entity() || reference(&it.name).is_none()).collect();
    (item.kind, &item.name, &item.model) == (own.kind, &own.name, &own.model)
        && (is_cut
            || (&item.couplings, &item.constraints) == (&own.couplings, &own.constraints)
                && compare_all(&children, own, path, wanted))
}
