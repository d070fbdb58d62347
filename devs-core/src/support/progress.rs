//! A line on standard error that shows how long work is getting on.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that is over sooner shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

/// Work within other work leaves the line to the outer one.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// It draws only on a terminal, and clears its line when it is dropped.
#[derive(Debug)]
pub struct Progress {
    bar: ProgressBar,
    /// Dropping the sender ends the thread that draws.
    drawer: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// Begins to show this activity, such as `validating`.
    pub fn new(activity: &str) -> Self {
        let mut progress = Self::hidden();
        progress.begin(activity);
        if std::io::stderr().is_terminal() && !IS_TAKEN.swap(true, Ordering::Relaxed) {
            let ((sender, receiver), bar) = (mpsc::channel(), progress.bar.clone());
            let draw = move || {
                let goes_on = |wait| receiver.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
                if goes_on(PATIENCE) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while goes_on(TICK) {
                        bar.tick();
                    }
                    bar.finish_and_clear();
                }
                IS_TAKEN.store(false, Ordering::Relaxed);
            };
            progress.drawer = thread::Builder::new().spawn(draw).ok().map(|it| (sender, it));
        }
        progress
    }

    /// One that never draws.
    pub fn hidden() -> Self {
        Self {
            bar: ProgressBar::with_draw_target(Some(0), ProgressDrawTarget::hidden()),
            drawer: None,
        }
    }

    /// Names what is being done now, for work whose length is not known.
    pub fn begin(&self, activity: &str) {
        self.style("{spinner} {msg}, {elapsed} so far");
        self.bar.set_message(activity.to_owned());
    }

    /// Adds to the number of runs that are to be made.
    pub fn expect(&self, runs: u64) {
        self.style("{msg} {wide_bar} {pos}/{len} runs, {eta} left");
        self.bar.inc_length(runs);
    }

    /// Counts one of them.
    pub fn count(&self) {
        self.bar.inc(1);
    }

    fn style(&self, template: &str) {
        ProgressStyle::with_template(template).into_iter().for_each(|it| self.bar.set_style(it));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.drawer.take() {
            drop(sender);
            // The line must be gone before results are printed. A panic there loses only the line.
            let _ = thread.join();
        }
    }
}
