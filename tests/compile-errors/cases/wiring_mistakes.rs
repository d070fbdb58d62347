mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Wiring)]
#[devs(member = Server)]
#[devs(address(job = |_| "first"))] // mistake
#[couple(member.load -> neighbor.job)] // mistake
#[couple(member.done -> neighbour.job)] // mistake
#[couple(member.finished -> neighbor[1].job)] // mistake
struct Line;

fn main() {}
