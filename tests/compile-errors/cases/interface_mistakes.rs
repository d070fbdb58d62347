use devs_core::process::Interface;

#[derive(Interface)]
#[devs(input(job: u32), unfed(desk.job))] // mistake
struct Desk;

fn main() {}
