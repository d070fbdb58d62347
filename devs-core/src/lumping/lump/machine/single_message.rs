//! Most inputs are a single message, which needs no sorting, no list of classes and no loop.

use crate::kernel::port::set::{BagVisitor, PairVisitor};
use crate::kernel::port::{Bag, Message, Ports};

/// If `ports` hold exactly one message, gives `work` a copy of them.
///
/// `work` is compiled once for each port, knowing that all other bags are empty. So the compiler can
/// fold what it does with them, and often the copy too.
#[inline(always)]
pub(super) fn with_single_message<P: Ports, R>(
    ports: &P,
    work: impl FnMut(&P) -> Option<R>,
) -> Option<R> {
    let mut count = Count(0);
    ports.__visit(&mut count);
    let mut search = Search { ports, work, result: None };
    if count.0 == 1 {
        ports.__visit(&mut search);
    }
    search.result
}

/// Drops bags that have never held more than one message, and so own nothing else. Their destructor
/// is often not inlined, and would then keep them in memory.
#[inline(always)]
pub(super) fn discard(mut ports: impl Ports) {
    ports.__clear();
    std::mem::forget(ports);
}

/// Counts the bags that are not empty.
struct Count(usize);

impl BagVisitor for Count {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bag<T: Message>(&mut self, _: usize, bag: &Bag<T>) {
        self.0 += usize::from(!bag.is_empty());
    }
}

struct Search<'a, P, F, R> {
    ports: &'a P,
    work: F,
    result: Option<R>,
}

impl<P: Ports, F: FnMut(&P) -> Option<R>, R> BagVisitor for Search<'_, P, F, R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        if self.result.is_none() && bag.only().is_some() {
            let mut alone = P::default();
            alone.__pair(self.ports, &mut CopyOnly(port));
            self.result = (self.work)(&alone);
            discard(alone);
        }
    }
}

struct CopyOnly(usize);

impl PairVisitor for CopyOnly {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pair<T: Message>(&mut self, port: usize, own: &mut Bag<T>, other: &Bag<T>) {
        if let Some(only) = other.only().filter(|_| port == self.0) {
            own.send(only.clone());
        }
    }
}
