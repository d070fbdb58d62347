//! Resetting the measures of a run.

use devs_core::frame::{Generator, Transducer};
use devs_core::prelude::*;

#[derive(Alternatives)]
enum Exit {
    Measured(Option<Box<Transducer>>),
}

#[derive(Coupled)]
#[couple(source.job -> exits.done)]
struct Stream {
    source: Generator,
    exits: Broadcast<Exit>,
}

#[test]
fn a_reset_reaches_models_inside_groups_and_wrappers() {
    let source = Generator::recorded([1, 2, 3, 10, 11]).unwrap();
    let exits = Broadcast::new(vec![Exit::Measured(Some(Box::default()))]);
    let mut sim = Simulator::new(Stream { source, exits }).unwrap();
    sim.run_to(10).unwrap();
    sim.reset_measures().unwrap();
    sim.run_to(14).unwrap();
    let measures = sim.measures();
    assert_eq!((measures.span().as_f64(), measures.get("throughput")), (4.0, Some(0.25)));
    let counts: Vec<_> = measures.distributions().map(|(name, all)| (name, all.count())).collect();
    assert_eq!(counts, [("sojourn", 1)]);
}

#[test]
fn a_model_that_cannot_forget_is_named() {
    #[derive(Atomic)]
    struct Stubborn;
    impl Behavior for Stubborn {
        fn measure(&self, measures: &mut Measures) {
            measures.report("total", 1.0);
        }
    }
    #[derive(Coupled)]
    struct Outer {
        parts: Broadcast<Option<Stubborn>>,
    }
    let mut sim =
        Simulator::new(Outer { parts: Broadcast::new(vec![None, Some(Stubborn)]) }).unwrap();
    let error = sim.reset_measures().unwrap_err();
    assert_eq!(error.path(), "parts[1]");
    assert!(error.to_string().contains("reports `total`"), "{error}");
}
