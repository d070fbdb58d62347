//! The methods `replay` and `resample`: a generator from the arrivals in a log.

use devs_core::__private::v2::Hooks;
use devs_core::__private::{AnyTables, next_gap, v1};
use devs_core::lump::Method;
use devs_core::{Result, Time};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Description, Emitted, Failure, Family, Fit, Judged, Setting, Task};
use crate::diagnostics::{Refusal, RefusalKind};
use crate::evidence::Frame;
use crate::evidence::sample_path::Visit;
use crate::explore::base::{Base, Run, settled_on_entry};
use crate::literals::{packed, table};
use crate::thresholds::arrivals::*;

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct ArrivalTables {
    pub(crate) gaps: Vec<u64>,
    pub(crate) ports: Vec<u8>,
    pub(crate) mean_run: u32,
}

impl Family for ArrivalTables {
    fn fit(
        task @ Task { evidence, .. }: &Task<'_>,
        methods: &[Method],
    ) -> Result<Vec<Fit>, Failure> {
        if task.is_automatic() && !evidence.is_generator() {
            return Err(Failure::Skipped);
        } else if evidence.logged.is_none() {
            return Err(RefusalKind::NotApplicable
                .with("it makes a generator from a log, and this is a trace", "Use another method")
                .into());
        }
        let (logs, outputs) = (&evidence.observations, evidence.ports.0[1].len());
        let all: Vec<_> = logs.iter().map(|log| log.from(log.warm)).collect();
        if methods == [Method::Replay] {
            return Ok(vec![Fit::new(
                Method::Replay,
                "",
                Self::replaying(&all, logs[0].warm, outputs)?,
                Judged::Never,
            )]);
        }
        let training: Vec<_> = logs
            .iter()
            .map(|log| &log.jobs()[log.count_before(log.warm)..log.count_before(log.held_out)])
            .collect();
        let (tables, trained) =
            (Self::resampling(&all, outputs)?, Self::resampling(&training, outputs).ok());
        let note = format!(
            "it draws runs of {} recorded gaps on average, so longer swings in the rate are lost, unless they are daily or weekly",
            tables.mean_run
        );
        let mut fit =
            Fit::new(Method::Resample, "", tables, Judged::ByTrials(trained.map(Into::into)));
        fit.findings.notes.push(note);
        Ok(vec![fit])
    }

    fn run(&self, _: v1::Frame<'_>, _: &Hooks, _: &mut dyn FnMut(AnyTables<'_>)) {}

    fn emit(&self, _: &Frame, _: Option<&syn::Ident>) -> Emitted {
        let Self { gaps, ports, mean_run } = self;
        let mean_run = if *mean_run == v1::ONCE { "ONCE".to_owned() } else { mean_run.to_string() };
        let items = [
            format!(
                "    pub(super) static TABLES: Arrivals<'static> = Arrivals {{
        gaps: GAPS,
        ports: PORTS,
        mean_run: {mean_run},
    }};
"
            ),
            table(
                "The time before each job, in billionths of a unit.",
                "GAPS: &[u64]",
                packed(gaps, 6),
            ),
            table(
                "The output of each job, if there are several.",
                "PORTS: &[u8]",
                packed(ports, 24),
            ),
        ]
        .join("\n");
        Emitted { version: "v1", items, root: ("TABLES", "Arrivals") }
    }

    fn describe(&self) -> Description<'_> {
        Description { states: self.gaps.len(), ..Description::default() }
    }

    fn is_sound(&self, frame: &Frame, _: Method) -> bool {
        self.ports.iter().all(|port| usize::from(*port) < frame.ports.0[1].len())
    }

    fn to_base<'a>(&self, _: Method, _: Setting<'a>) -> Result<Box<dyn Base + 'a>> {
        Ok(Box::new(self.clone()))
    }
}

/// A generator is tried as if each gap were a job, which enters with one arrival and leaves with the next.
impl Base for ArrivalTables {
    fn start(&self, seed: u64) -> Result<Box<dyn Run + '_>> {
        let Self { gaps, ports, mean_run } = self;
        let (mut random, mut place) = (Xoshiro256PlusPlus::seed_from_u64(seed), None);
        Ok(settled_on_entry(move |now, _, _| {
            place =
                next_gap(&v1::Arrivals { gaps, ports, mean_run: *mean_run }, place, &mut random);
            let (gap, port) = place.map_or((0, None), |place| (gaps[place], ports.get(place)));
            (now + Time::from_ticks(gap), port.map_or(1, |port| port + 1))
        }))
    }
}

/// The ticks before each job but the first of its stretch, and the job's output.
fn gaps<'a>(stretches: &'a [&[Visit]]) -> impl Iterator<Item = (u64, u8)> + 'a {
    let pairs = stretches.iter().flat_map(|jobs| jobs.windows(2));
    pairs.map(|pair| ((pair[1].arrival - pair[0].arrival).ticks(), pair[1].exit - 1))
}

impl ArrivalTables {
    fn new(steps: impl Iterator<Item = (u64, u8)>, mean_run: u32, outputs: usize) -> Self {
        let (gaps, ports) = steps.unzip();
        Self { gaps, ports: if outputs > 1 { ports } else { Vec::new() }, mean_run }
    }

    fn replaying(logs: &[&[Visit]], start: Time, outputs: usize) -> Result<Self, Refusal> {
        let [jobs] = logs else {
            return Err(RefusalKind::NotApplicable
                .with("it takes one log", "Join the logs, or use `resample`"));
        };
        if jobs.len() > MOST_REPLAYED {
            return Err(RefusalKind::Limit.with(
                format!("source holds at most {MOST_REPLAYED} arrivals, and the log has {}", jobs.len()),
                "Use `resample`, or read the log at run time and give its arrivals to `Generator::recorded`",
            ));
        }
        let first = jobs.first().map(|job| ((job.arrival - start).ticks(), job.exit - 1));
        Ok(Self::new(first.into_iter().chain(gaps(logs)), v1::ONCE, outputs))
    }

    fn resampling(logs: &[&[Visit]], outputs: usize) -> Result<Self, Refusal> {
        let count = gaps(logs).count();
        if count < FEWEST_GAPS {
            let cause =
                format!("it needs {FEWEST_GAPS} gaps between arrivals, and there are {count}");
            return Err(RefusalKind::TooLittleObserved.with(cause, "Give a longer log"));
        }
        let period = count.div_ceil(STRETCHES).max(STRETCH);
        let kept = gaps(logs).enumerate().filter(|(index, _)| index % period < STRETCH);
        let mean_run = count.isqrt().min(LONGEST_MEAN_RUN) as u32;
        let mut tables = Self::new(kept.map(|(_, step)| step), mean_run, outputs);
        let mean_of_all = gaps(logs).map(|(gap, _)| gap as f64).sum::<f64>() / count as f64;
        let mean_of_kept =
            tables.gaps.iter().map(|gap| *gap as f64).sum::<f64>() / tables.gaps.len() as f64;
        if mean_of_kept == 0.0 {
            return Err(RefusalKind::TooLittleObserved
                .with("nearly all jobs came at the same time", "Give a log with finer times"));
        }
        if tables.gaps.len() < count {
            // The rate must be that of the whole log.
            let stretch = |gap: u64| {
                ((gap as f64 * mean_of_all / mean_of_kept).round() as u64).min(Time::MAX.ticks())
            };
            tables.gaps.iter_mut().for_each(|gap| *gap = stretch(*gap));
        }
        Ok(tables)
    }
}
