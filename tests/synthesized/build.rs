#![deny(warnings)]

#[path = "src/models.rs"]
#[allow(dead_code, unfulfilled_lint_expectations, reason = "only their types are used here")]
mod models;
#[path = "src/random.rs"]
mod random;

use devs_core::blocks::Queue;
use devs_core::entity::{EntityStructure, Folder, Item, ModelBase, Pruning, Synthesis, Variable};
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::parameters::Domain;
use devs_core::{Result, Time, model_base};
use models::{Adder, Counter, Office};

fn main() -> Result<()> {
    let base = model_base! {
        Adder,
        Counter,
        Lagging: Adder = Adder::after(lag),
        Source: Generator = Generator::every(gap)?.limit(job_count),
        Sink: Transducer = Transducer::new(),
        Belt: Queue<Job, Time> = Queue::new(Time::new(if length == "long" { 7 } else { 5 })?).servers(9),
        fn next = |number: &u64| number + 1,
        fn is_odd = |number: &u64| number % 2 == 1,
        fn any = |_: &Job| true,
        fn never = |_: &Job| false,
    };
    let mut cases = String::new();
    for seed in 0..random::CASES {
        for (name, structure) in
            ["Before", "After"].into_iter().zip(random::before_and_after(seed)?)
        {
            cases += &Synthesis::new(format!("{name}{seed}"), &structure, &base)
                .like::<Adder>()
                .source()?;
        }
    }
    let pairs: String = (0..random::CASES)
        .map(|it| format!("[sent::<Before{it}>(), sent::<After{it}>()],"))
        .collect();
    cases += &format!("fn all_cases() -> Vec<[Sent; 2]> {{ vec![{pairs}] }}");
    std::fs::write(std::env::var("OUT_DIR").unwrap() + "/cases.rs", cases).unwrap();

    let plant = EntityStructure::read("structures/plant.toml")?;
    Synthesis::new("Plant", &plant, &base).derive("Clone").build()?;
    let pair = Pruning::new().set("type.stage.stage", "floor").set("type.stage.aspect", "pair");
    Synthesis::new("OnePlant", &plant, &base).pruned(&pair.set("gap", 5)).build()?;
    let (branch, folder) =
        (EntityStructure::read("structures/branch.toml")?, Folder::open("structures/folder")?);
    Synthesis::new("Branch", &branch, &base).folder(&folder).build()?;
    of_types()
}

/// A structure that was read from types needs no base, whatever is done to it.
fn of_types() -> Result<()> {
    let office = EntityStructure::of::<Office>()?;
    let edited = |name: &str, edit: &dyn Fn(&mut EntityStructure) -> Result<()>| {
        let mut structure = office.clone();
        edit(&mut structure)?;
        Synthesis::new(name, &structure, &ModelBase::new()).build()
    };
    edited("Again", &|_| Ok(()))?;
    edited("Reshaped", &|it| {
        it.flatten("Office/parts/desk")?;
        it.flatten("Office/parts/till")?;
        it.deepen("Office/parts", Item::entity("front", "Front"), &["door", "queue"])
    })?;
    edited("Expanded", &|it| {
        it.expand("Service/service/line/members", &Pruning::new().set("count", 3))
    })?;
    edited("Rewired", &|it| {
        let sink = it.delete("Office/parts/exit")?;
        it.add("Office/parts", sink.named("early"))?;
        it.couple("Office/parts", "desk.done -> early.done")?;
        it.delete("Service/service/line")?;
        it.attach("Office", Variable::new("spare_rooms", Domain::integers()).with_default(-1))?;
        it.require("Counter", "clerks >= 1")?;
        let service = it.cut("Service")?;
        it.merge(&service)?;
        it.cut("Option<Counter>").map(drop)
    })?;

    // From a file, all is generated anew but what the base has.
    let file = std::env::var("OUT_DIR").unwrap() + "/office.json";
    office.write(&file)?;
    let base = model_base! {
        Counter,
        door: Generator = Generator::every(scale)?.limit(40),
        Transducer: Transducer = Transducer::new(),
        fn "door.job" = |job: &Job| job.serial != 5,
        fn "self.job" = |job: &Job| job.serial as usize % 2,
        fn "member.done" = |job: &Job| job.serial.is_multiple_of(3),
    };
    Synthesis::new("Reloaded", &EntityStructure::read(file)?, &base).build()
}
