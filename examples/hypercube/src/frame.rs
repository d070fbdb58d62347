//! The experimental frame: it poses problems, and sees what becomes of each.

use devs_core::frame::{Factory, Generator};
use devs_core::prelude::*;
use devs_core::stats::Tally;

pub const MEASURES: [&str; 4] = ["solution_time", "throughput", "lost", "solved_twice"];

#[derive(Clone, Copy, Debug)]
pub struct Problem {
    serial: usize,
    posed: Time,
    /// The node that gets it from outside, or `None` for all.
    pub entry: Option<usize>,
    hops_left: u32,
}

impl Problem {
    /// Each hop makes copies. Without a limit they would keep the whole machine busy for ever.
    pub fn passed_on(&self) -> Option<Self> {
        Some(Self { hops_left: self.hops_left.checked_sub(1)?, ..*self })
    }
}

#[derive(Parameter, Clone, Copy, PartialEq)]
enum Entry {
    Origin,
    AllNodes,
}

/// The run ends when no copy of any problem is left, so one that is not solved by then is lost.
#[derive(Entity, Coupled)]
#[devs(input(solved: Problem), output(problem: Problem))]
#[couple(generator.job -> [self.problem, transducer.posed], self.solved -> transducer.solved)]
pub struct Frame {
    /// Problems in each unit of time
    #[devs(default = 2.0, above = 0.0)]
    rate: f64,
    /// The number of problems in a run
    #[devs(default = 2_000, range = 1..=100_000_000)]
    problems: u64,
    /// Which nodes get a new problem
    #[devs(default = Entry::Origin)]
    entry: Entry,
    /// How often a problem may be passed on
    #[devs(default = 3, range = ..=100)]
    hops: u32,
    #[devs(init = Generator::poisson(rate)?.making(Problems { entry, hops }).limit(problems))]
    generator: Generator<Problems>,
    transducer: Transducer,
}

struct Problems {
    entry: Entry,
    hops: u32,
}

impl Factory for Problems {
    type Job = Problem;

    fn make(&mut self, serial: u64, cx: &mut Context) -> Problem {
        let entry = (self.entry == Entry::Origin).then_some(0);
        Problem { serial: serial as usize, posed: cx.now(), entry, hops_left: self.hops }
    }
}

/// Measures the mean time until a problem's first solution, the problems solved in each unit of
/// time, and the shares of all problems that are never solved and that are solved more than once.
#[derive(Entity, Atomic)]
#[devs(input(posed: Problem, solved: Problem))]
struct Transducer {
    /// The serial number of the first problem that counts.
    first: usize,
    /// How often each has been solved.
    solutions: Vec<u8>,
    times: Tally,
}

impl Behavior for Transducer {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.solutions.extend(input.posed.iter().map(|_| 0));
        for problem in input.solved.iter().filter(|problem| problem.serial >= self.first) {
            let solutions = &mut self.solutions[problem.serial - self.first];
            if *solutions == 0 {
                self.times.record((cx.now() - problem.posed).as_f64());
            }
            *solutions = solutions.saturating_add(1);
        }
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        let (posed, solved) = (self.solutions.len() as f64, self.times.count() as f64);
        let twice = self.solutions.iter().filter(|solutions| **solutions > 1).count() as f64;
        let throughput = solved / measures.span().as_f64();
        let values = [self.times.mean(), throughput, 1.0 - solved / posed, twice / posed];
        MEASURES.into_iter().zip(values).for_each(|(name, value)| measures.report(name, value));
    }

    fn reset_measures(&mut self, _: Time) {
        self.first += self.solutions.len();
        (self.solutions, self.times) = Default::default();
    }
}
