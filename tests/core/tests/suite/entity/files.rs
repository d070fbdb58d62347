//! Files of prunings and structures.

use std::fs;

use devs_core::entity::{EntityStructure, Pruning};
use devs_core::parameters::Value;

use super::models::*;
use super::{assert_refused, structure, toml};

fn read(bytes: impl AsRef<[u8]>) -> devs_core::Result<Pruning> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("design.txt"), bytes).unwrap();
    Pruning::read(folder.path().join("design.txt"))
}

#[test]
fn a_pruning_reads_the_same_however_it_is_spelt() {
    let expected = Pruning::new().set("a.b.kind", "slow").set("a.n", 3);
    let text = "# Née by hand\r\n[a]\r\nn = 3\r\nb.kind = \"slow\"\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        text.as_bytes(),
        format!("\u{feff}{text}").as_bytes(),
        &utf16,
        b"devs-pruning = 1\n'a.b.kind' = 'slow'\na = { n = 3 }",
        br#" {"a": {"b": {"kind": "slow"}, "n": 3}}"#,
        br#"{"devs-pruning": 1, "a.b.kind": "slow", "a.n": 3}"#,
    ] {
        assert_eq!(read(bytes).unwrap(), expected);
    }
}

#[test]
fn a_written_pruning_reads_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let odd = Pruning::new()
        .set("a", "\"quoted\" \\ \n\u{7f}é")
        .set("a.b", 0.1 + 0.2)
        .set("größe.x y", -5e-324)
        .set("whole", 2.0)
        .set("least", i64::MIN);
    let design = structure::<Plant>().family().designs().unwrap().get(9).unwrap();
    assert!(design.iter().any(|(_, value)| *value == Value::None));
    for name in ["p.toml", "p.json"] {
        let file = folder.path().join(name);
        odd.write(&file).unwrap();
        assert_eq!(Pruning::read(&file).unwrap(), odd);
        design.write(&file).unwrap();
        let again = Pruning::read(&file).unwrap();
        assert_eq!(
            (again.entity(), structure::<Plant>().prune(&again).unwrap()),
            (Some("Plant"), design.clone())
        );
    }
    assert!(
        fs::read_to_string(folder.path().join("p.toml")).unwrap().starts_with("devs-pruning = 1\n")
    );
}

#[test]
fn a_malformed_pruning_is_refused_with_its_place() {
    let deep = "{\"a\":".repeat(10_000);
    for (bytes, words) in [
        (&b"a = 1\nkind = slow"[..], "design.txt: line 2, `kind = slow`"),
        (b"a = [1, 2]", "one number, text, true or false for `a`"),
        (b"a = 2024-01-01", "date"),
        (b"a.b = 1\n'a.b' = 2", "`a.b` is given twice"),
        (br#"{"a": 1, "a": 2}"#, "`a` is given twice at line 1"),
        (br#"{"a": 1} x"#, "trailing"),
        (b"devs-pruning = 2", "version 2"),
        (b"a = '\xe9'", "UTF-8"),
        (deep.as_bytes(), "recursion limit"),
    ] {
        assert_refused(read(bytes), words);
    }
    assert_refused(Pruning::read("no/such.toml"), "no/such.toml: cannot read");
    assert_refused(toml("a = 1").write("no/such.toml"), "there is no folder");
}

#[test]
fn a_structure_reads_back_and_a_damaged_one_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("plant.json");
    structure::<Plant>().write(&file).unwrap();
    assert_eq!(EntityStructure::read(&file).unwrap(), structure::<Plant>());

    let text = fs::read_to_string(&file).unwrap();
    for (damaged, words) in [
        (text.replace("\"devs-structure\": 2", "\"devs-structure\": 3"), "version 3"),
        (text[..text.len() / 2].to_owned(), "EOF"),
        (text.replace("\"depth\": 2", "\"depth\": 3"), "has no parent"),
        (text.replace("\"name\": \"second\"", "\"name\": \"first\""), "valid brothers"),
        (text.replace("first.by <", "first.by <<"), "expected a path"),
        ("{\"a\": 1}".to_owned(), "not an entity structure"),
        (String::new(), "not an entity structure"),
    ] {
        fs::write(&file, damaged).unwrap();
        assert_refused(EntityStructure::read(&file), words);
    }
}
