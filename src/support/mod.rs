//! Utilities for every layer. Nothing here depends on problems, algorithms or engines.

pub(crate) mod atomic_file;
#[cfg(any(feature = "fit", feature = "study"))]
pub mod chart;
pub mod count;
pub(crate) mod error;
pub(crate) mod named;
pub(crate) mod platform;
pub(crate) mod solution;
pub(crate) mod stored;
pub(crate) mod text_file;
pub(crate) mod threads;
