use devs_core::process::Interface;

#[derive(Interface)]
#[devs(input(job: u32), keep(job))] // mistake
struct Desk;

fn main() {}
