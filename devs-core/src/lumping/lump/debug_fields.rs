//! Reads the fields of a message from its `Debug` text, since an input need not be a serde type.
//!
//! A number is known by `#` and the name before it, or else its position. All other words together are the
//! label `#`, such as the name of an enum's variant.

use std::any::Any;
use std::fmt::{self, Debug, Write};

use super::fields::{Leaf, Sink, key_of};

/// What follows is not read.
const LONGEST: usize = 400;

/// Text on the stack.
struct Buffer<const N: usize>([u8; N], usize);

impl<const N: usize> Buffer<N> {
    fn new() -> Self {
        Self([0; N], 0)
    }

    fn text(&self) -> &str {
        str::from_utf8(&self.0[..self.1]).unwrap_or_default()
    }
}

impl<const N: usize> Write for Buffer<N> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.0.get_mut(self.1..self.1 + text.len()).ok_or(fmt::Error)?;
        room.copy_from_slice(text.as_bytes());
        self.1 += text.len();
        Ok(())
    }
}

macro_rules! numbers {
    ($($leaf:ident: $($type:ty),+;)+) => {
        pub(super) fn as_number(message: &dyn Any) -> Option<Leaf<'static>> {
            $($(if let Some(number) = message.downcast_ref::<$type>() {
                return Some(Leaf::$leaf(*number as f64));
            })+)+
            None
        }

        /// Gives a message that is a bare number this value, and tells whether it is one.
        pub(super) fn set_number(message: &mut dyn Any, value: f64) -> bool {
            $($(if let Some(number) = message.downcast_mut::<$type>() {
                *number = value as $type;
                return true;
            })+)+
            false
        }
    };
}

numbers! {
    Real: f64, f32;
    Whole: u32, usize, u64, u8, u16, i32, i64, isize, i8, i16;
}

pub(super) fn read((message, shown): (&dyn Any, &dyn Debug), sink: &mut (impl Sink + ?Sized)) {
    let mut give = |name: &str, leaf: Leaf<'_>| {
        sink.enter(name);
        sink.leaf(key_of(name), leaf);
        sink.leave();
    };
    if let Some(number) = as_number(message) {
        return give("#0", number);
    }
    let (mut text, mut words) = (Buffer::<LONGEST>::new(), Buffer::<LONGEST>::new());
    // Writing fails only when a buffer is full, and what fits is then used.
    let _ = write!(text, "{shown:?}");
    let is_in_word = |c: char| c.is_alphanumeric() || "_.-+:".contains(c);
    let (mut name, mut position) = (None, 0);
    // A name that comes again, as in a list of structs, gives way to the position.
    let (mut keys, mut path) = ([0; 16], Buffer::<LONGEST>::new());
    for word in text.text().split(|c| !is_in_word(c)).filter(|word| !word.is_empty()) {
        let is_number = word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        if let Some(own) = word.strip_suffix(':') {
            name = Some(own);
        } else if let (true, Ok(value)) = (is_number, word.parse::<f64>()) {
            if position == keys.len() {
                break;
            }
            path.1 = 0;
            let _ = name.take().map(|name| write!(path, "#{name}"));
            if path.1 == 0 || keys.contains(&key_of(path.text())) {
                path.1 = 0;
                let _ = write!(path, "#{position}");
            }
            (keys[position], position) = (key_of(path.text()), position + 1);
            let is_whole = !word.contains(['.', 'e']);
            give(path.text(), if is_whole { Leaf::Whole(value) } else { Leaf::Real(value) });
        } else {
            let _ = write!(words, "{}{word}", if words.1 > 0 { " " } else { "" });
        }
    }
    give("#", Leaf::Label(words.text()));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lumping::lump::fields::{Picker, label_value};

    fn picked<const N: usize>(message: impl Any + Debug, paths: [&str; N]) -> [f64; N] {
        let mut values = [f64::INFINITY; N];
        read((&message, &message), &mut Picker { keys: &paths.map(key_of), values: &mut values });
        values
    }

    #[test]
    fn numbers_go_by_name_or_position_and_words_are_one_label() {
        #[derive(Debug)]
        #[expect(dead_code, reason = "only `Debug` reads them")]
        struct Shift {
            pickers: Option<u32>,
            pace: f64,
            is_open: bool,
            zones: [i8; 2],
        }
        let shift = Shift { pickers: Some(3), pace: 1e-7, is_open: true, zones: [-4, 5] };
        let expected = [3.0, 1e-7, -4.0, 5.0, label_value("Shift Some true")];
        assert_eq!(picked(shift, ["#pickers", "#pace", "#zones", "#3", "#"]), expected);
        assert_eq!(picked(7_u8, ["#0", "#"]), [7.0, f64::INFINITY]);
        assert_eq!(picked((1, 2.5), ["#0", "#1"]), [1.0, 2.5]);
        assert_eq!(picked(vec![9; 1_000], ["#15", "#16"]), [9.0, f64::INFINITY]);
    }
}
