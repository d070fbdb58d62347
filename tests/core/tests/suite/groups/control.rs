//! Ties, stops and failures inside groups.

use devs_core::Stop;

use super::*;

fn classic<W: devs_core::group::Wiring<Talker>>() -> Result<Vec<u32>, Error> {
    let members = [Talker::once(0), Talker::once(1), Talker::once(2), Talker::saying(&[(2, 3)])];
    let (_, said) = try_run(Broadcast::<_, W>::new(members), Settings::new().classic(), &[])?;
    Ok(said.into_iter().map(|(_, value)| value).collect())
}

#[test]
fn select_takes_the_lowest_index_or_what_the_wiring_says() {
    #[derive(Wiring)]
    #[devs(member = Talker, select = |due| due[due.len() - 1])]
    struct Highest;

    assert_eq!(classic::<()>(), Ok(vec![0, 1, 2, 3]));
    assert_eq!(classic::<Highest>(), Ok(vec![2, 1, 0, 3]));
}

#[test]
fn select_must_choose_a_member_that_is_due() {
    #[derive(Wiring)]
    #[devs(member = Talker, select = |_| 3)]
    struct Stubborn;

    assert_eq!(
        refusal(classic::<Stubborn>()),
        "at time 1: `select` chose member 3, which is not due"
    );
}

/// Fires at time 1, with the external half of a confluent transition first.
#[derive(Atomic, Clone, Default)]
#[devs(like = Talker)]
struct InputFirst(Vec<(&'static str, f64)>);

impl Behavior for InputFirst {
    fn start(&mut self, _: &mut Context) -> Next {
        Next::after(1)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.say.send(0);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.0.push(("internal", cx.elapsed().as_f64()));
        Next::never()
    }

    fn external(&mut self, _: &Inputs<Self>, cx: &mut Context) -> Next {
        self.0.push(("external", cx.elapsed().as_f64()));
        Next::unchanged()
    }

    fn confluent(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let first = self.external(input, cx);
        cx.chain(first, |cx| self.internal(cx))
    }
}

#[test]
fn a_confluent_transition_of_ones_own_runs_in_parallel_devs_only() {
    let first_member = |settings| {
        let pair = Broadcast::<_, Gossip>::new(vec![InputFirst::default(); 2]);
        try_run(pair, settings, &[]).unwrap().0.get(0).unwrap().0.clone()
    };
    assert_eq!(first_member(Settings::new()), [("external", 1.0), ("internal", 0.0)]);
    assert_eq!(first_member(Settings::new().classic()), [("internal", 1.0), ("external", 0.0)]);
}

#[derive(Atomic, Clone, Debug, PartialEq)]
#[devs(like = Talker)]
enum Touchy {
    Stops,
    Fails,
    Counts(u32),
}

impl Behavior for Touchy {
    fn external(&mut self, _: &Inputs<Self>, cx: &mut Context) -> Next {
        match self {
            Self::Stops => cx.stop(),
            Self::Fails => return Next::fail("out of paper"),
            Self::Counts(count) => *count += 1,
        }
        Next::never()
    }
}

fn poked_twice(model: Touchy) -> Simulator<Broadcast<Broadcast<Touchy>>> {
    let groups = [vec![Touchy::Counts(0)], vec![Touchy::Counts(0), model, Touchy::Counts(0)]];
    let mut sim = Simulator::new(Broadcast::new(groups.map(Broadcast::new))).unwrap();
    for at in [1, 2] {
        sim.inject(at, |input| input.hear.send(0)).unwrap();
    }
    sim
}

#[test]
fn a_stop_completes_its_step_and_the_run_can_go_on() {
    let mut sim = poked_twice(Touchy::Stops);
    for count in [1, 2] {
        assert_eq!(sim.run_to(10), Ok(Stop::Requested));
        assert_eq!(sim.now().as_f64(), f64::from(count));
        assert_eq!(sim.component("[1][2]"), Ok(&Touchy::Counts(count)));
    }
    assert_eq!(sim.run(), Ok(Stop::Passive));
}

#[test]
fn a_failure_names_the_member_and_ends_the_run() {
    let mut sim = poked_twice(Touchy::Fails);
    let error = sim.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Model);
    assert_eq!(error.to_string(), "`[1][1]` (Touchy) at time 1: out of paper");
    assert_eq!(sim.step(), Err(error));
}
