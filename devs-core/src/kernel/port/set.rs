//! What the derives implement on a model's struct of bags.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};

use super::setter::Setter;
use super::{Bag, Message};
use crate::support::digest;

/// A model's inputs or its outputs: a generated struct with one public [`Bag`] for each port.
///
/// Only the derives implement this trait.
pub trait Ports: Default + Clone + Debug + 'static {
    /// The names of the ports, in the order of their declaration.
    const NAMES: &'static [&'static str];

    /// Whether no port holds a message.
    fn is_empty(&self) -> bool;

    #[doc(hidden)]
    fn __visit(&self, visitor: &mut impl BagVisitor);

    #[doc(hidden)]
    fn __fill(&mut self, visitor: &mut impl FillVisitor);

    /// Visits each bag together with the bag of the same port in `other`.
    #[doc(hidden)]
    fn __pair(&mut self, other: &Self, visitor: &mut impl PairVisitor);

    #[doc(hidden)]
    fn __clear(&mut self);

    /// Offers each input bag, to be given a message from text.
    #[doc(hidden)]
    fn __offer_bags(&mut self, _setter: &mut Setter<'_>) {}
}

/// Reads each bag of a set of ports.
pub trait BagVisitor {
    /// Called for the port with this index.
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>);
}

/// Changes each bag of a set of ports.
pub trait FillVisitor {
    /// Called for the port with this index.
    fn bag<T: Message>(&mut self, port: usize, bag: &mut Bag<T>);
}

/// Works on the bags of one port in two sets.
pub trait PairVisitor {
    /// Called for the port with this index.
    fn pair<T: Message>(&mut self, port: usize, own: &mut Bag<T>, other: &Bag<T>);
}

/// What a state, input or output map gives: a value that can be compared and named.
#[diagnostic::on_unimplemented(
    message = "a lumped model cannot keep a value of type `{Self}`",
    label = "what is kept must be `Hash + Debug`",
    note = "derive both traits, or use `keep = function` to map it to a flag, a class or a rounded number"
)]
pub trait Kept: Debug {
    /// A hash of the value, good within this process.
    fn digest(&self) -> u64;
}

#[diagnostic::do_not_recommend]
impl<T: Hash + Debug + ?Sized> Kept for T {
    #[inline]
    fn digest(&self) -> u64 {
        digest::of_value(self)
    }
}

/// Receives the name and the kept value of each field of a state map.
pub type KeepVisitor<'a> = &'a mut dyn FnMut(&'static str, &dyn Kept);

/// Keeps a value by its `Debug` text, so that a phase need not be `Hash`.
pub struct ByText<'a>(pub &'a dyn Debug);

impl Hash for ByText<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        struct Feed<'a, H>(&'a mut H);
        impl<H: Hasher> fmt::Write for Feed<'_, H> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0.write(text.as_bytes());
                Ok(())
            }
        }
        // Only a faulty `Debug` can fail here, and what it wrote until then still tells it apart.
        let _ = fmt::write(&mut Feed(hasher), format_args!("{:?}", self.0));
    }
}

impl Debug for ByText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Receives, for each message in a set of ports, what the port's map keeps of it.
pub trait ClassVisitor {
    /// Called for a message at the port with this index. A port without a map gives `()`.
    fn class(&mut self, port: usize, kept: &impl Kept);
}

/// The input bags of a group's members.
pub trait Mailboxes<P> {
    /// The bags of the member that a message at `port` is addressed to.
    fn open(&mut self, member: usize, port: &'static str) -> crate::support::error::Result<&mut P>;
}

/// Clones the messages of `source` to the end of the bags of `target`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn append<P: Ports>(target: &mut P, source: &P) {
    struct Append;
    impl PairVisitor for Append {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn pair<T: Message>(&mut self, _: usize, own: &mut Bag<T>, other: &Bag<T>) {
            other.copy_to(own);
        }
    }
    target.__pair(source, &mut Append);
}

/// Adds the number of messages at each port to that port's count.
#[cfg(feature = "lump")]
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn count_messages(ports: &impl Ports, counts: &mut [u64]) {
    struct Count<'a>(&'a mut [u64]);
    impl BagVisitor for Count<'_> {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
            if !bag.is_empty() {
                self.0[port] += bag.len() as u64;
            }
        }
    }
    ports.__visit(&mut Count(counts));
}

/// Calls `visit` with the port's name for each message.
#[cfg(any(feature = "inspect", feature = "lump"))]
pub(crate) fn each_message<P: Ports>(ports: &P, mut visit: impl FnMut(&'static str, &dyn Debug)) {
    struct Each<F>(F);
    impl<F: FnMut(usize, &dyn Debug)> BagVisitor for Each<F> {
        fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
            bag.iter().for_each(|message| (self.0)(port, message));
        }
    }
    ports.__visit(&mut Each(|port: usize, message: &dyn Debug| visit(P::NAMES[port], message)));
}

/// The name and the short message type of each port.
pub(crate) fn signature<P: Ports>() -> Vec<(String, String)> {
    let short = |(name, message): (&str, _)| {
        (name.to_owned(), crate::support::path::short_type_name(message))
    };
    typed_names::<P>().into_iter().map(short).collect()
}

/// The name and the full message type of each port.
pub(crate) fn typed_names<P: Ports>() -> Vec<(&'static str, &'static str)> {
    struct Types(Vec<&'static str>);
    impl BagVisitor for Types {
        fn bag<T: Message>(&mut self, _: usize, _: &Bag<T>) {
            self.0.push(std::any::type_name::<T>());
        }
    }
    let mut types = Types(Vec::new());
    P::default().__visit(&mut types);
    P::NAMES.iter().copied().zip(types.0).collect()
}
