#!/usr/bin/env bash
# Times the debug rebuild of a derived model with 200 components and 500 couplings.
#
# It writes a temporary crate, builds it, and then three times moves one coupling and builds again.
# Arguments go to rustc for the model's crate. Set CARGO_TARGET_DIR to keep the dependencies' build.
set -euo pipefail

readonly COMPONENTS=200 TYPES=20 EXTRA_COUPLINGS=100
root=$(cd "$(dirname "$0")/.." && pwd)
crate=$(mktemp -d)
trap 'rm -rf "$crate"' EXIT

atomic() {
    cat <<RUST
#[derive(Atomic, Default)]
#[devs(input(a: u32, b: u32), output(x: u32, y: u32))]
struct Part$1 { heard: usize }

impl Behavior for Part$1 {
    fn start(&mut self, _: &mut Context) -> Next { Next::after(1 + $1) }
    fn output(&self, out: &mut Outputs<Self>) { out.x.send(1); out.y.send(2); }
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.heard += input.a.len() + input.b.len();
        Next::unchanged()
    }
}
RUST
}

# Prints the program. The argument decides where the last coupling ends.
program() {
    local i
    echo 'use devs_core::prelude::*;'
    for ((i = 0; i < TYPES; i++)); do atomic "$i"; done
    # One attribute holds them all: rustc counts an item's attributes against its recursion limit.
    echo '#[derive(Coupled, Default)] #[couple('
    for ((i = 0; i < COMPONENTS; i++)); do
        echo "    c$i.x -> c$(((i + 1) % COMPONENTS)).a, c$i.y -> c$(((i + 7) % COMPONENTS)).b,"
    done
    for ((i = 1; i < EXTRA_COUPLINGS; i++)); do
        echo "    c$i.x -> c$((i + EXTRA_COUPLINGS)).b,"
    done
    echo "    c0.x -> c$((EXTRA_COUPLINGS + $1)).b,"
    echo ')] struct Large {'
    for ((i = 0; i < COMPONENTS; i++)); do echo "    c$i: Part$((i % TYPES)),"; done
    cat <<RUST
}

fn main() -> devs_core::Result<()> {
    let mut sim = Simulator::new(Large::default())?;
    sim.run()?;
    println!("{}", sim.model().c0.heard);
    Ok(())
}
RUST
}

mkdir "$crate/src"
cp "$root/Cargo.lock" "$crate"
cat >"$crate/Cargo.toml" <<TOML
[package]
name = "large-model"
edition = "2024"

[dependencies]
devs-core = { path = '$root/devs-core' }

[workspace]
TOML

build() { cargo rustc --quiet --manifest-path "$crate/Cargo.toml" -- "$@"; }

program 0 >"$crate/src/main.rs"
build "$@"
TIMEFORMAT='%U %S %R'
for change in 1 2 3; do
    program "$change" >"$crate/src/main.rs"
    { time build "$@" 2>&3; } 3>&2 2>"$crate/time"
    awk '{ printf "rebuild: %.2f CPU seconds, %.2f on the clock\n", $1 + $2, $3 }' "$crate/time"
done
