//! What the input and output maps make of messages: a digest for speed, and a name to store.

use crate::kernel::model::Model;
use crate::kernel::port::Ports;
use crate::kernel::port::set::{ClassVisitor, Kept};
use crate::support::digest;

/// The class of one message: its port and what the port's map keeps of it.
#[derive(Clone, Copy)]
pub(super) struct Class<'a, K: ?Sized> {
    port: usize,
    port_name: &'static str,
    kept: &'a K,
}

impl<K: Kept + ?Sized> Class<'_, K> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn digest(&self) -> u64 {
        // Scrambled by the map's digest already; the factor is odd, and differs for each port.
        self.kept.digest().wrapping_mul(digest::mix(0, self.port as u64) | 1)
    }

    /// `port`, or `port(kept)` if the port has a map.
    pub(super) fn name(&self) -> String {
        match format!("{:?}", self.kept).as_str() {
            "()" => self.port_name.to_owned(),
            kept => format!("{}({kept})", self.port_name),
        }
    }
}

/// The inputs or the outputs of a model, seen through their maps.
pub(super) trait Mapped {
    const PORTS: &'static [&'static str];

    fn classify(&self, visitor: &mut impl ClassVisitor);

    /// A digest of all classes together, whatever their order.
    #[inline(always)]
    fn digest(&self) -> u64 {
        struct Sum(u64);
        impl ClassVisitor for Sum {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn class(&mut self, port: usize, kept: &impl Kept) {
                self.0 = self.0.wrapping_add(Class { port, port_name: "", kept }.digest());
            }
        }
        let mut sum = Sum(0);
        self.classify(&mut sum);
        sum.0
    }

    /// Calls `visit` with each message's class, port by port.
    fn each(&self, visit: impl FnMut(Class<'_, dyn Kept + '_>)) {
        struct Each<F>(F, &'static [&'static str]);
        impl<F: FnMut(Class<'_, dyn Kept + '_>)> ClassVisitor for Each<F> {
            fn class(&mut self, port: usize, kept: &impl Kept) {
                (self.0)(Class { port, port_name: self.1[port], kept });
            }
        }
        self.classify(&mut Each(visit, Self::PORTS));
    }

    /// The names of all classes, sorted and joined by ` + `.
    fn name(&self) -> String {
        let mut names = Vec::new();
        self.each(|class| names.push(class.name()));
        names.sort();
        names.join(" + ")
    }
}

pub(super) struct MappedInput<'a, M: Model>(pub(super) &'a M::Inputs);

impl<M: Model> Mapped for MappedInput<'_, M> {
    const PORTS: &'static [&'static str] = M::Inputs::NAMES;

    #[inline(always)]
    fn classify(&self, visitor: &mut impl ClassVisitor) {
        M::__classify_input(self.0, visitor);
    }
}

pub(super) struct MappedOutput<'a, M: Model>(pub(super) &'a M::Outputs);

impl<M: Model> Mapped for MappedOutput<'_, M> {
    const PORTS: &'static [&'static str] = M::Outputs::NAMES;

    #[inline(always)]
    fn classify(&self, visitor: &mut impl ClassVisitor) {
        M::__classify_output(self.0, visitor);
    }
}
