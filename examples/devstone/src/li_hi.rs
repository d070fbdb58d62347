//! LI and HI: one input, and a row of atomic models whose output goes no further.

use devs_core::Result;
use devs_core::group::Edge;
use devs_core::prelude::*;

use crate::atoms::{self, Atom, Atoms, Counts, Seeder};
use crate::{Kind, Shape};

#[derive(Coupled, Debug, Default)]
#[devs(input(in1: usize), output(out1: usize))]
#[couple(self.in1 -> atom.input, atom.output -> self.out1)]
struct Innermost {
    atom: Atom,
}

#[derive(Coupled, Debug)]
#[devs(like = Innermost)]
#[couple(self.in1 -> [child.in1, row.input], child.out1 -> self.out1)]
struct Outer {
    child: Level,
    row: Atoms,
}

#[derive(Alternatives, Debug)]
enum Level {
    Innermost(Box<Innermost>),
    Outer(Box<Outer>),
}

/// An LI or HI model beside its seeder.
#[derive(Coupled, Debug)]
#[couple(seeder.seed -> top.in1)]
pub struct Seeded {
    seeder: Seeder,
    top: Level,
}

impl Seeded {
    pub(crate) fn new(seeder: Seeder, shape: Shape) -> Result<Self> {
        let mut top = Level::Innermost(Box::default());
        for _ in 1..shape.depth() {
            let row = match shape.kind() {
                Kind::Hi => atoms::chain(shape.width() - 1)?,
                _ => Network::new(atoms::fresh(shape.width() - 1), None::<Edge>)?,
            };
            top = Level::Outer(Box::new(Outer { child: top, row: row.outlets([]) }));
        }
        Ok(Self { seeder, top })
    }

    pub(crate) fn counts(&self) -> Counts {
        let (mut level, mut counts) = (&self.top, Counts::default());
        loop {
            (level, counts) = match level {
                Level::Outer(outer) => (&outer.child, counts.plus(outer.row.iter())),
                Level::Innermost(innermost) => return counts.plus([&innermost.atom]),
            };
        }
    }
}
