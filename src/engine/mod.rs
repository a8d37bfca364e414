//! Engines execute generations.

pub(crate) mod gpu;
