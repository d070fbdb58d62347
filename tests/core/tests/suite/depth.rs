//! The limit on nesting.

use devs_core::prelude::*;
use devs_core::{ErrorKind, MAX_DEPTH};

use crate::parts::{Ticker, ticks, time};

#[derive(Coupled)]
#[devs(like = Ticker)]
#[couple([inner.tick, ticker.tick] -> self.tick)]
pub(crate) struct Shell {
    inner: Option<Box<Shell>>,
    ticker: Option<Ticker>,
}

/// A model whose one ticker is this deep.
pub(crate) fn nested(depth: usize) -> Shell {
    let innermost = Shell { inner: None, ticker: Some(Ticker::new(1.0, 1)) };
    (1..depth).fold(innermost, |inner, _| Shell { inner: Some(Box::new(inner)), ticker: None })
}

/// Runs `test` with the stack that a main thread has on Linux and macOS.
pub(crate) fn on_a_main_stack(test: fn()) {
    std::thread::Builder::new().stack_size(8 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn the_deepest_model_runs() {
    on_a_main_stack(|| {
        let mut sim = Simulator::new(nested(MAX_DEPTH)).unwrap();
        assert_eq!(ticks(&mut sim, 5.0), [(time(1.0), 1)]);
    });
}

#[test]
fn a_deeper_model_is_refused_in_a_short_message() {
    on_a_main_stack(|| {
        for depth in [MAX_DEPTH + 1, 1_000_000] {
            let error = Simulator::new(nested(depth)).unwrap_err();
            let message = error.to_string();
            assert_eq!(error.kind(), ErrorKind::Limit);
            assert!(
                message.ends_with("nested more than 2048 deep") && message.len() < 200,
                "{message}"
            );
        }
    });
}
