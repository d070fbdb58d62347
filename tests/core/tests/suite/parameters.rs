//! Parameters, their domains, and what a refusal says.

use std::path::PathBuf;

use devs_core::parameters::{Domain, Value};
use devs_core::prelude::*;
use proptest::prelude::{ProptestConfig, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;

#[derive(Parameter, Debug, Default, PartialEq)]
#[expect(clippy::upper_case_acronyms, reason = "its name in snake case is tested")]
enum Order {
    #[default]
    FIFO,
    ShortestFirst,
}

#[derive(Parameters, Debug, PartialEq)]
struct All {
    /// Jobs in
    /// each second
    #[devs(default = 0.5, above = 0.0, range = ..1.0)]
    load: f64,
    #[devs(default = 2, one_of = [1, 2, 4])]
    cores: u8,
    #[devs(range = 1..)]
    room: Option<usize>,
    order: Order,
    #[devs(default = "007")]
    r#type: String,
    file: Option<PathBuf>,
    patience: Time,
    #[devs(default = 0.1)]
    share: f32,
    eager: bool,
}

fn set(name: &str, text: &str) -> Result<All, String> {
    All::from_values([(name, text.into())]).map_err(|error| error.to_string())
}

#[test]
fn text_is_read_as_a_person_types_it() {
    assert_eq!(set("load", " 2.5e-1 ").unwrap().load, 0.25);
    assert_eq!(set("cores", "4.0").unwrap().cores, 4);
    assert_eq!(set("room", "1_000").unwrap().room, Some(1000));
    assert_eq!(set("Room", "None").unwrap().room, None);
    assert_eq!(set("order", "Shortest-First").unwrap().order, Order::ShortestFirst);
    assert_eq!(set("type", " 0010").unwrap().r#type, " 0010");
    assert_eq!(set("type", "none").unwrap().r#type, "none");
    assert_eq!(set("file", "a b.csv").unwrap().file, Some("a b.csv".into()));
    assert_eq!(set("patience", "0.1").unwrap().patience, Time::new(0.1).unwrap());
    assert!(set("eager", "TRUE").unwrap().eager);
}

#[test]
fn a_refusal_says_what_is_allowed() {
    for (name, text, message) in [
        ("load", "0", "`load` cannot be 0: it is a number above 0 and below 1"),
        ("load", "1", "`load` cannot be 1: it is a number above 0 and below 1"),
        ("load", "NaN", "`load` cannot be NaN: it is a number above 0 and below 1"),
        ("cores", "3", "`cores` cannot be 3: it is one of 1, 2, 4"),
        ("room", "1.5", "`room` cannot be 1.5: it is a whole number of at least 1, or none"),
        ("order", "lifo", "`order` cannot be `lifo`: it is one of fifo, shortest_first"),
        ("patience", "-1", "`patience` cannot be -1: it is a number from 0 to 18446744073"),
    ] {
        assert_eq!(set(name, text).unwrap_err(), message);
    }
    let unknown = set("lode", "1").unwrap_err();
    assert!(unknown.starts_with("there is no parameter `lode`"), "{unknown}");
    assert!(
        unknown.contains("load: a number above 0 and below 1 (default 0.5). Jobs in each second")
    );
    assert!(unknown.contains("share: a number (default 0.1)"), "{unknown}");
}

#[test]
fn a_default_must_be_in_its_range() {
    #[derive(Parameters)]
    struct Forgetful {
        #[devs(range = 1..=9)]
        _servers: u8,
    }
    let message = Forgetful::definitions().unwrap_err().to_string();
    assert_eq!(message, "the default of `_servers` cannot be 0: it is a whole number from 1 to 9");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_domain_lists_just_what_it_admits(low in -9..9, high in -9..9, cut in -9.0..9.0) {
        let domain = Domain::integers().within(low..high).within(cut..).or_none();
        let inside = (low..high).filter(|number| f64::from(*number) >= cut);
        let expected: Vec<Value> = inside.map(Value::from).chain([Value::None]).collect();
        let candidates = (-20..20).map(Value::from).chain([Value::None]);
        prop_assert_eq!(&candidates.filter_map(|value| domain.admit(&value)).collect::<Vec<_>>(), &expected);
        prop_assert_eq!(&(0..).map_while(|index| domain.nth(index)).collect::<Vec<_>>(), &expected);
        prop_assert_eq!(domain.count(), Some(expected.len() as u128));
        let text = serde_json::to_string(&domain).unwrap();
        prop_assert_eq!(serde_json::from_str::<Domain>(&text).unwrap().count(), domain.count());
    }
}
