//! Measures that are kept for each class of job.

use super::{Rule, bad_setting};
use crate::kernel::model::Context;
use crate::support::error::Result;

/// Each class's name, with a `T` that measures it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Classes<T>(pub(crate) Vec<(String, T)>);

impl<T: Default> Classes<T> {
    pub(crate) fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(names.into_iter().map(|name| (name.into(), T::default())).collect())
    }

    pub(crate) fn check(&self) -> Result<()> {
        let mut seen = std::collections::HashSet::new();
        match self.0.iter().find(|(name, _)| !seen.insert(name)) {
            Some((name, _)) => Err(bad_setting(format_args!("two classes are called {name:?}"))),
            None => Ok(()),
        }
    }

    /// The class that `rule` gives a job.
    pub(crate) fn of<J>(
        &self,
        job: &J,
        rule: &mut impl Rule<J, usize>,
        cx: &mut Context,
    ) -> Result<usize> {
        let (class, count) = (rule.apply(job, cx)?, self.0.len());
        if class >= count {
            return Err(bad_setting(format_args!(
                "a job is of class {class}, and there are {count} classes, counted from 0"
            )));
        }
        Ok(class)
    }

    pub(crate) fn get_mut(&mut self, class: usize) -> Option<&mut T> {
        self.0.get_mut(class).map(|(_, own)| own)
    }
}
