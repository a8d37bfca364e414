//! The built-in benchmark functions.
