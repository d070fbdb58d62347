//! One run of a program, as a child process that cannot outlive this one.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Between two looks at a child lies this part of the time that it has run, which bounds what waiting adds.
const WAITING_PART: u32 = 100;
const WAITS: [Duration; 2] = [Duration::from_micros(200), Duration::from_millis(50)];

/// Runs it to its end, and gives the seconds that it took, or else what went wrong.
pub(super) fn run(
    words: &[OsString],
    errors: File,
    timeout: Duration,
    is_cancelled: &AtomicBool,
) -> Result<f64, String> {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).stdin(Stdio::null()).stdout(Stdio::null()).stderr(errors);
    let _watchdog = Watchdog::over(&mut command)
        .map_err(|error| format!("the process that would stop it cannot be started: {error}"))?;
    let began = Instant::now();
    let mut child = command.spawn().map_err(|error| format!("it cannot be started: {error}"))?;
    let cause = loop {
        let taken = began.elapsed();
        match child.try_wait() {
            Ok(Some(status)) if status.success() => return Ok(taken.as_secs_f64()),
            Ok(Some(status)) => return Err(format!("it ended with {status}")),
            Err(error) => break format!("it cannot be waited for: {error}"),
            _ if taken > timeout => {
                break format!("it was stopped at the timeout of {} s", timeout.as_secs_f64());
            }
            _ if is_cancelled.load(Ordering::Relaxed) => break "another run failed".to_owned(),
            _ => std::thread::sleep((taken / WAITING_PART).clamp(WAITS[0], WAITS[1])),
        }
    };
    // It may have ended by now, which is as good.
    let _ = child.kill().and_then(|()| child.wait());
    Err(cause)
}

/// A process that shares a group with the program and with all that the program starts. It kills that
/// group when its input closes, which the system does for us however this process ends.
struct Watchdog(Option<Child>);

impl Watchdog {
    #[cfg(unix)]
    fn over(program: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let mut command = Command::new("/bin/sh");
        command.args(["-c", "trap '' HUP INT TERM; read line; kill -s KILL 0"]).process_group(0);
        let child =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        program.process_group(child.id().cast_signed());
        Ok(Self(Some(child)))
    }

    #[cfg(not(unix))]
    fn over(_: &mut Command) -> io::Result<Self> {
        Ok(Self(None))
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Waiting closes its input first. It ends by its own signal, so its status tells nothing.
        let _ = self.0.as_mut().map(Child::wait);
    }
}
