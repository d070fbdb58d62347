//! The models and functions that a structure can name.

use std::any::type_name;

use super::names::rust_type;
use crate::kernel::model::Model;
use crate::kernel::model::component::PortTypes;
use crate::modelling::entity::origin::{Making, RustModel};
use crate::modelling::entity::{Entity, Folder, listed};

/// The Rust types that the leaves of a structure stand for, and the functions of its translations,
/// each under a name. [`model_base!`](crate::model_base) makes one.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ModelBase {
    pub(super) models: Vec<(&'static str, RustModel)>,
    pub(super) functions: Vec<BaseFunction>,
    pub(super) folder: Option<Folder>,
}

#[derive(Clone, Debug)]
pub(super) struct BaseFunction {
    pub(super) name: &'static str,
    pub(super) rust: &'static str,
    /// Of the message and of the result.
    pub(super) types: [String; 2],
}

impl ModelBase {
    /// An empty base, which will do for a structure that was read from types.
    pub fn new() -> Self {
        Self::default()
    }

    #[doc(hidden)]
    pub fn __entity<E: Entity>(self, name: &'static str, spelled: &str) -> Self {
        self.with::<E>(name, spelled, Making::Entity(E::__describe))
    }

    #[doc(hidden)]
    pub fn __made<M: Model>(self, name: &'static str, spelled: &str, init: &'static str) -> Self {
        self.with::<M>(name, spelled, Making::Init(init))
    }

    #[doc(hidden)]
    pub fn __function<A, B>(
        mut self,
        name: &'static str,
        rust: &'static str,
        _: impl Fn(&A) -> B,
    ) -> Self {
        let types = [type_name::<A>(), type_name::<B>()].map(rust_type);
        self.functions.push(BaseFunction { name: name.trim_matches('"'), rust, types });
        self
    }

    fn with<M: Model>(mut self, name: &'static str, spelled: &str, making: Making) -> Self {
        let model = RustModel { spelled: spelled.to_owned(), ports: PortTypes::of::<M>, making };
        self.models.push((name.trim_matches('"'), model));
        self
    }

    pub(super) fn model(&self, name: &str) -> Option<&RustModel> {
        self.models.iter().find(|(own, _)| *own == name).map(|(_, model)| model)
    }

    pub(super) fn model_names(&self) -> String {
        listed(self.models.iter().map(|(name, _)| format!("`{name}`")), ", ")
    }
}

/// Makes a [`ModelBase`](crate::entity::ModelBase) of entries that commas separate.
///
/// | Entry | Means |
/// |---|---|
/// | `Counter` | The leaf `Counter` is the type of that name, which derives `Entity` |
/// | `Clerk: Counter` | The same under another name |
/// | `Door: Generator = Generator::poisson(rate)?` | Any model, and how to make it. The expression may use `?` and the variables of the leaf and of the entities around it |
/// | `fn urgent = \|job: &Job\| job.id % 10 == 0` | A function for a translation such as `filter(urgent)` |
///
/// A name that is no identifier goes in quotes. Types and expressions are copied into the generated
/// source as they are written here.
#[macro_export]
macro_rules! model_base {
    (@ $base:expr;) => { $base };
    (@ $base:expr; fn $name:tt = $function:expr $(, $($rest:tt)*)?) => {
        $crate::model_base!(@ $base.__function(::core::stringify!($name), ::core::stringify!($function), $function); $($($rest)*)?)
    };
    (@ $base:expr; $name:tt: $model:ty = $init:expr $(, $($rest:tt)*)?) => {
        $crate::model_base!(@ $base.__made::<$model>(::core::stringify!($name), ::core::stringify!($model), ::core::stringify!($init)); $($($rest)*)?)
    };
    (@ $base:expr; $name:tt: $model:ty $(, $($rest:tt)*)?) => {
        $crate::model_base!(@ $base.__entity::<$model>(::core::stringify!($name), ::core::stringify!($model)); $($($rest)*)?)
    };
    (@ $base:expr; $name:ident $(, $($rest:tt)*)?) => {
        $crate::model_base!(@ $base; $name: $name $(, $($rest)*)?)
    };
    (@ $($malformed:tt)*) => {
        ::core::compile_error!("an entry is `Type`, `Name: Type`, `Name: Type = expression` or `fn name = function`")
    };
    ($($entries:tt)*) => { $crate::model_base!(@ $crate::entity::ModelBase::new(); $($entries)*) };
}
