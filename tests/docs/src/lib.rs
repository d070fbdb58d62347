//! Runs each `rust` block of `docs/*.md` as a doctest.
//!
//! A block that cannot run alone, such as a build script, is marked `rust,ignore`. It must then be
//! a quotation from an example, which is built and tested.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};

    fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                found.extend(files(&path, extension));
            } else if path.extension().is_some_and(|own| own == extension) {
                found.push(path);
            }
        }
        found
    }

    fn read(file: &PathBuf) -> String {
        fs::read_to_string(file).unwrap().replace("\r\n", "\n")
    }

    fn ignored_blocks(page: &str) -> impl Iterator<Item = &str> {
        page.split("```rust,ignore\n").skip(1).filter_map(|rest| rest.split("```").next())
    }

    #[test]
    fn ignored_blocks_are_quoted_from_the_examples() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let sources: Vec<String> = files(&root.join("examples"), "rs").iter().map(read).collect();
        let mut pages = files(&root.join("docs"), "md");
        pages.extend(Some(root.join("README.md")).filter(|readme| readme.exists()));
        let mut checked = 0;
        for page in &pages {
            for block in ignored_blocks(&read(page)) {
                let is_quoted = sources.iter().any(|source| source.contains(block));
                assert!(is_quoted, "{} has a block that no example has:\n{block}", page.display());
                checked += 1;
            }
        }
        assert!(checked > 0, "no `rust,ignore` block was found");
    }
}
