//! Users' names as Rust identifiers. Otherwise they get into the source only as string literals.

use std::collections::HashSet;

use crate::support::path::short_type_name;

/// With the names that the derives give a meaning.
const KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";

fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// The name itself, if it can be an identifier.
pub(super) fn identifier(name: &str) -> String {
    let word = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    match word.chars().next() {
        _ if is_keyword(&word) && word != "_" => word + "_",
        Some('a'..='z' | 'A'..='Z') => word,
        _ => format!("n{word}"),
    }
}

/// The name of a port that Rust source has declared.
pub(super) fn declared(name: &str) -> String {
    if is_keyword(name) { format!("r#{name}") } else { name.to_owned() }
}

pub(super) fn camel_case(name: &str) -> String {
    let words =
        name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
    if name.starts_with(|it: char| it.is_ascii_alphabetic()) && name != "Self" {
        name
    } else {
        format!("Model{name}")
    }
}

pub(in crate::modelling::entity) fn snake_case(name: &str) -> String {
    let (mut snake, mut follows_lower) = (String::new(), false);
    for letter in name.chars() {
        snake.extend((letter.is_uppercase() && follows_lower).then_some('_'));
        snake.extend(letter.to_lowercase());
        follows_lower = letter.is_lowercase() || letter.is_numeric();
    }
    snake
}

/// The names that are taken in one scope.
#[derive(Default)]
pub(super) struct Taken(pub(super) HashSet<String>);

impl Taken {
    /// Takes `wanted`, or else that with a number.
    pub(super) fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        for number in 2.. {
            if self.0.insert(name.clone()) {
                break;
            }
            name = format!("{wanted}{number}");
        }
        name
    }
}

/// The words of some Rust that may name a type or a variable in its scope.
pub(super) fn free_words(rust: &str) -> impl Iterator<Item = &str> {
    let is_break = |letter: char| !letter.is_alphanumeric() && letter != '_';
    rust.split(is_break).filter(move |word| {
        let before = rust[..word.as_ptr().addr() - rust.as_ptr().addr()].trim_end();
        let is_member = before.ends_with('.') && !before.ends_with("..");
        !word.is_empty() && !is_member && !before.ends_with("::")
    })
}

/// How generated source names the type that `std::any::type_name` calls so.
pub(super) fn rust_type(full: &str) -> String {
    let own = [
        (std::any::type_name::<crate::modelling::frame::Job>(), "devs\0frame\0Job"),
        (std::any::type_name::<crate::support::time::Time>(), "devs\0Time"),
    ];
    let marked =
        own.iter().fold(full.to_owned(), |name, (private, public)| name.replace(private, public));
    short_type_name(&marked).replace('\0', "::").replace('&', "&'static ")
}

/// For a comment or a message to Cargo.
pub(super) fn one_line(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\'' | '\\' => letter.to_string(),
        _ => letter.escape_debug().to_string(),
    };
    text.chars().map(escape).collect()
}
