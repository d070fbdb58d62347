use std::path::Path;

use devs_core::blocks::Queue;
use devs_core::experiment::{Experiment, Results};
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::lump::{Lumpable, Observer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use devs_core::records::{Log, Reader, Unit};
use devs_lump_gen::{Distributions, Lump, Method, Study, code};

use super::{Outcome, assert_golden, stored};

#[derive(Coupled, Clone, serde::Serialize, serde::Deserialize)]
#[couple(door.job -> desk.job, desk.done -> exit.done)]
pub struct Bank<D = Queue> {
    door: Generator,
    desk: D,
    exit: Transducer,
}

pub fn bank<D>(desk: D) -> devs_core::Result<Bank<D>> {
    Ok(Bank { door: Generator::poisson(1.0)?, desk, exit: Transducer::new() })
}

#[derive(Parameters)]
struct Staff {
    #[devs(default = 3)]
    servers: usize,
}

pub fn experiment() -> devs_core::Result<Experiment> {
    let build = |staff: &Staff| bank(Lumpable::from(Queue::new(Exp::new(1.0)?).servers(staff.servers)));
    Ok(Experiment::new::<Staff, Bank<Lumpable<Queue>>>(build)?.until(200)?.replications(3))
}

pub fn desk(bank: &mut Bank<Lumpable<Queue>>) -> &mut Lumpable<Queue> {
    &mut bank.desk
}

fn study() -> Study {
    let study = Study::new("StudiedDesk").range("servers", 3..=4).measure("sojourn_mean", 0.5);
    study.budget(60).replications(3).with(|lump| lump.base("Queue"))
}

fn office() -> Lump {
    let reader = Reader::new().duration("took").keep_where("site=here");
    Lump::new("Office").log(stored("office.csv")).reader(reader).model_unit(Unit::Hours).start_date("2024-03-16 06:00")
}

/// Cargo's `OUT_DIR` must name the folder, for the study's source.
pub fn record(folder: &Path) -> Outcome {
    let base = || Simulator::new(bank(Queue::new(Exp::new(1.0)?).servers(2))?);
    let mut sim = base()?.watch(Observer::<Queue>::new("desk", folder.join("desk.trace")))?;
    sim.run_to(150)?;
    sim.finish()?;
    for (name, method) in [("TreeDesk", Method::Tree), ("SharedDesk", Method::Shared)] {
        let lump = Lump::new(name).base("Queue").method(method).explore(0).feature("odd", code!(|job: &Job| job.serial % 2));
        lump.observe::<Queue>(base()?, "desk", 150).fit()?.write(folder.join(format!("{name}.in")))?;
    }

    let row = |job: u32| {
        let (day, hour, minute, pages) = (1 + job / 64, 9 + job % 64 / 8, job * job % 59, 1 + job % 3);
        let class = ["letter", "parcel"][usize::from(job % 5 == 0)];
        format!("2024-01-{day:02} {hour:02}:{minute:02},{}min,{class},{pages},here\n", pages * (1 + 3 * u32::from(job % 5 == 0)))
    };
    std::fs::write(folder.join("office.csv"), format!("opened,took,type,pages,site\n{}", (0..320).map(row).collect::<String>()))?;
    let named = |lump: Lump, name: &str| -> Outcome {
        let source = lump.fit()?.source()?.replace("Office", name);
        Ok(std::fs::write(folder.join(format!("{name}.in")), source)?)
    };
    named(office().method(Method::Resample), "Post")?;
    named(office().method(Method::Tree), "ByClass")?;
    named(office().feature_column("pages").ignore_cycles(), "ByPages")?;
    Distributions::of((1..=12).map(f64::from))?.ranked().iter().find(|it| it.name() == "empirical").unwrap().write("sizes", folder.join("sizes.in"))?;

    let surrogate = study().build(&experiment()?, desk)?;
    std::fs::rename(folder.join("StudiedDesk.rs"), folder.join("StudiedDesk.in"))?;
    experiment()?.sweep("servers", [2, 3, 4]).lumped(desk, surrogate).output(folder.join("results")).run()?;
    Ok(())
}

#[test]
fn a_stored_trace_and_a_log_are_fitted() -> Outcome {
    let tree = Lump::new("Again").trace::<Queue>(stored("desk.trace")).method(Method::Tree).fit()?;
    assert_eq!(tree.report().method(), Method::Tree);
    assert!(office().method(Method::Resample).fit()?.report().to_string().contains("daily"));
    let log: Log = Reader::new().duration("took").read(stored("office.csv"))?;
    let fits = Distributions::of_sojourns(&log, Some(Unit::Minutes))?;
    assert_eq!((fits.best().name(), fits.ranked().len()), ("empirical", 5));
    assert!((fits.best().mean() - log.summary().sojourn_mean.unwrap() / 60.0).abs() < 1e-9);
    Ok(())
}

#[test]
fn the_folder_of_a_study_opens_whole() -> Outcome {
    let results = Results::read([stored("results")])?;
    let line = |point: &devs_core::experiment::Point| format!("{} {:.5e}\n", point.is_lumped(), point.estimate("sojourn_mean").unwrap().mean);
    assert_golden("results", results.points().iter().map(line).collect::<String>());
    let surrogate = study().fit(&experiment()?, desk)?;
    assert!(surrogate.record().measures().eq(["sojourn_mean"]) && !surrogate.record().covers([("servers", 9.into())]));
    Ok(())
}
