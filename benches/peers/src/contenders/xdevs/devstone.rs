//! DEVStone in xdevs. The crate has models of its own for it, but only its unit tests can read
//! their counts.

use devstone::{Kind, Shape};
use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};

use crate::contenders::totals;

/// An atomic model of DEVStone or, if it starts active, the seeder, which is not counted.
struct Atom {
    component: Component,
    input: InPort<usize>,
    output: OutPort<usize>,
    sigma: f64,
    is_seeder: bool,
    internal: u64,
    external: u64,
    events: u64,
}

impl Atomic for Atom {
    component_accessors!();

    fn lambda(&self) {
        // SAFETY: its own output, in `lambda`.
        unsafe { self.output.add_value(self.events as usize) }
    }

    fn delta_int(&mut self) {
        self.internal += 1;
        self.sigma = f64::INFINITY;
    }

    fn delta_ext(&mut self, _: f64) {
        self.external += 1;
        // SAFETY: its own input, in `delta_ext`.
        self.events += unsafe { self.input.get_values() }.len() as u64;
        self.sigma = 0.0;
    }

    fn ta(&self) -> f64 {
        self.sigma
    }

    fn stop(&mut self) {
        if !self.is_seeder {
            totals::add([self.internal, self.external, self.events, 1]);
        }
    }
}

fn atom(name: &str, is_seeder: bool) -> Box<Atom> {
    let mut component = Component::new(name);
    let (input, output) = (component.add_in_port("in"), component.add_out_port("out"));
    let sigma = if is_seeder { 0.0 } else { f64::INFINITY };
    Box::new(Atom {
        component,
        input,
        output,
        sigma,
        is_seeder,
        internal: 0,
        external: 0,
        events: 0,
    })
}

pub fn model(shape: Shape) -> Coupled {
    let (kind, length) = (shape.kind(), shape.width() - 1);
    let (inputs, outputs): (&[&str], &[&str]) = match kind {
        Kind::Li | Kind::Hi => (&["in1"], &["out1"]),
        Kind::Ho => (&["in1", "in2"], &["out1", "out2"]),
        Kind::HoMod => (&["in1", "in2"], &["out1"]),
    };
    let empty_level = || {
        let mut level = Coupled::new("child");
        inputs.iter().for_each(|port| drop(level.add_in_port::<usize>(port)));
        outputs.iter().for_each(|port| drop(level.add_out_port::<usize>(port)));
        level
    };
    // All levels use the same names, which are thus made only once.
    let names = |row, length| (0..length).map(|at| format!("{row}.{at}")).collect::<Vec<_>>();
    let mut rows = vec![names(0, length)];
    if kind == Kind::HoMod {
        rows.extend((0..length).map(|row| names(row + 1, length - row)));
    }

    let mut top = empty_level();
    top.add_component(atom("atom", false));
    top.add_eic("in1", "atom", "in");
    top.add_eoc("atom", "out", "out1");
    for _ in 1..shape.depth() {
        let child = std::mem::replace(&mut top, empty_level());
        top.add_component(Box::new(child));
        top.add_eic("in1", "child", "in1");
        top.add_eoc("child", "out1", "out1");
        rows.iter().flatten().for_each(|name| top.add_component(atom(name, false)));
        match kind {
            Kind::HoMod => couple_triangle(&mut top, &rows),
            _ => couple_row(&mut top, &rows[0], kind),
        }
    }

    let mut root = Coupled::new("root");
    root.add_component(atom("seeder", true));
    root.add_component(Box::new(top));
    inputs.iter().for_each(|port| root.add_ic("seeder", "out", "child", port));
    root
}

fn couple_row(level: &mut Coupled, row: &[String], kind: Kind) {
    let input = if kind == Kind::Ho { "in2" } else { "in1" };
    row.iter().for_each(|name| level.add_eic(input, name, "in"));
    if kind != Kind::Li {
        row.array_windows().for_each(|[from, to]| level.add_ic(from, "out", to, "in"));
    }
    if kind == Kind::Ho {
        level.add_eic("in2", "child", "in2");
        row.iter().for_each(|name| level.add_eoc(name, "out", "out2"));
    }
}

fn couple_triangle(level: &mut Coupled, rows: &[Vec<String>]) {
    for name in &rows[0] {
        level.add_eic("in2", name, "in");
        level.add_ic(name, "out", "child", "in2");
        rows[1].iter().for_each(|from| level.add_ic(from, "out", name, "in"));
    }
    rows[1..].iter().for_each(|row| level.add_eic("in2", &row[0], "in"));
    for [longer, shorter] in rows[1..].array_windows() {
        shorter.iter().zip(&longer[1..]).for_each(|(from, to)| level.add_ic(from, "out", to, "in"));
    }
}
