//! All tests of the zoo, in one binary.

mod bases;
mod command;
mod lumping;
mod theory;
