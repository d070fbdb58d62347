//! Reading a model's structure.

use devs_core::prelude::*;
use devs_core::structure::{Component, Kind, Structure};
use devs_core::{ErrorKind, MAX_DEPTH};

use crate::parts::{Recorder, Relay, Ticker};

#[derive(Wiring)]
#[devs(member = Relay)]
#[couple(member.passed -> neighbor.value)]
pub(crate) struct Onward;

#[derive(Coupled)]
#[devs(input(order: u32), output(done: u32))]
#[couple([source.tick, self.order] -> line.value, line.passed -> [spare.value, self.done])]
#[couple(line.passed -> map(|n| n + 1) -> sink.value)]
pub(crate) struct Plant {
    source: Box<Ticker>,
    line: Network<Relay, Onward>,
    spare: Option<Relay>,
    sink: Recorder,
}

pub(crate) fn relays(count: usize) -> Vec<Relay> {
    vec![Relay::new(1.0); count]
}

pub(crate) fn plant(stages: usize) -> Plant {
    let (source, line) = (Box::new(Ticker::new(1.0, 1)), Network::line(relays(stages)));
    Plant { source, line, spare: None, sink: Recorder::default() }
}

fn couplings(component: Component<'_>) -> Vec<String> {
    let mut texts: Vec<_> = component.couplings().map(|coupling| coupling.to_string()).collect();
    texts.sort();
    texts
}

#[test]
fn components_ports_and_couplings_are_as_declared() {
    let structure = Structure::of(&plant(2)).unwrap();
    let found: Vec<_> =
        structure.components().map(|c| (c.path(), c.kind(), c.type_name())).collect();
    let expected = [
        ("", Kind::Coupled, "Plant"),
        ("source", Kind::Atomic, "Ticker"),
        ("line", Kind::Group("network"), "Group<Relay, Edges, Onward>"),
        ("spare", Kind::Absent, "Option<Relay>"),
        ("sink", Kind::Atomic, "Recorder"),
        ("line[0]", Kind::Atomic, "Relay"),
        ("line[1]", Kind::Atomic, "Relay"),
    ];
    assert_eq!(found, expected.map(|(path, kind, name)| (path.to_owned(), kind, name)));
    let expected = [
        "line.passed -> map -> sink.value",
        "line.passed -> self.done",
        "line.passed -> spare.value",
        "self.order -> line.value",
        "source.tick -> line.value",
    ];
    assert_eq!(couplings(structure.root()), expected);

    let stage = structure.component("line[1]").unwrap();
    assert_eq!(stage.inputs()[0].to_string(), "value: u32");
    assert_eq!(stage.outputs()[0].to_string(), "passed: u32");
    let expected =
        ["[0].passed -> [1].value", "[1].passed -> self.passed", "self.value -> [0].value"];
    assert_eq!(couplings(stage.parent().unwrap()), expected);
    assert!(structure.component("line[2]").is_none());
}

#[derive(Wiring)]
#[devs(controller = Relay, member = Recorder)]
#[couple(controller.passed -> member.value)]
struct Dictate;

#[test]
fn a_controller_is_coupled_to_the_outside() {
    let model = Controlled::<_, _, Dictate>::new(Relay::new(1.0), [Recorder::default()]);
    let expected = [
        "controller.passed -> members.value",
        "controller.passed -> self.passed",
        "self.value -> controller.value",
    ];
    assert_eq!(couplings(Structure::of(&model).unwrap().root()), expected);
}

#[test]
fn a_broadcast_coupling_is_listed_once() {
    let group = Broadcast::<_, Onward>::new(relays(10_000)).origin_only();
    let expected =
        ["[*].passed -> [*].value", "[0].passed -> self.passed", "self.value -> [0].value"];
    assert_eq!(couplings(Structure::of(&group).unwrap().root()), expected);
}

#[test]
fn an_ill_formed_group_is_an_error_that_names_it() {
    let mut plant = plant(2);
    plant.line = plant.line.inlets([5]);
    let error = Structure::of(&plant).unwrap_err();
    assert_eq!(error.to_string(), "`line`: the inlet 5 is not among the 2 members");
}

#[derive(Coupled)]
struct Shell {
    inner: Option<Box<Shell>>,
}

impl Drop for Shell {
    fn drop(&mut self) {
        while let Some(mut inner) = self.inner.take() {
            self.inner = inner.inner.take();
        }
    }
}

#[test]
fn the_deepest_model_needs_little_stack_and_a_deeper_one_is_refused() {
    let of_depth = |depth| {
        let wrap = |shell, _| Shell { inner: Some(Box::new(shell)) };
        Structure::of(&(1..depth).fold(Shell { inner: None }, wrap))
    };
    let check = move || {
        let (deepest, shallower) = (of_depth(MAX_DEPTH).unwrap(), of_depth(MAX_DEPTH - 1).unwrap());
        assert_eq!(deepest.components().len(), MAX_DEPTH + 1);
        assert_eq!(deepest.diagram().dot().matches("subgraph").count(), MAX_DEPTH);
        let difference = deepest.difference(&shallower).unwrap().unwrap();
        assert_eq!(difference.paths().0, vec!["inner"; MAX_DEPTH - 1].join("."));
        assert_eq!(of_depth(MAX_DEPTH + 1).unwrap_err().kind(), ErrorKind::Limit);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(check).unwrap().join().unwrap();
}
