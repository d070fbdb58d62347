//! A small fab for when there is no data.

use super::Distribution::{Constant, Exponential, Uniform};
use super::{
    Basis, Calendar, Cause, Distribution, FabData, HOUR, LotType, MINUTE, Rework, Route, Setup,
    Step, ToolGroup, Transport, WaferMaintenance,
};

/// Each product's layers, and its part of the releases.
const PRODUCTS: [(&str, usize, f64); 3] = [("A", 20, 0.4), ("B", 16, 0.35), ("C", 12, 0.25)];
const HOT_SHARE: f64 = 0.1;
const WAFERS: u32 = 25;

const BOTTLENECK: &str = "Scanner";
const BOTTLENECK_TOOLS: u32 = 14;
const BOTTLENECK_UTILISATION: f64 = 0.85;
const OTHER_UTILISATION: f64 = 0.65;

/// Three products that return to the same scanners for each of their layers. Those are 85% loaded,
/// and no other group is above 65%.
pub fn made_up() -> FabData {
    let mut data = FabData {
        setups: vec![Setup { time: Some(15.0 * MINUTE), ..Setup::default() }; 2],
        transports: vec![Transport { from: 0, to: 0, time: about(5.0 * MINUTE) }],
        ..FabData::default()
    };
    for (route, (product, layers, share)) in PRODUCTS.into_iter().enumerate() {
        let mut steps = Vec::new();
        for layer in 0..layers {
            add_layer(&mut data, &mut steps, layer, layers);
        }
        data.routes.push(Route { product: product.to_owned(), steps });
        for (kind, priority, part) in [("Lot", 10, 1.0 - HOT_SHARE), ("HotLot", 20, HOT_SHARE)] {
            data.lot_types.push(LotType {
                name: format!("{kind}_{product}"),
                route,
                priority,
                wafers: WAFERS,
                gap: Some(Constant(1.0 / (share * part))),
                lots_per_release: 1,
                time_allowed: 0.0,
            });
        }
    }
    balance(&mut data);
    data
}

/// Deposits, prints, checks, and etches or implants one layer.
fn add_layer(data: &mut FabData, steps: &mut Vec<Step>, layer: usize, layers: usize) {
    let is_front = layer < layers * 3 / 5;
    // Layers differ a little, so that lots do not fall into step.
    let scale = 0.8 + 0.1 * (layer * 3 % 5) as f64;
    let mut step = |name: &str, minutes: f64, basis| {
        let end = if is_front { "FE" } else { "BE" };
        let name = if name == BOTTLENECK { name.to_owned() } else { format!("{name}_{end}") };
        Step::new(group(data, name), about(scale * minutes * MINUTE), basis)
    };
    let cascade = Basis::Wafer { interval: Some(0.6 * MINUTE) };

    steps.push(step("Clean", 1.0, cascade));
    steps.push(if is_front && layer.is_multiple_of(3) {
        step("Furnace", 240.0, Basis::Batch { min: 2 * WAFERS, max: 4 * WAFERS })
    } else {
        step("Deposit", 45.0, Basis::Lot)
    });
    steps.push(Step { chance: 0.5, ..step("Thickness", 12.0, Basis::Lot) });
    let rework = Some(Rework { chance: 0.02, back_to: steps.len() });
    steps.push(step("Coat", 20.0, Basis::Lot));
    steps.push(step(BOTTLENECK, 1.8, Basis::Wafer { interval: None }));
    steps.push(step("Develop", 20.0, Basis::Lot));
    steps.push(Step { rework, ..step("Overlay", 15.0, Basis::Lot) });
    steps.push(step("Bake", 15.0, Basis::Lot));
    steps.push(step("Etch", 55.0, Basis::Lot));
    if is_front && layer % 3 != 2 {
        steps.push(Step { setup: Some(layer % 3), ..step("Implant", 1.0, cascade) });
    }
    steps.push(step("Strip", 20.0, Basis::Lot));
    steps.push(step("Rinse", 1.0, cascade));
    steps.push(Step { lot_interval: Some(25.0 * MINUTE), ..step("Polish", 40.0, Basis::Lot) });
    steps.push(Step { chance: 0.3, ..step("Inspect", 20.0, Basis::Lot) });
}

/// The index of the group with this name, which is added if it is new.
fn group(data: &mut FabData, name: String) -> usize {
    if let Some(index) = data.groups.iter().position(|group| group.name == name) {
        return index;
    }
    let failure = Exponential { mean: 7.0 };
    let breakdown = Calendar {
        cause: Cause::Breakdown,
        first: failure,
        gap: failure,
        duration: Exponential { mean: 3.0 * HOUR },
    };
    let maintenance = Calendar {
        cause: Cause::Maintenance,
        first: Constant(14.0),
        gap: Constant(14.0),
        duration: about(4.0 * HOUR),
    };
    let cleaning = WaferMaintenance {
        first: Constant(3000.0),
        gap: Constant(3000.0),
        duration: about(3.0 * HOUR),
    };
    data.groups.push(ToolGroup {
        tools: 1,
        load_time: MINUTE,
        unload_time: MINUTE,
        calendars: vec![breakdown, maintenance],
        wafer_maintenance: name.starts_with("Etch").then_some(cleaning).into_iter().collect(),
        name,
        ..ToolGroup::default()
    });
    data.groups.len() - 1
}

/// Sets the releases by the bottleneck, and gives each other group the tools that it then needs.
fn balance(data: &mut FabData) {
    let bottleneck = group(data, BOTTLENECK.to_owned());
    let tools_needed = data.utilisations();
    let factor = BOTTLENECK_UTILISATION * f64::from(BOTTLENECK_TOOLS) / tools_needed[bottleneck];
    for lot_type in &mut data.lot_types {
        lot_type.gap = lot_type.gap.map(|gap| gap.scaled(1.0 / factor));
    }
    for (group, needed) in data.groups.iter_mut().zip(tools_needed) {
        // With a spare, no single breakdown stops a route.
        group.tools = ((factor * needed / OTHER_UTILISATION).ceil() as u32).max(2);
    }
    data.groups[bottleneck].tools = BOTTLENECK_TOOLS;
}

fn about(mean: f64) -> Distribution {
    Uniform { mean, half_width: 0.1 * mean }
}
