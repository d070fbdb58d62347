//! The models do not just compile.

use hygiene::models::{Hollow, r#enum, r#fn, r#match, r#struct};
use renamed::group::{Controlled, Network};
use renamed::{Settings, Simulator, Stop};

fn adder() -> r#struct {
    r#struct { r#type: 0, phase: false }
}

#[test]
fn a_message_crosses_every_model() {
    for settings in [Settings::new(), Settings::new().classic()] {
        let members =
            [r#match::r#if(adder()), r#match::r#if(adder()), r#match::Some(r#enum::r#loop)];
        let model = r#fn {
            first: adder(),
            r#mod: Network::new(members, [(0, 1)]).unwrap().inlets([0]).outlets([1, 2]),
            controller: Controlled::new(adder(), [adder(), adder()]),
        };
        let (mut sim, mut returned) = (Simulator::with_settings(model, settings).unwrap(), vec![]);
        sim.inject(0, |input| input.r#ref.send(5)).unwrap();
        sim.run_receiving(10, |now, out| {
            returned.extend(out.r#return.iter().map(|value| (now.as_f64(), *value)));
        })
        .unwrap();

        assert_eq!(returned, [(1.0, 100), (4.0, (5 + 1 + 1) * 2 + 1 - 1 + 1)]);
        assert_eq!(sim.model().r#mod.len(), 2);
        let sum = |path| sim.component::<r#struct>(path).unwrap().r#type;
        assert_eq!(
            ["mod[1]", "controller.members[0]", "controller.members[1]"].map(sum),
            [14, 0, 15]
        );
    }
}

#[test]
fn a_model_without_components_drops_its_input() {
    let mut sim = Simulator::new(Hollow { r#let: 'a' }).unwrap();
    sim.inject(2, |input| input.first.send('b')).unwrap();
    assert_eq!((sim.run(), sim.now().as_f64()), (Ok(Stop::Passive), 2.0));
}
