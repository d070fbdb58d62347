//! HOmod: a triangle of atomic models that multiplies the messages for the next level.

use devs_core::Result;
use devs_core::prelude::*;

use crate::atoms::{self, Atom, Atoms, Counts, Seeder};
use crate::{Shape, li_hi};

#[derive(Coupled, Debug, Default)]
#[devs(input(in1: usize, in2: usize), output(out1: usize))]
#[couple(self.in1 -> atom.input, atom.output -> self.out1)]
struct Innermost {
    atom: Atom,
}

#[derive(Coupled, Debug)]
#[devs(like = Innermost)]
#[couple(self.in1 -> child.in1, child.out1 -> self.out1)]
#[couple(self.in2 -> [first_row.input, triangle.input])]
#[couple(triangle.output -> first_row.input, first_row.output -> child.in2)]
struct Outer {
    child: Level,
    first_row: Broadcast<Atom>,
    triangle: Atoms,
}

#[derive(Alternatives, Debug)]
enum Level {
    Innermost(Box<Innermost>),
    Outer(Box<Outer>),
}

/// An HOmod model beside its seeder.
#[derive(Coupled, Debug)]
#[devs(like = li_hi::Seeded)]
#[couple(seeder.seed -> [top.in1, top.in2])]
pub struct Seeded {
    seeder: Seeder,
    top: Level,
}

impl Seeded {
    pub(crate) fn new(seeder: Seeder, shape: Shape) -> Result<Self> {
        let longest = shape.width() - 1;
        let mut top = Level::Innermost(Box::default());
        for _ in 1..shape.depth() {
            let (first_row, triangle) = (Broadcast::new(atoms::fresh(longest)), triangle(longest)?);
            top = Level::Outer(Box::new(Outer { child: top, first_row, triangle }));
        }
        Ok(Self { seeder, top })
    }

    pub(crate) fn counts(&self) -> Counts {
        let (mut level, mut counts) = (&self.top, Counts::default());
        loop {
            (level, counts) = match level {
                Level::Outer(outer) => {
                    (&outer.child, counts.plus(outer.first_row.iter()).plus(outer.triangle.iter()))
                }
                Level::Innermost(innermost) => return counts.plus([&innermost.atom]),
            };
        }
    }
}

/// Rows 2 and up, numbered row by row. The first of each row takes the input, and row 2 gives the
/// output.
fn triangle(longest: usize) -> Result<Atoms> {
    let first_of = |row: usize| row * (2 * longest + 1 - row) / 2;
    let edges = (1..longest).flat_map(|row| {
        (0..longest - row).map(move |at| (first_of(row) + at, first_of(row - 1) + at + 1))
    });
    let rows = Network::new(atoms::fresh(first_of(longest)), edges)?;
    Ok(rows.inlets((0..longest).map(first_of)).outlets(0..longest))
}
