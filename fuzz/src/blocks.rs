//! Keeps lengths and checksums from hiding the parsers.
//!
//! An input that starts with the first letter of the magic number is a file as it is, which tests
//! the container. Any other is a byte for the target's own use, and then blocks with a separator
//! between them. Those get a sound container: of version 2, or of 1 if that byte's top bit is set.

const SEPARATOR: &[u8] = b"\xfe\xed\xfe\xed";
const START: usize = 12;

/// The file that an input stands for.
pub fn file_of(input: &[u8], magic: &[u8; 8]) -> Vec<u8> {
    let Some((first, mut rest)) = input.split_first().filter(|(first, _)| **first != magic[0])
    else {
        return input.to_vec();
    };
    let version = 2 - u32::from(first >> 7);
    let (mut file, mut checksum) = ([&magic[..], &version.to_le_bytes()].concat(), version - 1);
    let mut append = |block: &[u8]| {
        let length = (block.len() as u32).to_le_bytes();
        let mut hasher = crc32fast::Hasher::new_with_initial(checksum);
        hasher.update(&length);
        hasher.update(block);
        checksum = hasher.finalize();
        file.extend([&length[..], &checksum.to_le_bytes(), block].concat());
    };
    while !rest.is_empty() {
        let end = rest.windows(SEPARATOR.len()).position(|bytes| bytes == SEPARATOR);
        append(&rest[..end.unwrap_or(rest.len())]);
        rest = end.map_or(&[], |end| &rest[end + SEPARATOR.len()..]);
    }
    append(&[]);
    file
}

/// The input with this first byte that stands for a sound file.
pub fn input_of(first: u8, file: &[u8]) -> Vec<u8> {
    let (mut blocks, mut rest) = (Vec::new(), &file[START..]);
    while let length @ 1.. = u32::from_le_bytes(rest[..4].try_into().unwrap()) as usize {
        blocks.push(&rest[8..][..length]);
        rest = &rest[8 + length..];
    }
    let input = [vec![first], blocks.join(SEPARATOR)].concat();
    // Were the container to change, every input would be refused at the door, and nothing be found.
    assert!(file_of(&input, file[..8].try_into().unwrap()) == file, "the container has changed");
    input
}
