//! The measures of a member that joins in mid-run begin when it joins.

use devs_core::group::Editor;
use devs_core::prelude::*;
use devs_core::stats::Level;

/// Raises its level to 1 after 11 units.
#[derive(Atomic, Default, serde::Serialize, serde::Deserialize)]
#[devs(input(hire: ()))]
struct Late {
    busy: Level,
}

/// Raises its level as it starts, and has no `reset_measures`.
#[derive(Atomic, Default)]
#[devs(like = Late)]
struct Early {
    busy: Level,
}

impl Behavior for Early {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.busy.set(cx.now(), 1.0);
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("busy", self.busy.mean(measures.now()));
    }
}

impl Behavior for Late {
    fn start(&mut self, _: &mut Context) -> Next {
        Next::after(11)
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.busy.set(cx.now(), 1.0);
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("busy", self.busy.mean(measures.now()));
        measures.report("span", measures.span().as_f64());
    }

    fn reset_measures(&mut self, now: Time) {
        self.busy.reset(now);
    }
}

#[derive(Wiring)]
#[devs(member = Early, restructure(self.hire = hire))]
struct HireEarly;

#[derive(Wiring)]
#[devs(member = Late, restructure(self.hire = hire))]
struct HireLate;

fn hire<M: Model + Default>(_: &(), staff: &mut Editor<'_, M>) {
    staff.add(M::default());
}

fn hired<M: Like<Late>>(staff: M) -> Simulator<M> {
    let mut sim = Simulator::new(staff).unwrap();
    sim.inject(1001, |input| input.hire.send(())).unwrap();
    sim.run_to(1000).unwrap();
    sim.reset_measures().unwrap();
    sim.run_to(1100).unwrap();
    sim
}

#[test]
fn a_level_that_is_set_at_the_start_begins_there() {
    let sim = hired(Broadcast::<Early, HireEarly>::new([]));
    assert_eq!(sim.measures().get("busy"), Some(1.0));
}

#[test]
fn levels_and_rates_count_from_the_joining_also_after_a_checkpoint() {
    let (sim, folder) = (hired(Broadcast::<Late, HireLate>::new([])), tempfile::tempdir().unwrap());
    sim.save(folder.path().join("run")).unwrap();
    for sim in [sim, Simulator::resume(folder.path().join("run")).unwrap()] {
        let measures = sim.measures();
        assert_eq!([measures.get("busy"), measures.get("span")], [Some(88.0 / 99.0), Some(99.0)]);
        assert_eq!(measures.span(), Time::from_units(100));
    }
}
