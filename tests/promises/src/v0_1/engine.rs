use std::time::Duration;

use devs_core::blocks::{ByJob, Queue};
use devs_core::frame::{Generator, Job, Maker, Stamped, Transducer};
use devs_core::prelude::*;
use devs_core::rand::Rng;
use devs_core::structure::{Kind, Structure};
use devs_core::world_view::{Agenda, Analysis, ScanSettings, WorldView};
use devs_core::{ErrorKind, EventFormat, EventLog, Pacer, Stop};

use super::models::{Everything, Server, Wash, everything, shop};
use super::{Outcome, assert_golden, in_words, stored};

pub fn half_way() -> devs_core::Result<Simulator<Everything>> {
    let mut sim = Simulator::with_settings(everything()?, Settings::new().seed(7).replication(3))?;
    sim.inject(60, |input| input.job.send(Job::new(99, Time::ZERO)))?;
    sim.run_to(10)?;
    sim.reset_measures()?;
    sim.run_to(50).map(|_| sim)
}

#[test]
fn a_seed_and_a_checkpoint_give_the_same_run() -> Outcome {
    for mut sim in [half_way()?, Simulator::resume(stored("everything.checkpoint"))?] {
        assert_eq!(sim.run_to(100)?, Stop::Time);
        assert_golden("everything", in_words(&sim.measures()));
    }
    Ok(())
}

#[test]
fn classic_devs_gives_the_same_run() -> Outcome {
    let mut sim = Simulator::with_settings(everything()?, Settings::new().classic())?;
    sim.run_to(100)?;
    assert_golden("classic", in_words(&sim.measures()));
    Ok(())
}

#[test]
fn a_stream_gives_the_same_bits() -> Outcome {
    #[derive(Atomic, Default)]
    struct Dice([u64; 3]);

    impl Behavior for Dice {
        fn start(&mut self, cx: &mut Context) -> Next {
            self.0 = [(); 3].map(|()| cx.rng().next_u64());
            Next::never()
        }
    }

    let sim = Simulator::with_settings(Broadcast::<_>::new([Dice::default()]), Settings::new().seed(1))?;
    assert_golden("bits", format_args!("{:?}\n", sim.component::<Dice>("[0]")?.0));
    Ok(())
}

#[test]
fn a_run_can_be_stepped_logged_and_paced() -> Outcome {
    let mut text = Vec::new();
    let log = EventLog::new(&mut text, EventFormat::JsonLines).only("server");
    let mut sim = Simulator::new(shop(0.5, Server::default())?)?.watch(log)?;
    assert_eq!(Some(sim.next_time()), sim.step()?);
    assert_eq!(sim.run_until(|shop| shop.sink.sojourn().count() == 1)?, Stop::Condition);
    assert_eq!(sim.run_steps(0)?, Stop::Steps);
    let model = sim.finish()?;
    let first: serde_json::Value = serde_json::from_str(std::str::from_utf8(&text)?.lines().next().unwrap())?;
    assert_eq!([&first["path"], &first["event"], &first["messages"][0]["port"]], ["server", "external", "job"]);

    let structure = Structure::of(&model)?;
    assert_eq!((structure.root().kind(), structure.root().couplings().len()), (Kind::Coupled, 2));
    assert_eq!(structure.component("server").unwrap().inputs()[0].name, "job");
    assert!(structure.difference(&Structure::of(&everything()?)?)?.is_some());
    assert!(structure.diagram().dot().contains("server") && structure.diagram().mermaid().contains("server"));

    let (pacer, injector) = Pacer::<Server>::new(Duration::from_micros(1));
    injector.inject(|input| input.job.send(Job::new(0, Time::ZERO)))?;
    drop(injector);
    let (mut sim, mut done) = (Simulator::new(Server::default())?, 0);
    assert_eq!(pacer.run(&mut sim, Time::INFINITY, |_, out| done += out.done.len())?, Stop::Passive);
    assert_eq!((done, sim.inject(-1, |_| {}).unwrap_err().kind()), (1, ErrorKind::InvalidTime));
    Ok(())
}

#[test]
fn blocks_take_jobs_of_any_type() -> Outcome {
    #[derive(Clone, Debug)]
    struct Parcel(Time, f64);

    impl Stamped for Parcel {
        fn created(&self) -> Time {
            self.0
        }
    }

    #[derive(Coupled)]
    #[couple(source.job -> scales.job, scales.done -> exit.done)]
    struct Post {
        source: Generator<Maker<Parcel>>,
        scales: Queue<Parcel, ByJob<Parcel>>,
        exit: Transducer<Parcel>,
    }

    let source = Generator::every(10)?.limit(3).making(Maker::new(|serial, cx| Parcel(cx.now(), serial as f64)));
    let scales = Queue::new(ByJob::new(|parcel: &Parcel, _| parcel.1));
    let mut sim = Simulator::new(Post { source, scales, exit: Transducer::new() })?;
    assert_eq!((sim.run()?, sim.measures().get("exit.sojourn_mean")), (Stop::Passive, Some(1.0)));
    Ok(())
}

#[test]
fn the_level_of_analysis_does_not_change_a_run() -> Outcome {
    let mut digests = Vec::new();
    for level in [Analysis::None, Analysis::DataFlow, Analysis::Full] {
        let mut wash = Wash::default();
        wash.agenda = Agenda::with_settings(ScanSettings::new().analysis(level).checked().digest());
        let (mut sim, mut clean) = (Simulator::new(wash)?, 0);
        sim.inject(1, |input| input.car.extend([Job::new(0, Time::ZERO); 5]))?;
        sim.run_receiving(100, |_, out| clean += out.clean.len())?;
        assert_eq!(clean, 5);
        digests.push(sim.model().scan_counts().digest.unwrap());
    }
    assert_eq!(digests, [digests[0]; 3]);
    assert!(Wash::graph().clusters().eq(["arrive", "begin", "end"]));
    Ok(())
}
