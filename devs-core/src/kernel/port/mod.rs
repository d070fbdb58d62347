//! Messages, the bags that hold them, and a model's set of ports.

mod bag;
pub(crate) mod link;
pub(crate) mod set;
pub(crate) mod setter;
#[cfg(feature = "serde")]
pub(crate) mod stored;

use std::fmt::Debug;

pub use bag::{Bag, BagIter};
pub use set::Ports;
#[cfg(feature = "serde")]
pub use stored::StorablePorts;

/// A value that can travel between ports: anything that is `Clone + Debug + 'static`.
///
/// It is cloned where a port feeds several others, and printed in the event log.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be sent through a port",
    label = "a message must be `Clone + Debug + 'static`",
    note = "add `#[derive(Clone, Debug)]` to the type, or the bound `Message` to the type parameter"
)]
pub trait Message: Clone + Debug + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Debug + 'static> Message for T {}
