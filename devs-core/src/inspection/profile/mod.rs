//! What each component costs in a run, and which is worth lumping. Needs the Cargo feature `inspect`.
//!
//! ```
//! use devs_core::blocks::Delay;
//! use devs_core::frame::{Generator, Job};
//! use devs_core::prelude::*;
//! use devs_core::profile::{Applies, Profile};
//!
//! #[derive(Wiring)]
//! #[devs(member = Delay<Job, Time>)]
//! #[couple(member.done -> neighbor.job)]
//! struct Onward;
//!
//! #[derive(Coupled)]
//! #[couple(source.job -> line.job)]
//! struct Plant {
//!     source: Generator,
//!     line: Network<Delay<Job, Time>, Onward>,
//! }
//!
//! let line = Network::line(vec![Delay::new(Time::new(1)?); 50]);
//! let profile = Profile::of(Simulator::new(Plant { source: Generator::poisson(0.2)?, line })?, 5_000)?;
//! println!("{profile}");
//!
//! // Each job enters and leaves 50 stages.
//! let line = profile.component("line").unwrap();
//! assert_eq!(line.applies, Applies::Jobs);
//! assert!((line.inner_per_event.unwrap() - 50.0).abs() < 5.0);
//! # Ok::<(), devs_core::Error>(())
//! ```

mod meter;

use std::fmt;
use std::time::Instant;

use serde::Serialize;

use crate::kernel::engine::{Simulator, Stop};
use crate::kernel::model::{Model, Watcher};
use crate::support::error::Result;
use crate::support::text::table;
use crate::support::time::{IntoTime, Time};
use meter::{Account, Meter};

/// Stretches of so many steps are watched and unwatched in turns. The unwatched ones show what a step
/// really costs, and so what watching adds.
const STRETCHES: [u64; 2] = [768, 256];
/// About what a lumped model takes for each message at its ports.
const LUMPED_SECONDS: f64 = if cfg!(debug_assertions) { 1.5e-6 } else { 8e-8 };
/// Below this speed-up of the whole model, lumping is not worth its errors.
const WORTHWHILE: f64 = 1.5;
const MOST_SHOWN: usize = 30;

/// Where the time of one run went.
///
/// `Display` gives a table and a recommendation, and serde the same as data. Counts are the same in
/// each run with these settings, and times are not.
#[derive(Clone, Debug, Serialize)]
pub struct Profile {
    steps: u64,
    seconds: f64,
    components: Vec<ComponentCost>,
}

/// One component in a [`Profile`]. All members of a group count as one, with a path such as `cpus[*]`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComponentCost {
    /// Its path.
    pub path: String,
    /// The name of its type.
    pub model: String,
    /// The share of the run's time that was spent in it and below it.
    pub share: f64,
    /// The transitions inside it for each message at its ports, if there was a message.
    pub inner_per_event: Option<f64>,
    /// Which methods of lumping its messages allow.
    pub applies: Applies,
    /// How many times as fast the whole model should run with this component lumped, if a method may apply.
    pub speedup: Option<f64>,
}

/// Which methods of lumping apply to a component, as far as its ports show. Only a fit tells for sure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Applies {
    /// What leaves is what came in, so the methods for jobs apply.
    Jobs,
    /// At most as much leaves as came in, but changed. The methods for jobs apply if each output belongs
    /// to one input, as a response does to its request.
    ChangedJobs,
    /// It is a `Broadcast` of like members, which `population` takes unless they are coupled to each other.
    Population,
    /// Its messages are no jobs. `phase` applies if it has few states.
    Phase,
    /// It sent nothing, so a lumped model would have nothing to reproduce.
    Nothing,
}

impl Profile {
    /// Runs `simulator` until that time, or until it is passive or stops, and times its components.
    ///
    /// # Errors
    /// If the run fails.
    pub fn of<M: Model>(simulator: Simulator<M>, until: impl IntoTime) -> Result<Self> {
        Self::within(simulator, until.into_time()?, u64::MAX)
    }

    pub(crate) fn within<M: Model>(
        mut simulator: Simulator<M>,
        until: Time,
        most_steps: u64,
    ) -> Result<Self> {
        let mut meter = Meter::new(simulator.root());
        let (mut steps, mut unwatched_seconds, mut goes_on) = ([0, 0], 0.0, true);
        while goes_on && steps[0] + steps[1] < most_steps {
            meter.last_reading = Instant::now();
            let mut watched = simulator.swap_watcher(meter).0;
            goes_on = stretch(&mut watched, until, STRETCHES[0], &mut steps[0])?;
            (simulator, meter) = watched.swap_watcher(());
            meter.read_clock();
            goes_on = goes_on && stretch(&mut simulator, until, STRETCHES[1], &mut steps[1])?;
            unwatched_seconds += meter.last_reading.elapsed().as_secs_f64();
        }
        Ok(Self::from_accounts(meter.accounts, steps, unwatched_seconds))
    }

    fn from_accounts(
        mut accounts: Vec<Account>,
        [watched, unwatched]: [u64; 2],
        unwatched_seconds: f64,
    ) -> Self {
        let sum = |of: fn(&Account) -> f64| accounts.iter().map(of).sum::<f64>();
        let (measured, readings) = (sum(|it| it.seconds), sum(|it| it.readings));
        let real = if unwatched > 0 {
            (unwatched_seconds * watched as f64 / unwatched as f64).min(measured)
        } else {
            measured
        };
        // What watching added is taken off evenly. No component gets less than its part of a tenth.
        for Account { seconds, readings: own, .. } in &mut accounts {
            *seconds =
                (*seconds - (measured - real) * *own / readings).max(0.1 * real * *own / readings);
        }
        for index in (1..accounts.len()).rev() {
            let Account { parent, seconds, transitions, .. } = accounts[index];
            accounts[parent].seconds += seconds;
            accounts[parent].transitions += transitions;
        }
        let total = accounts[0].seconds.max(f64::MIN_POSITIVE);
        let cost = |account: Account| {
            let (share, events, applies) = (
                account.seconds / total,
                (account.received + account.sent) as f64,
                applies(&account),
            );
            ComponentCost {
                share,
                inner_per_event: (events > 0.0).then(|| account.transitions as f64 / events),
                applies,
                speedup: (applies != Applies::Nothing)
                    .then(|| 1.0 / (1.0 - share + events * LUMPED_SECONDS / real)),
                path: account.path,
                model: account.model,
            }
        };
        let mut components: Vec<_> = accounts.into_iter().skip(1).map(cost).collect();
        components.sort_by(|a, b| b.share.total_cmp(&a.share));
        let steps = watched + unwatched;
        Self { steps, seconds: real * steps as f64 / watched.max(1) as f64, components }
    }

    /// Every component, the costliest first.
    pub fn components(&self) -> &[ComponentCost] {
        &self.components
    }

    /// The component with this path.
    pub fn component(&self, path: &str) -> Option<&ComponentCost> {
        self.components.iter().find(|component| component.path == path)
    }

    /// The component whose lumping should gain most, unless none would make the whole model 1.5 times as fast.
    pub fn worth_lumping(&self) -> Option<&ComponentCost> {
        let gain = |component: &&ComponentCost| component.speedup.unwrap_or(0.0);
        // A component that only `phase` might take is the last resort.
        let order =
            |component: &&ComponentCost| (component.applies != Applies::Phase, gain(component));
        let worthwhile = self.components.iter().filter(|component| gain(component) >= WORTHWHILE);
        worthwhile
            .max_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal))
    }

    pub(crate) const HEADER: [&str; 6] =
        ["component", "type", "share of time", "inner events per port event", "method", "speed-up"];

    pub(crate) fn rows(&self) -> impl Iterator<Item = [String; 6]> {
        let number =
            |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.1}"));
        self.components.iter().map(move |it| {
            let (model, share) =
                (crate::support::text::excerpt(&it.model, 30), format!("{:.1}%", 100.0 * it.share));
            [
                it.path.clone(),
                model,
                share,
                number(it.inner_per_event),
                it.applies.to_string(),
                number(it.speedup),
            ]
        })
    }

    pub(crate) fn advice(&self) -> String {
        let advice = match self.worth_lumping() {
            Some(ComponentCost { path, applies, speedup, .. }) => {
                let gain = format!(
                    "the whole model should run about {:.1} times as fast",
                    speedup.unwrap_or(1.0)
                );
                match applies {
                    Applies::ChangedJobs => format!(
                        "Lump `{path}`, if each of its outputs belongs to one input: {gain}."
                    ),
                    Applies::Phase => format!(
                        "Only `phase` applies to `{path}`, and only if it has few states; then {gain}."
                    ),
                    _ => format!("Lump `{path}`: {gain}."),
                }
            }
            None => format!(
                "Nothing is worth lumping: no component would make the whole model {WORTHWHILE} times as fast."
            ),
        };
        let caveat = if cfg!(debug_assertions) {
            " This is a debug build; profile with `--release`."
        } else {
            ""
        };
        format!("{} steps in {:.3} s. {advice}{caveat}", self.steps, self.seconds)
    }
}

/// Takes up to `steps` steps, counts them, and tells whether the run goes on.
fn stretch<M: Model, W: Watcher>(
    simulator: &mut Simulator<M, W>,
    until: Time,
    steps: u64,
    count: &mut u64,
) -> Result<bool> {
    let end = *count + steps;
    let stop = simulator.drive_to(until, |_, _, _| {
        *count += 1;
        (*count == end).then_some(Stop::Steps)
    });
    Ok(stop? == Stop::Steps)
}

fn applies(Account { received, sent, sampled, handed_on, is_crowd, .. }: &Account) -> Applies {
    let sends_no_more = 10 * sent <= 11 * received;
    // A quarter of the inputs come while nothing watches, so not all outputs can be recognised.
    let is_handed_on = 2 * handed_on > *sampled;
    match (*sent, sends_no_more, is_handed_on, *is_crowd) {
        (0, ..) => Applies::Nothing,
        (_, true, true, _) => Applies::Jobs,
        (.., true) => Applies::Population,
        (_, true, ..) => Applies::ChangedJobs,
        _ => Applies::Phase,
    }
}

impl fmt::Display for Applies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Jobs => "those for jobs",
            Self::ChangedJobs => "those for jobs, if outputs are responses",
            Self::Population => "population",
            Self::Phase => "phase, if it has few states",
            Self::Nothing => "none: it sends nothing",
        })
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&table(
            [Self::HEADER.map(str::to_owned)].into_iter().chain(self.rows().take(MOST_SHOWN)),
        ))?;
        if let more @ 1.. = self.components.len().saturating_sub(MOST_SHOWN) {
            writeln!(f, "and {more} cheaper components")?;
        }
        write!(f, "\n{}", self.advice())
    }
}
