//! The modeller's closures, which run while fitting and go into the generated source as text.

use std::fmt;

use devs_core::__private::v2::Hooks;
use devs_core::{Message, Time};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A closure together with its source text. [`code!`](crate::code!) makes one.
#[derive(Clone, Copy)]
pub struct Code<F> {
    text: &'static str,
    function: F,
}

/// Wraps a closure for [`Lump::feature`](crate::Lump::feature) or
/// [`Lump::respond`](crate::Lump::respond), so that it can be copied into the generated source.
///
/// Give the types of its parameters. It can capture no variable, and all that it names must also be in
/// scope where the lumped model is included.
///
/// ```
/// use devs_core::frame::Job;
/// use devs_lump_gen::{Lump, code};
///
/// let lump = Lump::new("LumpedDisks").feature("disk", code!(|job: &Job| job.serial % 4));
/// ```
#[macro_export]
macro_rules! code {
    ($closure:expr $(,)?) => {
        $crate::Code::__new(::core::stringify!($closure), $closure)
    };
}

impl<F> Code<F> {
    #[doc(hidden)]
    pub fn __new(text: &'static str, function: F) -> Self {
        const {
            assert!(
                size_of::<F>() == 0,
                "the closure in `code!` goes into generated source, so it cannot capture variables"
            )
        };
        Self { text, function }
    }
}

impl<F> fmt::Debug for Code<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text)
    }
}

/// All the code that a [`Lump`](crate::Lump) was given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub(crate) hooks: Hooks,
    /// The name and the text of each.
    pub(crate) features: Vec<(String, &'static str)>,
    pub(crate) responses: Vec<&'static str>,
}

impl Given {
    pub(crate) fn add_feature<J: Message, V: Serialize + 'static>(
        &mut self,
        name: String,
        code: Code<impl Fn(&J) -> V + Send + Sync + 'static>,
    ) {
        self.hooks = std::mem::take(&mut self.hooks).feature(&name, code.function);
        self.features.push((name, code.text));
    }

    pub(crate) fn add_response<Q: Message + Serialize + DeserializeOwned, R: Message>(
        &mut self,
        code: Code<impl Fn(&Q, &R, Time) -> R + Send + Sync + 'static>,
    ) {
        self.hooks = std::mem::take(&mut self.hooks).respond(code.function);
        self.responses.push(code.text);
    }

    pub(crate) fn has_features(&self) -> bool {
        !self.features.is_empty()
    }

    pub(crate) fn has_response(&self) -> bool {
        !self.responses.is_empty()
    }
}
