use std::collections::VecDeque;
use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::task::{Poll, ready};

use super::interrupt::Outcome;
use super::pool::{Sort, Turn};
use super::ticket::Kind;
use super::world::{World, misuse, with, with_own};
use crate::support::error::ErrorKind;

/// Items that processes put in and get out, first in first out.
///
/// ```
/// use devs_core::Simulator;
/// use devs_core::process::*;
///
/// async fn kitchen() -> Outcome {
///     let orders = Store::new("orders");
///     for dish in ["soup", "fish", "salad"] {
///         orders.put(dish).await?;
///     }
///     assert_eq!(orders.get_where(|dish| dish.len() == 5).await?, "salad");
///     assert_eq!(orders.get().await?, "soup");
///     assert_eq!(orders.len(), 1);
///     Ok(())
/// }
///
/// Simulator::new(Processes::new(kitchen))?.run()?;
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// | Measure | Meaning |
/// |---|---|
/// | `NAME.level_mean` | The mean number of items |
/// | `NAME.utilization` | With a capacity: that as a share of it |
/// | `NAME.length_mean` | The mean number of processes that wait to get |
/// | `NAME.wait_mean` | The mean wait of those that got an item |
pub struct Store<T> {
    world: u32,
    pool: u32,
    items: PhantomData<fn(T) -> T>,
}

impl<T: 'static> Store<T> {
    /// An empty store without a bound. Its name must be new within the model.
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        with(|world| Self::add(world, name, Sort::Store, f64::INFINITY))
    }

    /// An empty store with room for so many items, at least one.
    pub fn with_capacity(name: impl Into<String>, capacity: usize) -> Self {
        let name = name.into();
        with(|world| {
            if capacity == 0 {
                world.fail(
                    ErrorKind::Setting,
                    format_args!("the store {name:?} needs room for at least one item"),
                );
            }
            Self::add(world, name, Sort::Store, capacity as f64)
        })
    }

    pub(super) fn add(world: &mut World, name: String, sort: Sort, capacity: f64) -> Self {
        Self::at(
            world.id,
            world.add_pool(name, sort, [0.0, capacity], Some(Box::new(VecDeque::<T>::new()))),
        )
    }

    pub(super) fn at(world: u32, pool: u32) -> Self {
        Self { world, pool, items: PhantomData }
    }

    /// Waits for room, and puts the item in. If the wait is cut short, the item is dropped.
    #[inline(always)]
    #[must_use = "nothing is put until this is awaited"]
    pub fn put(self, item: T) -> impl Future<Output = Outcome> {
        let (mut turn, mut item) = (Turn::new(self.world, self.pool, Kind::Put), Some(item));
        poll_fn(
            #[inline(always)]
            move |_| {
                with_own(
                    self.world,
                    #[inline(always)]
                    |world| {
                        ready!(turn.poll(world, 1.0))?;
                        if let Some(item) = item.take() {
                            self.items(world).push_back(item);
                            turn.take(world, 1.0);
                        }
                        Poll::Ready(Ok(()))
                    },
                )
            },
        )
    }

    /// Waits for an item, and takes the first.
    #[inline(always)]
    #[must_use = "nothing is taken until this is awaited"]
    pub fn get(self) -> impl Future<Output = Outcome<T>> {
        let mut turn = Turn::new(self.world, self.pool, Kind::Get);
        poll_fn(
            #[inline(always)]
            move |_| {
                with_own(
                    self.world,
                    #[inline(always)]
                    |world| {
                        ready!(turn.poll(world, 1.0))?;
                        turn.take(world, 1.0);
                        self.items(world)
                            .pop_front()
                            .map_or(Poll::Pending, |item| Poll::Ready(Ok(item)))
                    },
                )
            },
        )
    }

    /// Waits for an item that `filter` accepts, and takes the first such. Meanwhile those behind it
    /// may take others. The filter is asked again only when an item is put in.
    #[must_use = "nothing is taken until this is awaited"]
    pub fn get_where(self, mut filter: impl FnMut(&T) -> bool) -> impl Future<Output = Outcome<T>> {
        let mut turn = Turn::new(self.world, self.pool, Kind::Get);
        poll_fn(move |_| {
            ready!(with_own(self.world, |world| turn.poll(world, 1.0)))?;
            let mut items = with(|world| std::mem::take(self.items(world)));
            let found = items.iter().position(&mut filter).and_then(|index| items.remove(index));
            with(|world| {
                *self.items(world) = items;
                if found.is_some() { turn.take(world, 1.0) } else { turn.pass(world) }
            });
            found.map_or(Poll::Pending, |item| Poll::Ready(Ok(item)))
        })
    }

    /// The number of items.
    pub fn len(self) -> usize {
        with_own(self.world, |world| world.read_level(self.pool)) as usize
    }

    /// Whether there is no item.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// Adds a message at a port.
    pub(super) fn deliver(self, world: &mut World, item: T) {
        self.items(world).push_back(item);
        world.change_level(self.pool, Kind::Put, 1.0);
    }

    #[inline(always)]
    fn items(self, world: &mut World) -> &mut VecDeque<T> {
        let items =
            world.pools[self.pool as usize].items.as_mut().and_then(|items| items.downcast_mut());
        items.unwrap_or_else(|| misuse("a store has items of one type"))
    }
}

impl<T> Clone for Store<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Store<T> {}

impl<T> fmt::Debug for Store<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Store").field(&self.pool).finish()
    }
}
