use devs_core::prelude::*;

#[derive(Atomic)]
#[devs(inptu(job: u32))] // mistake
struct Sink(usize);

impl Behavior for Sink {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.0 += input.job.len();
        Next::never()
    }
}

fn main() {}
