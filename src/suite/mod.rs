//! The built-in benchmark functions.

mod classic;
mod function;

pub use classic::Classic;
