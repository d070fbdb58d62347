//! Diagrams and comparisons.

use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use devs_core::report::Report;
use devs_core::structure::Structure;
use devs_core::validation::Validation;

use super::{assert_says, between, captions, kept, numbers, titles};
use crate::depth::{nested, on_a_main_stack};
use crate::parts::Relay;
use crate::structure::{Onward, plant, relays};

fn diagram(model: &impl Model) -> Report {
    Report::new("A model").structure(&Structure::of(model).unwrap())
}

#[test]
fn each_coupling_is_an_arrow() {
    let html = diagram(&plant(2)).html();
    assert_eq!(captions(&html), ["Plant", "line: network group of 2"]);
    let mut arrows = titles(&html, "edge");
    arrows.sort();
    let expected = [
        "[0] → [1]",
        "[1] → passed",
        "line → done",
        "line → sink",
        "line → spare",
        "order → line",
        "source → line",
        "value → [0]",
    ];
    assert_eq!(arrows, expected);
    assert!(titles(&html, "label").contains(&"passed → map → value".to_owned()));
    assert!(titles(&html, "node").contains(&"spare absent".to_owned()));
    assert_eq!(
        titles(&diagram(&Relay::new(1.0)).html(), "edge"),
        ["value → Relay", "Relay → passed"]
    );
}

#[test]
fn ten_thousand_members_are_one_node() {
    let html = kept("members", &diagram(&plant(10_000)));
    assert_eq!(titles(&html, "node")[6..], ["value u32", "passed u32", "10,000 members Relay"]);
    assert!(titles(&html, "label").contains(&"passed → value ×9,999".to_owned()));
    let html = diagram(&Broadcast::<_, Onward>::new(relays(10_000))).html();
    assert!(titles(&html, "label").contains(&"passed → value (to all others)".to_owned()));
    assert_eq!(titles(&html, "edge").len(), 3);
}

#[test]
fn each_type_of_member_has_its_node() {
    let members = (0..30).map(|index| (index % 3 > 0).then(|| Relay::new(1.0)));
    let html = diagram(&Network::<_, Onward>::line(members.collect::<Vec<_>>())).html();
    assert_eq!(titles(&html, "node")[2..], ["10 members absent", "20 members Relay"]);
    let labels = titles(&html, "label");
    let count = |label| labels.iter().filter(|own| *own == label).count();
    assert_eq!([count("passed → value ×10"), count("passed → value ×9")], [2, 1]);
}

#[test]
fn levels_that_look_alike_are_drawn_once() {
    on_a_main_stack(|| {
        let html = kept("deep", &diagram(&nested(devs_core::MAX_DEPTH)));
        let captions = captions(&html);
        assert_eq!((captions.len(), captions[0]), (2, "Shell, and 2,046 others like it"));
        assert!(captions[1].len() < 120);
    });
}

/// Holds each job for an exponential time of this mean.
#[derive(Atomic, Clone)]
#[devs(input(job: Job), output(done: Job))]
struct Desk(f64, Option<Job>);

impl Behavior for Desk {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.1 = input.job.first().copied();
        Next::after(self.0 * cx.sample::<f64>(Exp1))
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.extend(self.1);
    }
}

#[derive(Coupled, Clone)]
#[couple(door.job -> desk.job, desk.done -> exit.done)]
struct Office {
    door: Generator,
    desk: Desk,
    exit: Transducer,
}

fn office(mean: f64) -> Office {
    let door = Generator::every(100).unwrap().limit(2_000);
    Office { door, desk: Desk(mean, None), exit: Transducer::new() }
}

#[test]
fn a_comparison_shows_its_verdict_and_both_distributions() {
    let validation = Validation::until_stopped().replications(5).tolerance("sojourn_mean", 0.1);
    let comparison = validation.compare(&office(1.0), &office(2.0)).unwrap();
    let html = kept("comparison", &Report::new("Two desks").comparison(&comparison));
    assert!(html.contains("<p class=\"verdict bad\"><strong>not valid</strong>"));
    let mean = comparison.agreement("sojourn_mean").unwrap();
    assert_says(&html, &format!("{} {} +100.00% ± 0.00% 10% not valid", mean.base, mean.lumped));
    assert_says(&html, "base (10,000 observations) lumped (10,000 observations)");
    assert!(!html.contains("speed-up"));

    // The curves are 1 - exp(-x) and 1 - exp(-x / 2), with a point at each 400th of the way up.
    let cumulative = between(&html, ">Cumulative distribution of sojourn", "</svg>")[0];
    let curves =
        between(cumulative, "<polyline", ">").into_iter().map(|line| numbers(line, "points"));
    let curves: Vec<_> = curves.filter(|points| points.len() > 100).collect();
    let x = |curve: usize, point: usize| curves[curve][2 * point] - curves[curve][0];
    assert!((x(1, 200) / x(0, 200) - 2.0).abs() < 0.02);
    assert!((x(1, 300) / x(1, 200) - 2.0).abs() < 0.1);
}
