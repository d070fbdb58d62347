use devs_core::frame::{Factory, Generator};
use devs_core::lump::{Classified, Unseen};
use devs_core::{ErrorKind, Ports, StorablePorts};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::logs::{GAP, JOBS, VALUES, lumps};
use super::*;
use crate::tests::sent;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Parcel(Option<String>);

impl Classified for Parcel {
    fn class(&self) -> Option<&str> {
        self.0.as_deref()
    }
}

/// When each output of a model held something, and the value in the log that it stands for.
fn exits<M: Model>(
    mut simulator: Simulator<M>,
    outputs: &[(&str, &'static str)],
) -> Vec<(f64, &'static str)> {
    assert!(M::Outputs::NAMES.iter().eq(outputs.iter().map(|(port, _)| port)));
    let mut exits = Vec::new();
    let record = |now: Time, out: &M::Outputs| {
        let text = format!("{out:?}");
        let is_used = |(port, _): &&(&str, &str)| !text.contains(&format!(" {port}: []"));
        exits.extend(outputs.iter().filter(is_used).map(|(_, value)| (now.as_f64(), *value)));
    };
    simulator.run_receiving(Time::MAX, record).unwrap();
    exits
}

fn given_each_class(model: impl Like<AwkwardDelay<Parcel>>) -> Vec<(f64, &'static str)> {
    let mut simulator = Simulator::new(model).unwrap();
    for (index, value) in VALUES.into_iter().enumerate() {
        simulator
            .inject(100 * index, |input| input.job.send(Parcel(Some(value.to_owned()))))
            .unwrap();
    }
    exits(simulator, AwkwardDelay::OUTPUTS)
}

#[test]
fn each_awkward_class_takes_its_own_time_and_output() {
    let expected: Vec<_> = (0..).map(|index| f64::from(101 * index + 1)).zip(VALUES).collect();
    assert_eq!(given_each_class(AwkwardDelay::new().on_unseen(Unseen::Fail)), expected);

    let mut flow = Simulator::new(AwkwardFlow::new().on_unseen(Unseen::Fail)).unwrap();
    flow.inject(0, |input| input.job.send(Parcel(Some(VALUES[2].to_owned())))).unwrap();
    assert_eq!(exits(flow, AwkwardFlow::OUTPUTS), [(3.0, VALUES[2])]);

    let mut sorted = VALUES;
    sorted.sort_unstable();
    assert_eq!(AwkwardDelay::CLASSES, sorted);
}

#[test]
fn outputs_are_named_after_their_values_where_rust_allows() {
    let port = |value| AwkwardDelay::OUTPUTS.iter().find(|(_, own)| *own == value).unwrap().0;
    let values = ["fn", "gen", "job", "other", "OK", "ok", "404", "-1", "r#type"];
    let ports = [
        "outcome_fn",
        "outcome_gen",
        "job_2",
        "other",
        "ok",
        "ok_2",
        "outcome_404",
        "outcome_minus_1",
        "r_type",
    ];
    assert_eq!(values.map(port), ports);
}

#[test]
fn a_job_without_a_class_is_no_surprise_and_one_of_a_new_class_is() {
    let run = |class: Option<&str>| {
        let mut simulator = Simulator::new(AwkwardDelay::new().on_unseen(Unseen::Fail)).unwrap();
        simulator.inject(0, |input| input.job.send(Parcel(class.map(str::to_owned)))).unwrap();
        simulator.run().map(drop).map_err(|error| error.kind())
    };
    assert_eq!([None, Some("new")].map(run), [Ok(()), Err(ErrorKind::Unseen)]);
}

#[test]
fn a_replay_sends_each_job_at_its_time_by_the_output_of_its_class() {
    let expected: Vec<_> =
        (0..JOBS).map(|job| (job * GAP) as f64).zip(VALUES.into_iter().cycle()).collect();
    assert_eq!(
        exits(Simulator::new(AwkwardReplay::new()).unwrap(), AwkwardReplay::OUTPUTS),
        expected
    );
}

#[test]
fn a_model_without_classes_takes_any_type_and_runs_as_fitted() {
    fn run(model: impl Like<J<char>>) -> Vec<String> {
        let mut simulator = Simulator::new(model).unwrap();
        ('a'..='z')
            .zip(0..)
            .for_each(|(job, time)| simulator.inject(time, |input| input.job.send(job)).unwrap());
        sent(&mut simulator, 100.0)
    }
    let folder = tempfile::tempdir().unwrap();
    let [_, _, _, (_, plain), ..] = lumps(folder.path());
    let compiled = run(J::new());
    assert_eq!(compiled.concat().matches('\'').count(), 2 * 26, "each letter leaves");
    assert_eq!(compiled, run(plain.fit().unwrap().model::<J<char>>().unwrap()));
}

#[test]
fn models_from_logs_stand_in_for_written_ones() {
    #[derive(Coupled)]
    #[devs(output(done: Job))]
    #[couple(door.job -> counter.job, counter.done -> self.done)]
    struct Shop<D = Generator, C = Counter> {
        door: D,
        counter: C,
    }
    let mut simulator =
        Simulator::new(Shop { door: PlainResample::new(), counter: LikeCounter::new() }).unwrap();
    // One comes after each gap, and has left within 24.
    assert_eq!(sent(&mut simulator, (5_000 * GAP + 25) as f64).len(), 5_000);
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Dice;

impl Factory for Dice {
    type Job = (u64, u8);

    fn make(&mut self, serial: u64, cx: &mut Context) -> Self::Job {
        (serial, cx.sample(devs_core::rand::distr::StandardUniform))
    }
}

fn assert_resumes<M>(make: impl Fn() -> Simulator<M>)
where
    M: Model<Inputs: StorablePorts> + Serialize + DeserializeOwned,
{
    let folder = tempfile::tempdir().unwrap();
    let (file, mut first) = (folder.path().join("run.checkpoint"), make());
    let mut in_parts = sent(&mut first, 100.5);
    first.save(&file).unwrap();
    in_parts.extend(sent(&mut Simulator::<M>::resume(&file).unwrap(), 1_000.0));
    assert!(in_parts.len() > 20);
    assert_eq!(in_parts, sent(&mut make(), 1_000.0));
}

#[test]
fn models_from_logs_are_saved_and_resumed() {
    assert_resumes(|| Simulator::new(PlainResample::new().making(Dice)).unwrap());
    assert_resumes(|| Simulator::new(AwkwardReplay::new()).unwrap());
    assert_resumes(|| {
        let mut simulator = Simulator::new(AwkwardDelay::new()).unwrap();
        (80..120)
            .for_each(|time| simulator.inject(time, |input| input.job.send(Parcel(None))).unwrap());
        simulator
    });
}

#[test]
fn a_checkpoint_does_not_fit_a_generator_with_other_tables() {
    mod anew {
        #[derive(devs_core::Atomic, Debug, serde::Deserialize)]
        #[devs(like = devs_core::frame::Generator)]
        #[serde(transparent)]
        pub(super) struct PlainResample(super::AwkwardReplay);

        impl devs_core::Behavior for PlainResample {}
    }

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.checkpoint");
    Simulator::new(PlainResample::new()).unwrap().save(&file).unwrap();
    let error = Simulator::<anew::PlainResample>::resume(&file).unwrap_err();
    assert!(error.to_string().contains("other tables"), "{error}");
}

#[test]
fn the_report_keeps_the_awkward_text_on_its_lines() {
    let report = AwkwardDelay::REPORT;
    assert!(report.contains("a row was left") && report.contains("a line was left"), "{report}");
    assert!(report.lines().skip(1).all(|line| line.starts_with("- ") || line.ends_with(':')));
}
