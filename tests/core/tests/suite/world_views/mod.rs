mod alarms;
mod components;
mod conditions;
mod misleading;
mod pruning;

use devs_core::prelude::*;
use devs_core::world_view::{Analysis, Edge, EdgeKind, ScanSettings, WorldView};

const LEVELS: [Analysis; 3] = [Analysis::None, Analysis::DataFlow, Analysis::Full];

/// Each level, with and without the check and the digest, which take another path.
fn all_settings() -> impl Iterator<Item = ScanSettings> {
    let plain = LEVELS.map(|level| ScanSettings::new().analysis(level));
    plain.into_iter().flat_map(|plain| [plain, plain.checked().digest()])
}

#[track_caller]
fn edge<M: WorldView>(from: &str, to: &str) -> Edge {
    let is_wanted =
        |edge: &&Edge| (edge.from, edge.to, edge.kind) == (from, to, EdgeKind::Condition);
    *M::graph().edges(Analysis::None).find(is_wanted).unwrap()
}

fn ran<M: Model>(model: M) -> Simulator<M> {
    let mut sim = Simulator::new(model).unwrap();
    sim.run().unwrap();
    sim
}

mod bare {
    #![no_implicit_prelude]

    use ::devs_core::{self as sim, diagnostic};

    #[derive(sim::Atomic)]
    #[devs(crate = sim, input(more: u32))]
    pub(super) struct Drain {
        pub(super) agenda: sim::world_view::Agenda<Self>,
        pub(super) tanks: [u32; 2],
    }

    #[sim::world_view::world_view(conditions, crate = sim)]
    impl Drain {
        #[input(more)]
        fn fill(&mut self, more: u32) {
            self.tanks[0] += more;
        }

        #[when(some tank in self.tanks, self.tanks[tank] > 1)]
        fn drain(&mut self, tank: usize) {
            self.tanks[tank] -= 2;
        }
    }
}

#[test]
fn generated_code_needs_no_prelude() {
    let drain = bare::Drain { agenda: Default::default(), tanks: [5, 8] };
    assert_eq!(ran(drain).model().tanks, [1, 0]);
}
