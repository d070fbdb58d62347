//! Drawings in DOT and Mermaid.

use devs_core::prelude::*;
use devs_core::structure::Structure;

use crate::structure::{Onward, plant, relays};

#[test]
fn mermaid_nests_frames_and_routes_arrows_through_their_ports() {
    let expected = r##"flowchart LR
  subgraph n0["Plant"]
    n0i0(["order: u32"])
    n0o0(["done: u32"])
    n1["source: Ticker"]
    subgraph n2["line: network group of 2"]
      n2i0(["value: u32"])
      n2o0(["passed: u32"])
      n5["#91;0#93;: Relay"]
      n6["#91;1#93;: Relay"]
    end
    n3[/"spare: absent"/]
    n4["sink: Recorder"]
  end
"##;
    let text = Structure::of(&plant(2)).unwrap().diagram().mermaid();
    let (frames, arrows) = text.split_at(expected.len());
    assert_eq!(frames, expected);
    let mut arrows: Vec<_> = arrows.lines().map(str::trim).collect();
    arrows.sort_unstable();
    let expected = [
        "n0i0 --> n2i0",
        r#"n1 -->|"tick"| n2i0"#,
        r#"n2i0 -->|"value"| n5"#,
        "n2o0 --> n0o0",
        r#"n2o0 -->|"map → value"| n4"#,
        r#"n2o0 -->|"value"| n3"#,
        r#"n5 -->|"passed → value"| n6"#,
        r#"n6 -->|"passed"| n2o0"#,
    ];
    assert_eq!(arrows, expected);
}

#[test]
fn a_group_of_ten_thousand_is_drawn_as_one_member() {
    let dot = Structure::of(&plant(10_000)).unwrap().diagram().dot();
    assert!(dot.contains(r#"cluster_n2 { label="line: network group of 10000, one shown";"#));
    assert!(dot.contains(r#"n5 [label="[*]: Relay""#));
    assert!(dot.contains(r#"n5 -> n5 [label="passed → value (×9999, between members)"];"#));
    assert_eq!((dot.matches("Relay").count(), dot.matches(" -> ").count()), (1, 8));
    assert_eq!(dot.matches('{').count(), dot.matches('}').count());
}

#[test]
fn a_broadcast_never_takes_an_arrow_for_each_pair() {
    let group = Structure::of(&Broadcast::<_, Onward>::new(relays(1_000))).unwrap();
    let collapsed = group.diagram().dot();
    assert!(collapsed.contains("passed → value (to all others)"));
    assert_eq!(collapsed.matches(" -> ").count(), 3);
    // For each member: from the input, to the output, to the hub and from it.
    assert_eq!(group.diagram().collapse_above(1_000).dot().matches(" -> ").count(), 4_000);
}

#[derive(Atomic)]
struct Odd<const A: char, const B: char>;

impl<const A: char, const B: char> Behavior for Odd<A, B> {}

#[test]
fn punctuation_in_a_type_name_stays_text() {
    let structure = Structure::of(&Odd::<'"', '&'>).unwrap();
    assert!(structure.diagram().dot().contains(r#"label="Odd<'\"', '&amp;'>""#));
    let label = r#"n0["Odd#60;#39;#34;#39;, #39;#38;#39;#62;"]"#;
    assert!(structure.diagram().mermaid().contains(label));
    let structure = Structure::of(&Odd::<'\\', '\n'>).unwrap();
    assert!(structure.diagram().dot().contains(r#"label="Odd<'\\\\', '\\n'>""#));
}
