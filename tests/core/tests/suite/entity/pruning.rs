//! Pruning in code and by questions, and what a pruning that does not fit is told.

use devs_core::entity::Pruning;

use super::models::*;
use super::{assert_refused, structure, toml};

fn refusal(text: &str) -> String {
    structure::<Pair>().prune(&toml(text)).unwrap_err().to_string()
}

#[test]
fn defaults_complete_a_pruning_and_values_take_their_own_form() {
    let given = toml("first.kind = 'Slow'\nfirst.time = 2\nsecond.kind = 'slow'");
    let complete = structure::<Pair>().prune(&given).unwrap();
    let expected = "first.kind = 'slow'\nfirst.time = 2.0\nsecond.kind = 'slow'\nsecond.time = 1.0";
    assert_eq!((&complete, complete.entity()), (&toml(expected), Some("Pair")));
    assert_refused(structure::<Stage>().prune(&complete), "a pruning of `Pair`, not of `Stage`");
}

#[test]
fn an_incomplete_pruning_is_told_the_path_and_what_the_constraints_allow() {
    assert_eq!(refusal(""), "`first.kind` is not given: here it is one of slow, dividing");
    assert_eq!(
        refusal("first.kind = 'slow'"),
        "`second.kind` is not given: it is one of slow, dividing, dead-end"
    );
    // No divisor is above 4.
    assert_eq!(
        refusal("first = { kind = 'dividing', by = 4, rounding = 'up' }"),
        "`second.kind` is not given: here it is one of slow, dead-end"
    );
}

#[test]
fn an_impossible_pruning_is_told_the_path_and_what_is_allowed() {
    assert_eq!(
        refusal("first.kind = 'fast'"),
        "`first.kind` cannot be `fast`: here it is one of slow, dividing"
    );
    assert_eq!(
        refusal(
            "first = { kind = 'dividing', by = 2, rounding = 'up' }\nsecond = { kind = 'dividing', by = 2 }"
        ),
        "`second.by` cannot be 2: `Pair` requires `first.by < second.by`; here it is one of 3, 4"
    );
    assert_eq!(
        refusal("first = { kind = 'slow', tiem = 3 }"),
        "there is no choice or variable `first.tiem`; `first` has `by`, `kind`, `most`, `rounding`, `time`"
    );
    assert_eq!(
        refusal("third.kind = 1"),
        "there is no choice or variable `third.kind`; `Pair` has `first`, `second`"
    );
    assert_eq!(
        refusal("first = { kind = 'slow', by = 3 }\nsecond.kind = 'slow'"),
        "`first.by` is no part of a design in which `first.kind` is slow"
    );
}

fn ask(given: &str, answers: &str) -> (devs_core::Result<Pruning>, String) {
    let mut said = Vec::new();
    let result = structure::<Pair>().ask(&toml(given), answers.as_bytes(), &mut said);
    (result, String::from_utf8(said).unwrap())
}

#[test]
fn questions_offer_what_is_possible_and_are_put_again_after_a_slip() {
    let (design, said) = ask("", "dead-end\n7\n2\r\n3\nup\n\nDividing\ndown\n5\n");
    let expected = "first = { kind = 'dividing', by = 3, rounding = 'up', most = 'none' }\n\
                    second = { kind = 'dividing', by = 4, rounding = 'down', most = 5 }";
    assert_eq!(design.unwrap(), structure::<Pair>().prune(&toml(expected)).unwrap());
    assert_eq!(said.matches("first.kind (1 slow, 2 dividing)? ").count(), 3, "{said}");
    assert!(said.contains("`Pair` requires `first.kind != \"dead-end\"`"), "{said}");
    assert!(said.contains("second.by = 4\n"), "the one possible value is not asked for: {said}");
}

#[test]
fn questions_heed_what_is_given_for_later() {
    let (design, said) =
        ask("second = { kind = 'dividing', by = 2, rounding = 'up', most = 1 }", "\n");
    assert_eq!(design.unwrap().get("first.kind"), Some(&"slow".into()));
    assert_eq!(
        said,
        "first.kind = slow\nHow long it holds a number\nfirst.time (a number above 0) [1]? "
    );
}

#[test]
fn questions_end_with_the_input() {
    assert_refused(ask("", "slow\n").0, "the input ended before `first.time`");
    assert_refused(ask("", &"x".repeat(5000)).0, "shorter than 4096 bytes");
}

#[test]
fn a_structure_and_its_pruned_form_print_as_trees() {
    let expected = "\
Pair
│ requires first.kind != \"dead-end\"
│ requires first.by < second.by
└─ | parts
   ├─ first: Stage
   │  └─ || kind
   │     ├─ slow: Delay
   │     │    ~ time = 1 (a number above 0)
";
    assert!(structure::<Pair>().to_string().starts_with(expected), "{}", structure::<Pair>());

    let design = toml("aspect = 'bus'\ncount = 3\nmember.kind = 'slow'");
    let expected = "\
Block
└─ ||| bus (broadcast)
   │ ~ count = 3
   │ ~ origin_only = false
   │ self.job -> member.job
   │ member.done -> self.done
   └─ member: Delay
        ~ time = 1";
    assert_eq!(format!("{:#}", structure::<Block>().pruned(&design).unwrap()), expected);
}

#[test]
fn a_drawing_is_a_tree_in_which_text_stays_text() {
    let (dot, mermaid) = (structure::<Pair>().root().dot(), structure::<Pair>().root().mermaid());
    // The pair, its aspect and 2 constraints; for each stage 5 items and 4 variables.
    assert_eq!((dot.matches("[label=").count(), dot.matches(" -> ").count()), (22, 21));
    assert!(dot.contains(r#"label="requires first.kind != \"dead-end\"""#), "{dot}");
    assert_eq!(mermaid.matches(" --> ").count(), 21);
    assert!(!mermaid.contains('<'), "{mermaid}");
}
