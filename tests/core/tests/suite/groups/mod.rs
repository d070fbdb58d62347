//! Every kind of group, on cases worked out by hand.

mod broadcast;
mod cellular;
mod control;
mod controlled;
mod hypercube;
mod joining;
mod nesting;
mod network;
mod restructure;

use devs_core::group::Group;
use devs_core::prelude::*;
use devs_core::{Error, ErrorKind};

/// Says its lines at their times, and notes what it hears.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(hear: u32), output(say: u32))]
struct Talker {
    lines: Vec<(u32, u32)>,
    heard: Vec<(u32, Vec<u32>)>,
}

impl Talker {
    /// Each line is a time and a value.
    fn saying(lines: &[(u32, u32)]) -> Self {
        Self { lines: lines.to_vec(), heard: Vec::new() }
    }

    /// Says `value` at time 1.
    fn once(value: usize) -> Self {
        Self::saying(&[(1, value as u32)])
    }
}

impl Behavior for Talker {
    fn start(&mut self, _: &mut Context) -> Next {
        self.lines.first().map_or_else(Next::never, |(time, _)| Next::at(*time))
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.say.send(self.lines[0].1);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.lines.remove(0);
        self.start(cx)
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.heard.push((cx.now().as_f64() as u32, input.hear.iter().copied().collect()));
        Next::unchanged()
    }
}

#[derive(Wiring)]
#[devs(member = Talker)]
#[couple(member.say -> neighbor.hear)]
struct Gossip;

/// Runs a model on inputs given as time and value. Returns it with its outputs in the same form.
fn run<M: Like<Talker>>(model: M, inputs: &[(u32, u32)]) -> (M, Vec<(u32, u32)>) {
    try_run(model, Settings::new(), inputs).unwrap()
}

fn try_run<M: Like<Talker>>(
    model: M,
    settings: Settings,
    inputs: &[(u32, u32)],
) -> Result<(M, Vec<(u32, u32)>), Error> {
    let (mut sim, mut said) = (Simulator::with_settings(model, settings)?, Vec::new());
    for (time, value) in inputs {
        sim.inject(*time, |input| input.hear.send(*value))?;
    }
    sim.run_receiving(Time::INFINITY, |now, out| {
        said.extend(out.say.iter().map(|value| (now.as_f64() as u32, *value)));
    })?;
    Ok((sim.finish()?, said))
}

/// All that each member heard, whenever it was.
fn heard<T, W>(group: &Group<Talker, T, W>) -> Vec<Vec<u32>> {
    group
        .iter()
        .map(|talker| talker.heard.iter().flat_map(|(_, bag)| bag.clone()).collect())
        .collect()
}

/// The message of an error in a model's structure.
#[track_caller]
fn refusal<T>(result: Result<T, Error>) -> String {
    let error = result.err().expect("it should be refused");
    assert_eq!(error.kind(), ErrorKind::Structure, "{error}");
    error.to_string()
}
