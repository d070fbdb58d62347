//! The ways to find out, between the station's own `start` and `stop`, that its packet is damaged.

use devs_core::prelude::*;

#[derive(Entity, Alternatives, Clone)]
pub enum Detection {
    #[devs(name = "listen-and-compare")]
    ListenAndCompare(ListenAndCompare),
    #[devs(name = "error-check")]
    ErrorCheck(ErrorCheck),
}

/// Compares what it hears with what is sent, and so knows of a collision as soon as that is sensed.
#[derive(Entity, Atomic, Clone)]
#[devs(input(start: (), stop: (), collision: ()), output(detected: ()))]
pub struct ListenAndCompare {
    #[devs(keep)]
    is_watching: bool,
}

/// Reads the packet back in blocks, and knows of a collision when a block's checksum fails.
#[derive(Entity, Atomic, Clone)]
#[devs(like = ListenAndCompare)]
pub struct ErrorCheck {
    /// The length of a block
    #[devs(default = 100, range = 1..)]
    block: u32,
    #[devs(keep = Option::is_some)]
    started: Option<Time>,
}

impl Behavior for ListenAndCompare {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        let watches = (self.is_watching || !input.start.is_empty()) && input.stop.is_empty();
        let detects = watches && !input.collision.is_empty();
        self.is_watching = watches && !detects;
        if detects { Next::now() } else { Next::never() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.detected.send(());
    }
}

impl Behavior for ErrorCheck {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        if !input.stop.is_empty() {
            self.started = None;
            return Next::never();
        }
        self.started = input.start.first().map(|()| cx.now()).or(self.started);
        let Some(started) = self.started.take_if(|_| !input.collision.is_empty()) else {
            return Next::unchanged();
        };
        let block = f64::from(self.block);
        Next::after(block - (cx.now() - started).as_f64() % block)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.detected.send(());
    }
}
