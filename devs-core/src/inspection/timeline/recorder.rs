//! The watcher that turns what models are doing after each transition into spans.

use std::collections::BTreeMap;

use super::Span;
use crate::kernel::model::node::{Node, Reports, Shape};
use crate::kernel::model::watcher::{Event, Sealed};
use crate::kernel::model::{Model, Watcher};
use crate::support::error::Result;
use crate::support::path::{self, Segment};
use crate::support::text::{debug_text, excerpt};
use crate::support::time::Time;

/// The most jobs or processes that one model may show at a time. Each transition looks at them all.
pub(super) const MOST_AT_ONCE: usize = 500;
const LONGEST_NAME: usize = 200;

/// What is held or waited for, whether it is waited for, and by whom.
type Key = (String, bool, String);

#[derive(Default)]
pub(super) struct Recorder {
    pub(super) spans: Vec<Span>,
    pub(super) most_spans: usize,
    /// Why recording has ended early, and when.
    pub(super) cut: Option<(String, Time)>,
    /// For each model, the starts of its open spans. Jobs may look alike, so a key can have several.
    open: BTreeMap<String, BTreeMap<Key, Vec<Time>>>,
    open_spans: usize,
    place: Vec<Segment>,
}

impl Recorder {
    pub(super) fn new(most_spans: usize) -> Self {
        Self { most_spans, ..Self::default() }
    }

    fn look(&mut self, path: String, model: &dyn Reports, now: Time) {
        let (mut present, mut count) = (BTreeMap::<Key, usize>::new(), 0);
        let is_whole = model.activities(&mut |activity| {
            *present
                .entry((activity.what.to_owned(), activity.is_waiting, debug_text(activity.who)))
                .or_default() += 1;
            count += 1;
            (count <= MOST_AT_ONCE).then_some(())
        });
        if is_whole.is_none() {
            self.cut =
                Some((format!("more than {MOST_AT_ONCE} held or waited at once in `{path}`"), now));
        } else if count > 0 || self.open.contains_key(&path) {
            self.update(path, present, now);
        }
        if self.spans.len() + self.open_spans >= self.most_spans {
            self.cut.get_or_insert((format!("it has reached {} spans", self.most_spans), now));
        }
    }

    fn update(&mut self, path: String, present: BTreeMap<Key, usize>, now: Time) {
        let mut open = self.open.remove(&path).unwrap_or_default();
        self.open_spans -= open.values().map(Vec::len).sum::<usize>();
        for (key @ (what, is_waiting, who), starts) in &mut open {
            let ended = starts.len().saturating_sub(present.get(key).copied().unwrap_or(0));
            let what = if path.is_empty() || what.is_empty() {
                format!("{path}{what}")
            } else {
                format!("{path}.{what}")
            };
            let span = |start| Span {
                who: excerpt(who, LONGEST_NAME),
                what: what.clone(),
                is_waiting: *is_waiting,
                start,
                end: now,
            };
            self.spans.extend(starts.drain(..ended).filter(|start| *start < now).map(span));
        }
        open.retain(|_, starts| !starts.is_empty());
        for (key, count) in present {
            open.entry(key).or_default().resize(count, now);
            self.open_spans += count;
        }
        if !open.is_empty() {
            self.open.insert(path, open);
        }
    }

    /// Ends all open spans.
    pub(super) fn close(&mut self, now: Time) {
        for path in self.open.keys().cloned().collect::<Vec<_>>() {
            self.update(path, BTreeMap::new(), now);
        }
    }
}

impl Sealed for Recorder {}

impl Watcher for Recorder {
    fn __attach(&mut self, root: Node<'_>, now: Time, _: bool) -> Result<()> {
        root.walk(|path, node| {
            if let (Shape::Atomic { behavior, .. }, None) = (node.shape(), &self.cut) {
                self.look(path.to_owned(), behavior, now);
            }
        });
        Ok(())
    }

    fn __enter(&mut self, segment: Segment) {
        self.place.push(segment);
    }

    fn __leave(&mut self) {
        self.place.pop();
    }

    fn __after<M: Model>(&mut self, event: &Event<'_, M>) -> Result<()> {
        if M::__IS_ATOMIC
            && self.cut.is_none()
            && let Shape::Atomic { behavior, .. } = event.model.__shape(None)
        {
            self.look(path::join(self.place.iter().copied()), behavior, event.now);
        }
        Ok(())
    }
}
