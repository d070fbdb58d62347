#!/usr/bin/env bash
# Times the clean debug build of a bare model, the tutorial's first, with all its dependencies.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
crate=$(mktemp -d)
trap 'rm -rf "$crate"' EXIT
cd "$crate"
unset CARGO_TARGET_DIR
mkdir src
awk '/^```/ && inside { exit } inside; /^```rust$/ { inside = 1 }' "$root/docs/tutorial.md" >src/main.rs

cat >Cargo.toml <<END
[package]
name = "bare"
edition = "2024"

[dependencies]
devs-core = { path = '$root/devs-core' }
END
cp "$root/Cargo.lock" .
cargo fetch --quiet

TIMEFORMAT='%U s user and %S s system CPU, %R s elapsed'
for _ in 1 2 3; do
    rm -rf target
    time cargo build --quiet "$@"
done
target/debug/bare
rustfmt --edition 2024 src/main.rs
echo "$(wc -l <src/main.rs) lines, formatted"
