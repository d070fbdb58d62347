#!/usr/bin/env bash
# Times the compilation of a lumped model with 5,000 states, unoptimised and optimised.
#
# It works in a temporary crate. Set CARGO_TARGET_DIR to keep the dependencies' build.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
crate=$(mktemp -d)
trap 'rm -rf "$crate"' EXIT
cd "$crate"
mkdir -p src/bin
cp "$root/Cargo.lock" .

cat >Cargo.toml <<TOML
[package]
name = "large-lumped"
edition = "2024"

[dependencies]
devs-core = { path = '$root/devs-core', features = ["lump"] }
devs-lump-gen = { path = '$root/devs-lump-gen', default-features = false }

[workspace]
TOML

cat >src/lib.rs <<'RUST'
use devs_core::frame::{Generator, Job};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;

/// Walks round 5,000 places, holding for a random time in each. A job makes it jump.
#[derive(Atomic, Clone, Default)]
#[devs(input(job: Job), output(place: u64), keep(job = |job| job.serial % 3))]
pub struct Walker { #[devs(keep)] place: u64 }

impl Behavior for Walker {
    fn start(&mut self, cx: &mut Context) -> Next { Next::after(cx.sample::<f64>(Exp1)) }
    fn output(&self, out: &mut Outputs<Self>) { out.place.send(self.place) }
    fn internal(&mut self, cx: &mut Context) -> Next {
        self.place = (self.place + 1) % 5000;
        self.start(cx)
    }
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        input.job.iter().for_each(|job| self.place = (self.place + 7 * (job.serial % 3)) % 5000);
        Next::unchanged()
    }
}

#[derive(Coupled)]
#[couple(jobs.job -> walker.job)]
pub struct Walk<W = Walker> { pub jobs: Generator, pub walker: W }
RUST

cat >src/bin/generate.rs <<'RUST'
use devs_core::{Simulator, frame::Generator};
use large_lumped::{Walk, Walker};

fn main() -> devs_core::Result<()> {
    let base = Simulator::new(Walk { jobs: Generator::poisson(1.0)?, walker: Walker::default() })?;
    let fitted = devs_lump_gen::Lump::new("Lumped").observe::<Walker>(base, "walker", 100_000).fit()?;
    println!("{} states, {} bytes of source", fitted.report().states(), fitted.source()?.len());
    fitted.write("src/lumped.in")
}
RUST
cargo run --quiet --bin generate

cat >src/bin/run.rs <<'RUST'
use devs_core::{Simulator, frame::Generator};
use large_lumped::{Walk, Walker};

include!("../lumped.in");

fn main() -> devs_core::Result<()> {
    Simulator::new(Walk { jobs: Generator::poisson(1.0)?, walker: Lumped::new() })?.run_to(1000).map(drop)
}
RUST
for level in 0 3; do
    TIMEFORMAT="opt-level $level: %U s user, %S s system, %R s on the clock"
    time cargo rustc --quiet --bin run -- -C "opt-level=$level"
done
