//! Waiting for the first or for all of several things.
//!
//! Each takes any wait, and any `async` block or function that gives an [`Outcome`]. An interrupt goes
//! to the first of them that is still waiting, and ends the whole unless that one handles it.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use super::interrupt::Outcome;
use super::{fail, hold};
use crate::support::time::IntoTime;

/// Which of two waits came [`first`], with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Either<A, B> {
    /// The one that was named first.
    Left(A),
    /// The other.
    Right(B),
}

/// Waits for the first of two things, and withdraws the other. If both have come when the process has
/// its turn, the left one counts.
///
/// # Errors
/// If the process is interrupted.
pub async fn first<A, B>(
    left: impl IntoFuture<Output = Outcome<A>>,
    right: impl IntoFuture<Output = Outcome<B>>,
) -> Outcome<Either<A, B>> {
    let (mut left, mut right) = (pin!(left.into_future()), pin!(right.into_future()));
    poll_fn(|cx| match left.as_mut().poll(cx) {
        Poll::Pending => right.as_mut().poll(cx).map_ok(Either::Right),
        ready => ready.map_ok(Either::Left),
    })
    .await
}

/// Waits for something for at most `patience`. It gives `None` if that runs out, and withdraws the wait.
///
/// # Errors
/// If the process is interrupted.
pub async fn within<T>(
    patience: impl IntoTime,
    wait: impl IntoFuture<Output = Outcome<T>>,
) -> Outcome<Option<T>> {
    // The zero hold lets all else that is due at that instant come first.
    let patience = hold(patience);
    let runs_out = async {
        patience.await?;
        hold(0).await
    };
    Ok(if let Either::Left(value) = first(wait, runs_out).await? { Some(value) } else { None })
}

/// Waits for two things at the same time, until both have come.
///
/// Two requests that are awaited so are granted one by one. [`Request::and`](super::Request::and)
/// takes them together.
///
/// # Errors
/// If the process is interrupted.
pub async fn both<A, B>(
    left: impl IntoFuture<Output = Outcome<A>>,
    right: impl IntoFuture<Output = Outcome<B>>,
) -> Outcome<(A, B)> {
    let (mut left, mut right) = (pin!(left.into_future()), pin!(right.into_future()));
    match first(left.as_mut(), right.as_mut()).await? {
        Either::Left(value) => Ok((value, right.await?)),
        Either::Right(value) => Ok((left.await?, value)),
    }
}

/// As [`first`], for any number of waits of one type. It gives the index and the value of the first.
///
/// # Errors
/// If the process is interrupted. Giving no wait fails the run.
pub async fn first_of<T>(
    waits: impl IntoIterator<Item: IntoFuture<Output = Outcome<T>>>,
) -> Outcome<(usize, T)> {
    let mut waits: Vec<_> = waits.into_iter().map(|wait| Box::pin(wait.into_future())).collect();
    if waits.is_empty() {
        return Err(fail("`first_of` was given nothing to wait for"));
    }
    poll_fn(|cx| {
        let mut each = waits
            .iter_mut()
            .enumerate()
            .map(|(index, wait)| wait.as_mut().poll(cx).map_ok(|value| (index, value)));
        each.find(Poll::is_ready).unwrap_or(Poll::Pending)
    })
    .await
}

/// As [`both`], for any number of waits of one type. It gives their values in their order.
///
/// # Errors
/// If the process is interrupted.
pub async fn all_of<T>(
    waits: impl IntoIterator<Item: IntoFuture<Output = Outcome<T>>>,
) -> Outcome<Vec<T>> {
    let mut waits: Vec<_> =
        waits.into_iter().map(|wait| Either::Left(Box::pin(wait.into_future()))).collect();
    poll_fn(|cx| -> Poll<Outcome> {
        for wait in &mut waits {
            if let Either::Left(future) = wait
                && let Poll::Ready(value) = future.as_mut().poll(cx)?
            {
                *wait = Either::Right(value);
            }
        }
        if waits.iter().any(|wait| matches!(wait, Either::Left(_))) {
            Poll::Pending
        } else {
            Poll::Ready(Ok(()))
        }
    })
    .await?;
    Ok(waits
        .into_iter()
        .filter_map(|wait| if let Either::Right(value) = wait { Some(value) } else { None })
        .collect())
}
