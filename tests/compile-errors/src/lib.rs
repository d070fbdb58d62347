//! Every compile error that the manual promises. Each file makes its mistakes once.
//!
//! trybuild compiles the dependencies again, so these tests have a crate with few of them.

#![cfg(test)]

use std::fs;

#[test]
fn each_mistake_is_reported_in_the_modellers_words() {
    trybuild::TestCases::new().compile_fail("cases/*.rs");
}

/// A snapshot can be overwritten with anything, so the count is checked apart from it.
#[test]
fn one_mistake_gives_one_error() {
    let mut cases = 0;
    for entry in fs::read_dir("cases").unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            let mistakes = fs::read_to_string(&path).unwrap().matches("// mistake").count();
            let report = fs::read_to_string(path.with_extension("stderr")).unwrap();
            let errors = report.lines().filter(|line| line.starts_with("error")).count();
            assert_eq!(errors, mistakes, "{}", path.display());
            cases += 1;
        }
    }
    assert!(cases > 20);
}
