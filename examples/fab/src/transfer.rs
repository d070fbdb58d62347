//! How well one fit serves at other releases and on a ramp, beside the naive model.

use std::fmt::Write;
use std::sync::Arc;

use devs_core::blocks::{ByJob, Delay};
use devs_core::prelude::*;
use devs_core::validation::{Agreement, Comparison, Runs, Validation};
use devs_core::{Like, Result};

use crate::model::{Fab, FabData, Lot, LotType, QUARTER, Ramp, Scenario, followed};

/// The lowest and the highest share of the releases.
const SHARES: [f64; 2] = [0.7, 0.95];
/// A year of whole quarters.
const YEAR: f64 = 4.0 * QUARTER;
const FAMILIES: [&str; 6] =
    ["throughput", "cycle_mean", "cycle_p95", "cycle_sd", "wip", "weekly_output"];

/// Runs of so many days after the warm-up, in which throughput must be within 1%, each type's mean cycle time
/// within 3%, and its 95th percentile within 5%.
///
/// # Errors
/// If the days are no time.
pub fn validation(data: &FabData, days: f64) -> Result<Validation> {
    let validation = Validation::until(data.warm_up() + days)?
        .warm_up(data.warm_up())?
        .tolerance("throughput", 0.01);
    Ok(data.lot_types.iter().filter(|lot_type| lot_type.gap.is_some()).fold(
        validation,
        |validation, LotType { name, .. }| {
            validation
                .tolerance(format!("cycle_mean.{name}"), 0.03)
                .tolerance(format!("cycle_p95.{name}"), 0.05)
        },
    ))
}

/// Draws each cycle time from those of its type in some runs, whatever the load.
#[derive(Coupled, Clone)]
#[devs(like = Fab)]
#[couple(self.lot -> delay.job, delay.done -> self.done)]
struct Naive {
    delay: Delay<Lot, ByJob<Lot>>,
}

impl Naive {
    fn new(data: &FabData, runs: &Runs) -> Self {
        let of_type = |it: &LotType| {
            runs.distribution(&format!("cycle.{}", it.name)).cloned().unwrap_or_default()
        };
        let times: Arc<[_]> = data.lot_types.iter().map(of_type).collect();
        let draw = ByJob::new(move |lot: &Lot, cx| {
            times[usize::from(lot.lot_type)].quantile(cx.rng().random())
        });
        Self { delay: Delay::new(draw) }
    }
}

/// Compares a fab that was lumped at the share `observed` of the releases with its base: there, at the lowest and the
/// highest share, and on a ramp between those. Gives the errors as a table, and the course of the ramp.
///
/// # Errors
/// If a run fails.
pub fn compare(
    data: &FabData,
    (observed, lumped): (f64, impl Like<Fab> + Clone),
    (seed, replications): (u64, u64),
) -> Result<String> {
    let ramp = Ramp { shares: SHARES, start: data.warm_up(), rise: YEAR };
    let steady = |release: f64| (format!("{:.0}%", 100.0 * release), release, None, YEAR);
    let cases = [
        steady(observed),
        steady(SHARES[0]),
        steady(SHARES[1]),
        ("ramp".to_owned(), 1.0, Some(ramp), 2.0 * YEAR),
    ];
    let headings = FAMILIES.map(|family| format!("{family:15}")).concat();
    let mut text = format!(
        "The worst error in each family of measures:\n\nreleases  model   {headings}verdict\n"
    );
    let mut naive = None;
    for (name, release, ramp, days) in cases {
        let data = data.with(&Scenario { release, ..Scenario::default() })?;
        let validation = validation(&data, days)?.seed(seed).replications(replications);
        let base = validation.run(&followed(&data, ramp, Fab::new(&data)))?;
        let naive = naive.get_or_insert_with(|| Naive::new(&data, &base));
        let both = [
            validation
                .compare_runs(&base, &validation.run(&followed(&data, ramp, lumped.clone()))?)?,
            validation
                .compare_runs(&base, &validation.run(&followed(&data, ramp, naive.clone()))?)?,
        ];
        for (model, comparison) in ["lumped", "naive"].into_iter().zip(&both) {
            _ = writeln!(text, "{name:10}{model:8}{}", row(comparison));
        }
        text.extend(ramp.map(|_| course(&both)));
    }
    Ok(text)
}

fn family<'a>(comparison: &'a Comparison, name: &'a str) -> impl Iterator<Item = &'a Agreement> {
    comparison.agreements().iter().filter(move |it| it.measure.split('.').next() == Some(name))
}

fn row(comparison: &Comparison) -> String {
    let worst = |name| {
        let errors = family(comparison, name).map(|agreement| agreement.error);
        let worst = errors.max_by(|a, b| a.mean.abs().total_cmp(&b.mean.abs()));
        let cell = worst.map(|it| {
            format!("{:+.1}% ±{:.1}", 100.0 * it.mean, 100.0 * it.half_width.unwrap_or(f64::NAN))
        });
        format!("{:15}", cell.unwrap_or_default())
    };
    let mut row = format!("{}{}", FAMILIES.map(worst).concat(), comparison.verdict());
    if let Some(lumping) = comparison.lumped().lumping() {
        row.extend(comparison.speedup().map(|speedup| format!(", {speedup:.0} times as fast")));
        row.extend(lumping.outside_frame.first().map(|_| ", left its frame"));
    }
    row
}

fn course([lumped, naive]: &[Comparison; 2]) -> String {
    let mut table = format!("\n{:18}{:>8}{:>8}{:>8}", "On the ramp", "base", "lumped", "naive");
    for name in ["wip", "weekly_output"] {
        for (own, naive) in family(lumped, name).zip(family(naive, name)) {
            let [base, lumped, naive] = [own.base, own.lumped, naive.lumped].map(|it| it.mean);
            _ = write!(table, "\n{:18}{base:8.0}{lumped:8.0}{naive:8.0}", own.measure);
        }
    }
    table
}
