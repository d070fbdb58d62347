//! A program whose files have names and texts that are no Rust, for `build.rs` to lump.

use std::path::Path;
use std::process::Command;

use devs_lump_gen::{Arrivals, Lump, Program};

/// Leaves the sample, the levels and the `.lump` file in `folder`, beside the source.
pub(crate) fn build(folder: &Path) -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../support/desk.rs");
    let (desk, rustc) = (folder.join("desk"), std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    let built = Command::new(rustc)
        .args(["--edition=2024", "-O", "../support/desk.rs", "-o"])
        .arg(&desk)
        .status()?;
    assert!(built.success());
    let row = |job: usize| {
        let (class, label) =
            (["long", "short", "short"][job * job % 7 % 3], ["self", "1 */ \"\"x", "é"][job % 3]);
        let size = if job.is_multiple_of(11) { String::new() } else { (job % 5).to_string() };
        format!(
            "{job},{}.{},{class},\"{label}\",{size},{}.5,text {job}\n",
            2 * job,
            job * job % 10,
            job % 13
        )
    };
    let write = |name: &str, text: String| {
        std::fs::write(folder.join(name), text).map(|()| folder.join(name))
    };
    let rows: String = (0..400).map(row).collect();
    let sample =
        write("sample.csv", format!("id,arrival,class,job,type,```fn main(){{}},Self\n{rows}"))?;
    let levels =
        write("levels.csv", "time,speed,light\n0,1.5,on\n300,2,off\n600,,on\n".to_owned())?;
    let command = format!(
        "'{}' {{arrivals}} {{departures}} {{seed}} levels={{levels}} pace={{pace}} further=1",
        desk.display()
    );
    let program = Program::new(command).values("pace", ["slow", "fast"]).max_rate(2.0);
    let lump = Lump::new("Counter").public().tolerance(0.5).explore(40_000);
    let fitted = lump.program(program, Arrivals::new(sample).levels(levels)).fit()?;
    fitted.save(folder.join("Counter.lump"))?;
    Ok(fitted.write(folder.join("Counter.rs"))?)
}
