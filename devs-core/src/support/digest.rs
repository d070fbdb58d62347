//! Fast, non-cryptographic mixing of 64-bit words.

use std::hash::{Hash, Hasher};

/// Folds `word` into `state`. Random streams are derived with it, so its values must never change.
#[inline]
pub(crate) const fn mix(state: u64, word: u64) -> u64 {
    // The state is scrambled before the word goes in, so (1, 2) and (2, 1) are unrelated.
    scramble(scramble(state.wrapping_add(0x9e37_79b9_7f4a_7c15)) ^ word)
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood 2014): a bijection on 64 bits.
#[inline]
const fn scramble(mut word: u64) -> u64 {
    word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// FNV-1a of a name. As with [`mix`], its values must never change.
#[inline]
pub(crate) const fn of_name(name: &str) -> u64 {
    let (bytes, mut index, mut hash) = (name.as_bytes(), 0, 0xcbf2_9ce4_8422_2325_u64);
    while index < bytes.len() {
        hash = (hash ^ bytes[index] as u64).wrapping_mul(0x100_0000_01b3);
        index += 1;
    }
    hash
}

/// A digest of any hashable value. `Hash` is not stable, so it is good within one process only.
#[inline]
pub(crate) fn of_value(value: &(impl Hash + ?Sized)) -> u64 {
    let mut digest = Digest(0x243f_6a88_85a3_08d3);
    value.hash(&mut digest);
    digest.finish()
}

/// It also serves as a quick hasher for keys that come from a model.
#[derive(Default)]
pub(crate) struct Digest(u64);

impl Hasher for Digest {
    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            // Most chunks are short, and copying them into a word would call `memcpy`.
            let word = chunk.iter().rfold(0, |word, byte| word << 8 | u64::from(*byte));
            self.0 = scramble(self.0 ^ word).wrapping_add(chunk.len() as u64);
        }
    }
}
