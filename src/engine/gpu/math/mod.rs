//! Runs the WGSL math library on an adapter, to test it.

pub(crate) mod probe;
mod tests;
