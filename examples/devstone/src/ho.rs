//! HO: the chain of HI on a second input, with all its messages sent to a second output.

use devs_core::Result;
use devs_core::prelude::*;

use crate::atoms::{self, Atom, Atoms, Counts, Seeder};
use crate::{Shape, li_hi};

#[derive(Coupled, Debug, Default)]
#[devs(input(in1: usize, in2: usize), output(out1: usize, out2: usize), unfed(self.out2))]
#[couple(self.in1 -> atom.input, atom.output -> self.out1)]
struct Innermost {
    atom: Atom,
}

#[derive(Coupled, Debug)]
#[devs(like = Innermost)]
#[couple(self.in1 -> child.in1, child.out1 -> self.out1)]
#[couple(self.in2 -> [child.in2, chain.input], chain.output -> self.out2)]
struct Outer {
    child: Level,
    chain: Atoms,
}

#[derive(Alternatives, Debug)]
enum Level {
    Innermost(Box<Innermost>),
    Outer(Box<Outer>),
}

/// An HO model beside its seeder.
#[derive(Coupled, Debug)]
#[devs(like = li_hi::Seeded)]
#[couple(seeder.seed -> [top.in1, top.in2])]
pub struct Seeded {
    seeder: Seeder,
    top: Level,
}

impl Seeded {
    pub(crate) fn new(seeder: Seeder, shape: Shape) -> Result<Self> {
        let mut top = Level::Innermost(Box::default());
        for _ in 1..shape.depth() {
            let chain = atoms::chain(shape.width() - 1)?;
            top = Level::Outer(Box::new(Outer { child: top, chain }));
        }
        Ok(Self { seeder, top })
    }

    pub(crate) fn counts(&self) -> Counts {
        let (mut level, mut counts) = (&self.top, Counts::default());
        loop {
            (level, counts) = match level {
                Level::Outer(outer) => (&outer.child, counts.plus(outer.chain.iter())),
                Level::Innermost(innermost) => return counts.plus([&innermost.atom]),
            };
        }
    }
}
