//! The built-in functions and their data.

mod input;
mod values;
