//! The profile of a run. Its counts are exact, so only those are tested.

use devs_core::blocks::{Delay, Sink};
use devs_core::frame::{Generator, Job};
use devs_core::prelude::*;
use devs_core::profile::{Applies, Profile};
use devs_core::report::Report;

use crate::parts::time;

#[derive(Wiring)]
#[devs(member = Delay<Job, Time>)]
#[couple(member.done -> neighbor.job)]
struct Onward;

#[derive(Coupled)]
#[couple(source.job -> line.job, line.done -> sink.job)]
struct Plant {
    source: Generator,
    line: Network<Delay<Job, Time>, Onward>,
    sink: Sink,
}

fn profile(stages: usize) -> Profile {
    let line = Network::line(vec![Delay::new(time(0.1)); stages]);
    let plant =
        Plant { source: Generator::every(100).unwrap().limit(500), line, sink: Sink::new() };
    Profile::of(Simulator::new(plant).unwrap(), Time::INFINITY).unwrap()
}

#[test]
fn each_component_has_its_inner_events_and_what_applies_to_it() {
    let profile = profile(40);
    let line = profile.component("line").unwrap();
    // A job is two messages at the ports, and two transitions in each stage.
    assert!((line.inner_per_event.unwrap() / 40.0 - 1.0).abs() < 0.05, "{profile}");
    assert_eq!(line.applies, Applies::Jobs);
    assert_eq!(
        profile.component("sink").map(|sink| (sink.applies, sink.speedup)),
        Some((Applies::Nothing, None))
    );
    let shares: f64 =
        ["source", "line", "sink"].map(|path| profile.component(path).unwrap().share).iter().sum();
    assert!(shares > 0.0 && shares <= 1.0 + 1e-9);
    assert!(Report::new("plant").profile(&profile).html().contains("line[*]"));
}

#[test]
fn it_says_when_nothing_is_worth_lumping() {
    let profile = Profile::of(Simulator::new(Generator::every(1).unwrap()).unwrap(), 100).unwrap();
    assert!(
        profile.worth_lumping().is_none()
            && profile.to_string().to_lowercase().contains("nothing is worth lumping"),
        "{profile}"
    );
}
