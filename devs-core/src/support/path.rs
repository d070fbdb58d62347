//! Names of components: `lan.stations[2].sender`, and names of types as a modeller writes them.

use std::fmt::Write;

/// One step from a model down to a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Segment {
    /// A field of a coupled model.
    Field(&'static str),
    /// A member of a group.
    Member(usize),
}

impl Segment {
    /// Appends this step to the path of the parent.
    pub(crate) fn push_onto(self, path: &mut String) {
        match self {
            Segment::Field(name) if path.is_empty() => path.push_str(name),
            Segment::Field(name) => path.extend([".", name]),
            Segment::Member(index) => write!(path, "[{index}]").expect("a String accepts any text"),
        }
    }

    /// What is left of `path` below this step, if it starts with it. `[*]` matches any member.
    pub(crate) fn strip_from(self, path: &str) -> Option<&str> {
        match self {
            Segment::Field(name) => {
                let rest = path.strip_prefix('.').unwrap_or(path).strip_prefix(name)?;
                (rest.is_empty() || rest.starts_with(['.', '['])).then_some(rest)
            }
            Segment::Member(index) => {
                let (number, rest) = path.strip_prefix('[')?.split_once(']')?;
                (number == "*" || number.parse() == Ok(index)).then_some(rest)
            }
        }
    }
}

/// The path made of `segments`, outermost first. The outermost model's own path is empty.
pub(crate) fn join(segments: impl IntoIterator<Item = Segment>) -> String {
    let mut path = String::new();
    segments.into_iter().for_each(|segment| segment.push_onto(&mut path));
    path
}

/// A type's name without module paths, which differ between a build script and its crate.
pub(crate) fn short_type_name(full: &str) -> String {
    let mut short = String::new();
    let mut pieces = full.split("::").peekable();
    while let Some(piece) = pieces.next() {
        let is_module = pieces.peek().is_some();
        let in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '{' | '}' | '#');
        short.push_str(if is_module { piece.trim_end_matches(in_name) } else { piece });
    }
    short
}

/// A type's name without module paths.
pub fn short_name_of<T>() -> String {
    short_type_name(std::any::type_name::<T>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn module_paths_are_dropped_at_every_level() {
        let full = "a::b::Queue<alloc::vec::Vec<(u8, x::main::{{closure}}::Job)>>";
        assert_eq!(short_type_name(full), "Queue<Vec<(u8, Job)>>");
    }

    #[test]
    fn a_segment_matches_whole_names_only() {
        assert_eq!(Segment::Field("cpu").strip_from("cpu[1].core"), Some("[1].core"));
        assert_eq!(Segment::Field("cpu").strip_from("cpus"), None);
        assert_eq!(Segment::Member(1).strip_from("[1].core"), Some(".core"));
        assert_eq!(Segment::Member(1).strip_from("[*]"), Some(""));
        assert_eq!(Segment::Member(1).strip_from("[12]"), None);
    }
}
